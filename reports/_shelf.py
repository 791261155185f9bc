"""The saved packs at a glance, and the one that a chart belongs in."""

from dataclasses import dataclass

from brinkwatch.analysis.corrections import present_id
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.reports import pack as packs

# The pack that a user has chosen to take every chart, whichever firm it shows.
CHOSEN_PACKS = "chosen_packs"


@dataclass(frozen=True)
class Spine:
    title: str
    firm: str = ""
    author: str = ""
    made: str = ""
    is_demo: bool | None = None
    """None for a pack that cannot be read."""


# By the hash of its document, since a pack is large and every one is listed.
_SPINES: dict[str, Spine] = {}


def spines(snapshot: Snapshot) -> dict[str, Spine]:
    """By the name that each pack is stored under."""
    listed = {}
    for name in snapshot.document_names(packs.KIND):
        key = snapshot.document_hash(packs.KIND, name)
        try:
            if key not in _SPINES:
                pack = packs.load(snapshot, name)
                _SPINES[key] = Spine(pack.title, pack.about_firm, pack.author, pack.made, pack.is_demo)
            listed[name] = _SPINES[key]
        except InputError:
            listed[name] = Spine(name)
    return listed


def labels(snapshot: Snapshot) -> dict[str, str]:
    """Each pack's title as it is now, numbered where two are the same. The stored name stays, since links hold it."""
    titles = {name: spine.title for name, spine in spines(snapshot).items()}
    seen: dict[str, int] = {}
    for name, title in titles.items():
        seen[title] = seen.get(title, 0) + 1
        titles[name] = title if seen[title] == 1 else f"{title} ({seen[title]})"
    return titles


def chosen_pack(snapshot: Snapshot, user: str) -> str | None:
    name = snapshot.document(CHOSEN_PACKS, user)
    spine = spines(snapshot).get(name)
    return name if spine and spine.is_demo == snapshot.is_demo else None


def pack_for_chart(snapshot: Snapshot, user: str, firm: str) -> str | None:
    """The pack that the user chose; or else their latest about `firm`, which is "" for a chart of many firms.

    Real charts and the demo's never share a pack.
    """
    if chosen := chosen_pack(snapshot, user):
        return chosen
    last_used = packs.open_pack_name(snapshot, user)
    ranks = {
        name: (name == last_used, spine.made)
        for name, spine in spines(snapshot).items()
        if spine.is_demo == snapshot.is_demo
        and (spine.firm and present_id(snapshot, spine.firm)) == firm
        and (name == last_used or spine.author == user)
    }
    return max(ranks, key=lambda name: ranks[name], default=None)
