"""What changed between two dates: the firms that need a look, each with its reasons, by the money at stake."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.book import expected_loss
from brinkwatch.analysis.book.expected_loss import has_risen
from brinkwatch.analysis.book.positions import listed_on, positions_on, reporting_currency
from brinkwatch.analysis.book.scores import assessed_on, score_on, unscored
from brinkwatch.analysis.book.watchlist import QUICK_ROWS, latest_date
from brinkwatch.analysis.inputs.input_digests import has_digests
from brinkwatch.analysis.inputs.ratings import in_own_notation, rating_changes
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError
from brinkwatch.parallel.workers import Progress, keeping_processes

KIND = "reviews"
USUAL_SPAN = pd.Timedelta(days=7)
KINDS = {
    "default": "Defaulted",
    "riskier": "Riskier",
    "downgrade": "Downgraded",
    "inverted": "Inverted",
    "limit": "Over limit",
    "stale": "Stale",
    "safer": "Safer",
    "upgrade": "Upgraded",
}
BETTER = ("safer", "upgrade")
# What `brinkwatch review` writes.
REVIEW_COLUMNS = [
    *("firm", "reasons", "name", "kinds", "direction", "exposure", "currency", "real_world_pd_1y", "pd_before"),
    *("change_in_expected_loss", "seen_by", "status"),
]


@dataclass(frozen=True)
class Thresholds:
    """A probability has changed when it grows `multiple` times to above `level`, or by `points`; or the reverse."""

    multiple: float = expected_loss.MULTIPLE
    level: float = expected_loss.LEVEL
    points: float = expected_loss.POINTS

    def __post_init__(self) -> None:
        if not (self.multiple > 1 and 0 <= self.level < 1 and 0 < self.points <= 1):
            raise InputError("The multiple must be above 1, and the level and the rise between 0% and 100%.")


USUAL = Thresholds()


@dataclass(frozen=True)
class Reason:
    kind: str
    words: str
    day: str = ""
    """Of an event that has one."""

    @property
    def key(self) -> str:
        return f"{self.kind} {self.day}".strip()


def _day(date: pd.Timestamp) -> str:
    return f"{date.day} {date:%b %Y}"


def _percent(value: float) -> str:
    return f"{value:.1%}" if value >= 0.01 else f"{float(f'{value * 100:.2g}'):g}%"


def _cause(before: pd.Series, after: pd.Series) -> str:
    """The input whose move, in the probability's direction, did most to the odds."""
    if before["basis"] != after["basis"]:
        return f", as it now comes from the {after['basis']}"
    if after["basis"] != assessment.MARKET:
        return ", with its rating" if after["basis"] == assessment.RATING else ", on new accounts"
    both = pd.DataFrame([before, after])
    slopes = dict(
        zip(market.LOGITS["with_earnings"], market.shipped().logits["with_earnings"].coefficients[1:], strict=True)
    )
    equity, owed, vol = (
        pair[1] / pair[0]
        for pair in (both["equity"].to_numpy(), market.liabilities(both), both["typical_vol"].to_numpy())
    )
    earnings = after["return_on_assets"] - before["return_on_assets"]

    def moved(ratio: float) -> str:
        return f"{'rose' if ratio > 1 else 'fell'} {abs(ratio - 1):.0%}"

    effects = {
        f"its market value {moved(equity)}": -slopes["leverage"] * np.log(equity),
        f"its liabilities {moved(owed)}": slopes["leverage"] * np.log(owed),
        f"its volatility {moved(vol)}": slopes["volatility"] * np.log(vol),
        f"its earnings {'rose' if earnings > 0 else 'fell'}": slopes["earnings"] * earnings,
    }
    sign = np.sign(after["one_year"] - before["one_year"])
    return f", as {max(effects, key=lambda words: np.nan_to_num(sign * effects[words], nan=-np.inf))}"


