"""Serving the app in a process of its own, and using its pages as an analyst would."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

LAUNCH_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


def _chromium_path():
    """The system's Chromium if there is one, or else None for Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("BROWSER_PATH") or next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright):
    """A browser whose every page starts with empty caches."""
    return playwright.chromium.launch(executable_path=_chromium_path(), args=LAUNCH_FLAGS)


def launch_with_profile(playwright, folder):
    """A browser context that keeps compiled scripts in `folder`, as an analyst's does. That halves a page's load."""
    return playwright.chromium.launch_persistent_context(
        folder, executable_path=_chromium_path(), args=LAUNCH_FLAGS, reduced_motion="reduce"
    )


@contextmanager
def served(workspace, *arguments, env=None):
    """`brinkwatch serve` on a free loopback port. Yields its address, with no slash at the end."""
    command = [sys.executable, "-m", "brinkwatch", "serve", "--workspace", str(workspace), "--port", "0"]
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as output:
        process = subprocess.Popen(
            [*command, "--no-browser", *arguments], stdout=output, stderr=output, env={**os.environ, **(env or {})}
        )
        try:
            deadline = time.monotonic() + 90
            while not (address := re.search(r"http://\S+:\d+", log.read_text())):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.02)
            yield address.group()
        finally:
            process.terminate()
            process.wait(30)
            print(log.read_text(), file=sys.stderr)


_DRAWN = """id => {
    const plot = document.querySelector(`[id="${id}"] .js-plotly-plot`);
    const shown = (key, value) => key[0] == "_" ? undefined : value;
    return plot?.data?.length ? JSON.stringify([plot.data, plot.layout.title], shown) : null;
}"""

_BUSY = ".job:not([hidden]), [data-dash-is-loading=true]"
# On a busy machine Dash can pause between one callback and the next for longer than any fixed wait.
_WORKING = f"!!document.querySelector('{_BUSY}') || window.dash_stores?.[0].getState().isLoading"

# Clicking from inside the page leaves the job no time to finish first.
_CANCEL_AT_STEP = """([job, step]) => {
    const isThere = new RegExp(`^${step}$`).test(document.querySelector(`.job:not([hidden]) #${job}-step`)?.innerText);
    if (isThere) document.getElementById(`${job}-cancel`).click();
    return isThere;
}"""


class Visitor:
    """A browser tab that records console errors, failed requests and requests to other hosts in `problems`."""

    def __init__(self, page, address):
        self.page, self.address, self.problems = page, address, []
        self._pending = set()
        page.set_default_timeout(40_000)
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("request", self._requested)
        page.on("requestfinished", lambda request: self._pending.discard(request))
        # Dash never reads the answer to a poll that it has replaced, and such a request never finishes.
        page.on("response", lambda reply: "cacheKey" in reply.url and self._pending.discard(reply.request))
        page.on("requestfailed", lambda request: self._pending.discard(request))
        page.on("response", lambda reply: reply.status >= 400 and self.problems.append(f"{reply.status} {reply.url}"))

    def _requested(self, request):
        self._pending.add(request)
        if not request.url.startswith((self.address, "blob:", "data:")):
            self.problems.append(f"request to {request.url}")

    def open(self, path):
        self.page.goto("about:blank")
        self._pending.clear()
        self.page.goto(self.address + path)
        self.page.wait_for_selector("h1", state="attached")
        return self.settle()

    def settle(self):
        """Wait until no request or background job is under way."""
        deadline, quiet, busy = time.monotonic() + 90, 0, self.page.locator(_BUSY)
        while quiet < 4:
            assert time.monotonic() < deadline, f"never came to rest: {self._pending or busy.all_inner_texts()}"
            self.page.wait_for_timeout(50 if quiet else 100)
            quiet = 0 if self._pending or self.page.evaluate(_WORKING) else quiet + 1
        assert not self.page.locator("#toast .alert-danger").count(), self.text("#toast")
        return self

    def chart(self, graph_id):
        """What a chart shows, as text to compare. Waits until it has data."""
        return self.page.wait_for_function(_DRAWN, arg=graph_id, polling=100).json_value()

    @contextmanager
    def changing(self, graph_id):
        """Fails unless the block makes the chart change."""
        before = self.chart(graph_id)
        yield
        changed = f"([id, before]) => ![null, before].includes(({_DRAWN})(id))"
        self.page.wait_for_function(changed, arg=[graph_id, before], polling=100)
        self.settle()

    def move_slider(self, slider_id, key="ArrowRight"):
        self.page.locator(f'[id="{slider_id}"] [role=slider]').press(key)

    def choose(self, dropdown_id, label):
        self.page.locator(f'[id="{dropdown_id}"]').click()
        if (search := self.page.locator(".dash-dropdown-search")).count():
            search.fill(label)
        self.page.locator(".dash-dropdown-option", has_text=label).first.click()
        self.page.keyboard.press("Escape")

    def go_by_menu(self, route):
        """Opens the page's section first if its link is in a second row that is not showing."""
        links = self.page.locator(f"nav a[data-route='{route}']:visible")
        if not links.count():
            self.page.click(f"nav a[data-section~='{route}']")
            self.settle()
        links.last.click()
        return self.settle()

    def open_tab(self, label):
        """`label` is a tab's, or a group's and then one of its buttons', as in "Stress > Scenarios"."""
        tab, _, button = label.partition(" > ")
        self.page.get_by_role("tab", name=tab, exact=True).click()
        if button:
            self.page.locator(".subtabs").get_by_role("button", name=button, exact=True).click()
        return self.settle()

    def cancel_job(self, job, at):
        """Cancel a background job once its whole progress message matches the pattern `at`."""
        self.page.wait_for_function(_CANCEL_AT_STEP, arg=[job, at], polling=20)
        self.page.locator(f"#{job}-cancelled").wait_for()
        return self.settle()

    def text(self, selector="main"):
        return self.page.locator(selector).first.inner_text()

    def reopen(self):
        """Load the present address afresh, as a colleague who got the link would."""
        return self.open(self.page.url.removeprefix(self.address))
