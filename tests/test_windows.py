"""What differs on Windows, simulated. Replacing open files is in data/test_damage.py."""

import io
import json
import os
import re
import runpy
import socket
import subprocess
import sys

import pytest
import typer

from brinkwatch.cli import build_cli, main
from brinkwatch.errors import InputError
from brinkwatch.server.listening import own_port
from support.browser import served
from support.shared import ROOT
from support.team import Analyst


@pytest.fixture
def redirected(monkeypatch):
    """Runs the command as `brinkwatch … > file 2>&1` does in Western Europe. Gives its exit code and the file."""

    def run(*arguments):
        stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            main([str(argument) for argument in arguments])
        return stop.value.code, stream.buffer.getvalue().decode("utf-8")

    return run


def test_every_commands_help_and_messages_can_be_redirected(redirected, tmp_path):
    for command in typer.main.get_command(build_cli()).commands:
        assert redirected(command, "--help")[0] == 0
    code, text = redirected("score", "--workspace", tmp_path / "Łódź−株")
    assert code == 2 and "Łódź−株" in text


def test_a_minus_sign_in_a_result_can_be_redirected(redirected, monkeypatch):
    monkeypatch.setattr("brinkwatch.analysis.validation.report.validate", lambda *_, **__: {"findings": ["−0.2 ≥ α"]})
    code, text = redirected("validate")
    assert code == 0 and text.endswith("−0.2 ≥ α\n")


def test_a_busy_port_is_refused_where_reusing_an_address_would_share_it(monkeypatch):
    # Linux's SO_REUSEPORT does what SO_REUSEADDR does on Windows.
    monkeypatch.setattr(socket, "SO_REUSEADDR", socket.SO_REUSEPORT)
    with own_port("localhost", 0) as first:
        first.listen()
        with pytest.raises(InputError, match="Choose another with --port"):
            own_port("127.0.0.1", first.getsockname()[1])


def test_on_windows_the_port_is_taken_exclusively(monkeypatch):
    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)
    with own_port("127.0.0.1", 0) as listener:
        assert listener.getsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE)
        assert not listener.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)


A_BAD_MACHINE = """
import errno, mimetypes, diskcache
for extension in (".js", ".css", ".svg"):
    mimetypes.add_type("text/plain", extension)
def full(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")
diskcache.Cache.set = full
"""


@pytest.mark.slow
def test_the_dashboard_works_with_a_wrong_registry_and_a_full_disk(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(A_BAD_MACHINE)
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    with served(tmp_path / "empty", env={"PYTHONPATH": path, "BRINKWATCH_CACHE": str(tmp_path / "cache")}) as address:
        analyst = Analyst(address)
        files = [*re.findall(r'(?:src|href)="(/[^"]+)"', analyst.get("/").text), "/assets/icon.svg"]
        types = {analyst.get(file).headers["Content-Type"].split(";")[0] for file in files}
        assert types == {"text/javascript", "text/css", "image/svg+xml"}
        reply = analyst.call({"watchlist-wanted.data": {"date": None, "request": "this one", "signals": False}})
        assert "this one" in json.dumps(reply["response"])


def test_run_cmd_installs_once_and_again_when_the_project_changes(tmp_path, monkeypatch):
    batch = (ROOT / "scripts/run.cmd").read_bytes()
    assert b'run.py" %*' in batch and batch.count(b"\n") == batch.count(b"\r\n")
    python, steps = tmp_path / ".venv/Scripts/python.exe", []

    def run(command, **_):
        words = [str(word) for word in command]
        if "venv" in words:
            python.parent.mkdir(parents=True)
            python.touch()
        steps.extend(word for word in words if word in ("venv", "install", "my file.csv"))
        return subprocess.CompletedProcess(command, 2 if command[0] == python and "brinkwatch" in words else 0)

    launch = runpy.run_path(str(ROOT / "scripts/run.py"))["main"]
    monkeypatch.setattr(subprocess, "run", run)
    for project in ("first", "first", "second"):
        (tmp_path / "pyproject.toml").write_text(project)
        assert launch(["import", "my file.csv"], tmp_path, is_windows=True) == 2
    assert steps == ["venv", "install", "my file.csv", "my file.csv", "install", "my file.csv"]
