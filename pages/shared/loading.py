"""Finding the pages."""

import importlib
import pkgutil

from brinkwatch import pages


def load_pages() -> None:
    """Import every page by name, which declares its layout and callbacks."""
    for module in pkgutil.walk_packages(pages.__path__, f"{pages.__name__}."):
        importlib.import_module(module.name)
