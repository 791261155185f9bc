"""A decision's sentences, tables and charts, which its page and its paper share."""

from brinkwatch.components.decision import _figures as figures
from brinkwatch.components.decision import _tables as tables
from brinkwatch.components.decision import _words as words

__all__ = ["figures", "tables", "words"]
