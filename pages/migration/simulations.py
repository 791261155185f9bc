"""The cycle, and the models beyond the plain chain. Both run in the background."""

from typing import Any

import dash
import pandas as pd
from dash import Input, Output, html

from brinkwatch.analysis.migration import beyond_markov
from brinkwatch.analysis.migration.recession import Recession, recession
from brinkwatch.analysis.migration.source import select
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import migration_curves, migration_grids
from brinkwatch.components.theme import message_chart
from brinkwatch.errors import InputError
from brinkwatch.models.migration.mover_stayer import MoverStayer
from brinkwatch.pages.migration import controls as c
from brinkwatch.pages.migration.controls import BOOK, SOURCE, TABS, page
from brinkwatch.pages.migration.evidence import LEVEL, stayer_test
from brinkwatch.pages.migration.source import caption, note_list
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View

dash.clientside_callback(
    "regimes => [regimes !== 'stress', regimes !== 'dated']",
    Output(f"{c.STRESS.id}-box", "hidden"),
    Output(f"{c.DATED.id}-box", "hidden"),
    Input(c.REGIMES.id, "value"),
)


@background(
    page,
    "migration-cycle",
    Output("migration-cycle-text", "children"),
    *(Output(f"migration-{name}", "figure") for name in ("cycle-chart", "quasi-default", "expansion", "contraction")),
    on=[*c.WITH_BOOK, *c.CYCLE],
    tab=(TABS, "cycle"),
)
def simulate_cycle(progress: Any, view: View) -> Any:
    migration, dated = SOURCE.migration(view), view[c.REGIMES] == "dated"
    book, years = BOOK.book(view, migration.matrix, progress), view[c.CYCLE_YEARS]
    found = recession(
        migration,
        book.weights,
        chain=view[c.CHAIN],
        stress=view[c.STRESS],
        dated=view[c.DATED] if dated else None,
        start_in_contraction={"contraction": True, "expansion": False}.get(view[c.START]),
        years=years,
        threshold=view[c.THRESHOLD],
        progress=lambda share: progress(0.9 * share, "Simulating the economy"),
    )
    last = found.defaults.iloc[-1].map(formats.probability)
    opening = {"contraction": "If a contraction starts now", "expansion": "If the next quarter is an expansion"}
    sentence = (
        f"{opening.get(view[c.START], 'Through the cycle')}, {last['mean']} of {book.name} defaults within "
        f"{formats.horizon(years)}, and {last['p95']} on one path in twenty. With no cycle it is {last['no_cycle']}."
    )
    regimes = "Regimes from dated history" if dated else f"Assumed stress ×{view[c.STRESS]:g}"
    subtitle = f"{caption(migration.matrix)} {regimes}; {c.CHAIN.options[view[c.CHAIN]]}."
    start = f"Next quarter: {c.START.options[view[c.START]].lower()}."
    return (
        [cards.finding(sentence), _cycle_figures(found), note_list(found.notes)],
        migration_curves.cycle_bands(found.defaults, f"{subtitle} {start} {book.description}"),
        migration_curves.quasi_default_density(found.quasi_default, subtitle)
        if found.quasi_default
        else message_chart(found.notes[-1], "Time to quasi-default"),
        migration_grids.probability_heatmap(found.expansion, "A quarter of expansion", subtitle),
        migration_grids.probability_heatmap(found.contraction, "A quarter of contraction", subtitle),
    )


def _cycle_figures(found: Recession) -> Any:
    length = f"{1 / found.chain.contraction_to_expansion:.1f} quarters long on average"
    figures = [cards.key_figure("Time in contraction", formats.percent(found.chain.contraction_share), length)]
    if growth := found.growth:
        note = f"± {formats.percent(growth.standard_error, 4)}; approximation {formats.percent(growth.approximate, 4)}"
        meaning = "The long-run change each quarter in the log of the surviving share, simulated."
        figures.append(cards.key_figure("Growth rate a quarter", formats.percent(growth.simulated, 4), note, meaning))
    if time := found.quasi_default:
        note = f"Likeliest {time.mode / 4:,.1f}, deviation {time.stdev / 4:,.1f}"
        meaning = "For a book that has reached the long-run mix of grades, whatever it started as."
        figures.append(cards.key_figure("Time to quasi-default", f"{time.mean / 4:,.1f} years", note, meaning))
    return cards.key_figures(*figures)


