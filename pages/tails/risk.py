"""What heavy tails mean for one firm, and for a book. Both run in the background."""

from typing import Any

import pandas as pd
from dash import Output, html

from brinkwatch.analysis.inputs.firms import label_of
from brinkwatch.analysis.tails.fits import TITLES
from brinkwatch.analysis.tails.losses import portfolio_losses
from brinkwatch.analysis.tails.own_tails import own_tails
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import tails
from brinkwatch.pages.migration.source import caption, note_list
from brinkwatch.pages.shared.choices import DATE, FIRM, chosen_firm
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.tails import controls as c
from brinkwatch.pages.tails.controls import BOOK, SOURCE, TABS, page


@background(
    page,
    "tails-firm",
    Output("tails-firm-text", "children"),
    Output("tails-quantiles", "figure"),
    on=[FIRM, DATE],
    tab=(TABS, "firm"),
)
def fit_firm(progress: Any, view: View) -> Any:
    progress(0.2, "Fitting the firm's returns")
    firm = chosen_firm(view)
    found, name = own_tails(view.snapshot, firm, view[DATE]), label_of(view.snapshot, firm)
    low, high = found.fit.alpha_interval
    sentence = (
        f"The assets of {name} have a tail index of {found.fit.alpha:.2f} (95% interval {low:.2f} to {high:.2f}). "
        f"Under that law its one-year default probability is {formats.probability(found.probability)}, against "
        f"{formats.probability(found.normal_probability)} for a normal law fitted to the same returns."
    )
    caveat = (
        f"Merton's, at today's asset volatility, is {formats.probability(found.merton_probability)}. All use a "
        "risk-neutral drift. The stable figure adds up independent returns; where quiet and wild spells "
        "cause the heavy tails, it overstates the risk."
    )
    subtitle = f"{name}, {len(found.quantiles):,} returns to {formats.day(found.date)}."
    text = [cards.finding(sentence), cards.warnings(found.notes), note_list([caveat])]
    return text, tails.quantile_plot(found.quantiles, found.fit.alpha, subtitle)


@page.updates(Output("tails-terms-box", "hidden"), on=[*SOURCE.controls, *BOOK.controls], tab=(TABS, "loss"))
def hide_unused_terms(view: View) -> bool:
    """The stored book has LGDs and maturities of its own."""
    return BOOK.is_stored(view, SOURCE.migration(view).matrix)


@background(
    page,
    "tails-loss",
    Output("tails-loss-text", "children"),
    Output("tails-losses", "figure"),
    Output("tails-risk-text", "children"),
    on=[*SOURCE.controls, *BOOK.controls, *c.LOSS],
    tab=(TABS, "loss"),
)
def simulate_losses(progress: Any, view: View) -> Any:
    matrix = SOURCE.migration(view).matrix
    book, level, scenarios = BOOK.book(view, matrix, progress), float(view[c.LEVEL]) / 100, int(view[c.SCENARIOS])
    periods = max(round(1 / matrix.period_years), 1)
    span = "year" if periods > 1 else matrix.period
    found = portfolio_losses(
        matrix,
        book,
        specification=view[c.LOSS_SPECIFICATION],
        observed_odds=view[c.ODDS] == "observed",
        loading=view[c.LOADING],
        loss_given_default=view[c.SEVERITY],
        maturity=view[c.MATURITY],
        level=level,
        scenarios=scenarios,
        periods=periods,
        progress=lambda share: progress(share, "Simulating losses"),
    )
    shortfall = found.risk["expected_shortfall"]
    sentence = (
        f"In the worst {100 - float(view[c.LEVEL]):.2g}% of {span}s, the loss on {book.name} is "
        f"{formats.percent(shortfall['stable'])} on average under the fitted law, against "
        f"{formats.percent(shortfall['normal'])} under the normal."
    )
    terms = f", loss given default {view[c.SEVERITY]:.0%}, maturity {view[c.MATURITY]:g} years"
    if book.lgd is not None:
        terms = ". Each firm has its stored LGD and maturity"
    subtitle = (
        f"{caption(matrix)} {book.description} Over a {span}, real-world; "
        f"{TITLES[view[c.LOSS_SPECIFICATION]].lower()}; "
        f"{c.ODDS.options[view[c.ODDS]].lower()} odds. Assumed: ω = {view[c.LOADING]:g}{terms}."
    )
    notes = [f"± is one standard error of {found.scenarios:,} scenarios.", *found.notes[1:]]
    if book.lgd is not None:
        notes.append("Here firms default at their grade's rate in the matrix. On the Book page each has its own.")
    table = html.Div([_risk_table(found.risk, view[c.LEVEL]), note_list(notes)], className="panel")
    return cards.finding(sentence), tails.loss_tail(found.exceedance, found.alpha, level, subtitle), table


def _risk_table(risk: pd.DataFrame, level: str) -> Any:
    rows = {
        "expected_loss": "Expected loss",
        "from_defaults": "… from defaults",
        "from_migrations": "… from migrations",
        "value_at_risk": f"Value at risk, {level}%",
        "expected_shortfall": f"Expected shortfall, {level}%",
    }

    def cell(law: str, measure: str) -> str:
        error = risk[f"{measure}_error"][law] if f"{measure}_error" in risk else None
        return formats.percent(risk[measure][law], 2) + (
            "" if error is None else f" ± {formats.number(100 * error, 3)}"
        )

    laws = {"Normal": "normal", "Fitted law": "stable"}
    columns = {title: [cell(law, measure) for measure in rows] for title, law in laws.items()}
    return cards.table(pd.DataFrame({"Share of exposure": list(rows.values()), **columns}), numeric=list(laws))
