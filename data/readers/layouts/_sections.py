"""Which lines of a balance sheet are liabilities, and of which term: by its headings, or else by its sums."""

import re
from collections.abc import Sequence

import numpy as np

from brinkwatch.data.readers.cells.debt_lines import is_instrument

CURRENT, NON_CURRENT, UNSORTED = "current", "non-current", "unsorted"
_HEADINGS = {
    CURRENT: r"current liabilities|creditors.*within one year|kurzfristige (?:schulden|verbindl)|passifs? courants?|"
    r"pasivos? corrientes?",
    NON_CURRENT: r"(?:non.?current|long.?term) liabilities|creditors.*more than one year|"
    r"langfristige (?:schulden|verbindl)|passifs? non.courants?|pasivos? no corrientes?",
    UNSORTED: r"liabilit(?:ies|y)\b",
}
_AFTER_LIABILITIES = r"(?i)equity\b(?! method)|share capital|common stock|net assets"
_BY_TERM: dict[tuple[str, str | None], str] = {
    (CURRENT, "total_debt"): "short_term_debt",
    (CURRENT, "lease_liabilities"): "short_leases",
    (NON_CURRENT, "total_debt"): "long_term_debt",
    (NON_CURRENT, "lease_liabilities"): "long_leases",
}
_TOTALS = ("total_liabilities", "current_liabilities")
Meanings = Sequence[str | None]


def _is_subtotal(label: str) -> bool:
    return bool(re.match(r"(?i)(?:sub.?)?total|summe|net (?:current )?(?:assets|liabilities)", label))


def by_headings(labels: Sequence[str], meanings: Meanings, is_line: Sequence[bool]) -> list[str]:
    """Each row's section; empty outside the liabilities, and for their subtotals."""
    sections, section = [], ""
    for row, (label, name, has_figures) in enumerate(zip(labels, meanings, is_line, strict=True)):
        if label and not has_figures:
            # A ledger groups its accounts under headings of their own, inside a section.
            is_inside = "total_liabilities" in meanings[row:] and not re.search("(?i)assets?|equity|capital", label)
            named = (side for side, words in _HEADINGS.items() if re.match(words, label, re.IGNORECASE))
            section = next(named, section if is_inside else "")
        elif name == "current_liabilities" and section == CURRENT:
            section = NON_CURRENT
        elif (
            name == "total_liabilities"
            or re.match(f"(?i)total (?:{_HEADINGS[NON_CURRENT]})", label)
            or (re.search(_AFTER_LIABILITIES, label) and not is_instrument(label))
        ):
            section = ""
        sections.append(section if label and has_figures and not _is_subtotal(label) and name not in _TOTALS else "")
    return sections


def _run(total: int, labels: Sequence[str], meanings: Meanings, amounts: np.ndarray) -> list[int]:
    """The rows just above a total, or just below it, that add up to it in every period."""
    for rows in (range(total - 1, -1, -1), range(total + 1, len(labels))):
        run: list[int] = []
        for row in rows:
            is_current = meanings[row] == "current_liabilities"
            if np.isnan(amounts[row]).all() or (_is_subtotal(labels[row]) and not is_current):
                continue
            run.append(row)
            if np.allclose(np.nansum(amounts[run], axis=0), np.nan_to_num(amounts[total]), rtol=0.002, atol=0):
                return run
            if is_current:
                break
    return []


def by_sums(labels: Sequence[str], meanings: Meanings, amounts: np.ndarray) -> list[str]:
    """As `by_headings`, for a statement that has none. `amounts` has a row for each label."""
    sections = [""] * len(labels)
    for name in _TOTALS:
        run = _run(meanings.index(name), labels, meanings, amounts) if name in meanings else []
        is_sorted = any(meanings[row] == "current_liabilities" for row in run)
        for row in (row for row in run if meanings[row] not in _TOTALS):
            sections[row] = CURRENT if name == "current_liabilities" else NON_CURRENT if is_sorted else UNSORTED
    # Of two debts of one name, the one that is not among the current liabilities is due later.
    twice = [row for row, label in enumerate(labels) if meanings[row] == "total_debt" and labels.count(label) == 2]
    if len(twice) == 2 and "current_liabilities" in meanings:
        above = [row for row in twice if row < meanings.index("current_liabilities")]
        for current in [row for row in twice if sections[row] == CURRENT][:1] or above[-1:]:
            for row in twice:
                sections[row] = CURRENT if row == current else NON_CURRENT
    return sections


def placed_by_term(
    labels: Sequence[str], meanings: Meanings, sections: Sequence[str]
) -> tuple[dict[int, str], dict[int, str]]:
    """By row: the field of a debt or lease whose term its section gives; and the debt that a single loan is part of."""
    placed, parts = {}, {}
    for row, (label, name, section) in enumerate(zip(labels, meanings, sections, strict=True)):
        if section and name is None and is_instrument(label):
            parts[row] = _BY_TERM.get((section, "total_debt"), "total_debt")
        elif (section, name) in _BY_TERM:
            placed[row] = _BY_TERM[section, name]
    # Beside a line that says it is short-term debt, a bare one under current liabilities is the current portion.
    others = {name for row, name in enumerate(meanings) if row not in placed}
    if others & {"short_term_debt", "commercial_paper"} and "current_portion" not in others:
        placed = {row: "current_portion" if name == "short_term_debt" else name for row, name in placed.items()}
    return {row: name for row, name in placed.items() if name not in others}, parts
