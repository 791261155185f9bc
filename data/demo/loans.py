"""The demo's two books of loans."""

import numpy as np
import pandas as pd

_LISTED, _PRIVATE = 31, 3
_ARREARS = {"CALB": 41.0}
_LAST_DAY = pd.Timestamp("2025-12-31")


def loans(firms: pd.DataFrame, defaulted: list[str], rng: np.random.Generator) -> pd.DataFrame:
    """Loans to some of the living firms. Some have two facilities, one is over its limit, and a few terms are blank."""
    living = firms[~firms["firm"].isin(defaulted)]
    living = pd.concat([living.head(_LISTED), living.tail(_PRIVATE)])
    term_loans, revolvers = living.assign(facility="Term loan"), living.iloc[1::3].assign(facility="Revolver")
    rows = pd.concat([term_loans, revolvers], ignore_index=True)
    count, is_revolver = len(rows), (rows["facility"] == "Revolver").to_numpy()
    limit = np.round(np.exp(rng.normal(3.2, 0.6, count))) * 1e6
    drawn = np.where(is_revolver, rng.uniform(0.3, 0.95, count), rng.uniform(0.7, 1, count))
    drawn[np.flatnonzero(is_revolver)[1]] = 1.08
    rows = rows[["firm", "facility"]].assign(
        book=np.where(rows["sector"].isin(["Energy", "Utilities", "Materials"]), "Energy and resources", "Corporate"),
        currency=rows["currency"].where(rows["currency"] == "EUR", "USD"),
        exposure=np.round(limit * drawn, -5),
        limit=limit,
        lgd=np.where(is_revolver, 0.35, rng.choice([0.4, 0.45, 0.55], count)),
        maturity=_LAST_DAY + pd.to_timedelta(rng.integers(200, 2400, count), "D"),
        originated=pd.to_datetime(rng.choice(["2022-03-31", "2023-06-30", "2024-03-28", "2025-03-31"], count)),
    )
    rows.loc[rows.index[7::16], "lgd"] = np.nan
    for firm, days in _ARREARS.items():
        rows.loc[(rows["firm"] == firm) & ~is_revolver, "days_past_due"] = days
    return rows
