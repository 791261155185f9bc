"""Sentences about quoted and fair spreads."""

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.firm.matching import Match
from brinkwatch.analysis.spreads import fair, level
from brinkwatch.analysis.spreads.by_grade import MarketChain
from brinkwatch.analysis.spreads.case import Loan, SpreadCase
from brinkwatch.components import formats
from brinkwatch.components.formats import basis_points as bp
from brinkwatch.components.text.committee import listed
from brinkwatch.models.validation.ranking import spearman

BAND = f"{fair.BAND:.0%} band"
STRUCTURAL_CAPTION = "structural spreads usually run far below the market's"
STRUCTURAL = (
    "Structural spreads usually run far below the market's: for large firms, I²'s five-year spread is about an eighth "
    "of the CDS quote, and Merton's is mostly under 1 bp. For a very volatile firm they can overshoot. They rank "
    "firms, but do not price them."
)
_FEWEST_RANKED = 10


def _between(low: float, high: float) -> str:
    return f"{bp(low).removesuffix(' bp')} to {bp(high)}"


def headline(case: SpreadCase) -> str:
    row, day = case.five_year, formats.day(case.as_of)
    if not case.has_quote:
        return (
            f"On {day}, a fair five-year spread for {case.label} was {bp(row['fair'])}, with an {BAND} of "
            f"{_between(row['low'], row['high'])}. It has no CDS quote to set against that."
        )
    quote = f"On {formats.day(case.quote_date)}, five-year protection on {case.label} cost {bp(row['quoted'])} a year"
    if not case.basis:
        return f"{quote}, which prices a {formats.probability(row['implied_pd'])} risk-neutral chance of default."
    if not case.quoted.is_fresh[0]:
        return f"{quote}. That is too old to set against the fair spread of {day}, which is {bp(row['fair'])}."
    if row["quoted"] > row["high"]:
        verdict = "The credit looks cheap: it pays more than its risk explains, unless the market knows something."
    elif row["quoted"] < row["low"]:
        verdict = "The credit looks rich: it pays less than firms like it."
    else:
        verdict = "The quote is within the range that firms like it pay."
    return f"{quote}, against a fair {bp(row['fair'])}. {verdict}"


def key_numbers(case: SpreadCase) -> list[tuple[str, str, str, str]]:
    """Label, value, note and help of each figure that the firm has."""
    row, found = case.five_year, []
    if case.has_quote:
        found.append(("Quoted, 5 years", bp(row["quoted"]), formats.day(case.quote_date), "The CDS par spread."))
    if case.basis:
        meaning = "What the CDS market charges firms like this one. The firm's own quote never enters it."
        found.append(("Fair, 5 years", bp(row["fair"]), f"{BAND}: {_between(row['low'], row['high'])}", meaning))
        meaning = "The spread that would only just pay for defaults, at the real-world probability."
        found.append(("Expected loss", bp(row["expected_loss"]), "a year, real-world", meaning))
    if case.basis and case.quoted.is_fresh[0]:
        meaning = "The quote less the expected loss: the pay for bearing risk and illiquidity."
        note = f"the quote is {formats.number(row['quoted'] / row['expected_loss'], 1)} × the loss"
        found.append(("Premium", bp(row["quoted"] - row["expected_loss"]), note, meaning))
    if case.has_quote:
        real_world = f"; real-world {formats.probability(row['real_world_pd'])}" if case.basis else ""
        meaning = "What the quote implies if all of it pays for default. It is a price, not a forecast."
        found.append(
            ("Default in 5 years", formats.probability(row["implied_pd"]), f"risk-neutral{real_world}", meaning)
        )
    return found


def cautions(case: SpreadCase) -> list[str]:
    doubts = [words for words in case.doubts if words != "no CDS quote" and not words.startswith("fair spread from")]
    if case.is_small:
        doubts.append("the firm is smaller than nearly all that have a CDS, so its fair spread is an extrapolation")
    return [f"{words[0].upper()}{words[1:]}." for words in doubts]


def remarks(case: SpreadCase) -> str:
    """Where the fair spread comes from, and what was assumed."""
    found, market = [], case.level
    if case.basis == assessment.RATING:
        found.append("The fair spread comes from the firm's agency rating alone.")
    elif case.basis == assessment.ACCOUNTS:
        found.append(
            "The fair spread comes from the firm's accounts alone. That link was fitted on large listed firms, and "
            "holds no premium for illiquidity."
        )
    if case.basis and market.firms[0]:
        found.append(
            f"The fair spread follows the {market.source[0]} of {market.firms[0]:,} other firms, which put it at "
            f"{formats.number(market.factor[0])} times the usual."
        )
    elif case.basis:
        found.append(
            f"Fewer than {level.FEWEST_FIRMS} other firms have a recent quote, so the fair level is that of the US "
            "market in 2015–2024, not this day's."
        )
    if case.quoted.is_recovery_assumed[0]:
        found.append(f"A recovery of {formats.percent(case.recovery, 0)} is assumed.")
    return " ".join(found)


