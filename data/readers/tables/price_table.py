"""Share prices, and the evidence that a column is what its heading says."""

import re

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.headings import field_of, squeeze
from brinkwatch.data.readers.cells.names import names_a_bond
from brinkwatch.data.readers.cells.numbers import shift_decimal
from brinkwatch.data.readers.cells.units import in_hundredths
from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.formats.grid import distinct
from brinkwatch.data.readers.layouts.records import Source
from brinkwatch.data.readers.tables.values import Columns, Converter
from brinkwatch.errors import InputError

_OF_A_BOND = re.compile(
    r"(?i)\byt[mwc]\b|yield to (?:maturity|worst|call)|\b(?:bid|ask|mid) (?:yield|yld)|"
    r"\byld ytm|\boas\b|\b[gzi][ -]?spread|"
    r"\basw\b|duration|accrued|dv01|% of (?:par|face|nominal)|(?:clean|dirty) price"
)
_NOT_SHARES = r"\b(?:bonds?|debentures?|notes?|bills?|warrants?|rights?|options?|futures?|preferred|preference)\b"
_SPLIT_RATIOS = ("splitcoefficient", "splitfactor", "splitratio", "stocksplits", "split", "splits")
_RETURNS = ("ret", "return", "returns", "totalreturn", "dailyreturn")
_ORDINARY_SHARES = r"(?i)eq|cs|(?:common|ordinary)\b.*|equity|stocks?|shares?|ord"
_SMALLEST_SPLIT = np.log(1.4)


def read_prices(cells: Converter, firms: pd.Series, dates: np.ndarray) -> Columns:
    provider = cells.block.provider
    if provider.shares_only and "series" in cells.fields:
        others = ~cells.matches("series", f"^(?:{provider.shares_only}|)$")
        cells.set_aside(others, "not the firm's ordinary shares", "series")
    for name in ("series", "bond_type"):
        others = cells.matches(name, _NOT_SHARES) & ~cells.matches(name, r"\b(?:etf|fund|common|ordinary)\b")
        if not (others.all() and cells.corrections.kind):
            cells.set_aside(others, "not the firm's ordinary shares", name)
    close = share_prices(cells, "close")
    if provider.signed_prices and np.any(close < 0):
        cells.reading.notes.append(
            f"{np.sum(close < 0):,} negative prices are {provider.name}'s quote midpoints, read as positive."
        )
        close = np.abs(close)
    _refuse_bonds(cells, close)
    _refuse_changes(cells, firms, close)
    cells.set_aside(close <= 0, "close is zero or negative", "close")
    columns = {"close": close}
    for name in ("shares", "market_cap"):
        if name in cells.fields:
            columns[name] = cells.positive_or_blank(name, cells.amount(name))
    if "adjusted_close" in cells.fields:
        columns["adjusted_close"] = cells.positive_or_blank("adjusted_close", share_prices(cells, "adjusted_close"))
        if cells.fields["adjusted_close"] is cells.fields["close"]:
            cells.reading.notes.append("The file has only adjusted closes, which understate past market values.")
    elif "split_factor" in cells.fields:
        factor = cells.numbers("split_factor").values
        columns["adjusted_close"] = close / np.where(factor > 0, factor, np.nan)
    if "shares" in columns or "total_return" in cells.fields or ("adjusted_close" not in columns and _hints(cells)):
        _judge_by_days(cells, columns, firms, dates)
    return columns


def share_prices(cells: Converter, name: str) -> np.ndarray:
    numbers, source = cells.not_percent(name), cells.fields[name]
    told = cells.corrections.price_unit
    small = np.full(len(cells.kept), told == "hundredths")
    if not told:
        small |= in_hundredths(f"{source.heading} {source.unit} {cells.block.unit_text}")
        if "currency" in cells.fields:
            texts, codes = distinct(cells.fields["currency"].cells)
            small |= np.array([in_hundredths(text) for text in texts], dtype=bool)[codes]
        if not small.any() and cells.remembered.get("price_unit") == "hundredths":
            small[:] = True
            cells.explain("Units", "remembered for this layout")
    if not small.any():
        mixed = numbers.has_unit.any() and np.isfinite(numbers.values[~numbers.has_unit & cells.kept]).any()
        if not told and mixed and (pence := cells.matches(name, r"\d ?p$")).any():
            place = cells.place(int(pence.argmax()), name)
            cause = f"{cells.where}, {place} is in pence, and other prices do not say."
            raise Question(cause, "price_unit", ["units", "hundredths"])
        return numbers.values
    cells.explain("Units", "prices in pence or cents, divided by 100")
    return np.where(small & ~numbers.has_unit, shift_decimal(numbers.values, -2), numbers.values)


