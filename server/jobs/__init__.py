"""Background callbacks, run here or on a team's workers."""
