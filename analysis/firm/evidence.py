"""All that shares, bonds, CDS and ratings say about one firm's cumulative default probability."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from brinkwatch.analysis.bonds.measures import bond_implied_pd
from brinkwatch.analysis.firm.case import HORIZONS, FirmCase
from brinkwatch.analysis.firm.currency import CurrencyCase
from brinkwatch.analysis.migration.rating_default import rating_default_probability
from brinkwatch.analysis.register import usual_models
from brinkwatch.analysis.spreads.quotes import quoted_on
from brinkwatch.errors import InputError

# Shorter horizons are inside the shortest bond and the matrix's own period.
EVIDENCE_HORIZONS = HORIZONS[HORIZONS >= 0.5]


@dataclass(frozen=True)
class Source:
    model: str
    name: str
    probabilities: pd.Series
    """By horizon in years."""
    is_risk_neutral: bool = True
    note: str = ""


@dataclass(frozen=True)
class Evidence:
    sources: list[Source]
    missing: list[str]
    """A sentence for each source that has nothing to say."""

    def at(self, horizon: float) -> dict[str, float]:
        return {s.model: s.probabilities[horizon] for s in self.sources if horizon in s.probabilities.index}


def _curve(values: np.ndarray | pd.Series) -> pd.Series:
    return pd.Series(np.asarray(values), index=EVIDENCE_HORIZONS)


def _shares(case: FirmCase) -> list[Source]:
    table = case.require_result().term_structure(horizons=EVIDENCE_HORIZONS)
    return [
        Source(model.key, f"Shares, {model.label}", _curve(table[model.column]), model.is_risk_neutral)
        for model in usual_models()
        if model.key != "real_world"
    ]


def _real_world(case: FirmCase) -> list[Source]:
    curve = replace(case, model_key="real_world").require_probability().real_world_curve(EVIDENCE_HORIZONS)
    note = f"From {case.assessment.source}"
    return [Source("real_world", "Our estimate", curve["probability"], is_risk_neutral=False, note=note)]


def _geske(case: FirmCase) -> list[Source]:
    day = case.require_result().geske_days.iloc[-1]
    points = pd.Series([day["geske_short_pd"], day["geske_total_pd"]], [day["short_maturity"], day["long_maturity"]])
    return [Source("geske", "Shares, Geske", points, note="On all liabilities")]


def _currency(case: FirmCase) -> list[Source]:
    if not case.require_result().today["foreign_debt"] + case.today["foreign_assets"]:
        raise InputError("No currency exposure is stored, so currency risk is left out.")
    exposed = CurrencyCase(case)
    note = "; ".join(words for words, _ in exposed.assumptions())
    return [
        Source("currency", "Shares, with currency risk", _curve(exposed.term_structure(EVIDENCE_HORIZONS)), note=note)
    ]


def _bonds(case: FirmCase) -> list[Source]:
    implied = bond_implied_pd(case.snapshot, case.firm, list(EVIDENCE_HORIZONS), case.as_of)
    if not implied.available:
        raise InputError(f"Bonds give no probability: {implied.status}.")
    note = f"Quotes of {implied.quote_date:%Y-%m-%d}" + ("" if implied.status == "ok" else f"; {implied.status}")
    return [Source("bonds", "Bonds", _curve(implied.probabilities), note=note)]


def _cds(case: FirmCase) -> list[Source]:
    quoted = quoted_on(case.snapshot, pd.Series([case.firm]), pd.Series([case.as_of]))
    if np.isnat(quoted.dates[0]):
        raise InputError("No CDS quote is stored for this date.")
    longest = quoted.curve.tenors[-1]
    notes = [
        f"Quotes of {pd.Timestamp(quoted.dates[0]):%Y-%m-%d}, recovery {quoted.curve.recovery[0]:.0%}",
        "one quote, so a flat hazard" if len(quoted.curve.tenors) == 1 else "",
        f"extrapolated beyond {longest:.3g}Y" if len(quoted.curve.tenors) > 1 and longest < HORIZONS[-1] else "",
        *quoted.doubts()[0],
    ]
    curve = _curve(quoted.curve.default_probability(EVIDENCE_HORIZONS))
    return [Source("cds", "CDS", curve, note="; ".join(filter(None, notes)))]


def _rating(case: FirmCase) -> list[Source]:
    rating = case.rating["rating"]
    if not rating:
        raise InputError("No agency rating is stored for this date.")
    found = rating_default_probability(rating, EVIDENCE_HORIZONS, snapshot=case.snapshot)
    note = "; ".join(filter(None, [found.matrix, found.note]))
    return [Source("rating", f"Rating {rating}", _curve(found.probability), is_risk_neutral=False, note=note)]


def gather(case: FirmCase) -> Evidence:
    sources, missing = [], []
    for source in (_real_world, _shares, _geske, _currency, _bonds, _cds, _rating):
        try:
            sources += source(case)
        except InputError as error:
            missing.append(str(error))
    return Evidence(sources, list(dict.fromkeys(missing)))
