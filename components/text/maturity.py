"""What pages and reports say about a firm's debt maturities."""

import pandas as pd

from brinkwatch.analysis.equity import maturity
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.components import formats


def headline(case: FirmCase, days: pd.DataFrame) -> str:
    today, spells = days.iloc[-1], maturity.inversions(days)
    comparison = (
        f"{formats.probability(today['geske_short_pd'])} at {formats.horizon(today['short_maturity'])} against "
        f"{formats.probability(today['geske_forward_pd'])} at {formats.horizon(today['long_maturity'])}"
    )
    if today["inverted"]:
        return (
            f"The danger for {case.label} is now: its risk-neutral default probability is {comparison}. "
            f"This inversion began on {formats.day(spells[-1][0])}."
        )
    past = f"Its last inversion ended on {formats.day(spells[-1][1])}." if spells else "Nor has it had one before."
    return f"{case.label} shows no near-term inversion: its risk-neutral default probability is {comparison}. {past}"
