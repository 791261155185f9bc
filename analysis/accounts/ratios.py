"""The ratios of a credit analyst's spread, each declared once."""

from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
import pandas as pd

# Every amount that a spread shows or a ratio reads.
LINES = {
    "revenue": "Revenue",
    "ebitda": "EBITDA",
    "depreciation": "Depreciation and amortisation",
    "ebit": "EBIT",
    "interest_expense": "Interest",
    "net_income": "Net income",
    "operating_cash_flow": "Operating cash flow",
    "capital_expenditure": "Capital expenditure",
    "free_cash_flow": "Free cash flow",
    "monthly_burn": "Cash burnt a month",
    "liquid": "Cash and investments",
    "receivables": "Receivables",
    "quick_assets": "Cash, investments and receivables",
    "current_assets": "Current assets",
    "total_assets": "Total assets",
    "due_soon": "Debt due within a year",
    "current_liabilities": "Current liabilities",
    "lease_liabilities": "Leases",
    "debt": "Debt",
    "net_debt": "Net debt",
    "total_liabilities": "Total liabilities",
    "working_capital": "Working capital",
    "retained_earnings": "Retained earnings",
    "book_equity": "Book equity",
    "market_equity": "Market value of equity",
    "cost_of_sales": "Cost of sales",
    "tax": "Tax",
    "dividends": "Dividends",
    "inventory": "Inventory",
    "fixed_assets": "Fixed assets",
    "intangibles": "Intangibles",
    "payables": "Payables",
    "tangible_net_worth": "Tangible net worth",
    "loans": "Loans",
    "loan_loss_allowance": "Allowance for loan losses",
    "deposits": "Deposits",
}
_LIQUID, _FREE = ("cash", "short_term_investments"), ("operating_cash_flow", "capital_expenditure")
# The stored columns behind each line that is worked out.
_MADE_OF = {
    "ebitda": ("ebit", "depreciation"),
    "free_cash_flow": _FREE,
    "monthly_burn": _FREE,
    "liquid": _LIQUID,
    "quick_assets": (*_LIQUID, "receivables"),
    "due_soon": ("short_term_debt", "debt_due_1y"),
    "debt": ("total_debt", "long_term_debt"),
    "net_debt": ("total_debt", "long_term_debt", *_LIQUID),
    "working_capital": ("current_assets", "current_liabilities"),
    "book_equity": ("total_assets", "total_liabilities"),
    "tangible_net_worth": ("total_assets", "total_liabilities", "intangibles"),
}
BEST, WORST, NEITHER = np.inf, -np.inf, np.nan


@dataclass(frozen=True)
class Ratio:
    key: str
    label: str
    parts: tuple[tuple[float, str, str], ...]
    """It is the sum of weight × numerator ÷ denominator over these, which name `LINES`."""
    _: KW_ONLY
    weak: float
    strong: float
    """Rules of thumb for an industrial firm, or Altman's zones. They also say which way is better."""
    unit: Literal["times", "percent", "months", "score", "days"] = "times"
    at_zero: tuple[str, float] = ("", NEITHER)
    below_zero: tuple[str, float] | None = None
    """Words and a standing for a denominator of zero, and for a negative one."""

    @property
    def lines(self) -> list[str]:
        return list(dict.fromkeys(line for _, *pair in self.parts for line in pair))

    def rests_on(self, columns: Collection[str]) -> bool:
        """Whether it reads any of these columns of the stored statements."""
        return any(column in columns for line in self.lines for column in _MADE_OF.get(line, (line,)))

    @property
    def formula(self) -> str:
        return " + ".join(
            ("" if len(self.parts) == weight == 1 else f"{weight:g} × ") + f"{line_name(top)} ÷ {line_name(bottom)}"
            for weight, top, bottom in self.parts
        ).replace("+ -", "− ")


def line_name(line: str) -> str:
    """For the middle of a sentence."""
    return LINES[line] if LINES[line].isupper() else LINES[line].lower()


def _of(numerator: str, denominator: str) -> tuple[tuple[float, str, str], ...]:
    return ((1.0, numerator, denominator),)


def _cover(key: str, label: str, earnings: str, weak: float, strong: float) -> Ratio:
    words = {"at_zero": ("no interest", BEST), "below_zero": ("negative interest", NEITHER)}
    return Ratio(key, label, _of(earnings, "interest_expense"), weak=weak, strong=strong, **words)  # type: ignore[arg-type]


