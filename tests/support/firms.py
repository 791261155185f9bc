"""Small workspaces made by hand."""

import numpy as np
import pandas as pd

from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot


def one_firm(firm="X", frequency="B", periods=400, vol=0.4):
    """Tables for a firm worth about 1,000, with debts of 200 and 600, from 2020."""
    dates = pd.date_range("2020-01-01", periods=periods, freq=frequency)
    step = {"B": 1 / 252, "W": 1 / 52, "ME": 1 / 12, "D": 1 / 365}[frequency]
    close = 10 * np.exp(np.cumsum(np.random.default_rng(0).normal(0, vol * np.sqrt(step), periods)))
    sheet = {"firm": firm, "date": "2020-03-31", "short_term_debt": 200, "long_term_debt": 600, "shares": 100}
    return {
        "firms": pd.DataFrame({"firm": [firm], "currency": "USD"}),
        "prices": pd.DataFrame({"firm": firm, "date": dates, "close": close}),
        "balance_sheets": pd.DataFrame([sheet]),
        "rates": pd.DataFrame({"date": dates, "currency": "USD", "tenor": 1.0, "rate": 0.02}),
    }


def as_known_on(snapshot, date):
    """The snapshot without anything that was published after `date`."""
    tables = {name: snapshot.table(name) for name in TABLES}
    for name, table in tables.items():
        if "date" in table:
            known = table["date"]
            if "published" in table:
                known = table["published"].fillna(known + pd.Timedelta(days=90))
            tables[name] = table[~(known > date)]
    return MemorySnapshot(tables)
