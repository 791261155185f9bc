"""A scenario's paths, carried to each firm through its own exposures.

Each channel gives a shift in the probit of the firm's probability of default, for each year. The shifts add up. Where
two channels describe one event, as a crash and a recession do, only the worse counts.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtri

from brinkwatch.analysis import assessment
from brinkwatch.analysis.accounts import model as accounts_model
from brinkwatch.analysis.accounts.what_if import TAX_RATE
from brinkwatch.analysis.scenarios import _sensitivities as sensitivities
from brinkwatch.analysis.scenarios._economy import counted_once, cycle_shift, markets_shift
from brinkwatch.analysis.scenarios._paths import YEARS, Path, borrowing_cost, by_year, for_sectors, quarterly
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world

CHANNELS = {
    "sliders": "The sliders",
    "economy": "The economy",
    "market": "The share market",
    "business": "Sector and earnings",
    "rates": "Interest rates",
    "currency": "Exchange rates",
}
# The share market's volatility in a usual year.
_MARKET_VOLATILITY = 0.16
# Round figures for a middling borrower, as shares of its assets. They stand in, with a note, for missing lines.
TYPICAL = {"debt": 0.35, "revenue": 0.8, "ebitda": 0.11}
_TYPICAL_ACCOUNTS = {"book_liabilities": 0.65, "book_debt": 0.35, "book_earnings": 0.03, "book_dollars": 0.0}
_LEAST_LEFT = 0.05


def _probit(hazards: np.ndarray) -> np.ndarray:
    return ndtri((-np.expm1(-hazards)).clip(1e-12, 1 - 1e-12))


def shift_between(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    return np.nan_to_num(_probit(after) - _probit(before))


def shifted(hazards: np.ndarray, shift: np.ndarray) -> np.ndarray:
    return np.where(shift == 0, hazards, -log_ndtr(-_probit(hazards) - shift))


def padded(yearly: np.ndarray) -> np.ndarray:
    """To the ten years that hazards have."""
    return np.pad(yearly, ((0, 0), (0, real_world.YEARS - yearly.shape[1])))


@dataclass(frozen=True)
class Effects:
    """What a scenario does to some assessed rows."""

    before: np.ndarray
    """Ten yearly hazards for each row, as it is."""
    shifts: Mapping[str, np.ndarray]
    """By channel, in the order of `CHANNELS` and in the shape of `before`. One that moves nothing may be absent."""
    notches: np.ndarray
    """How far each grade falls."""
    assumed: Mapping[str, np.ndarray]
    """The words of each assumption, and the rows that it was made for."""

    @cached_property
    def hazards(self) -> np.ndarray:
        return shifted(self.before, sum(self.shifts.values(), np.zeros_like(self.before)))

    def steps(self) -> dict[str, np.ndarray]:
        """The hazards as each channel is added to those before it."""
        totals = np.cumsum(list(self.shifts.values()), axis=0)
        return {channel: shifted(self.before, total) for channel, total in zip(self.shifts, totals, strict=True)}

    def main_channels(self, years: float = 3.0) -> np.ndarray:
        """For each row, the label of the channel that adds most to its probability; empty if it has not risen."""
        reached = [real_world.cumulative(each, years) for each in (self.before, *self.steps().values())]
        added = np.nan_to_num(np.diff(reached, axis=0, prepend=[reached[0]]))
        labels = np.array(["", *(CHANNELS[channel] for channel in self.shifts)], object)
        return labels[added.argmax(axis=0) * (reached[-1] > reached[0])]

    def notes(self) -> np.ndarray:
        """For each row, what was assumed."""
        notes = np.full(len(self.before), "", object)
        for words, is_own in self.assumed.items():
            notes[is_own] = [f"{earlier}; {words}".removeprefix("; ") for earlier in notes[is_own]]
        return notes


class Exposed:
    """Assessed rows under some paths. `shifts` fills `assumed`. Arrays have a row a firm and a column a year."""

    def __init__(self, rows: pd.DataFrame, paths: Sequence[Path], snapshot: Snapshot | None) -> None:
        self.rows, self.paths, self.snapshot = rows, paths, snapshot
        self.assumed: dict[str, np.ndarray] = {}
        self.hazards = assessment.hazards(rows)[:, :YEARS]
        self.is_listed = (rows["basis"] == assessment.MARKET).to_numpy()
        self.is_rated = (rows["basis"] == assessment.RATING).to_numpy()
        self.sectors = sensitivities.listed_as(snapshot, rows, "sector")

    def shifts(self) -> dict[str, np.ndarray]:
        cycle, market = self._cycle(), self._market()
        together = counted_once(cycle, market)
        from_market = np.where((market * cycle < 0) | (np.abs(market) > np.abs(cycle)), market, 0.0)
        shifts = {"economy": together - from_market, "market": from_market}
        return shifts | {"business": self._business(), "rates": self._rates(), "currency": self._currency()}

    def _assume(self, words: str, is_own: np.ndarray) -> None:
        is_own = is_own & ~np.isnan(self.hazards[:, 0])
        if is_own.any():
            self.assumed[words] = self.assumed.get(words, False) | is_own

    def _rescored(self, changes: Mapping[str, np.ndarray], **columns: np.ndarray) -> np.ndarray:
        """Each year's shift when the firm is assessed afresh with that year's changes."""
        changes = {name: np.broadcast_to(change, self.hazards.shape) for name, change in changes.items()}
        firm, year = np.nonzero(np.any(list(changes.values()), axis=0) & ~np.isnan(self.hazards))
        shift = np.zeros_like(self.hazards)
        if firm.size:
            rows = self.rows.iloc[firm].assign(**{name: values[firm, year] for name, values in columns.items()})
            after = assessment.shocked_by(rows, **{name: change[firm, year] for name, change in changes.items()})
            moved = assessment.hazards(after)[np.arange(firm.size), year]
            shift[firm, year] = shift_between(self.hazards[firm, year], moved)
        return shift

    def _as_typical(self, is_own: np.ndarray, debt: np.ndarray, lost: np.ndarray, earned: np.ndarray) -> np.ndarray:
        """A rating has no inputs to move, so it moves as a middling borrower's accounts would.

        `debt` is a relative change. Equity `lost` and the year's change in what is `earned` are shares of assets.
        """
        shift, is_own = np.zeros_like(self.hazards), is_own & np.any([debt, lost, earned], axis=(0, 2))
        if is_own.any():
            self._assume("its rating moves as a typical borrower's accounts would", is_own)
            columns = list(accounts_model.INPUT_COLUMNS)
            usual = pd.DataFrame(_TYPICAL_ACCOUNTS, range(is_own.sum() * YEARS)).reindex(columns=columns)
            equity = np.maximum(-lost[is_own].ravel() / (1 - _TYPICAL_ACCOUNTS["book_liabilities"]), _LEAST_LEFT - 1)
            after = accounts_model.shocked(usual, equity, debt[is_own].ravel())
            after = after.assign(book_earnings=after["book_earnings"] + earned[is_own].ravel())
            first_years = (accounts_model.hazards(each)[:, 0] for each in (usual, after))
            shift[is_own] = shift_between(*first_years).reshape(-1, YEARS)
        return shift

    @cached_property
    def _betas(self) -> np.ndarray:
        measured = sensitivities.betas(self.snapshot, self.rows)
        self._assume("its shares are taken to move with the market, one for one", self.is_listed & np.isnan(measured))
        return np.nan_to_num(measured, nan=1.0)[:, None]

    def _cycle(self) -> np.ndarray:
        """A firm whose shares swing with the market is taken to feel the economy more too, by the root of its beta."""
        shift = cycle_shift(self.paths)
        return shift * np.sqrt(np.where(self.is_listed[:, None], self._betas, 1.0)) if shift.any() else shift

    def _in_markets(self) -> dict[str, np.ndarray]:
        """The relative changes in each firm's own share price and volatility."""
        shares, volatility = (by_year(quarterly(self.paths, name)) for name in ("shares", "volatility"))
        beta, own = self._betas, self.rows["typical_vol"].to_numpy(float)[:, None]
        # Only the market's part of the firm's variance grows.
        markets_part = (beta * _MARKET_VOLATILITY / np.fmax(own, beta * _MARKET_VOLATILITY)) ** 2
        return {
            "equity": (1 + shares) ** beta - 1,
            "volatility": np.sqrt(1 + markets_part * ((1 + volatility) ** 2 - 1)) - 1,
        }

    def first_year_in_markets(self) -> dict[str, np.ndarray]:
        changes, sector = self._in_markets(), for_sectors(self.paths, "shares", self.sectors, with_all_firms=False)
        return {"equity": ((1 + changes["equity"]) * (1 + sector) - 1)[:, 0], "volatility": changes["volatility"][:, 0]}

    def _market(self) -> np.ndarray:
        shares, volatility = (by_year(quarterly(self.paths, name)) for name in ("shares", "volatility"))
        if not (shares.any() or volatility.any()):
            return np.zeros_like(self.hazards)
        self._assume("it follows the share market as S&P's default rates do", ~self.is_listed)
        is_listed = self.is_listed[:, None]
        rescored = self._rescored({name: change * is_listed for name, change in self._in_markets().items()})
        return np.where(is_listed, rescored, markets_shift(shares, volatility))

    @cached_property
    def _lines(self) -> pd.DataFrame:
        return sensitivities.shares_of_assets(self.snapshot, self.rows)

    def _line(self, name: str, change: np.ndarray) -> np.ndarray:
        if not change.any():
            return np.zeros((len(self.rows), 1))
        words = f"{'EBITDA' if name == 'ebitda' else name} taken as {TYPICAL[name]:.0%} of assets"
        self._assume(words, self._lines[name].isna().to_numpy() & change.any(axis=1))
        return self._lines[name].fillna(TYPICAL[name]).to_numpy()[:, None]

    def _through_profit(self, before_tax: np.ndarray, more_debt: np.ndarray) -> np.ndarray:
        """Profit, as a share of assets, moves earnings. Shares lose all years' at once, and book equity as it goes."""
        if not (before_tax.any() or more_debt.any()):
            return np.zeros_like(self.hazards)
        earned, rows = before_tax * (1 - TAX_RATE), self.rows
        lost = -earned.cumsum(axis=1)
        owed = rows["short_term_debt"] + rows["long_term_debt"]
        assets = rows["total_assets"].where(rows["total_assets"] > 0, rows["equity"] + owed)
        book_equity = rows["bank_capital"].fillna(1 - rows["book_liabilities"])
        cushion = np.where(self.is_listed, rows["equity"] / assets, book_equity)[:, None]
        fall = np.where(self.is_listed[:, None], lost[:, -1:], lost) / np.fmax(cushion, 0.01)
        changes = {"equity": np.maximum(-fall, _LEAST_LEFT - 1), "debt": more_debt, "earnings": earned}
        return np.where(
            self.is_rated[:, None], self._as_typical(self.is_rated, more_debt, lost, earned), self._rescored(changes)
        )

    def _business(self) -> np.ndarray:
        """A sector's shares fall because its profits do, so only the worse of the two counts."""
        self._assume("it has no sector, so no sector's shock reaches it", (self.sectors == "") & self._names_a_sector)
        shares = for_sectors(self.paths, "shares", self.sectors, with_all_firms=False)
        is_listed = self.is_listed[:, None]
        by_shares = np.where(is_listed, self._rescored({"equity": shares * is_listed}), markets_shift(shares))
        revenue, margin, borrowed = (
            for_sectors(self.paths, n, self.sectors) for n in ("revenue", "margin", "new_debt")
        )
        # As in the accounts' what-if, revenue earns the present margin, and a loss does not shrink with it.
        earned = self._line("ebitda", revenue).clip(min=0) * revenue
        earned += self._line("revenue", margin) * (1 + revenue) * margin
        debt = self._line("debt", borrowed)
        self._assume("it has no debt for new debt to add to", (debt[:, 0] == 0) & borrowed.any(axis=1))
        more_debt = np.divide(borrowed, debt, out=np.zeros_like(borrowed), where=debt > 0)
        return counted_once(by_shares, self._through_profit(earned, more_debt))

    @property
    def _names_a_sector(self) -> bool:
        return any(path.of for path in self.paths if path.variable != "currency")

    def _rates(self) -> np.ndarray:
        is_financial, change = self.rows["is_financial"].to_numpy(bool), borrowing_cost(self.paths)
        self._assume("its assets are taken to reprice with its debts", is_financial & change.any())
        dearer = np.where(is_financial[:, None], 0.0, change)
        return self._through_profit(-self._line("debt", dearer) * dearer, np.zeros_like(dearer))

    def _currency(self) -> np.ndarray:
        if not any(path.variable == "currency" for path in self.paths):
            return np.zeros_like(self.hazards)
        changes = sensitivities.revaluations(self.snapshot, self.rows, self.paths)
        self._assume("no currency exposure is stored, so exchange rates do not move it", np.isnan(changes[0, :, 0]))
        assets, debt = np.nan_to_num(changes)
        # A devaluation of a half doubles whatever is foreign, so these shares give exactly the changes wanted.
        half = np.where((assets != 0) | (debt != 0), 0.5, 0.0)
        rescored = self._rescored({"devaluation": half}, foreign_assets=assets, foreign_debt=debt)
        as_typical = self._as_typical(self.is_rated, debt, -assets, np.zeros_like(debt))
        return np.where(self.is_rated[:, None], as_typical, rescored)
