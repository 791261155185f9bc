"""Charts of a book of positions."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from brinkwatch.analysis.book.expected_loss import Book
from brinkwatch.analysis.book.tail_loss import LAWS, LossDistribution
from brinkwatch.components import formats, theme
from brinkwatch.components.text.book import caption, in_one_unit
from brinkwatch.components.theme import Trace, axis, chart, line, probability_axis

_MOST_TILES, _MOST_BARS = 250, 12
# Each band's upper end, label and colour. They darken in order, so that they read in black and white too.
_BANDS = (
    (0.001, "under 0.1%", "#e8f1f8"),
    (0.005, "0.1–0.5%", "#b9d8ec"),
    (0.02, "0.5–2%", "#f6c565"),
    (0.1, "2–10%", "#dd7a2c"),
    (np.inf, "over 10%", "#8f2c00"),
)
_UNKNOWN = "#9aa5b0"
_LAW_LINES = {
    "normal": {"color": theme.BLUE},
    "heavy": {"color": theme.VERMILION, "dash": "dash"},
    "analytic": {"color": theme.GREY, "dash": "dot"},
    "migration": {"color": theme.GREEN, "dash": "dashdot"},
}


def _colours(probabilities: pd.Series) -> list[str]:
    return [next((colour for top, _, colour in _BANDS if value < top), _UNKNOWN) for value in probabilities]


def _tiles(book: Book) -> pd.DataFrame:
    """The largest firms, and the rest of each sector as one."""
    firms = book.by_firm[book.by_firm["exposure"] > 0].sort_values("exposure", ascending=False)
    rest = firms.iloc[_MOST_TILES:]
    groups = rest.groupby(["sector", rest["expected_loss_1y"].isna().rename("is_unscored")])
    pooled = (
        groups[["exposure", "at_risk", "expected_loss_1y"]].sum(min_count=1).assign(count=groups.size()).reset_index()
    )
    pooled = pooled.assign(
        name=pooled["count"].map("{:,} more firms".format),
        real_world_pd_1y=pooled["expected_loss_1y"] / pooled["at_risk"],
        in_default=False,
    )
    return pd.concat([firms.head(_MOST_TILES), pooled], ignore_index=True)


def _wrapped(name: str) -> str:
    return "<br>".join(formats.chart_text(part) for part in textwrap.wrap(name, 12, break_long_words=False))


def exposure_map(book: Book) -> go.Figure:
    title, tiles = "Exposure by sector and firm, coloured by risk", _tiles(book)
    if tiles.empty:
        return theme.message_chart("The book has no exposure to draw.", title)
    sectors = list(dict.fromkeys(tiles["sector"]))
    risks = tiles["real_world_pd_1y"].map(formats.probability).replace(formats.MISSING, "not scored")
    risks = risks.mask(tiles["in_default"].astype(bool), "in default")
    amounts = tiles["exposure"].map(lambda amount: formats.money(amount, book.currency))
    details = amounts.map(formats.chart_text) + "<br>" + risks.map(formats.chart_text)
    trace = {
        "type": "treemap",
        "name": f"Exposure {book.currency}".strip(),
        "ids": [f"sector {number}" for number in range(len(sectors))] + [f"firm {number}" for number in tiles.index],
        "parents": [""] * len(sectors) + [f"sector {sectors.index(sector)}" for sector in tiles["sector"]],
        "labels": [*map(formats.chart_text, sectors), *map(_wrapped, tiles["name"])],
        "values": [0.0] * len(sectors) + list(tiles["exposure"]),
        "text": [""] * len(sectors) + list(details),
        "hovertemplate": "%{label}<br>%{text}<extra></extra>",
        "marker": {"colors": ["#f4f6f8"] * len(sectors) + _colours(tiles["real_world_pd_1y"])},
        "pathbar": {"visible": False},
        "tiling": {"pad": 2},
    }
    key = [(label, colour) for _, label, colour in _BANDS]
    key += [("not scored", _UNKNOWN)] if tiles["real_world_pd_1y"].isna().any() else []
    legend = "   ".join(f'<span style="color:{colour}">██</span> {label}' for label, colour in key)
    place = {"x": 0, "y": 0, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "top", "showarrow": False}
    return chart(
        [trace],
        title,
        caption(book, "area is exposure; colour is the probability of default within a year"),
        annotations=[{"text": legend, "font": {"size": 11}, **place}],
        uniformtext={"minsize": 10, "mode": "hide"},
        margin={"l": 0, "r": 0, "t": 4, "b": 24},
    )


def _ranking(
    book: Book,
    columns: dict[str, tuple[pd.Series, Any]],
    names: pd.Index | pd.Series,
    title: str,
    unit: str,
    *details: str,
) -> go.Figure:
    """Bars across, with each series' amounts and colour under its name."""
    if not len(names):
        return theme.message_chart("There is nothing to rank.", title)
    scale, money = in_one_unit(pd.concat([values for values, _ in columns.values()]), book.currency)
    labels = pd.Series([name if len(name) <= 32 else f"{name[:31]}…" for name in names])
    # Plotly would add up the bars of two firms that share a name.
    labels += (labels.groupby(labels).cumcount() + 1).map(lambda nth: f" ({nth})" if nth > 1 else "")
    traces: list[Trace] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": list(labels.map(formats.chart_text)),
            "x": values.to_numpy(float) / scale,
            "marker": {"color": colour},
        }
        for name, (values, colour) in columns.items()
    ]
    return chart(
        traces,
        title,
        caption(book, *details),
        xaxis=axis(f"{unit} ({money})" if money else unit, hoverformat=",.3r"),
        yaxis={"type": "category", "autorange": "reversed"},
        showlegend=len(traces) > 1,
        barmode="group",
    )


