"""A decision's tables, as text."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.book._decisions import Addition
from brinkwatch.analysis.book.tail_loss import LEVEL
from brinkwatch.analysis.decision import BASE, COVENANTS, DOWNSIDE, Decision
from brinkwatch.analysis.decision._cases import LEVERS
from brinkwatch.analysis.decision._covenants import tested
from brinkwatch.analysis.decision._price import PARTS, as_rates
from brinkwatch.analysis.decision._security import RANKS
from brinkwatch.analysis.decision._terms import COLLATERAL, PURPOSES, REPAYMENTS, SENIORITIES
from brinkwatch.components import formats
from brinkwatch.components.decision._words import day, money, times
from brinkwatch.components.text.book import in_one_unit

STATEMENT_LINES = {
    "revenue": "Revenue",
    "ebitda": "EBITDA",
    "depreciation": "Depreciation",
    "interest_expense": "Interest and fees",
    "tax": "Tax",
    "net_income": "Net income",
    "working_capital_change": "Into working capital",
    "operating_cash_flow": "Operating cash flow",
    "capital_expenditure": "Capital expenditure",
    "principal": "Debt repaid",
    "dividends": "Paid out",
    "cash": "Cash",
    "total_assets": "Total assets",
    "old_debt": "Old debt",
    "new_debt": "New debt",
    "drawn_on_lines": "Drawn on undrawn lines",
    "cash_shortfall": "Cash shortfall",
    "total_liabilities": "Total liabilities",
    "equity": "Equity",
}
_IF_ANY = ("new_debt", "drawn_on_lines", "cash_shortfall")


@lru_cache(maxsize=4)
def unit_of(decision: Decision) -> tuple[float, str]:
    """Fine enough for a year's interest to show beside revenue."""
    return in_one_unit(
        pd.Series([max(decision.accounts["revenue"], decision.accounts["total_assets"]) / 10]), decision.currency
    )


def year_names(decision: Decision) -> list[str]:
    return [f"{end:%b %Y}" for end in decision.ends[: decision.years]]


def _amounts(decision: Decision, values: Sequence[float] | np.ndarray) -> list[str]:
    scale = unit_of(decision)[0]
    decimals = 0 if decision.accounts["revenue"] >= 3000 * scale else 1
    return [formats.number(value / scale, decimals) for value in values]


