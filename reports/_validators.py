"""A report for model validators: what the probability is, how it was tested, and its record on this workspace."""

from collections.abc import Iterable

import pandas as pd

from brinkwatch.analysis import _score_scale
from brinkwatch.analysis.accounts import _bank_model as banks
from brinkwatch.analysis.accounts import model as accounts
from brinkwatch.analysis.assessment import _implied as implied
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.book.watchlist import QUICK_ROWS
from brinkwatch.analysis.validation import defaults, findings
from brinkwatch.analysis.validation._shipped_record import shipped_record
from brinkwatch.analysis.validation.panel import is_prepared, panel
from brinkwatch.components import formats
from brinkwatch.components.figures import validation_defaults as figures
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.reports.pack import Chart, Pack, Table

_PURPOSE = [
    ("Purpose", "To rank corporate borrowers, and give each a grade and a probability of default within a year."),
    (
        "Use",
        "This year's probability drives warnings and provisions. The grade's long-run rate drives capital and price.",
    ),
    ("Default", "A bankruptcy filing, or a bank's failure, within 365 days of a month's end."),
    (
        "Market data",
        "Listed US firms, failed ones included: 1,446 in 2015–17 and 1,958 in 2021–25. Prices and statements "
        "from Chang-Hung Liang's pystock-data, Nasdaq and SimFin; filings from "
        "the Florida-UCLA-LoPucki database and the SEC.",
    ),
    (
        "Accounts data",
        "Listed US firms of 2003–11 (Lombardo, Pellegrino and others), and the 2021 panel for cash flows.",
    ),
    ("Bank data", "Call reports of 3,819 US banks in 2010–12, and their failures, from the FFIEC and the FDIC."),
    ("Method", "Firms fall into five groups, and each is scored by the model fitted on the other four."),
]
_LIMITS = [
    "The panels hold under a hundred bankruptcies and no deep recession, so the level is known to about a third.",
    "Only bankruptcies count, and some are missed. Missed payments and exchanges are in the long-run rate alone.",
    "The terms, the score's weight and the bend in its link were chosen on these same firms.",
    "Under 0.5% the probability is mostly a floor that follows the grade, and is above the bankruptcies observed.",
    "A file that shows no dividends makes every firm a non-payer, which grades a payer about three notches lower.",
    "Private and foreign firms, and banks after 2012, are an extrapolation. A bank's accounts cannot see a run.",
    "Insurers have no model. The what-ifs on barrier uncertainty and exchange rates are not validated.",
]
_TERMS = {
    "market": {
        "leverage": "ln(liabilities ÷ equity)",
        "volatility": "ln(volatility)",
        "earnings": "net income ÷ assets",
        "drawdown": "ln(price ÷ its year's high)",
    },
    "rating": {
        "volatility": "ln(volatility ÷ 25%)",
        "size": "ln(equity ÷ USD 20 bn)",
        "book_leverage": "(long-term debt ÷ assets − 0.3)",
        "dividend": "dividend",
    },
    "accounts": {
        "leverage": "tanh(liabilities ÷ assets)",
        "earnings": "tanh(10·net income ÷ assets)",
        "size": "ln(assets in USD bn, if above 1)",
        "cover": "tanh(3·(cash + cash flow − debt due) ÷ assets)",
        "cash": "tanh(10·cash ÷ assets)",
    },
    "bank": {
        "bank_capital": "equity ÷ assets",
        "bank_earnings": "net income ÷ assets",
        "bank_allowance": "allowance ÷ loans",
        "bank_loans": "loans ÷ assets",
    },
}


def _sum(model: str, coefficients: Iterable[float], terms: tuple[str, ...]) -> str:
    constant, *slopes = coefficients
    parts = (
        f"{'−' if slope < 0 else '+'} {abs(slope):.2f}·{_TERMS[model][term]}"
        for slope, term in zip(slopes, terms, strict=True)
    )
    return " ".join([formats.number(constant), *parts])


