"""Empty tables to fill in."""

import io

from brinkwatch.data.schema import TABLES, column_kind

_MONEY = "In the share price's currency, in units; or add (millions) to the heading."
_SHARE = "Of the firm's total, held in this currency. Type it as 25%."
_HELP = {
    "firm": "A ticker or any id. Use the same one on every sheet.",
    "date": "The day; for a balance sheet, the end of its period.",
    "published": "When the figures became public. If empty, 90 days after the period.",
    "close": "The price as it traded, in pounds and not pence.",
    "adjusted_close": "Adjusted for splits and dividends; used for volatility.",
    "shares": "The number outstanding, all classes, in units.",
    "short_term_debt": f"Due within a year. Type 0 for none. {_MONEY}",
    "long_term_debt": f"Due later. Type 0 for none. {_MONEY}",
    "currency": "A three-letter code, such as USD.",
    "tenor": "In years, or as 3M or 10Y.",
    "rate": "Type an interest rate as 4.5%. An exchange rate is units of quote for one of base.",
    "rating": "On the S&P, Moody's or Fitch scale.",
    "coupon": "A year's coupons. Type it as 4.5%.",
    "price": "Clean, per 100 of face.",
    "frequency": "Coupons a year.",
    "day_count": "30/360, 30E/360, Act/Act, Act/365 or Act/360.",
    "accrued": "Per 100 of face. If empty, it is computed.",
    "asset_share": _SHARE,
    "debt_share": _SHARE,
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
            for position, column in enumerate(table.columns):
                required = column in table.required
                sheet.set_column(position, position, max(13, len(column) + 3), formats.get(column_kind(column)))
                sheet.write_string(0, position, column, bold if required else None)
                sheet.write_comment(0, position, f"{'Required' if required else 'Optional'}. {_HELP.get(column, '')}")
    return stream.getvalue()
