"""Checks that need only one period's statements."""

from collections.abc import Callable, Iterator

import numpy as np

from brinkwatch.data.checks._declaration import Finding, amount_text, check, line_text, sentence
from brinkwatch.data.checks._statements import Accounts, Statements, positive, sum_of
from brinkwatch.data.schema import DEBT_DUE, TABLES, UNEXPLAINED, Doubt

SHEET_LINES = TABLES["balance_sheets"].columns_in("money")
INCOME_LINES = TABLES["income_statements"].columns_in("money")
DEBTS = ("short_term_debt", "long_term_debt", "total_debt")
AS_READ = "as_read"
# Rounding, and small lines that a provider files under two headings.
_SLACK = 0.02
# Over this a year, interest is no longer the price of the debt that is shown.
_HIGHEST_RATE = 0.5
_PARTS = (
    (("short_term_debt", "long_term_debt"), "total_liabilities"),
    (("total_debt",), "total_liabilities"),
    (("current_liabilities", "long_term_debt"), "total_liabilities"),
    (("short_term_debt", "payables"), "current_liabilities"),
    (("deposits", "short_term_debt", "long_term_debt"), "total_liabilities"),
    (("current_assets", "fixed_assets", "intangibles"), "total_assets"),
    (("cash", "short_term_investments", "receivables", "inventory"), "total_assets"),
    (("cash", "inventory"), "current_assets"),
    (("receivables",), "current_assets"),
)
_OF_SHARES = {Doubt.SHARES.value, Doubt.ESTIMATED_SHARES.value, Doubt.DEPOSITARY.value}


def _listed(rows: Statements, lines: tuple[str, ...], at: int) -> str:
    *first, last = [line_text(line) for line in lines if rows[line][at] > 0]
    return f"{', '.join(first)} and {last}" if first else last


@check("zeros", "a statement of zeros", "If the period has not been filled in yet, delete it.")
def _zeros(accounts: Accounts) -> Iterator[Finding]:
    """A debt of zero alone is a firm with no debt."""
    for rows, lines, telling in (
        (accounts.sheets, SHEET_LINES, ["total_assets", "total_liabilities"]),
        (accounts.income, INCOME_LINES, ["ebit", "net_income"]),
    ):
        largest = np.nan_to_num(np.abs([rows[line] for line in lines])).max(axis=0)
        fails = (largest == 0) & (sum_of(*(rows[line] for line in telling)) == 0)
        yield Finding(rows, fails, lines, largest, lambda at: "Every figure is zero.")


@check(
    "balance",
    "assets do not match liabilities and equity",
    "Check the three totals. Equity includes minority interests, and liabilities leave equity out.",
)
def _balance(accounts: Accounts) -> Iterator[Finding]:
    sheets = accounts.sheets
    assets, owed, equity = sheets["total_assets"], sheets["total_liabilities"], sheets["equity"]
    gap = assets - owed - equity

    def message(at: int) -> str:
        return (
            f"Assets are {amount_text(assets[at])}, but liabilities of {amount_text(owed[at])} and equity of "
            f"{amount_text(equity[at])} come to {amount_text(owed[at] + equity[at])}."
        )

    fails = np.abs(gap) > _SLACK * np.fmax(assets, owed)
    yield Finding(sheets, fails, ("total_assets", "total_liabilities", "equity"), gap, message)


@check("parts", "parts exceed their total", "Look for a line that is counted twice, or in another scale.")
def _parts(accounts: Accounts) -> Iterator[Finding]:
    for parts, whole in _PARTS:
        yield _exceeds(accounts.sheets, parts, whole)


def _exceeds(sheets: Statements, parts: tuple[str, ...], whole: str) -> Finding:
    listed, total = sum_of(*(sheets[line].clip(min=0) for line in parts)), positive(sheets[whole])

    def message(at: int) -> str:
        return sentence(
            f"{line_text(whole)} are {amount_text(total[at])}, less than the {amount_text(listed[at])} of "
            f"{_listed(sheets, parts, at)} in them"
        )

    return Finding(sheets, listed > total * (1 + _SLACK), (*parts, whole), listed, message)


