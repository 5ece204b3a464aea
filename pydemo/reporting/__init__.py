"""Reports and charts. They only show what the public views and macros give."""
