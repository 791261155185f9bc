"""What pages and reports say about the whole watchlist."""

import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.book.firm_signals import FirmSignals
from brinkwatch.analysis.book.review import Mark
from brinkwatch.analysis.inputs.firms import label_of
from brinkwatch.analysis.register import leader
from brinkwatch.analysis.status import FACTS
from brinkwatch.components import formats
from brinkwatch.data.snapshot import Snapshot

# Roughly the one-year default rate at which speculative grades begin.
ELEVATED = 0.01
_LEADING = leader().column


def is_doubtful(rows: pd.DataFrame) -> pd.Series:
    """Whether a row's flags point to a mistake in the data behind its probability."""
    return (rows["flags"] & ~int(FACTS) != 0) & (rows["basis"] == "market")


def headline(rows: pd.DataFrame) -> str:
    live, date = rows[rows["is_live"]], formats.day(rows["as_of"].iloc[0])
    if live.empty:
        return f"No firm has a default probability on {date}. The flags say what each one lacks."
    leaders = " and ".join(
        f"{row['name']} ({formats.probability(row[_LEADING])})" for _, row in live.head(2).iterrows()
    )
    return (
        f"On {date}, {leaders} had the highest {leader().kind} probability of default within a year. "
        f"Of {len(live):,} scored firms, {(live[_LEADING] > ELEVATED).sum():,} stood above {ELEVATED:.0%}."
    )


def findings(rows: pd.DataFrame) -> list[str]:
    """Who rose most, and who is inverted."""
    live, points = rows[rows["is_live"]], []
    for column, period in (("change_1m", "month"), ("change_12m", "year")):
        risers = live[live[column] >= 1e-4].nlargest(3, column)
        named = [f"{row['name']} ({formats.probability_change(row[column])})" for _, row in risers.iterrows()]
        points.append(
            f"The largest rises in a {period}: {', '.join(named)}." if named else f"No firm rose in a {period}."
        )
    inverted = list(live.loc[live["inverted"], "name"])
    more = f" and {len(inverted) - 5} more" if len(inverted) > 5 else ""
    return [*points, f"Near-term risk is above long-term risk for {', '.join(inverted[:5]) or 'no firm'}{more}."]


def titles(rows: pd.DataFrame) -> dict[str, str]:
    """The finding of each of the pack's charts; empty where there is none."""
    live = rows[rows["is_live"]]
    if live.empty:
        return {}
    top, risers = live.iloc[0], live[live["change_12m"] >= 1e-4].nlargest(1, "change_12m")
    sectors = live[live["sector"] != ""].groupby("sector")[_LEADING].mean()
    return {
        "riskiest": f"{top['name']} is the riskiest, at {formats.probability(top[_LEADING])}",
        "change": f"{risers['name'].iloc[0]} has risen most in a year"
        if len(risers)
        else "No firm's risk rose in a year",
        "sectors": f"{sectors.idxmax()} is the riskiest sector, on average" if len(sectors) else "",
    }


def under_scenario(rows: pd.DataFrame) -> str:
    live = rows[rows["is_live"]]
    return (
        f"Under “{rows['scenario'].iloc[0]}”, {(live['scenario_pd'] > ELEVATED).sum():,} of {len(live):,} scored firms "
        f"would be above {ELEVATED:.0%}, against {(live[_LEADING] > ELEVATED).sum():,} "
        f"on {formats.day(rows['as_of'].iloc[0])}."
    )


def key_numbers(rows: pd.DataFrame) -> list[tuple[str, str, str]]:
    live = rows[rows["is_live"]]
    doubled = (live["change_12m"] > live[_LEADING] / 2) & (live[_LEADING] > 0.005)
    return [
        (
            "Median probability",
            formats.probability(live[_LEADING].median() if len(live) else None),
            f"1 year, {leader().kind}",
        ),
        ("Risk doubled in a year", f"{doubled.sum():,}", "and now above 0.5%"),
        ("In default", f"{rows['in_default'].sum():,}", "listed last"),
        ("Doubtful data", f"{is_doubtful(live).sum():,}", "marked “Check data”"),
        ("Unknown risk", f"{(~rows['is_live'] & ~rows['in_default']).sum():,}", "stale or lacking data"),
    ]


def attention(rows: pd.DataFrame) -> str:
    """The finding for rows of `needs_attention`."""
    live, date = rows[rows["is_live"]], formats.day(rows["as_of"].iloc[0])
    if live.empty:
        return f"No firm has a warning score on {date}. The flags say what each one lacks."
    top, flagged = live.iloc[0], live["is_flagged"].sum()
    why = f": {top['reasons']}" if top["reasons"] else ""
    return (
        f"On {date}, {flagged:,} of {len(live):,} firms stood out. {top['name']} had the highest chance of a "
        f"downgrade or default within six months ({formats.percent(top['warning_score'], 0)}){why}."
    )


def attention_numbers(rows: pd.DataFrame) -> list[tuple[str, str, str]]:
    live = rows[rows["is_live"]]
    median = live["warning_score"].median() if len(live) else None
    return [
        ("High warning score", f"{live['is_flagged'].sum():,}", "triple the median odds, or over 50%"),
        ("Median warning score", formats.percent(median, 0), "6 months, real-world"),
        ("Graded 3+ notches lower", f"{(live['rating_gap'].round() >= 3).sum():,}", "than the agency rating"),
        ("No agency rating", f"{live['notch'].isna().sum():,}", "warned by share return alone"),
    ]


def history_table(snapshot: Snapshot, marks: list[tuple[str, Mark]]) -> pd.DataFrame:
    def when(time: str) -> str:
        return f"{formats.day(pd.Timestamp(time[:10]))}, {time[11:16]}"

    rows = [
        (
            *(when(mark.saved), mark.by, label_of(snapshot, firm), formats.day(pd.Timestamp(mark.as_of))),
            mark.words + (f" (Undone by {mark.undone_by}, {when(mark.undone)}.)" if mark.undone else ""),
        )
        for firm, mark in marks
    ]
    return pd.DataFrame(rows, columns=["When (UTC)", "Who", "Firm", "List as of", "What was shown"])


def firm_signals(found: FirmSignals) -> str:
    """One firm's implied rating and warning, with the reasons."""
    if not found.implied_rating:
        return found.notes[0]
    agency = f", against an agency's {found.agency_rating}" if found.agency_rating else ""
    source = "" if found.matrix == master_scale.NAME else f"That is from {found.matrix}."
    sentence = (
        f"The implied rating is {found.grade or found.implied_rating}{agency}. Its long-run rate of default "
        f"within a year is {formats.probability(found.real_world_pd)}. {source}"
    ).strip()
    if pd.isna(found.warning_score):
        return sentence
    why = f": {'; '.join(found.reasons)}" if found.reasons else ""
    chance = formats.percent(found.warning_score, 0)
    return f"{sentence} The warning score puts a downgrade or default within six months at {chance}{why}."
