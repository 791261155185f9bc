"""What one cell says: a date, a number, a unit, a name or a heading."""
