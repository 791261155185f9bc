"""`__all__` marks the documented models, and hides nothing that a release offered."""

import json
import re
from importlib import import_module

import pytest

from support.shared import ROOT

MODULES = {path.stem for path in (ROOT / "models").glob("[a-z]*.py")}
MENTIONS = re.findall(r"\b(\w+)\.(\w+)[(`]", (ROOT / "docs/interface.md").read_text(encoding="utf-8"))
DOCUMENTED = sorted({(module, name) for module, name in MENTIONS if module in MODULES})


@pytest.mark.parametrize(("module", "name"), DOCUMENTED)
def test_a_documented_function_is_in_all(module, name):
    assert name in import_module(f"brinkwatch.models.{module}").__all__


def test_a_star_import_gives_every_released_name():
    for release in (ROOT / "tests/fixtures/released").glob("*.json"):
        for released in json.loads(release.read_text()):
            module, _, name = released.partition(":")
            if module.startswith("brinkwatch.models.") and "." not in name:
                names = {}
                exec(f"from {module} import *", names)
                assert name in names, released
