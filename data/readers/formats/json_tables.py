"""JSON: each list of records, set of columns or dictionary of rows in a document is one table."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa

from brinkwatch.data.filings.facts import is_company_facts, read_filings
from brinkwatch.data.readers.formats import limits
from brinkwatch.data.readers.formats.encoding import to_utf8
from brinkwatch.data.readers.formats.grid import Grid, columns_from_rows
from brinkwatch.data.readers.formats.workbooks import as_text, typed_grid
from brinkwatch.errors import InputError

Rows = list[list[Any]]
_DEEPEST = 6


def is_json(content: bytes) -> bool:
    start = content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return re.match(rb'\s*(?:\{\s*["}]|\[\s*[\[{])', start) is not None


def parse_json(content: bytes, name: str) -> Any:
    """One document, or one a line."""
    if len(content) > limits.MAX_JSON_BYTES:
        raise InputError(
            f"{name} is over {limits.MAX_JSON_BYTES // limits.MEGABYTE} MB, the limit for JSON. Save it as CSV."
        )
    text = to_utf8(content, name)[0].decode()
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON ({error}). Download or export it again.") from None


def json_grids(document: Any, name: str) -> list[Grid]:
    """Tables under different keys are sheets. Those that a list of firms holds under one key are joined."""
    if is_company_facts(document):
        return _filed_statements(document, name)
    joined: dict[tuple[str, tuple[Any, ...]], Rows] = {}
    for key, (header, *body) in _tables(document, "", {}, name, 0):
        joined.setdefault((key, tuple(map(_cell, header))), []).extend(body)
    if not joined:
        raise InputError(f'{name} holds no table. JSON must list records, as [{{"firm": "ACME", "close": 20.5}}].')
    grids = []
    for (key, headings), body in joined.items():
        limits.check_shape(name, len(body), len(headings))
        cells = [list(headings), *([_cell(value) for value in row] for row in body)]
        grids.append(Grid(name, tuple(columns_from_rows(cells)), sheet=(key or "top") if len(joined) > 1 else None))
    return grids


def _filed_statements(document: Any, name: str) -> list[Grid]:
    """The SEC's company facts, read as fetching reads them. They name no ticker."""
    try:
        filings = read_filings(document, "")
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{name} is not in the form of the SEC's company facts. Download it again.") from None
    tables = {"balance sheets": filings.statements, "income statements": filings.income}
    return [
        replace(
            typed_grid(pa.Table.from_pandas(rows.drop(columns="firm")), name),
            sheet=sheet,
            subject=filings.name,
            notes=tuple(filings.notes) if rows is filings.statements else (),
        )
        for sheet, rows in tables.items()
    ]


def _cell(value: Any) -> str:
    if isinstance(value, dict):  # Yahoo gives a number as {"raw": 1200, "fmt": "1.2k"}.
        value = value.get("raw")
    text = "" if value is None or isinstance(value, dict | list) else as_text(value)
    return text if text.isascii() else text.encode(errors="replace").decode()


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict | list) for item in value)


def _tables(node: Any, key: str, around: dict[str, Any], name: str, depth: int) -> Iterator[tuple[str, Rows]]:
    """`around` holds the ticker or currency that the document gives once, outside its rows."""
    if depth > _DEEPEST or not node or not isinstance(node, dict | list):
        return
    if isinstance(node, dict) and {"timestamp", "indicators"} <= node.keys():
        node = {"meta": node.get("meta"), key: {"date": node["timestamp"], **_series_in(node["indicators"])}}
    if rows := _rows(node, name):
        extra = {label: value for label, value in around.items() if label not in rows[0]}
        yield key, [[*rows[0], *extra], *([*row, *extra.values()] for row in rows[1:])]
    elif isinstance(node, list):
        for item in node:
            yield from _tables(item, key, around, name, depth + 1)
    else:
        described = [
            node,
            *(value for label, value in node.items() if "meta" in label.lower() and isinstance(value, dict)),
        ]
        for label, value in (pair for part in described for pair in part.items()):
            if isinstance(value, str) and (
                found := re.fullmatch(r"(?i)(?:\d+\. )?(symbol|ticker|firm|currency)", label)
            ):
                around = around | {found[1].lower(): value}
        for label, value in node.items():
            yield from _tables(value, label, around, name, depth + 1)


def _series_in(indicators: Any) -> dict[str, Any]:
    """Yahoo's chart keeps its columns in lists of one dictionary, apart from their dates."""
    groups = [group[0] for group in indicators.values() if _is_table(group)] if isinstance(indicators, dict) else []
    return {label: values for group in groups if isinstance(group, dict) for label, values in group.items()}


def _rows(node: dict[str, Any] | list[Any], name: str) -> Rows | None:
    """A header and rows, if `node` is itself a table in one of the shapes that pandas and data services write."""
    if isinstance(node, list):
        if all(isinstance(item, list) for item in node):
            return [row + [None] * (len(node[0]) - len(row)) for row in node]
        if (
            not all(isinstance(item, dict) for item in node)
            or any(map(_is_table, node[0].values()))
            or "indicators" in node[0]
        ):
            return None
        labels = list(dict.fromkeys(label for item in node for label in item))
        limits.check_shape(name, len(node), len(labels))
        # Alpha Vantage numbers its fields, as "4. close".
        return [[re.sub(r"^\d+[a-z]?\. ", "", label) for label in labels], *([*map(item.get, labels)] for item in node)]
    header = next((node[key] for key in ("columns", "column_names", "fields") if isinstance(node.get(key), list)), None)
    body: Any = node.get("data", node.get("items"))
    if header and _is_table(body) and all(isinstance(row, list) for row in body):
        index = node.get("index")
        if isinstance(index, list) and len(index) == len(body):
            return [["", *header], *([label, *row] for label, row in zip(index, body, strict=True))]
        return [header, *body]
    if "schema" in node and _is_table(body):
        return _rows(body, name)
    values = list(node.values())
    if len(values) > 1 and all(isinstance(value, list) and not _is_table(value) for value in values):
        return [list(node), *map(list, zip(*values, strict=True))] if len(set(map(len, values))) == 1 else None
    if not all(
        isinstance(value, dict) and not any(isinstance(cell, dict | list) for cell in value.values())
        for value in values
    ):
        return None
    if all(re.match(r"\d", label) for label in values[0]) and not all(re.match(r"\d", label) for label in node):
        labels = list(dict.fromkeys(label for value in values for label in value))
        limits.check_shape(name, len(labels), len(values))
        return [["", *node], *([label, *(value.get(label) for value in values)] for label in labels)]
    return _rows([{"": label, **value} for label, value in node.items()], name)
