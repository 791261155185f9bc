"""How good each signal is on this data, in plain words. The page and the command say the same."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from brinkwatch.analysis import register
from brinkwatch.analysis.inputs.input_digests import scoring_dates
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.analysis.validation import comparison, defaults, events, ratings
from brinkwatch.analysis.validation.comparison import Sample
from brinkwatch.analysis.validation.panel import MODELS, OUTCOMES, SIGNALS, Panel
from brinkwatch.analysis.warning._inputs import rating_events
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models.validation.ranking import Estimate

_MOST_NAMED = 5


def name_of(signal: str) -> str:
    """A signal's name inside a sentence."""
    if signal == "real_world_pd":
        return "the real-world probability"
    if signal == "inversion":
        return "the Geske inversion"
    if signal == "currency_pd":
        return "the currency model"
    return MODELS[signal].replace(", ", " ") if signal in MODELS else f"the {SIGNALS[signal].lower()}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def with_interval(estimate: Estimate) -> str:
    if not np.isfinite([estimate.value, estimate.lower]).all():
        return "undefined"
    return f"{estimate.value:z.2f} ({estimate.lower:z.2f} to {estimate.upper:z.2f})".replace("-", "−")


def ranking(found: Sample, signal: str) -> str:
    outcome, area = OUTCOMES[found.outcome], comparison.area(found, signal)
    whole, found = found, found.having(signal)
    if found.is_thin:
        return (
            f"Only {counted(found.event_firms, 'firm')} had a {outcome.noun}: too few events to tell whether "
            f"{name_of(signal)} predicts {outcome.words}. Its AUC on them is {area.value:.2f}."
        )
    return (
        f"As a sign of {outcome.words}, {name_of(signal)} is {comparison.verdict(whole, signal)} on this data: "
        f"it ranks such a firm above another {area.value:.0%} of the time "
        f"(95% interval {area.lower:.0%} to {area.upper:.0%}; chance is 50%)."
    )


def contest(found: Sample, first: str, second: str) -> str:
    if first == second:
        return "Choose two different signals to compare."
    if comparison.area_difference(found, first, second).value < 0:
        first, second = second, first
    difference = comparison.area_difference(found, first, second)
    if found.is_thin:
        return f"There are too few events to tell {name_of(first)} from {name_of(second)}."
    verb = "beats" if difference.lower > 0 else "cannot be told apart from"
    return f"{capital(name_of(first))} {verb} {name_of(second)}: its AUC is higher by {with_interval(difference)}."


def agreement(found: ratings.Agreement) -> str:
    own = found.spearman["implied_notch"]
    strength = "closely" if own.value >= 0.8 else "fairly well" if own.value >= 0.55 else "loosely"
    return (
        f"The implied rating follows agency ratings {strength if own.lower > 0 else 'no better than chance'}: "
        f"across {len(found.firms):,} firms in {found.date:%B %Y}, their rank correlation is {with_interval(own)}, "
        f"against {with_interval(found.spearman['closeness'])} for the distance to default. "
        f"It is within two notches for {found.within_two:.0%} of them."
    )


def lead(study: events.EventStudy, signal: str, selection: events.Selection) -> str:
    happenings, side = counted(study.events, selection.kind), "above" if selection.direction > 0 else "below"
    if not study.events:
        return f"There is no {selection.kind} of this kind with results from the months before it."
    if study.events < events.FEWEST_EVENTS:
        return f"Only {happenings} had results from the months before: too few for a test."
    if study.earliest_month:
        since = counted(study.earliest_month, "month")
        words = f"stood significantly {side} the median of the same rating from {since} before"
    elif study.months["count"][-1] < events.FEWEST_EVENTS:
        words = "had too few firms of the same rating to be compared with"
    else:
        words = f"gave no significant warning: a month before, it was not reliably {side} the median of the same rating"
    sharpest = f" Its surest move came {counted(study.sharpest_month, 'month')} before." if study.sharpest_month else ""
    return f"Across {happenings}, {name_of(signal)} {words}.{sharpest}"


def thirds(found: events.Terciles, signal: str, quarters: int) -> str:
    shares = found.table["downgraded"].xs("All")
    strength = "more than chance would give" if found.downgrades.lower > 0 else "no better than chance"
    if found.downgraded_firms < comparison.FEWEST_EVENT_FIRMS:
        strength = "from too few events to tell"
    return (
        f"Among firms of the same rating, {shares[2]:.0%} of the third that {name_of(signal)} found riskiest were "
        f"downgraded within {quarters} quarters, against {shares[0]:.0%} of the safest third. That gap is {strength}."
    )


def uncertainty(fit: ratings.UncertaintyFit) -> str:
    doubt = " That is the end of its range, so no value fits well." if fit.is_at_bound else ""
    return (
        f"I² best matches the grades' historical default rates at a barrier uncertainty of {fit.uncertainty:g} "
        f"(the usual value is {DEFAULTS.uncertainty:g}), where a grade is typically off by a factor of "
        f"{fit.typical_factor:,.1f}.{doubt}"
    )


def level(found: defaults.Record) -> str:
    doubt = " That is too few defaults to judge it." if found.defaulted_firms < comparison.FEWEST_EVENT_FIRMS else ""
    return (
        f"{capital(name_of(found.signal))} averaged {found.predicted:.2%}, and a default followed within a year in "
        f"{found.observed:.2%} of the months ({counted(len(found.defaults), 'default')}): a ratio of "
        f"{with_interval(found.level)}. The riskiest tenth held {found.caught.value:.0%} of those months.{doubt}"
    )


