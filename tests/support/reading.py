"""Reading text as an upload, for the readers' tests."""

from brinkwatch.data.importing.batch import Upload, read_batch
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.schema import merge_rows
from support.shared import ROOT

FIXTURES = ROOT / "tests" / "fixtures"


def upload(content, name="file.csv", **corrections):
    data = content.encode() if isinstance(content, str) else content
    return Upload(name, lambda: data, Corrections(**corrections))


def read(content, name="file.csv", snapshot=None, **corrections):
    """The first table of a file."""
    batch = read_batch([upload(content, name, **corrections)], snapshot)
    batch.check()
    return batch.readings[0]


def stored_rows(reading, *columns):
    """Columns as the workspace would hold them, with dates as text and None for what is missing."""
    rows = merge_rows(reading.kind, reading.rows)
    rows = rows[list(columns)] if columns else rows
    dates = {name: rows[name].dt.strftime("%Y-%m-%d") for name in rows.select_dtypes("datetime")}
    rows = rows.assign(**dates).astype(object)
    return [tuple(row) for row in rows.where(rows.notna(), None).to_numpy()]


def reasons(reading):
    return {group.reason: group.count for group in reading.set_aside}
