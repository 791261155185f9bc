"""Which unit a column is in: by the analyst's word, its heading, the title, the vendor's habit, or its size."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from brinkwatch.data.readers.cells import units
from brinkwatch.data.readers.cells.headings import (
    INCOME_LINES,
    STATEMENT_LINES,
    field_of,
    is_fred_series,
    is_us_treasury,
    squeeze,
)
from brinkwatch.data.readers.cells.numbers import parse_numbers
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.grid import distinct
from brinkwatch.data.readers.layouts.block import Block
from brinkwatch.data.readers.layouts.records import Source

_AMOUNTS = STATEMENT_LINES | INCOME_LINES | {"exposure", "limit"}
_IN_BASIS_POINTS = r"(?i)\b(?:spreads?|changes?|oas)\b"
_FEWEST_SHARES, _MOST_SHARES = 1e4, 1e11


@dataclass(frozen=True)
class ColumnUnits:
    """Each choice comes with the words that say what it rests on."""

    block: Block
    fields: Mapping[str, Source]
    across: list[str]
    corrections: Corrections
    remembered: Mapping[str, Any]
    decimal: str | None

    @property
    def _where(self) -> str:
        return self.block.grid.label

    def in_heading(self, name: str) -> str | None:
        source = self.fields[name]
        named = units.scales_in(source.heading, heading=True) | units.scales_in(source.unit, heading=True)
        return min(named, default=None)

    @cached_property
    def column_of_units(self) -> str | None:
        """The field that gives each record its scale. A currency may do so, as in "USD m"."""
        if "unit" in self.fields:
            return "unit"
        return "currency" if "currency" in self.fields and self._scales_in_column("currency") else None

    def _scales_in_column(self, name: str) -> set[str]:
        texts = distinct(self.fields[name].cells)[0]
        return {scale for text in texts for scale in units.scales_in(text, heading=True)}

    @cached_property
    def _headed_amounts(self) -> dict[str, str]:
        """The amounts whose headings name a scale."""
        return {name: scale for name in self.fields if name in _AMOUNTS and (scale := self.in_heading(name))}

    def _own_scale(self, name: str) -> tuple[str, str] | None:
        source = self.fields[name]
        if named := self.in_heading(name):
            return named, "from the heading"
        provider, is_code = self.block.provider, re.fullmatch(r"[a-z]{2,6}\d?q?|[A-Z]{2,6}\d?Q?", source.heading)
        is_providers_item = is_code and not field_of(source.heading) and source.heading.lower() != name
        if usual := provider.scale_of(source.heading) or (provider.scale if is_providers_item else None):
            return usual, f"as {self.block.provider.name} gives them"
        if squeeze(source.heading).startswith(("bs", "eqyshout", "curmktcap")) and not self._title_scales()[0]:
            option = "share_scale" if name == "shares" else "scale"
            if option not in self.remembered:
                cause = f"{self._where}: Bloomberg gives {source.heading} in millions or in units, by your settings."
                raise Question(cause, option, ["millions", "units"])
        return None

    def _title_scales(self) -> tuple[str | None, str | None]:
        notes = [line for line in self.block.footer if len(line) < 200 and re.search(r"\bin\b|[(]", line, re.I)]
        return units.title_scales("\n".join([self.block.title_text, *notes, self.block.grid.sheet or ""]), self._where)

    def of_amounts(self, name: str, bare: np.ndarray) -> tuple[str, str]:
        if self.corrections.scale:
            return self.corrections.scale, "your correction"
        if own := self._own_scale(name):
            return own
        if titled := self._title_scales()[0]:
            return titled, "from the title"
        if "scale" in self.remembered:
            return self.remembered["scale"], "remembered for this layout"
        if shared := self._shared_scale(bare):
            return shared, "like the other amounts"
        return "units", ""

    def _shared_scale(self, bare: np.ndarray) -> str | None:
        """The one scale that other headings name, if it brings these amounts nearer to theirs than units would."""
        scales = set(self._headed_amounts.values())
        if len(scales) != 1:
            return None
        columns = [self.fields[name].cells for name in self._headed_amounts]
        others = np.concatenate([parse_numbers(cells, self.decimal or "point").values for cells in columns])
        own, others, scale = bare[bare > 0], others[others > 0], scales.pop()
        if not (len(own) and len(others)):
            return None
        return scale if np.log10(np.median(own) / np.median(others)) < units.power_of(scale) / 2 else None

    def of_shares(self, counts: np.ndarray) -> tuple[str, str]:
        if self.corrections.share_scale:
            return self.corrections.share_scale, "your correction"
        if own := self._own_scale("shares"):
            return own
        if squeeze(self.fields["shares"].heading) == "cshoc" or not len(counts):
            return "units", ""
        amounts, shares = (self.corrections.scale, None) if self.corrections.scale else self._title_scales()
        if shares not in (None, amounts):
            return str(shares), "from the title"
        if "share_scale" in self.remembered:
            return self.remembered["share_scale"], "remembered for this layout"
        if self.column_of_units and not amounts:
            named = self._scales_in_column(self.column_of_units)
            if len(named) > 1 and counts.min() < 1e6:
                raise Question(f"{self._where} does not say what its shares are in.", "share_scale", ["units", *named])
            amounts = min(named, default=None)
        amounts = amounts or self.remembered.get("scale", "units")
        typical = float(np.median(counts))
        if amounts == "units" and self._headed_amounts and typical < _FEWEST_SHARES:
            cause = f"{self._where}: the amounts have a scale, and {typical:,g} shares have none."
            raise Question(cause, "share_scale", ["millions", "thousands", "units"])
        if amounts == "units" or typical * 10 ** units.power_of(amounts) >= _MOST_SHARES:
            return "units", "" if amounts == "units" else f"too many to be in {amounts}"
        if shares or typical < 1e6:
            return amounts, "like the amounts"
        cause = f"{self._where}: amounts are in {amounts}, and {typical:,.0f} shares could be too, or not."
        raise Question(cause, "share_scale", ["units", amounts])

    def _rate_unit_in_title(self, name: str) -> str | None:
        text = re.sub(r"[\d.]+ ?%", "", self.block.unit_text)
        # In "Yields and spreads (bp)", the unit is that of the column of spreads.
        if name != "spread" and any(re.search(_IN_BASIS_POINTS, heading) for heading in self.block.headings):
            text = re.sub(rf"{_IN_BASIS_POINTS}[^,;\n]*", "", text)
        return units.rate_unit_in(text)

    def of_rates(self, name: str, bare: np.ndarray, some_marked: bool) -> tuple[str, str] | None:
        """Percent, fraction or bp for the values that carry no unit of their own; None if the file does not say."""
        source, largest = self.fields[name], float(np.abs(bare).max())
        if self.corrections.rate_unit:
            return self.corrections.rate_unit, "your correction"
        stated = units.rate_unit_in(f"{source.heading} {source.unit}")
        if not stated and name != "coupon":
            stated = self._rate_unit_in_title(name)
        if name == "rate" and self.block.provider.rate_unit:
            return self.block.provider.rate_unit, f"as {self.block.provider.name} gives them"
        if name == "rate" and self.across and all(map(is_us_treasury, self.across)):
            # Others head their columns "1 Yr" too. The Treasury itself gives two decimals, so 0.045 is not its own.
            like_fractions = largest <= units.LARGEST_PLAIN_FRACTION and not np.allclose(bare, bare.round(2))
            if all(map(is_fred_series, self.across)) or not like_fractions:
                stated = stated or "percent"
        # A spreadsheet shows 0.045 as 4.5%, so there a heading in percent may stand over fractions.
        typed = self.block.grid.delimiter is None and not any(map(is_us_treasury, self.across))
        formatted = (
            stated == "percent"
            and typed
            and largest <= (1 if name.endswith("_share") else units.LARGEST_PLAIN_FRACTION)
        )
        if stated and not formatted:
            return stated, "from the heading or title"
        sized = units.rate_unit_from_size(bare, name, own_heading=squeeze(source.heading) == squeeze(name) == "rate")
        if "rate_unit" in self.remembered and not (largest > 1 and self.remembered["rate_unit"] == "fraction"):
            return self.remembered["rate_unit"], "remembered for this layout"
        if sized and not formatted and not (some_marked and sized == "fraction" and not typed):
            return sized, "by their size"
        return None