def _by_year(decision: Decision, first: str, rows: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    cells = [[label, *values[: decision.years]] for label, values in rows.items()]
    return pd.DataFrame(cells, columns=[first, *year_names(decision)])


def outcome(decision: Decision, case: str) -> pd.DataFrame:
    """What a committee reads first of one case."""
    lines = decision.lines[case]
    short, earns = lines["cash_shortfall"], lines["ebitda"] > 0
    cash = zip(_amounts(decision, lines["cash"]), _amounts(decision, short), short > 0, strict=True)
    rows = {
        "EBITDA": _amounts(decision, lines["ebitda"]),
        "Debt-service cover": [times(value) for value in lines["debt_service_cover"]],
        "Net debt ÷ EBITDA": np.where(earns, [times(value) for value in lines["net_debt_to_ebitda"]], "loss").tolist(),
        "Cash": [f"{gap} short" if is_short else held for held, gap, is_short in cash],
        "Probability, 1 year": [formats.probability(value) for value in decision.probabilities[case]],
    }
    return _by_year(decision, f"{case} ({unit_of(decision)[1] or 'units'})", rows)


def statements(decision: Decision, case: str) -> pd.DataFrame:
    lines = decision.lines[case]
    shown = [line for line in STATEMENT_LINES if line not in _IF_ANY or lines[line][: decision.years].any()]
    rows = {STATEMENT_LINES[line]: _amounts(decision, lines[line]) for line in shown}
    table = _by_year(decision, f"{case} ({unit_of(decision)[1] or 'units'})", rows)
    last = {**decision.accounts, "old_debt": decision.opening.debt, "equity": decision.opening.equity}
    last |= {"cash": last["liquid"], "ebitda": decision.starts.ebitda[decision.row]}
    table.insert(1, "Reported", _amounts(decision, [last.get(line, np.nan) for line in shown]))
    return table


def assumptions(decision: Decision, case: str) -> pd.DataFrame:
    values = vars(decision.cases[case])
    return _by_year(
        decision, case, {lever.label: [*map(formats.percent, values[key])] for key, lever in LEVERS.items()}
    )


def _collateral(decision: Decision, loan: Mapping[Any, Any]) -> str:
    if not loan["collateral_value"] > 0:
        return "None"
    kind = COLLATERAL[loan["collateral_type"]].label if loan["collateral_type"] else "Of no known type"
    return f"{kind}, {money(decision, loan['collateral_value'])}"


def facilities(decision: Decision) -> pd.DataFrame:
    renewed = set(decision.stored_loans["facility"])
    rows = [
        {
            "Facility": loan["facility"],
            "State": "Lent" if not loan["is_requested"] else "Changed" if loan["facility"] in renewed else "New",
            "Purpose": PURPOSES.get(loan["purpose"], loan["purpose"]),
            "Repayment": REPAYMENTS[loan["repayment"]],
            "Drawn": money(decision, loan["exposure"]),
            "Undrawn": money(decision, loan["undrawn"] or np.nan),
            "Term": formats.horizon(loan["years"]) if loan["is_dated"] else formats.MISSING,
            "Margin": formats.basis_points(loan["margin"]),
            "Fees": formats.basis_points(loan["fees"] or np.nan),
        }
        for loan in decision.loans.to_dict("records")
    ]
    return pd.DataFrame(rows)


def security(decision: Decision) -> pd.DataFrame:
    rows = [
        {
            "Facility": loan["facility"],
            "Seniority": SENIORITIES.get(loan["seniority"], "Not given"),
            "Collateral": _collateral(decision, loan),
            "LGD from": "Typed"
            if loan["is_lgd_typed"]
            else "Basel"
            if loan["seniority"] or loan["collateral_value"] > 0
            else "Assumed",
            "At default": money(decision, loan["ead"]),
            "Covered, after haircut": formats.percent(loan["secured"] / (loan["ead"] or np.nan), 0),
            "LGD": formats.percent(loan["lgd"]),
        }
        for loan in decision.loans.to_dict("records")
    ]
    return pd.DataFrame(rows)


def waterfall(decision: Decision) -> pd.DataFrame:
    distress = decision.distress
    claims, paid = distress.claims, distress.paid(distress.value)
    columns = {
        "Claim": claims["claim"].where(~claims["is_ours"].astype(bool), "Ours: " + claims["claim"].astype("str")),
        "Rank": claims["rank"].map(RANKS),
        "Owed": [money(decision, amount) for amount in claims["amount"]],
        "Paid": [money(decision, amount) for amount in paid],
        "Recovery": [formats.percent(share, 0) for share in paid / claims["amount"]],
    }
    return pd.DataFrame(columns)


def level(decision: Decision, ratio: str, value: float) -> str:
    if ratio not in COVENANTS:
        return f"{value:g}"
    return times(value) if COVENANTS[ratio].bottom else money(decision, value)


def covenants(decision: Decision) -> pd.DataFrame:
    rows = []
    for step in decision.covenants.to_dict("records"):
        covenant = COVENANTS.get(step["ratio"])
        bound = "" if covenant is None else "At most " if covenant.is_ceiling else "At least "
        rows.append(
            {
                "Covenant": covenant.label if covenant else step["ratio"],
                "Level": bound + level(decision, step["ratio"], step["level"]),
                "From": "The start" if pd.isna(step["date"]) else formats.day(step["date"]),
                "Facility": step["facility"] or "All",
            }
        )
    return pd.DataFrame(rows)


def _test(decision: Decision, ratio: str, value: float, headroom: float, broken: Any) -> str:
    if pd.isna(broken):
        return formats.MISSING
    shown = level(decision, ratio, value) if np.isfinite(value) else ""
    if broken:
        return f"{shown} broken".strip()
    return f"{shown} ({formats.percent(headroom, 0)})" if shown and np.isfinite(headroom) else shown or "met"


def projected_tests(decision: Decision) -> pd.DataFrame:
    """Each covenant's levels, and under them its value in each case, with the headroom in brackets."""
    rows = []
    for limit in decision.limits:
        bound = "at most" if COVENANTS[limit.ratio].is_ceiling else "at least"
        rows.append([f"{limit.label}, {bound}", *(level(decision, limit.ratio, value) for value in limit.levels)])
        for name, lines in decision.lines.items():
            tests = zip(*tested(limit.ratio, limit.levels, lines), strict=True)
            rows.append([f"\u2003{name}", *(_test(decision, limit.ratio, *test) for test in tests)])
    return pd.DataFrame([row[: decision.years + 1] for row in rows], columns=["Projected", *year_names(decision)])


def past_tests(decision: Decision) -> pd.DataFrame:
    tests = decision.past_tests.dropna(subset="date")
    cells: dict[str, dict[str, str]] = {}
    for test in tests.sort_values("date", kind="stable").to_dict("records"):
        label = test["label"] + (f" ({test['facility']})" if test["facility"] else "")
        shown = _test(decision, test["ratio"], test["value"], test["headroom"], test["broken"])
        cells.setdefault(label, {"Reported": label})[f"{test['date']:%b %Y}"] = shown
    return pd.DataFrame(list(cells.values()))


def price(decision: Decision) -> pd.DataFrame:
    """A column for each facility, and one for all where there are several."""
    priced = decision.priced
    columns = {name: as_rates(priced.iloc[[at]]) for at, name in enumerate(priced["facility"])}
    columns |= {"All together": decision.price} if len(priced) > 1 else {}
    spreads = PARTS | {"fees": "Less fees", "needed": "Margin needed", "offered": "Margin offered"}
    shares = {"return_on_capital": "Return on capital", "risk_weight": "Basel risk weight"}
    cells = {
        name: [*map(formats.basis_points, rates[list(spreads)]), *map(formats.percent, rates[list(shares)])]
        for name, rates in columns.items()
    }
    table = pd.DataFrame(cells)
    table.insert(0, "A year, on what is drawn", [*spreads.values(), *shares.values()], allow_duplicates=True)
    return table


def addition(added: Addition, has_request: bool) -> pd.DataFrame:
    labels = {
        "firm": "Exposure to the borrower",
        "group": added.group and "Exposure to its group",
        "book": "The book's exposure",
        "expected_loss_1y": "Expected loss, 1 year",
        "expected_loss_lifetime": "Expected loss, lifetime",
        "weighted": "Risk-weighted assets",
        "shortfall": f"Expected shortfall, {100 * LEVEL:g}%",
    }
    rows = added.rows.loc[[key for key, label in labels.items() if label]]
    columns = {"Now": rows["before"]}
    if has_request:
        columns |= {"Added": rows["after"] - rows["before"], "With the request": rows["after"]}
    shown = {name: [formats.money(amount, added.currency) for amount in amounts] for name, amounts in columns.items()}
    return pd.DataFrame({"The book": rows.index.map(labels)} | shown)


def frozen(figures: Mapping[str, Any]) -> pd.DataFrame:
    """From `figures_of`, as it is now or as an approval kept it."""

    def amount(value: float | None) -> str:
        return formats.money(value, figures["currency"])

    def lowest(case: str, line: str) -> float:
        return min((value for value in figures["cases"][case][line] if value is not None), default=np.nan)

    asked = "; ".join(
        f"{each['name']}, {amount(each['amount'] + each['undrawn'])} over {formats.horizon(each['years'])}"
        for each in figures["facilities"]
    )
    grade = figures["model_grade"] or "Unknown"
    rows = {
        "Assessed on": day(figures["date"]),
        "Model's grade and probability": f"{grade}, {formats.probability(figures['probability'])}",
        "Request": asked or "None: a review",
        "All our loans, at default": amount(figures["ead"]),
        "Loss given default": formats.percent(figures["lgd"]),
        "Margin offered, and needed": ", ".join(
            formats.basis_points(figures["price"][n]) for n in ("offered", "needed")
        ),
        "Covenant levels": str(len(figures["covenants"])),
    }
    if "cases" in figures:
        covers = (times(lowest(case, "debt_service_cover")) for case in (BASE, DOWNSIDE))
        rows["Lowest cover: base, downside"] = ", ".join(covers)
        rows["Largest shortfall in the downside"] = amount(max(figures["cases"][DOWNSIDE]["cash_shortfall"]))
        rows["Most it can borrow"] = amount(figures["capacity"])
    return pd.DataFrame(rows.items(), columns=["Figure", "Value"])
