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


def after_refinancing(today: pd.Series, refinanced: pd.Series) -> str:
    if pd.isna(refinanced["geske_short_pd"]):
        return "The model has no result for this refinancing."
    verdicts = {
        (True, True): "leaves the inversion in place",
        (True, False): "removes the inversion",
        (False, True): "creates an inversion",
        (False, False): "creates no inversion",
    }
    short, forward = (refinanced[f"geske_{name}_pd"] for name in ("short", "forward"))
    verdict = verdicts[bool(today["inverted"]), bool(refinanced["inverted"])]
    return (
        f"The refinancing {verdict}: the short probability would be {formats.probability(short)} and the forward one "
        f"{formats.probability(forward)}."
    )
