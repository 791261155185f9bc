"""A model is declared in one place, and everything else finds it there."""

import json
import subprocess
import sys
from dataclasses import dataclass

import pandas as pd
import pytest

from brinkwatch.analysis import register
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.declarations import Model
from brinkwatch.analysis.equity import structural
from brinkwatch.analysis.inputs.daily import DAY_COLUMNS
from brinkwatch.analysis.settings import Settings
from brinkwatch.errors import InputError

# Pages read the register as they load, so the model is declared first, in a process of its own.
PROGRAM = """
import json
import numpy as np
from brinkwatch.analysis import register
from brinkwatch.analysis.declarations import Model

def hunch(days, horizon, settings):
    return np.where(days["equity_vol"] < 0.3, np.nan, days["leverage"] / 10 * np.sqrt(horizon))

register.MODELS["hunch"] = Model("hunch", "Hunch", hunch, colour="#123456", help="Made up.")

from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.validation import comparison, panel
from brinkwatch.components import watchlist_grid
from brinkwatch.components.figures import firm, validation
from brinkwatch.data.demo.snapshot import DemoSnapshot
from brinkwatch.reports.standard import standard_pack

demo = DemoSnapshot()
listed, sample = watchlist(demo), comparison.sample(panel.panel(demo), "downgrade")
print(json.dumps({
    "score": score_table(demo, "CORV")[["hunch_pd", "default_point", "asset_value"]].iloc[0].tolist(),
    "watchlist": [column["headerName"] for column in watchlist_grid.columns(list(listed), None)],
    "cells": list(watchlist_grid.grid_rows(listed)[0]),
    "firm": {trace.name: trace.line.color for trace in firm.history(FirmCase(demo, "CORV")).data},
    "validation": [name for trace in validation.scoreboard(sample).data for name in trace.y],
    "months": [len(sample.having(name).rows) for name in ("hunch_pd", "merton_pd")],
    "merton": int(sample.rows["merton_pd"].count()),
    "auc": comparison.area(sample, "hunch_pd").value,
    "pack": repr(standard_pack(demo, "CORV").tables),
}))
"""


def test_a_made_up_model_appears_everywhere_and_its_gaps_shrink_no_other_sample():
    output = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert output.returncode == 0, output.stderr
    found = json.loads(output.stdout)
    probability, debt, assets = found["score"]
    assert probability == pytest.approx(debt / assets / 10)
    assert "Hunch" in found["watchlist"] and "hunch_pd_text" in found["cells"]
    assert found["firm"]["Hunch"] == "#123456"
    assert "Hunch" in found["validation"] and 0 < found["auc"] < 1
    assert found["months"][0] < found["months"][1] == found["merton"]
    assert "Hunch" in found["pack"]


def test_a_model_on_request_is_scored_only_when_asked_for(demo, monkeypatch, run):
    model = Model("half", "Half", lambda days, *_: days["merton_pd"] / 2, colour="red", help="", on_request=True)
    monkeypatch.setitem(register.MODELS, "half", model)
    assert "half_pd" not in score_table(demo, "CORV")
    row = score_table(demo, "CORV", models=["half"]).iloc[0]
    assert row.index[-1] == "half_pd" and row["half_pd"] == row["merton_pd"] / 2
    code, out, _ = run("score", "--firm", "CORV", "--model", "half", "--model", "merton")
    assert code == 0 and out.splitlines()[0].endswith(",half_pd")
    code, _, error = run("score", "--model", "nope")
    assert code == 2 and "Choose from" in error


def test_score_takes_one_id_and_a_date_as_text(demo):
    expected = score(demo, ["CORV"], date=pd.Timestamp("2024-06-28"))
    pd.testing.assert_frame_equal(score(demo, "CORV", date="2024-06-28"), expected)
    with pytest.raises(InputError, match="YYYY-MM-DD"):
        score(demo, "CORV", date="28/06/2024")


def test_a_new_setting_reaches_a_firms_days(demo, monkeypatch):
    @dataclass(frozen=True)
    class Wider(Settings):
        tax: float = 0.0

    seen = []
    monkeypatch.setattr(structural, "calibrated", lambda _, __, settings: seen.append(settings) or pd.DataFrame())
    structural.firm_days(demo, "CORV", Wider(uncertainty=5, tax=0.3))
    assert seen == [Wider(tax=0.3)]


def test_the_listed_columns_are_those_of_the_table(demo):
    assert set(structural.firm_days(demo, "CORV")) == {*DAY_COLUMNS, *structural.CALIBRATED_COLUMNS}
