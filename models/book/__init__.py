"""Losses on a book of loans."""
