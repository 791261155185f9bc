"""The tables of `brinkwatch score` and `brinkwatch book` over HTTP, for a spreadsheet to refresh. They only read."""

import pandas as pd
from flask import Blueprint, Response, request

from brinkwatch.analysis.book.expected_loss import BOOK_COLUMNS, book_on, with_origination
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.inputs.firms import find_firm
from brinkwatch.data.csv_output import as_csv
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.server.auth.guard import plain
from brinkwatch.server.auth.sign_in import API

tables = Blueprint("tables", __name__, url_prefix=API)


@tables.errorhandler(InputError)
def _bad_input(error: InputError) -> Response:
    return plain(str(error), 400)


def _accept_only(*names: str) -> None:
    """A misspelt name must not give the whole table as if it had been heeded."""
    for name in request.args:
        if name not in names:
            raise InputError(f"{request.path} does not take '{name}'. It takes {' and '.join(names)}.")


def _given(name: str) -> list[str]:
    """A blank value, as from an empty cell, is no value."""
    return [value.strip() for value in request.args.getlist(name) if value.strip()]


def _one(name: str) -> str | None:
    if len(values := _given(name)) > 1:
        raise InputError(f"Give '{name}' only once.")
    return values[0] if values else None


def _date() -> pd.Timestamp | None:
    return None if (text := _one("date")) is None else as_date(text)


def _csv(rows: pd.DataFrame, name: str, snapshot: Snapshot) -> Response:
    filename = f"demo-{name}.csv" if snapshot.is_demo else f"{name}.csv"
    return Response(as_csv(rows), mimetype="text/csv", headers={"Content-Disposition": f"inline; filename={filename}"})


@tables.get("/scores.csv")
def _scores() -> Response:
    _accept_only("date", "firm")
    snapshot = session.snapshot()
    firms = sorted({find_firm(snapshot, text) for text in _given("firm")}) or None
    return _csv(score_table(snapshot, firms, date=_date()), "scores", snapshot)


@tables.get("/book.csv")
def _book() -> Response:
    _accept_only("date", "book")
    snapshot = session.snapshot()
    return _csv(with_origination(book_on(snapshot, _one("book"), _date()))[BOOK_COLUMNS], "book", snapshot)


@tables.get("/<path:name>")
def _unknown(name: str) -> Response:
    """Dash would answer with its page, which a spreadsheet would load as if it were the table."""
    return plain(f"There is no such table. There are {API}scores.csv and {API}book.csv.", 404)
