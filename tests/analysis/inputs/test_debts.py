import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.inputs.debts import completed_debts
from brinkwatch.analysis.status import Flag
from brinkwatch.data.schema import conform
from brinkwatch.data.snapshot import MemorySnapshot
from support.firms import one_firm


@pytest.mark.parametrize(
    ("given", "short", "long", "flags"),
    [
        ({"short_term_debt": 20, "long_term_debt": 80, "total_debt": 130}, 20, 80, 0),
        ({"long_term_debt": 80, "total_debt": 100}, 20, 80, 0),
        ({"long_term_debt": 80, "total_liabilities": 500}, 0, 80, Flag.BLANK_DEBT),
        ({"total_debt": 100}, 15, 85, Flag.ASSUMED_DEBT_SPLIT),
        ({"total_debt": 0}, 0, 0, 0),
        ({"total_liabilities": 100, "current_liabilities": 30}, 30, 70, Flag.LIABILITIES_AS_DEBT),
        ({"total_liabilities": 100}, 15, 85, Flag.LIABILITIES_AS_DEBT | Flag.ASSUMED_DEBT_SPLIT),
    ],
)
def test_debts_come_from_whatever_is_given(given, short, long, flags):
    sheets = completed_debts(conform("balance_sheets", pd.DataFrame([{"firm": "X", "date": "2024-12-31", **given}])))
    assert sheets.loc[0, ["short_term_debt", "long_term_debt", "debt_flags"]].tolist() == [short, long, flags]


def test_a_statement_with_no_debt_takes_its_own_firms_last():
    rows = pd.DataFrame({"firm": list("XXY"), "date": "2024-12-31", "short_term_debt": [1, None, None]})
    sheets = completed_debts(conform("balance_sheets", rows.assign(long_term_debt=[2, None, None])))
    np.testing.assert_array_equal(sheets["total_debt"], [3, 3, np.nan])
    assert sheets["debt_flags"].tolist() == [0, Flag.OLD_DEBT, 0]


def test_total_debt_alone_is_scored_and_the_status_names_the_split():
    tables = one_firm()
    sheet = tables["balance_sheets"]
    parts = score(MemorySnapshot(tables | {"balance_sheets": sheet.assign(short_term_debt=120, long_term_debt=680)}))
    alone = sheet.drop(columns=["short_term_debt", "long_term_debt"]).assign(total_debt=800)
    total = score(MemorySnapshot(tables | {"balance_sheets": alone}))
    assert total["merton_pd"].item() == pytest.approx(parts["merton_pd"].item(), rel=1e-9, abs=0)
    assert "assumed split of total debt (15% short-term)" in total["status"].item()
