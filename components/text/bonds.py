"""Several issuers' bond-implied risk, in words and a table."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.bonds.case import BondCase
from brinkwatch.components import formats


def _probabilities(case: BondCase) -> np.ndarray:
    """Within one year and five."""
    default = case.measures.default
    return np.full(2, np.nan) if default is None or case.measures.is_benchmark else default.probability([1.0, 5.0])


def comparison(cases: list[BondCase]) -> str:
    """The first case is the chosen issuer."""
    if len(cases) < 2:
        return "No other issuer has a curve in this currency."
    five_years = pd.Series([_probabilities(case)[1] for case in cases]).dropna().sort_values()
    if len(five_years) < 2:
        return "Fewer than two of these issuers have a spread over the risk-free curve, so only their rates compare."

    def named(position: int) -> str:
        return f"{cases[five_years.index[position]].label}, at {formats.probability(five_years.iloc[position])}"

    sentence = (
        f"Of these {len(five_years)} issuers, bonds put the risk-neutral chance of default within five years highest "
        f"for {named(-1)}, and lowest for {named(0)}."
    )
    if 0 in five_years.index[1:-1]:
        sentence += f" For {cases[0].label} it is {formats.probability(five_years[0])}."
    days = sorted({case.quote[0] for case in cases})
    if len(days) > 1:
        sentence += (
            f" Their last quotes are from different days, {formats.day(days[0])} to {formats.day(days[-1])}, and each "
            "is measured against its own day's risk-free curve."
        )
    return sentence


def comparison_table(cases: list[BondCase]) -> pd.DataFrame:
    """The riskiest first."""
    rows = []
    for case in sorted(cases, key=lambda case: -np.nan_to_num(_probabilities(case)[1], nan=-1)):
        fit, risk_free, (one, five) = case.measures.issuer.fit, case.measures.risk_free.curve, _probabilities(case)
        rate = float(fit.curve.zero(5.0)) if fit else np.nan
        spread = rate - float(risk_free.zero(5.0)) if risk_free else np.nan
        rows.append(
            {
                "Issuer": case.label,
                "Quoted": formats.day(case.quote[0]),
                "Bonds": len(case.measures.issuer.fitted),
                "5-year rate": formats.percent(rate, 2),
                "Spread (bp)": formats.number(1e4 * spread, 0),
                "Default, 1 year": formats.probability(one),
                "5 years": formats.probability(five),
            }
        )
    return pd.DataFrame(rows)
