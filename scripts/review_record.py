"""How a weekly list would have done against a workspace's defaults: python scripts/review_record.py WORKSPACE

It replays `brinkwatch review --since` a week before, every Friday. The workspace should hold no marks.
"""

import sys
from itertools import pairwise

import pandas as pd

from brinkwatch.analysis.book._monday.period import dates_needed
from brinkwatch.analysis.book.review import review
from brinkwatch.analysis.book.scores import score_on
from brinkwatch.analysis.inputs.defaults import default_events
from brinkwatch.analysis.inputs.input_digests import price_dates
from brinkwatch.data.workspace import Workspace

# Stale or doubtful data and good news are items to read, but no warning of a default.
WARNING_URGENCIES = ["act", "look"]
LEAST_DAYS_AHEAD, MOST_DAYS_AHEAD = 61, 365


def main(workspace: str) -> None:
    snapshot = Workspace(workspace).snapshot()
    days = price_dates(snapshot)
    weeks = list(pairwise(pd.date_range(days[0], days[-1], freq="W-FRI", unit="us")))
    dates = pd.DatetimeIndex(sorted({day for week in weeks for day in dates_needed(*week)}))
    scored = score_on(snapshot, dates)[["firm", "as_of", "basis", "is_traded"]]
    scored = scored[scored["as_of"].isin([date for _, date in weeks])]
    items = pd.concat([review(snapshot, since, date).assign(as_of=date) for since, date in weeks])
    failed_on = default_events(snapshot).groupby("firm")["date"].min()

    def in_time(rows: pd.DataFrame) -> pd.Series:
        """By failed firm, the days from its first row in the year before to its default."""
        ahead = (failed_on.reindex(rows["firm"]) - rows["as_of"].to_numpy()).dt.days
        return ahead[ahead.between(LEAST_DAYS_AHEAD, MOST_DAYS_AHEAD)].groupby("firm").max()

    traded = scored[scored["is_traded"]]
    last_priced = traded.groupby("firm")["as_of"].max().reindex(failed_on.index)
    still_priced = in_time(traded).index.intersection(
        failed_on.index[(failed_on - last_priced).dt.days <= LEAST_DAYS_AHEAD]
    )
    first = in_time(items[items["urgency"].isin(WARNING_URGENCIES)])
    for label, firms in (("still had prices two months before", still_priced), ("were stored", failed_on.index)):
        ahead = first.reindex(firms).dropna()
        print(
            f"Of {len(firms)} defaults that {label}, {len(ahead)} ({len(ahead) / len(firms):.0%}) were raised two to "
            f"twelve months ahead, first at a median of {ahead.median() / (365.25 / 12):.1f} months"
        )
    sound = items[~items["firm"].isin(failed_on.index)]
    is_sound = ~scored["firm"].isin(failed_on.index)
    hundreds, traded_hundreds = (
        (is_sound & chosen).sum() / 100 for chosen in (scored["basis"] != "", scored["is_traded"])
    )
    print(f"Items a week for each hundred sound firms with a probability: {len(sound) / hundreds:.2f}")
    print(f"For each hundred with a current price: {len(sound) / traded_hundreds:.2f}")
    for kind, count in sound["kinds"].str.split("; ").explode().value_counts().items():
        print(f"  {kind}: {count / hundreds:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
