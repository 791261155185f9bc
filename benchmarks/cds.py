"""Bootstrapping CDS curves, against QuantLib's `PiecewiseFlatHazardRate`: python benchmarks/cds.py"""

import time

import numpy as np
import QuantLib as ql
from timing import best_seconds

from brinkwatch.models import cds

CURVES, RATE = 5000, 0.03
TENORS = np.array([0.5, 1, 2, 3, 4, 5, 7, 10])


def many_curves() -> np.ndarray:
    """From about 20 bp to 2,000 bp, rising and inverted."""
    rng = np.random.default_rng(0)
    level = np.exp(rng.uniform(np.log(0.003), np.log(0.3), (CURVES, 1)))
    hazards = level * (TENORS / 5) ** rng.uniform(-0.3, 0.7, (CURVES, 1))
    return cds.par_spread(tenors=TENORS, hazards=hazards[:, None], rate=RATE, maturity=TENORS)


def ours(spreads: np.ndarray) -> np.ndarray:
    return cds.bootstrap(tenors=TENORS, spreads=spreads, rate=RATE).survival(5.0)


def quantlib(spreads: np.ndarray) -> np.ndarray:
    """At its quickest: the swaps and the curve are built once, and only the quotes change."""
    today = ql.Settings.instance().evaluationDate = ql.Date(28, 6, 2024)
    discount = ql.YieldTermStructureHandle(ql.FlatForward(today, RATE, ql.Actual365Fixed()))
    terms = (0, ql.NullCalendar(), ql.Quarterly, ql.Unadjusted, ql.DateGeneration.Forward, ql.Actual360())
    rest = (cds.RECOVERY, discount, True, True, ql.Date(), ql.Actual360(), False)
    quotes = [ql.SimpleQuote(0.01) for _ in TENORS]
    helpers = [
        ql.SpreadCdsHelper(ql.QuoteHandle(quote), ql.Period(round(12 * tenor), ql.Months), *terms, *rest)
        for quote, tenor in zip(quotes, TENORS, strict=True)
    ]
    curve, found = ql.PiecewiseFlatHazardRate(today, helpers, ql.Actual365Fixed()), []
    for row in spreads.tolist():
        for quote, spread in zip(quotes, row, strict=True):
            quote.setValue(spread)
        found.append(curve.survivalProbability(5.0))
    return np.array(found)


def main() -> None:
    spreads = many_curves()
    seconds, start = best_seconds(lambda: ours(spreads)), time.perf_counter()
    theirs = quantlib(spreads)
    their_seconds = time.perf_counter() - start
    print(
        f"{CURVES:,} curves of {len(TENORS)} quotes: {seconds * 1e3:.0f} ms, {their_seconds / seconds:.0f} times as "
        f"fast as QuantLib; five-year survival differs by at most {np.abs(ours(spreads) - theirs).max():.5f}"
    )


if __name__ == "__main__":
    main()
