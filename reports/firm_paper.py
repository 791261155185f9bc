"""A firm's standard pack: a credit paper whose first page stands alone, and whose later titles state their findings."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from brinkwatch.analysis.book.firm_signals import firm_signals
from brinkwatch.analysis.book.peers import place_of
from brinkwatch.analysis.firm import attribution, evidence, stress
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.currency import CurrencyCase
from brinkwatch.components import formats
from brinkwatch.components.figures import committee, currency, firm, maturity
from brinkwatch.components.figures import paper as paper_figures
from brinkwatch.components.text import accounts as accounts_text
from brinkwatch.components.text import committee as committee_text
from brinkwatch.components.text import firm as firm_text
from brinkwatch.components.text import maturity as maturity_text
from brinkwatch.components.text import paper
from brinkwatch.components.text import watchlist as watchlist_text
from brinkwatch.components.text._assessment import currency_exposure, other_views, why_long_run_differs
from brinkwatch.errors import InputError
from brinkwatch.reports.accounts import with_accounts
from brinkwatch.reports.pack import COVER, Chart, Pack, Table

# A chart, the finding for its title, and that finding in full.
_Page = tuple[Any, str, str]
# Of the probability: the least that one input must move it by to be worth a page.
_NOTABLE_MOVE = 0.1


def _builders(case: FirmCase, found: evidence.Evidence, signals: str) -> dict[str, Callable[[], _Page | None]]:
    def why_it_moved() -> _Page | None:
        change = attribution.attribute(case)
        if change.parts.abs().max() < _NOTABLE_MOVE * case.probability:
            return None
        return committee.waterfall(case, change), paper.moved(change), committee_text.why_it_moved(change)

    def what_would_break_it() -> _Page:
        reverse = stress.reverse_stress(case, stress.usual_target(case.probability))
        words = committee_text.what_would_break_it(case, reverse)
        return committee.tornado(case, stress.tornado(case)), paper.stress(case, reverse), words

    def geske() -> _Page:
        days = case.geske_days
        return maturity.history(case, days), paper.geske(days), maturity_text.headline(case, days)

    def ladder() -> _Page | None:
        finding = paper.ladder_finding(case.geske_days)
        return (maturity.ladder(case, case.geske_days), finding, "") if finding else None

    def currency_risk() -> _Page:
        exposed = CurrencyCase(case)
        return currency.history(exposed, exposed.history()), paper.currency(found), ""

    pages: dict[str, Callable[[], _Page | None]] = {COVER: lambda: (paper_figures.trend(case), paper.trend(case), "")}
    if not case.is_unpriced:
        pages["history"] = lambda: (firm.history(case), paper.history(case), signals)
    if len(found.sources) > 1:
        pages["evidence"] = lambda: (
            committee.evidence(case, found),
            paper.evidence(found),
            committee_text.disagreement(found),
        )
    if pd.notna(case.probability):
        pages |= {"moved": why_it_moved, "stress": what_would_break_it}
    if case.has_result:
        pages["barrier"] = lambda: (firm.assets_and_barrier(case), paper.barrier(case), "")
        if case.assessment.doubted_lines.isdisjoint({"short_term_debt", "long_term_debt"}):
            pages |= {"geske": geske, "ladder": ladder}
    if "currency" in found.at(1):
        pages["currency"] = currency_risk
    return pages


def _panels(case: FirmCase) -> list[Table]:
    panels = [Table.of("Main drivers", paper.drivers_table(case))]
    if ratios := accounts_text.key_ratios(case.snapshot, case.firm, case.date):
        panels.append(Table("Key ratios", ["Key ratios", "Latest"], [[label, value] for label, value, _ in ratios]))
    if place := place_of(case.snapshot, case.firm, case.date):
        panels.append(Table.of("Peers", paper.peers_table(case, place)))
    return panels


def firm_paper(case: FirmCase, scores: Table) -> Pack:
    """Doubts about the data go on page one. What is merely absent goes to the appendix."""
    found, signals = evidence.gather(case), firm_signals(case.snapshot, case.firm, case.date)
    outlook = watchlist_text.firm_signals(signals) if signals.implied_rating and not case.default_date else ""
    charts, lacking = [], list(found.missing)
    for key, build in _builders(case, found, outlook).items():
        try:
            if page := build():
                charts.append(Chart.of(page[0], case.snapshot, key, finding=page[2]).stating(page[1]))
        except InputError as error:
            lacking.append(str(error))
    tables = [Table.of("Inputs", firm_text.inputs_table(case))]
    if found.sources:
        tables.append(Table.of("Cumulative default probability by source", committee_text.evidence_table(found)))
    numbers = firm_text.key_numbers(case)
    pack = Pack(
        f"{case.label}: default risk on {formats.day(firm_text.dated(case))}",
        case.snapshot.content_hash,
        headline=" ".join(
            filter(None, [firm_text.headline(case), other_views(case.assessment), currency_exposure(case.assessment)])
        ),
        key_numbers=[list(figure) for figure in numbers],
        findings=list(filter(None, [firm_text.why(case), *(chart.finding for chart in charts)])),
        assumptions=list(
            dict.fromkeys(
                filter(
                    None, [why_long_run_differs(case.assessment), *firm_text.remarks(case), *signals.notes, *lacking]
                )
            )
        ),
        warnings=firm_text.lacking(case) + firm_text.cautions(case),
        charts=charts,
        tables=tables,
        scores=scores,
        panels=_panels(case),
    )
    return with_accounts(pack, case.snapshot, case.firm, case.date)
