"""Ids and names as they are stored."""

import re
from collections import Counter

import pandas as pd

_COUPON = r"(?:\d\d?[.,]\d{1,4}%?|\d\d?%|\d\d? \d/\d)"
# A coupon and a maturity, as in "F 4.346 12/08/26 Corp" or "VRL 2031 5.125"; Bloomberg's id; or a Eurobond's ISIN.
_BONDS_NAME = re.compile(
    rf"[A-Za-z] (?:{_COUPON} (?:due )?(?:20[2-9]\d|\d\d?/\d\d?/\d\d+|\d\d/\d\d)|"
    rf"20[2-9]\d {_COUPON}|\d\d? \d\d/\d\d/\d\d (?:Corp|Govt))(?![\d-]|\.\d)|"
    r"\b[A-Z0-9]*\d{3}[A-Z0-9]* Corp\b|\w Govt\b|\bXS\d{10}\b|\b(?i:(?:bond|anleihe) ?(?:prices?|quotes?|kurse?))\b"
)


def names_a_bond(text: str) -> bool:
    return bool(_BONDS_NAME.search(text))


def unguard(text: str) -> str:
    """Exports put an apostrophe before text that a spreadsheet would run as a formula."""
    return text[1:] if re.match(r"'+[=+\-@]|'\d+$", text) else text


def spelling_key(firm: str) -> str:
    return firm.casefold().rstrip(".")


def one_spelling(firms: pd.Series, stored: tuple[str, ...]) -> tuple[pd.Series, dict[str, str]]:
    """Ids that differ only by case or a final stop are one firm: the stored spelling wins, or else the commonest."""
    counts = Counter({str(firm): count for firm, count in firms.value_counts().items()})
    chosen = {spelling_key(firm): firm for firm in sorted(counts, key=lambda firm: (counts[firm], firm.isupper()))}
    chosen.update({spelling_key(firm): firm for firm in stored})
    exact = set(stored)
    changed = {firm: chosen[spelling_key(firm)] for firm in counts if firm and firm not in exact}
    changed = {firm: spelling for firm, spelling in changed.items() if spelling != firm}
    return (firms.map(changed).fillna(firms).astype("str") if changed else firms), changed


def respelling_note(changed: dict[str, str]) -> str:
    examples = ", ".join(f"{typed} as {spelling}" for typed, spelling in list(changed.items())[:5])
    return f"Ids that differ only in case or a final stop are one firm: read {examples}."