def caption(case: SpreadCase, *more: str) -> str:
    parts = [f"As of {formats.day(case.as_of)}", f"CDS recovery {formats.percent(case.recovery, 0)}", *more]
    parts += [words for words in case.doubts if words != "no CDS quote"]
    return " · ".join(filter(None, [*parts, "simulated data" if case.snapshot.is_demo else ""]))


def market(rows: pd.DataFrame) -> str:
    cheap, rich = (rows["quoted_spread_5y"] > rows["high"]).sum(), (rows["quoted_spread_5y"] < rows["low"]).sum()
    sentence = (
        f"Of {len(rows):,} quoted {'firm' if len(rows) == 1 else 'firms'}, {cheap:,} {'is' if cheap == 1 else 'are'} "
        f"cheap (above the {BAND}) and {rich:,} rich (below it)."
    )
    if len(rows) < _FEWEST_RANKED or rows["quoted_spread_5y"].nunique() < 2:
        return sentence
    order = spearman(rows["quoted_spread_5y"].to_numpy(), rows["fair_spread_5y"].to_numpy())
    near = formats.percent(rows["ratio"].between(0.5, 2).mean(), 0)
    return (
        f"{sentence} The fair spread is within a factor of two of {near} "
        f"of the quotes, and ranks with them at {formats.number(order)}."
    )


def gaps_table(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Firm": rows["name"],
            "Quoted": rows["quoted_spread_5y"].map(bp),
            "Fair": rows["fair_spread_5y"].map(bp),
            "Quoted ÷ fair": rows["ratio"].map(formats.number),
            "Note": rows["status"].replace("ok", ""),
        }
    )


def tenor_table(table: pd.DataFrame) -> pd.DataFrame:
    spreads = {
        "Quoted": table["quoted"],
        "Fair": table["fair"],
        "Expected loss": table["expected_loss"],
        "Premium": table["quoted"] - table["expected_loss"],
    }
    chances = {"Default, risk-neutral": table["implied_pd"], "Default, real-world": table["real_world_pd"]}
    columns = {name: values.map(bp) for name, values in spreads.items() if values.notna().any()}
    columns |= {name: values.map(formats.probability) for name, values in chances.items() if values.notna().any()}
    return pd.DataFrame({"Tenor": table.index.map(formats.horizon), **columns})


def loan(found: Loan) -> str:
    terms = f"Over {formats.horizon(found.years)}, with {formats.percent(found.lgd, 0)} lost in default,"
    if found.margin is None:
        return (
            f"{terms} a loan needs {bp(found.expected_loss)} to cover its expected loss, and {bp(found.fair)} would "
            "be fair. Type a margin to set against them."
        )
    over_loss, over_fair = found.margin - found.expected_loss, found.margin - found.fair
    covers = f"leaves {bp(over_loss)} after" if over_loss >= 0 else f"falls {bp(-over_loss)} short of"
    place = "within" if found.low <= found.margin <= found.high else "outside"
    return (
        f"{terms} a margin of {bp(found.margin)} {covers} the expected loss of {bp(found.expected_loss)}. It is "
        f"{bp(abs(over_fair))} {'above' if over_fair >= 0 else 'below'} the fair {bp(found.fair)}, and {place} the "
        f"{BAND}."
    )


def matching(match: Match) -> str:
    sentence = (
        f"This firm's five-year CDS was {bp(match.quote)} on {formats.day(match.quote_date)}, against I²'s "
        f"{bp(match.spread)}."
    )
    if match.uncertainty is None:
        return f"{sentence} No barrier uncertainty matches it: I² gives {_between(match.lowest, match.highest)}."
    return f"{sentence} They come closest at a barrier uncertainty of {match.uncertainty:g}."


def market_chain(found: MarketChain, row: int) -> str:
    grade = found.grades.iloc[row]
    return (
        f"At a five-year spread of {bp(grade['fitted'])}, the market prices a {grade.name} firm as if it left its "
        f"grade {formats.number(grade['premium'], 1)} times as fast as in history. Its risk-neutral chance of default "
        f"within five years is {formats.probability(grade['risk_neutral_pd'])}, against a real-world "
        f"{formats.probability(grade['real_world_pd'])}."
    )


def chain_cautions(found: MarketChain) -> list[str]:
    grades, notes = found.grades, []
    if len(missed := grades.index[~grades["is_met"]]):
        notes.append(
            f"No risk premiums give the spread of {listed(list(missed))}, so the matrix is only the nearest fit. A "
            "grade cannot be priced far from those that it moves to."
        )
    if len(low := grades.index[grades["risk_neutral_pd"] < grades["real_world_pd"]]):
        notes.append(f"The spread of {listed(list(low))} does not cover the losses in this matrix's history.")
    return notes


def chain_table(found: MarketChain) -> pd.DataFrame:
    grades = found.grades
    return pd.DataFrame(
        {
            "Grade": grades.index,
            "Spread from": np.where(grades["is_typed"], "typed", "usual"),
            "Spread": grades["spread"].map(bp),
            "The matrix gives": grades["fitted"].map(bp),
            "Risk premium": grades["premium"].map(lambda value: f"{formats.number(value)} ×"),
            "5-year default, risk-neutral": grades["risk_neutral_pd"].map(formats.probability),
            "5-year default, real-world": grades["real_world_pd"].map(formats.probability),
        }
    )
