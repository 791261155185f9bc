"""Put the ratings of a history in order, whether they are an agency's or a bank's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.data import rating_scale
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, MOODYS_NOTCHES, NOTCHES, bare_rating, letter_grade, notch_of
from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Integers
from brinkwatch.models.migration.events import WITHDRAWN

UNREAD = -2
_WITHDRAWN = re.compile(
    r"(n\.?r\.?|wr|wd|w/r|n/r|(rating )?withdrawn|withdrawals?|not rated|unrated|repaid|closed|exit)"
)
_DEFAULT = re.compile(r"(d|sd|rd|ddd?|d/sd|sd/d|def\.?|dflt|(in )?default(s|ed)?|ausfall|d[ée]faut|loss|bankrupt(cy)?)")
# The supervisory slotting categories, and the regulators' loan classes.
_WORDS = (
    *("excellent", "very strong", "strong", "very good", "good", "pass", "standard", "satisfactory", "fair"),
    *("watch", "special mention", "weak", "poor", "substandard", "doubtful"),
)
_MOODYS_LETTERS = {"AAA": "Aaa", "AA": "Aa", "A": "A", "BBB": "Baa", "BB": "Ba", "B": "B", "CCC": "Caa"}
_NUMBERED = re.compile(r"([^\W\d]*)[ _.-]?(\d+(?:\.\d+)?) ?([a-z]?)([+-]?)|([a-z])()()([+-]?)")


@dataclass(frozen=True)
class Scale:
    grades: tuple[str, ...]
    states: Integers
    """For each record: its grade's position, `len(grades)` for default, `WITHDRAWN` or `UNREAD`."""
    notes: tuple[str, ...]


def is_default(label: str) -> bool:
    return _DEFAULT.fullmatch(label.strip().casefold()) is not None or notch_of(label) == DEFAULT_NOTCH


def is_withdrawn(label: str) -> bool:
    return _WITHDRAWN.fullmatch(label.strip().casefold()) is not None or bare_rating(label) in rating_scale.WITHDRAWN


def letter_groups(grades: Sequence[str]) -> tuple[tuple[str, ...], Integers]:
    """The letter grades, and each grade's position among them. On a bank's own scale, 3+ and 3a join 3."""
    notches = [notch for grade in grades if (notch := notch_of(grade)) is not None]
    if len(notches) < len(grades):
        letters = [re.sub(r"(?<=\d)[a-z]$|(?<=\w)[+-]$", "", grade) for grade in grades]
    else:
        letters = [letter_grade(notch) for notch in notches]
        if _written_as_moodys(grades):
            letters = [_MOODYS_LETTERS[letter] for letter in letters]
    groups, distinct = pd.factorize(np.array(letters))
    return tuple(map(str, distinct)), groups.astype(np.int64)


def infer_scale(records: pd.DataFrame, order: Sequence[str] = ()) -> Scale:
    """`records` has firm, date, rating and agency. `order` is the analyst's own: best grade first, default last."""
    codes, distinct = pd.factorize(records["rating"])
    written = [str(label) for label in distinct]
    labels = [_without_watch(label) for label in written]
    notes = []
    if order:
        grades, states = _given_scale(labels, order)
    else:
        on_agency_scale = _on_agency_scale(records, written, codes)
        if on_agency_scale.any():
            grades, states = _agency_scale(written)
            states = np.where(on_agency_scale, states[codes], UNREAD)
            suffixed = np.array([bare_rating(label) != rating_scale.standard_spelling(label) for label in written])[
                codes
            ]
            if count := int((suffixed & (states != UNREAD)).sum()):
                notes.append(f"Watch marks, outlooks and qualifiers are ignored on {count:,} records.")
            return Scale(grades, states, (*notes, *_unread_notes(records, states, "are not on the agencies' scale")))
        grades, states = _given_scale(labels, _own_order(records, labels, codes))
        defaults = sorted({label for label, state in zip(labels, states, strict=True) if state == len(grades)})
        notes.append(
            f"Read as a bank's own scale, from best to worst: {', '.join(grades)}; "
            + (f"{', '.join(defaults)} is default." if defaults else "none is recognised as default.")
            + " If that is wrong, give the order of grades (--grades)."
        )
    return Scale(grades, states[codes], (*notes, *_unread_notes(records, states[codes], "are not among the grades")))


def _without_watch(label: str) -> str:
    bare = re.sub(r"(?i)(?<=\S)\s*(?:/?\*.*|\(.*\)|[ /](?:watch|cw|outlook|stable|neg|pos).*)$", "", label.strip())
    return re.sub(r"^(\d+)[.,]0+$", r"\1", bare.replace("−", "-"))


def _written_as_moodys(labels: Sequence[str]) -> bool:
    bare = {bare_rating(label) for label in labels}
    return bool(bare - set(NOTCHES) - {"CCC/C", "CC+", "CC-"}) and not any(
        re.search("[+-]|BB|CC", name) for name in bare
    )


