"""Results in, a sentence out."""
