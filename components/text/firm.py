"""What pages and reports say about one firm, in words and small tables."""

from enum import IntFlag

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment import Driver
from brinkwatch.analysis.book.peers import Place
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.ratings import standard_ratings
from brinkwatch.analysis.notes import Assumed, Gravity, in_words, unpacked
from brinkwatch.analysis.settings import ASSET_METHODS, DEFAULT_POINTS, DEFAULTS, VOLATILITIES, Settings
from brinkwatch.analysis.status import UNPRICED, Flag, beyond_barrier, status_of
from brinkwatch.components import formats
from brinkwatch.components.text._assessment import Figure, currency_exposure, leading_numbers, loss_number, other_views
from brinkwatch.models.incomplete_information import DEFAULT_UNCERTAINTY

_MAIN_DRIVERS = 3
_BOOK_INPUTS = {
    "book_liabilities": "Liabilities ÷ assets",
    "book_earnings": "Net income ÷ assets",
    "book_liquidity": "Working capital ÷ assets",
    "book_cash": "Cash ÷ assets",
    "book_cash_flow": "Cash flow ÷ assets",
    "book_due": "Debt due in a year ÷ assets",
}
_BANK_INPUTS = {
    "bank_capital": "Equity ÷ assets",
    "bank_earnings": "Net income ÷ assets",
    "bank_allowance": "Allowance ÷ loans",
    "bank_loans": "Loans ÷ assets",
}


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
    uncertainty = f"barrier uncertainty {case.settings.uncertainty:g}"
    parts = [
        f"As of {formats.day(dated(case))}",
        f"last price {formats.day(case.today['date'])}" if case.today["flags"] & Flag.STALE_PRICE else "",
        *details,
        status_of(source) if source else "",
        uncertainty if barrier and not case.is_unpriced and not any(uncertainty in part for part in details) else "",
        *unusual_settings(case.settings),
        f"own level (× {case.today['level']:.2f})" if case.today["level"] != 1 else "",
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
    return in_words(unpacked(Assumed(int(case.today["assumed"]))))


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
    if case.model_shock:
        sentence += f". With {case.model_shock} it would be {formats.probability(case.what_if_today[model.column])}"
    return sentence + "."


def effect(driver: Driver) -> str:
    """× 12 or ÷ 2.5, on a typical firm's odds."""
    size = max(driver.odds, 1 / driver.odds)
    return f"{'×' if driver.odds >= 1 else '÷'}\u00a0{size:,.{1 if size < 9.95 else 0}f}"


def why(case: FirmCase) -> str:
    """The real-world probability's drivers, a bank's other views and any currency exposure; empty if there is none."""
    return " ".join(
        filter(None, [_main_reason(case), other_views(case.assessment), currency_exposure(case.assessment)])
    )


def _main_reason(case: FirmCase) -> str:
    if case.assessment.basis == assessment.RATING:
        reason = "it has no other"
        if case.today["is_bank"]:
            reason = "no other view is worse"
        elif case.today["is_financial"]:
            reason = "the models describe financial firms badly"
        elif case.today["has_market"] or pd.notna(case.today["book_earnings"]):
            reason = "its other data is old"
        return f"The real-world probability is that of its {case.today['agency_rating']} rating, because {reason}."
    main = sorted(case.assessment.drivers, key=lambda driver: -abs(np.log(driver.odds)))[:_MAIN_DRIVERS]
    named = [f"{driver.words} ({effect(driver)})" for driver in case.assessment.drivers if driver in main]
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
    said = _said(
        case, Gravity.ASSUMPTION, Flag.DEFAULTED | (Flag.FINANCIAL if case.today["is_bank"] else 0), Assumed.DOLLARS
    )
    if case.shock.equity and case.assessment.levers and case.assessment.basis != assessment.MARKET:
        said.append("A shock to the share price is applied to book equity.")
    if case.leading_shock.uncertainty is not None and case.assessment.basis == assessment.MARKET:
        said.append("Barrier uncertainty reaches the real-world probability through I²: a translation, not a forecast.")
    return said


def _ordinal(number: int) -> str:
    ending = "th" if 10 <= number % 100 <= 20 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{ending}"


def place_number(place: Place) -> tuple[str, str, str]:
    group = f"in {place.sector}" if place.sector else "of all firms"
    return "Rank by risk", f"{_ordinal(place.rank)} of {len(place.peers):,}", group


def rating_number(case: FirmCase) -> tuple[str, str, str]:
    rating, each = case.rating, case.each_agency
    if not rating["rating"]:
        return "Agency rating", formats.MISSING, "none in force"
    shown = standard_ratings(pd.Series([rating["notch"]])).iloc[0] or rating["rating"]
    agencies = ", ".join((each["agency"] + " " + each["rating"]).str.strip())
    return "Agency rating", shown, agencies if len(each) > 1 else f"{agencies}, {formats.day(rating['rating_date'])}"


def key_numbers(case: FirmCase, place: Place | None = None, implied_rating: str = "") -> list[Figure]:
    """Label, value and note for each headline figure. The implied rating is now the grade, which is always there."""
    what_if, horizon = case.what_if_assessment if case.leading_shock else None, formats.horizon(case.settings.horizon)
    numbers = leading_numbers(case.assessment, what_if, case.settings.horizon)
    if case.default_date:
        numbers = [("Defaulted", formats.day(case.default_date), f"grade {case.assessment.grade}")]
        if len(alive := case.history.dropna(subset="real_world_pd")):
            note = f"{horizon}, on {formats.day(alive['date'].iloc[-1])}"
            numbers.append(("Last real-world probability", formats.probability(alive["real_world_pd"].iloc[-1]), note))
    numbers += [*loss_number(case.assessment, case.date, what_if), rating_number(case)]
    return [*numbers, place_number(place)] if place else numbers


def i2_number(case: FirmCase) -> list[Figure]:
    """For the firm's page. A paper's first page holds no risk-neutral figure."""
    if case.is_unpriced or not case.assessment.basis:
        return []
    note = f"{formats.horizon(case.settings.horizon)}, risk-neutral"
    if any(case.shock.relative_changes.values()):
        note = f"what-if: {formats.probability(case.what_if_today['i2_pd'])}"
    return [("I² probability", formats.probability(case.today["i2_pd"]), note)]


def _unpriced_inputs(case: FirmCase) -> list[tuple[str, str, str, str]]:
    today, source = case.today, "The latest published accounts"
    dated, shares = formats.day(today["accounts_date"]), _BANK_INPUTS if today["is_bank"] else _BOOK_INPUTS
    rows = [(label, formats.percent(today[column]), dated, source) for column, label in shares.items()]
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
            "Pays a dividend",
            {1: "Yes", 0: "No"}.get(today["pays_dividend"], "Not known"),
            date,
            "Its dividends, or else its adjusted closes. Not known counts as half.",
        ),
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
    if case.assessment.basis in (assessment.ACCOUNTS, assessment.BANK):
        rows = [*_unpriced_inputs(case)[:-2], *rows]
    return pd.DataFrame(rows, columns=columns)
