"""How a monthly review would have done against a workspace's defaults: python scripts/review_record.py WORKSPACE"""

import sys
from itertools import pairwise

import pandas as pd

from brinkwatch.analysis.book.expected_loss import scored_on
from brinkwatch.analysis.book.review import review
from brinkwatch.analysis.book.scores import month_ends, score_on
from brinkwatch.analysis.book.watchlist import latest_date
from brinkwatch.analysis.inputs.defaults import default_events
from brinkwatch.data.workspace import Workspace

# A stale price comes when trading has already stopped, so it is no warning.
WARNINGS = "Riskier|Downgraded|Inverted"


def main(workspace: str) -> None:
    snapshot = Workspace(workspace).snapshot()
    dates = month_ends(snapshot, latest_date(snapshot))
    score_on(snapshot, dates)
    months, firm_months = [], 0
    for since, date in pairwise(dates):
        firm_months += scored_on(snapshot, since)["is_live"].sum()
        months.append(review(snapshot, since, date).assign(date=date))
    items, events = pd.concat(months), default_events(snapshot)
    warned = items[items["kinds"].str.contains(WARNINGS)]
    pairs = events.merge(warned, on="firm", suffixes=("_of_default", ""))
    ahead = (pairs["date_of_default"] - pairs["date"]).dt.days
    first = ahead[ahead.between(1, 365)].groupby(pairs["firm"]).max() / (365.25 / 12)
    print(f"{len(first)} of {len(events)} defaults raised, first a median of {first.median():.1f} months ahead")
    for label, chosen in (
        ("Items", items),
        ("Of them, warnings", warned),
        ("Better", items[items["direction"] == "better"]),
    ):
        print(f"{label}: {100 * len(chosen) / firm_months:.1f} a month for each hundred firms")


if __name__ == "__main__":
    main(*sys.argv[1:])
