"""QuantLib's bootstrap of a CDS curve, as an independent check."""

import QuantLib as ql


def quantlib_survival(date, tenors, spreads, recovery, rate):
    """Survival to each tenor. Premiums run quarterly from `date`, with no holidays."""
    today = ql.Settings.instance().evaluationDate = ql.Date.from_date(date)
    discount = ql.YieldTermStructureHandle(ql.FlatForward(today, rate, ql.Actual365Fixed()))
    terms = (0, ql.NullCalendar(), ql.Quarterly, ql.Unadjusted, ql.DateGeneration.Forward, ql.Actual360())
    # Its default would hand back a day's premium at the start, which a par spread does not.
    plain = (True, True, ql.Date(), ql.Actual360(), False)
    helpers = [
        ql.SpreadCdsHelper(float(spread), ql.Period(round(12 * tenor), ql.Months), *terms, recovery, discount, *plain)
        for tenor, spread in zip(tenors, spreads, strict=True)
    ]
    curve = ql.PiecewiseFlatHazardRate(today, helpers, ql.Actual365Fixed())
    return [curve.survivalProbability(float(tenor), True) for tenor in tenors]
