"""What pages and reports say about one firm, in words and small tables."""

import pandas as pd

from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.settings import ASSET_METHODS, DEFAULT_POINTS, DEFAULTS, VOLATILITIES, Settings
from brinkwatch.analysis.status import Flag, beyond_barrier, status_of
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


def caption(case: FirmCase, *details: str, barrier: bool = True, flags: int = 0) -> str:
    """A chart's subtitle: its date, settings and doubts, so that it stands alone on a slide."""
    flags = int(case.today["flags"]) | int(flags)
    flags = flags if barrier else beyond_barrier(flags)
    parts = [
        f"As of {formats.day(case.today['date'])}",
        *details,
        f"barrier uncertainty {case.settings.uncertainty:g}" if barrier else "",
        *unusual_settings(case.settings),
        f"caution: {status_of(flags)}" if flags else "",
        "simulated data" if case.snapshot.is_demo else "",
    ]
    return " · ".join(part for part in parts if part)


def headline(case: FirmCase) -> str:
    today, date = case.today, formats.day(case.today["date"])
    if today["flags"] & (Flag.NO_DEBT | Flag.ZERO_DEFAULT_POINT):
        return f"{case.label} had no debt in its default point on {date}, so its default probability is 0."
    if not case.has_result:
        return f"{case.label} has no default probability on {date}."
    now = formats.probability(today["i2_pd"])
    sentence = (
        f"On {date}, the share price of {case.label} implied a {now} risk-neutral probability of default "
        f"within {formats.horizon(case.settings.horizon)}"
    )
    before = case.months_before(12)
    if before is not None and pd.notna(before["i2_pd"]) and (then := formats.probability(before["i2_pd"])) != now:
        sentence += f", {'up' if today['i2_pd'] > before['i2_pd'] else 'down'} from {then} a year earlier"
    if case.shock:
        sentence += f". With {case.shock} it would be {formats.probability(case.what_if_today['i2_pd'])}"
    return sentence + "."


def key_numbers(case: FirmCase) -> list[tuple[str, str, str]]:
    """Label, value and note for each headline figure."""
    today, rating = case.today, case.rating
    within = f"{formats.horizon(case.settings.horizon)}, risk-neutral"

    def figure(label: str, column: str, show: object, note: str) -> tuple[str, str, str]:
        assert callable(show)
        return label, show(today[column]), f"what-if: {show(case.what_if_today[column])}" if case.shock else note

    rated = f"{rating['agency']}, {formats.day(rating['rating_date'])}".removeprefix(", ")
    return [
        figure("I² probability", "i2_pd", formats.probability, within),
        figure("Black–Cox probability", "black_cox_pd", formats.probability, within),
        figure("Merton probability", "merton_pd", formats.probability, within),
        figure("Distance to default", "distance_to_default", formats.number, "standard deviations"),
        figure("Leverage", "leverage", formats.percent, "default point ÷ assets"),
        ("Agency rating", rating["rating"] or formats.MISSING, rated if rating["rating"] else "none stored"),
    ]


def inputs_table(case: FirmCase) -> pd.DataFrame:
    """Every input behind the last day's probability, with its date and origin."""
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
        ("Barrier uncertainty", f"{settings.uncertainty:g}", "", f"Chosen{usual}"),
        (
            "I² probability",
            formats.probability(today["i2_pd"]),
            date,
            f"Within {formats.horizon(settings.horizon)}, at a drift of {formats.percent(today['horizon_rate'], 2)}",
        ),
    ]
    return pd.DataFrame(rows, columns=["Input", "Value", "As of", "Where it comes from"])
