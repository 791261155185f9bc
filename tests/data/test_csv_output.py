import pandas as pd
import pytest

from brinkwatch.data.csv_output import as_csv


@pytest.mark.parametrize("dtype", ["str", "object", "category"])
def test_text_of_any_type_is_quoted_and_is_no_formula(dtype):
    frame = pd.DataFrame({"firm": pd.Series(["=1+1", "A, Inc", None], dtype=dtype), "value": -1.5})
    assert as_csv(frame) == """firm,value\n'=1+1,-1.5\n"A, Inc",-1.5\n,-1.5\n"""