def _to_debt(flow: str, weak: float, strong: float) -> Ratio:
    label, parts = f"{LINES[flow]} ÷ debt", _of(flow, "debt")
    return Ratio(f"{flow}_to_debt", label, parts, weak=weak, strong=strong, unit="percent", at_zero=("no debt", BEST))


def _margin(key: str, label: str, earnings: str, weak: float, strong: float) -> Ratio:
    parts = _of(earnings, "revenue")
    return Ratio(key, label, parts, weak=weak, strong=strong, unit="percent", at_zero=("no revenue", WORST))


def _altman(*weights: float) -> tuple[tuple[float, str, str], ...]:
    lines = ("working_capital", "retained_earnings", "ebit", "revenue")
    return tuple((weight, line, "total_assets") for weight, line in zip(weights, lines, strict=False))


def _days(key: str, label: str, *parts: tuple[float, str, str], weak: float, strong: float) -> Ratio:
    return Ratio(key, label, parts, weak=weak, strong=strong, unit="days")


_COLLECTED, _HELD = (365.0, "receivables", "revenue"), (365.0, "inventory", "cost_of_sales")
_NOT_BURNING = ("not burning cash", BEST)
_RATIOS = [
    Ratio(
        "net_debt_to_ebitda",
        "Net debt ÷ EBITDA",
        _of("net_debt", "ebitda"),
        weak=5,
        strong=1.5,
        at_zero=("no EBITDA", WORST),
        below_zero=("negative EBITDA", WORST),
    ),
    Ratio(
        "debt_to_equity",
        "Debt ÷ equity",
        _of("debt", "book_equity"),
        weak=2.5,
        strong=0.5,
        at_zero=("no equity", WORST),
        below_zero=("negative equity", WORST),
    ),
    Ratio(
        "liabilities_to_assets",
        "Liabilities ÷ assets",
        _of("total_liabilities", "total_assets"),
        weak=0.85,
        strong=0.45,
        unit="percent",
    ),
    _cover("interest_cover", "Interest cover", "ebit", 1.5, 8),
    _cover("ebitda_to_interest", "EBITDA ÷ interest", "ebitda", 2, 10),
    _to_debt("operating_cash_flow", 0.1, 0.45),
    _to_debt("free_cash_flow", 0, 0.25),
    _margin("ebitda_margin", "EBITDA margin", "ebitda", 0.05, 0.25),
    _margin("ebit_margin", "EBIT margin", "ebit", 0.02, 0.18),
    _margin("net_margin", "Net margin", "net_income", 0, 0.12),
    Ratio("current_ratio", "Current ratio", _of("current_assets", "current_liabilities"), weak=0.9, strong=2),
    Ratio("quick_ratio", "Quick ratio", _of("quick_assets", "current_liabilities"), weak=0.5, strong=1.5),
    Ratio(
        "cash_to_short_term_debt",
        "Cash ÷ debt due in a year",
        _of("liquid", "due_soon"),
        weak=0.75,
        strong=3,
        at_zero=("none due", BEST),
    ),
    Ratio(
        "months_of_cash",
        "Months of cash",
        _of("liquid", "monthly_burn"),
        weak=12,
        strong=60,
        unit="months",
        at_zero=_NOT_BURNING,
    ),
    Ratio(
        "altman_z",
        "Altman's Z",
        (*_altman(1.2, 1.4, 3.3, 1.0), (0.6, "market_equity", "total_liabilities")),
        weak=1.81,
        strong=2.99,
        unit="score",
    ),
    Ratio(
        "altman_z_double_prime",
        "Altman's Z″",
        (*_altman(6.56, 3.26, 6.72), (1.05, "book_equity", "total_liabilities")),
        weak=1.1,
        strong=2.6,
        unit="score",
    ),
]
# `brinkwatch ratios` writes these after its released columns.
LENDERS_RATIOS = [
    Ratio(
        "debt_to_tangible_net_worth",
        "Debt ÷ tangible net worth",
        _of("debt", "tangible_net_worth"),
        weak=3,
        strong=0.75,
        at_zero=("no tangible net worth", WORST),
        below_zero=("negative tangible net worth", WORST),
    ),
    _days("receivable_days", "Receivable days", _COLLECTED, weak=90, strong=30),
    _days("inventory_days", "Inventory days", _HELD, weak=150, strong=45),
    _days("payable_days", "Payable days", (365.0, "payables", "cost_of_sales"), weak=120, strong=40),
    _days(
        "cash_cycle_days",
        "Cash cycle in days",
        _COLLECTED,
        _HELD,
        (-365.0, "payables", "cost_of_sales"),
        weak=120,
        strong=30,
    ),
]


