"""What pages and reports say about one firm, in words and small tables."""

from collections.abc import Callable
from dataclasses import replace
from enum import IntFlag
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment import Assessment, Driver
from brinkwatch.analysis.book.peers import Place
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.ratings import standard_ratings
from brinkwatch.analysis.notes import Assumed, Gravity, unpacked
from brinkwatch.analysis.settings import ASSET_METHODS, DEFAULT_POINTS, DEFAULTS, NO_SHOCK, VOLATILITIES, Settings
from brinkwatch.analysis.status import UNPRICED, Flag, beyond_barrier, status_of
from brinkwatch.components import formats
from brinkwatch.models.incomplete_information import DEFAULT_UNCERTAINTY


def unusual_settings(settings: Settings) -> list[str]:
    """The input choices that differ from the defaults."""
    named = {"default_point": DEFAULT_POINTS, "volatility": VOLATILITIES, "asset_method": ASSET_METHODS}
    changed = [
        f"{name.replace('_', ' ')}: {labels[getattr(settings, name)]}"
        for name, labels in named.items()
        if getattr(settings, name) != getattr(DEFAULTS, name)
    ]
    return changed + ([] if settings.rate is None else [f"typed rate {formats.percent(settings.rate, 2)}"])


def dated(case: FirmCase) -> pd.Timestamp:
    """The day to name: that of the last price while it is current, and otherwise that of the assessment."""
    return case.today["known_by"] if case.today["is_traded"] else case.as_of


def caption(case: FirmCase, *details: str, barrier: bool = True, flags: int = 0) -> str:
    """A chart's subtitle: its date, settings and doubts, so that it stands alone on a slide."""
    flags = int(case.today["flags"]) | int(flags)
    flags = (flags if barrier else beyond_barrier(flags)) & ~int(Flag.DEFAULTED)
    source, flags = flags & int(Flag.FROM_ACCOUNTS | Flag.FROM_RATING), flags & ~int(UNPRICED)
    parts = [
        f"As of {formats.day(dated(case))}",
        f"last price {formats.day(case.today['date'])}" if case.today["flags"] & Flag.STALE_PRICE else "",
        *details,
        status_of(source) if source else "",
        f"barrier uncertainty {case.settings.uncertainty:g}" if barrier and not case.is_unpriced else "",
        *unusual_settings(case.settings),
        f"caution: {status_of(flags)}" if flags else "",
        f"defaulted on {formats.day(case.default_date)}" if case.default_date else "",
        "simulated data" if case.snapshot.is_demo else "",
    ]
    return " · ".join(part for part in parts if part)


def model_caption(case: FirmCase, *details: str) -> str:
    """`caption` for a chart of the chosen model alone."""
    if case.model.is_risk_neutral:
        return caption(case, f"{case.model.label}, risk-neutral", *details)
    return caption(case, "real-world", *details, assumed_words(case), barrier=False)


def assumed_words(case: FirmCase) -> str:
    return case.today["real_world_notes"]


def _after_default(case: FirmCase) -> str:
    sentence = f"{case.label} defaulted on {formats.day(case.default_date)}."
    before = case.history[case.history["date"] < case.default_date].dropna(subset=case.model.column)
    if before.empty or case.default_date is None:
        return sentence
    last, earlier = before.iloc[-1], before[before["date"] <= case.default_date - pd.DateOffset(years=1)]
    sentence += (
        f" Its {case.model.kind} probability of default within {formats.horizon(case.settings.horizon)} was "
        f"{formats.probability(last[case.model.column])} on {formats.day(last['date'])}"
    )
    if len(earlier):
        sentence += f", and {formats.probability(earlier[case.model.column].iloc[-1])} a year before the default"
    return sentence + "."


def headline(case: FirmCase) -> str:
    today, date, model = case.today, formats.day(dated(case)), case.model
    if case.default_date:
        return _after_default(case)
    if model.is_risk_neutral and today["flags"] & (Flag.NO_DEBT | Flag.ZERO_DEFAULT_POINT):
        return f"{case.label} had no debt in its default point on {date}, so its {model.label} probability is 0."
    if pd.isna(case.probability):
        return f"The risk of {case.label} is unknown on {date}: it has no default probability."
    now, horizon = formats.probability(case.probability), formats.horizon(case.settings.horizon)
    kind = f"{model.label} (risk-neutral)" if model.is_risk_neutral else model.kind
    sentence = f"On {date}, the {kind} probability that {case.label} defaults within {horizon} was {now}"
    before = case.months_before(12)
    earlier = float("nan") if before is None else before[model.column]
    if pd.notna(earlier) and formats.probability(earlier) != now:
        sentence += (
            f", {'up' if case.probability > earlier else 'down'} from {formats.probability(earlier)} a year earlier"
        )
    if case.shock:
        sentence += f". With {case.shock} it would be {formats.probability(case.what_if_today[model.column])}"
    return sentence + "."


def effect(driver: Driver) -> str:
    """× 12 or ÷ 2.5, on a typical firm's odds."""
    size = max(driver.odds, 1 / driver.odds)
    return f"{'×' if driver.odds >= 1 else '÷'}\u00a0{size:,.{1 if size < 9.95 else 0}f}"


