"""A committee pack: a record of charts and words that keeps its numbers when the data changes."""

import base64
import hashlib
import json
import re
from dataclasses import asdict, dataclass, field, replace
from html import unescape
from itertools import zip_longest
from typing import Any

import pandas as pd
from plotly.io.json import to_json_plotly

import brinkwatch
from brinkwatch.analysis.decision._record import stored_hash
from brinkwatch.data.documents import known_fields
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

KIND = "packs"
# The pack that each user last worked on.
OPEN_PACKS = "open_packs"
TEMPLATE = ("templates", "slides")
COVER = "trend"
LISTED_CHARTS = 12
_LINES_IN_A_PIECE = 12
LONGEST_TITLE, LONGEST_COMMENT = 120, 100_000
DEMO_WARNING = "This is the demo: every firm is fictional and every number is simulated."
NOT_REDRAWN = "Not refreshed: this page keeps its earlier numbers"
# Text pasted from Word and PowerPoint holds their own line breaks, and bullets from the Symbol and Wingdings fonts.
_OFFICE_MARKS = str.maketrans(
    {"\v": "\n", "\x85": "\n", "\f": "\n", "\x1e": "-", "\uf0b7": "•", "\uf0a7": "•", "\uf0d8": "•"}
)
_FIGURE = re.compile(
    r"–|([A-Z]{3} )?[<>+−×÷]?\s?[\d,.]+\s?(%|×|pp|bp|m|bn|tn|years?|months?)?( ± [\d.]+| \(\d+%\)| broken| short)?"
)
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0d-\x1f\x7f-\x9f\ud800-\udfff\ue000-\uf8ff\ufdd0-\ufdef\ufeff\ufff9-\uffff]")


def _printable(part: Any) -> Any:
    """Every text in a pack or a part of one, whoever typed or imported it."""
    if isinstance(part, str):
        return _UNPRINTABLE.sub("", part.translate(_OFFICE_MARKS))
    if isinstance(part, list):
        return [_printable(item) for item in part]
    if isinstance(part, Pack | Chart | Table | Section):
        # A figure, being a dict, stays as it is, since its picture is named after it.
        return replace(part, **{name: _printable(value) for name, value in vars(part).items()})
    return part


