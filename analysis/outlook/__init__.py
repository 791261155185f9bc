"""The implied rating and the warning."""
