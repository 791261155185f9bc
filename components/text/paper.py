"""A firm's credit paper: the panels of its first page, and the finding that heads each later one."""

import math

import pandas as pd

from brinkwatch.analysis.book.peers import Place
from brinkwatch.analysis.firm.attribution import Attribution
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.evidence import Evidence
from brinkwatch.analysis.firm.stress import ReverseStress, lever_name
from brinkwatch.analysis.inputs.balance_sheets import RUNGS
from brinkwatch.components import formats
from brinkwatch.components.text import firm as firm_text
from brinkwatch.models import ladder

_DRIVERS, _PEERS = 3, 5


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def drivers_table(case: FirmCase) -> pd.DataFrame:
    """The three that move the odds most, either way."""
    found = sorted(case.assessment.drivers, key=lambda driver: -abs(math.log(driver.odds)))[:_DRIVERS]
    if not found:
        return pd.DataFrame(
            {"Main drivers": [firm_text.why(case) or "There is no probability to explain on this date."]}
        )
    words, effects = [_capital(driver.words) for driver in found], [firm_text.effect(driver) for driver in found]
    return pd.DataFrame({"Main drivers": words, "On a typical firm's odds": effects})


def peers_table(case: FirmCase, place: Place) -> pd.DataFrame:
    """The firm among its nearest neighbours by risk, and the median. A private peer is a client, and is not named."""
    first = min(max(place.rank - 1 - _PEERS // 2, 0), max(len(place.peers) - _PEERS, 0))
    near = place.peers.iloc[first : first + _PEERS]
    public = near["name"].where(near["firm"].isin(case.snapshot.firms_in("prices")), "A private firm")
    names = [
        f"{rank}. {'This firm' if firm == case.firm else name if len(name) <= 24 else name[:23] + '…'}"
        for rank, (firm, name) in enumerate(zip(near["firm"], public, strict=True), first + 1)
    ]
    levels = [*near["real_world_pd_1y"], place.median]
    rows = zip([*names, f"Median of {len(place.peers):,}"], map(formats.probability, levels), strict=True)
    return pd.DataFrame(rows, columns=[f"Peers: {place.sector[:24] or 'all firms'}", "1 year"])


def trend(case: FirmCase) -> str:
    before = case.months_before(12)
    if case.default_date:
        return "The probability before the default"
    if before is None or not before[case.model.column] > 0 or math.isnan(case.probability):
        return "The probability so far"
    ratio = case.probability / before[case.model.column]
    if 0.8 < ratio < 1.25:
        return "The probability has held steady over a year"
    if ratio >= 1.95:
        return f"The probability is {ratio:,.{1 if ratio < 10 else 0}f} times that of a year ago"
    return f"The probability has {'risen' if ratio > 1 else 'fallen'} {abs(ratio - 1):.0%} in a year"


def history(case: FirmCase) -> str:
    ours, theirs = case.today["real_world_pd"], case.today["i2_pd"]
    if pd.isna(ours) or not theirs > 0:
        return ""
    verdict = "more alarmed than" if theirs > 2 * ours else "calmer than" if theirs < ours / 2 else "close to"
    return f"I², at {formats.probability(theirs)}, is {verdict} the real-world {formats.probability(ours)}"


def evidence(found: Evidence) -> str:
    views = [value for name, value in found.at(1).items() if name not in ("merton", "black_cox") and value > 0]
    if len(views) < 2:
        return ""
    low, high = formats.probability(min(views)), formats.probability(max(views))
    return f"The sources put default within a year at {low}" + ("" if low == high else f" to {high}")


def moved(change: Attribution) -> str:
    total = change.parts.sum()
    if abs(total) < 1e-5:
        return "The probability hardly moved"
    return f"{(change.parts * total).idxmax()} did most to {'raise' if total > 0 else 'lower'} the probability"


def stress(case: FirmCase, found: ReverseStress) -> str:
    target, fall = formats.probability(found.target), found.changes.get("equity", math.nan)
    if not fall:
        return f"The probability is already above {target}"
    if math.isnan(fall):
        return f"No fall in {lever_name(case, 'equity').lower()} alone takes the probability to {target}"
    share = formats.percent(abs(fall), 0 if abs(fall) < 0.99 else 1)
    return f"A fall of {share} in {lever_name(case, 'equity').lower()} would take the probability to {target}"


def barrier(case: FirmCase) -> str:
    cover = case.today["asset_value"] / case.today["default_point"]
    return (
        f"Assets are {cover:,.1f} times the default point"
        if cover >= 2
        else f"Assets are {cover:.0%} of the default point"
    )


def geske(days: pd.DataFrame) -> str:
    return (
        "The danger is in the debt that is due soon"
        if days["inverted"].iloc[-1]
        else "There is no sign of a near-term squeeze"
    )


def ladder_finding(days: pd.DataFrame) -> str:
    """Empty for a ladder of one or two rungs, which says nothing that the inputs do not."""
    amounts = days[RUNGS].iloc[-1].to_numpy(float)
    if (amounts > 0).sum() < 3:
        return ""
    return f"{amounts[ladder.SHORT].sum() / amounts.sum():.0%} of the liabilities fall due within a year"


def currency(found: Evidence) -> str:
    views = found.at(1)
    levels = (formats.probability(views[name]) for name in ("merton", "currency"))
    return "Currency risk takes Merton's probability from {} to {}".format(*levels)
