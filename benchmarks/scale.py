"""Time and memory on simulated books of 500 and 5,000 firms with ten years of daily prices."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from book import write_book
from playwright.sync_api import sync_playwright

from brinkwatch.data.workspace import Workspace

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.browser import Visitor, launch_chromium, served

RELEASED = "090e02b"


def measure(*arguments: object, environment: dict[str, str] | None = None) -> tuple[float, float, float]:
    """A command's seconds, the cores it kept busy, and the peak GB of it and its workers together."""
    before, start, peak = os.times(), time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "brinkwatch", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(member.memory_info().rss for member in [process, *process.children(True)]))
        time.sleep(0.1)
    assert process.returncode == 0
    seconds = time.perf_counter() - start
    return seconds, (sum(os.times()[2:4]) - sum(before[2:4])) / seconds, peak / 1e9


def released_seconds(folder: Path, count: int) -> float:
    """The first release's full run, on the same book in its own format. It needs this repository's history."""
    code, book = folder / "released" / "brinkwatch", folder / "released-book"
    code.mkdir(parents=True)
    archive = subprocess.run(
        ["git", "archive", RELEASED], cwd=Path(__file__).parents[1], capture_output=True, check=True
    )
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=code, check=True)
    environment = os.environ | {"PYTHONPATH": str(code.parent), "BRINKWATCH_CACHE": str(folder / "released-cache")}
    program = f"import pathlib, book, brinkwatch.cli; book.write_book(pathlib.Path({str(book)!r}), {count})"
    subprocess.run([sys.executable, "-c", program], cwd=code / "benchmarks", env=environment, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", code], check=True)
    return measure("score", "--workspace", book, "--every", "month", environment=environment)[0]


def page_seconds(workspace: Path) -> dict[str, float]:
    """Moving between pages, on a server that has just started and has nothing in memory. Each is read for 2 s."""
    with served(workspace) as address, sync_playwright() as playwright:
        visitor, found = Visitor(launch_chromium(playwright).new_page(), address), {}
        visitor.open("/data")
        for name, link, drawn in (
            ("watchlist", "/", "document.querySelector('.ag-row .firm-link')"),
            ("firm", "/firm?firm=F00321", "document.querySelector('#firm-history .scatterlayer path')"),
            (
                "next firm",
                "/firm?firm=F00123",
                "document.querySelector('.chart-title')?.textContent.includes('F00123')",
            ),
        ):
            start = time.perf_counter()
            visitor.page.evaluate("link => brinkwatch.go(link)", link)
            visitor.page.wait_for_function(drawn, timeout=600_000)  # A selector is polled too seldom to time.
            found[name] = time.perf_counter() - start
            visitor.settle().page.wait_for_timeout(2000)
        return found


def main() -> None:
    results = []
    for count in (500, 5000):
        with tempfile.TemporaryDirectory() as folder:
            os.environ["BRINKWATCH_CACHE"], workspace = f"{folder}/cache", Path(folder, "workspace")
            last_day = write_book(workspace, count)
            seconds, cores, memory = measure("score", "--workspace", workspace, "--every", "month")
            results.append((seconds, memory))
            print(f"{count:,} firms, score --every month: {seconds:.1f} s on {cores:.1f} cores, {memory:.2f} GB")
            print(f"  {seconds / released_seconds(Path(folder), count):.2f} times the first release's time")
            with Workspace(workspace).transaction("A new day") as change:
                change.upsert("prices", last_day)
            again = measure("score", "--workspace", workspace)[0]
            print(f"  score after a new day's prices: {again:.1f} s, {again / seconds:.2f} of that")
            print("  " + ", ".join(f"{name} opens in {wait:.1f} s" for name, wait in page_seconds(workspace).items()))
    (small_time, small_memory), (large_time, large_memory) = results
    print(
        f"10 times the data: {large_time / small_time:.1f} times the time, {large_memory / small_memory:.1f} the memory"
    )


if __name__ == "__main__":
    main()
