"""The validation's small tables, as formatted text."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.validation import comparison, events
from brinkwatch.analysis.validation.comparison import Sample
from brinkwatch.analysis.validation.findings import counted, name_of, with_interval
from brinkwatch.analysis.validation.panel import PROBABILITIES, SIGNALS
from brinkwatch.components import cards, formats
from brinkwatch.models.validation.ranking import Estimate
from brinkwatch.models.validation.regressions import Regression


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else formats.number(value, 3)


def _table(rows: list[Any], *headings: str, words: int = 1) -> Any:
    """The first `words` columns are text, and the rest numbers."""
    return cards.table(pd.DataFrame(rows, columns=list(headings)), headings[words:])


def scoreboard(found: Sample) -> Any:
    rows = []
    for name in sorted(found.signals, key=lambda name: -comparison.area(found, name).value):
        area = comparison.area(found, name)
        ratio = Estimate(2 * area.value - 1, 2 * area.lower - 1, 2 * area.upper - 1, area.p_value)
        rows.append((SIGNALS[name], comparison.verdict(found, name), with_interval(area), with_interval(ratio)))
    return _table(rows, "Signal", "On this data", "AUC (95% interval)", "Accuracy ratio", words=2)


def leads(studies: Mapping[str, events.EventStudy]) -> Any:
    def months(count: int | None) -> str:
        return counted(count, "month") if count else "none"

    rows = [
        (
            SIGNALS[name],
            *map(months, (study.earliest_month, study.earliest_month_at_10, study.sharpest_month)),
            f"{study.trend.positive} of {study.trend.count}",
            formats.number(study.trend.cumulative, 3),
        )
        for name, study in studies.items()
    ]
    return _table(rows, "Signal", "Lead at 5%", "Lead at 10%", "Surest move", "Rising pairs", "Cox–Stuart")


def event_months(study: events.EventStudy, signal: str) -> Any:
    level = formats.probability if signal in PROBABILITIES else formats.number
    change = formats.probability_change if signal in PROBABILITIES else formats.number
    rows = [
        (
            formats.number(month, 0),
            *(level(row["raw"]), change(row["adjusted"]), formats.percent(row["share_positive"], 0)),
            *(p_value(row["p_value"]), f"{row['count']:,.0f}"),
        )
        for month, row in zip(study.months.index, study.months.to_dict("records"), strict=True)
    ]
    return _table(rows, "Month", "Raw median", "Less its rating's", "Positive", "Sign test p", "Events tested")


def terciles(found: events.Terciles) -> Any:
    def thirds(shares: pd.Series) -> str:
        return " / ".join(formats.percent(share, 0) for share in shares.droplevel(0).reindex(range(3)))

    rows = [
        (str(grade), f"{part['count'].sum():,}", thirds(part["downgraded"]), thirds(part["upgraded"]))
        for grade, part in found.table.groupby(level=0)
    ]
    rows.append(("Gap between outer thirds", "", with_interval(found.downgrades), with_interval(found.upgrades)))
    return _table(rows, "Grade", "Firm-quarters", "Downgraded: safest / middle / riskiest", "Upgraded")


def pair_tests(found: Sample, first: str, second: str) -> Any:
    difference = comparison.area_difference(found, first, second)
    rows = [(f"AUC of {name_of(first)} less {name_of(second)}", with_interval(difference), p_value(difference.p_value))]
    for inner, outer in ((first, second), (second, first)):
        added = comparison.intra_cohort(found, outer, inner).mean_percentile
        words = f"Events' mean percentile by {name_of(inner)}, within cohorts of {name_of(outer)}"
        rows.append((words, with_interval(added), p_value(added.p_value)))
    samples = {
        f"{SIGNALS[name]}: before events against quiet months": comparison.separation(found, name)
        for name in (first, second)
    }
    if {first, second} <= set(PROBABILITIES):
        samples[f"Level of {name_of(first)} against {name_of(second)}"] = comparison.level_difference(
            found, first, second
        )
    for words, test in samples.items():
        if test is None:
            rows.append((words, "too few firms", formats.MISSING))
            continue
        rows.append((f"{words}, t test", f"t = {formats.number(test.t)}", p_value(test.t_p_value)))
        rows.append((f"{words}, Mann–Whitney", f"U = {test.u:,.0f}", p_value(test.u_p_value)))
    return _table(rows, "Test", "Result", "p")


def regression(found: Regression | None, fit_name: str) -> Any:
    if found is None:
        return cards.notice("No fit: the terms cannot be told apart, or they separate the events perfectly.", "info")
    rows = [
        (
            "Constant" if term == "constant" else term,
            *(formats.number(row[name], 3) for name in ("coefficient", "standard_error")),
            *(p_value(row["p_value"]), formats.number(row["variance_inflation"], 1)),
        )
        for term, row in found.terms.iterrows()
    ]
    rows.append((fit_name, formats.number(found.r_squared, 3), "", "", ""))
    return _table(rows, "Term", "Coefficient", "Error", "p", "Variance inflation")


def best_cutoffs(games: Mapping[str, pd.DataFrame]) -> Any:
    rows = []
    for name, game in games.items():
        best = game.iloc[int(np.argmax(game["profit"]))]
        profits = (formats.percent(value, 2) for value in (best["profit"], game["profit"].iloc[-1]))
        rows.append(
            (SIGNALS[name], formats.probability(best["cutoff"]), formats.percent(best["approved"], 0), *profits)
        )
    return _table(rows, "Model", "Best cut-off", "Approved", "Profit there", "Profit if all approved")


def grades(table: pd.DataFrame) -> Any:
    rows = [
        (grade, f"{row['firms']:,}", *(formats.probability(row[name]) for name in ("historical", "fitted", "usual")))
        for grade, row in table.to_dict("index").items()
    ]
    return _table(rows, "Grade", "Firms", "Historical", "I², fitted", "I², usual")


def widest_gaps(rows: pd.DataFrame) -> Any:
    """For rows of `needs_attention`."""
    listed = [
        (
            *(row["name"], row["rating"], row["implied_rating"], formats.number(row["rating_gap"], 1, signed=True)),
            *(formats.probability(row["implied_pd"]), formats.probability(row["i2_pd"])),
        )
        for _, row in rows[rows["is_live"]].dropna(subset="rating_gap").nlargest(10, "rating_gap").iterrows()
    ]
    headings = "Gap (notches)", "Real-world default, 1 year", "Risk-neutral I², 1 year"
    return _table(listed, "Firm", "Agency", "Implied", *headings, words=3)
