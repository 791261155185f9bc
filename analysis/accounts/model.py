"""The real-world probability from accounts alone, with its grade and drivers.

    log odds = a + b·tanh(liabilities ÷ assets) + c·tanh(10·net income ÷ assets) + d·size
               + e·tanh(3·(cash + cash flow − debt due within a year) ÷ assets) + f·tanh(10·cash ÷ assets)

tanh lets an extreme ratio count for little more than a bad one. Size is ln(assets in USD bn), and 0 below USD 1 bn.
Without cash, cash flow or debt, working capital stands in for the last two terms. The floor follows a regression on
agencies' ratings, and the grade is that of a listed firm with the same probability.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import log_expit

from brinkwatch.analysis import _score_scale, master_scale
from brinkwatch.analysis.accounts.statements import Gap, accounts_on
from brinkwatch.analysis.inputs.exchange_rates import log_per_dollar
from brinkwatch.analysis.notes import Assumed
from brinkwatch.analysis.settings import ASSUMED_SHORT_SHARE
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world
from brinkwatch.models.real_world import Logit

# What a table must hold for the functions here. Amounts are shares of total assets, and blank without them.
INPUT_COLUMNS = {
    "book_liabilities": "total liabilities",
    "book_long_term": "the liabilities that are not current; may be blank",
    "book_debt": "debt, which a shock moves",
    "book_earnings": "twelve months' net income; may be blank",
    "book_liquidity": "working capital; may be blank",
    "book_cash": "cash and short-term investments; may be blank",
    "book_cash_flow": "twelve months' operating cash flow, or else EBITDA less interest; may be blank",
    "book_due": "the debt due within a year; may be blank",
    "book_dollars": "ln(total assets in USD bn); blank where no exchange rate is known",
}
# By the lines that a firm gives, fullest first: the terms after the constant.
LOGITS = {
    "paying": ("leverage", "earnings", "size", "cover", "cash"),
    "whole": ("leverage", "earnings", "liquidity", "size"),
    "without_liquidity": ("leverage", "earnings", "size"),
    "without_earnings": ("leverage", "liquidity", "size"),
    "leverage_alone": ("leverage", "size"),
}
# Agencies count long-term liabilities against a firm, and trade credit hardly at all.
RATINGS = {
    "rating": ("long_term", "earnings", "rated_size"),
    "rating_without_liquidity": ("leverage", "earnings", "rated_size"),
    "rating_without_earnings": ("leverage", "rated_size"),
}
# The first and last days on which a statement that the logits were fitted on was the latest.
FITTED_ON = ("2004-03-30", "2012-12-31")
INTERVAL = real_world.INTERVAL
# The panel that "paying" is fitted on. The older one has no cash or short-term debt.
PAYING_FITTED_ON = ("2021-01-01", "2024-06-30")
# Only one in a hundred of the rated firms had assets under 1/e billion dollars.
_SMALLEST_RATED = -1.0
# Agencies rate no tiny firm investment grade. The best notch falls to BB as ln(assets in USD bn) falls to USD 50 m.
_BEST_BY_SIZE = ((-3.0, _SMALLEST_RATED), (11.0, 0.0))
_KNEE = np.log(0.005)
_LIQUIDITY_RANGE = (-0.5, 0.5)
# Round figures for a middling firm. They are only the point that effects are told from.
_TYPICAL = {"book_liabilities": 0.55, "book_earnings": 0.03, "book_liquidity": 0.15, "book_dollars": 0.0}
_TYPICAL |= {"book_cash": 0.08, "book_cash_flow": 0.08, "book_due": 0.03}
_FLOWS = ("net_income", "operating_cash_flow", "ebit", "depreciation", "interest_expense")

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Fit:
    logits: dict[str, Logit]
    ratings: dict[str, np.ndarray]
    notch_error: float
    """The standard deviation of the rating regression's misses."""


@cache
def shipped() -> Fit:
    table = builtin_table("accounts_coefficients.csv")
    values = table.set_index("term", append=True)["coefficient"]
    ratings = {name: values.loc[name].loc[["constant", *own]].to_numpy() for name, own in RATINGS.items()}
    return Fit(real_world.logits_in(table, LOGITS), ratings, values["other", "notch_error"])


def _means_to_pay(accounts: pd.DataFrame) -> pd.DataFrame:
    """cash, cash_flow and due, as amounts."""
    lines = accounts.reindex(columns=[*_FLOWS, "cash", "short_term_investments", "short_term_debt", "debt_due_1y"])
    after_interest = lines["ebit"] + lines["depreciation"].fillna(0) - lines["interest_expense"]
    due = lines[["short_term_debt", "debt_due_1y"]].max(axis=1)
    return pd.DataFrame(
        {
            "cash": lines["cash"] + lines["short_term_investments"].fillna(0),
            "cash_flow": lines["operating_cash_flow"].fillna(after_interest),
            "due": due.fillna(ASSUMED_SHORT_SHARE * accounts["total_debt"]),
        }
    )


