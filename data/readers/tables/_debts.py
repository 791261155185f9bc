"""Short- and long-term debt from a balance sheet's lines. Where there are two readings, the one that adds up wins."""

import re
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from brinkwatch.data.checks import amount_text
from brinkwatch.data.readers.cells.headings import field_of, local_meaning, squeeze
from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.layouts.records import Source
from brinkwatch.data.readers.tables.values import ROUNDING, Columns, Converter, agree, sum_of
from brinkwatch.data.schema import UNEXPLAINED

SHORT, LONG = DEBTS = ("short_term_debt", "long_term_debt")
# Headings of short-term debt that already holds commercial paper and the current portion of long-term debt.
_WHOLE_SHORT_DEBT = (
    "total|currentdebt|debtcurrent|debtincurrent|^dlc|^bs|(?:debt|and|including)current(?:portion|maturities)"
)
_LIKE_DEBT = (
    r"debts?\b|borrowing|\bloans?\b|notes? payable|(?:convertible|senior) notes|overdraft|"
    r"lines? of credit|credit facilit|debentures"
)
_NOT_OWED = re.compile(
    r"total|^net|ratio|[/%]|securit(?!i[sz])|receivable|doubtful|\bbad\b|cost|interest|\bto\b|repay|issu|proceeds|"
    r"growth|advances|allowance|held for",
    re.I,
)
# What else a firm owes, in the languages whose debts are known.
_NO_DEBT = re.compile(
    r"payable|creditors|accru|tax|deferred|unearned|provis|pension|retire|benefit|employee|payroll|wage|salar|"
    r"compensation|lease|deriv|dividend|deposit|advance|contract|customer|supplier|warrant|reserve|insurance|polic|"
    r"claims|interest|other|held for sale|discontinued|commitments|\bvat\b|\bgst\b|social|fournisseurs|fornecedores|"
    r"proveedores|fornitori|lieferungen|r[uü]ckstellung|steuer|imp[oô]|sonstige|autres|outr[oa]s|otr[oa]s|altr[ie]|"
    r"应付|应交|预收|其他|合同|递延|预计|租赁",
    re.I,
)
_MOST_LINES_TRIED = 10


def read_debts(cells: Converter, columns: Columns) -> None:
    """Turn the lines in `columns` into the two debts and the leases."""
    ceiling = columns.get("short_debt_and_leases")
    _take_leases_out(cells, columns)
    if (bonds := columns.pop("bonds_payable", None)) is not None:
        _add_bonds(cells, columns, bonds)
    is_whole = _choose_among_rivals(cells, columns)
    _add_parts(cells, columns, is_whole)
    if ceiling is not None and not cells.is_told(SHORT):  # That subtotal holds every part.
        columns[SHORT] = np.where(columns[SHORT] > ceiling, ceiling, columns[SHORT])
    if "total_debt" in columns:
        _fill_to_total(cells, columns)
    else:
        _add_instruments(cells, columns)


def _mostly(holds: np.ndarray, among: np.ndarray) -> bool:
    return bool(2 * (holds & among).sum() > among.sum())


def _once(lines: Iterable[Source]) -> list[Source]:
    return list({line.heading: line for line in lines}.values())


def _count(cells: Converter, field: str, column: str) -> None:
    """Record the stored column that a field goes to; empty if it is not counted."""
    cells.reading.feeds[cells.fields[field].heading] = column


def _take_leases_out(cells: Converter, columns: Columns) -> None:
    """A blank debt is its subtotal less the leases in it."""
    leases = []
    for debt, side in zip(DEBTS, ("short", "long"), strict=True):
        subtotal, leased = columns.pop(f"{side}_debt_and_leases", None), columns.pop(f"{side}_leases", None)
        if leased is not None:
            leases.append(leased)
            _count(cells, f"{side}_leases", "" if "lease_liabilities" in columns else "lease_liabilities")
        if subtotal is not None:
            _count(cells, f"{side}_debt_and_leases", "" if debt in columns else debt)
            rest = subtotal if leased is None else np.maximum(subtotal - np.nan_to_num(leased), 0)
            columns[debt] = np.where(np.isnan(columns[debt]), rest, columns[debt]) if debt in columns else rest
    if leases and "lease_liabilities" not in columns:
        columns["lease_liabilities"] = sum_of(*leases)