def _from_scores(before: pd.DataFrame, after: pd.DataFrame, thresholds: Thresholds) -> list[tuple[str, Reason]]:
    found, is_new = [], after["default_date"].notna() & (after["default_date"] != before["default_date"])
    for firm, day in after["default_date"][is_new].items():
        found.append((str(firm), Reason("default", f"Defaulted on {_day(day)}.", f"{day:%Y-%m-%d}")))
    then, today = before["real_world_pd_1y"], after["real_world_pd_1y"]
    for kind, verb, is_moved in (
        ("riskier", "rose", has_risen(then, today, **vars(thresholds))),
        ("safer", "fell", has_risen(today, then, **vars(thresholds))),
    ):
        for firm in after.index[is_moved]:
            with np.errstate(divide="ignore", invalid="ignore"):
                cause = _cause(before.loc[firm], after.loc[firm])
            words = f"Its probability {verb} from {_percent(then[firm])} to {_percent(today[firm])}{cause}."
            found.append((firm, Reason(kind, words)))
    inverted = Reason("inverted", "Its risk on the debt due soon rose above that on the later debt (Geske inversion).")
    found += [(firm, inverted) for firm in after.index[after["is_live"] & after["inverted"] & ~before["inverted"]]]
    was_followed = before["is_live"] & ~after["in_default"]
    for flag, words in (
        (Flag.STALE_PRICE, "Its share price went stale"),
        (Flag.STALE_STATEMENT, "Its balance sheet went stale"),
    ):
        went = was_followed & has(after["flags"], flag) & ~has(before["flags"], flag)
        found += [(firm, Reason("stale", f"{words}.")) for firm in after.index[went]]
    lost = after["status"][was_followed & today.isna()]
    return found + [(str(firm), Reason("stale", f"It is no longer scored: {status}.")) for firm, status in lost.items()]


def _from_ratings(snapshot: Snapshot, since: pd.Timestamp, as_of: pd.Timestamp) -> list[tuple[str, Reason]]:
    changes, found = rating_changes(snapshot), []
    changes = changes[(changes["date"] > since) & (changes["date"] <= as_of) & (changes["notch"] < DEFAULT_NOTCH)]
    move: Any
    for move in changes.sort_values("date", kind="stable").itertuples():
        kind, day = "downgrade" if move.change > 0 else "upgrade", f"{move.date:%Y-%m-%d}"
        before, after = (in_own_notation(rating, move.agency) for rating in (move.previous_rating, move.rating))
        by = f" by {move.agency}" if move.agency else ""
        found.append(
            (move.firm, Reason(kind, f"{KINDS[kind]}{by} from {before} to {after} on {_day(move.date)}.", day))
        )
    return found


def _from_limits(today: pd.DataFrame, earlier: pd.DataFrame) -> list[tuple[str, Reason]]:
    """An undated list cannot say when a limit was passed, so its breaches are raised until they are marked as seen."""
    key = ["book", "given_as", "facility"]
    was_over = set(earlier.loc[earlier["exposure"] > earlier["limit"], key].itertuples(index=False, name=None))
    found = []
    row: Any
    for row in today[today["exposure"] > today["limit"]].itertuples():
        if (row.book, row.given_as, row.facility) not in was_over:
            excess = f"{row.exposure / row.limit - 1:.0%} over its limit" if row.limit > 0 else "drawn with no limit"
            found.append(
                (
                    row.firm,
                    Reason("limit", f"{f'Facility {row.facility}' if row.facility else 'A position'} is {excess}."),
                )
            )
    return found


def span(
    snapshot: Snapshot, since: pd.Timestamp | None, date: pd.Timestamp | None
) -> tuple[pd.Timestamp, pd.Timestamp]:
    """By default, the week to the latest prices."""
    as_of = latest_date(snapshot) if date is None else date
    if since is not None and since >= as_of:
        raise InputError(f"The review must start before {as_of:%Y-%m-%d}. Choose an earlier date to compare with.")
    return as_of - USUAL_SPAN if since is None else since, as_of


def is_quick(snapshot: Snapshot, since: pd.Timestamp | None, date: pd.Timestamp | None) -> bool:
    if snapshot.row_count("prices") <= QUICK_ROWS:
        return True
    return has_digests(snapshot) and not unscored(snapshot, pd.DatetimeIndex(span(snapshot, since, date)))


def prepare(snapshot: Snapshot, since: pd.Timestamp | None, date: pd.Timestamp | None, progress: Progress) -> None:
    """Score both dates in one pass over the prices. They are kept on disk, so another process can do it."""
    with keeping_processes():
        score_on(snapshot, pd.DatetimeIndex(span(snapshot, since, date)), progress=progress)


