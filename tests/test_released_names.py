"""Programs written against a release keep working: every released name imports, and takes its released calls."""

import inspect
import json
import pickle
import subprocess
import sys
from importlib import import_module
from inspect import Parameter

import pytest

from brinkwatch._moved import MOVED
from support.shared import ROOT

RELEASES = sorted((ROOT / "tests/fixtures/released").glob("*.json"))
VARIADIC = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}


def resolve(name):
    module, _, path = name.partition(":")
    found = import_module(module)
    for part in path.split("."):
        found = getattr(found, part)
    return found


def breaks(function, released):
    """What a call written for the `released` arguments would now trip over."""
    parameters = dict(inspect.signature(function).parameters)
    if inspect.ismethod(function):
        released = released[1:]
    positional = [p.name for p in parameters.values() if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    found, is_keyword_only = [], False
    for position, argument in enumerate(released):
        name = argument.strip("*=")
        if argument.startswith("*"):
            stars = "**" if argument.startswith("**") else "*"
            is_keyword_only = True
            if name and stars not in [VARIADIC.get(p.kind) for p in parameters.values()]:
                found.append(f"{argument} is gone")
        elif (parameter := parameters.pop(name, None)) is None:
            found.append(f"{name} is gone")
        elif not is_keyword_only and positional[position : position + 1] != [name]:
            found.append(f"{name} has moved")
        elif argument.endswith("=") and parameter.default is Parameter.empty:
            found.append(f"{name} has lost its default")
    new = [p.name for p in parameters.values() if p.default is Parameter.empty and p.kind not in VARIADIC]
    return found + [f"{name} is newly required" for name in new]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_takes_its_released_calls(release):
    problems = {}
    for name, arguments in json.loads(release.read_text()).items():
        found = resolve(name)
        takes_anything = inspect.isclass(found) and not arguments
        if callable(found) and not takes_anything and (reasons := breaks(found, arguments)):
            problems[name] = reasons
    assert problems == {}


def test_the_check_notices_each_kind_of_break():
    def changed(b, a, c, new): ...

    assert breaks(changed, ["a", "b", "c=", "*", "d="]) == [
        "a has moved",
        "b has moved",
        "c has lost its default",
        "d is gone",
        "new is newly required",
    ]


def test_old_spellings_of_an_import_work_in_a_fresh_process(tmp_path):
    program = """
import brinkwatch.analysis.structural
from brinkwatch.analysis import inputs, scores, workers
from brinkwatch.analysis.inputs import RUNGS, statements
from brinkwatch.analysis.signals import *
from brinkwatch.data import importing
from brinkwatch.data.readers.tables import rating_name
print(brinkwatch.analysis.structural.calibrated.__module__, scores.as_date("2024-06-28").year, SCORE_COLUMNS[0])
print(importing.read_batch.__name__, workers.use_every_core.__name__, inputs.daily_inputs.__name__)
"""
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=tmp_path)
    assert output.stdout.split() == [
        *("brinkwatch.analysis.equity.structural", "2024", "firm"),
        *("read_batch", "use_every_core", "daily_inputs"),
    ], output.stderr


def test_a_pickle_that_names_an_old_path_loads():
    assert pickle.loads(b"cbrinkwatch.analysis.firm_case\nFirmCase\n.").__module__ == "brinkwatch.analysis.firm.case"


@pytest.mark.parametrize("old", MOVED)
def test_an_unknown_name_is_still_an_error(old):
    assert not hasattr(import_module(f"brinkwatch.{old}"), "never_released")
