"""Where the table is in a grid, and which way it runs."""
