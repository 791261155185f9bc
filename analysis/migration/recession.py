"""What the business cycle does to a book. It is worked in quarters, the period of the built-in chains."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.migration.history import History, day_text
from brinkwatch.analysis.migration.source import Migration
from brinkwatch.analysis.migration.survival import by_state, generator_note
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.readers.cells.dates import parse_date
from brinkwatch.errors import InputError
from brinkwatch.models.migration import cycle
from brinkwatch.models.migration.chain import Booleans, Floats, Progress, cumulative_default, from_counts, no_progress
from brinkwatch.models.migration.generator import matrix_at

DATED_CHAIN = "dated"
NBER_CONTRACTIONS = "1981-07 to 1982-11; 1990-07 to 1991-03; 2001-03 to 2001-11; 2007-12 to 2009-06; 2020-02 to 2020-04"
"""Peaks and troughs of the US economy, as dated by the National Bureau of Economic Research."""


@dataclass(frozen=True)
class Recession:
    expansion: pd.DataFrame
    contraction: pd.DataFrame
    chain: cycle.CycleChain
    defaults: pd.DataFrame
    """By years: the mean and the 5%, 25%, 75% and 95% points, with no cycle, and in a lasting contraction."""
    growth: cycle.GrowthRate | None
    quasi_default: cycle.QuasiDefault | None
    """In quarters."""
    notes: tuple[str, ...]


def builtin_chains() -> dict[str, cycle.CycleChain]:
    return {name: cycle.CycleChain(*row) for name, *row in builtin_table("business_cycle_chains.csv").itertuples()}


def in_contraction(history: History, dated: str) -> Booleans:
    """Whether the middle of each of the history's quarters falls in one of the typed spans."""
    boundaries = history.whole_periods("quarter")
    middles = ((boundaries[:-1] + boundaries[1:]) // 2).astype("datetime64[D]")
    inside = np.zeros(middles.size, dtype=bool)
    for span in filter(str.strip, re.split(r"[;\n]|(?<=\d{4}),|(?<=-\d\d),", dated)):
        ends = re.split(r"\s+(?:to|-)\s+|\s*(?:–|\.\.)\s*", span.strip())
        if len(ends) != 2:
            raise InputError(f"{span.strip()!r} is not a span of dates. Write each contraction as 2007-12 to 2009-06.")
        first, last = _first_day(ends[0]), parse_date(ends[1], "A contraction's end")
        if first > last:
            raise InputError(f"The contraction {span.strip()!r} ends before it starts. Swap its dates.")
        inside |= (middles >= first) & (middles <= last)
    if inside.all() or not inside.any():
        raise InputError(
            f"The history runs from {day_text(boundaries[0])} to {day_text(boundaries[-1])}, and "
            f"{'every' if inside.all() else 'no'} quarter of it lies in a dated contraction. Change the dates, or "
            "use a stated stress."
        )
    return inside


def build_economy(
    migration: Migration, chain_name: str, stress: float, dated: str | None = None
) -> tuple[cycle.Economy, list[str]]:
    """From the history if contractions are `dated`, and otherwise by stressing the matrix."""
    matrix, chains = migration.matrix, builtin_chains()
    if chain_name not in chains and (dated is None or chain_name != DATED_CHAIN):
        raise InputError(f"Without dated contractions, the chain must be one of: {', '.join(chains)}.")
    if dated is None:
        quarterly = matrix_at(matrix.probabilities, 0.25 / matrix.period_years)
        notes = [
            f"Assumed, not estimated: a contraction has {stress:g} times the downgrades and defaults of an expansion, "
            "and as many times fewer upgrades, as far as each row allows. Their long-run average is the matrix."
        ]
        notes += [generator_note(matrix)] if matrix.period_years > 0.25 else []
        return cycle.stressed_economy(quarterly, chains[chain_name], stress), notes
    history = migration.require_history("Estimating the two regimes")
    counts, contraction = history.counts("quarter"), in_contraction(history, dated)
    pooled, tables = (
        from_counts(counts.sum(axis=0)),
        (counts[~contraction].sum(axis=0), counts[contraction].sum(axis=0)),
    )
    notes = [f"Estimated from {(~contraction).sum()} quarters of expansion and {contraction.sum()} of contraction."]
    for regime, table in zip(("expansion", "contraction"), tables, strict=True):
        if empty := [grade for grade, row in zip(matrix.grades, table, strict=True) if not row.any()]:
            notes.append(f"No firm was rated {', '.join(empty)} in {regime}, so the pooled row stands in.")
    chain = chains.get(chain_name) or cycle.estimate_chain(contraction)
    return cycle.Economy(from_counts(tables[0], pooled), from_counts(tables[1], pooled), chain), notes


def recession(
    migration: Migration,
    weights: Floats,
    *,
    chain: str = "NBER",
    stress: float = 2.0,
    dated: str | None = None,
    start_in_contraction: bool | None = None,
    years: float = 10,
    threshold: float = 0.75,
    paths: int = 20_000,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Recession:
    """`threshold` is the surviving share at which the book counts as being in quasi-default."""
    if not (0 < threshold < 1 and stress > 0):
        raise InputError("The quasi-default threshold lies between 0% and 100%, and the stress is above zero.")
    economy, notes = build_economy(migration, chain, stress, dated)
    quarters = max(round(4 * years), 1)
    simulated = cycle.simulate_defaults(economy, weights, quarters, paths, seed, start_in_contraction, progress)
    bands = np.quantile(simulated, [0.05, 0.25, 0.75, 0.95], axis=1).T
    defaults = pd.DataFrame(bands, pd.Index(np.arange(quarters + 1) / 4, name="Years"), ["p5", "p25", "p75", "p95"])
    defaults["mean"] = simulated.mean(axis=1)
    defaults["no_cycle"] = cumulative_default(economy.average, quarters) @ weights
    defaults["lasting_contraction"] = cumulative_default(economy.contraction, quarters) @ weights
    growth = quasi_default = None
    try:
        growth = cycle.growth_rate(economy, seed=seed)
        if growth.approximate < -1e-9:
            quasi_default = cycle.QuasiDefault(threshold, -growth.approximate, growth.variance)
        else:
            notes.append("Part of the book never defaults, so there is no time to quasi-default.")
    except InputError as error:
        notes.append(str(error))
    expansion, contraction = (
        by_state(migration.matrix, rows[:-1]) for rows in (economy.expansion, economy.contraction)
    )
    return Recession(expansion, contraction, economy.chain, defaults, growth, quasi_default, tuple(notes))


def _first_day(text: str) -> np.datetime64:
    """A year, quarter or month starts a span on its first day, though as a date it stands for its last."""
    day = parse_date(text, "A contraction's start")
    if len(re.findall(r"\d+|[^\W\dq]+", text.lower())) > 2 or re.fullmatch(r"\d{8}", text):
        return day
    months = 12 if re.fullmatch(r"\d{4}", text) else 3 if "q" in text.lower() else 1
    return (day.astype("datetime64[M]") - np.timedelta64(months - 1, "M")).astype("datetime64[D]")
