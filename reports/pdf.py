"""The pack as a PDF with vector charts."""

import json
import re
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from brinkwatch.errors import InputError
from brinkwatch.reports.pack import Chart, Pack, Section, Table
from brinkwatch.reports.pictures import Pictures

_TEMPLATE = Path(__file__).parent / "templates" / "pack.typ"


def _chart(chart: Chart) -> dict[str, str]:
    words = {name: getattr(chart, name) for name in ("title", "caption", "finding", "comment")}
    return words | {"file": f"{chart.fingerprint}.svg"}


def _breakable(cell: Any) -> Any:
    """A very long word may break, or else it would push the other columns off the page."""
    return re.sub(r"[!-~]{40}(?=[!-~])", "\\g<0>\u200b", cell) if isinstance(cell, str) else cell


def _table(table: Table) -> dict[str, Any]:
    return asdict(table) | {
        "rows": [[_breakable(cell) for cell in row] for row in table.rows],
        "numeric": table.numeric,
    }


def _section(section: Section) -> dict[str, Any]:
    """One that surely fits on a page is kept on one."""
    lines = sum(len(text) // 130 + 2 for text in section.paragraphs)
    for row in (row for table in section.tables for row in (table.columns, *table.rows)):
        lines += 1 + max(len(str(cell)) // 60 + str(cell).count("\n") for cell in row)
    return asdict(section) | {"tables": [_table(table) for table in section.tables], "is_long": lines > 28}


def as_pdf(pack: Pack, pictures: Pictures) -> bytes:
    import typst

    content = {
        **{name: getattr(pack, name) for name in ("title", "headline", "key_numbers", "warnings", "comment", "footer")},
        "comment_label": pack.comment_label,
        "points": pack.summary_points,
        "cover": pack.cover_chart and _chart(pack.cover_chart),
        "panels": [_table(table) for table in pack.panels],
        "body": [_section(part) if isinstance(part, Section) else _chart(part) for part in pack.body],
        "appendix": [_table(table) for table in pack.appendix],
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pack.typ").write_bytes(_TEMPLATE.read_bytes())
        Path(folder, "pack.json").write_text(json.dumps(content), encoding="utf-8")
        for chart in pack.charts:
            Path(folder, _chart(chart)["file"]).write_bytes(pictures[chart.fingerprint])
        try:
            # PDF/A suits a record, and it refuses to print a box in place of a character that no font has.
            return typst.compile(str(Path(folder, "pack.typ")), root=folder, pdf_standards="a-2b")
        except typst.TypstError as error:
            if missing := re.search(r"text (.+) could not be displayed", str(error)):
                raise InputError(
                    f"No installed font can print {missing.group(1)} in the PDF. Install one that has it (on Debian: "
                    "apt install fonts-noto-cjk fonts-noto-core), or choose another format."
                ) from error
            raise
