"""Degenerate matrices and histories get an explanation on every tab, never a crash or a NaN."""

import re

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

from brinkwatch.analysis.migration.opened_files import keep
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.errors import InputError
from brinkwatch.pages.migration import evidence, layout, sensitivity, simulations, survival
from brinkwatch.pages.migration.controls import page as migration_page
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.tails import calibration, explorer, risk
from brinkwatch.pages.tails.controls import page as tails_page

FILES = {
    "nobody moves": "from,A,B,D\nA,5,0,0\nB,0,5,0\n",
    "everybody defaults": "from,A,B,D\nA,0,0,5\nB,0,0,5\n",
    "one grade": "from,A,D\nA,9,1\n",
    "one firm": "firm,date,rating\nX,2010-03-01,A\nX,2013-05-01,B\nX,2018-06-01,D\n",
}
DRAWN = {
    "migration": [
        *(layout.offer_grades, survival.draw_finding, survival.draw_matrix, survival.draw_times),
        *(sensitivity.draw_figures, sensitivity.draw_sensitivity, sensitivity.draw_what_if, sensitivity.draw_joint),
        evidence.compare_groups,
    ],
    "tails": [explorer.draw_explorer, explorer.draw_predicted, explorer.draw_observed],
}
JOBS = {
    "migration": [simulations.simulate_cycle, simulations.compare_models, evidence.find_intervals, evidence.run_tests],
    "tails": [calibration.calibrate, calibration.estimate_factor, risk.simulate_losses, risk.fit_firm],
}
QUICK = {"tails-book": "equal", "tails-scenarios": "20000", "migration-cycle-years": 1, "migration-horizon": 0.5}


def shown(text, **settings):
    """Every callback's output as JSON, or its message."""
    results = []
    for name, page in (("migration", migration_page), ("tails", tails_page)):
        defaults = {control.id: control.default for control in page.controls}
        view = View(defaults | QUICK | {f"{name}-source": keep(text.encode(), "thin.csv")} | settings)
        view.snapshot = MemorySnapshot({})
        for work in DRAWN[name] + JOBS[name]:
            try:
                result = work(view) if work in DRAWN[name] else work(lambda share, message: None, view)
                results.append(to_json_plotly(result))
            except InputError as error:
                results.append(str(error))
    return results


@pytest.mark.parametrize("name", FILES)
@pytest.mark.slow
def test_no_crash_and_no_nan(name):
    with np.errstate(divide="raise", invalid="raise"):
        results = shown(FILES[name])
    assert [found for result in results if (found := re.search(r"(?i).{0,60}\b(nan|inf)\b", result))] == []
    assert "Where each grade is after" in results[2]
