"""Charts of scenarios and provisions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.book._under_scenario import YEARS, UnderScenario
from brinkwatch.analysis.book.expected_loss import Book
from brinkwatch.analysis.book.provisions import BASES, Movement, Provisions
from brinkwatch.analysis.scenarios import Scenario
from brinkwatch.components import formats, theme
from brinkwatch.components.figures.book import _ranking
from brinkwatch.components.text import _provisions as provisions_text
from brinkwatch.components.text.book import caption, in_one_unit
from brinkwatch.components.theme import axis, chart, line

_COLOURS = (theme.BLUE, theme.VERMILION, theme.ORANGE, theme.GREEN, theme.PURPLE, theme.SKY, theme.GREY)
_DASHES = ("solid", "dash", "dot")
_AS_IT_IS = provisions_text.AS_IT_IS


def _columns(book: Book, amounts: pd.DataFrame, title: str, unit: str, *details: str) -> go.Figure:
    """Bars for each row. The first column is the book as it is."""
    scale, money = in_one_unit(amounts.max(), book.currency)
    colours = [theme.INK, *(_COLOURS * len(amounts.columns) if len(amounts.columns) > 2 else [theme.VERMILION])]
    traces = [
        {"type": "bar", "name": formats.chart_text(str(name)), "y": values.to_numpy() / scale}
        | {"x": [formats.chart_text(label) for label in amounts.index], "marker": {"color": colour}}
        for (name, values), colour in zip(amounts.items(), colours, strict=False)
    ]
    yaxis = axis(f"{unit} ({money})" if money else unit, hoverformat=",.3r")
    return chart(traces, title, caption(book, *details), xaxis={"type": "category"}, yaxis=yaxis, barmode="group")


def losses_by_year(results: Mapping[str, UnderScenario], *details: str) -> go.Figure:
    first = max(results.values(), key=lambda result: len(result.by_year))
    columns = [first.by_year["usual_loss"], *(result.by_year["loss"] for result in results.values())]
    losses = pd.concat(columns, axis=1, keys=[_AS_IT_IS, *results]).dropna().rename(index="Year {}".format)
    return _columns(first.book, losses, "Expected losses by year", "Loss", "performing firms", *details)


def grades(result: UnderScenario, name: str) -> go.Figure:
    exposure = result.by_grade.set_axis([_AS_IT_IS, "Under the scenario"], axis=1)
    return _columns(result.book, exposure, "Exposure by grade, before and after", "Exposure", name)


def names(result: UnderScenario, name: str) -> go.Figure:
    top = result.firms.loc[result.firms["added"].abs().nlargest(10).index]
    columns = {
        _AS_IT_IS: (top["usual_loss_3y"], theme.INK),
        "Under the scenario": (top["scenario_loss_3y"], theme.VERMILION),
    }
    return _ranking(result.book, columns, top["name"], "Where it hurts most", f"Loss in {YEARS} years", name)


def _bridge(book: Book, steps: pd.Series, ends: Mapping[str, float], title: str, unit: str, detail: str) -> go.Figure:
    """From the first of `ends`, by `steps`, to the second."""
    (first, start), (last, end) = ends.items()
    steps = steps[steps.abs() > 1e-9 * max(start, end)]
    amounts = pd.Series([start, *steps, end], [first, *steps.index, last])
    scale, money = in_one_unit(amounts, book.currency)
    bases = np.array([0, *(start + steps.cumsum() - steps), 0])
    colours = [theme.INK, *(theme.VERMILION if step > 0 else theme.BLUE for step in steps), theme.INK]
    signs = [False, *(steps.abs() >= 0.005 * scale), False]
    trace = {
        "type": "bar",
        "orientation": "h",
        "name": unit,
        "y": list(amounts.index),
        "x": amounts.to_numpy() / scale,
        "base": bases / scale,
        "text": [formats.number(amount / scale, 2, signed) for amount, signed in zip(amounts, signs, strict=True)],
        "textposition": "auto",
        "cliponaxis": False,
        "hovertemplate": "%{y}: %{text}<extra></extra>",
        "marker": {"color": colours},
    }
    xaxis, yaxis = axis(f"{unit} ({money})" if money else unit), {"type": "category", "autorange": "reversed"}
    return chart([trace], title, caption(book, detail), xaxis=xaxis, yaxis=yaxis, margin={"r": 40})


def channels(result: UnderScenario, name: str) -> go.Figure:
    ends = {_AS_IT_IS: result.usual_loss, "Under the scenario": result.loss}
    return _bridge(result.book, result.by_channel, ends, "What adds the loss", f"Loss in {YEARS} years", name)


def paths(scenario: Scenario, name: str) -> go.Figure:
    title = "The scenario, quarter by quarter"
    if not scenario.paths:
        return theme.message_chart("It has no paths yet. Add a row below.", title)
    traces, units = [], {path.unit for path in scenario.paths}
    for at, path in enumerate(scenario.paths):
        style = {"color": _COLOURS[at % len(_COLOURS)], "dash": _DASHES[path.unit != "%"]}
        values, side = 100 * np.append(0, path.values), "y2" if path.unit != "%" and len(units) > 1 else "y"
        traces.append(line(np.arange(len(values)), values, f"{path.label} ({path.unit})", line=style, yaxis=side))

    def centred(unit: str) -> dict[str, object]:
        reach = 110 * max(abs(value) for path in scenario.paths if path.unit == unit for value in path.values) or 1
        return axis(f"Change ({unit})", range=[-reach, reach], hoverformat=".1f")

    axes = {"yaxis": centred(min(units))}
    if len(units) > 1:
        axes["yaxis2"] = centred("points") | {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
    return chart(traces, title, f"{name} · changes since the start", xaxis=axis("Quarter", dtick=2), **axes)


def provision_by_scenario(provisions: Provisions) -> go.Figure:
    weights = zip(provisions_text.scenario_names(provisions), provisions.policy.weights.values(), strict=True)
    labels = pd.Index([*(f"{name[:24]} ({weight:.0%})" for name, weight in weights), "Weighted"])
    totals = pd.Series([*provisions.by_scenario, provisions.total - provisions.counted["overlay"].sum()])
    columns = {"Provision": (totals, [theme.SKY] * len(provisions.by_scenario) + [theme.INK])}
    details = BASES[provisions.basis], "before overlays", "weights in brackets"
    return _ranking(provisions.book, columns, labels, "The provision under each scenario", "Provision", *details)


def provision_movement(provisions: Provisions, moved: Movement | None) -> go.Figure:
    title = "Why the provision moved"
    if moved is None:
        return theme.message_chart("Close a quarter, and each later date's change is explained here.", title)
    if moved.causes.empty:
        return theme.message_chart(provisions_text.change(provisions, moved), title)
    ends = {formats.day(moved.since.date): moved.opening, formats.day(provisions.book.as_of): provisions.total}
    return _bridge(provisions.book, moved.causes, ends, title, "Provision", BASES[provisions.basis])