@background(
    page,
    "migration-beyond",
    Output("migration-beyond-text", "children"),
    Output("migration-models", "figure"),
    Output("migration-back-test-text", "children"),
    Output("migration-back-test", "figure"),
    on=[*c.WITH_BOOK, *c.MODELS],
    tab=(TABS, "beyond"),
)
def compare_models(progress: Any, view: View) -> Any:
    migration, years = SOURCE.migration(view), view[c.MODEL_YEARS]
    book, density = BOOK.book(view, migration.matrix, progress), (view[c.UPGRADE], view[c.DOWNGRADE])
    found = beyond_markov.forecasts(
        migration, book.weights, years, *density, progress=lambda share: progress(share / 2, "Simulating the models")
    )
    last = found.curves.iloc[-1]
    sentence = (
        f"The plain chain has {formats.probability(last[beyond_markov.PLAIN])} of {book.name} defaulting within "
        f"{formats.horizon(years)}. The models range from {formats.probability(last.min())} to "
        f"{formats.probability(last.max())}."
    )
    notes = list(found.notes)
    if found.downgrade_ratio is not None:
        notes.append(
            f"Within a year of a downgrade, a fall is {found.downgrade_ratio:.1f} times as likely as for a stable firm."
        )
    for name, radius in found.stability.items():
        verdict = "stable" if radius < 1 - 1e-9 else "not stable"
        notes.append(
            f"{name}: {verdict} at the horizon, where a disturbance is multiplied by {radius:.4f} each period."
        )
    settings = f"Assumed density effects {density[0]:g} and {formats.number(density[1], 0)}."
    subtitle = f"{caption(migration.matrix)} {book.description} {settings}"
    forecast = migration_curves.model_curves(found.curves, "The book's defaults under each model", subtitle)
    try:
        tested = _back_test(progress, view, density, settings)
    except InputError as error:
        tested = cards.missing(f"There is no back-test. {error}"), message_chart("Nothing to draw.", "Back-test")
    stayers = _stayers(migration.matrix.grades, found.mover_stayer) if found.mover_stayer else None
    return [cards.finding(sentence), note_list(notes), stayers], forecast, *tested


def _stayers(grades: tuple[str, ...], fit: MoverStayer) -> Any:
    verdict = "fits better than" if fit.p_value <= LEVEL else "fits no better than"
    columns = {"Of firms first rated here": fit.stayers, "Of firms here now": fit.held_stayers}
    table = pd.DataFrame(columns, pd.Index(grades, name="Grade")).map(lambda share: formats.percent(share, 0))
    caveat = (
        f"{stayer_test(fit)}. The table gives the share that never move. A firm whose ratings simply stop being "
        "recorded looks like one of them, so a history with no withdrawals overstates it."
    )
    shown = cards.table(table.reset_index(), numeric=list(columns))
    return cards.fold(f"Mover–stayer {verdict} the plain chain", html.P(caveat, className="muted"), shown)


def _back_test(progress: Any, view: View, density: tuple[float, float], settings: str) -> tuple[Any, Any]:
    contents, selection, notice = SOURCE.with_history(view)
    migration = select(contents, selection)
    found = beyond_markov.back_test(
        migration, *density, progress=lambda share: progress((1 + share) / 2, "Back-testing")
    )
    last, errors, start = found.curves.iloc[-1], found.errors.sort_values(), formats.day(pd.Timestamp(found.start))
    sentence = (
        f"Of the {found.firms:,} ratings held on {start}, {formats.probability(last[beyond_markov.ACTUAL])} "
        f"defaulted within {formats.horizon(found.curves.index[-1])}. "
    )
    sentence += (
        f"Closest: {errors.index[0].lower()}."
        if errors.max() > errors.min() + 1e-9
        else "No model does better than another."
    )
    columns = {"Forecast": last[errors.index].map(formats.probability), "Typical miss": errors.map(formats.probability)}
    table = cards.table(pd.DataFrame(columns).rename_axis("Model").reset_index(), numeric=list(columns))
    subtitle = f"{migration.matrix.name}. Estimated only on ratings up to {start}. {settings}"
    text = [notice, cards.finding(sentence), cards.fold("Each model's miss", table, note_list(found.notes))]
    return html.Div(text, className="mb-2"), migration_curves.model_curves(
        found.curves, "Back-test against actual defaults", subtitle
    )
