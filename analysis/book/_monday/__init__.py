"""The reasons to look at a firm, and who has seen them. `analysis.book.review` puts them together."""
