"""Charts of how well the signals foretold events."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis import register
from brinkwatch.analysis.validation import comparison
from brinkwatch.analysis.validation.comparison import Sample
from brinkwatch.analysis.validation.events import EventStudy, Selection, Terciles
from brinkwatch.analysis.validation.findings import name_of
from brinkwatch.analysis.validation.panel import MODELS, OUTCOMES, PROBABILITIES, SIGNALS, Panel
from brinkwatch.components import formats, theme
from brinkwatch.components.theme import MODEL_LINES, Trace, axis, chart, line, probability_axis
from brinkwatch.models.validation.cohorts import IntraCohort
from brinkwatch.models.validation.ranking import roc

STYLES = {
    **{model.column: MODEL_LINES[model.key] for model in register.MODELS.values()},
    **{signal.key: {"color": signal.colour, "dash": signal.dash} for signal in register.SIGNALS.values()},
}
GUIDE = {"color": theme.GREY, "dash": "dot", "width": 1}
_PALE = "#a9d0ea"


def caption(data: Panel, *details: str) -> str:
    parts = [f"Data up to {formats.day(data.as_of)}", *details]
    if data.snapshot.is_demo:
        parts.append("simulated data")
    return " · ".join(parts)


def _sample_caption(found: Sample, *details: str) -> str:
    size = f"{len(found.rows):,} months of {found.rows['firm'].nunique():,} firms"
    return caption(found.panel, OUTCOMES[found.outcome].words, size, *details)


def signal_line(x: Any, y: Any, signal: str, **options: Any) -> Trace:
    return line(x, y, SIGNALS[signal], line=STYLES[signal], width=2.2, **options)


def _bars(labels: Sequence[Any], values: Any, name: str, colour: str) -> Trace:
    marker = {"color": colour, "line": {"color": theme.INK, "width": 0.5}}
    return {"type": "bar", "x": list(labels), "y": np.asarray(values, dtype=float), "name": name, "marker": marker}


def _level(value: float, across: bool = True) -> dict[str, Any]:
    fixed, free = ("y", "x") if across else ("x", "y")
    ends = {f"{fixed}0": value, f"{fixed}1": value, f"{free}0": 0, f"{free}1": 1, f"{free}ref": "paper"}
    return {"type": "line", "line": GUIDE, **ends}


def _whiskers(value: Any, lower: Any, upper: Any, colour: str) -> dict[str, Any]:
    return {"array": np.asarray(upper - value), "arrayminus": np.asarray(value - lower), "color": colour, "width": 0}


def scoreboard(found: Sample) -> go.Figure:
    areas = pd.DataFrame({name: vars(comparison.area(found, name)) for name in found.signals}).T.sort_values("value")
    traces, judged = [], "warning_score" if found.outcome == "downgrade" else register.leader().column
    for name, colour, rows in (
        ("Other signals", theme.GREY, areas[areas.index != judged]),
        (SIGNALS[judged], theme.VERMILION, areas[areas.index == judged]),
    ):
        points = {"x": rows["value"].to_numpy(), "y": [SIGNALS[signal] for signal in rows.index], "name": name}
        whiskers = _whiskers(rows["value"], rows["lower"], rows["upper"], colour)
        traces.append(
            {"type": "scatter", "mode": "markers", "marker": {"color": colour, "size": 9}, "error_x": whiskers} | points
        )
    return chart(
        traces,
        "How well each signal ranks the firms",
        _sample_caption(found, "95% intervals from resampling firms"),
        xaxis=axis("AUC (0.5 is chance)", hoverformat=".3f"),
        yaxis={"type": "category", "categoryorder": "array", "categoryarray": [SIGNALS[name] for name in areas.index]},
        shapes=[_level(0.5, across=False)],
        showlegend=False,
    )


def roc_curves(found: Sample, signals: Sequence[str]) -> go.Figure:
    found, share = found.having(*signals), {"tickformat": ".0%", "range": [0, 1.01]}
    return chart(
        [
            *(signal_line(*roc(found[name], found.happened), name) for name in signals),
            line([0, 1], [0, 1], "Chance", line=GUIDE),
        ],
        "ROC curves",
        _sample_caption(found),
        xaxis=axis("False alarms (share of quiet months)", **share),
        yaxis=axis("Events caught", **share),
    )


def intra_cohort(found: Sample, results: Mapping[tuple[str, str], IntraCohort]) -> go.Figure:
    """`results` are by the signal that forms the cohorts, and the one that sorts within them."""
    fifths = ["Safest", "2nd", "3rd", "4th", "Riskiest"]
    return chart(
        [
            _bars(fifths, result.shares, f"{SIGNALS[second]}, within cohorts of {name_of(first)}", colour)
            for ((first, second), result), colour in zip(results.items(), (theme.BLUE, _PALE), strict=False)
        ],
        "What each signal adds to the other",
        _sample_caption(found, "flat at 20% if it adds nothing"),
        xaxis=axis("Fifth within the cohort", type="category"),
        yaxis=axis("Share of events", tickformat=".0%"),
        shapes=[_level(0.2)],
    )


def calibration(found: Sample, signal: str, table: pd.DataFrame) -> go.Figure:
    is_warning = signal == "warning_score"
    predicted = table["predicted"].clip(lower=0 if is_warning else theme.SMALLEST_PROBABILITY)
    top = max(predicted.max(), table["upper"].max()) * 1.05
    equal = np.linspace(0, top, 2) if is_warning else np.geomspace(theme.SMALLEST_PROBABILITY, top, 80)
    whiskers = _whiskers(table["observed"], table["lower"], table["upper"], STYLES[signal]["color"])
    title = "Predicted" if is_warning or signal == "real_world_pd" else "Predicted (risk-neutral default)"
    return chart(
        [
            signal_line(predicted, table["observed"], signal, mode="lines+markers", error_y=whiskers),
            line(equal, equal, "Observed equals predicted", line=GUIDE),
        ],
        f"{SIGNALS[signal]}: predicted against observed",
        _sample_caption(
            found, "by tenth, with 95% intervals", *([] if is_warning else ["under 0.0001% is drawn at it"])
        ),
        xaxis=axis(title, tickformat=".0%") if is_warning else probability_axis(title, predicted),
        yaxis=axis("Observed", tickformat=".0%", hoverformat=".2%", rangemode="tozero"),
    )


def event_levels(data: Panel, study: EventStudy, signal: str, selection: Selection) -> go.Figure:
    months, notes = study.months[["raw", "baseline"]], []
    unit, title = axis("Median notch (AAA is 0)"), "Median probability"
    if signal in MODELS:
        title += ", real-world" if signal == "real_world_pd" else ", risk-neutral"
    if signal in PROBABILITIES and months["raw"].max() < theme.SMALLEST_PROBABILITY:
        words = "The median is under 0.0001% in every month, so only the sign test has anything to show."
        return theme.message_chart(words, f"{SIGNALS[signal]} around {selection.kind}s")
    if signal in PROBABILITIES and months["raw"].max() >= 0.01:
        unit = axis(title, tickformat=".1~%", hoverformat=".4%", rangemode="tozero")
    elif signal in PROBABILITIES:
        if (months < theme.SMALLEST_PROBABILITY).any(axis=None):
            notes = ["under 0.0001% is drawn at it"]
        months = months.clip(lower=theme.SMALLEST_PROBABILITY)
        unit = probability_axis(title, months)
    return chart(
        [
            line(months.index, months["raw"], "These firms", line=STYLES[signal] | {"dash": "solid"}, width=2.4),
            line(months.index, months["baseline"], "Median of the same rating", "rating", line={"dash": "dash"}),
        ],
        f"{SIGNALS[signal]} around {selection.kind}s",
        caption(data, str(selection), f"{study.events:,} events", *notes),
        xaxis=axis("Months from the event"),
        yaxis=unit,
        shapes=[_level(0, across=False)],
        hovermode="x unified",
    )


def event_signs(data: Panel, study: EventStudy, signal: str, selection: Selection) -> go.Figure:
    months, is_significant = study.months, study.months["p_value"] < 0.05
    return chart(
        [
            _bars(months.index[chosen].tolist(), months["share_positive"][chosen], name, colour)
            for name, colour, chosen in (
                ("Significant at 5%", theme.BLUE, is_significant),
                ("Not significant", _PALE, ~is_significant),
            )
        ],
        "Share above the median of their rating",
        caption(data, SIGNALS[signal], str(selection), "one-sided sign test"),
        xaxis=axis("Months from the event"),
        yaxis=axis("Share of firms", tickformat=".0%", range=[0, 1]),
        shapes=[_level(0.5)],
        barmode="overlay",
    )


def terciles(data: Panel, found: Terciles, signal: str, quarters: int) -> go.Figure:
    shares, thirds = found.table.loc["All"].reindex(range(3)), ["Safest third", "Middle third", "Riskiest third"]
    return chart(
        [
            _bars(thirds, shares["downgraded"], "Downgraded or defaulted", theme.VERMILION),
            _bars(thirds, shares["upgraded"], "Upgraded", _PALE),
        ],
        f"Rating changes within {quarters} quarters, by {name_of(signal)}",
        caption(data, "thirds within each rating, at each quarter's end"),
        xaxis={"type": "category"},
        yaxis=axis("Share of firms", tickformat=".0%"),
    )


def lending(data: Panel, games: Mapping[str, pd.DataFrame], loans: comparison.Loans) -> go.Figure:
    across, title = (
        ("approved", "Share of loans approved") if loans.by_share else ("cutoff", "Highest probability approved")
    )
    terms = f"{loans.lender} pricing", f"recovery {loans.recovery:.0%}", f"loss on a downgrade {loans.markdown:.0%}"
    return chart(
        [signal_line(game[across], game["profit"], name, mode="lines+markers") for name, game in games.items()],
        "A lender's profit at each cut-off",
        caption(data, "one-year loans", *terms),
        xaxis=axis(title, tickformat=".0%"),
        yaxis=axis("Profit on the amount applied for", tickformat=".1%", hoverformat=".3%"),
    )
