"""What the surveyed models assume where the data is silent."""

from dataclasses import dataclass

# Leland's perpetual claims have no value at a rate of 0, which real curves reach.
LOWEST_PERPETUAL_RATE = 0.01


@dataclass(frozen=True)
class Assumptions:
    """Round numbers of the usual size. None is fitted to any firm's data or to defaults."""

    sharpe_ratio: float = 0.2
    """The assets' expected return over the risk-free rate, for each unit of their volatility."""
    payout: float = 0.03
    """Interest and dividends in a year, as a share of assets."""
    dividend_yield: float = 0.02
    barrier_growth: float = 0.02
    coupon_spread: float = 0.02
    """What the debt pays over the risk-free rate."""
    tax: float = 0.25
    bankruptcy_cost: float = 0.3
    debt_maturity: float = 10.0
    """Years to maturity of newly issued debt."""
    rate_vol: float = 0.01
    rate_reversion: float = 0.2
    rate_correlation: float = -0.25
    jump_intensity: float = 0.1
    """Jumps expected in a year."""
    jump_share: float = 0.4
    """The share of the assets' variance that jumps explain."""
    accounts_noise: float = 0.1
    """How far the reported assets typically are from the true ones, as a share."""
    years_unaudited: float = 1.0
    """Since the assets were last known exactly."""
    liquidation_cost: float = 0.1
    """What creditors expect to lose by forcing a sale, and so concede in bargaining, as a share of assets."""
    cash_flow: float = 0.1
    """What the assets yield in a year for interest and dividends, as a share of them."""
    root_rate_vol: float = 0.05
    """The short rate's volatility over its square root: at a rate of 4%, the same as `rate_vol`."""


USUAL = Assumptions()
