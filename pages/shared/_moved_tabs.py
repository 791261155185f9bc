"""Released links to the three tabs that /decision replaced. Each opens it with the same what-if, loan or covenants."""

import json
import math
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

Query = dict[str, Any]


def _text(query: Query, key: str) -> str:
    given = query.get(key) or ""
    return given if isinstance(given, str) else given[-1]


def _numbers(query: Query, wanted: dict[str, tuple[str, float]]) -> dict[str, float]:
    """`wanted` gives each one's key in the old link, and its unit."""
    numbers = {}
    for name, (key, unit) in wanted.items():
        with suppress(ValueError):
            if math.isfinite(value := float(_text(query, key))):
                numbers[name] = float(f"{value * unit:.12g}")
    return numbers


def _link(query: Query, tab: str, kept: tuple[str, ...] = (), **trial: dict[str, float]) -> str:
    state = {key: _text(query, key) for key in ("firm", "date", *kept) if _text(query, key)} | {"tab": tab}
    if trial := {name: part for name, part in trial.items() if part}:
        state["trial"] = json.dumps(trial)
    return f"/decision?{urlencode(state)}"


def from_accounts(query: Query) -> str | None:
    if _text(query, "tab") != "what-if":
        return None
    ratios = ("net_debt_to_ebitda", "ebitda_to_interest", "current_ratio")
    levels = _numbers(query, {ratio: (f"covenant-{ratio.replace('_', '-')}", 1) for ratio in ratios})
    loan = _numbers(query, {"share_of_assets": ("new-debt", 0.01)})
    loan = loan | {"years": 10} if loan.get("share_of_assets") else {}
    tab = "covenants" if levels else "repayment"
    return _link(query, tab, ("revenue", "margin", "interest"), loan=loan, covenants=levels)


def _priced_loan(query: Query, terms: dict[str, tuple[str, float]]) -> str | None:
    if _text(query, "tab") != "loan":
        return None
    typed = _numbers(query, terms | {"lgd": ("lgd", 0.01), "years": ("years", 1)})
    return _link(query, "price", loan={"lgd": 0.45, "years": 5} | typed)


def from_spreads(query: Query) -> str | None:
    return _priced_loan(query, {"margin": ("margin", 1e-4)})


def from_book(query: Query) -> str | None:
    return _priced_loan(query, {"amount": ("amount", 1e6)})
