"""Headings that mean something else in a list of loans than in a table of market data."""

import re

import pyarrow.compute as pc

from brinkwatch.data.readers.cells.headings import field_of, squeeze
from brinkwatch.data.readers.cells.names import spelling_key
from brinkwatch.data.readers.formats.grid import distinct, text_array
from brinkwatch.data.readers.layouts.records import Records, Source, plain_ticker
from brinkwatch.data.readers.reading import Known

_DATES_OF_A_LOAN = {"enddate": "maturity", "end": "maturity", "effectivedate": "originated", "tradedate": "originated"}
_OF_THE_LOAN = ("id", "code", "instrument", "security")
_BLANKS = text_array(["", "-", "n/a", "N/A", "#N/A", "private", "Private", "unlisted"])


def _prefer_what_is_owed(records: Records, fields: dict[str, Source]) -> None:
    """Beside a balance, "Loan amount" is what was lent at first."""
    if "exposure" not in fields or not squeeze(fields["exposure"].heading).startswith("loanamount"):
        return
    for source in records.sources:
        if field_of(source.heading) in ("exposure", "holding") and re.search("(?i)outstanding|balance", source.heading):
            fields["exposure"] = source
            return


def _dates_each_loan(fields: dict[str, Source]) -> bool:
    """A list is drawn up on one day. A bare "Date" that differs from loan to loan, none listed twice, is its own."""
    is_bare = "date" in fields and squeeze(fields["date"].heading) in ("date", "datum", "fecha")
    if not is_bare or "originated" in fields:
        return False
    keys = [fields[name].cells.to_pylist() for name in ("firm", "name", "facility") if name in fields]
    days, loans = fields["date"].cells.to_pylist(), list(zip(*keys, strict=True))
    books = set(fields["book"].cells.to_pylist()) if "book" in fields else {""}
    return len(set(loans)) == len(days) and len(set(days) - {""}) > max(len(books), len(days) / 10)


def loan_fields(records: Records, fields: dict[str, Source], known: Known) -> dict[str, Source]:
    fields = dict(fields)
    for source in records.sources:
        if name := _DATES_OF_A_LOAN.get(squeeze(source.heading)):
            fields.setdefault(name, source)
            if fields.get("date") is source:
                del fields["date"]
    _prefer_what_is_owed(records, fields)
    if _dates_each_loan(fields):
        fields["originated"] = fields.pop("date")
    chosen = fields.get("firm")
    is_told = chosen is not None and field_of(chosen.heading) != "firm"
    candidates = [source for source in records.sources if field_of(source.heading) in ("firm", "name")]
    if len(candidates) < 2 or is_told:
        return fields
    stored = set(map(spelling_key, known.firms))

    def fitness(source: Source) -> tuple[int, bool, bool, bool]:
        """Stored ids first. A bank's own numbers match nothing here, and so come after names."""
        texts = [plain_ticker(text) for text in distinct(source.cells)[0] if text]
        is_number = 2 * sum(bool(re.search(r"\d{3}|^\d+$", text)) for text in texts) > len(texts)
        is_of_firm = squeeze(source.heading) not in _OF_THE_LOAN and not is_number
        return (
            sum(spelling_key(text) in stored for text in texts),
            is_of_firm,
            field_of(source.heading) == "firm",
            source is chosen,
        )

    best, *others = sorted(candidates, key=fitness, reverse=True)
    # A private borrower has a name and no ticker.
    cells = pc.if_else(pc.is_in(best.cells, value_set=_BLANKS), others[0].cells, best.cells)
    fields["firm"] = Source(best.heading, cells)
    for source in others:
        if squeeze(source.heading) in _OF_THE_LOAN:
            fields.setdefault("facility", source)
    return fields
