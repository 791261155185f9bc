"""A loan or covenants that a link tries on a borrower, without storing them. Released links hold these."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.decision._covenants import COVENANTS
from brinkwatch.analysis.decision._decision import USUAL_YEARS, Decision
from brinkwatch.analysis.decision._record import Facility
from brinkwatch.data.schema import conform
from brinkwatch.errors import InputError
from brinkwatch.models._repayment import BULLET

# A trial is a dict: `firm`; `loan`, with any of amount, share_of_assets, years, margin and lgd; and `covenants`.
_USUAL_SHARE_OF_ASSETS, _USUAL_AMOUNT = 0.02, 1e7


def _part(firm: str, trial: Any, name: str) -> dict[str, float]:
    if not isinstance(trial, dict) or str(trial.get("firm") or firm).casefold() != firm.casefold():
        return {}
    part = trial.get(name) or {}
    if not isinstance(part, dict) or not all(isinstance(value, int | float) for value in part.values()):
        raise InputError("The link's trial is unusable. Open the page again from the menu.")
    return part


def trial_words(firm: str, trial: Any) -> str:
    parts = {"loan": "a trial loan in place of any request", "covenants": "trial covenants"}
    return " and ".join(words for name, words in parts.items() if _part(firm, trial, name))


def with_trial(decision: Decision, trial: Any) -> Decision:
    if loan := _part(decision.firm, trial, "loan"):
        usual = loan.get("share_of_assets", _USUAL_SHARE_OF_ASSETS) * decision.accounts["total_assets"]
        facility = Facility(
            "Trial loan",
            loan.get("amount", usual if np.isfinite(usual) else _USUAL_AMOUNT),
            loan.get("years", USUAL_YEARS),
            repayment=BULLET,
            margin=loan.get("margin"),
            purpose="pay out" if "share_of_assets" in loan else "invest",
            lgd=loan.get("lgd"),
        )
        decision = replace(decision, record=replace(decision.record, facilities=(facility.checked(),)))
    if levels := _part(decision.firm, trial, "covenants"):
        if not all(ratio in COVENANTS and 0 < level < 1000 for ratio, level in levels.items()):
            raise InputError("A covenant's level must be a multiple above 0, such as 3.5.")
        tried = conform(
            "covenants", pd.DataFrame({"firm": decision.firm, "ratio": [*levels], "level": [*levels.values()]})
        )
        kept = decision.covenants[~decision.covenants["ratio"].isin(list(levels))]
        decision = replace(decision, covenants=pd.concat([tried, kept], ignore_index=True))
    return decision
