"""Each position's stage and provision."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.book._under_scenario import under
from brinkwatch.analysis.book.expected_loss import Book, has_risen, lifetime_share, with_origination
from brinkwatch.analysis.book.positions import exposure_after, joined
from brinkwatch.analysis.book.provisions._overlays import Overlay, overlays_on
from brinkwatch.analysis.book.provisions._policy import CECL, Policy, checked_basis, policy_of
from brinkwatch.analysis.scenarios import Scenario
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.parallel.workers import Progress, no_progress

# What `brinkwatch provisions` writes.
PROVISION_COLUMNS = [
    *("firm", "facility", "stage", "reason", "ead", "lgd", "provision", "overlay", "loss_12m", "loss_lifetime"),
    *("name", "book", "currency", "exposure", "days_past_due", "real_world_pd_1y", "pd_at_origination", "years"),
    "status",
]
# The columns of `coverage`: the loss for each unit of exposure at default, were the position in that stage.
STAGE_RATES = ["rate_1", "rate_2", "rate_3"]


def coverage(book: Book, scenarios: Sequence[Scenario]) -> np.ndarray:
    """Scenarios × positions × `STAGE_RATES`: twelve months' loss, the lifetime's, and the LGD.

    Recoveries follow the spread at the time of default, so no scenario moves those of a default that has happened.
    """
    schedule = book.rows[["years", "exposure", "ead", "interest_rate", "repayment"]]
    years, rate, ead = (schedule[name].to_numpy(float) for name in ("years", "interest_rate", "ead"))
    shares_owed: dict[bytes, np.ndarray] = {}

    def rates(hazards: np.ndarray, lgd: np.ndarray) -> np.ndarray:
        def lost(after: np.ndarray) -> np.ndarray:
            # Every scenario asks about the same quarters.
            if (key := after.tobytes()) not in shares_owed:
                shares_owed[key] = exposure_after(schedule, after[:, None])[:, 0] / np.where(ead > 0, ead, np.inf)
            return shares_owed[key] * lgd[np.arange(len(lgd)), np.minimum(after.astype(int), lgd.shape[1] - 1)]

        expected = [lifetime_share(hazards, term, rate, lost) for term in (np.minimum(years, 1), years)]
        return np.column_stack([*expected, book.rows["lgd"]])

    return np.array([rates(under(book, each).hazards, under(book, each).lgd) for each in scenarios])


def at_stage(rates: np.ndarray, stages: pd.Series, basis: str) -> np.ndarray:
    """Of each position's `STAGE_RATES`, the one that its stage takes. CECL takes the lifetime's from the start."""
    column = stages.fillna(1).to_numpy(int).clip(2 if basis == CECL else 1) - 1
    return rates[..., np.arange(len(column)), column]


def _percent(probabilities: pd.Series) -> pd.Series:
    return probabilities.map(lambda value: f"{100 * value:.3g}%").astype("str")


def staged(rows: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """Rows of `with_origination`, with `stage` and `reason`. With no probability and no arrears there is no stage."""
    own = rows["days_past_due"].fillna(0)
    worst = own.groupby(rows["firm"]).transform("max")
    days, then, today = worst if policy.by_borrower else own, rows["pd_at_origination"], rows["model_pd_1y"]
    late: pd.Series = days.map("{:.0f} days past due".format).astype("str") + np.where(
        days > own, " on another facility", ""
    )
    rules = [
        (3, rows["in_default"], "in default"),
        (3, days >= policy.stage_3_days, late),
        (2, days >= policy.stage_2_days, late),
        (
            2,
            has_risen(then, today, policy.multiple, policy.level, policy.points),
            "risk much risen since lending, from " + _percent(then) + " to " + _percent(today),
        ),
        (1, then.notna() & today.notna(), "risk not much risen since lending"),
        (1, rows["real_world_pd_1y"].notna(), "performing"),
    ]
    conditions = [condition.to_numpy(bool) for _, condition, _ in rules]
    stage = pd.Series(np.select(conditions, [stage for stage, _, _ in rules], np.nan), rows.index).astype("Int64")
    reason = np.select(conditions, [np.asarray(words, object) for _, _, words in rules], np.array("not scored", object))
    notes = {
        "its risk when lent is unknown, so only arrears can move its stage": reason == "performing",
        "another facility of the borrower is in stage 3": (worst >= policy.stage_3_days) & (stage.fillna(1) < 3),
    }
    # A loan in stage 3 needs no probability.
    status = rows["status"].mask(stage.fillna(1) == 3, rows["status"].str.replace(", so no loss is counted", ""))
    return rows.assign(stage=stage, reason=pd.array(reason, dtype="str"), status=joined(notes, status))


@dataclass(frozen=True, eq=False)
class Provisions:
    snapshot: Snapshot
    """Holds the rules, overlays and closed quarters. A book is cached, so its own may hold older ones."""
    book: Book
    policy: Policy
    basis: str
    rows: pd.DataFrame
    """Every position, with `PROVISION_COLUMNS` and `STAGE_RATES`. `provision` includes `overlay`."""
    by_scenario: pd.Series
    """The total before overlays, had each of the policy's scenarios all the weight."""
    overlays: list[Overlay]

    @property
    def counted(self) -> pd.DataFrame:
        return self.rows.loc[self.book.counted.index]

    @property
    def total(self) -> float:
        return float(self.counted["provision"].sum())

    @property
    def by_stage(self) -> pd.DataFrame:
        """positions, ead, provision and overlay. Stage 0 holds those that have none."""
        groups = self.counted.groupby(self.counted["stage"].fillna(0))
        return groups[["ead", "provision", "overlay"]].sum(min_count=1).assign(positions=groups.size())


def provisions_of(
    snapshot: Snapshot, book: Book, basis: str | None = None, progress: Progress = no_progress
) -> Provisions:
    """By the rules, scenarios and overlays of `snapshot`. With no `basis`, on the lender's own."""
    policy = policy_of(snapshot)
    basis = policy.basis if basis is None else checked_basis(basis)
    scenarios, weights = zip(*policy.weighted_scenarios(snapshot), strict=True)
    rows = staged(with_origination(book, progress), policy)
    each = coverage(book, scenarios)
    rates, ead = np.average(each, axis=0, weights=weights), rows["ead"].where(rows["exposure"] >= 0)
    overlays = list(overlays_on(snapshot, book).values())
    overlay = sum((each.spread_over(book) for each in overlays), pd.Series(0.0, rows.index))
    modelled = ead * at_stage(rates, rows["stage"], basis)
    is_impaired = (rows["stage"].fillna(1) == 3).to_numpy()
    rows = rows.assign(
        **dict(zip(STAGE_RATES, rates.T, strict=True)),
        loss_12m=ead * np.where(is_impaired, rates[:, 2], rates[:, 0]),
        loss_lifetime=ead * np.where(is_impaired, rates[:, 2], rates[:, 1]),
        overlay=overlay,
        provision=(modelled + overlay).fillna(overlay.where(overlay > 0)),
    )
    counted_ead = ead.where(rows.index.isin(book.counted.index)).to_numpy()
    totals = pd.Series(np.nansum(counted_ead * at_stage(each, rows["stage"], basis), axis=1), list(policy.weights))
    return Provisions(snapshot, book, policy, basis, rows, totals, overlays)
