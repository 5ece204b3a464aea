"""The file: opening and upgrading it, its definitions and its cache."""
