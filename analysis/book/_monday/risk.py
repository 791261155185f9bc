"""Reasons from a firm's probability, its ratings and its standing."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.book._monday.period import SLIDE_MONTHS, Period, month_end
from brinkwatch.analysis.book._monday.reason import DECLARED, Raised, Reason, Thresholds, in_words, percent
from brinkwatch.analysis.book._past import is_inverted
from brinkwatch.analysis.book.expected_loss import has_risen
from brinkwatch.analysis.inputs.ratings import in_own_notation, rating_changes
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.rating_scale import DEFAULT_NOTCH

# A slow slide never doubles within a week, but it passes these one by one.
LEVELS = (0.02, 0.05, 0.1, 0.2, 0.5)


def level_of(probability: ArrayLike) -> np.ndarray:
    """The highest of `LEVELS` that each has reached, or 0."""
    reached = np.searchsorted(LEVELS, np.nan_to_num(np.asarray(probability, float)), "right")
    return np.take((0.0, *LEVELS), reached)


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


def moves(period: Period, thresholds: Thresholds) -> Raised:
    """Probabilities that rose or fell much in the period, or passed a level."""
    before, after = period.before, period.after
    then, today = before["real_world_pd_1y"], after["real_world_pd_1y"]
    # A firm that hovers at a level is not raised each time it bobs above it.
    usual = np.fmax(then, period.at_month_end(period.since)["probability"])
    passed = pd.Series(np.where(level_of(today) > level_of(usual), level_of(today), 0), today.index)
    raised = []
    for kind, verb, is_moved in (
        ("riskier", "rose", has_risen(then, today, **vars(thresholds)) | ((passed > 0) & then.notna())),
        ("safer", "fell", has_risen(today, then, **vars(thresholds))),
    ):
        for firm in after.index[is_moved]:
            with np.errstate(divide="ignore", invalid="ignore"):
                cause = _cause(before.loc[firm], after.loc[firm])
            level = f", past {passed[firm]:.0%}" if passed[firm] else ""
            words = f"Its probability {verb} from {percent(then[firm])} to {percent(today[firm])}{level}{cause}."
            raised.append((firm, Reason(kind, words)))
    for firm in after.index[(passed > 0) & then.isna()]:
        raised.append((firm, Reason("riskier", f"It had no probability before, and now has {percent(today[firm])}.")))
    return raised


def risen_since(period: Period, earlier: pd.DataFrame, thresholds: Thresholds) -> Raised:
    """`earlier` has, by firm, a `probability` and the words for `when` it had it."""
    today = period.after["real_world_pd_1y"].reindex(earlier.index)
    risen = earlier[has_risen(earlier["probability"].astype(float), today, **vars(thresholds))]
    return [
        (str(firm), Reason("riskier", f"Its probability rose from {percent(then)} {when} to {percent(today[firm])}."))
        for firm, then, when in zip(risen.index, risen["probability"], risen["when"], strict=True)
    ]


def slides(period: Period, firms: Collection[str], thresholds: Thresholds) -> Raised:
    earlier = period.at_month_end(period.as_of, SLIDE_MONTHS)
    when = f"on {in_words(month_end(period.as_of, SLIDE_MONTHS))}"
    return risen_since(period, earlier[earlier.index.isin(list(firms))].assign(when=when), thresholds)


def risen_since_approval(period: Period, approved: pd.DataFrame, thresholds: Thresholds) -> Raised:
    days = approved["approved_on"]
    earlier = approved.assign(when=[f"at its approval on {in_words(day)}" for day in days])
    return [
        (firm, replace(reason, day=f"{days[firm]:%Y-%m-%d}", about="approval"))
        for firm, reason in risen_since(period, earlier, thresholds)
    ]


def high_risk(period: Period, firms: Collection[str]) -> Raised:
    today = period.after["real_world_pd_1y"]
    high = today[today.index.isin(list(firms)) & (today >= LEVELS[0])]
    return [
        (firm, Reason("high", f"Its probability stands at {percent(value)}, past {level:.0%}.", is_standing=True))
        for firm, value, level in zip(high.index, high, level_of(high), strict=True)
    ]


def defaults(period: Period, followed: Collection[str]) -> Raised:
    days = period.after["default_date"].dropna()
    days = days[(days != period.before["default_date"].reindex(days.index)) | days.index.isin(list(followed))]
    return [
        (str(firm), Reason("default", f"Defaulted on {in_words(day)}.", f"{day:%Y-%m-%d}"))
        for firm, day in days.items()
    ]


def inversions(period: Period, followed: Collection[str]) -> Raised:
    """One lasts once it has held at two months' ends running."""

    def has_lasted(day: pd.Timestamp) -> pd.Series:
        return period.at_month_end(day)["inverted"] & period.at_month_end(day, 1)["inverted"]

    firms, is_new = period.after.index, ~has_lasted(period.since)
    is_raised = is_inverted(period.after) & has_lasted(period.as_of) & (is_new | firms.isin(list(followed)))
    words = "Its risk on the debt due soon has stayed above that on the later debt for over a month (Geske inversion)."
    return [(firm, Reason("inverted", words, is_standing=not is_new[firm])) for firm in firms[is_raised]]