@lru_cache(maxsize=8)
def _items(
    snapshot: Snapshot,
    since: pd.Timestamp,
    as_of: pd.Timestamp,
    date: pd.Timestamp | None,
    book: str | None,
    thresholds: Thresholds,
) -> pd.DataFrame:
    before, after = assessed_on(snapshot, since), assessed_on(snapshot, date)
    listed = listed_on(snapshot, date, book)
    positions = positions_on(snapshot, listed, as_of)
    earlier = listed_on(snapshot, since, book).dropna(subset="date").assign(given_as=lambda rows: rows["firm"])
    reasons = defaultdict(list)
    for firm, reason in [
        *_from_scores(before, after, thresholds),
        *_from_ratings(snapshot, since, after["assessed_on"].max()),
        *_from_limits(positions, earlier),
    ]:
        reasons[firm].append(reason)
    firms = pd.Index(reasons, dtype="str")
    firms = firms if book is None else firms[firms.isin(positions["firm"])]
    ordered = [sorted(reasons[firm], key=lambda reason: list(KINDS).index(reason.kind)) for firm in firms]
    counted = positions[positions["is_converted"]].assign(at_risk=lambda rows: rows["ead"] * rows["lgd"])
    lent = counted.groupby("firm")[["exposure", "at_risk"]].sum().reindex(firms)
    now_and_then = after["one_year"].reindex(firms), before["one_year"].reindex(firms)
    items = pd.DataFrame(
        {
            "firm": firms,
            "reasons": [" ".join(reason.words for reason in own) for own in ordered],
            "name": after["name"].reindex(firms).fillna(firms.to_series()),
            "kinds": ["; ".join(dict.fromkeys(KINDS[reason.kind] for reason in own)) for own in ordered],
            "direction": ["better" if own[0].kind in BETTER else "worse" for own in ordered],
            "exposure": lent["exposure"],
            "currency": reporting_currency(listed),
            "real_world_pd_1y": now_and_then[0],
            "pd_before": now_and_then[1],
            "change_in_expected_loss": lent["at_risk"] * (now_and_then[0] - now_and_then[1]),
            "status": after["status"].reindex(firms).fillna("no such firm"),
            "keys": [[reason.key for reason in own] for own in ordered],
        },
        firms,
    ).astype({"reasons": "str", "kinds": "str", "direction": "str"})
    return items.sort_values(["exposure", "direction", "real_world_pd_1y"], ascending=False, ignore_index=True)


def _seen_by(
    mark: dict | None, keys: list[str], probability: float, since: pd.Timestamp, thresholds: Thresholds
) -> str:
    """A mark lapses when a new reason comes, when the probability moves that much again, or when its day has passed."""
    if (
        not mark
        or not set(keys) <= set(mark["keys"])
        or (pd.Timestamp(mark["as_of"]) <= since and keys != ["limit"] * len(keys))
    ):
        return ""
    pair = pd.Series([mark["probability"], probability], dtype=float)
    return "" if has_risen(pair, pair[::-1].set_axis(pair.index), **vars(thresholds)).any() else mark["by"]


def review(
    snapshot: Snapshot,
    since: pd.Timestamp | None = None,
    date: pd.Timestamp | None = None,
    book: str | None = None,
    thresholds: Thresholds = USUAL,
) -> pd.DataFrame:
    """`REVIEW_COLUMNS` and `keys`: the largest exposure first, and then the worse and the riskier.

    With `book`, only its firms. `seen_by` names whoever marked the item as seen, and is otherwise empty.
    """
    since, as_of = span(snapshot, since, date)
    items, marked = _items(snapshot, since, as_of, date, book, thresholds), set(snapshot.document_names(KIND))
    seen = [
        _seen_by(snapshot.document(KIND, firm) if firm in marked else None, keys, probability, since, thresholds)
        for firm, keys, probability in zip(items["firm"], items["keys"], items["real_world_pd_1y"], strict=True)
    ]
    return items.assign(seen_by=pd.array(seen, dtype="str"))


def mark_seen(transaction: Transaction, item: pd.Series, as_of: pd.Timestamp) -> None:
    """`item` is a row of `review`."""
    probability = None if pd.isna(item["real_world_pd_1y"]) else float(item["real_world_pd_1y"])
    mark = {"keys": list(item["keys"]), "probability": probability, "as_of": f"{as_of:%Y-%m-%d}"}
    transaction.put_document(KIND, item["firm"], mark | {"by": transaction.author, "saved": now()})
