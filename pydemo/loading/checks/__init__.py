"""From tidy rows to checked series."""
