"""Statements and share counts from the SEC's company facts."""
