"""A decision's charts."""

from collections.abc import Callable
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from brinkwatch.analysis.decision import BASE, COVENANTS, DOWNSIDE, Decision
from brinkwatch.analysis.decision._covenants import tested
from brinkwatch.analysis.decision._price import PARTS
from brinkwatch.analysis.decision._projections import Limit, Lines
from brinkwatch.components import theme
from brinkwatch.components.decision._tables import unit_of, year_names
from brinkwatch.components.decision._words import caption, in_a_sentence
from brinkwatch.components.text.book import in_one_unit
from brinkwatch.components.theme import Trace, axis, chart, line, message_chart

# A year with almost no earnings would flatten every other.
_HIGHEST_MULTIPLE = 15


def _by_case(decision: Decision, unmoved: Decision | None, values: Callable[[Lines], np.ndarray]) -> list[Trace]:
    """With `unmoved`, the cases as they were before the what-if lie faintly behind."""
    others, years, traces = cycle((theme.GREEN, theme.PURPLE, theme.SKY)), year_names(decision), []
    for name, lines in decision.lines.items():
        colour = {BASE: theme.BLUE, DOWNSIDE: theme.ORANGE}.get(name) or next(others)
        if unmoved:
            before = values(unmoved.lines[name])[: decision.years]
            traces.append(line(years, before, f"{name}, as stored", width=1, line={"color": colour, "dash": "dot"}))
        style = {"color": colour, "dash": "dash" if name == DOWNSIDE else "solid"}
        traces.append(line(years, values(lines)[: decision.years], name, width=2.2, line=style, mode="lines+markers"))
    return traces


def _round_range(traces: list[Trace]) -> list[float]:
    """From 0 or below, and in round steps, so that the axis mostly holds still while a slider is dragged."""
    values = np.concatenate([[0.0], *(trace["y"] for trace in traces)])
    low, high = 1.04 * np.nanmin(values), 1.04 * np.nanmax(values)
    step = 2.0 ** np.floor(np.log2((high - low) / 2 or 1))
    return [float(step * np.floor(low / step)), float(step * np.ceil(high / step)) or float(step / 4)]


def _yearly(
    decision: Decision, traces: list[Trace], title: str, unit: str, window: list[float] | None = None
) -> go.Figure:
    return chart(
        traces,
        f"{decision.label}: {title}",
        caption(decision),
        xaxis={"type": "category"},
        yaxis=axis(unit, hoverformat=",.2f", range=window or _round_range(traces), zerolinewidth=2),
        showlegend=True,
    )


def cash(decision: Decision, unmoved: Decision | None = None) -> go.Figure:
    scale, unit = unit_of(decision)
    traces = _by_case(decision, unmoved, lambda lines: (lines["cash"] - lines["cash_shortfall"]) / scale)
    return _yearly(decision, traces, "cash at each year's end", f"{unit}; below 0, a shortfall".lstrip("; "))


def ratio(decision: Decision, key: str, limit: Limit | None = None, unmoved: Decision | None = None) -> go.Figure:
    covenant = COVENANTS[key]
    scale, unit = (1.0, "Times") if covenant.bottom else unit_of(decision)
    traces = _by_case(decision, unmoved, lambda lines: tested(key, 1.0, lines)[0] / scale)
    if not any(np.isfinite(trace["y"]).any() for trace in traces):
        return message_chart(f"{covenant.label} has no value in any projected year.")
    if limit := limit or next((each for each in decision.limits if each.ratio == key), None):
        name, style = f"Covenant, at {'most' if covenant.is_ceiling else 'least'}", {"color": theme.INK, "shape": "hvh"}
        traces.append(line(year_names(decision), limit.levels[: decision.years] / scale, name, width=1.2, line=style))
    values = np.concatenate([trace["y"] for trace in traces])
    is_extreme = bool(covenant.bottom) and np.nanmax(values) > _HIGHEST_MULTIPLE > 2 * np.nanmedian(values)
    window = [max(min(np.nanmin(values), 0), -_HIGHEST_MULTIPLE), _HIGHEST_MULTIPLE] if is_extreme else None
    return _yearly(decision, traces, in_a_sentence(covenant.label), unit, window)


def tightest_covenant(decision: Decision, unmoved: Decision | None = None) -> go.Figure:
    """The one with the least headroom in the downside. With no covenant, net debt ÷ EBITDA."""

    def room(limit: Limit) -> float:
        _, headroom, broken = tested(limit.ratio, limit.levels, decision.lines[DOWNSIDE])
        return np.where(np.isnan(headroom), np.where(broken == 1, -np.inf, 1), headroom)[: decision.years].min()

    limit = min(decision.limits, key=room, default=None)
    return ratio(decision, limit.ratio if limit else "net_debt_to_ebitda", limit, unmoved)


def recovery(decision: Decision) -> go.Figure:
    distress, loans = decision.distress, decision.loans
    if not loans["ead"].sum():
        return message_chart("There is no loan to recover.")
    owed = distress.claims["amount"].cumsum()
    values = np.union1d(np.linspace(0, 1.05 * max(owed.max(), distress.value), 41), owed)
    scale, unit = in_one_unit(owed, decision.currency)
    book = 100 * (1 - np.average(loans["lgd"], weights=loans["ead"]))
    estimate = [distress.value / scale], [100 * float(distress.our_recovery(distress.value))]
    traces = [
        line(values / scale, 100 * distress.our_recovery(values), "By the waterfall", line={"color": theme.BLUE}),
        line(values[[0, -1]] / scale, [book, book], "By the book's LGD", line={"color": theme.GREY, "dash": "dash"}),
        line(*estimate, "Estimated value", mode="markers", marker={"color": theme.ORANGE, "size": 11}),
    ]
    return chart(
        traces,
        f"{decision.label}: what we would get back",
        caption(decision, f"{decision.record.multiple:g} times EBITDA at default, or its break-up value"),
        xaxis=axis(f"Value in distress, after costs ({unit or 'units'})", hoverformat=",.1f"),
        yaxis=axis("Recovery on our loans (%)", range=[0, 104], hoverformat=".0f"),
        showlegend=True,
    )


def price(decision: Decision) -> go.Figure:
    rates, market = decision.price, decision.market
    if np.isnan(rates["needed"]):
        return message_chart("Nothing is drawn, so there is no margin to draw.")
    ours, theirs = "We need", "We are offered"
    bars = [(label, ours, rates[part]) for part, label in PARTS.items()]
    bars += [("Margin", theirs, rates["offered"]), ("Fees", theirs, rates["fees"])]
    bars += [("Fair spread", "The market, fair", market["fair"]), ("CDS", "The market, quoted", market["quoted"])]
    colours = (theme.GREY, theme.SKY, theme.VERMILION, theme.ORANGE, theme.BLUE, theme.GREEN, theme.PURPLE, theme.INK)
    traces = [
        {"type": "bar", "x": [group], "y": [1e4 * float(rate)], "name": name, "marker": {"color": colour}}
        for (name, group, rate), colour in zip(bars, colours, strict=True)
        if abs(rate) > 0
    ]
    return chart(
        traces,
        f"{decision.label}: the price of the loan",
        caption(decision, f"grade {decision.grading[0]}", f"LGD {decision.lgd:.0%}"),
        xaxis={"type": "category"},
        yaxis=axis("bp a year, on what is drawn", hoverformat=",.0f"),
        barmode="relative",
        showlegend=True,
    )
