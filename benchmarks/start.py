"""From the command to a filled watchlist. The baseline is Python importing the libraries that the server needs."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright
from timing import best_seconds

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.browser import launch_chromium, served

LATER_RUNS = 5


def main() -> None:
    importing = [sys.executable, "-c", "import dash, pandas, plotly.graph_objects, pyarrow.parquet, scipy.special"]
    baseline = best_seconds(lambda: subprocess.run(importing, check=True), repeats=3)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser, seconds = launch_chromium(playwright), []
        env = {"BRINKWATCH_CACHE": f"{folder}/cache"}
        for _ in range(1 + LATER_RUNS):
            page, start = browser.new_page(viewport={"width": 1280, "height": 1000}), time.perf_counter()
            with served(f"{folder}/workspace", env=env) as address:
                page.goto(address)
                page.wait_for_function("document.querySelector('.ag-row .firm-link')")
                seconds.append(time.perf_counter() - start)
                page.context.close()
    for run, taken in (("first run", seconds[0]), ("later runs", statistics.median(seconds[1:]))):
        print(f"Command to a filled watchlist, {run}: {taken:.1f} s, {taken / baseline:.1f} times the imports")


if __name__ == "__main__":
    main()
