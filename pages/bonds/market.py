"""The bonds page's callbacks for an issuer's history and for the ranking of all issuers."""

from typing import Any

import numpy as np
import pandas as pd
from dash import Output, html

from brinkwatch.analysis.bonds.case import BondCase
from brinkwatch.analysis.bonds.history import issuer_history
from brinkwatch.analysis.bonds.market import AUTO, ENVELOPE, RATES, market_on
from brinkwatch.analysis.bonds.ranking import correlations, ranking
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import bonds_market as figures
from brinkwatch.components.text.book import counted
from brinkwatch.data.readers.formats.grid import Progress
from brinkwatch.pages.bonds.controls import FIT, SHAPE, TABS, case_of, page, ranked_case
from brinkwatch.pages.bonds.fitting import once_fitted
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View

_BASES = {AUTO: "stored rates, or else the lower envelope", ENVELOPE: "the lower envelope", RATES: "the stored rates"}
_MEASURES = {"pd_5y": "Default in 5 years", "pd_1y": "Default in 1 year", "instantaneous_pd": "Immediate default rate"}
_AGAINST = {"rating": "Rating", "distance": "Merton's distance"}


def _settings_text(case: BondCase, when: str, basis: str) -> str:
    parts = [when, case.quote[1], f"recovery {case.settings.recovery * 100:.4g}%", f"over {basis}"]
    if case.settings.svensson:
        parts.append("Svensson where possible")
    parts += [f"without {bond}" for _, bond in sorted(case.settings.left_out)]
    if case.snapshot.is_demo:
        parts.append("simulated data")
    return " · ".join(filter(None, parts))


@background(
    page,
    "bond-history-job",
    Output("bond-history", "figure"),
    Output("bond-surface", "figure"),
    on=[*FIT, SHAPE],
    tab=(TABS, "history"),
)
def draw_history(progress: Progress, view: View) -> Any:
    case = case_of(view)
    date, currency = case.quote
    history = issuer_history(view.snapshot, case.firm, currency, date, case.settings, progress)
    basis = _BASES.get(case.settings.risk_free, f"the bonds of {case.settings.risk_free}")
    text = _settings_text(case, f"To {formats.day(date)}", basis)
    return figures.history_chart(history, case.label, text), figures.density_surface(
        history, case.label, text, view[SHAPE] == "map"
    )


def _agreement(ranked: pd.DataFrame) -> Any:
    found = correlations(ranked).dropna()
    if found.empty:
        return cards.notice("Correlations need four issuers that have a curve and a rating or share prices.", "info")
    shown = pd.DataFrame(
        {
            "Bond measure": found["measure"].map(_MEASURES),
            "Against": found["against"].map(_AGAINST),
            "Issuers": found["issuers"],
            "Spearman": found["spearman"].map(formats.number),
            "Pearson": found["pearson"].map(formats.number),
        }
    )
    heading = html.H2("How far the rankings agree (1 is fully)")
    return html.Div([heading, cards.table(shown, numeric=["Issuers", "Spearman", "Pearson"])], className="panel")


def _ranked_list(ranked: pd.DataFrame) -> Any:
    fitted, others = ranked[ranked["rmse_bp"].notna()], ranked[ranked["rmse_bp"].isna()]
    shown = pd.DataFrame(
        {
            "Rank": np.arange(1, len(fitted) + 1),
            "Issuer": fitted["firm"],
            "Rating": fitted["rating"],
            "5 years": fitted["pd_5y"].map(formats.probability),
            "1 year": fitted["pd_1y"].map(formats.probability),
            "Immediate": fitted["instantaneous_pd"].map(formats.probability),
            "Distance": fitted["distance_to_default"].map(lambda value: formats.number(value, 1)),
            "Bonds": fitted["bonds"],
            "Doubts": fitted["status"].replace("ok", ""),
        }
    )
    rest = cards.fold(f"Too few bonds for a curve: {counted(len(others), 'issuer')}", html.P(", ".join(others["firm"])))
    heading = html.H2("Risk-neutral default probabilities, riskiest first")
    return [heading, cards.table(shown, numeric=["Rank", *shown.columns[3:8]]), rest if len(others) else None]


@once_fitted(
    Output("bond-agreement", "children"),
    Output("bond-by-rating", "figure"),
    Output("bond-by-distance", "figure"),
    Output("bond-ranking", "children"),
    on=FIT,
    tab="ranking",
)
def rank_issuers(view: View) -> Any:
    case = ranked_case(view)
    ranked = ranking(view.snapshot, *case.quote, case.settings)
    basis = market_on(view.snapshot, *case.quote, case.settings).risk_free(case.settings.risk_free)
    text = _settings_text(case, formats.day(case.quote[0]), basis.description if basis.curve else "no risk-free curve")
    charts = [figures.ranking_chart(ranked, against, case.firm, text) for against in ("notch", "distance_to_default")]
    return _agreement(ranked), *charts, _ranked_list(ranked)
