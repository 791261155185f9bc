"""A simulated book of any size, with ten years of daily prices, quarterly statements and ratings."""

from pathlib import Path

import numpy as np
import pandas as pd

from brinkwatch.data.demo.economy import simulate_economy
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.data.workspace import Workspace

SYLLABLES = [first + rest for first in "bcdghlmnprstvz" for rest in ("a", "el", "in", "or", "us")]
TRADES = ["Energy", "Pharmaceuticals", "Technologies", "Industries", "Communications", "Foods", "Resources"]
FORMS = ["Inc.", "Corporation", "Holdings plc", "AG"]


def firm_names(count: int, rng: np.random.Generator) -> list[str]:
    """Made-up names as long as real ones, because a picker's cost grows with its labels."""
    stems = ["".join(parts).title() for parts in rng.choice(SYLLABLES, (count, 3))]
    return [f"{stem} {rng.choice(TRADES)} {rng.choice(FORMS)}" for stem in stems]


def write_book(folder: Path, count: int) -> pd.DataFrame:
    """Store all but the last day's prices, and return those."""
    rng = np.random.default_rng(1)
    economy = simulate_economy(rng)
    days, firms = economy.days, pd.array([f"F{number:05}" for number in range(count)], dtype="str")
    vol = rng.uniform(0.15, 0.6, (count, 1))
    close = 50 * np.exp(np.cumsum(rng.standard_normal((count, len(days))) * vol / np.sqrt(252), axis=1))
    prices = pd.DataFrame(
        {"firm": firms.repeat(len(days)), "date": np.tile(days, count), "close": close.ravel().round(3)}
    )

    quarters = pd.date_range("2015-09-30", days[-1], freq="QE")
    then = close[:, np.maximum(days.searchsorted(quarters) - 1, 0)]
    debt = 1e8 * np.sqrt(50 * then) * np.exp(rng.normal(-0.7, 0.8, (count, 1)))
    by_quarter = pd.DataFrame({"firm": firms.repeat(len(quarters)), "date": np.tile(quarters, count)})
    notch = np.clip(3 + 12 * vol + 2 * np.log(debt / then / 1e8), 0, 20).round().astype(int)
    with Workspace(folder).transaction("Simulated book") as change:
        sectors, names = [f"Sector {n % 11}" for n in range(count)], firm_names(count, rng)
        change.replace("firms", pd.DataFrame({"firm": firms, "name": names, "sector": sectors, "currency": "USD"}))
        change.replace("prices", prices[prices["date"] < days[-1]])
        change.replace(
            "balance_sheets",
            by_quarter.assign(short_term_debt=0.2 * debt.ravel(), long_term_debt=0.8 * debt.ravel(), shares=1e8),
        )
        change.replace("ratings", by_quarter.assign(rating=np.take(NOTCHES, notch.ravel())))
        change.replace("rates", economy.rates_table())
    return prices[prices["date"] == days[-1]]