def _of_banks(key: str, label: str, numerator: str, denominator: str, weak: float, strong: float) -> Ratio:
    return Ratio(key, label, _of(numerator, denominator), weak=weak, strong=strong, unit="percent")


# A bank has these in place of all the others. The marks are rules of thumb for a bank that takes deposits and lends.
BANK_RATIOS = [
    _of_banks("equity_to_assets", "Equity ÷ assets", "book_equity", "total_assets", 0.06, 0.11),
    _of_banks("return_on_assets", "Return on assets", "net_income", "total_assets", 0, 0.012),
    _of_banks("allowance_to_loans", "Allowance ÷ loans", "loan_loss_allowance", "loans", 0.035, 0.012),
    _of_banks("loans_to_deposits", "Loans ÷ deposits", "loans", "deposits", 1.1, 0.7),
    _of_banks("loans_to_assets", "Loans ÷ assets", "loans", "total_assets", 0.85, 0.55),
]
RATIOS = {ratio.key: ratio for ratio in (*_RATIOS, *LENDERS_RATIOS, *BANK_RATIOS)}
# The first things that a committee asks about.
KEY_RATIOS = (
    *("net_debt_to_ebitda", "interest_cover", "free_cash_flow_to_debt", "ebitda_margin", "cash_to_short_term_debt"),
    *("liabilities_to_assets", "current_ratio", "net_margin", "operating_cash_flow_to_debt", "months_of_cash"),
    *(ratio.key for ratio in BANK_RATIOS),
)


def ratios_for(is_bank: bool) -> dict[str, Ratio]:
    return {key: ratio for key, ratio in RATIOS.items() if (ratio in BANK_RATIOS) == is_bank}


def with_lines(accounts: pd.DataFrame, leases: bool = False) -> pd.DataFrame:
    """A table of accounts with all `LINES`. With `leases`, those that are given count as debt."""
    totals = ["current_assets", "current_liabilities", "total_assets", "total_liabilities"]
    # Providers write 0 for a total that they lack.
    rows = accounts.assign(**{name: accounts[name].where(accounts[name] != 0) for name in totals})
    later: tuple[str, ...] = (
        "cost_of_sales",
        "tax",
        "dividends",
        "inventory",
        "fixed_assets",
        "intangibles",
        "payables",
    )
    later += ("loans", "loan_loss_allowance", "deposits")
    rows = rows.assign(**{name: np.nan for name in later if name not in rows})
    liquid = rows["cash"] + rows["short_term_investments"].fillna(0)
    debt = rows["total_debt"] + (rows["lease_liabilities"].fillna(0) if leases else 0)
    free = rows["operating_cash_flow"] - rows["capital_expenditure"]
    return rows.assign(
        ebitda=rows["ebit"] + rows["depreciation"],
        free_cash_flow=free,
        monthly_burn=(0 - free).clip(lower=0) / 12,
        liquid=liquid,
        quick_assets=liquid + rows["receivables"],
        due_soon=rows[["short_term_debt", "debt_due_1y"]].max(axis=1).mask(rows["total_debt"] == 0, 0.0),
        debt=debt,
        net_debt=debt - liquid.fillna(0),
        working_capital=rows["current_assets"] - rows["current_liabilities"],
        book_equity=rows["total_assets"] - rows["total_liabilities"],
        tangible_net_worth=rows["total_assets"] - rows["total_liabilities"] - rows["intangibles"],
        market_equity=rows.get("market_equity", np.nan),
    )


def measure(ratio: Ratio, lines: pd.DataFrame) -> pd.DataFrame:
    """By row: the `value`; `words` in its place where a denominator is not positive; and the `standing`.

    The standing is 0 at the ratio's weak mark and 1 at its strong one, so higher is always better.
    """
    value = sum(weight * lines[top] / lines[bottom].where(lines[bottom] > 0) for weight, top, bottom in ratio.parts)
    found = pd.DataFrame({"value": value, "words": "", "standing": (value - ratio.weak) / (ratio.strong - ratio.weak)})
    for _, top, bottom in ratio.parts:
        zero = ratio.at_zero if ratio.at_zero[0] else (f"no {line_name(bottom)}", NEITHER)
        negative = ratio.below_zero or (f"negative {line_name(bottom)}", WORST)
        for is_so, (words, standing) in ((lines[bottom] == 0, zero), (lines[bottom] < 0, negative)):
            found.loc[is_so, "words"] = words
            found.loc[is_so, "standing"] = standing
        # A loss is not well covered because there is nothing to cover.
        found.loc[(found["standing"] == BEST) & ~(lines[top] > 0), "standing"] = NEITHER
    return found
