"""Text, tables and benchmark files to problems, and back."""
