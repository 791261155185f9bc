"""The controls of the firm page's models and of its calculator's options."""

from collections.abc import Sequence

from brinkwatch.analysis import register
from brinkwatch.analysis.equity.assumptions import USUAL, Assumptions
from brinkwatch.components.controls import Choice, Control, Day, Number, Slider
from brinkwatch.pages.shared.page import View

ASSUMED: dict[str, Slider[float]] = {}


def _assume(name: str, label: str, low: float, high: float, step: float, help: str) -> None:
    """A slider for a field of `Assumptions`. One whose label says % is in percent."""
    scale = 0.01 if "%" in label else 1.0
    default = round(getattr(USUAL, name) / scale, 6)
    ASSUMED[name] = Slider(
        name.replace("_", "-"), label, low=low, high=high, step=step, default=default, scale=scale, help=help
    )


_assume("sharpe_ratio", "Sharpe ratio of assets", 0, 0.6, 0.05, "Return over the risk-free rate ÷ volatility.")
_assume("coupon_spread", "Interest over the risk-free rate (%)", 0, 10, 0.25, "Paid on all the debt.")
_assume("tax", "Tax rate (%)", 0, 50, 1, "Interest saves this much tax, which makes shareholders hold on longer.")
_assume(
    "bankruptcy_cost",
    "Bankruptcy cost (%)",
    0,
    90,
    5,
    "The share of assets lost in a default. With debt that never matures it moves the best debt, not the probability.",
)
_assume("debt_maturity", "Maturity of new debt (years)", 2, 30, 1, "Long-term debt falls due evenly over this time.")
_assume("dividend_yield", "Dividend yield (%)", 0, 10, 0.5, "A share of equity, paid each year.")
_assume("payout", "Payout (% of assets a year)", 0, 10, 0.5, "Interest and dividends.")
_assume("barrier_growth", "Growth of the barrier (% a year)", -5, 10, 0.5, "It starts at today's default point.")
_assume("rate_vol", "Volatility of rates (% points a year)", 0, 3, 0.1, "At 0 the rate is constant.")
_assume("rate_reversion", "Mean reversion of rates", 0, 1, 0.05, "At 0.2, half of a move fades in 3.5 years.")
_assume("rate_correlation", "Correlation of assets with rates", -0.9, 0.9, 0.05, "Below 0, assets fall as rates rise.")
_assume("jump_intensity", "Jumps a year", 0.05, 2, 0.05, "Rarer jumps are larger, since their variance is held.")
_assume("jump_share", "Variance from jumps (%)", 0, 80, 5, "The total variance is held. At 0 this is Black–Cox.")
_assume(
    "accounts_noise",
    "Doubt about the accounts (%)",
    0,
    50,
    1,
    "How far the reported assets typically are from the true ones. At 0 this is Black–Cox.",
)
_assume("years_unaudited", "Years since assets were certain", 0.25, 5, 0.25, "The longer, the more room for doubt.")
_assume("liquidation_cost", "Liquidation cost (%)", 0, 50, 1, "Of assets. At 0 the owners gain nothing by paying less.")
_assume(
    "cash_flow",
    "Cash flow (% of assets a year)",
    2,
    20,
    0.5,
    "All is paid out. Default comes when interest exceeds it.",
)
_assume("root_rate_vol", "Volatility of rates ÷ √rate", 0, 0.15, 0.01, "At 0.05, a rate of 4% moves a point a year.")

MODEL = Choice(
    "explored-model",
    "Look into",
    options={model.key: model.label for model in register.MODELS.values()},
    default="leland",
)
EARLIER_DAY = Day("earlier-day", "Earlier day", placeholder="Three recent ones")


def assumed_in(view: View) -> Assumptions:
    # Rounding makes a slider's default equal to the usual value, which 3 × 0.01 need not be.
    return Assumptions(**{name: round(view[slider], 9) for name, slider in ASSUMED.items()})


CALCULATION = Choice(
    "calculation",
    "Work out",
    default="probability",
    options={
        "probability": "A default probability",
        "option": "An option on the shares",
        "implied": "Leverage from two options",
        "vulnerable": "An option from a risky writer",
    },
)
STRIKE = Number("typed-strike", "Strike (% of share price)", default=90, scale=0.01)
EXPIRY = Number("typed-expiry", "Expiry (months)", default=3, scale=1 / 12)
MATURITY = Number("typed-maturity", "Debt's maturity (years)", default=5)
FIRST_STRIKE = Number("typed-first-strike", "First strike (% of forward)", default=100, scale=0.01)
FIRST_VOL = Number("typed-first-volatility", "Its implied volatility (%)", default=45, scale=0.01)
SECOND_STRIKE = Number("typed-second-strike", "Second strike (% of forward)", default=80, scale=0.01)
SECOND_VOL = Number("typed-second-volatility", "Its implied volatility (%)", default=46.5, scale=0.01)
WRITER_SPREAD = Number("typed-spread", "Writer's spread (bp)", default=300, scale=1e-4)
QUOTES = [FIRST_STRIKE, FIRST_VOL, SECOND_STRIKE, SECOND_VOL]
OPTION_FIELDS = [*QUOTES, STRIKE, EXPIRY, MATURITY, WRITER_SPREAD]

ALL: Sequence[Control] = [MODEL, *ASSUMED.values(), EARLIER_DAY, CALCULATION, *OPTION_FIELDS]
