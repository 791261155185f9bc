"""Columns, and signs inside cells, that say what another column's values are."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.currencies import CURRENCIES, SYMBOLS
from brinkwatch.data.readers.cells.headings import squeeze
from brinkwatch.data.readers.formats.grid import distinct
from brinkwatch.data.readers.tables.values import Converter
from brinkwatch.data.schema import TABLES

_STATEMENTS = ("balance_sheets", "income_statements")
_PARENTS = "the parent's own statement"
_DOLLARS_AND_YEN = {"$": "USD", "¥": "JPY"}
_SIGNS = {"C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "HK$": "HKD", "S$": "SGD", "NZ$": "NZD", "R$": "BRL"}


@dataclass(frozen=True)
class Qualifier:
    tables: tuple[str, ...]
    heading: str
    """A pattern for the whole heading, in lower case and without spaces or punctuation."""
    unwanted: str
    """A pattern for the values of the rows to set aside."""
    reason: str
    unless_alone: bool = False
    """Such a row is kept if its firm and date have no other."""
    provider: str = ""


QUALIFIERS = (
    Qualifier(_STATEMENTS, "indfmt", "^FS$", "Compustat's second (FS) format of the same statement", True),
    Qualifier(_STATEMENTS, "datafmt", "^(?!STD$).", "Compustat's summary of the same statement", True),
    Qualifier(_STATEMENTS, "consol", "^[^C]$", "not the consolidated statement", True),
    Qualifier(_STATEMENTS, "reporttype", "^(?:[6-9]|1[0-2])$", _PARENTS, provider="Tushare"),
    Qualifier(
        _STATEMENTS,
        "(?:report|statement|accounts?)?(?:type|basis|scope|nature)|consolidat.*",
        "standalone|unconsolidated|parent|separate",
        _PARENTS,
        True,
    ),
    Qualifier(
        _STATEMENTS,
        "(?:report|statement|data|period)?type|scenario|version|status",
        r"budget|forecast|\bplan\b|projec|estimate",
        "a budget or a forecast",
    ),
    Qualifier(
        ("ratings",),
        "(?:rating)?(?:type|term|scale|class)(?:term|name|code|description)?",
        r"short|^st\b|commercial paper|national|recovery",
        "not a long-term rating on the global scale",
    ),
)


def set_aside_by_qualifiers(cells: Converter, kind: str) -> None:
    ignored = {squeeze(heading) for heading, name in cells.corrections.columns.items() if name == "ignore"}
    for qualifier in QUALIFIERS:
        if kind not in qualifier.tables or not cells.block.provider.name.startswith(qualifier.provider):
            continue
        for source in cells.records.sources:
            heading = squeeze(source.heading)
            if heading in ignored or not re.fullmatch(qualifier.heading, heading):
                continue
            texts, codes = distinct(source.cells)
            unwanted = np.array([bool(re.search(qualifier.unwanted, text, re.I)) for text in texts], bool)[codes]
            if qualifier.unless_alone and unwanted.any():
                keys = pd.DataFrame({name: distinct(cells.fields[name].cells)[1] for name in ("firm", "date")})
                has_other = keys.assign(wanted=~unwanted & cells.kept).groupby(["firm", "date"])["wanted"]
                unwanted &= has_other.transform("any").to_numpy()
            cells.set_aside(unwanted, qualifier.reason)
            cells.reading.columns[f"which rows count ({source.heading})"] = source.heading


def _sign_in(cell: str) -> str:
    sign = re.search(r"[A-Z]{0,2}[$€£¥₹]|(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])", cell)
    code = (SYMBOLS | _SIGNS).get(sign[0], sign[0]) if sign else ""
    return code if code in CURRENCIES or code in _DOLLARS_AND_YEN else ""


def currencies_in_amounts(cells: Converter, kind: str, stated: pd.Series | None) -> pd.Series | None:
    """Each row's currency, if its amounts are written with one. A bare $ or ¥ counts only beside other signs."""
    name = next((name for name in TABLES[kind].columns_in("money") if name in cells.fields), None)
    if name is None or kind not in ("positions", *_STATEMENTS) or cells.corrections.currency:
        return None
    texts, codes = distinct(cells.fields[name].cells)
    signs = [_sign_in(text) for text in texts]
    used = set(signs) - {""}
    if not used or (len(used) == 1 and used <= _DOLLARS_AND_YEN.keys()):
        return None
    written = pd.Series(np.array(signs, dtype=object)[codes], dtype="str")
    stated = pd.Series("", written.index, "str") if stated is None else stated
    written = written.mask(written.isin(list(_DOLLARS_AND_YEN)) & (stated != ""), "")
    guessed = [f"{sign} is taken as {code}" for sign, code in _DOLLARS_AND_YEN.items() if (written == sign).any()]
    cells.explain("Currency", "; ".join(["as each amount is written", *guessed]))
    cells.reading.notes[:] = [note for note in cells.reading.notes if "names no currency" not in note]
    return written.replace(_DOLLARS_AND_YEN).mask(written == "", stated)
