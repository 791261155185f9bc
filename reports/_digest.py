"""The list for Monday as one HTML page. Mail programs drop scripts and style sheets, so it has neither."""

from html import escape
from typing import Any
from urllib.parse import urlencode

import pandas as pd

from brinkwatch.analysis.book.review import DECLARED
from brinkwatch.components import formats
from brinkwatch.components.text import book as text
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.reports.pack import DEMO_WARNING

# Gmail cuts a message off at about 100 kB.
MOST_FIRMS = 80
OLD_DATA = pd.Timedelta(days=7)
_HEADINGS = {"act": "Act now", "look": "Look closer", "tidy": "Chase up", "good news": "Got better"}
_MUTED = "color:#55616e;font-size:13px"


def _link(words: str, address: str, path: str, query: dict[str, str]) -> str:
    target = f"{address.rstrip('/')}{path}?{urlencode(query)}"
    return f'<a href="{escape(target)}" style="color:#0b5cad">{escape(words)}</a>' if address else escape(words)


def _firm(item: Any, address: str, dated: dict[str, str]) -> str:
    chance = "" if not item.real_world_pd_1y < 1 else formats.probability(item.real_world_pd_1y)
    lent = text.lent_in_words(item.exposure, item.currency, item.unconverted)
    figures = " · ".join(filter(None, [item.grade, chance, lent and f"{lent} lent", item.officer]))
    firm, lines = {"firm": item.firm} | dated, []
    for reason, seen in zip(item.raised, item.marks, strict=True):
        if not seen:
            tab = DECLARED[reason.kind].decision_tab
            label = _link(reason.label, address if tab else "", "/decision", firm | {"tab": tab})
            words = reason.words.removeprefix(f"{reason.label} ")
            lines.append(f"<br><i>{label}{':' if words == reason.words else ''}</i> {escape(words)}")
    page = ("/book", {"tab": "positions"}) if item.status == "no such firm" else ("/firm", firm)
    return (
        '<tr><td style="padding:8px 0;border-top:1px solid #dde3ea">'
        f'<b>{_link(item.name, address, *page)}</b> <span style="{_MUTED}">{escape(figures)}</span>'
        f"{''.join(lines)}</td></tr>"
    )


def digest_page(
    snapshot: Snapshot,
    items: pd.DataFrame,
    since: pd.Timestamp,
    as_of: pd.Timestamp,
    data_ends: pd.Timestamp | None,
    *,
    whose: str,
    address: str = "",
    date: pd.Timestamp | None = None,
) -> str:
    """`items` are rows of `review`; only what is unseen is listed. With `address`, names link to the dashboard."""
    unseen, dated = items[items["seen_by"] == ""], {} if date is None else {"date": f"{date:%Y-%m-%d}"}
    title, today = f"Watchlist on {formats.day(as_of)}", pd.Timestamp.today().normalize()
    warning = DEMO_WARNING if snapshot.is_demo else ""
    if not warning and date is None and today - as_of > OLD_DATA:
        warning = f"The data ends {(today - as_of).days:,} days before this digest. Check that the import still runs."
    parts = [
        f'<h1 style="font-size:20px;margin:0">{title}</h1>',
        f'<p style="{_MUTED};margin:0">{escape(whose)} · made on {formats.day(today)}</p>',
        f'<p style="background:#fdeccb;padding:8px">{escape(warning)}</p>' if warning else "",
        f'<p style="font-size:16px">{escape(text.review_headline(items, since, as_of, data_ends))}</p>',
    ]
    for urgency, own in unseen.head(MOST_FIRMS).groupby("urgency", sort=False):
        parts += [
            f'<h2 style="font-size:16px;margin:20px 0 4px">{_HEADINGS[str(urgency)]}</h2>',
            '<table role="presentation" width="100%" cellspacing="0" cellpadding="0">',
            *(_firm(item, address, dated) for item in own.itertuples()),
            "</table>",
        ]
    if len(unseen) > MOST_FIRMS:
        parts.append(f"<p>These are the first {MOST_FIRMS} of {len(unseen):,}. The watchlist has them all.</p>")
    parts.append(
        f'<p style="{_MUTED}">Each firm has its grade and its real-world probability of default within a year. '
        f"Mark a firm as seen on {_link('the watchlist', address, '/', dated)} to take it off this list. "
        f"{text.DISCLAIMER}</p>"
    )
    body = "\n".join(filter(None, parts))
    # With only ASCII in it, the page reads the same whichever encoding a mail command declares.
    page = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width"><title>{title}</title></head>\n'
        '<body><div style="max-width:680px;margin:auto;padding:12px;font:14px/1.45 Arial,sans-serif;color:#1c2733">\n'
        f"{body}\n</div></body></html>\n"
    )
    return page.replace("<br>", "<br>\n").encode("ascii", "xmlcharrefreplace").decode()
