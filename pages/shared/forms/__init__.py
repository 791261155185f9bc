"""Everything by which a page changes the workspace. docs/development.md has the recipe."""

from brinkwatch.pages.shared.forms._form import FORMS, Form
from brinkwatch.pages.shared.forms._write import STORED, WRITES, Submitted, Write, answer, shell_stores, write

__all__ = ["FORMS", "STORED", "WRITES", "Form", "Submitted", "Write", "answer", "shell_stores", "write"]
