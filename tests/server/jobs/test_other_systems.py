"""Workers as they start on macOS, and Redis behind TLS."""

import socket
import subprocess
import sys

import pandas as pd
import pytest

from brinkwatch.analysis.book import scores
from brinkwatch.data.workspace import Workspace
from brinkwatch.parallel import joining, workers
from brinkwatch.parallel.team import MOST_ATTEMPTS
from brinkwatch.parallel.workers import TeamError
from support.firms import one_firm
from support.team import started

AS_ON_MACOS = "import billiard; billiard.set_start_method('spawn'); from brinkwatch.cli import main; main()"


@pytest.fixture(scope="module")
def tls_redis(tmp_path_factory):
    """The URL of a Redis whose certificate signs itself, and that certificate."""
    folder = tmp_path_factory.mktemp("tls")
    certificate, key = folder / "redis.pem", folder / "redis.key"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=redis -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    tls = ["--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
    with started(["redis-server", "--bind", "127.0.0.1", "--port", 0, "--save", "", *tls]) as server:
        server.wait_for("Ready to accept")
        yield f"rediss://127.0.0.1:{port}/0", certificate


def test_a_certificate_that_is_not_trusted_is_named_as_the_cause(tls_redis, tmp_path):
    url, certificate = tls_redis
    (tmp_path / "words").write_text("no certificate")
    for ending, words in {
        "": "not trusted: self.signed certificate.*ssl_ca_certs",
        f"?ssl_ca_certs={tmp_path / 'absent'}": "does not exist",
        f"?ssl_ca_certs={tmp_path / 'words'}": "names a PEM file",
    }.items():
        with pytest.raises(TeamError, match=words):
            joining.chosen_team(url + ending)
    assert joining.chosen_team(f"{url}?ssl_ca_certs={certificate}").capacity() == 0


def test_a_task_that_workers_take_and_never_start_is_given_up(tls_redis):
    team = joining.chosen_team("{}?ssl_ca_certs={}".format(*tls_redis))
    task = team.send({})

    def mislay():
        team.redis.delete(team.celery.conf.task_default_queue)
        team.write(task, "queued", "0")
        return team.status(task)

    for _ in range(MOST_ATTEMPTS - 1):
        assert mislay().result is None
    with pytest.raises(TeamError, match="never started it"):
        mislay()


@pytest.mark.slow
def test_a_worker_whose_processes_are_spawned_gives_the_same_numbers(tls_redis, tmp_path, monkeypatch):
    url, workspace = "{}?ssl_ca_certs={}".format(*tls_redis), Workspace(tmp_path / "workspace")
    with workspace.transaction("one firm") as change:
        for name, rows in one_firm().items():
            change.upsert(name, rows)
    monkeypatch.setattr(workers, "_runner", workers.in_this_process)
    alone = scores.score(workspace.snapshot())
    monkeypatch.setenv("BRINKWATCH_CACHE", str(tmp_path / "cache"))
    command = [sys.executable, "-c", AS_ON_MACOS, "worker", "--processes", 1, "--workspace", workspace.folder]
    with started(command, {"BRINKWATCH_REDIS_URL": url}) as worker:
        worker.wait_for("Ready")
        joining.use_every_core(url)
        pd.testing.assert_frame_equal(scores.score(workspace.snapshot()), alone, check_exact=True)
        assert " started" in worker.log()
