"""From a slider's move to the last chart that it redraws, on the demo's ten-year daily histories.

Each move is to a new value, so no cache on the server helps. The baseline is Plotly redrawing the same charts from
data that it already holds. Sliders that start a background job are left out.
"""

import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Locator, sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.browser import Visitor, launch_chromium, served

SLIDERS = {
    "/firm?firm=CORV": ["uncertainty", "horizon", "equity-shock", "debt-shock", "volatility-shock"],
    "/firm?firm=SERR": ["currency-shock"],
    "/firm?firm=CORV&tab=terms": ["recovery"],
    "/firm?firm=CORV&tab=barrier": ["uncertainty"],
    "/geske?firm=CORV": ["refinanced", "short-maturity", "long-maturity"],
    "/currency?firm=SERR": ["fx-correlation", "fx-volatility", "foreign-debt", "foreign-assets", "devaluation"],
    "/migration": ["migration-horizon"],
    "/migration?tab=sensitivity": ["migration-change"],
    "/migration?tab=joint": ["migration-correlation"],
    "/tails": ["alpha", "tails-error", "tails-error-slope"],
    "/bonds": ["bond-a0", "bond-a1", "bond-a2", "bond-kappa"],
    "/bonds?tab=default": ["bond-recovery"],
    "/validation?tab=lending": ["validation-recovery", "validation-markdown"],
}
MOVES = 9
WATCH = """() => {
    for (const name of ["pointerup", "keydown"])
        addEventListener(name, event => Object.assign(window, {moved: event.timeStamp, redrawn: new Map()}), true);
    for (const plot of document.querySelectorAll(".js-plotly-plot"))
        plot.on("plotly_afterplot", () => window.redrawn?.set(plot, performance.now() - moved));
}"""
BARE = """async () => {
    const start = performance.now();
    for (const plot of redrawn.keys()) await Plotly.redraw(plot);
    return performance.now() - start;
}"""


def drag(visitor: Visitor, thumb: Locator, direction: int) -> None:
    """The thumb rests for a quarter of a second before it is let go."""
    page, box = visitor.page, thumb.bounding_box()
    track = thumb.evaluate("thumb => thumb.closest('.dash-slider-root').clientWidth")
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + direction * track * 0.05, y)
    page.wait_for_timeout(250)
    page.mouse.up()


def press(_: Visitor, thumb: Locator, direction: int) -> None:
    thumb.press("ArrowRight" if direction > 0 else "ArrowLeft")


def median_milliseconds(visitor: Visitor, path: str, slider: str, move: Callable[..., None]) -> float:
    page = visitor.open(path).page
    thumb = page.locator(f'[id="{slider}"] [role=slider]')
    thumb.evaluate("thumb => thumb.closest('details')?.setAttribute('open', '')")
    thumb.scroll_into_view_if_needed()
    low, now, high = (float(thumb.get_attribute(f"aria-value{name}")) for name in ("min", "now", "max"))
    page.evaluate(WATCH)
    times = []
    for _ in range(MOVES):
        move(visitor, thumb, 1 if high - now > now - low else -1)
        page.wait_for_timeout(400)  # Asking the page whether it is done would slow it.
        visitor.settle()
        times += page.evaluate("redrawn.size ? [Math.max(...redrawn.values())] : []")
    return statistics.median(times)


def main(*only: str) -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page(viewport={"width": 1280, "height": 1000})
        with served(f"{folder}/workspace", env={"BRINKWATCH_CACHE": f"{folder}/cache"}) as address:
            visitor = Visitor(page, address)
            for path, sliders in SLIDERS.items():
                for slider in [name for name in sliders if name in only or not only]:
                    dragged, pressed = (median_milliseconds(visitor, path, slider, move) for move in (drag, press))
                    bare = statistics.median(page.evaluate(BARE) for _ in range(5))
                    print(
                        f"{slider} on {path}, {page.evaluate('redrawn.size')} charts: "
                        f"drag {dragged:.0f} ms ({dragged / bare:.1f} bare redraws), "
                        f"key {pressed:.0f} ms ({pressed / bare:.1f})",
                        flush=True,
                    )


if __name__ == "__main__":
    main(*sys.argv[1:])