def inputs_of(snapshot: Snapshot, accounts: pd.DataFrame) -> pd.DataFrame:
    """`INPUT_COLUMNS` for a table of accounts, and what was `assumed`."""
    assets, debt = accounts["total_assets"].where(accounts["total_assets"] > 0), accounts["total_debt"]
    # Providers write 0 for a total that they lack, and for current items where a firm does not classify them.
    stated = accounts["total_liabilities"]
    owes_nothing = (stated == 0) & ~(debt > 0) & ~(accounts["current_liabilities"] > 0)
    owed = stated.where((stated > 0) | owes_nothing).clip(lower=debt)
    current = accounts[["current_assets", "current_liabilities"]]
    liquidity = (current["current_assets"] - current["current_liabilities"]).where((current > 0).all(axis=1))
    is_dated = accounts["date"].notna().to_numpy()
    per_dollar, assumed = np.full(len(accounts), np.nan), np.zeros(len(accounts), np.int64)
    dated = accounts[is_dated]
    per_dollar[is_dated], assumed[is_dated] = log_per_dollar(snapshot, dated["currency"], dated["date"])
    paying = _means_to_pay(accounts)
    can_judge = paying.notna().all(axis=1) & accounts["net_income"].notna()
    for flag, condition in (
        (Assumed.NO_EARNINGS, accounts["net_income"].isna()),
        (Assumed.PART_YEAR, accounts["gaps"] & int(Gap.PART_YEAR) != 0),
        (Assumed.NO_WORKING_CAPITAL, liquidity.isna() & ~can_judge),
        (Assumed.NO_CASH_COVER, ~can_judge & accounts["net_income"].notna()),
        (Assumed.SHARE_DUE, can_judge & (debt > 0) & accounts[["short_term_debt", "debt_due_1y"]].isna().all(axis=1)),
    ):
        assumed |= np.where(condition, int(flag), 0)
    shares = {"liabilities": owed, "debt": debt, "earnings": accounts["net_income"], "liquidity": liquidity}
    shares |= {name: paying[name] for name in paying.columns}
    shares["long_term"] = (owed - current["current_liabilities"]).clip(lower=0).where(liquidity.notna())
    found = pd.DataFrame({f"book_{name}": amount / assets for name, amount in shares.items()})
    return found.assign(book_dollars=np.log(assets / 1e9) - per_dollar, assumed=assumed)


def inputs_on(snapshot: Snapshot, firms: pd.Series, dates: pd.Series | pd.Timestamp) -> pd.DataFrame:
    """`inputs_of` the accounts published by each date, with their `accounts_date` and `gaps`."""
    accounts = accounts_on(snapshot, firms, dates, _FLOWS)
    return inputs_of(snapshot, accounts).assign(accounts_date=accounts["date"], gaps=accounts["gaps"])


def terms_of(rows: pd.DataFrame) -> Columns:
    size = np.nan_to_num(rows["book_dollars"].to_numpy(float))
    cash, cash_flow, due = rows.reindex(columns=["book_cash", "book_cash_flow", "book_due"]).to_numpy(float).T
    return {
        "constant": np.ones(len(rows)),
        "leverage": np.tanh(rows["book_liabilities"].to_numpy(float)),
        "long_term": np.tanh(rows["book_long_term"].to_numpy(float)),
        "earnings": np.tanh(10 * rows["book_earnings"].to_numpy(float)),
        "liquidity": rows["book_liquidity"].to_numpy(float).clip(*_LIQUIDITY_RANGE),
        "cover": np.tanh(3 * (cash + cash_flow - due)),
        "cash": np.tanh(10 * cash),
        "size": np.maximum(size, 0),
        "best_notch": np.interp(size, *_BEST_BY_SIZE),
        "rated_size": np.maximum(size, _SMALLEST_RATED),
    }


def design(terms: Columns, model: str) -> np.ndarray:
    return np.column_stack([terms[name] for name in ("constant", *(LOGITS | RATINGS)[model])])


def _first_known(values: list[np.ndarray]) -> np.ndarray:
    return np.select([~np.isnan(each) for each in values], values, np.nan)


def regressed_notch(terms: Columns, ratings: dict[str, np.ndarray], shift: float = 0.0) -> np.ndarray:
    """At worst B-: only a high probability implies a lower rating."""
    notches = [(design(terms, name) * ratings[name]).sum(axis=1) for name in RATINGS]
    return (np.maximum(_first_known(notches), terms.get("best_notch", 0.0)) + shift).clip(0, master_scale.B_MINUS)