def _add_bonds(cells: Converter, columns: Columns, bonds: np.ndarray) -> None:
    """Bonds are owed besides a line of loans, but a line of all long-term debt holds them."""
    source, heading = cells.fields.get(LONG), cells.fields["bonds_payable"].heading
    _count(cells, "bonds_payable", LONG)
    if source is None:
        columns[LONG] = columns.get(LONG, bonds)
    elif source.is_addition or re.search("(?i)借款|loans|^lt_borr$|^a002201000$", source.heading):
        columns[LONG] = sum_of(columns[LONG], bonds)
        cells.reading.notes.append(f"{heading} is added to the long-term debt.")
    else:
        _count(cells, "bonds_payable", "")
        cells.reading.notes.append(f"Not counted as debt: {heading}. If that is owed besides {source.heading}, add it.")


def _choose_among_rivals(cells: Converter, columns: Columns) -> bool:
    """Where a second line claims to be a debt and is far larger. Returns whether the short-term line is all of it."""
    source = cells.fields.get(SHORT) or cells.fields.get("short_debt_and_leases")
    is_whole = bool(source and not source.is_addition and re.search(_WHOLE_SHORT_DEBT, squeeze(source.heading)))
    for debt in (debt for debt in DEBTS if debt in cells.fields and not cells.is_told(debt)):
        used = cells.fields[debt]
        own = np.abs(cells.peek(used))
        for rival in cells.rivals(debt):
            other = np.abs(cells.peek(rival))
            is_listed = {used.heading, rival.heading} <= cells.records.sections.keys()
            if is_listed or not _mostly(other > 2 * own, (other > 0) & np.isfinite(own)):
                continue
            if "total_debt" in columns and _adds_up(columns).any():
                continue
            if debt == SHORT and is_whole:  # A line that is smaller than one of its parts is not the whole.
                _count(cells, debt, "")
                cells.fields[debt] = rival
                columns[debt] = np.abs(cells.amount(debt))
                cells.reading.notes.append(f"{used.heading} is only a part of {rival.heading}, which is used.")
                break
            if "total_debt" not in columns:
                cause = f"{cells.where}: {used.heading} and {rival.heading} both name one debt, and differ widely."
                choices = [f'"{rival.heading}={meant}"' for meant in (f"+{debt}", debt, "ignore")]
                raise Question(f"{cause} The second may be owed besides, or in its place.", "columns", choices)
    return is_whole


def _lists_its_parts(cells: Converter, whole: Source, part: Source) -> bool:
    total, extra = cells.peek(whole), np.nan_to_num(cells.peek(part))
    for rival in cells.rivals(SHORT):
        borrowings = np.nan_to_num(cells.peek(rival))
        listed = borrowings + extra  # Leases may be a third part.
        if borrowings.any() and extra.any() and ((listed <= total * (1 + ROUNDING)) & (listed >= total / 2)).all():
            cells.reading.feeds[rival.heading] = ""
            return True
    return False


def _add_parts(cells: Converter, columns: Columns, is_whole: bool) -> None:
    """Add the current portion and commercial paper to short-term debt, unless it holds them already.

    The file's total debt decides where it can, and the heading where it cannot.
    """
    source = cells.fields.get(SHORT) or cells.fields.get("short_debt_and_leases")
    for part in (part for part in ("current_portion", "commercial_paper") if part in columns):
        extra, short = columns.pop(part), columns.get(SHORT)
        _count(cells, part, SHORT)
        if short is None:
            columns[SHORT] = extra
            continue
        # Under Bloomberg's "ST Debt" stand its parts: the borrowings, and this.
        is_whole = is_whole or (source is not None and _lists_its_parts(cells, source, cells.fields[part]))
        is_apart = not is_whole and (part == "current_portion" or not source or source.is_addition)
        if "total_debt" in columns and LONG in columns:
            counted, total = sum_of(short, columns[LONG]), columns["total_debt"]
            with_it, without = agree(sum_of(counted, extra), total).sum(), agree(counted, total).sum()
            # A total that leaves the part out may count it in long-term debt, so it cannot show that it is not due.
            is_apart = with_it > without or (is_apart and not (without > with_it and (short >= extra).any()))
        if is_apart:
            columns[SHORT] = sum_of(short, extra)
            cells.reading.notes.append(f"{cells.fields[part].heading} is added to the short-term debt.")
            continue
        _count(cells, part, "")
        columns[SHORT] = np.where(np.isnan(short), extra, short)
        if part == "commercial_paper" and not is_whole:
            cells.reading.notes.append("Commercial paper is taken to be part of the short-term debt, and is not added.")


