"""Reading stored documents that a later release may have written."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any


def known_fields(record: type, content: Mapping[str, Any]) -> dict[str, Any]:
    """The part of `content` that the dataclass `record` takes. Whoever writes it back must keep the rest."""
    names = {field.name for field in fields(record)}
    return {name: value for name, value in content.items() if name in names}
