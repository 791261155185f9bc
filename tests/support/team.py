"""A real Redis and workers on loopback, accounts, and analysts who call the app as a browser does."""

import base64
import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import requests
from werkzeug.security import generate_password_hash

from brinkwatch.server.auth.accounts import Account, Accounts

PASSWORD = "a long test password"


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


class Started:
    """A process in a group of its own, so that its children end with it."""

    def __init__(self, command, log, env):
        self._log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                command, stdout=output, stderr=output, env={**os.environ, **env}, start_new_session=True
            )

    def log(self):
        return self._log.read_text()

    def wait_for(self, text):
        wait_until(lambda: text in self.log() or self.process.poll() is not None)
        assert text in self.log(), self.log()
        return self

    def kill(self):
        if self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait(30)


@contextmanager
def started(command, env=None):
    with tempfile.TemporaryDirectory() as folder:
        one = Started(list(map(str, command)), Path(folder, "log"), {"BRINKWATCH_CACHE": folder, **(env or {})})
        try:
            yield one
        finally:
            one.kill()
            print(one.log()[-3000:], file=sys.stderr)


@contextmanager
def redis_server():
    """Yields the process, with its `url`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--requirepass", "redis-secret"]
    with started(["redis-server", *options]) as server:
        server.url = f"redis://:redis-secret@127.0.0.1:{port}/0"
        yield server.wait_for("Ready to accept")


def worker(url, *arguments):
    """`brinkwatch worker` with a cache folder of its own, as on another machine. Wait for "Ready"."""
    command = [sys.executable, "-m", "brinkwatch", "worker", "--processes", 1, *arguments]
    return started(command, {"BRINKWATCH_REDIS_URL": url})


def write_users(path, editors, readers=()):
    cheap = generate_password_hash(PASSWORD, "pbkdf2:sha256:1")
    with Accounts(path).editing() as accounts:
        accounts.update({name: Account(name in editors, cheap) for name in (*editors, *readers)})
    return path


def _properties(node, found):
    if isinstance(node, dict):
        if isinstance(name := node.get("props", {}).get("id"), str):
            found.update({f"{name}.{key}": value for key, value in node["props"].items()})
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        _properties(child, found)
    return found


class Analyst:
    """One browser tab, without the browser. `values` holds each property on its page, as "id.property"."""

    def __init__(self, address, name=None, password=PASSWORD):
        self.address, self.http, self.values = address, requests.Session(), {}
        if name:
            assert self.sign_in(name, password).status_code == 303

    def request(self, method, path, **options):
        return self.http.request(method, self.address + path, timeout=120, allow_redirects=False, **options)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def sign_in(self, name, password=PASSWORD, **options):
        return self.request("POST", "/sign-in", data={"name": name, "password": password}, **options)

    @cached_property
    def _callbacks(self):
        return [one for one in self.get("/_dash-dependencies").json() if not one["clientside_function"]]

    @cached_property
    def _page_load(self):
        config = re.search(r'id="_dash-config"[^>]*>(.*?)</script>', self.get("/").text, re.DOTALL)
        return {"endId": json.loads(config[1])["end_id"]}

    def open(self, path):
        route, mark, query = path.partition("?")
        location = {"_pages_location.pathname": route, "_pages_location.search": mark + query}
        _properties(self.call(location, "_pages_content.children"), self.values)
        return self

    def start(self, changes, output="", **query):
        """Call the callback that the first change triggers, and that has `output`. Returns its reply and a poll."""
        self.values |= changes
        trigger = next(iter(changes))
        callback = next(
            one
            for one in self._callbacks
            if output in one["output"] and trigger in [f"{part['id']}.{part['property']}" for part in one["inputs"]]
        )
        names = [name.split("@")[0].rsplit(".", 1) for name in callback["output"].strip(".").split("...")]
        outputs = [] if callback["no_output"] else [{"id": name, "property": key} for name, key in names]
        body = {
            "output": callback["output"],
            "outputs": outputs[0] if outputs and not callback["output"].startswith("..") else outputs,
            "changedPropIds": [trigger],
        }
        for side in ("inputs", "state"):
            body[side] = [one | {"value": self.values.get(f"{one['id']}.{one['property']}")} for one in callback[side]]

        def post(**job):
            reply = self.request("POST", "/_dash-update-component", json=body, params=self._page_load | job)
            assert reply.status_code in (200, 204), reply.text
            return reply.json() if reply.status_code == 200 else {"response": {}}

        first = post(**query)
        return first, lambda: post(cacheKey=first["cacheKey"], job=first["job"])

    def call(self, changes, output=""):
        """The callback's whole reply. For a background job, waits for it."""
        reply, poll = self.start(changes, output)
        if "cacheKey" in reply:
            reply = wait_until(lambda: "response" in (answer := poll()) and answer, 600)
        return reply

    def gate(self, output):
        """The change by which the browser opens the tab that holds `output`."""
        store = next(one for one in self._callbacks if output in one["output"])["inputs"][0]["id"]
        prefix, _, number = store.rpartition("-gate-")
        plan = json.loads(re.search(rf'keepInLink\((\{{"path": "/{prefix}".*\}}), values', self.get("/").text)[1])
        link = next(one for one in self.get("/_dash-dependencies").json() if f"{prefix}-link.data" in one["output"])
        controls = [self.values.get(f"{one['id']}.{one['property']}") for one in link["inputs"]]
        return {f"{store}.data": [controls[position] for position in plan["gates"][int(number)]["reads"]]}

    def drop(self, **files):
        """Stage CSV files on the data page."""
        contents = [f"data:text/csv;base64,{base64.b64encode(text.encode()).decode()}" for text in files.values()]
        changes = {"data-upload.contents": contents, "data-upload.filename": [f"{name}.csv" for name in files]}
        reply = self.open("/data").call(changes, "data-staged.data")
        self.values["data-staged.data"] = reply["response"].get("data-staged", {}).get("data")
        return reply

    def press_import(self):
        return json.dumps(self.call({"data-import.n_clicks": 1}, "data-import-result"))

    def what_if(self, shock):
        """The finding on the firm page, after moving the share price's slider."""
        reply = self.call({"equity-shock.value": shock}, "firm-summary")
        assert "sideUpdate" not in reply and reply["response"]["firm-history"]["figure"]["data"], reply
        return json.dumps(reply["response"]["firm-summary"])


def prices_csv(firms, days, prefix="NEW"):
    dates = pd.bdate_range(end="2020-12-31", periods=days)
    close = 20 * np.exp(np.random.default_rng(0).normal(0, 0.02, (firms, days)).cumsum(axis=1))
    names = np.repeat([f"{prefix}{number}" for number in range(firms)], days)
    return pd.DataFrame({"firm": names, "date": np.tile(dates, firms), "close": close.ravel()}).to_csv(index=False)


def slide_during_import(analysts, importer, pause=lambda: None):
    """Each analyst moves to a what-if of their own until the import ends. Gives each one's (seconds, finding) list."""

    def slide(number):
        moves = []
        while len(moves) < 2 or not importing.done():
            pause()
            start = time.perf_counter()
            finding = analysts[number].what_if(shock_of(number))
            moves.append((time.perf_counter() - start, finding))
        return moves

    with ThreadPoolExecutor(len(analysts) + 1) as pool:
        importing = pool.submit(importer.press_import)
        moves = list(pool.map(slide, range(len(analysts))))
        assert "Imported" in importing.result(), importing.result()
    return moves


def shock_of(number):
    return -3 * (number + 1)