def _add(cells: Converter, columns: Columns, debt: str, lines: list[Source]) -> None:
    amounts = [np.abs(cells.amount_of(line, debt)) * (-1 if cells.is_flipped(line) else 1) for line in lines]
    columns[debt] = sum_of(*([columns[debt]] if debt in columns else []), *amounts)
    cells.reading.notes.append(f"Added to the debt: {'; '.join(line.heading for line in lines)}.")


def _uncounted(cells: Converter, lines: list[Source]) -> np.ndarray:
    """A row of amounts in units for each line, which the account does not show as used."""
    feeds, headings = dict(cells.reading.feeds), dict(cells.reading.columns)
    amounts = [np.abs(cells.amount_of(line, "total_debt")) for line in lines]
    cells.reading.feeds, cells.reading.columns = feeds, headings
    return np.nan_to_num(amounts)


def _add_instruments(cells: Converter, columns: Columns) -> None:
    """Add the loans and issues that a company lists one by one, unless a total shows them to be counted already."""
    blank = np.full(len(cells.kept), np.nan)
    liabilities, current = columns.get("total_liabilities", blank), columns.get("current_liabilities", blank)
    for debt in (*DEBTS, "total_debt"):
        lines = [source for side, source in cells.records.instruments if side == debt]
        lines += [rival for rival in cells.rivals(debt) if rival.heading in cells.records.sections and debt in DEBTS]
        if not lines or (debt == "total_debt" and columns.keys() & DEBTS):
            continue
        line, extra = columns.get(debt, blank), _uncounted(cells, lines).sum(axis=0)
        # What the analyst adds proves nothing about the file's own lines.
        if (own := cells.fields.get(debt)) and (own.is_addition or own.added):
            line = blank if own.is_addition else _uncounted(cells, [own])[0]
        room = current if debt == SHORT else liabilities - np.nan_to_num(current)
        is_subtotal = own and not own.is_addition and "total" in own.heading.lower()
        is_repeated = (agree(extra, line) & (line > 0)).any() or (sum_of(line, extra) > room * (1 + ROUNDING)).any()
        if is_subtotal or is_repeated:
            cells.reading.feeds |= dict.fromkeys((source.heading for source in lines), "")
        else:
            _add(cells, columns, debt, lines)


def _adds_up(columns: Columns, extra: np.ndarray | float = 0.0) -> np.ndarray:
    total = columns["total_debt"]
    parts = sum_of(*(columns.get(debt, np.full(len(total), np.nan)) for debt in DEBTS)) + extra
    return agree(parts, total) | agree(parts + columns.get("lease_liabilities", 0), total)


def _term_of(cells: Converter, line: Source) -> str | None:
    """By its words, or by where it stands."""
    if (name := field_of(line.heading)) in DEBTS:
        return name
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", line.heading).lower()
    if re.search(r"non.?curr|long.?term|\blt\b", words) and not re.search("port|maturities", words):
        return LONG
    if re.search(r"\bcurr|short.?term|overdraft", words):
        return SHORT
    order, current = [source.heading for source in cells.records.sources], cells.fields.get("current_liabilities")
    by_section = {"current": SHORT, "non-current": LONG}.get(cells.records.sections.get(line.heading, ""))
    if by_section or current is None or not cells.records.outline:
        return by_section
    return SHORT if order.index(line.heading) < order.index(current.heading) else LONG


def _like_debt(cells: Converter) -> list[Source]:
    """A bank's loans are its assets."""
    is_bank = bool(cells.spare("deposits"))
    return [
        line
        for line in cells.spare(_LIKE_DEBT)
        if field_of(line.heading) in (None, *DEBTS) and not _NOT_OWED.search(line.heading)
        if not (is_bank and local_meaning(line.heading, "balance_sheets")) and np.nansum(np.abs(cells.peek(line))) > 0
    ]