def _moves_as_a_bond(close: np.ndarray, yields: np.ndarray) -> bool:
    """A dividend yield falls by as many percent as the price rises. A bond's yield falls by several times more."""
    usable = (close > 0) & (yields > 0)
    moves, answers = np.diff(np.log(close[usable])), np.diff(np.log(yields[usable]))
    moved = moves != 0
    return moved.sum() >= 2 and bool((answers[moved] / moves[moved] < -1.5).mean() > 0.8) and np.nanmax(close) < 200


def _refuse_bonds(cells: Converter, close: np.ndarray) -> None:
    if cells.corrections.kind == "prices":
        return
    signs = [heading for heading in cells.block.headings if _OF_A_BOND.search(heading.replace("_", " "))]
    named = [
        name.strip()
        for name in (*distinct(cells.fields["firm"].cells)[0], *cells.block.context.splitlines())
        if names_a_bond(name)
    ]
    is_one_series = len(distinct(cells.fields["firm"].cells)[0]) == 1
    if is_one_series and "yield" in cells.fields and _moves_as_a_bond(close, cells.peek(cells.fields["yield"])):
        signs.append(cells.fields["yield"].heading)
    if signs or named:
        raise InputError(
            f"{cells.where}: {cells.fields['close'].heading!r} looks like the price of a bond, not of a share, "
            "because of "
            f"{(signs or named)[0].strip()[:60]!r}. Add the columns coupon and maturity to store it as a bond. "
            "If it is a share's, give --kind prices."
        )


def _refuse_changes(cells: Converter, firms: pd.Series, close: np.ndarray) -> None:
    """A stray negative is a slip. Many show that the column holds returns, changes or rates."""
    if (close < 0).sum() < 2:
        return
    negative = pd.Series(close < 0)[np.isfinite(close)].groupby(firms)
    unlike = negative.sum().ge(2) & negative.mean().gt(0.2)
    if unlike.all():
        raise InputError(
            f"{cells.where}, {cells.place(int(np.argmax(close < 0)), 'close')}: many values are negative, so they are "
            "not share prices. They may be returns or rates: export the prices themselves."
        )
    cells.set_aside(
        firms.isin(unlike.index[unlike]), "in a series that is often negative, and so no share price", "firm"
    )


def _hints(cells: Converter) -> list[Source]:
    """The columns of returns or split ratios, which tell a split from a crash."""
    return [source for source in cells.records.sources if squeeze(source.heading) in (*_SPLIT_RATIOS, *_RETURNS)]