def _on_agency_scale(records: pd.DataFrame, labels: list[str], codes: np.ndarray) -> np.ndarray:
    """Judge each agency apart, since a bank's own grades may sit in one table with S&P's."""
    live = [label for label in labels if not (is_withdrawn(label) or is_default(label))]
    if any(re.fullmatch("[E-Ke-k][+-]?|C[1-9]", label) for label in live) and all(len(label) < 3 for label in live):
        return np.zeros(len(records), dtype=bool)
    known = np.array([notch_of(label) is not None if label in live else np.nan for label in labels], dtype=float)
    agencies = pd.factorize(records["agency"])[0]
    return (pd.Series(known[codes]).groupby(agencies).mean() >= 0.9).to_numpy()[agencies]


def _agency_scale(labels: list[str]) -> tuple[tuple[str, ...], Integers]:
    notches = [DEFAULT_NOTCH if is_default(label) else notch_of(label) for label in labels]
    live = {label: notch for label, notch in zip(labels, notches, strict=True) if notch not in (None, DEFAULT_NOTCH)}
    used = sorted({notch for notch in live.values() if notch is not None})
    position: dict[int | None, int] = {notch: index for index, notch in enumerate([*used, DEFAULT_NOTCH])}
    states = [
        WITHDRAWN if is_withdrawn(label) else position.get(n, UNREAD) for label, n in zip(labels, notches, strict=True)
    ]
    names = [NOTCHES[notch] for notch in used]
    if _written_as_moodys(list(live)):
        numbered = any(re.search(r"\d", bare_rating(label)) for label in live)
        names = [MOODYS_NOTCHES[notch] if numbered else MOODYS_NOTCHES[notch].rstrip("123") for notch in used]
    return tuple(names), np.array(states, dtype=np.int64)


def _given_scale(labels: list[str], order: Sequence[str]) -> tuple[tuple[str, ...], Integers]:
    position = {name.casefold(): index for index, name in enumerate(order)}
    if len(position) < max(len(order), 2):
        raise InputError("List each grade once, from the best to default, as in: 1, 2, 3, 4, D.")

    def state(label: str) -> int:
        unlisted = WITHDRAWN if is_withdrawn(label) else len(order) - 1 if is_default(label) else UNREAD
        return position.get(label.casefold(), unlisted)

    return tuple(order[:-1]), np.array([state(label) for label in labels], dtype=np.int64)


def _own_order(records: pd.DataFrame, labels: list[str], codes: np.ndarray) -> list[str]:
    """Sort the labels, and take the end of the scale from which firms default as the worse."""
    names = {label.casefold(): label for label in reversed(labels) if not is_withdrawn(label)}
    lettered = "e" in names and all(len(name.rstrip("+-")) == 1 or is_default(name) for name in names)
    defaults = [name for name in names if is_default(name) and not (lettered and name == "d")]
    live = [name for name in names if name not in defaults]
    parts = {name: found for name in live if (found := _NUMBERED.fullmatch(name))}
    if not live:
        raise InputError("The history holds only defaults and withdrawals. It needs the ratings that came before them.")
    if "rank" in records:
        rank = records["rank"].groupby(np.array([label.casefold() for label in labels])[codes]).first()
        live.sort(key=lambda name: rank[name])
    elif all(name in _WORDS for name in live):
        live.sort(key=_WORDS.index)
    elif len(parts) == len(live):
        live.sort(key=lambda name: _natural_key(parts[name]))
    else:
        odd = [names[name] for name in live if name not in parts and notch_of(name) is None] or list(names.values())
        raise InputError(
            f"The order of the ratings cannot be told, because of {', '.join(map(repr, sorted(odd)[:8]))}. Correct "
            "them, or give the order of grades from the best to default (--grades 'Gold, Silver, Bronze, Default')."
        )

    position = {name: index for index, name in enumerate(live)} | dict.fromkeys(defaults, len(live))
    states = np.array([position.get(label.casefold(), -1) for label in labels])[codes]
    ordered = records.assign(state=states).sort_values(["agency", "firm", "date"], kind="stable")
    before, after = ordered["state"], ordered.groupby(["agency", "firm"])["state"].shift(-1)
    moved = (before >= 0) & (after >= 0) & (before != after)
    before, after = before[moved], after[moved]
    if defaults:
        from_grades = before[after == len(live)]
        if len(from_grades) >= 5 and from_grades.mean() < (len(live) - 1) / 3:
            live.reverse()
        return [names[name] for name in (*live, defaults[0])]
    for end, scale in ((len(live) - 1, live), (0, live[::-1])):
        if (after == end).any() and not (before == end).any():
            return [names[name] for name in scale]
    return [*(names[name] for name in live), "Default"]


def _natural_key(parts: re.Match[str]) -> tuple[str, float, str, int]:
    prefix, number, letter, sign = (parts[index] or parts[index + 4] or "" for index in (1, 2, 3, 4))
    return prefix, float(number or 0), letter, ("+", "", "-").index(sign)


def _unread_notes(records: pd.DataFrame, states: Integers, reason: str) -> list[str]:
    unread = records["rating"][states == UNREAD]
    examples = ", ".join(map(repr, unread.value_counts().index[:5]))
    return [f"{len(unread):,} records are left out because their ratings {reason}: {examples}."] if len(unread) else []