def sharpened(log_odds: np.ndarray) -> np.ndarray:
    """Twice as steep among sound firms, as the market's score is. There the logit overstates, and the floor speaks."""
    return log_odds + log_expit(log_odds - _KNEE)


def first_year(rows: pd.DataFrame, fit: Fit | None = None, errors: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """The one-year probability and the implied notch, both moved by that many standard errors."""
    fit, terms, odds = fit or shipped(), terms_of(rows), []
    for name in (name for name in LOGITS if name in fit.logits):
        logit, own = fit.logits[name], design(terms, name)
        odds.append(logit.log_odds(own) + (errors * logit.error(own) if errors else 0))
    notch = regressed_notch(terms, fit.ratings, errors * fit.notch_error)
    probability = real_world.first_year(sharpened(_first_known(odds)), master_scale.one_year(notch))
    return probability, _score_scale.shipped().notch_of(probability)


def hazards(rows: pd.DataFrame, errors: float = 0.0) -> np.ndarray:
    return _score_scale.yearly_hazards(*first_year(rows, errors=errors), rows)


def interval(rows: pd.DataFrame, horizon: ArrayLike = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """Both ends of the `INTERVAL` for errors in the coefficients and in the implied rating."""
    low, high = (real_world.cumulative(hazards(rows, side * real_world.REACH), horizon) for side in (-1, 1))
    return low, high


def shocked(rows: pd.DataFrame, equity: ArrayLike, debt: ArrayLike) -> pd.DataFrame:
    """After relative changes in equity and debt. Earnings, cash, working capital and size are held as they are.

    With no share price, equity is book equity, and assets are written down or up by its change. Equity that is already
    negative has nothing to lose. Where no debt is given, all liabilities count as debt.
    """
    owed = rows["book_liabilities"].to_numpy(float)
    borrowed = rows["book_debt"].fillna(rows["book_liabilities"]).to_numpy(float)
    assets = 1 + np.maximum(1 - owed, 0) * np.asarray(equity)
    more = borrowed * np.asarray(debt)
    return rows.assign(
        book_liabilities=(owed + more) / assets,
        book_debt=(borrowed + more) / assets,
        book_due=rows.get("book_due", np.nan) * (1 + np.asarray(debt)),
        book_long_term=np.maximum(rows["book_long_term"].to_numpy(float) + more, 0) / assets,
    )


def _size_words(log_billions: float) -> str:
    return f"assets are about USD {np.exp(log_billions):,.{1 if log_billions < np.log(10) else 0}f} bn"


def _share(value: float) -> str:
    return f"{abs(value):,.{1 if abs(value) < 0.1 else 0}%} of assets"


def effects(rows: pd.DataFrame) -> list[list[tuple[str, str, float]]]:
    """For each row and term: a label, a clause with the firm's figure, and how many times the typical odds it gives."""
    usual = pd.DataFrame([_TYPICAL], columns=list(INPUT_COLUMNS))
    terms, typical, by_row = terms_of(rows), terms_of(usual), []
    chances, typical_chance = first_year(rows)[0], float(first_year(usual)[0][0])
    row: Any
    for at, row in enumerate(rows.reindex(columns=list(INPUT_COLUMNS)).itertuples()):
        liquidity = "exceed" if row.book_liquidity >= 0 else "fall short of"
        spare = row.book_cash + row.book_cash_flow - row.book_due
        covers = "exceed" if spare >= 0 else "fall short of"
        words = {
            "leverage": f"liabilities are {_share(row.book_liabilities)}",
            "earnings": f"the year's {'profit' if row.book_earnings >= 0 else 'loss'} is {_share(row.book_earnings)}",
            "liquidity": f"current assets {liquidity} current liabilities by {_share(row.book_liquidity)}",
            "cover": f"cash and a year's cash flow {covers} the debt due within it by {_share(spare)}",
            "cash": f"cash is {_share(row.book_cash)}",
            "size": _size_words(row.book_dollars),
        }
        logit = next((name for name, own in LOGITS.items() if all(np.isfinite(terms[term][at]) for term in own)), None)
        slopes = zip(LOGITS[logit], shipped().logits[logit].coefficients[1:], strict=True) if logit else ()
        parts = {term: slope * (terms[term][at] - typical[term][0]) for term, slope in slopes}
        odds = real_world.shared_out(np.array([list(parts.values())]), chances[at : at + 1], typical_chance)[0]
        own = [
            (term.capitalize(), words[term], float(effect))
            for term, effect in zip(parts, odds, strict=True)
            if term != "size" or row.book_dollars > 0
        ]
        by_row.append(sorted(own, key=lambda effect: -effect[2]))
    return by_row
