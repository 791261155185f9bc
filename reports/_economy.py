"""The parts of a book's pack on scenarios and provisions."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from brinkwatch.analysis.book._under_scenario import YEARS, under
from brinkwatch.analysis.book.expected_loss import Book
from brinkwatch.analysis.book.provisions import movement, policy_of, provisions_of
from brinkwatch.analysis.scenarios import find_scenario, scenario_labels
from brinkwatch.analysis.scenarios._built_in import LABELS
from brinkwatch.components import formats
from brinkwatch.components.figures import _economy as figures
from brinkwatch.components.text import _provisions as provision_text
from brinkwatch.components.text import _scenarios as scenario_text
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError


@dataclass
class Part:
    """`drawn` holds each chart with its finding, and `titles` what it is headed."""

    drawn: dict[str, tuple[Any, str]] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)


def scenarios_part(snapshot: Snapshot, book: Book) -> Part:
    """The Federal Reserve's and the replays, and any others that the provisions weigh."""
    names, labels = dict.fromkeys([*LABELS, *policy_of(snapshot).weights]), scenario_labels(snapshot)
    results = {labels[name]: under(book, find_scenario(snapshot, name)) for name in names if name in labels}
    name = max(results, key=lambda name: results[name].loss)
    if (worst := results[name]).firms.empty:
        return Part()
    finding = scenario_text.finding(worst, f"“{name}”")
    return Part(
        drawn={
            "scenarios": (figures.losses_by_year(results), finding),
            "stress": (figures.names(worst, name), f"At its worst: {worst.scenario}."),
        },
        titles={"scenarios": f"“{name}” would cost {formats.money(worst.loss, book.currency)} in {YEARS} years"},
        tables={"The book under each scenario": scenario_text.side_by_side(results)},
        findings=[finding],
        assumptions=scenario_text.assumptions(worst),
    )


def provisions_part(snapshot: Snapshot, book: Book) -> Part:
    try:
        result = provisions_of(snapshot, book)
    except InputError as error:
        return Part(warnings=[f"The provisions are left out. {error}"])
    moved, finding = movement(result), provision_text.finding(result)
    change = provision_text.change(result, moved) if moved else ""
    return Part(
        drawn={
            "provision": (figures.provision_by_scenario(result), finding),
            "provision_change": (figures.provision_movement(result, moved), change),
        },
        titles={"provision": f"The provision is {formats.money(result.total, book.currency)}"},
        tables={
            "Provisions by stage": provision_text.stages_table(result),
            "The largest provisions": provision_text.largest_table(result, 10),
        },
        findings=[f"{finding} {change}".strip()],
        assumptions=[
            *provision_text.rules(result),
            *provision_text.overlay_lines(result),
            *provision_text.cautions(result),
        ],
    )
