"""Ids and names as they are stored."""

import re
from collections import Counter

import pandas as pd


def unguard(text: str) -> str:
    """Exports put an apostrophe before text that a spreadsheet would run as a formula."""
    return text[1:] if re.match(r"'+[=+\-@]|'\d+$", text) else text


def spelling_key(firm: str) -> str:
    return firm.casefold().rstrip(".")


def one_spelling(firms: pd.Series, stored: tuple[str, ...]) -> tuple[pd.Series, dict[str, str]]:
    """Ids that differ only by case or a final stop are one firm: the stored spelling wins, or else the commonest."""
    counts = Counter(firms.value_counts().to_dict())
    chosen = {spelling_key(firm): firm for firm in sorted(counts, key=lambda firm: (counts[firm], firm.isupper()))}
    chosen.update({spelling_key(firm): firm for firm in stored})
    exact = set(stored)
    changed = {firm: chosen[spelling_key(firm)] for firm in counts if firm and firm not in exact}
    changed = {firm: spelling for firm, spelling in changed.items() if spelling != firm}
    return (firms.map(changed).fillna(firms).astype("str") if changed else firms), changed


def respelling_note(changed: dict[str, str]) -> str:
    examples = ", ".join(f"{typed} as {spelling}" for typed, spelling in list(changed.items())[:5])
    return f"Ids that differ only in case or a final stop are one firm: read {examples}."
