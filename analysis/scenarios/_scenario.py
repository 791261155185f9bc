"""The one kind of scenario."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from brinkwatch.analysis import assessment, master_scale
from brinkwatch.analysis.accounts.what_if import Change
from brinkwatch.analysis.equity import structural
from brinkwatch.analysis.register import find_model
from brinkwatch.analysis.scenarios import _sensitivities as sensitivities
from brinkwatch.analysis.scenarios._economy import stressed_lgd
from brinkwatch.analysis.scenarios._effects import Effects, Exposed, padded, shift_between, shifted
from brinkwatch.analysis.scenarios._paths import LONGEST, Path, in_sector
from brinkwatch.analysis.settings import DEFAULTS, NO_SHOCK, Settings, Shock
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world
from brinkwatch.models.book import basel


@dataclass(frozen=True)
class Scenario:
    shock: Shock = NO_SHOCK
    """Hits every firm alike, at once and for good."""
    uncertainty: float = DEFAULTS.uncertainty
    author: str = ""
    saved: str = ""
    _: KW_ONLY
    paths: tuple[Path, ...] = ()
    factor: float | None = None
    """The first year's common factor, in standard deviations, as in "a year like 1933". A bad year's is negative."""
    sector: str | None = None
    """Confines the whole scenario to one sector."""

    @classmethod
    def from_change(cls, change: Change) -> "Scenario":
        """The accounts' what-if, held for five years."""
        sizes = {"revenue": change.revenue, "margin": change.margin, "rates": change.interest_rate}
        sizes["new_debt"] = change.new_debt
        return cls(paths=tuple(Path(name, (size,) * LONGEST) for name, size in sizes.items() if size))

    @property
    def moves_the_economy(self) -> bool:
        return bool(self.paths) or self.factor is not None

    def __str__(self) -> str:
        parts = [str(self.shock)] if self.shock or not self.moves_the_economy else []
        parts += [str(path) for path in self.paths]
        if self.factor is not None:
            parts.append(f"common factor {self.factor:+.2f}".replace("-", "−"))
        if self.uncertainty != DEFAULTS.uncertainty:
            parts.append(f"barrier uncertainty {self.uncertainty:g}")
        return ", ".join(parts)

    def scaled(self, multiple: float) -> "Scenario":
        """So many times as severe. A correlation has no multiple, and stays as it is."""
        shock, usual = self.shock, DEFAULTS.uncertainty
        grown = {
            name: max((1 + getattr(shock, name)) ** multiple - 1, -0.9999) for name in ("equity", "debt", "volatility")
        }
        barrier = self.uncertainty if shock.uncertainty is None or self.uncertainty != usual else shock.uncertainty
        return replace(
            self,
            shock=Shock(
                **grown,
                devaluation=min(1 - (1 - shock.devaluation) ** multiple, 0.99),
                fx_correlation=shock.fx_correlation if multiple else None,
            ),
            uncertainty=min(max(usual + multiple * (barrier - usual), 0), 9.5),
            paths=tuple(path.scaled(multiple) for path in self.paths),
            factor=self.factor * multiple if self.factor and multiple else None,
        )

    def reaches(self, sectors: np.ndarray) -> np.ndarray:
        return np.ones(len(sectors), bool) if self.sector is None else in_sector(sectors, self.sector)

    def lgd(self, usual: np.ndarray, sectors: np.ndarray) -> np.ndarray:
        """Each loan's loss given default in each of ten years."""
        added = padded(stressed_lgd(self.paths, usual) - usual[:, None])
        return usual[:, None] + added * self.reaches(sectors)[:, None]

    def effects(
        self, rows: pd.DataFrame, snapshot: Snapshot | None = None, hazards: np.ndarray | None = None
    ) -> Effects:
        """On assessed rows. `hazards` replaces their own, as an approved grade does.

        Without the `snapshot`, each firm's exposures are assumed.
        """
        own = assessment.hazards(rows)
        before, shifts, assumed = own if hazards is None else hazards, {}, dict[str, np.ndarray]()
        is_usual = self.uncertainty == DEFAULTS.uncertainty
        shock = self.shock if is_usual else replace(self.shock, uncertainty=self.uncertainty)
        after, notches = assessment.shocked(rows, shock, snapshot), np.zeros(len(rows))
        if shock:
            shifts["sliders"] = shift_between(before, before * (assessment.hazards(after) / own))
            notches = np.nan_to_num(_notches(after) - _notches(rows))
            assumed["no slider moves a rating"] = (after["basis"] == assessment.RATING).to_numpy()
        if self.paths:
            exposed = Exposed(after, self.paths, snapshot)
            shifts |= {channel: padded(shift) for channel, shift in exposed.shifts().items()}
            assumed |= exposed.assumed
        if self.factor is not None:
            first = -np.expm1(-before[:, :1])
            bad_year = np.nan_to_num(ndtri(basel.conditional(first, self.factor)) - ndtri(first))
            shifts["economy"] = shifts.get("economy", 0) + padded(bad_year)
        is_reached = self.reaches(sensitivities.listed_as(snapshot, rows, "sector"))
        shifts = {channel: shift * is_reached[:, None] for channel, shift in shifts.items() if shift.any()}
        passing = sum((shift for name, shift in shifts.items() if name != "sliders"), np.zeros_like(before))
        notches = notches * is_reached + _notches_for(_notches(after), passing)
        return Effects(before, shifts, notches, {words: is_own & is_reached for words, is_own in assumed.items()})

    def probabilities(
        self, rows: pd.DataFrame, horizon: float = DEFAULTS.horizon, model: str = "i2", snapshot: Snapshot | None = None
    ) -> pd.Series:
        """A model's probability for scored rows. Of the paths, a risk-neutral one sees only those of the markets."""
        chosen = find_model(model)
        if chosen.key == "real_world":
            values = real_world.cumulative(self.effects(rows, snapshot).hazards, horizon)
        else:
            after = structural.shocked(rows, self.shock)
            if self.paths:
                after = structural.shocked_by(after, **Exposed(rows, self.paths, snapshot).first_year_in_markets())
            values = chosen.probability(after, horizon, Settings(uncertainty=self.uncertainty))
        return pd.Series(values, rows.index, name=chosen.column)


def _notches(rows: pd.DataFrame) -> np.ndarray:
    notches = np.full(len(rows), np.nan)
    for key, basis in assessment.BASES.items():
        if (is_own := (rows["basis"] == key).to_numpy()).any():
            notches[is_own] = basis.notch(rows)[is_own]
    return notches


def _notches_for(notches: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """Grades look through the cycle: each falls to the one whose ten-year probability the shifts give it."""
    scale = np.arange(DEFAULT_NOTCH)
    in_ten_years = shifted(master_scale.hazards(notches), shift).sum(axis=1)
    fallen = np.interp(np.log(in_ten_years), np.log(master_scale.hazards(scale).sum(axis=1)), scale)
    return np.nan_to_num(fallen - notches) * shift.any(axis=1)