@check(
    "debt_total",
    "debts do not add up to their total",
    "Look for a debt line that was left out, and add it to the short- or long-term debt.",
)
def _debt_total(accounts: Accounts) -> Iterator[Finding]:
    sheets = accounts.sheets
    parts, total = sheets["short_term_debt"] + sheets["long_term_debt"], sheets["total_debt"]
    # A provider's total may hold the leases, or some of them.
    missing = total - parts - np.nan_to_num(sheets["lease_liabilities"])
    fails = (missing > 3 * _SLACK * total) | (parts > total * (1 + 3 * _SLACK))

    def message(at: int) -> str:
        return (
            f"Short- and long-term debt come to {amount_text(parts[at])}, but total debt is {amount_text(total[at])}."
        )

    yield Finding(sheets, fails, DEBTS, parts, message)
    due, debt = sum_of(*(sheets[line] for line in DEBT_DUE)), accounts.debt

    def of_schedule(at: int) -> str:
        return f"The repayments of five years come to {amount_text(due[at])}, but debt is {amount_text(debt[at])}."

    # Repayments are of principal, which a discount or costs keep above the amount in the balance sheet.
    yield Finding(sheets, due > 1.5 * debt, (*DEBTS, *DEBT_DUE), due, of_schedule)


@check(
    "interest",
    "debt does not fit the interest paid",
    "Look for a debt line that was left out, or for debt and interest in different scales.",
)
def _interest(accounts: Accounts) -> Iterator[Finding]:
    sheets, income, year = accounts.sheets, accounts.income, accounts.income_of_sheet
    yearly = income["interest_expense"] * 12 / income["months"]
    # One period's interest may hold a charge for repaying early, and may be on debt that has since been repaid.
    paid = np.fmin(income.of(yearly, year), income.of(income.of(yearly, income.before), year))
    paid = np.where(np.isnan(income.of(yearly, year)), np.nan, paid)
    debt, leases = accounts.debt, np.nan_to_num(sheets["lease_liabilities"])
    owed = np.where(np.isnan(debt), np.nan, np.fmax(debt, sheets.of(debt, sheets.before)))
    unexplained = paid - _HIGHEST_RATE * owed - 0.1 * leases
    is_lender = sheets.rows["firm"].isin(accounts.lenders).to_numpy() | (sheets["deposits"] > 0)
    fails = (
        unexplained > 0.02 * np.nan_to_num(np.fmax(sheets["total_liabilities"], sheets["total_assets"]))
    ) & ~is_lender

    def message(at: int) -> str:
        owes = f"on debt of only {amount_text(debt[at])}" if debt[at] else "but the debt is zero"
        return f"Interest runs at {amount_text(paid[at])} a year, {owes}."

    known = np.append(income["published"], np.datetime64("NaT"))[year]
    yield Finding(sheets, fails, (*DEBTS, "interest_expense"), debt, message, known=known)


@check("signs", "a cost or a balance is negative", "Costs, debts and assets are stored as positive. Flip its sign.")
def _signs(accounts: Accounts) -> Iterator[Finding]:
    sheets, income = accounts.sheets, accounts.income
    activity = np.nan_to_num(np.fmax(np.abs(income["revenue"]), np.abs(income["ebit"])))
    for line in ("revenue", "cost_of_sales", "depreciation", "dividends"):
        yield _negative(income, line, 0.05 * activity)
    cash = np.nan_to_num(sum_of(sheets["cash"], sheets["short_term_investments"]))
    debt, cash = (sheets.of(values, accounts.sheet_of_income) for values in (accounts.debt, cash))
    # Providers net these against interest earned and assets sold. A wrong sign is the usual cost, turned over.
    for line in ("interest_expense", "capital_expenditure"):
        cost = income[line] / income["months"]
        is_turned = np.abs(np.log(-cost / income.of(cost, income.before))) < np.log(1.15)
        if line == "interest_expense":
            is_turned = (is_turned & ~(cash > debt)) | ((debt > 10 * cash) & (-12 * cost > 0.03 * debt))
        yield _negative(income, line, np.where(is_turned, 0.002 * activity, np.inf))
    for line in (line for line in SHEET_LINES if line not in ("equity", "retained_earnings")):
        yield _negative(sheets, line, 0.01 * np.nan_to_num(np.abs(sheets["total_assets"])))


def _negative(rows: Statements, line: str, trifle: np.ndarray) -> Finding:
    values = rows[line]
    return Finding(
        rows,
        values < -trifle,
        (line,),
        values,
        lambda at: f"The figure for {line_text(line)} is {amount_text(values[at])}.",
    )


