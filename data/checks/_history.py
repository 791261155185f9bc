"""Checks that hold a statement against the periods before it. None looks at what was published later."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from brinkwatch.data.checks._declaration import Finding, amount_text, check, line_text, sentence
from brinkwatch.data.checks._statements import Accounts, Statements, positive
from brinkwatch.data.checks._sums import DEBTS, INCOME_LINES, SHEET_LINES
from brinkwatch.data.schema import DEBT_DUE

Differs = Callable[[np.ndarray], np.ndarray]
"""Whether each row is at odds with the statement at a position, which is −1 for none."""

# A slip of scale is a factor of 1,000, blurred by the period's own change.
_OUT_OF_SCALE = 200
# A year is four quarters, and a quarter three months.
_OUT_OF_STEP = 2.8
_LASTS_MONTHS = 12
_SWINGING = ("ebit", "net_income", "operating_cash_flow", "retained_earnings", "equity", "tax")
_LUMPY = (*DEBT_DUE, "short_term_investments", "dividends", "intangibles", "tax")


def _breaks(rows: Statements, differs: Differs) -> np.ndarray:
    """Rows at odds with the period before, unless that one broke away and these are back where they were."""
    is_off = differs(rows.before)
    is_back = np.append(is_off, False)[rows.before] & ~differs(rows.two_before)
    return is_off & ~is_back


def _lasting(rows: Statements, breaks: np.ndarray, differs: Differs) -> np.ndarray:
    """For each row, the position of the break that it is, or has not come back from within a year; else −1."""
    since = np.where(breaks, np.arange(len(rows)), -1)
    while True:
        began = np.append(since, -1)[rows.before]
        is_open = (since < 0) & (began >= 0) & (rows.period - rows.period[began] <= _LASTS_MONTHS)
        if not is_open.any() or not (carried := is_open & differs(rows.before[began])).any():
            return since
        since = np.where(carried, began, since)


def _factor(now: np.ndarray, then: np.ndarray) -> np.ndarray:
    return positive(np.abs(now)) / positive(np.abs(then))


def _typical(values: Sequence[np.ndarray]) -> np.ndarray:
    """The median of each row's factors, in logs. NaN where none is known."""
    logs = np.sort(np.log(values), axis=0)
    count, at = np.isfinite(logs).sum(axis=0), np.arange(logs.shape[1])
    return np.asarray(np.exp((logs[(count - 1) // 2, at] + logs[count // 2 % len(logs), at]) / 2))


def _beyond(factor: np.ndarray, limit: float) -> np.ndarray:
    return (factor > limit) | (factor < 1 / limit)


def _by_month(rows: Statements, line: str) -> np.ndarray:
    return rows[line] / rows["months"] if "months" in rows.rows else rows[line]


def _of_first(rows: Statements, breaks: np.ndarray, lines: Sequence[str], figure: np.ndarray, what: str) -> Finding:
    """When a firm's first two statements disagree, either may be the wrong one."""
    second = np.flatnonzero(breaks & (rows.two_before < 0))
    after = np.full(len(rows), -1)
    after[rows.before[second]] = second

    def message(at: int) -> str:
        return sentence(f"{what} does not fit the next statement, of {rows.day(after[at])}")

    return Finding(rows, after >= 0, lines, figure, message, known=rows["published"][after])


@check(
    "scale",
    "a figure may be in another scale",
    "See whether it is in thousands or millions, and import it again with its scale or correct it.",
)
def _scale(accounts: Accounts) -> Iterator[Finding]:
    yield from _out_of_scale(accounts.sheets, SHEET_LINES)
    yield from _out_of_scale(accounts.income, INCOME_LINES)


def _out_of_scale(rows: Statements, lines: Sequence[str]) -> Iterator[Finding]:
    figures = {line: _by_month(rows, line) for line in lines if np.isfinite(rows[line]).any()}
    if not figures:
        return
    largest = np.fmax.reduce(np.abs(list(figures.values())))

    def factor(then: np.ndarray) -> np.ndarray:
        return _typical([_factor(values, rows.of(values, then)) for values in figures.values()])

    def differs(then: np.ndarray) -> np.ndarray:
        return _beyond(factor(then), _OUT_OF_SCALE)

    breaks = _breaks(rows, differs)
    since = _lasting(rows, breaks, differs)
    factors = factor(rows.before[since])

    def message(at: int) -> str:
        size = f"{factors[at]:,.0f} times" if factors[at] > 1 else f"1/{1 / factors[at]:,.0f} of"
        return f"The whole statement is about {size} that of {rows.day(rows.before[since[at]])}."

    yield Finding(rows, since >= 0, lines, largest, message, since)
    yield _of_first(rows, breaks, lines, largest, "the scale of the whole statement")
    is_judged = (since < 0) & ~differs(rows.before)
    for line in (line for line in figures if line not in _LUMPY):
        yield from _line_out_of_scale(rows, line, largest, is_judged)


def _line_out_of_scale(rows: Statements, line: str, largest: np.ndarray, is_judged: np.ndarray) -> Iterator[Finding]:
    values = _by_month(rows, line)
    before, earlier = rows.of(values, rows.before), rows.of(values, rows.two_before)
    factor, other = _factor(values, before), _factor(values, earlier)
    # A figure is out of scale if it is so against both periods before it, or against the only one that gives it.
    factor = np.where(np.isnan(factor), other, factor)
    is_small, is_large = factor < 1 / _OUT_OF_SCALE, factor > _OUT_OF_SCALE
    fails = (is_small & ~(other > 10 / _OUT_OF_SCALE)) | (is_large & ~(other < _OUT_OF_SCALE / 10))
    if line in (*_SWINGING, *DEBTS):
        # These do rise from next to nothing.
        fails &= is_small | (np.abs(values) >= largest) | (rows.two_before < 0)
    if line in ("ebit", "net_income"):
        # A firm may just break even, and then the lines between the two profits bear that out.
        gap = rows["ebit"] - np.nan_to_num(rows["interest_expense"]) - np.nan_to_num(rows["tax"]) - rows["net_income"]
        fails &= ~(np.abs(gap) / rows["months"] < 0.05 * np.fmax(np.abs(before), np.abs(values)))
    if line == "operating_cash_flow":
        # It passes through zero when the profit before depreciation changes sides.
        fails &= ~((rows["net_income"] + rows["depreciation"]) * before < 0)
    then = np.where(np.abs(before) > 0, rows.before, rows.two_before)

    def message(at: int) -> str:
        return sentence(
            f"{line_text(line)} went from {amount_text(rows[line][then[at]])} on {rows.day(then[at])} to "
            f"{amount_text(rows[line][at])}"
        )

    yield Finding(rows, fails & is_judged, (line,), rows[line], message)
    yield _of_first(rows, fails & is_judged, (line,), rows[line], f"the scale of {line_text(line)}")


@check(
    "debt_history",
    "debt does not match the period before",
    "Look in the source for a debt line that was dropped or moved.",
)
def _debt_history(accounts: Accounts) -> Iterator[Finding]:
    """Debt that is borrowed or repaid moves the liabilities with it. If it moves alone, a line is gained or lost."""
    sheets, debt = accounts.sheets, accounts.debt
    owed = positive(sheets["total_liabilities"])

    def unexplained(then: np.ndarray) -> np.ndarray:
        moved, room = debt - sheets.of(debt, then), owed - sheets.of(owed, then)
        return np.abs(moved) - np.where(moved * room > 0, np.abs(room), 0 * room)

    def jumps(then: np.ndarray) -> np.ndarray:
        return unexplained(then) > np.fmax(0.5 * np.fmax(debt, sheets.of(debt, then)), 0.25 * owed)

    def falls(then: np.ndarray) -> np.ndarray:
        return jumps(then) & (debt < sheets.of(debt, then))

    breaks = _breaks(sheets, jumps)
    # Debt that rises alone was most likely missing before, and that is past mending.
    since = _lasting(sheets, breaks & falls(sheets.before), falls)

    def message(at: int) -> str:
        then = sheets.before[since[at]]
        return (
            f"Debt went from {amount_text(debt[then])} on {sheets.day(then)} to {amount_text(debt[at])}, while "
            f"liabilities went from {amount_text(owed[then])} to {amount_text(owed[at])}."
        )

    yield Finding(sheets, since >= 0, DEBTS, debt, message, since)
    yield _of_first(sheets, breaks & ~falls(sheets.before), DEBTS, debt, "the debt")
    yield from _vanished(accounts, "long_term_debt", owed - np.nan_to_num(sheets["current_liabilities"]))
    yield from _vanished(accounts, "short_term_debt", positive(sheets["current_liabilities"]))
    yield _no_longer_due(accounts)


def _went(sheets: Statements, line: str, at: int, then: int) -> str:
    now = "a blank" if np.isnan(sheets[line][at]) else amount_text(sheets[line][at])
    return f"{line_text(line)} went from {amount_text(sheets[line][then])} on {sheets.day(then)} to {now}"


def _vanished(accounts: Accounts, line: str, section: np.ndarray) -> Iterator[Finding]:
    """A line that is gone, while its part of the liabilities has not fallen by about as much."""
    sheets, then = accounts.sheets, accounts.sheets.before
    section = np.where(np.isnan(section), positive(sheets["total_liabilities"]), section)
    was, fall = sheets.of(line, then), sheets.of(section, then) - section
    other = sheets["long_term_debt" if line == "short_term_debt" else "short_term_debt"]
    is_none = (sheets[line] == 0) | (np.isnan(sheets[line]) & ~np.isnan(other) & np.isnan(sheets["total_debt"]))

    def is_unexplained(debt: np.ndarray, move: np.ndarray) -> np.ndarray:
        return (debt > 0) & ((move < 0.9 * debt) | (move > 1.3 * debt))

    def message(at: int) -> str:
        return sentence(f"{_went(sheets, line, at, then[at])}, and liabilities did not move with it")

    # A loan may have moved to the other line, and a credit line is drawn in one period and not in the next.
    has_moved = ~is_unexplained(was, other - sheets.of(other, then))
    comes_and_goes = np.append(is_none, False)[sheets.two_before]
    fails = is_none & is_unexplained(was, fall) & ~has_moved & ~comes_and_goes
    yield Finding(sheets, fails, (line, "total_debt"), was, message)
    appears = np.append(is_none, False)[then] & is_unexplained(sheets[line], -fall)
    yield _of_first(sheets, appears, (line, "total_debt"), sheets[line], f"the lack of {line_text(line)}")


def _no_longer_due(accounts: Accounts) -> Finding:
    """A firm that always owed much within a year now owes next to none, and as much in all."""
    sheets, debt, short = accounts.sheets, accounts.debt, accounts.sheets["short_term_debt"]
    is_much = (short > 0.15 * debt) & (short > 0.1 * sheets["total_liabilities"])
    # One loan that falls due and is refinanced is current for a year at most.
    is_usual, back = np.ones(len(sheets), dtype=bool), sheets.before
    while (is_open := is_usual & (sheets.period[sheets.before] - sheets.period[back] <= 12)).any():
        back = np.where(is_open, np.append(sheets.before, -1)[back], back)
        is_usual &= np.append(is_much, False)[back] & np.append(is_much, False)[sheets.before]

    def collapsed(then: np.ndarray) -> np.ndarray:
        return (short < 0.1 * sheets.of(short, then)) & (debt > 0.85 * sheets.of(debt, then))

    since = _lasting(sheets, is_usual & collapsed(sheets.before), collapsed)

    def message(at: int) -> str:
        return sentence(f"{_went(sheets, 'short_term_debt', at, sheets.before[since[at]])}, and no debt was repaid")

    lines = ("short_term_debt", "current_liabilities")
    return Finding(sheets, since >= 0, lines, short, message, since)


@check(
    "period",
    "a period's length does not fit its figures",
    "Check how many months it covers, and import it again with the right number.",
)
def _period(accounts: Accounts) -> Iterator[Finding]:
    income, months = accounts.income, accounts.income["months"]
    costs = np.nan_to_num(income["revenue"]) - income["ebit"]
    steady = [positive(values) / months for values in (income["revenue"], costs, income["depreciation"])]
    steady.append(positive(income["interest_expense"]) / months)
    assets = accounts.sheets.of(positive(accounts.sheets["total_assets"]), accounts.sheet_of_income)

    def factor(then: np.ndarray) -> np.ndarray:
        return _typical([values / income.of(values, then) for values in steady])

    def differs(then: np.ndarray) -> np.ndarray:
        """A firm that has bought or sold a business has done so with its assets."""
        change, growth = factor(then), assets / income.of(assets, then)
        is_grown = np.abs(np.log(change / growth)) < np.log(1.5)
        return _beyond(change, _OUT_OF_STEP) & ~_beyond(change, _OUT_OF_SCALE) & ~is_grown

    is_seasonal = np.abs(np.log(factor(income.year_before))) < np.log(1.5)
    breaks, factors = _breaks(income, differs) & ~is_seasonal, factor(income.before)

    def message(at: int) -> str:
        size = f"{factors[at]:.1f} times" if factors[at] > 1 else f"{factors[at]:.0%} of"
        return (
            f"It is stored as {months[at]:g} months, which makes a month's revenue and costs {size} those of the "
            f"period to {income.day(income.before[at])}."
        )

    yield Finding(income, breaks, INCOME_LINES, months, message)
    yield _of_first(income, breaks, INCOME_LINES, months, "the size of a month's figures")

    # Trailing years do overlap, but are drawn up by the quarter. A year's last quarter does not come alone.
    gap = np.where(months == income.of(months, income.before), income.period - income.period[income.before], np.nan)
    is_regular = gap == income.of(gap, income.before)
    misfits = is_regular & (((gap == 1) & (months > 1)) | ((gap == 12) & (months <= 3)))

    def of_dates(at: int) -> str:
        apart = "a month" if gap[at] == 1 else "a year"
        return f"It is stored as {months[at]:g} months, but the firm's statements are {apart} apart."

    yield Finding(income, misfits, INCOME_LINES, months, of_dates)
