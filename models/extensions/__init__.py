"""Structural models that each relax one of Merton's assumptions, as surveyed by Parnes."""
