"""Closing a quarter, and explaining how the provision has moved since."""

import json
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.book.provisions._overlays import rate_between
from brinkwatch.analysis.book.provisions._provisions import STAGE_RATES, Provisions, at_stage, coverage
from brinkwatch.analysis.corrections._renaming import present_id
from brinkwatch.analysis.inputs.rates import MINOR_UNITS
from brinkwatch.analysis.inputs.statement_currency import conversion
from brinkwatch.analysis.scenarios._stored import from_stored
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

_KIND = "closed_quarters"
_KEY = ["book", "firm", "facility", "original_currency"]
CAUSES = ("New lending", "Repaid", "Exchange rates", "Stage moves", "Risk", "Scenarios", "Overlays")


@dataclass(frozen=True)
class Closed:
    name: str
    """Of its document."""
    date: pd.Timestamp
    total: float
    currency: str
    author: str
    content: dict[str, Any]


@dataclass(frozen=True)
class Movement:
    since: Closed
    opening: float
    """Its total in the book's present currency, at the rate of that day."""
    causes: pd.Series
    """By `CAUSES`. They add up to the change in the total. Empty if the two cannot be compared."""
    stage_moves: pd.Series
    """How many positions went from one stage to another, by the two."""


def _series_of(provisions: Provisions) -> str:
    """Each book and basis is closed apart, as is the demo."""
    book = provisions.book
    return json.dumps([provisions.basis, book.name, book.snapshot.is_demo])


def _closes(provisions: Provisions) -> dict[pd.Timestamp, str]:
    names = (name.partition(" ") for name in provisions.snapshot.document_names(_KIND))
    return {pd.Timestamp(day): f"{day} {series}" for day, _, series in names if series == _series_of(provisions)}


def closed_on(provisions: Provisions, date: pd.Timestamp | None = None) -> Closed | None:
    """By default, on the provisions' own date."""
    date = date or provisions.book.as_of
    if (name := _closes(provisions).get(date)) is None:
        return None
    content = provisions.snapshot.document(_KIND, name)
    return Closed(name, date, content["total"], content["currency"], content["author"], content)


def _ledger(provisions: Provisions) -> pd.DataFrame:
    """What a later date needs of each position. `fx` is the book's currency for one of the position's."""
    book, rows = provisions.book, provisions.counted
    own, reported = rows["original_currency"], pd.Series(book.currency, rows.index, "str")
    fx = conversion(book.snapshot, own, reported, np.full(len(rows), book.as_of.to_numpy()))
    figures = rows[["ead", "overlay", "stage", *STAGE_RATES]].astype(float).fillna(0)
    return rows[_KEY].assign(original_currency=own.replace(MINOR_UNITS).replace("", book.currency), fx=fx).join(figures)


def close(transaction: Transaction, provisions: Provisions) -> None:
    """Keeps the figures, rules and scenarios as they are now, whatever is imported later."""
    book = provisions.book
    name = f"{book.as_of:%Y-%m-%d} {_series_of(provisions)}"
    if transaction.snapshot.document(_KIND, name) is not None:
        raise InputError(f"{book.as_of:%Y-%m-%d} is closed already. Reopen it first.")
    content = {
        "total": provisions.total,
        "currency": book.currency,
        "author": transaction.author,
        "saved": now(),
        "policy": asdict(provisions.policy),
        "scenarios": [
            [asdict(each), weight] for each, weight in provisions.policy.weighted_scenarios(provisions.snapshot)
        ],
        "overlays": [asdict(overlay) for overlay in provisions.overlays],
        "positions": _ledger(provisions).to_dict("list"),
    }
    transaction.put_document(_KIND, name, content)


def reopen(transaction: Transaction, name: str) -> None:
    if transaction.snapshot.document(_KIND, name) is None:
        raise InputError("That quarter is not closed.")
    transaction.delete_document(_KIND, name)


def _paired(before: pd.DataFrame, after: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both on one index. A position that either lacks has the other's terms there, and no exposure."""
    before, after = (
        rows.assign(nth=rows.groupby(_KEY).cumcount()).set_index([*_KEY, "nth"]) for rows in (before, after)
    )
    before, after = before.align(after, axis=0)
    before, after = (rows.fillna({"ead": 0, "overlay": 0}) for rows in (before, after))
    return before.fillna(after), after.fillna(before)


def movement(provisions: Provisions) -> Movement | None:
    """Since the last close before the provisions' date, one cause at a time in the order of `CAUSES`."""
    book, earlier = provisions.book, [day for day in _closes(provisions) if day < provisions.book.as_of]
    if not earlier or (closed := closed_on(provisions, max(earlier))) is None:
        return None
    ledger, before = _ledger(provisions), pd.DataFrame(closed.content["positions"])
    restated = rate_between(book.snapshot, closed.currency, book.currency, closed.date)
    if np.isnan(restated) or before.empty or ledger.empty:
        return Movement(closed, np.nan, pd.Series(dtype=float), pd.Series(dtype=int))
    before[["ead", "overlay", "fx"]] *= restated
    before["firm"] = before["firm"].map({firm: present_id(book.snapshot, firm) for firm in before["firm"].unique()})
    scenarios, weights = zip(*closed.content["scenarios"], strict=True)
    on_old_scenarios = np.average(coverage(book, [from_stored(each) for each in scenarios]), axis=0, weights=weights)
    old_rates = [f"old_{name}" for name in STAGE_RATES]
    ledger = ledger.join(pd.DataFrame(np.nan_to_num(on_old_scenarios), book.rows.index, old_rates))
    before, after = _paired(
        before.assign(**dict(zip(old_rates, before[STAGE_RATES].to_numpy().T, strict=True))), ledger
    )

    def rate(rows: pd.DataFrame, stages: pd.DataFrame, columns: list[str] = STAGE_RATES) -> np.ndarray:
        return at_stage(rows[columns].to_numpy(), stages["stage"], provisions.basis)

    is_new, is_kept = before["ead"] == 0, (before["ead"] > 0) & (after["ead"] > 0)
    kept = after["ead"] * is_kept
    drawn = (after["ead"] * before["fx"] / after["fx"] - before["ead"]) * ~is_new * rate(before, before)
    amounts = (
        drawn.clip(lower=0) + after["ead"] * is_new * rate(after, after),
        drawn.clip(upper=0),
        kept * (1 - before["fx"] / after["fx"]) * rate(before, before),
        kept * (rate(before, after) - rate(before, before)),
        kept * (rate(after, after, old_rates) - rate(before, after)),
        kept * (rate(after, after) - rate(after, after, old_rates)),
        after["overlay"] - before["overlay"],
    )
    stages = pd.DataFrame({"from": before["stage"], "to": after["stage"]}).astype(int)[is_kept]
    moves = stages[(stages["from"] != stages["to"]) & (stages > 0).all(axis=1)].value_counts().sort_index()
    return Movement(
        closed, closed.total * restated, pd.Series([amount.sum() for amount in amounts], list(CAUSES)), moves
    )