def why(case: FirmCase) -> str:
    """The real-world probability's drivers in a sentence; empty if there is none."""
    if case.assessment.basis == assessment.RATING:
        reason = "it has no other"
        if case.today["flags"] & Flag.FINANCIAL:
            reason = "the models describe banks and insurers badly"
        elif case.today["has_market"] or pd.notna(case.today["book_earnings"]):
            reason = "its other data is old"
        return f"The real-world probability is that of its {case.today['agency_rating']} rating, because {reason}."
    named = [f"{driver.words} ({effect(driver)})" for driver in case.assessment.drivers]
    return f"Against a typical firm's odds: {'; '.join(named)}." if named else ""


def _said(case: FirmCase, gravity: Gravity, *left_out: IntFlag) -> list[str]:
    skipped = {note.sentence for packed in left_out for note in unpacked(packed)}
    return [str(note) for note in case.assessment.notes if note.gravity is gravity and note.sentence not in skipped]


def lacking(case: FirmCase) -> list[str]:
    """What is missing. A firm that has defaulted, or is scored without prices, lacks nothing by having none."""
    return _said(case, Gravity.MISSING, Flag.NO_PRICES if case.is_unpriced else Flag(0))


def cautions(case: FirmCase) -> list[str]:
    """Doubts about the data, other than what is missing."""
    return _said(case, Gravity.DOUBT, Flag(0) if case.assessment.basis else Flag.STALE_PRICE)


def remarks(case: FirmCase) -> list[str]:
    """What is unusual or assumed, and is no sign of a mistake."""
    # A blank currency is the norm in a book of one currency, and the rate's own flag says when it matters.
    said = _said(case, Gravity.ASSUMPTION, Flag.DEFAULTED, Assumed.DOLLARS)
    if case.shock.equity and case.assessment.levers and case.assessment.basis != assessment.MARKET:
        said.append("A shock to the share price is applied to book equity.")
    return said


def _ordinal(number: int) -> str:
    ending = "th" if 10 <= number % 100 <= 20 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{ending}"


def place_number(place: Place) -> tuple[str, str, str]:
    group = f"in {place.sector}" if place.sector else "of all firms"
    return (
        "Rank by risk",
        f"{_ordinal(place.rank)} of {len(place.peers):,}",
        group,
    )


def rating_number(case: FirmCase) -> tuple[str, str, str]:
    rating, each = case.rating, case.each_agency
    if not rating["rating"]:
        return "Agency rating", formats.MISSING, "none in force"
    shown = standard_ratings(pd.Series([rating["notch"]])).iloc[0] or rating["rating"]
    agencies = ", ".join((each["agency"] + " " + each["rating"]).str.strip())
    return "Agency rating", shown, agencies if len(each) > 1 else f"{agencies}, {formats.day(rating['rating_date'])}"


@lru_cache(maxsize=64)
def _near_and_far(case: FirmCase) -> pd.DataFrame:
    """The real-world curve at the horizon and at five years. Kept, since most sliders do not move it."""
    return case.real_world_curve(np.array([case.settings.horizon, 5.0]))


def grade_number(assessed: Assessment) -> tuple[str, str, str]:
    """The grade, with its basis and the period of its accounts."""
    period = f"accounts to {formats.day(assessed.accounts_date)}" if assessed.accounts_date else ""
    return (
        "Grade",
        assessed.grade or "Unknown",
        "; ".join(filter(None, [assessed.basis and f"{assessed.basis} basis", period])),
    )


def key_numbers(case: FirmCase, place: Place | None = None, implied_rating: str = "") -> list[tuple[str, str, str]]:
    """Label, value and note for each headline figure."""
    today, horizon = case.today, formats.horizon(case.settings.horizon)

    def figure(label: str, column: str, show: Callable[[float], str], note: str) -> tuple[str, str, str]:
        return label, show(today[column]), f"what-if: {show(case.what_if_today[column])}" if case.shock else note

    settings = replace(case.settings, uncertainty=DEFAULT_UNCERTAINTY)
    curve = _near_and_far(replace(case, settings=settings, shock=NO_SHOCK))
    low, high = (formats.probability(curve[end].iloc[0]) for end in ("low", "high"))
    interval = "none" if pd.isna(today["real_world_pd"]) else f"{horizon}; range {low} to {high}"
    if case.default_date:
        leading = [("Defaulted", formats.day(case.default_date), "")]
        if len(alive := case.history.dropna(subset="real_world_pd")):
            note = f"{horizon}, on {formats.day(alive['date'].iloc[-1])}"
            leading.append(("Last real-world probability", formats.probability(alive["real_world_pd"].iloc[-1]), note))
    else:
        leading = [
            grade_number(case.assessment),
            figure("Real-world probability", "real_world_pd", formats.probability, interval),
            ("Within 5 years", formats.probability(curve["probability"].iloc[1]), "real-world"),
        ]
    numbers = list(leading)
    if not case.is_unpriced and not case.default_date and case.assessment.basis:
        numbers.append(figure("I² probability", "i2_pd", formats.probability, f"{horizon}, risk-neutral"))
    if implied_rating:
        source = "the accounts" if today["basis"] == assessment.ACCOUNTS else "the market and accounts"
        numbers.append(("Implied rating", implied_rating, f"from {source}"))
    numbers.append(rating_number(case))
    return [*numbers, place_number(place)] if place else numbers


