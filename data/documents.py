"""The kinds of stored document, and reading those that another release may have written."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

# A document's file says what it is, so that `repair` can put it back when every list of files is gone.
_LABEL = "brinkwatch_document"


@dataclass(frozen=True)
class DocumentKind:
    label: str
    """What the user calls them, in the plural."""
    is_by_firm: bool = False
    """Each is named by a firm's id, and follows the firm when that changes."""
    recognises: Callable[[Any], bool] = lambda content: False
    """Tells one from its content. Only kinds that format versions 1 and 2 saved, with no label, need this."""
    takes_any_name: bool = False
    """One with no label can be put back under a new name."""
    own_name: str = ""
    """The name of the only one, where there is only one."""


def _having(*names: str) -> Callable[[Any], bool]:
    return lambda content: isinstance(content, dict) and set(names) <= content.keys()


def _list_having(*names: str) -> Callable[[Any], bool]:
    return lambda content: isinstance(content, list) and any(map(_having(*names), content))


DOCUMENT_KINDS = {
    "packs": DocumentKind("packs", recognises=_having("title", "charts"), takes_any_name=True),
    "matrices": DocumentKind("transition matrices", recognises=_having("grades"), takes_any_name=True),
    "scenarios": DocumentKind("scenarios", recognises=_having("shock"), takes_any_name=True),
    "notes": DocumentKind("analysts' notes", is_by_firm=True, recognises=_list_having("saved", "author")),
    "reviews": DocumentKind("seen marks", is_by_firm=True, recognises=_having("keys", "by")),
    "demo_exposures": DocumentKind("currency exposures of demo firms", recognises=_list_having("debt_share")),
    "templates": DocumentKind("slide templates", recognises=_having("name", "content"), own_name="slides"),
    "settings": DocumentKind("settings", recognises=_having("contact"), own_name="sources"),
    "layouts": DocumentKind("remembered file layouts", recognises=_having("columns")),
    "open_packs": DocumentKind("records of the last pack used", recognises=lambda content: isinstance(content, str)),
    "chosen_packs": DocumentKind("choices of a pack for new charts"),
    "typed_scales": DocumentKind("scales of typed accounts", is_by_firm=True),
    "approvals": DocumentKind("approvals", is_by_firm=True),
    "decisions": DocumentKind("requests, cases and recommendations", is_by_firm=True),
    "pricing": DocumentKind("pricing assumptions"),
    "demo_decisions": DocumentKind("requests of demo firms"),
    "demo_covenants": DocumentKind("covenants of demo firms"),
    "level": DocumentKind("own levels of default"),
    "borrower_names": DocumentKind("matches of borrowers' names"),
    "provision_policy": DocumentKind("rules for provisions"),
    "overlays": DocumentKind("overlays on provisions"),
    "closed_quarters": DocumentKind("closed quarters"),
    "former_ids": DocumentKind("former names of firms"),
}


def kind_of(name: str) -> DocumentKind:
    """A kind that a later release added is known by its name alone."""
    return DOCUMENT_KINDS.get(name) or DocumentKind(name.replace("_", " "))


def labelled(kind: str, name: str, content: Any, written: int) -> dict[str, Any]:
    """What goes into a document's file. Of two versions, the later has the greater `written`."""
    return {_LABEL: {"kind": kind, "name": name, "written": written}, "content": content}


def label_and_content(stored: Any) -> tuple[dict[str, Any] | None, Any]:
    """From a document's file. Format versions 1 and 2 saved no label."""
    return (stored[_LABEL], stored["content"]) if isinstance(stored, dict) and _LABEL in stored else (None, stored)


def known_fields(record: type, content: Mapping[str, Any]) -> dict[str, Any]:
    """The part of `content` that the dataclass `record` takes. Whoever writes it back must keep the rest."""
    names = {field.name for field in fields(record)}
    return {name: value for name, value in content.items() if name in names}
