"""The basis of a bank: its own ratios. Its share price and its rating challenge this, since accounts see no run."""

import numpy as np
import pandas as pd

from brinkwatch.analysis import _score_scale
from brinkwatch.analysis.accounts import _bank_model as model
from brinkwatch.analysis.accounts.statements import accounts_on
from brinkwatch.analysis.assessment._basis import BANK, Basis, Changes, Driver, register_basis
from brinkwatch.analysis.declarations import Horizon
from brinkwatch.analysis.inputs.fundamentals import STALE_STATEMENT
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world

# Each term's label and wording, and a round figure for a middling bank, from which effects are told.
_TERMS = {
    "bank_capital": ("Capital", "equity is {:.1%} of assets", 0.10),
    "bank_earnings": ("Earnings", "the year's net income is {:.2%} of assets", 0.008),
    "bank_allowance": ("Provisions", "the allowance for losses is {:.1%} of loans", 0.015),
    "bank_loans": ("Loans", "loans are {:.0%} of assets", 0.65),
}


def _inputs(snapshot: Snapshot, rows: pd.DataFrame) -> dict[str, np.ndarray]:
    columns = {name: np.full(len(rows), np.nan) for name in model.RANGES}
    if (is_bank := rows["is_bank"].to_numpy()).any():
        banks = rows.loc[is_bank, ["firm", "assessed_on"]].reset_index(drop=True)
        ratios = model.inputs_of(accounts_on(snapshot, banks["firm"], banks["assessed_on"], ["net_income"]))
        for name, values in columns.items():
            values[is_bank] = ratios[name].to_numpy()
    return columns


def _applies(rows: pd.DataFrame) -> np.ndarray:
    is_current = rows["assessed_on"].to_numpy() - rows["book_date"].to_numpy() <= STALE_STATEMENT
    return rows["bank_capital"].notna().to_numpy() & is_current


def _interval(rows: pd.DataFrame, horizon: Horizon) -> tuple[np.ndarray, np.ndarray]:
    low, high = (real_world.cumulative(model.hazards(rows, side * real_world.REACH), horizon) for side in (-1, 1))
    return low, high


def _drivers(rows: pd.DataFrame) -> list[list[Driver]]:
    typical = pd.DataFrame({term: [usual] for term, (_, _, usual) in _TERMS.items()})
    by_row, typical_chance = [], float(model.first_year(typical)[0])
    for ratios, chance in zip(rows[list(_TERMS)].to_dict("records"), model.first_year(rows), strict=True):
        logit = next(name for name, terms in model.LOGITS.items() if all(np.isfinite(ratios[term]) for term in terms))
        terms, slopes = model.LOGITS[logit], model.shipped()[logit].coefficients[1:]
        gaps = [np.clip(ratios[term], *model.RANGES[term]) - _TERMS[term][2] for term in terms]
        odds = real_world.shared_out(np.array([slopes * gaps]), np.array([chance]), typical_chance)[0]
        by_row.append(
            [
                Driver(_TERMS[term][0], _TERMS[term][1].format(ratios[term]).replace("-", "−"), float(effect))
                for term, effect in zip(terms, odds, strict=True)
            ]
        )
    return by_row


def _shocked(rows: pd.DataFrame, changes: Changes) -> pd.DataFrame:
    """Book equity changes by writing assets down or up, and new borrowing is lent on."""
    capital = rows["bank_capital"].to_numpy(float)
    gain = np.maximum(capital, 0) * np.asarray(changes.get("equity", 0.0))
    borrowed = rows["book_debt"].fillna(1 - rows["bank_capital"]).to_numpy(float) * np.asarray(changes.get("debt", 0.0))
    earnings = rows["bank_earnings"] + changes.get("earnings", 0.0)
    return rows.assign(bank_capital=(capital + gain) / (1 + gain + borrowed), bank_earnings=earnings)


register_basis(
    Basis(
        BANK,
        "its capital, earnings and loans",
        precedence=5,
        applies=_applies,
        inputs=_inputs,
        hazards=model.hazards,
        interval=_interval,
        notch=lambda rows: _score_scale.shipped().notch_of(model.first_year(rows)),
        drivers=_drivers,
        shocked=_shocked,
        levers=lambda row: ["equity", "debt"] if row["bank_capital"] > 0 else [],
    )
)
