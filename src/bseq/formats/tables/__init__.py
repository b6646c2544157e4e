"""CSV, TSV, xlsx and data frames, read without guessing."""