@check(
    "profit",
    "profits do not fit one another",
    "Check that a loss is negative, that EBIT is after depreciation, and that all lines share one scale.",
)
def _profit(accounts: Accounts) -> Iterator[Finding]:
    income = accounts.income
    revenue, ebit, net, tax = positive(income["revenue"]), income["ebit"], income["net_income"], income["tax"]
    ebitda = ebit + np.nan_to_num(income["depreciation"])

    def above_revenue(at: int) -> str:
        name = "EBIT" if ebitda[at] == ebit[at] else "EBITDA"
        return f"{name} of {amount_text(ebitda[at])} is more than the revenue of {amount_text(revenue[at])}."

    yield Finding(income, ebitda > 1.1 * revenue, ("revenue", "ebit", "depreciation"), ebitda, above_revenue)
    interest = np.nan_to_num(income["interest_expense"])
    expected = ebit - interest - np.nan_to_num(tax)
    gap, size = np.abs(net - expected), np.fmax(revenue, np.abs(ebit))
    # Gains, write-downs and other income lie between the two, so only a lost minus or a gulf is a sign of a slip.
    net_is_turned = (expected < 0) & (np.abs(net + expected) < 0.1 * net)
    ebit_is_turned = (ebit > 0) & (np.abs(net - expected + 2 * ebit) < -0.1 * net)
    is_mirrored = (net_is_turned | ebit_is_turned) & (gap > 0.1 * size)
    is_apart = (gap > np.where(np.isnan(tax), 20, 1) * size) & (revenue > 0)

    def message(at: int) -> str:
        less = "interest" if np.isnan(tax[at]) else "interest and tax"
        return f"Net income is {amount_text(net[at])}, but EBIT less {less} is {amount_text(expected[at])}."

    yield Finding(income, is_mirrored | is_apart, ("ebit", "net_income"), net, message)


@check(
    "size",
    "income and balance sheet differ in scale",
    "One of the two may be in thousands or millions. Import it again with its scale.",
)
def _size(accounts: Accounts) -> Iterator[Finding]:
    sheets, income, year = accounts.sheets, accounts.income, accounts.income_of_sheet
    lines = ("revenue", "ebit", "net_income", "operating_cash_flow")
    largest = np.fmax.reduce([np.abs(income[line]) for line in lines]) * 12 / income["months"]
    flow = income.of(positive(largest), year)
    size = positive(np.fmax(sheets["total_assets"], sheets["total_liabilities"]))
    # A profit alone may be as near to nothing as it likes.
    is_small = (flow < 0.004 * size) & (income.of("revenue", year) > 0)

    def message(at: int) -> str:
        return (
            f"The largest figure of income is {amount_text(flow[at])} a year, beside a balance sheet of "
            f"{amount_text(size[at])}."
        )

    known = np.append(income["published"], np.datetime64("NaT"))[year]
    yield Finding(sheets, is_small | (flow > 40 * size), (*SHEET_LINES, *INCOME_LINES), flow, message, known=known)


def _doubts(sheets: Statements, is_wanted: Callable[[str], bool]) -> np.ndarray:
    """By row, the wanted parts of its `doubt`."""
    texts = sheets.rows["doubt"]
    kept = {text: "; ".join(filter(is_wanted, doubts_in(text))) for text in texts.unique()}
    return texts.map(kept).to_numpy(object)


def doubts_in(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def is_doubt_of_figures(doubt: str) -> bool:
    """Any that a reader or a fetch left, but for those about the share count."""
    return doubt not in _OF_SHARES and not doubt.startswith(UNEXPLAINED)


@check(
    "unexplained",
    "liabilities that no known line explains",
    "If they are debt, move them to it in the preview of the import.",
)
def _unexplained(accounts: Accounts) -> Iterator[Finding]:
    said = _doubts(accounts.sheets, lambda doubt: doubt.startswith(UNEXPLAINED))
    yield Finding(accounts.sheets, said != "", DEBTS, accounts.debt, lambda at: sentence(said[at]))


@check(AS_READ, "doubted as it was read", "Hold it against the source, and import it again or correct it.")
def _as_read(accounts: Accounts) -> Iterator[Finding]:
    """What the reader or the fetch could see, and the stored figures no longer show."""
    said = _doubts(accounts.sheets, is_doubt_of_figures)
    of_scale = np.array([Doubt.SCALE.value in text for text in said], dtype=bool)
    for fails, lines in ((of_scale, SHEET_LINES), ((said != "") & ~of_scale, DEBTS)):
        yield Finding(accounts.sheets, fails, lines, accounts.debt, lambda at: sentence(said[at].rstrip(".")))