def stale_data(period: Period, followed: Collection[str]) -> Raised:
    before, after = period.before, period.after
    is_followed = after.index.isin(list(followed))
    is_watched = (before["is_live"] | is_followed) & ~after["in_default"]
    raised = []
    for flag, column, words in (
        (Flag.STALE_PRICE, "price_date", "Its share price is stale: the last is of {}."),
        (Flag.STALE_STATEMENT, "accounts_date", "Its statements are overdue: the last balance sheet is of {}."),
    ):
        is_stale = is_watched & has(after["flags"], flag) & (is_followed | ~has(before["flags"], flag))
        for firm, day in after[column][is_stale].dropna().items():
            reason = Reason("stale", words.format(in_words(day)), f"{day:%Y-%m-%d}", column, is_standing=True)
            raised.append((str(firm), reason))
    explained = {firm for firm, _ in raised}
    for firm, status in after["status"][is_watched & after["real_world_pd_1y"].isna()].items():
        if firm not in explained:
            words = f"It is {'no longer' if before['is_live'][str(firm)] else 'not'} scored: {status}."
            raised.append((str(firm), Reason("unknown", words, about=status, is_standing=True)))
    return raised


def rating_moves(period: Period, followed: Collection[str], last_seen: Mapping[str, pd.Timestamp]) -> Raised:
    """Those of the period, and downgrades since a firm was last seen. A borrower's may have been imported late."""
    changes, raised = rating_changes(period.snapshot), []
    seen_on = pd.Series(last_seen, dtype="M8[us]").reindex(changes["firm"]).to_numpy()
    is_recent = changes["firm"].isin(list(followed)) & (changes["date"] > month_end(period.as_of, SLIDE_MONTHS))
    is_new = (changes["date"] > period.since) | (((changes["date"] > seen_on) | is_recent) & (changes["change"] > 0))
    is_known = changes["date"] <= period.after["assessed_on"].max()
    move: Any
    for move in changes[is_new & is_known & (changes["notch"] < DEFAULT_NOTCH)].sort_values("date").itertuples():
        kind = "downgrade" if move.change > 0 else "upgrade"
        before, after = (in_own_notation(rating, move.agency) for rating in (move.previous_rating, move.rating))
        by = f" by {move.agency}" if move.agency else ""
        words = f"{DECLARED[kind].label}{by} from {before} to {after} on {in_words(move.date)}."
        raised.append((move.firm, Reason(kind, words, f"{move.date:%Y-%m-%d}", f"{move.agency} {after}".strip())))
    return raised