def _unknown_liabilities(cells: Converter) -> list[Source]:
    return [
        line
        for line in cells.spare()
        if line.heading in cells.records.sections and not _NO_DEBT.search(line.heading)
        if not (field_of(line.heading) or local_meaning(line.heading, "balance_sheets"))
    ]


def _fill_to_total(cells: Converter, columns: Columns) -> None:
    """The lines that the debts lack to make the file's own total are debt, and a blank that it leaves is zero."""
    if not columns.keys() & DEBTS:
        return
    total = columns["total_debt"]
    is_given = cells.kept & (total > 0)
    if is_given.any() and not _mostly(_adds_up(columns), is_given):
        lines = _once([*_like_debt(cells), *_unknown_liabilities(cells)])
        _add_those_that_fit(cells, columns, lines[:_MOST_LINES_TRIED], is_given)
    adds_up = _adds_up(columns)
    for debt in DEBTS:
        amounts = columns.get(debt, np.full(len(total), np.nan))
        columns[debt] = np.where(np.isnan(amounts) & adds_up, 0.0, amounts)


def _add_those_that_fit(cells: Converter, columns: Columns, lines: list[Source], is_given: np.ndarray) -> None:
    amounts, terms = _uncounted(cells, lines), [_term_of(cells, line) for line in lines]
    for size in range(1, len(lines) + 1):
        for group in combinations([at for at, term in enumerate(terms) if term], size):
            if _mostly(_adds_up(columns, amounts[list(group)].sum(axis=0)), is_given):
                for debt in DEBTS:
                    if own := [lines[at] for at in group if terms[at] == debt]:
                        _add(cells, columns, debt, own)
                return
    counted = sum_of(*(columns[name] for name in (*DEBTS, "lease_liabilities") if name in columns))
    is_short = counted < 0.8 * columns["total_debt"]
    if set(DEBTS) <= columns.keys() and _mostly(is_short, is_given) and (suspects := _like_debt(cells)):
        at, line = int(np.argmax(is_short & is_given)), suspects[0].heading
        cause = (
            f"{cells.where}, {cells.place(at)}: the debts come to {amount_text(counted[at])}, but "
            f"{cells.fields['total_debt'].heading} is {amount_text(columns['total_debt'][at])}, and no other lines "
            f"make up the gap. {line} may be a part of it."
        )
        raise Question(cause, "columns", [f'"{line}={meant}"' for meant in (f"+{SHORT}", f"+{LONG}", "ignore")])


def unexplained(cells: Converter, columns: Columns) -> np.ndarray:
    """By row, the doubt that names the liabilities which may be debt and are not counted; empty if they are slight."""
    doubts = np.full(len(cells.kept), "", dtype=object)
    is_total = "total_debt" in cells.fields and "total" in cells.fields["total_debt"].heading.lower()
    if is_total and (not columns.keys() & DEBTS or _adds_up(columns).any()):
        return doubts
    debt_like = [line for line in _like_debt(cells) if not _is_a_part(cells, line)]
    if debt_like:
        cells.reading.notes.append(
            f"Not counted as debt: {'; '.join(line.heading for line in debt_like[:5])}. If that is owed besides the "
            "lines used, add it to them."
        )
    lines = _once([*debt_like, *_unknown_liabilities(cells)]) if cells.records.outline else []
    if not lines:
        return doubts
    amounts = _uncounted(cells, lines)
    known = [columns[name] for name in ("total_liabilities", "current_liabilities", *DEBTS) if name in columns]
    owed = np.nan_to_num(np.fmax.reduce(known)) if known else 0.0
    for at in np.flatnonzero(amounts.sum(axis=0) > 0.1 * owed):
        largest = [line for line in np.argsort(-amounts[:, at])[:4] if amounts[line, at]]
        named = ", ".join(f"{lines[line].heading[:60]} ({amount_text(amounts[line, at])})" for line in largest)
        doubts[at] = f"{UNEXPLAINED} {amount_text(amounts[:, at].sum())}: {named.replace(';', ',')}"
    return doubts


def _is_a_part(cells: Converter, line: Source) -> bool:
    """Of a line that is used, or the same as it."""
    used = cells.fields.get(field_of(line.heading) or "")
    if used is None:
        return False
    is_same = not (np.abs(cells.peek(line) - cells.peek(used)) > 0).any()
    return is_same or bool(re.search(_WHOLE_SHORT_DEBT, squeeze(used.heading)))
