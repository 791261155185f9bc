"""Income and cash flows over the trailing twelve months, from any mix of periods, as published by each day.

A period's flow is the rise of a running total between its two ends. Any twelve months whose ends are linked by known
periods can therefore be worked out: four quarters, or last year plus this year to date less the same part of last year.
"""

from bisect import bisect_left, insort
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.balance_sheets import publication_dates
from brinkwatch.data.cache import remembered
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import Snapshot

FLOWS = TABLES["income_statements"].any_of
# With these, whose gaps are no caution on the others: a firm may pay no dividend in a quarter.
ALL_FLOWS = (*FLOWS, "cost_of_sales", "tax", "dividends")
# What a table of trailing flows holds besides the flows.
FLOW_COLUMNS = {
    "firm": "the firm's id",
    "date": "the end of the latest period",
    "published": "the day that these figures became known",
    "currency": "of the latest statement; may be empty",
    "is_annualised": "whether a flow is scaled up from under a year, for want of the rest",
    "is_carried": "whether a flow is that of twelve months which ended earlier",
}
_YEAR, _MONTH = 365, 365.25 / 12
# Quarters of 12 or 16 weeks end up to three weeks from where whole months would.
_SLACK = 24
_FEWEST_KEPT = 2000
_EXACT, _CARRIED, _ANNUALISED = range(3)


class _RunningTotal:
    """One flow's known periods, as links between the days on which they end."""

    def __init__(self) -> None:
        self._days: list[int] = []
        self._links: dict[int, dict[int, float]] = {}

    def _near(self, day: float, slack: float = _SLACK) -> int | None:
        at = bisect_left(self._days, day)
        nearest = min(self._days[max(at - 1, 0) : at + 1], key=lambda known: abs(known - day), default=None)
        return nearest if nearest is not None and abs(nearest - day) <= slack else None

    def _node(self, day: int, slack: float) -> int:
        node = self._near(day, slack)
        if node is None:
            node = day
            insort(self._days, node)
            self._links[node] = {}
        return node

    def add(self, end: int, months: float, amount: float) -> None:
        """A period given again replaces its earlier figure."""
        slack = min(_SLACK, months * _MONTH / 3)
        first, last = self._node(round(end - months * _MONTH), slack), self._node(end, slack)
        self._links[last][first], self._links[first][last] = amount, -amount

    def _since(self, last: int, wanted: int | None) -> dict[int, float]:
        """The flow up to `last` from each day linked to it, through the fewest periods, until `wanted` is reached."""
        found, waiting = {last: 0.0}, deque([last])
        while waiting and wanted not in found:
            day = waiting.popleft()
            for other, amount in self._links[day].items():
                if other not in found and other > last - 2 * _YEAR - _SLACK:
                    found[other] = found[day] + amount
                    waiting.append(other)
        return found

    def trailing(self, end: int) -> tuple[float, int]:
        """The twelve months to `end`; or else to an end under a year earlier; or else a part of a year, scaled up."""
        recent = self._days[bisect_left(self._days, end - _YEAR + _SLACK) : bisect_left(self._days, end + _SLACK)]
        for last in reversed(recent):
            first = self._near(last - _YEAR)
            if first is not None and first in (found := self._since(last, first)):
                return found[first], _EXACT if last >= end - _SLACK else _CARRIED
        for last in reversed(recent):
            found = self._since(last, None)
            if starts := [day for day in found if day < last]:
                first = min(starts, key=lambda day: abs(last - day - _YEAR))
                return found[first] * 12 / max(round((last - first) / _MONTH), 1), _ANNUALISED
        return np.nan, _EXACT


def _walk(
    rows: Sequence[tuple], flows: int, by_period: bool
) -> Iterator[tuple[int, int, str, list[tuple[float, int]]]]:
    """For one firm's statements in order of publication: the end, publication day, currency and each flow."""
    totals, currency, ends = [_RunningTotal() for _ in range(flows)], "", dict[int, int]()
    for published, together in groupby(rows, key=lambda row: row[1]):
        for _, _, end, months, stated, *amounts in together:
            if stated and currency and stated != currency:
                # Amounts in two currencies cannot be added, so the history starts again.
                totals, ends = [_RunningTotal() for _ in range(flows)], {}
            currency, ends[end] = stated or currency, published
            for total, amount in zip(totals, amounts, strict=True):
                if amount == amount:
                    total.add(end, months, amount)
        if not by_period:
            yield max(ends), published, currency, [total.trailing(max(ends)) for total in totals]
    if by_period:
        for end in sorted(ends):
            yield end, ends[end], currency, [total.trailing(end) for total in totals]


def trailing_of(statements: pd.DataFrame, flows: Sequence[str] = FLOWS, by_period: bool = False) -> pd.DataFrame:
    """`FLOW_COLUMNS` and `flows` for rows of the income_statements table, sorted by firm and time.

    There is a row for each day on which a firm published; or, `by_period`, for each period's end, as last restated.
    """
    known = statements.assign(published=publication_dates(statements))
    known = known[known["months"] > 0].sort_values(["firm", "published", "date"], kind="stable")
    days = (known[name].to_numpy().astype("M8[D]").astype(np.int64).tolist() for name in ("published", "date"))
    columns = [known["firm"].tolist(), *days, *(known[name].tolist() for name in ("months", "currency", *flows))]
    rows = []
    for firm, own in groupby(zip(*columns, strict=True), key=lambda row: row[0]):
        for end, published, currency, found in _walk(list(own), len(flows), by_period):
            amounts = [amount for amount, _ in found]
            kinds = [kind for flow, (_, kind) in zip(flows, found, strict=True) if flow in FLOWS]
            rows.append((firm, end, published, currency, _ANNUALISED in kinds, _CARRIED in kinds, *amounts))
    table = pd.DataFrame(rows, columns=[*FLOW_COLUMNS, *flows])
    for name in ("date", "published"):
        table[name] = table[name].to_numpy(np.int64).astype("M8[D]").astype("M8[us]")
    kinds_of: dict[str, Any] = {"firm": "str", "currency": "str", "is_annualised": bool, "is_carried": bool}
    return table.astype(kinds_of | dict.fromkeys(flows, float))


def trailing_flows(snapshot: Snapshot, firms: Sequence[str] | None, flows: Sequence[str] = FLOWS) -> pd.DataFrame:
    """`trailing_of` some firms' statements, or all firms'. Find a day's row with `lookup.latest_known`."""
    statements = snapshot.table("income_statements", firms)
    if len(statements) < _FEWEST_KEPT:
        return trailing_of(statements, flows)
    # A new day's prices change no statement, so the next run finds these on disk.
    key = (
        "trailing flows",
        snapshot.table_hash("income_statements"),
        None if firms is None else tuple(firms),
        tuple(flows),
    )
    return remembered(key, lambda: trailing_of(statements, flows))