def _formulas() -> Table:
    fit, (constant, slope) = market.shipped(), _score_scale.shipped().link.coefficients
    rows = [
        ["Distress", _sum("market", fit.logits["with_earnings"].coefficients, market.LOGITS["with_earnings"])],
        ["Rating, in notches", _sum("rating", fit.rating.book, implied.TERMS["book"])],
        ["Score", "distress + 0.7·min(rating, 15)"],
        [
            "Log odds",
            f"{formats.number(constant)} + {slope:.2f}·(score − 7), twice as steep below 7; plus a floor of up to 0.2%",
        ],
        [
            "From accounts",
            _sum("accounts", accounts.shipped().logits["paying"].coefficients, accounts.LOGITS["paying"]),
        ],
        ["A bank", _sum("bank", banks.shipped()["whole"].coefficients, banks.LOGITS["whole"])],
    ]
    return Table("Formula, with every line given", ["Step", "Formula"], rows)


def _record(title: str, heading: str, tests: list[str], *more: str) -> Table:
    rows = shipped_record().loc[tests]
    columns = {
        heading: rows["group"],
        "Firm-months": rows["months"].map("{:,}".format),
        "Failed firms": rows["failed_firms"].map(str),
        "AUC": rows["auc"].map(lambda area: formats.number(area, 3)),
        "Predicted": rows["predicted"].map(formats.probability),
        "Observed": rows["observed"].map(lambda rate: formats.percent(rate, 2)),
        "Long-run": rows["long_run"].map(formats.probability),
        "Grade changed": rows["grade_changes"].map(lambda share: formats.percent(share, 0)),
    }
    kept = [heading, "Firm-months", "Failed firms", "Predicted", "Observed", *more]
    return Table.of(title, pd.DataFrame({name: values.array for name, values in columns.items() if name in kept}))


def _own_record(snapshot: Snapshot, date: pd.Timestamp | None) -> tuple[list[str], list[Chart], list[Table]]:
    if snapshot.row_count("prices") > QUICK_ROWS and not is_prepared(snapshot, date):
        return ["This workspace's own record is left out until its histories are scored: open Validation once."], [], []
    try:
        data = panel(snapshot, date)
        record = defaults.record(data)
    except InputError as error:
        return [f"This workspace has no record of its own. {error}"], [], []
    level, warned = findings.level(record), findings.warning(record)
    charts = [
        Chart.of(figures.predicted_against_observed(data, record), snapshot, "bands", finding=level),
        Chart.of(figures.before_each_default(data, record), snapshot, "before", finding=warned),
    ]
    said = [
        f"On this workspace: {level}",
        warned,
        findings.how_many_tested(record),
        findings.overlap(record, snapshot.is_demo),
    ]
    tables = [Table.of("This workspace, by band", figures.band_table(record))]
    return list(filter(None, said)), [chart for chart in charts if chart.figure["data"]], tables


def validators_pack(snapshot: Snapshot, date: pd.Timestamp | None) -> Pack:
    record, (said, charts, own_tables) = shipped_record(), _own_record(snapshot, date)
    tests = record.loc[["by firm", "out of time"]]
    (first, second, later), names = tests["auc"], list(tests["group"])
    return Pack(
        "The real-world probability: a report for model validators",
        snapshot.content_hash,
        headline=(
            f"On firms that it was not fitted on, the score ranks a firm about to fail above another {first:.1%} of "
            f"the time in {names[0]}, and {second:.1%} in {names[1]}. Fitted on the earlier years alone, it reaches "
            f"{later:.1%} in the later ones."
        ),
        key_numbers=[
            [label, formats.number(row["auc"], 3), f"predicted ÷ observed {row['predicted'] / row['observed']:.2f}"]
            for label, (_, row) in zip(
                [f"AUC, {names[0]}", f"AUC, {names[1]}", "AUC, out of time"], tests.iterrows(), strict=True
            )
        ],
        findings=said,
        charts=charts,
        tables=[
            Table("Purpose and data", ["Item", "Description"], [list(row) for row in _PURPOSE]),
            _formulas(),
            _record("Tests by firm, and out of time", "Years", ["by firm", "out of time"], "AUC"),
            _record("Level by band", "Probability", ["by band"]),
            _record("Level by grade", "Grade", ["by grade"], "Long-run"),
            _record("Stability", "Year", ["by year"], "AUC", "Grade changed"),
            *own_tables,
            Table("Limits", ["Limit"], [[limit] for limit in _LIMITS]),
        ],
    )