def contributors(book: Book) -> go.Figure:
    top = book.by_firm.dropna(subset="expected_loss_1y").head(_MOST_BARS)
    columns = {
        "Within a year": (top["expected_loss_1y"], theme.INK),
        "To maturity": (top["expected_loss_lifetime"], theme.SKY),
    }
    return _ranking(book, columns, top["name"], "The largest expected losses", "Expected loss")


def movers(book: Book, change: pd.DataFrame, since: pd.Timestamp) -> go.Figure:
    top = change[change["change"] != 0].head(_MOST_BARS).sort_values("change", ascending=False)
    columns = {"Change": (top["change"], theme.BLUE)}
    details = f"since {formats.day(since)}", "on today's positions"
    return _ranking(book, columns, top["name"], "What moved the expected loss", "Change in expected loss", *details)


def concentration(book: Book, by: str) -> go.Figure:
    table = book.concentration(by).head(_MOST_BARS)
    names = [f"{str(name)[:24]} ({formats.percent(share, 0)})" for name, share in table["share"].items()]
    return _ranking(
        book, {"Exposure": (table["exposure"], theme.BLUE)}, pd.Index(names), f"Exposure by {by}", "Exposure"
    )


def loss_tail(book: Book, found: LossDistribution) -> go.Figure:
    scale, money = in_one_unit(found.exceedance.max(), book.currency)
    chances = found.exceedance.index.to_numpy()
    traces = [
        line(found.exceedance[law] / scale, chances, name, line=_LAW_LINES[law], width=2.2)
        for law, name in LAWS.items()
    ]
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1 - found.level, "y1": 1 - found.level}
    return chart(
        traces,
        "How likely each loss is to be exceeded in a year",
        caption(
            book,
            "performing firms",
            "defaults, and for CreditMetrics changes of grade too",
            "Basel's correlations",
            f"heavy tails with {found.freedom:g} degrees of freedom",
        ),
        xaxis=axis(f"Loss ({money})" if money else "Loss", rangemode="tozero", hoverformat=",.3r"),
        yaxis=probability_axis("Chance of a larger loss", chances),
        shapes=[level | {"line": {"color": theme.GREY, "width": 1}}],
    )


def tail_contributors(book: Book, found: LossDistribution) -> go.Figure:
    top = found.contributions.head(_MOST_BARS)
    columns = {LAWS[law]: (top[law], _LAW_LINES[law]["color"]) for law in ("normal", "heavy", "migration")}
    level = f"{100 * found.level:g}% expected shortfall"
    return _ranking(book, columns, top["name"], "Who makes up the worst years", "Contribution", level)


def stress(book: Book, rows: pd.DataFrame, name: str) -> go.Figure:
    top = rows.loc[(rows["stressed_loss"] - rows["expected_loss_1y"]).abs().nlargest(_MOST_BARS).index]
    columns = {"As it is": (top["expected_loss_1y"], theme.INK), "Stressed": (top["stressed_loss"], theme.VERMILION)}
    return _ranking(book, columns, top["name"], "Where the stress hurts most", "Expected loss in a year", name)
