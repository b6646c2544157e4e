"""Results to the terminal, JSON, tables and charts."""
