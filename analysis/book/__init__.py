"""All firms at once: scores, coverage and the watchlist."""
