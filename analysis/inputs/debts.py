"""Short- and long-term debt from whatever a balance sheet gives, with a flag for what was assumed."""

import pandas as pd

from brinkwatch.analysis.settings import ASSUMED_SHORT_SHARE
from brinkwatch.analysis.status import Flag, when


def completed_debts(sheets: pd.DataFrame) -> pd.DataFrame:
    """`sheets` with short_term_debt, long_term_debt and total_debt filled in, and their `debt_flags`.

    Each firm's rows must be in order of publication. The first of these that applies is used:

    1. both parts, or one part and the total;
    2. one part, with the other taken as zero;
    3. the total, of which `ASSUMED_SHORT_SHARE` is taken to be short-term;
    4. the debts of the firm's last statement that gave any;
    5. current liabilities as short-term debt, and the other liabilities as long-term.
    """
    short, long, total = sheets["short_term_debt"], sheets["long_term_debt"], sheets["total_debt"]
    short, long = short.fillna((total - long).clip(lower=0)), long.fillna((total - short).clip(lower=0))
    one_blank = short.isna() != long.isna()
    short, long = short.mask(one_blank & short.isna(), 0.0), long.mask(one_blank & long.isna(), 0.0)

    split = short.isna() & total.notna()
    short, long = short.fillna(ASSUMED_SHORT_SHARE * total), long.fillna((1 - ASSUMED_SHORT_SHARE) * total)

    not_given = short.isna()
    short, long = short.groupby(sheets["firm"]).ffill(), long.groupby(sheets["firm"]).ffill()
    carried = not_given & short.notna()

    owed = sheets["total_liabilities"]
    from_liabilities = short.isna() & owed.notna()
    current = sheets["current_liabilities"].where(lambda amount: (amount > 0) & owed.notna()).clip(upper=owed)
    split |= from_liabilities & current.isna()
    current = current.fillna(ASSUMED_SHORT_SHARE * owed)
    short, long = short.fillna(current), long.fillna(owed - current)
    flags = (
        when(one_blank, Flag.BLANK_DEBT)
        | when(split & (short + long > 0), Flag.ASSUMED_DEBT_SPLIT)
        | when(carried, Flag.OLD_DEBT)
        | when(from_liabilities, Flag.LIABILITIES_AS_DEBT)
    )
    return sheets.assign(short_term_debt=short, long_term_debt=long, total_debt=short + long, debt_flags=flags)
