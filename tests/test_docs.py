"""Every `python` and `sh` example in the manual runs, in order, in an empty folder. `text` blocks are not examples."""

import re
import subprocess
import sys

import pytest

from support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
@pytest.mark.slow
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BRINKWATCH_WORKSPACE", str(tmp_path / "default"))
    monkeypatch.setenv("PYTHON", sys.executable)
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            continue
        shell = subprocess.run(
            ["bash", "-euc", f'brinkwatch() {{ "$PYTHON" -m brinkwatch "$@"; }}\n{code}'],
            capture_output=True,
            text=True,
        )
        assert shell.returncode == 0, shell.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
