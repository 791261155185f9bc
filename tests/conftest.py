import os
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

from brinkwatch.cli import main
from brinkwatch.data.demo.snapshot import DemoSnapshot
from brinkwatch.data.workspace import Workspace
from support.browser import Visitor, launch_chromium, launch_with_profile, served
from support.pages import rendered
from support.shared import shared_path

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Tests of the whole product, or on the public panel, take a second or so each, and there are hundreds.
WHOLE_PRODUCT_FIXTURES = {"show", "run", "real_workspace"}
WHOLE_PRODUCT_FOLDERS = {"pages", "reports", "server"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that uses a browser is slow. Files with most slow tests go first, so that no core waits at the end."""
    for item in items:
        if "browsers" in item.fixturenames:
            item.add_marker("browser")
            item.add_marker("slow")
    slow = Counter(item.path for item in items if item.get_closest_marker("slow"))
    items.sort(key=lambda item: -slow[item.path])
    for item in items:
        folder = item.path.relative_to(Path(__file__).parent).parts[0]
        if folder in WHOLE_PRODUCT_FOLDERS or WHOLE_PRODUCT_FIXTURES.intersection(item.fixturenames):
            item.add_marker("slow")


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    """No test touches the user's own workspace or cache."""
    os.environ["BRINKWATCH_WORKSPACE"] = str(tmp_path_factory.mktemp("default-workspace"))
    os.environ["BRINKWATCH_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def demo():
    return DemoSnapshot()


@pytest.fixture(scope="session")
def real_workspace(tmp_path_factory):
    """191 real firms. Tests must not change it."""
    workspace = Workspace(tmp_path_factory.mktemp("real"))
    with workspace.transaction("real firms") as change:
        for path in shared_path("data/us_2013_2017").glob("*.csv"):
            change.upsert(path.stem, pd.read_csv(path))
    return workspace


@pytest.fixture(scope="session")
def real(real_workspace):
    return real_workspace.snapshot()


@pytest.fixture
def run(capfd):
    """Runs the command in this process, and returns its exit code, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capfd.readouterr()

    return run


@pytest.fixture
def show(demo):
    """`show(link)` is a page as it opens on the demo, or on the snapshot given, with no browser or server."""
    return lambda link, snapshot=demo: rendered(link, snapshot)


@pytest.fixture(scope="session")
def browsers():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright


@pytest.fixture(scope="session")
def chromium(browsers):
    """For a test that needs a context of its own, with cookies or no network."""
    return launch_chromium(browsers)


@pytest.fixture(scope="session")
def browser_profile(browsers, tmp_path_factory):
    with launch_with_profile(browsers, tmp_path_factory.mktemp("browser")) as context:
        yield context


@pytest.fixture(scope="session")
def demo_server(tmp_path_factory, private_folders):
    """Tests must not import data here; they start a server of their own with `served`."""
    with served(tmp_path_factory.mktemp("empty")) as address:
        yield address


@pytest.fixture(scope="session")
def real_server(real_workspace, private_folders):
    with served(real_workspace.folder) as address:
        yield address


@pytest.fixture
def visit(browser_profile):
    """`visit(server, path)` opens a page. The test fails on a console error or a request to another host.

    A test that stops its own server closes the page first, because an idle page may still ask for something.
    """
    visitors = []

    def visit(address, path, width=1280, time_zone=None):
        page = browser_profile.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        if time_zone:
            browser_profile.new_cdp_session(page).send("Emulation.setTimezoneOverride", {"timezoneId": time_zone})
        visitors.append(Visitor(page, address))
        return visitors[-1].open(path)

    yield visit
    for visitor in visitors:
        visitor.page.close()
    assert [problem for visitor in visitors for problem in visitor.problems] == []
