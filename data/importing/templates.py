"""Empty tables to fill in."""

import io

from brinkwatch.data.schema import TABLES

_HOW_TO_TYPE = {
    "money": "In units; or add (millions) to the heading.",
    "shares": "In units.",
    "fraction": "Type it as 4.5%.",
}


def csv_template(table: str) -> bytes:
    return (",".join(TABLES[table].columns) + "\r\n").encode()


def workbook_template() -> bytes:
    """A sheet for each table. Required headings are bold, and each explains itself in a comment."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        # Text cells keep an id's leading zeros.
        formats = {"text": book.add_format({"num_format": "@"}), "date": book.add_format({"num_format": "yyyy-mm-dd"})}
        for table in TABLES.values():
            sheet = book.add_worksheet(table.name)
            sheet.freeze_panes(1, 0)
            for position, (name, column) in enumerate(table.declared.items()):
                required = name in table.required
                sheet.set_column(position, position, max(13, len(name) + 3), formats.get(column.kind))
                sheet.write_string(0, position, name, bold if required else None)
                advice = ["Required." if required else "Optional.", column.help, _HOW_TO_TYPE.get(column.unit, "")]
                sheet.write_comment(0, position, " ".join(filter(None, advice)))
    return stream.getvalue()
