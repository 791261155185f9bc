"""An assessment in headline figures and sentences, alike on every page and in every paper."""

from collections.abc import Callable
from functools import lru_cache

import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment import Assessment
from brinkwatch.analysis.book._lent import lent_to
from brinkwatch.analysis.inputs.daily import foreign_shares
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.settings import Shock
from brinkwatch.components import formats

# A label, a value and a note.
Figure = tuple[str, str, str]
_DEVALUATION = 0.2


def grade_number(assessed: Assessment) -> Figure:
    """The grade, with its basis and the period of its accounts."""
    parts = [f"{assessed.basis} basis"] if assessed.basis else []
    parts += [f"accounts to {formats.day(assessed.accounts_date)}"] if assessed.accounts_date else []
    return "Grade", assessed.grade or "Unknown", "; ".join(parts)


@lru_cache(maxsize=64)
def _curve(assessed: Assessment, years: float) -> pd.DataFrame:
    """Kept, since no what-if moves it."""
    return assessed.curve([years, 5.0])


def leading_numbers(
    assessed: Assessment, what_if: Assessment | None = None, years: float = 1.0, in_full: bool = True
) -> list[Figure]:
    """The grade and the probability; `in_full`, the five-year and the long-run one too. A what-if takes the notes."""
    if not assessed.basis:
        return [grade_number(assessed)]

    def moved(figure: Figure, show: Callable[[Assessment], str]) -> Figure:
        return figure if what_if is None else (*figure[:2], f"what-if: {show(what_if)}")

    curve = _curve(assessed, years)
    (near, low, high), far = map(formats.probability, curve.iloc[0]), formats.probability(curve["probability"].iloc[1])
    own_level = assessed.row["level"].iloc[0] != 1
    note = f"{formats.horizon(years)}{', own level' if own_level else ''}; range {low} to {high}"
    figures = [
        moved(grade_number(assessed), lambda after: after.grade),
        moved(("Real-world probability", near, note), lambda after: formats.probability(after.probability(years))),
    ]
    if in_full:
        long_run = ("Long-run probability", formats.probability(assessed.long_run_probability), "the grade's, a year")
        figures += [
            moved(("Within 5 years", far, "real-world"), lambda after: formats.probability(after.probability(5))),
            moved(long_run, lambda after: formats.probability(after.long_run_probability)),
        ]
    return figures


def loss_number(assessed: Assessment, date: pd.Timestamp | None, what_if: Assessment | None = None) -> list[Figure]:
    """Our expected loss within a year, if we lend to the firm. `date` is the one asked for."""
    if (lent := lent_to(assessed.snapshot, assessed.firm, date)) is None:
        return []

    def loss(case: Assessment) -> str:
        return formats.money(lent.at_risk * (1.0 if case.default_date else case.probability()), lent.currency)

    note = f"1 year, on {formats.money(lent.exposure, lent.currency)} lent"
    return [("Our expected loss", loss(assessed), note if what_if is None else f"what-if: {loss(what_if)}")]


def why_long_run_differs(assessed: Assessment) -> str:
    if assessed.basis in ("", assessment.RATING):
        return ""
    return (
        "The long-run probability is what firms of this grade have averaged since 1981, counting recessions and "
        "missed payments; the real-world one counts bankruptcies in today's conditions."
    )


def other_views(assessed: Assessment) -> str:
    """What a bank's or an insurer's probability rests on. Empty for any other firm."""
    kind = directory(assessed.snapshot)["kind"][assessed.firm]
    if kind == "company" or not assessed.basis:
        return ""
    if kind != "bank":
        what = "insurers" if kind == "insurer" else "financial firms other than banks"
        return f"Brinkwatch has no model for {what}, so a rating leads where there is one."
    told = [
        f"{formats.probability(chance)} from {assessment.BASES[key].source}" for key, chance in assessed.views.items()
    ]
    if len(told) == 1:
        return "A bank's accounts show its capital running out, and cannot see a run." * (
            assessed.basis == assessment.BANK
        )
    return f"Its probability is {'; '.join(told)}. The worst view leads, since a bank's accounts cannot see a run."


@lru_cache(maxsize=64)
def currency_exposure(assessed: Assessment) -> str:
    """Names a stored exposure, with what a devaluation would do. Empty if there is none."""
    row, stored = assessed.row.iloc[0], assessed.snapshot.table("exposures", [assessed.firm])
    if stored.empty or not assessed.basis:
        return ""
    home, parts = row["currency"], []
    for currency, shares in foreign_shares(stored, home, assessed.row["assessed_on"].to_numpy()).items():
        held = [
            f"{share:.0%} of its {what}"
            for what, share in zip(("assets", "debt"), shares[:, 0], strict=True)
            if share > 0
        ]
        parts += [f"{' and '.join(held)} in {currency}"] if held else []
    if not parts:
        return ""
    after = assessed.under(Shock(devaluation=_DEVALUATION))
    return (
        f"It has {'; '.join(parts)}. A {_DEVALUATION:.0%} devaluation of {home or 'its home currency'} would take the "
        f"one-year probability from {formats.probability(assessed.probability())} to "
        f"{formats.probability(after.probability())}, at grade {after.grade}."
    )
