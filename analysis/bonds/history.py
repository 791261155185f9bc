"""Curves for every issuer and day of a table, and one issuer's measures through time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.bonds.market import (
    AUTO,
    DEFAULTS,
    ENVELOPE,
    RATES,
    BondSettings,
    Market,
    build_market,
    stored_rates,
    without_bonds,
)
from brinkwatch.analysis.bonds.measures import measure
from brinkwatch.analysis.inputs.bond_prices import may_yield_below_zero, price_bonds
from brinkwatch.data.importing.batch import Batch
from brinkwatch.data.readers.formats.grid import Progress, no_progress
from brinkwatch.data.readers.tables.bond_table import yield_basis, yields_as_bonds
from brinkwatch.data.schema import DATE_TYPE, conform, merge_rows
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError

COLUMNS = [
    *("firm", "date", "bonds", "a0", "a1", "a2", "kappa", "rmse_bp"),
    *("short_spread", "instantaneous_pd", "pd_1y", "pd_5y", "status"),
]
_BONDS_AT_ONCE = 3000


def markets(
    bonds: pd.DataFrame, rates: pd.DataFrame, settings: BondSettings = DEFAULTS, progress: Progress = no_progress
) -> Iterator[Market]:
    """Each day and currency in turn, oldest first. Days are priced in batches, which is faster and bounds memory."""
    bonds = bonds.sort_values(["date", "currency"], kind="stable", ignore_index=True)
    day = bonds.groupby(["date", "currency"]).ngroup().to_numpy()
    for _, batch in bonds.groupby(np.searchsorted(day, day) // _BONDS_AT_ONCE):
        priced = price_bonds(batch)
        for rows in map(np.asarray, priced.bonds.groupby(["date", "currency"]).indices.values()):
            date = priced.bonds["date"].iloc[rows[0]]
            progress((batch.index[0] + rows[0]) / len(bonds), f"Fitting {date:%Y-%m-%d}")
            market = build_market(priced, rows, rates, settings.svensson)
            yield without_bonds(market, settings.left_out, settings.svensson)


def curves_table(
    bonds: pd.DataFrame,
    rates: pd.DataFrame | None = None,
    settings: BondSettings = DEFAULTS,
    progress: Progress = no_progress,
    set_aside: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """A row for each issuer, day and currency, sorted by them.

    `set_aside` (firm, date, reason) gives a row also to issuers that lost every bond on being read.
    """
    if settings.risk_free not in (AUTO, ENVELOPE, RATES, *bonds["firm"].unique()):
        raise InputError(
            f"{settings.risk_free!r} is not an issuer here. Give --risk-free envelope, rates or an issuer."
        )
    found = markets(bonds, conform("rates") if rates is None else rates, settings, progress)
    rows = [measure(market, firm, settings).row() for market in found for firm in market.issuers]
    if set_aside is not None:
        present = {(row["firm"], row["date"]) for row in rows}
        for (firm, date), reasons in set_aside.groupby(["firm", "date"])["reason"]:
            if (firm, date) not in present:
                status = f"too few bonds (all set aside: {', '.join(reasons.unique())})"
                rows.append({"firm": firm, "date": date, "currency": "", "bonds": 0, "status": status})
    extra = ["currency"] if bonds["currency"].nunique() > 1 else []
    if settings.svensson:
        extra += ["a3", "kappa2"]
    table = pd.DataFrame(rows, columns=[*COLUMNS, *extra]).astype({"firm": "str", "status": "str", "date": DATE_TYPE})
    return table.sort_values(["firm", "date"], kind="stable", ignore_index=True)


def bonds_of_batch(batch: Batch, yields: str | None) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The bonds that files hold or, for tables of yields, stand for; and the bonds that were set aside."""
    frames = [reading.rows for reading in batch.readings if reading.kind == "bonds"]
    for reading in batch.readings if not frames else ():
        if reading.kind == "rates":
            basis = yield_basis(reading.columns["rate"], yields)
            reading.notes.append(f"The rates are read as {basis} yields (--yields par or zero).")
            frames.append(
                yields_as_bonds(reading.rows.assign(firm=reading.rows["currency"].replace("", "rates")), basis)
            )
    if not frames:
        first = batch.readings[0]
        raise InputError(
            f"{first.label} holds {first.kind.replace('_', ' ')}. Curves need bonds (firm, date, coupon, maturity, "
            "price) or yields (date, tenor, yield)."
        )
    lost = [reading.lost_firms for reading in batch.readings if reading.lost_firms is not None]
    return merge_rows("bonds", *frames), pd.concat(lost) if lost else None


@dataclass(frozen=True)
class History:
    table: pd.DataFrame
    """The rows of `curves_table`, with the five-year zero rate (`zero_5y`)."""
    times: np.ndarray
    density: np.ndarray
    """By row of `table` and by time; NaN beyond that day's longest bond."""


def issuer_history(
    snapshot: Snapshot,
    firm: str,
    currency: str,
    until: pd.Timestamp,
    settings: BondSettings = DEFAULTS,
    progress: Progress = no_progress,
) -> History:
    bonds, rates = snapshot.table("bonds"), snapshot.table("rates")
    bonds = bonds[(bonds["currency"] == currency) & (bonds["date"] <= until)]
    own = bonds[bonds["firm"] == firm]
    days = own["date"].unique()
    bonds = bonds[bonds["date"].isin(days)]
    # Only the envelope needs all other issuers. Their negative yields count always: they let curves go below zero.
    if settings.risk_free == AUTO and bonds["firm"].nunique() > 1:
        days = [day for day in days if not stored_rates(rates, day, currency).reaches_five_years]
    elif settings.risk_free != ENVELOPE:
        days = []
    needed = bonds["date"].isin(days) | bonds["firm"].isin([firm, settings.risk_free]) | may_yield_below_zero(bonds)
    times = np.linspace(0, min(30.0, (own["maturity"] - own["date"]).max().days / 365), 61)
    rows, densities = [], []
    for market in markets(bonds[needed], rates, settings, progress):
        measures = measure(market, firm, settings)
        fit, default = measures.issuer.fit, measures.default
        rows.append({**measures.row(), "zero_5y": float(fit.curve.zero(5.0)) if fit else np.nan})
        if fit and default and not measures.is_benchmark:
            densities.append(np.where(times <= fit.longest, np.interp(times, default.times, default.density), np.nan))
        else:
            rows[-1] |= dict.fromkeys(("instantaneous_pd", "pd_1y", "pd_5y"), np.nan)
            densities.append(np.full(len(times), np.nan))
    return History(pd.DataFrame(rows, columns=[*COLUMNS, "zero_5y"]), times, np.array(densities))
