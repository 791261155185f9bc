"""Bond issuers that a list spells in several ways, and the stored firms that they are."""

import re
from collections import defaultdict
from collections.abc import Mapping

from brinkwatch.data.readers.cells.headings import squeeze
from brinkwatch.data.readers.reading import Reading

_DATE = r"\d\d?[-/ ]?[a-z]{3}[-/ ]?\d{2,4}|[a-z]{3} ?\d\d|\d\d?(?:/\d{1,4}){1,2}|20\d\d|\d\d"
_COUPON = r"\d\d?[.,]\d+%?|\d\d?%|\d\d? \d/\d"
_OF_THE_BOND = re.compile(
    rf"(?i)^(?:{_COUPON}) +| +\d\d-[a-z]{{3}}-\d\d$| *(?:{_COUPON}) +(?:due )?(?:{_DATE})$|"
    r"(?: +(?:e?mtn|144a|reg ?s|sr|snr|unsec|notes?|bonds?))+$"
)
_LEGAL_FORMS = {
    **{form: form for form in ("plc", "ag", "sa", "nv", "bv", "spa", "llc", "lp", "se", "ab", "oyj", "asa", "gmbh")},
    "corp": "corp",
    "corporation": "corp",
    "inc": "inc",
    "incorporated": "inc",
    "co": "co",
    "company": "co",
    "ltd": "ltd",
    "limited": "ltd",
}
_SHORTENED = {
    "intl": "international",
    "natl": "national",
    "hldg": "holdings",
    "hldgs": "holdings",
    "holding": "holdings",
    "grp": "group",
    "pwr": "power",
    "elec": "electric",
    "fin": "finance",
    "cap": "capital",
    "and": "",
    "the": "",
}


def _without_bond(name: str) -> str:
    return _OF_THE_BOND.sub("", _OF_THE_BOND.sub("", name)).strip() or name


def _parts(name: str) -> tuple[str, str]:
    """The name in one spelling, and its legal form."""
    words = [_SHORTENED.get(word, word) for word in map(squeeze, re.split(r"[ ,-]+", _without_bond(name)))]
    words = list(filter(None, words))
    form = _LEGAL_FORMS[words.pop()] if len(words) > 1 and words[-1] in _LEGAL_FORMS else ""
    return "".join(words), form


def proposed_merges(issuers: Mapping[str, int], stored: Mapping[str, str]) -> dict[str, str]:
    """Spelling -> the firm that it would become. `issuers` counts each spelling's rows; `stored` is id -> name.

    A finance subsidiary stays apart, and so do two legal forms of one name: their debts may rank differently.
    """
    families: dict[str, dict[str, str]] = defaultdict(dict)
    for issuer in issuers:
        name, form = _parts(issuer)
        families[name][issuer] = form
    listed: dict[str, dict[str, str]] = defaultdict(dict)
    for firm, full_name in stored.items():
        if full_name or firm not in issuers:
            for name, form in map(_parts, filter(None, (firm, full_name))):
                listed[name][firm] = form
    merges = {}
    for name, spellings in families.items():
        forms = set(spellings.values()) - {""}
        for issuer, form in spellings.items():
            form = form or (min(forms) if len(forms) == 1 else "")
            firms = [
                firm
                for firm, other in listed[name].items()
                if other == form or (not (other and form) and len(forms) < 2)
            ]
            alike = [other for other, its in spellings.items() if its == form or (not its and len(forms) == 1)]
            usual = max(
                alike, key=lambda other: (_without_bond(other) == other, bool(spellings[other]), issuers[other])
            )
            if len(firms) == 1:
                merges[issuer] = firms[0]
            elif len(alike) > 1:
                merges[issuer] = _without_bond(usual)
    return {issuer: firm for issuer, firm in merges.items() if issuer != firm and not stored.get(issuer)}


def settle_issuers(reading: Reading, stored: Mapping[str, str], choice: str | None) -> None:
    """Merge a bond list's issuers if that is the `choice`. With no choice made, the account proposes it."""
    counts = {str(firm): count for firm, count in reading.rows["firm"].value_counts().items()}
    merges = proposed_merges(counts, stored) if choice != "keep" else {}
    if not merges:
        return
    listed = "; ".join(f"{issuer} → {firm}" for issuer, firm in sorted(merges.items(), key=lambda pair: pair[::-1]))
    if choice != "merge":
        reading.understood["Issuers"] = (
            f"{len(merges):,} look like other spellings. Give --issuers merge to read {listed}"
        )
        return
    reading.understood["Issuers"] = f"{len(merges):,} spellings merged: {listed}"
    for rows in (reading.rows, reading.lost_firms):
        if rows is not None:
            rows["firm"] = rows["firm"].map(merges).fillna(rows["firm"]).astype("str")
