"""Every model and signal, declared once. Score, watchlist, firm page, evidence, validation and pack read this."""

from collections.abc import Iterable

import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.declarations import Horizon, Model, Signal
from brinkwatch.analysis.equity import distance, structural, surveyed
from brinkwatch.analysis.settings import Settings
from brinkwatch.errors import InputError

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY, BROWN = "#1c2733", "#5d6b79", "#8c510a"

# The model whose probability leads on every page and in every pack.
LEADER = "real_world"

_MODELS = [
    Model(
        "real_world",
        "Real-world",
        assessment.probability,
        colour=INK,
        is_risk_neutral=False,
        help="The chance of default from leverage, volatility and earnings, fitted on real bankruptcies.",
    ),
    Model(
        "i2",
        "I²",
        structural.i2_probability,
        colour=BLUE,
        help="The chance that assets touch a default barrier whose level is uncertain.",
    ),
    Model(
        "black_cox",
        "Black–Cox",
        structural.black_cox_probability,
        colour=ORANGE,
        dash="dash",
        help="The chance that assets touch the default point.",
    ),
    Model(
        "merton",
        "Merton",
        structural.merton_probability,
        colour=GREEN,
        dash="dot",
        help="The chance that assets end the period below the default point.",
    ),
    Model(
        "merton_drift",
        "Merton with drift",
        surveyed.merton_drift,
        colour=GREEN,
        dash="longdash",
        help="Merton's, with assets that earn a risk premium and pay out interest and dividends.",
        is_risk_neutral=False,
        on_request=True,
    ),
    Model(
        "vasicek",
        "Vasicek",
        surveyed.vasicek,
        colour=GREY,
        dash="dashdot",
        help="The chance that assets, less all interest and dividends until then, end below the default point.",
        is_risk_neutral=False,
        on_request=True,
    ),
    Model(
        "covenant",
        "Black–Cox, growing barrier",
        surveyed.growing_barrier,
        colour=ORANGE,
        dash="longdashdot",
        help="The chance that assets, which pay out, touch a barrier that grows from the default point.",
        on_request=True,
    ),
    Model(
        "leland",
        "Leland",
        surveyed.perpetual_debt,
        colour=PURPLE,
        dash="solid",
        help="The chance that shareholders choose to stop paying interest on debt that never matures.",
        on_request=True,
    ),
    Model(
        "leland_toft",
        "Leland–Toft",
        surveyed.rolled_debt,
        colour=PURPLE,
        dash="dash",
        help="The chance that shareholders choose to stop rolling over debt that matures.",
        on_request=True,
    ),
    Model(
        "shimko",
        "Shimko",
        surveyed.rates_at_maturity,
        colour=SKY,
        dash="dot",
        help="Merton's, with an interest rate that moves (Shimko, Tejima and van Deventer).",
        on_request=True,
    ),
    Model(
        "longstaff_schwartz",
        "Longstaff–Schwartz",
        surveyed.rates_at_barrier,
        colour=SKY,
        dash="dashdot",
        help="The chance that assets touch the default point, with an interest rate that moves.",
        on_request=True,
    ),
    Model(
        "zhou",
        "Zhou",
        surveyed.jumps,
        colour=VERMILION,
        dash="longdash",
        help="The chance that assets reach the default point, when they can also jump.",
        on_request=True,
    ),
    Model(
        "duffie_lando",
        "Duffie–Lando",
        surveyed.doubted_accounts,
        colour=BLUE,
        dash="dashdot",
        help="The chance that assets touch the default point, when the accounts may misstate them.",
        on_request=True,
    ),
    Model(
        "anderson_sundaresan",
        "Anderson–Sundaresan",
        surveyed.strategic_service,
        colour=PURPLE,
        dash="longdashdot",
        help="The chance that owners pay less than they owe, knowing that creditors would lose by liquidating.",
        on_request=True,
    ),
    Model(
        "kim_ramaswamy_sundaresan",
        "Kim–Ramaswamy–Sundaresan",
        surveyed.uncovered_interest,
        colour=BROWN,
        dash="dash",
        help="The chance that cash flow, a fixed share of assets, no longer covers the interest, while rates move.",
        on_request=True,
    ),
]


def _risk_neutral(key: str, label: str, colour: str, dash: str, help: str) -> Signal:
    return Signal(key, label, colour=colour, dash=dash, help=help, is_probability=True, is_risk_neutral=True)


_SIGNALS = [
    Signal(
        "warning_score",
        "Warning score",
        colour=VERMILION,
        is_probability=True,
        help="The chance of a downgrade or default within six months.",
    ),
    _risk_neutral("geske_short_pd", "Geske, short", PURPLE, "solid", "Default when the short debt falls due."),
    _risk_neutral(
        "geske_forward_pd", "Geske, forward", PURPLE, "dot", "Default on the long debt, after paying the short."
    ),
    _risk_neutral("geske_total_pd", "Geske, total", PURPLE, "dashdot", "Default on either debt."),
    _risk_neutral("currency_pd", "Currency mismatch", SKY, "longdash", "Merton's, with foreign debt and assets."),
    _risk_neutral("cds_pd", "CDS", BROWN, "solid", "Default within a year, as the firm's CDS quotes price it."),
    Signal(
        "inversion",
        "Geske inversion",
        colour=PURPLE,
        dash="dash",
        values=lambda rows: rows["inverted"].astype(float).where(rows["geske_total_pd"].notna()),
        help="Whether the short probability is above the forward one.",
    ),
    Signal(
        "implied_notch",
        "Implied rating",
        colour=INK,
        dash="dashdot",
        help="The rating that volatility, size and leverage imply.",
    ),
    Signal("rating_gap", "Rating gap", colour=INK, dash="dash", help="The implied rating less the agency's."),
    Signal(
        "shortfall", "Return behind peers", colour=INK, dash="dot", help="The peers' year's return less the firm's."
    ),
    Signal(
        "closeness",
        "Distance to default",
        colour=GREEN,
        dash="dash",
        values=distance.closeness,
        help="Standard deviations from assets to the default point.",
    ),
    Signal(
        "distance_fall",
        "Six-month fall in distance",
        colour=GREEN,
        dash="longdash",
        values=distance.six_month_fall,
        help="How much nearer default the firm is than six months before.",
    ),
    Signal("notch", "Agency rating", colour=GREY, help="The agencies' rating."),
]

MODELS = {model.key: model for model in _MODELS}
SIGNALS = {signal.key: signal for signal in _SIGNALS}


def find_model(key: str) -> Model:
    spelled = key.strip().lower().replace("-", "_")
    if spelled not in MODELS:
        raise InputError(f"There is no model '{key}'. Choose from: {', '.join(MODELS)}.")
    return MODELS[spelled]


def leader() -> Model:
    return MODELS[LEADER]


def usual_models() -> list[Model]:
    """Those computed for every firm without being asked for, the leader first."""
    usual = [model for model in MODELS.values() if not model.on_request]
    return sorted(usual, key=lambda model: model.key != LEADER)


def with_models(
    days: pd.DataFrame, settings: Settings, models: Iterable[Model] | None = None, horizon: Horizon | None = None
) -> pd.DataFrame:
    """Adds the column of each model, by default the usual ones, that `days` lack."""
    wanted = [model for model in (usual_models() if models is None else models) if model.column not in days]
    years = settings.horizon if horizon is None else horizon
    return days.assign(**{model.column: model.probability(days, years, settings) for model in wanted})