def warning(found: defaults.Record) -> str:
    alarm = f"At an alarm of {found.alarm * 100:g}%"
    if not found.alarms_per_hundred:
        return f"{alarm}, no firm would have been raised."
    ahead = f", a median of {found.warned.median():.0f} months ahead" if len(found.warned) else ""
    return (
        f"{alarm}, it warned of {len(found.warned)} of {counted(len(found.defaults), 'default')}{ahead}. "
        f"It raised {found.alarms_per_hundred:.1f} firms in a hundred each month, and {found.false_alarms:.0%} of "
        "those alarms had no default within a year."
    )


def left_out(found: defaults.Record) -> str:
    """Empty if every default on record was tested."""
    if found.left_out.empty:
        return ""
    named = [
        f"{name} ({date:%Y-%m-%d}). {reason}"
        for name, date, reason in found.left_out[["name", "date", "reason"]].head(_MOST_NAMED).to_numpy()
    ]
    rest = len(found.left_out) - len(named)
    return " ".join([f"{how_many_tested(found)} Left out:", *named, *([f"And {rest:,} more."] if rest else [])])


def how_many_tested(found: defaults.Record) -> str:
    on_record = len(found.defaults) + len(found.left_out)
    verb = "is" if len(found.defaults) == 1 else "are"
    return f"Of the {counted(on_record, 'default')} on record, {len(found.defaults):,} {verb} tested."


def overlap(found: defaults.Record, is_demo: bool) -> str:
    """Empty if the test is clear of the shipped model's own years."""
    if is_demo or not found.overlap or found.signal != "real_world_pd":
        return ""
    return (
        f"{found.overlap:.0%} of the months tested overlap those that the shipped model was fitted on: 2015–17 and "
        "2021–24 for share prices, and 2004–12 for accounts. If these are listed US firms, it may have seen them, and "
        "the figures are then somewhat too good."
    )


def lending(rows: pd.DataFrame, games: Mapping[str, pd.DataFrame]) -> str:
    """`rows` are the loans applied for."""
    failed, downgraded = rows.loc[rows["defaulted"], "firm"].nunique(), (rows["downgraded"] & ~rows["defaulted"]).sum()
    loans = (
        f"Of {counted(len(rows), 'loan')} applied for, {rows['defaulted'].sum():,} defaulted "
        f"({counted(failed, 'firm')}) and {downgraded:,} were seen to be downgraded."
    )
    if failed < comparison.FEWEST_EVENT_FIRMS:
        return f"{loans} That is too few defaults to say which model lends better."
    earned = " and ".join(f"by {name_of(name)} earned {game['profit'].max():.2%}" for name, game in games.items())
    return f"At the best cut-off, chosen with hindsight, lending {earned}. {loans}".replace(" -", " −")


def usual_outcome(snapshot: Snapshot, date: pd.Timestamp | None = None) -> str:
    """Defaults where there are enough to judge by, or more than there are downgrades that could be tested."""
    events, scored_on = rating_events(snapshot), scoring_dates(snapshot)
    if not snapshot.row_count("ratings") or scored_on.empty:
        return "downgrade" if snapshot.row_count("ratings") else "default"
    has_inputs = events["firm"].isin([*snapshot.firms_in("prices"), *snapshot.firms_in("balance_sheets")])
    events = events[has_inputs & events["date"].between(scored_on[0], date or pd.Timestamp.max)]
    defaults, downgrades = (int((events["kind"] == kind).sum()) for kind in ("default", "downgrade"))
    return "default" if defaults >= min(comparison.FEWEST_EVENT_FIRMS, max(downgrades, 1)) else "downgrade"


def testable_outcome(data: Panel, wanted: str) -> str:
    """`wanted`, unless only the other outcome can be tested."""
    for outcome in dict.fromkeys([wanted, *OUTCOMES]):
        with suppress(InputError):
            return comparison.sample(data, outcome).outcome
    return wanted


def or_why_not(sentence: Callable[[], str]) -> str:
    try:
        return sentence()
    except InputError as error:
        return str(error)


def in_words(data: Panel, matrix: str) -> list[str]:
    downgrades = events.Selection()
    on_defaults: list[Callable[[], str]] = [
        lambda: ranking(comparison.sample(data, "default"), register.leader().column),
        lambda: level(defaults.record(data)),
        lambda: warning(defaults.record(data)),
        lambda: left_out(defaults.record(data)),
        lambda: overlap(defaults.record(data), data.snapshot.is_demo),
        lambda: ranking(comparison.sample(data, "default"), "i2_pd"),
    ]
    on_ratings: list[Callable[[], str]] = [
        lambda: ranking(comparison.sample(data, "downgrade"), "warning_score"),
        lambda: contest(comparison.sample(data, "downgrade"), "warning_score", "closeness"),
        lambda: ranking(comparison.sample(data, "downgrade"), "i2_pd"),
        lambda: agreement(ratings.agreement(data)),
        lambda: lead(events.event_study(data, "i2_pd", downgrades), "i2_pd", downgrades),
        lambda: uncertainty(ratings.fit_uncertainty(data, matrix)),
    ]
    first = testable_outcome(data, usual_outcome(data.snapshot, data.date))
    sentences = on_defaults + on_ratings if first == "default" else on_ratings + on_defaults
    return list(dict.fromkeys(filter(None, map(or_why_not, sentences))))
