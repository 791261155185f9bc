"""Pictures of charts. The command draws them with Chrome; the pack page has the analyst's browser draw them."""

import asyncio
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from brinkwatch.errors import InputError
from brinkwatch.reports.pack import COVER, Chart

# SVG or PNG, by each chart's fingerprint.
Pictures = dict[str, bytes]
# Draws charts in a format, "svg" or "png".
Painter = Callable[[Sequence[Chart], str], Pictures]

WIDTH, HEIGHT, FONT_SIZE, PNG_SCALE = 1100, 580, 14, 2


def size_of(chart: Chart) -> dict[str, int]:
    """The cover's chart is printed at half the width, so it is drawn smaller, which keeps its text readable."""
    return {"width": 660, "height": 380} if chart.key == COVER else {"width": WIDTH, "height": HEIGHT}


def draw_with_chrome(charts: Sequence[Chart], image_format: str) -> Pictures:
    """Chrome takes seconds to start, so it starts once for all the charts."""
    if not charts:
        return {}
    import kaleido
    from kaleido.errors import ChromeNotFoundError

    options = {
        "format": image_format,
        "scale": PNG_SCALE if image_format == "png" else 1,
    }

    async def draw() -> Pictures:
        pictures = {}
        # Without MathJax, which would come from another host and read dollar signs as formulas.
        async with kaleido.Kaleido(mathjax=False) as chrome:
            for chart in charts:
                figure = chart.figure | {"layout": chart.figure["layout"] | {"font": {"size": FONT_SIZE}}}
                pictures[chart.fingerprint] = await chrome.calc_fig(figure, options | size_of(chart))
        return pictures

    try:
        # In a thread of its own, because a notebook's thread already runs an event loop.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, draw()).result()
    except (ChromeNotFoundError, FileNotFoundError) as error:
        raise InputError(
            "Drawing these charts needs Chrome or Chromium, and none was found. Install one (on Debian: apt install "
            "chromium), or name it in BROWSER_PATH. Or export from the Pack page, which needs neither."
        ) from error
