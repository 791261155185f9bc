"""Geske's and the currency model as probabilities by horizon. They need more than a registered model is given."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from brinkwatch.analysis import register
from brinkwatch.analysis.declarations import Horizon, Model
from brinkwatch.analysis.equity import structural
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.currency import CurrencyCase
from brinkwatch.analysis.settings import Settings
from brinkwatch.data.snapshot import Snapshot


def geske_probability(rows: pd.DataFrame, horizon: Horizon, settings: Settings) -> np.ndarray:
    """Default on the short debt, which falls due within a year, and then the forward risk at an even hazard.

    The model itself has default on two days only. Its long debt stands for many maturities, so that risk is spread.
    """
    gone = ((horizon - rows["short_maturity"]) / (rows["long_maturity"] - rows["short_maturity"])).clip(0, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        later = np.where(gone > 0, -np.expm1(gone * np.log1p(-rows["geske_forward_pd"])), 0.0)
    return (rows["geske_short_pd"] + (1 - rows["geske_short_pd"]) * later).to_numpy()


def currency_probability(snapshot: Snapshot, rows: pd.DataFrame, horizon: Horizon, settings: Settings) -> np.ndarray:
    """At one horizon for all rows. With no stored exposure, the currency model is Merton's."""
    probability = pd.Series(structural.merton_probability(rows, horizon, settings), rows.index, copy=True)
    exposed = rows[(rows["foreign_debt"] + rows["foreign_assets"] > 0) & rows["distance_to_default"].notna()]
    for firm, months in exposed.groupby("firm"):
        case = FirmCase(snapshot, str(firm), months["date"].iloc[-1], replace(settings, horizon=float(horizon)))
        history = CurrencyCase(case).history().set_index("date")
        probability[months.index] = history["with_risk"].reindex(months["date"]).to_numpy()
    return probability.to_numpy()


def entrants(snapshot: Snapshot) -> dict[str, Model]:
    """Every registered model, and those two."""
    geske, currency = register.SIGNALS["geske_total_pd"], register.SIGNALS["currency_pd"]
    others = [
        Model("geske", "Geske", geske_probability, colour=geske.colour, help=geske.help),
        Model(
            "currency",
            currency.label,
            partial(currency_probability, snapshot),
            colour=currency.colour,
            help=currency.help,
        ),
    ]
    return register.MODELS | {model.key: model for model in others}
