"""The credit paper's sections, in the order that a committee reads them."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from brinkwatch.analysis.accounts.ratios import LINES
from brinkwatch.analysis.book._decisions import added_to_book
from brinkwatch.analysis.decision import BASE, DOWNSIDE, Decision
from brinkwatch.analysis.decision._record import stored_hash
from brinkwatch.components import formats
from brinkwatch.components.decision import figures, tables, words
from brinkwatch.errors import InputError
from brinkwatch.reports.decision._formulas import projection_sheet
from brinkwatch.reports.pack import COVER, Chart, Pack, Section, Table

# A table of the firm's own pack, which moves into a section.
_SOURCES = "Cumulative default probability by source"
_MAIN_LINES = [LINES[line] for line in ("revenue", "ebitda", "net_income", "liquid", "debt", "book_equity")]
_BLANK = "_" * 30


def _section(title: str, paragraphs: list[str], *shown: pd.DataFrame | Table, chart: str = "") -> Section:
    parts = [part if isinstance(part, Table) else Table.of("", part).without_blanks() for part in shown]
    lines = [line for paragraph in paragraphs for line in paragraph.splitlines() if line.strip()]
    return Section(title, lines, [part for part in parts if part.rows], chart)


def _borrower(pack: Pack, decision: Decision) -> Section:
    finding = next((chart.finding for chart in pack.charts if chart.key == "accounts"), "")
    accounts = (table for table in pack.tables if table.title == "Accounts")
    in_brief = [replace(table, rows=[row for row in table.rows if row[0] in _MAIN_LINES]) for table in accounts]
    return _section("The borrower", [decision.record.background, finding], *pack.panels, *in_brief)


def _repayment(decision: Decision) -> Section:
    if decision.refusal:
        return _section("Repayment", [words.repayment(decision)])
    saved = [f"“{name}”" for name in (BASE, DOWNSIDE) if name in decision.record.cases]
    own = f"The analyst has set {' and '.join(saved)} by hand; see the appendix." if saved else ""
    method = "" if DOWNSIDE in decision.record.cases else words.DOWNSIDE_METHOD
    paragraphs = [f"{words.repayment(decision)} {words.capacity(decision)}", f"{method} {own}"]
    return _section("Repayment", paragraphs, *(tables.outcome(decision, name) for name in decision.cases))


def _covenants(decision: Decision) -> Section:
    if decision.covenants.empty:
        return _section("Covenants", [words.covenants(decision)])
    tests = [tables.covenants(decision) if decision.refusal else tables.projected_tests(decision)]
    headroom = "In brackets, the headroom: how far earnings, or what else covers it, may fall."
    return _section("Covenants", [words.covenants(decision), headroom], *tests, tables.past_tests(decision))


def _security(decision: Decision) -> Section:
    claims = [] if decision.refusal or decision.loans.empty else [tables.waterfall(decision)]
    return _section("Security", [words.recovery(decision)], tables.security(decision), *claims)


def _price(decision: Decision) -> Section:
    paragraphs, shown = [words.price_in_full(decision)], []
    if not decision.priced.empty:
        paragraphs.append(words.pricing(decision))
        shown.append(tables.price(decision))
        with suppress(InputError):  # There is no book to add it to.
            added = added_to_book(decision)
            paragraphs.append(words.addition(added))
            shown.append(tables.addition(added, not decision.requested.empty))
    return _section("Price", paragraphs, *shown)


def _market(pack: Pack, decision: Decision) -> Section:
    title = "What the market and the models say"
    evidence = next((chart for chart in pack.charts if chart.key == "evidence"), None)
    if evidence is None:
        return _section(title, [pack.headline, "No share price, bond, CDS or rating is stored to set against that."])
    return _section(
        title, [pack.headline], *(table for table in pack.tables if table.title == _SOURCES), chart=evidence.key
    )


def _risks(decision: Decision) -> Section:
    typed = {"Risks": decision.record.risks, "Mitigants": decision.record.mitigants}
    lists = [Table("", [name], [[line] for line in text.splitlines() if line.strip()]) for name, text in typed.items()]
    return _section("Risks and mitigants", [] if any(each.rows for each in lists) else ["None is written."], *lists)


def _sign_off(decision: Decision) -> Section:
    proposal, last = decision.record.proposal, next(iter(decision.approvals), None)
    rows = [["Proposed by", _BLANK, _BLANK], ["Approved by", _BLANK, _BLANK]]
    if proposal:
        rows[0][1:] = ", ".join(proposal.authors), words.day(proposal.saved)
    elif last and not words.has_changed_since(last, decision):
        proposed = (last.figures.get("proposal") or {}).get("saved", last.approved)
        rows = [
            ["Proposed by", last.proposed_by, words.day(proposed)],
            ["Approved by", last.approved_by, words.day(last.approved)],
        ]
    graded = proposal or last
    paragraphs = [words.standing(decision), f"Reason: {graded.reason}" if graded and graded.reason else ""]
    return _section("Sign-off", paragraphs, Table("", ["Role", "Name", "Date"], rows))


def _appendix(decision: Decision) -> list[Table]:
    appendix = [
        Table.of("What the last approval saw", tables.frozen(last.figures))
        for last in decision.approvals[:1]
        if last.figures
    ]
    for name in () if decision.refusal else decision.cases:
        appendix.append(Table.of(f"Projected accounts, {name}", tables.statements(decision, name)))
        appendix.append(Table.of(f"Assumptions, {name}", tables.assumptions(decision, name)))
    return appendix


def _cover(decision: Decision) -> tuple[list[Chart], list[Table]]:
    """Page one's chart, and its tables of the loans and the downside."""
    loans = tables.facilities(decision).filter(["Facility", "State", "Drawn", "Undrawn", "Term", "Margin"])
    panels = [Table.of("Facilities", loans.head(5)).without_blanks()] if len(loans) else []
    if decision.refusal:
        return [], panels
    outcome = tables.outcome(decision, DOWNSIDE)
    downside = Table.of("Downside", outcome.iloc[:, :4])
    chart = Chart.of(figures.cash(decision), decision.snapshot, COVER)
    return [replace(chart, title="Cash at each year's end", subject="Cash")], [*panels, downside]


