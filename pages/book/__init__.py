"""/book: what could I lose?"""
