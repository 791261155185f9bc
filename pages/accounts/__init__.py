"""The accounts page: what do the statements say?"""