def _judge_by_days(cells: Converter, columns: Columns, firms: pd.Series, dates: np.ndarray) -> None:
    """What each firm's run of days shows: whether its shares are a count, and where they were split."""
    codes = pd.factorize(firms)[0]
    order = np.flatnonzero(cells.kept & np.isfinite(columns["close"]) & ~np.isnat(dates))
    order = order[np.lexsort((dates[order], codes[order]))]
    follows = (np.diff(codes[order], prepend=-1) == 0) & (
        np.diff(dates[order], prepend=dates[order[:1]]).astype(int) > 0
    )

    def changes(values: np.ndarray) -> np.ndarray:
        return np.where(follows, np.diff(np.log(values[order]), prepend=np.nan), np.nan)

    issued = changes(columns["shares"]) if "shares" in columns else np.full(len(order), np.nan)
    is_soon = np.diff(dates[order], prepend=dates[order[:1]]).astype(int) <= 35
    if "shares" in columns and _is_volume(cells, columns, issued[is_soon & np.isfinite(issued)]):
        cells.reading.notes.append(
            f"{cells.fields['shares'].heading} looks like the day's trading volume, and is not taken for the share "
            "count."
        )
        del columns["shares"], cells.fields["shares"], cells.reading.columns["shares"]
        issued[:] = np.nan
    if "adjusted_close" in columns:
        return
    moves = changes(columns["close"])
    # At a split the price and the count jump together, and the firm's value stays.
    is_split = (
        (np.abs(issued) > _SMALLEST_SPLIT) & (np.abs(moves + issued) < np.minimum(0.3 * np.abs(issued), 0.2)) & is_soon
    )
    adjustment, basis = np.where(is_split, issued, 0.0), "the splits that the share count shows"
    if "total_return" in cells.fields:
        returns = cells.peek(cells.use("total_return"))[order]
        # CRSP marks a missing return with a letter, or with -66 to -99.
        gap = np.log1p(np.where(returns > -1, returns, np.nan)) - moves
        if 2 * (np.abs(gap) < 0.01).sum() >= np.isfinite(gap).sum() > 0:
            # A gap no larger than the return's rounding is none.
            adjustment = np.where(np.isfinite(gap), np.where(np.abs(gap) > 1e-5, gap, 0.0), adjustment)
            basis = cells.fields["total_return"].heading
    for source in () if "total_return" in cells.fields else _hints(cells):
        values = cells.peek(source)[order]
        if squeeze(source.heading) in _RETURNS:
            # Only a quiet day's return is the same whether it is simple or logarithmic.
            ratio = np.log1p(np.where(np.abs(values) < 0.15, values, np.nan)) - moves
            ratio = ratio if 2 * (np.abs(ratio) < 0.01).sum() > np.isfinite(moves).sum() else 0 * ratio
        else:
            ratio = np.log(np.where(values > 0, values, np.nan))
        is_shown = (np.abs(ratio) > _SMALLEST_SPLIT) & (np.abs(moves + ratio) < 0.2) & (adjustment == 0)
        if is_shown.any():
            adjustment, basis = np.where(is_shown, ratio, adjustment), f"the splits that {source.heading} shows"
    if adjustment.any():
        by_firm = pd.Series(adjustment).groupby(codes[order])
        columns["adjusted_close"] = np.full(len(dates), np.nan)
        columns["adjusted_close"][order] = columns["close"][order] * np.exp(by_firm.cumsum() - by_firm.transform("sum"))
        cells.reading.notes.append(f"Adjusted closes are worked out from {basis}.")


def _is_volume(cells: Converter, columns: Columns, changes: np.ndarray) -> bool:
    """A share count hardly moves from day to day. With too few days to tell, turnover beside it gives volume away."""
    heading = cells.fields["shares"].heading
    if squeeze(heading) in map(squeeze, cells.corrections.columns):
        return False
    if len(changes) >= 2:
        return bool(
            (np.abs(changes) > 0.03).mean() > 0.5
            and (len(changes) < 8 or min((changes > 0).mean(), (changes < 0).mean()) > 0.2)
        )
    headings = " ".join(cells.block.headings)
    is_counted = re.search("(?i)out|issued|count|股本", heading) or re.search(r"(?i)\bvol", headings)
    is_few_beside_bars = re.search(r"(?i)\bhigh\b", headings) and (columns["shares"] < 1e6).mean() > 0.5
    return not is_counted and bool(is_few_beside_bars or re.search("(?i)turnover|trades|traded", headings))


def keep_one_listing(cells: Converter, frame: pd.DataFrame) -> None:
    """A firm has one price a day. Where it has several, a column such as a series or a venue may tell them apart."""
    kept = frame if cells.kept.all() else frame[cells.kept]
    repeated = kept[kept.duplicated(["firm", "date"], keep=False)]
    clashing = repeated[repeated.groupby(["firm", "date"])["close"].transform("nunique") > 1]
    for source in cells.records.sources if len(clashing) else ():
        if field_of(source.heading) not in (None, "series", "bond_type", "currency", "seniority"):
            continue
        texts, codes = distinct(source.cells)
        if len(texts) > 200 or np.isfinite(cells.peek(source)).mean() > 0.5:
            continue
        counts = np.bincount(codes[cells.kept], minlength=len(texts))
        ordinary = [at for at, text in enumerate(texts) if re.fullmatch(_ORDINARY_SHARES, text)]
        main = ordinary[0] if ordinary else int(counts.argmax())
        is_main = pd.Series(codes[clashing.index] == main, clashing.index)
        tells_apart = is_main.groupby([clashing["firm"], clashing["date"]]).sum().eq(1).all()
        if tells_apart and (ordinary or 2 * counts[main] > counts.sum()):
            others = (codes != main) & frame["firm"].isin(clashing["firm"].unique())
            cells.set_aside(others, f"{source.heading} is not {texts[main]}, which has that firm's price")
            return
