"""The sentences and tables that answer a committee's questions about one firm."""

import math

import pandas as pd

from brinkwatch.analysis.declarations import Model
from brinkwatch.analysis.firm.attribution import Attribution
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.evidence import Evidence, Source
from brinkwatch.analysis.firm.stress import ReverseStress, lever_name
from brinkwatch.components import formats

# Sources count as disagreeing when one is this many times another, and above 0.1%.
DISAGREEMENT = 2.0
_MARKETS = {"real_world": "our estimate", "i2": "I²", "bonds": "bonds", "cds": "CDS", "rating": "the rating"}
_MOVES = {
    "equity": "a fall of {} in the share price",
    "debt": "a rise of {} in debt",
    "volatility": "a rise of {} in volatility",
    "devaluation": "a devaluation of {}",
}


def listed(parts: list[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def name_of(model: Model) -> str:
    """A model's probability, inside a sentence."""
    return "real-world probability" if model.key == "real_world" else f"{model.label} probability"


def disagreement(evidence: Evidence) -> str:
    sentences, apart = [], set()
    for years in (1, 5):
        views = {name: value for name, value in evidence.at(years).items() if name in _MARKETS}
        if len(views) < 2:
            return "Only one kind of evidence is stored for this firm, so there is nothing to set against it."
        low, *_, high = sorted(views, key=lambda name: views[name])
        quoted = listed([f"{formats.probability(views[name])} from {_MARKETS[name]}" for name in views])
        agree = views[high] < max(DISAGREEMENT * views[low], 0.001)
        verdict = "broadly agree" if agree else "disagree"
        sentences.append(f"At {formats.horizon(years)} the sources {verdict}: {quoted}.")
        apart |= set() if agree else {low, high}
    if apart & {"i2", "bonds", "cds"}:
        sentences.append("Figures from I², bonds and CDS are risk-neutral: they do not forecast how often firms fail.")
    return " ".join(sentences)


def _own_horizons(source: Source) -> str:
    """Geske's two points fall between the table's columns."""
    points = [
        f"{formats.probability(value)} by {formats.horizon(years)}"
        for years, value in zip(source.probabilities.index, source.probabilities, strict=True)
    ]
    return f": {listed(points)}" if source.model == "geske" else ""


def evidence_table(evidence: Evidence) -> pd.DataFrame:
    rows = [
        {
            "Source": source.name,
            "Kind": "Risk-neutral" if source.is_risk_neutral else "Real-world",
            **{formats.horizon(years): formats.probability(source.probabilities.get(years)) for years in (1, 5, 10)},
            "Note": source.note + _own_horizons(source),
        }
        for source in evidence.sources
    ]
    return pd.DataFrame(rows)


def why_it_moved(change: Attribution) -> str:
    before, after = change.before, change.after
    column = change.model.column
    total = after[column] - before[column]
    span = f"From {formats.day(before['date'])} to {formats.day(after['date'])} the {name_of(change.model)}"
    if change.parts.abs().max() < 1e-5:
        return f"{span} did not move by as much as 0.001 percentage points."
    parts = change.parts[change.parts.abs() >= 0.05 * change.parts.abs().max()].sort_values(key=abs, ascending=False)

    def named(chosen: pd.Series) -> str:
        return listed(
            [f"{str(name).lower()} ({formats.probability_change(part)})" for name, part in chosen.head(3).items()]
        )

    same_way = (parts > 0) == (total > 0)
    levels = f"from {formats.probability(before[column])} to {formats.probability(after[column])}"
    if formats.probability(before[column]) == formats.probability(after[column]):
        return f"{span} stayed at {formats.probability(after[column])}. The largest pulls were {named(parts)}."
    offset = f", partly offset by {named(parts[~same_way])}" if not same_way.all() else ""
    return f"{span} {'rose' if total > 0 else 'fell'} {levels}, driven by {named(parts[same_way])}{offset}."


def what_would_break_it(case: FirmCase, stress: ReverseStress, grade: str = "") -> str:
    target = formats.probability(stress.target) + (f", the historical default rate of {grade}," if grade else "")
    if case.probability >= stress.target:
        return f"The {name_of(case.model)} is already at or above {target.rstrip(',')}."
    phrases = _MOVES | ({"equity": "a {} fall in book equity"} if lever_name(case, "equity") == "Book equity" else {})
    moves = [
        phrases[lever].format(formats.percent(abs(change), 1 if abs(change) < 1 else 0))
        for lever, change in stress.changes.items()
        if not math.isnan(change)
    ]
    if not moves:
        sentence = f"No single shock takes the {name_of(case.model)} to {target.rstrip(',')}."
        if lever_name(case, "equity") == "Book equity":
            sentence += " That is no comfort: the model of accounts levels off once liabilities pass assets."
        return sentence
    return f"The {name_of(case.model)} would reach {target} after {listed(moves, 'or')}."


def stress_table(case: FirmCase, stress: ReverseStress) -> pd.DataFrame:
    today, currency = case.today, case.today["currency"]
    is_structural = case.model.is_risk_neutral
    debt = today["default_point"] if is_structural else today["short_term_debt"] + today["long_term_debt"]
    levels = {
        "equity": lambda factor: f"{currency} {formats.number(today['close'] * factor)}".strip(),
        "debt": lambda factor: formats.money(debt * factor, currency),
        "volatility": lambda factor: formats.percent(today["asset_vol" if is_structural else "typical_vol"] * factor),
        "devaluation": lambda _: formats.MISSING,
    }
    if lever_name(case, "equity") == "Book equity":
        owed = today["book_liabilities"]
        shares = {"equity": 1 - owed, "debt": owed if pd.isna(today["book_debt"]) else today["book_debt"]}
        levels["equity"] = lambda factor: f"{formats.percent(shares['equity'] * factor, 0)} of today's assets"
        levels["debt"] = lambda factor: f"{formats.percent(shares['debt'] * factor, 0)} of today's assets"
    rows = [
        (
            "Debt (default point)" if lever == "debt" and is_structural else lever_name(case, lever),
            "Not enough alone" if math.isnan(change) else formats.percent(change, signed=lever != "devaluation"),
            levels[lever](1),
            formats.MISSING if math.isnan(change) else levels[lever](1 + change),
        )
        for lever, change in stress.changes.items()
    ]
    return pd.DataFrame(rows, columns=["Lever", "Change needed", "Now", "At the target"])
