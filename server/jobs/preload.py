"""Imported once by the process that background jobs fork from, so that each job starts at once."""

from brinkwatch.data.cache import code_version
from brinkwatch.data.demo.snapshot import DemoSnapshot
from brinkwatch.pages.shared.loading import load_pages

load_pages()
code_version()
DemoSnapshot().table("firms")
