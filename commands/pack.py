"""`brinkwatch pack`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot, tell
from brinkwatch.errors import InputError


def pack(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .pdf, .docx, .pptx, .xlsx or .html.")],
    firm: Annotated[str | None, typer.Option(metavar="ID", help="Without it, the pack is the watchlist's.")] = None,
    workspace: WorkspaceOption = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="By default, the latest prices.")] = None,
    saved: Annotated[str | None, typer.Option(metavar="NAME", help="A pack saved on the Pack page.")] = None,
    template: Annotated[Path | None, typer.Option(metavar="FILE", help="A .pptx or .potx for the slides.")] = None,
    book: Annotated[str | None, typer.Option(metavar="NAME|all", help="A book's pack, or all books' together.")] = None,
    decision: Annotated[
        bool, typer.Option("--decision", help="The firm's credit paper, even with no stored decision.")
    ] = False,
) -> None:
    """Write a committee pack."""
    from brinkwatch.analysis.book.positions import book_names
    from brinkwatch.data.csv_output import replacing
    from brinkwatch.reports import export, standard
    from brinkwatch.reports.pack import load, stored_template

    file_format = export.check_format(out.suffix)
    if saved and (firm or date):
        raise InputError("A saved pack has its own firm and date. Leave out --firm and --date, or --saved.")
    if book is not None and (firm or saved):
        raise InputError("A pack is for one thing. Give only one of --book, --firm and --saved.")
    if decision and not firm:
        raise InputError("A credit paper is for one firm. Give --firm with --decision.")
    snapshot = open_snapshot(workspace)
    if book == "all" and book not in book_names(snapshot):
        book = ""
    content = load(snapshot, saved) if saved else standard.standard_pack(snapshot, firm, date, book, decision=decision)
    if content.is_stale(snapshot):
        tell("The data has changed since this pack was saved. It keeps its numbers until you refresh it on its page.")
    file = export.export(content, file_format, _read_template(template) if template else stored_template(snapshot))
    with replacing(out) as stream:
        stream.write(file)
    tell(f"Wrote {out}")


def _read_template(path: Path) -> bytes:
    from brinkwatch.reports.slides import open_template

    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the template {path}: {error.strerror}. Check the path.") from error
    open_template(content, str(path))
    return content


def register(cli: typer.Typer) -> None:
    cli.command()(pack)
