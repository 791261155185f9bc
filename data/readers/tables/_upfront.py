"""Standard CDS contracts: their dates, and the par spread that points paid up front stand for."""

import re
from collections.abc import Mapping

import numpy as np

from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.layouts.records import Source
from brinkwatch.data.readers.reading import Known
from brinkwatch.data.readers.tables.values import Converter
from brinkwatch.models import cds

ASSUMED_RATE = 0.03
_COUPONS_BP = (25, 100, 300, 500, 750, 1000)
# Until then contracts rolled every quarter.
_TWICE_A_YEAR_SINCE = np.datetime64("2015-12-21")


def is_quoted_upfront(fields: Mapping[str, Source]) -> bool:
    return bool(fields.keys() & {"upfront", "price"}) and not fields.keys() & {"value", "close", "rate"}


def counted_from(dates: np.ndarray) -> np.ndarray:
    """The 20th of the month from which the tenor of a contract traded on each date runs."""
    months = (dates.astype("M8[D]") - 19).astype("M8[M]")
    step = np.where(dates >= _TWICE_A_YEAR_SINCE, 6, 3)
    since_roll = (months.astype(np.int64) % 12 - 2) % step
    return np.asarray((months + (3 - since_roll)).astype("M8[D]") + 19)


def _fixed_coupons(cells: Converter) -> np.ndarray | None:
    """The column taken for the spread, if it holds standard coupons, in any unit, and is not headed as a quote."""
    written = cells.peek(cells.fields["spread"])
    given = written[np.isfinite(written) & cells.kept]
    is_quote = re.search(r"(?i)par|flat|quoted|conv|mid", cells.fields["spread"].heading)
    for per_bp in () if is_quote or not len(given) else (1, 0.01, 1e-4):
        if np.isin(np.round(given / per_bp, 6), _COUPONS_BP).mean() > 0.5:
            return written / per_bp / 1e4
    return None


def _points(cells: Converter) -> np.ndarray:
    """What the buyer of protection pays at the start, as a share of the notional."""
    if "upfront" not in cells.fields:
        prices = cells.numbers("price")
        return 1 - np.where(prices.has_unit, prices.values, prices.values / 100)
    numbers, source = cells.numbers("upfront"), cells.fields["upfront"]
    bare, heading = numbers.values[~numbers.has_unit], f"{source.heading} {source.unit}".lower()
    if "bp" in heading:
        per_whole = 1e4
    elif any(word in heading for word in ("%", "point", "pts")) or (np.abs(bare) > 1).any() or not len(bare):
        per_whole = 100
    elif unit := cells.corrections.rate_unit or cells.remembered.get("rate_unit"):
        per_whole = {"fraction": 1, "percent": 100, "bp": 1e4}[unit]
    else:
        cause = f"{cells.where}: {source.heading} could be in points or a fraction of the notional."
        raise Question(cause, "rate_unit", ["percent", "fraction"])
    return np.where(numbers.has_unit, numbers.values, numbers.values / per_whole)


def _rates(cells: Converter, known: Known, dates: np.ndarray) -> np.ndarray:
    """The stored rate nearest five years, of the last two months, in the quotes' currency; else `ASSUMED_RATE`."""
    stored, rates = known.rates(), np.full(len(dates), np.nan)
    currency = cells.fields["currency"].cells[0].as_py() if "currency" in cells.fields else "USD"
    if stored is not None and len(curve := stored[stored["currency"].isin([currency, ""])]):
        nearest = curve.assign(gap=(curve["tenor"] - 5).abs()).sort_values(["date", "gap"]).drop_duplicates("date")
        days = nearest["date"].to_numpy("M8[D]")
        at = np.searchsorted(days, dates.astype("M8[D]"), side="right") - 1
        is_recent = (at >= 0) & (dates - days[at] <= np.timedelta64(62, "D"))
        rates = np.where(is_recent, nearest["rate"].to_numpy()[at], np.nan)
    how = f"an assumed rate of {ASSUMED_RATE:.0%}" if np.isnan(rates).any() else "the stored rates"
    cells.reading.notes.append(f"The quotes are paid up front. They are stored as par spreads, at {how}.")
    return np.where(np.isnan(rates), ASSUMED_RATE, rates)


def converted_spreads(
    cells: Converter, known: Known, dates: np.ndarray, tenor: np.ndarray, recovery: np.ndarray | None
) -> np.ndarray | None:
    """None unless the file quotes points or a price beside a fixed coupon."""
    if not is_quoted_upfront(cells.fields):
        return None
    coupon = _fixed_coupons(cells)
    if coupon is None and cells.fields["spread"] is not cells.fields.get("coupon"):
        return None
    coupon = cells.fractions("spread")[0] if coupon is None else coupon
    cells.use("spread")
    years = tenor + (counted_from(dates) - dates.astype("M8[D]")) / np.timedelta64(365, "D")
    recovered = cds.RECOVERY if recovery is None else np.where(np.isnan(recovery), cds.RECOVERY, recovery)
    points, rate = _points(cells), _rates(cells, known, dates)
    spread = cds.spread_from_upfront(upfront=points, coupon=coupon, maturity=years, recovery=recovered, rate=rate)
    name = "upfront" if "upfront" in cells.fields else "price"
    cells.set_aside(np.isnan(spread) & np.isfinite(points + coupon + years), "no spread fits it", name, fault=True)
    return spread
