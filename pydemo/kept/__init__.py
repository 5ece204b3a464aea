"""Results that are computed in Python and kept in the file."""
