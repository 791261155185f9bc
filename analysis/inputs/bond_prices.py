"""Stored bond rows as cash flows and dirty prices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from brinkwatch.models.bonds.cashflows import DAY_COUNTS, CashFlows, build_cash_flows, usual_conventions

_YIELD_RANGE = (-0.2, 5.0)


@dataclass(frozen=True)
class PricedBonds:
    bonds: pd.DataFrame
    """The rows, with `id`, `years`, `dirty`, `yield`, `duration`, the conventions used, and `set_aside` (a reason)."""
    flows: CashFlows
    """In the order of `bonds`. A bond that is set aside has placeholder payments."""

    @cached_property
    def arrays(self) -> dict[str, np.ndarray]:
        """The columns of `bonds`, for picking one issuer's rows without pandas' overhead."""
        return {str(name): column.to_numpy() for name, column in self.bonds.items()}


def bond_ids(bonds: pd.DataFrame) -> pd.Series:
    """A bond's own id or, without one, its coupon and maturity."""
    described = (bonds["coupon"] * 100).map("{:.4g}% ".format).astype("str") + bonds["maturity"].dt.strftime("%Y-%m-%d")
    own = bonds["bond"].where(bonds["bond"] != "", described)
    repeated = pd.concat([bonds["firm"], bonds["date"], own], axis=1).duplicated(keep=False)
    return own.where(~repeated, own + " " + described).fillna("")


def may_yield_below_zero(rows: pd.DataFrame) -> pd.Series:
    """True for every bond that costs more than it will pay, and a few others. Far quicker than pricing them."""
    # Accrued interest or a passed record date accounts for a year's coupons at most; the rest is room for day counts.
    paying_years = ((rows["maturity"] - rows["date"]).dt.days / 366 - 1.1).clip(lower=0)
    least_paid = 100 * (1 + rows["coupon"] * paying_years)
    return (rows["price"] + rows["accrued"].fillna(0) > least_paid - 1) | (rows["coupon"] < 0)


def price_bonds(rows: pd.DataFrame) -> PricedBonds:
    bonds = rows.reset_index(drop=True)
    frequency, day_count = usual_conventions(bonds["currency"], bonds["frequency"], bonds["day_count"])
    faults: dict[str, np.ndarray | pd.Series] = {
        "no maturity": bonds["maturity"].isna(),
        "matured": bonds["maturity"] <= bonds["date"],
        "no price or coupon": ~(bonds["price"] > 0) | bonds["coupon"].isna(),
        "unknown frequency or day count": ~np.isin(frequency, (0, 1, 2, 3, 4, 6, 12)) | ~np.isin(day_count, DAY_COUNTS),
    }
    reasons: np.ndarray = np.select(list(faults.values()), [np.array(words) for words in faults], "")
    sound = reasons == ""
    flows = build_cash_flows(
        bonds["date"],
        bonds["maturity"].where(sound, bonds["date"] + pd.Timedelta(days=365)),
        bonds["coupon"].where(sound, 0.0),
        np.where(sound, frequency, 1),
        np.where(sound, day_count, "Act/Act"),
        bonds["accrued"],
    )
    dirty = np.where(sound, bonds["price"] + flows.accrued, np.nan)
    yields = flows.quoted_yield(dirty)
    # Days before maturity 30/360 may count no time left, so believability is judged on the curve's own clock.
    implied = CashFlows(flows.times, flows.amounts, flows.times, flows.frequency, flows.accrued).quoted_yield(dirty)
    absurd = sound & ~((implied > _YIELD_RANGE[0]) & (implied < _YIELD_RANGE[1]))
    pays_coupons = bonds["coupon"] != 0
    priced = bonds.assign(
        id=bond_ids(bonds),
        years=(bonds["maturity"] - bonds["date"]).dt.days / 365,
        frequency_assumed=bonds["frequency"].isna() & pays_coupons,
        day_count_assumed=(bonds["day_count"] == "") & bonds["accrued"].isna() & pays_coupons,
        frequency=frequency,
        day_count=day_count,
        accrued=flows.accrued,
        dirty=dirty,
        duration=flows.duration(dirty),
        set_aside=np.where(absurd, "yield is below −20% or above 500%", reasons),
        **{"yield": np.where(np.isfinite(yields), yields, implied)},
    )
    return PricedBonds(priced, flows)