def with_decision(pack: Pack, decision: Decision) -> Pack:
    """A firm's standard pack as a credit paper. Its other charts follow the sign-off."""
    record, (cover, panels) = decision.record, _cover(decision)
    others = [replace(chart, key="probability") if chart.key == COVER else chart for chart in pack.charts]
    if decision.firm not in decision.snapshot.firms_in("prices"):
        # The projections say more of a private firm than its probability's history and what-ifs do.
        others = [chart for chart in others if chart.key in ("accounts", "evidence")]
    is_projected = not decision.refusal
    sections = [
        _section("The request", [words.request(decision)], tables.facilities(decision)),
        _borrower(pack, decision),
        _repayment(decision),
        _covenants(decision),
        _security(decision),
        _price(decision),
        _market(pack, decision),
        _risks(decision),
        _sign_off(decision),
    ]
    methods = [words.PROJECTION_METHOD, words.WATERFALL_METHOD, f"Here, {words.COVER_FORMULA}."] if is_projected else []
    kind = "annual review" if decision.requested.empty else "credit paper"
    return replace(
        pack,
        title=f"{decision.label}: {kind}, {formats.day(decision.day)}",
        subject=(pack.subject or {}) | {"firm": decision.firm, "decision": True},
        headline=words.headline(decision),
        key_numbers=[list(figure) for figure in words.key_numbers(decision)],
        findings=[words.covenants(decision), words.recovery(decision), words.standing(decision)],
        warnings=list(dict.fromkeys([*pack.warnings, *words.cautions(decision)])),
        assumptions=[*words.assumptions(decision), *methods, *pack.assumptions],
        comment=record.recommendation,
        decision_hash=stored_hash(decision.snapshot, decision.firm),
        given_comment=record.recommendation,
        charts=[*cover, *others],
        panels=panels or pack.panels[:1],
        sections=sections,
        tables=[*_appendix(decision), *(table for table in pack.tables if table.title != _SOURCES)],
        sheets=[projection_sheet(decision, name) for name in decision.cases] if is_projected else [],
    )
