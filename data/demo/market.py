"""The whole demo, generated from a seed."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.data.demo import credit
from brinkwatch.data.demo._awkward import awkward_tables
from brinkwatch.data.demo._request import covenants
from brinkwatch.data.demo.accounts import accounts_of
from brinkwatch.data.demo.borrowers import private_tables
from brinkwatch.data.demo.cast import cast
from brinkwatch.data.demo.economy import simulate_economy
from brinkwatch.data.demo.firm_paths import Path, simulate_firm
from brinkwatch.data.demo.loans import loans

SEED = 7
BOND_ISSUERS, CDS_NAMES = 24, 36


@dataclass(frozen=True)
class Market:
    tables: dict[str, pd.DataFrame]
    truth: pd.DataFrame
    """The asset paths that the prices were made from, by firm and date."""


def prices_of(path: Path) -> pd.DataFrame:
    return path.truth[["firm", "date"]].assign(close=(path.truth["equity"] / path.shares).round(4))


@lru_cache(maxsize=1)
def simulate(seed: int = SEED) -> Market:
    rng = np.random.default_rng(seed)
    economy = simulate_economy(rng)
    firms = cast(rng)
    paths = [simulate_firm(firm, economy, rng) for firm in firms]
    # A stream of its own, so that the accounts move no price, rating or bond.
    accounts_rng = np.random.default_rng([seed, 1])
    sheets, incomes = zip(*(accounts_of(path, accounts_rng) for path in paths), strict=True)
    issuers = [path for path in paths if path.firm.currency == "USD" and path.firm.leverage][:BOND_ISSUERS]
    cds_rng, borrowers = np.random.default_rng([seed, 19]), [path for path in paths if path.firm.leverage]
    tables = {
        "firms": pd.DataFrame(
            [(firm.firm, firm.name, firm.sector, firm.currency) for firm in firms],
            columns=["firm", "name", "sector", "currency"],
        ),
        "prices": pd.concat(prices_of(path) for path in paths),
        "balance_sheets": pd.concat(sheets),
        "income_statements": pd.concat(incomes),
        "defaults": pd.DataFrame(
            [(path.firm.firm, path.truth["date"].iloc[-1], "simulated") for path in paths if path.defaulted],
            columns=["firm", "date", "source"],
        ),
        "rates": economy.rates_table(),
        "ratings": pd.concat(
            [credit.ratings(path, "Agency A", rng) for path in paths]
            + [credit.ratings(path, "Agency B", rng) for path in paths[12::3]]
        ),
        "bonds": pd.concat(credit.bonds(path, economy, rng) for path in [None, *issuers]),
        "cds": pd.concat(credit.cds_quotes(path, cds_rng) for path in borrowers[:CDS_NAMES]),
        "fx": economy.fx_table(),
        "exposures": pd.DataFrame(
            [(firm.firm, name, *shares) for firm in firms for name, shares in firm.foreign.items()],
            columns=["firm", "currency", "asset_share", "debt_share"],
        ),
    }
    for name, rows in private_tables(economy.days[-1], np.random.default_rng([seed, 18])).items():
        tables[name] = pd.concat([tables[name], rows])
    failed = list(tables["defaults"]["firm"])
    tables["positions"] = loans(tables["firms"], failed, np.random.default_rng([seed, 20]))
    tables["covenants"] = covenants()
    # Last, and from a stream of their own, so that they move nothing else.
    for name, rows in awkward_tables(economy, np.random.default_rng([seed, 25])).items():
        tables[name] = pd.concat([tables[name], rows])
    return Market(tables, pd.concat((path.truth for path in paths), ignore_index=True))