def _unpriced_inputs(case: FirmCase) -> list[tuple[str, str, str, str]]:
    today, shares = case.today, {"liabilities": "Liabilities", "earnings": "Net income", "liquidity": "Working capital"}
    dated, source = formats.day(today["accounts_date"]), "The latest published accounts"
    rows = [
        (f"{label} ÷ assets", formats.percent(today[f"book_{name}"]), dated, source) for name, label in shares.items()
    ]
    rows.append(("Total assets", formats.money(np.exp(today["book_dollars"]) * 1e9, "USD"), dated, source))
    found = f"Within {formats.horizon(case.settings.horizon)}, from the {today['basis'] or 'inputs above'}"
    return [
        *rows,
        ("Real-world probability", formats.probability(today["real_world_pd"]), formats.day(today["date"]), found),
    ]


def inputs_table(case: FirmCase) -> pd.DataFrame:
    """Every input behind the last day's probability, with its date and origin."""
    columns = ["Input", "Value", "As of", "Where it comes from"]
    if case.is_unpriced:
        return pd.DataFrame(_unpriced_inputs(case), columns=columns)
    today, settings = case.today, case.settings
    date, currency = formats.day(today["date"]), today["currency"]
    published = f"published {formats.day(today['published'])}" + (" (assumed)" if today["publication_assumed"] else "")
    has_sheet = pd.notna(today["statement_date"])
    sheet = (formats.day(today["statement_date"]), f"Balance sheet, {published}" if has_sheet else "None published yet")
    if settings.rate is not None:
        rate_source = "Typed"
    else:
        rate_source = "Assumed" if today["flags"] & Flag.ASSUMED_RATE else "Stored curve, used as continuous"
    solved = f"{ASSET_METHODS[settings.asset_method]}, at {formats.horizon(today['maturity'])}"
    returns = f"{VOLATILITIES[settings.volatility]}: {today['returns_used']:.0f} returns"
    usual = " (the default)" if settings.uncertainty == DEFAULT_UNCERTAINTY else ""
    rows = [
        ("Share price", f"{currency} {formats.number(today['close'])}".strip(), date, "Close"),
        (
            "Shares",
            formats.money(today["shares"]),
            *((date, "Given with prices") if today["shares_from_prices"] else sheet),
        ),
        ("Equity", formats.money(today["equity"], currency), date, "Share price × shares"),
        ("Equity volatility", formats.percent(today["equity_vol"]), date, returns),
        ("Short-term debt", formats.money(today["short_term_debt"], currency), *sheet),
        ("Long-term debt", formats.money(today["long_term_debt"], currency), *sheet),
        ("Total liabilities", formats.money(today["total_liabilities"], currency), *sheet),
        ("Total assets", formats.money(today["total_assets"], currency), *sheet),
        (
            "Net income ÷ assets",
            formats.percent(today["return_on_assets"]),
            formats.day(today["income_date"]),
            "Trailing twelve months",
        ),
        ("Typical volatility", formats.percent(today["typical_vol"]), date, "From the year's mean absolute return"),
        (
            "Real-world probability",
            formats.probability(today["real_world_pd"]),
            date,
            f"Within {formats.horizon(settings.horizon)}, from the {today['basis'] or 'inputs above'}",
        ),
        (
            "Default point",
            formats.money(today["default_point"], currency),
            sheet[0],
            DEFAULT_POINTS[settings.default_point],
        ),
        ("Risk-free rate", formats.percent(today["rate"], 2), formats.day(today["rate_date"]), rate_source),
        ("Assets", formats.money(today["asset_value"], currency), date, solved),
        ("Asset volatility", formats.percent(today["asset_vol"]), date, solved),
        (
            "Highest possible barrier",
            formats.money(today["barrier_height"], currency),
            date,
            "Default point ÷ the highest leverage of six months",
        ),
        ("Leverage", formats.percent(today["leverage"]), date, "Default point ÷ assets"),
        ("Distance to default", formats.number(today["distance_to_default"]), date, "Standard deviations"),
        ("Merton probability", formats.probability(today["merton_pd"]), date, "Risk-neutral"),
        ("Black–Cox probability", formats.probability(today["black_cox_pd"]), date, "Risk-neutral"),
        ("Barrier uncertainty", f"{settings.uncertainty:g}", "", f"Chosen{usual}"),
        (
            "I² probability",
            formats.probability(today["i2_pd"]),
            date,
            f"Within {formats.horizon(settings.horizon)}, at a drift of {formats.percent(today['horizon_rate'], 2)}",
        ),
    ]
    return pd.DataFrame(rows, columns=columns)
