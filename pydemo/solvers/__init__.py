"""Arrays in, arrays out: nothing here knows of a database."""
