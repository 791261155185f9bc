"""How often charts follow a dragged slider, and how soon they follow a key, on the demo's ten-year daily histories.

The baseline is Plotly redrawing the same charts from data that it already holds, with a paint after each time.
Sliders that act only on release are left out.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Locator, sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.browser import Visitor, launch_chromium, served

SLIDERS = {
    "/firm?firm=CORV": ["uncertainty", "horizon", "equity-shock", "debt-shock", "volatility-shock"],
    "/firm?firm=SERR": ["currency-shock"],
    "/firm?firm=CORV&tab=terms": ["recovery"],
    "/decision?firm=WYNF": ["decision-margin"],
    "/geske?firm=CORV": ["refinanced"],
    "/currency?firm=SERR": ["fx-correlation", "fx-volatility", "devaluation"],
    "/migration": ["migration-horizon"],
    "/tails": ["alpha"],
}
DRAG_SECONDS, KEY_PRESSES = 3, 5
# A redraw counts only if the chart's values differ from the last.
WATCH = """() => {
    addEventListener("keydown", event => Object.assign(window, {moved: event.timeStamp, redrawn: new Map()}), true);
    window.redraws = new Map();
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
        const values = () => plot.data.map(({y, z}) => (z ?? y)?.bdata ?? String(z ?? y)).join();
        let last = values();
        plot.on("plotly_afterplot", () => {
            if (last === (last = values())) return;
            redraws.set(plot, (redraws.get(plot) ?? 0) + 1);
            window.redrawn?.set(plot, performance.now() - moved);
        });
    }
}"""
BARE_RATE = """async () => {
    const [start, times] = [performance.now(), 20];
    for (let done = 0; done < times; done++) {
        for (const plot of redraws.keys()) await Plotly.redraw(plot);
        await new Promise(painted => requestAnimationFrame(() => setTimeout(painted)));
    }
    return 1000 * times / (performance.now() - start);
}"""


def drag_rate(visitor: Visitor, thumb: Locator) -> float:
    """Redraws a second while the thumb crosses its track once, so that no cache on the server helps."""
    page, box = visitor.page, thumb.bounding_box()
    track = thumb.locator("xpath=ancestor::*[contains(@class, 'dash-slider-root')]").bounding_box()
    y = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] / 2, y)
    page.mouse.down()
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < DRAG_SECONDS:
        page.mouse.move(track["x"] + track["width"] * (0.05 + 0.9 * elapsed / DRAG_SECONDS), y)
    redraws = page.evaluate("Math.max(0, ...redraws.values())")
    elapsed = time.perf_counter() - start
    page.mouse.up()
    visitor.settle()
    return redraws / elapsed


def key_milliseconds(visitor: Visitor, thumb: Locator) -> float:
    times = []
    for _ in range(KEY_PRESSES):
        thumb.press("ArrowLeft")
        visitor.page.wait_for_timeout(400)  # Asking the page whether it is done would slow it.
        times += visitor.settle().page.evaluate("redrawn.size ? [Math.max(...redrawn.values())] : []")
    return statistics.median(times)


def main(*only: str) -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page(viewport={"width": 1280, "height": 1000})
        with served(f"{folder}/workspace", env={"BRINKWATCH_CACHE": f"{folder}/cache"}) as address:
            visitor = Visitor(page, address)
            for path, sliders in SLIDERS.items():
                for slider in [name for name in sliders if name in only or not only]:
                    thumb = visitor.open(path).page.locator(f'[id="{slider}"] [role=slider]')
                    thumb.scroll_into_view_if_needed()
                    page.wait_for_function("document.querySelector('.js-plotly-plot')?.data?.length")
                    page.evaluate(WATCH)
                    dragged, pressed = drag_rate(visitor, thumb), key_milliseconds(visitor, thumb)
                    bare = page.evaluate(BARE_RATE)
                    print(
                        f"{slider} on {path}, {page.evaluate('redraws.size')} charts: {dragged:.1f} redraws a second, "
                        f"bare {bare:.1f}, ratio {dragged / bare:.2f}; key {pressed:.0f} ms",
                        flush=True,
                    )


if __name__ == "__main__":
    main(*sys.argv[1:])