def in_pieces(text: str, length: int) -> list[str]:
    """Text in pieces of at most `length` characters and a few lines, cut between lines or words where it can be."""
    pieces = []
    while len(text) > length or text.count("\n") >= _LINES_IN_A_PIECE:
        head = "\n".join(text[:length].split("\n")[:_LINES_IN_A_PIECE])
        gaps = (text.rfind(gap, len(head) // 2, len(head) + 1) for gap in "\n ")
        end = next((gap for gap in gaps if gap > 0), len(head))
        pieces.append(text[:end])
        text = text[end:].lstrip()
    return [*pieces, text]


@dataclass(frozen=True)
class Chart:
    key: str
    title: str
    caption: str
    figure: dict[str, Any]
    data_hash: str
    link: str = ""
    """The view that it was pinned from. Empty for a chart of a standard pack, which `key` names."""
    graph: str = ""
    finding: str = ""
    comment: str = ""
    is_retitled: bool = False
    subject: str = ""
    """What the chart shows, where its title states a finding."""
    not_redrawn_on: str = ""
    """The hash of the data on which a refresh could not draw it again."""

    @staticmethod
    def of(figure: Any, snapshot: Snapshot, key: str, **details: str) -> "Chart":
        """From a Plotly figure or its JSON. The title and settings move out of the figure, to be set as text."""
        content = json.loads(to_json_plotly(figure))
        heading = content["layout"].pop("title", {})
        texts = (heading.get("text", ""), heading.get("subtitle", {}).get("text", ""))
        title, caption = (unescape(text) for text in texts)
        return replace(Chart(key, title, caption, content, snapshot.content_hash), **details)  # type: ignore[arg-type]

    def stating(self, finding: str) -> "Chart":
        """With a finding for its title. What it shows moves to the head of the caption."""
        subject = self.title.rpartition(": ")[2]
        subject = subject[:1].upper() + subject[1:]
        return replace(self, title=finding, caption=f"{subject} · {self.caption}", subject=subject) if finding else self

    @property
    def fingerprint(self) -> str:
        """Names the picture of this figure."""
        return hashlib.sha256(json.dumps(self.figure, sort_keys=True).encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[Any]]

    @staticmethod
    def of(title: str, frame: pd.DataFrame) -> "Table":
        cells = frame.astype(object).where(frame.notna(), None)
        return Table(
            title, [str(name) for name in frame.columns], json.loads(to_json_plotly(cells.to_numpy().tolist()))
        )

    def without_blanks(self) -> "Table":
        """Without the columns that are empty in every row."""
        kept = [at for at in range(len(self.columns)) if any(row[at] not in (None, "", "–") for row in self.rows)]
        return Table(self.title, [self.columns[at] for at in kept], [[row[at] for at in kept] for row in self.rows])

    def in_short_rows(self, length: int = 1000) -> "Table":
        """With pages of text spread over several rows, since a row cannot break across slides or outgrow a sheet's."""
        cells = ([in_pieces(cell, length) if isinstance(cell, str) else [cell] for cell in row] for row in self.rows)
        return replace(self, rows=[list(row) for pieces in cells for row in zip_longest(*pieces, fillvalue="")])

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold figures, and so align right."""
        columns = ([str(row[at]) for row in self.rows if row[at]] for at in range(len(self.columns)))
        return [
            at > 0 and 2 * sum(map(bool, map(_FIGURE.fullmatch, cells))) > len(cells)
            for at, cells in enumerate(columns)
        ]


@dataclass(frozen=True)
class Section:
    """A part of a paper that is words and tables."""

    title: str
    paragraphs: list[str]
    tables: list[Table]
    chart: str = ""
    """The key of the chart that follows it."""

    @staticmethod
    def from_document(content: dict[str, Any]) -> "Section":
        tables = [Table(**known_fields(Table, table)) for table in content["tables"]]
        return replace(Section(**known_fields(Section, content)), tables=tables)


@dataclass(frozen=True)
class Pack:
    title: str
    data_hash: str
    author: str = ""
    made: str = field(default_factory=now)
    version: str = brinkwatch.__version__
    subject: dict[str, Any] | None = None
    """The arguments that rebuild a standard pack."""
    headline: str = ""
    key_numbers: list[list[str]] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    comment: str = ""
    is_retitled: bool = False
    charts: list[Chart] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    scores: Table | None = None
    """Rows of `brinkwatch score`, at full precision."""
    panels: list[Table] = field(default_factory=list)
    """Small tables that make page one a credit paper: they replace the findings, beside the chart `COVER`."""
    firm: str = ""
    """The firm that a pack of pinned charts is about, if it is about one."""
    left_out: list[str] = field(default_factory=list)
    """The keys of the standard pages that the analyst removed, which a refresh does not bring back."""
    retired: list[dict[str, Any]] = field(default_factory=list)
    """The analyst's words on standard pages that no longer apply: each one's key, title, is_retitled and comment."""
    not_redrawn_on: str = ""
    """The hash of the data on which a refresh could not make page one again."""
    sections: list[Section] = field(default_factory=list)
    sheets: list[dict[str, Any]] = field(default_factory=list)
    """For the workbook alone: each one's name, and its rows of labels, inputs and formulas."""
    decision_hash: str = ""
    """For a credit paper, the `stored_hash` that it was made from."""
    given_comment: str = ""
    """The recommendation as the firm's decision gave it. A refresh takes the new one unless it was edited here."""

    @staticmethod
    def from_document(content: dict[str, Any]) -> "Pack":
        """Fields that a later release added are passed over here, and `save` keeps them."""
        parts: dict[str, Any] = {
            "charts": [Chart(**known_fields(Chart, chart)) for chart in content["charts"]],
            "tables": [Table(**known_fields(Table, table)) for table in content["tables"]],
            "panels": [Table(**known_fields(Table, table)) for table in content.get("panels", [])],
            "sections": [Section.from_document(section) for section in content.get("sections", [])],
            "scores": content["scores"] and Table(**known_fields(Table, content["scores"])),
        }
        return Pack(**known_fields(Pack, content) | parts)

    @property
    def about_firm(self) -> str:
        return (self.subject or {}).get("firm") or self.firm

    @property
    def is_demo(self) -> bool:
        return DEMO_WARNING in self.warnings

    @property
    def refresh_warnings(self) -> list[str]:
        """What the last refresh had to leave as it was."""
        if self.not_redrawn_on:
            return ["Not refreshed: today's data cannot make this pack again, so it keeps its earlier numbers."]
        titles = [f"“{chart.title}”" for chart in self.charts if chart.not_redrawn_on]
        return [f"Not refreshed, and so from earlier data than the rest: {'; '.join(titles)}."] if titles else []

    @property
    def cover_chart(self) -> Chart | None:
        return next((chart for chart in self.charts if self.panels and chart.key == COVER), None)

    @property
    def pages(self) -> list[Chart]:
        """The charts that get a page each. The cover's gets one too if it has a comment."""
        return [chart for chart in self.charts if chart is not self.cover_chart or chart.comment]

    @property
    def body(self) -> list[Section | Chart]:
        """What follows page one: each section with its chart, and then the other `pages`."""
        pages, parts = {chart.key: chart for chart in self.pages}, list[Section | Chart]()
        for section in self.sections:
            parts += [section, pages.pop(section.chart)] if section.chart in pages else [section]
        return [*parts, *pages.values()]

    @property
    def comment_label(self) -> str:
        return "Recommendation" if self.panels else "Comment"

    @property
    def summary_points(self) -> list[str]:
        """The findings; for a pack of pinned charts, its contents."""
        titles, unlisted = [chart.title for chart in self.charts[:LISTED_CHARTS]], len(self.charts) - LISTED_CHARTS
        if unlisted > 0:
            titles.append(f"and {unlisted} more")
        return self.findings or titles

    @property
    def footer(self) -> str:
        by = f" by {self.author[:60]}" if self.author else ""
        return f"Brinkwatch {self.version} · data {self.data_hash} · made {self.made[:10]}{by}"

    @property
    def record(self) -> Table:
        """Who made it, with what, and from which data."""
        rows = [
            ["Made", self.made.replace("T", " ").replace("+00:00", " UTC")],
            *([["By", self.author]] if self.author else []),
            ["Brinkwatch version", self.version],
            ["Data hash", self.data_hash],
            *([f"Data hash of “{c.title}”", c.data_hash] for c in self.charts if c.data_hash != self.data_hash),
            *([f"View behind “{c.title}”", c.link] for c in self.charts if c.link),
        ]
        return Table("Record", ["Item", "Value"], rows)

    @property
    def appendix(self) -> list[Table]:
        notes = [["Warning", text] for text in self.warnings] + [["Assumption", text] for text in self.assumptions]
        retired = [[page["title"], page["comment"]] for page in self.retired]
        return [
            *([Table("Comments on pages that no longer apply", ["Page", "Comment"], retired)] if retired else []),
            *self.tables,
            *([Table("Warnings and assumptions", ["Kind", "Note"], notes)] if notes else []),
            # The footer is record enough, unless a chart has a view or data of its own.
            *([self.record] if any(chart.link or chart.data_hash != self.data_hash for chart in self.charts) else []),
        ]

    def printable(self) -> "Pack":
        """As a file shows it: with what was not refreshed marked, and no code that slides or PDFs cannot hold."""
        charts = [
            replace(chart, caption=f"{NOT_REDRAWN} · {chart.caption}") if chart.not_redrawn_on else chart
            for chart in self.charts
        ]
        return _printable(replace(self, charts=charts, warnings=[*self.refresh_warnings, *self.warnings]))

    def is_stale(self, snapshot: Snapshot) -> bool:
        """Whether the data has changed since the pack was made or last refreshed."""
        parts: list[Chart | Pack] = [*self.charts, *([self] if self.subject else [])]
        is_paper = self.decision_hash and not self.not_redrawn_on
        if is_paper and self.decision_hash != stored_hash(snapshot, self.about_firm):
            return True
        return any(snapshot.content_hash not in (part.data_hash, part.not_redrawn_on) for part in parts)

    def with_chart(self, key: str, **changes: Any) -> "Pack":
        return replace(self, charts=[replace(chart, **changes) if chart.key == key else chart for chart in self.charts])

    def moved(self, key: str, step: int) -> "Pack":
        charts = list(self.charts)
        for position, chart in enumerate(self.charts):
            if chart.key == key:
                charts.insert(max(position + step, 0), charts.pop(position))
        return replace(self, charts=charts)

    def without(self, key: str) -> "Pack":
        standard = [chart.key for chart in self.charts if chart.key == key and not chart.link]
        return replace(
            self,
            charts=[chart for chart in self.charts if chart.key != key],
            retired=[page for page in self.retired if page["key"] != key],
            left_out=[*self.left_out, *standard],
        )


def load(snapshot: Snapshot, name: str) -> Pack:
    content = snapshot.document(KIND, name)
    if content is None:
        raise InputError(f"There is no saved pack named '{name}'. It may have been deleted; choose another.")
    try:
        return Pack.from_document(content)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"The pack '{name}' is in a form that this Brinkwatch cannot read. It is untouched. Upgrade to open it."
        ) from error


def _with_later_fields(content: dict[str, Any], stored: dict[str, Any]) -> dict[str, Any]:
    """`content`, with each field of the stored pack, its charts and its tables that this release does not know."""
    kept = stored | content
    for part, identity in (("charts", "key"), ("tables", "title"), ("panels", "title")):
        before = {item.get(identity): item for item in stored.get(part, [])}
        kept[part] = [before.get(item[identity], {}) | item for item in content[part]]
    if content["scores"]:
        kept["scores"] = (stored.get("scores") or {}) | content["scores"]
    return kept


def save(transaction: Transaction, name: str, pack: Pack) -> None:
    """Store the pack, and make it the one that its editor is working on."""
    if not 0 < len(name) <= LONGEST_TITLE:
        raise InputError(f"Give the pack a name of 1 to {LONGEST_TITLE} characters.")
    content = asdict(replace(pack, author=pack.author or transaction.author))
    transaction.put_document(KIND, name, _with_later_fields(content, transaction.snapshot.document(KIND, name) or {}))
    transaction.put_document(OPEN_PACKS, transaction.author, name)


def stored_template(snapshot: Snapshot) -> bytes | None:
    stored = snapshot.document(*TEMPLATE)
    return base64.b64decode(stored["content"]) if stored else None


def open_pack_name(snapshot: Snapshot, user: str) -> str | None:
    name = snapshot.document(OPEN_PACKS, user)
    return name if name in snapshot.document_names(KIND) else None


def free_name(snapshot: Snapshot, wanted: str) -> str:
    """`wanted`, numbered if a saved pack already has that name."""
    taken, wanted = snapshot.document_names(KIND), wanted[: LONGEST_TITLE - 6]
    return next(name for name in [wanted, *(f"{wanted} ({n})" for n in range(2, len(taken) + 3))] if name not in taken)
