"""A borrower's decision with the loans that the book holds: for one firm, for many, and what its request would add."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment import day_of, days_of
from brinkwatch.analysis.book.expected_loss import book_on, priced
from brinkwatch.analysis.book.positions import listed_on, positions_on, reporting_currency
from brinkwatch.analysis.book.tail_loss import shortfalls_with
from brinkwatch.analysis.decision import Decision, record_of, stored_covenants
from brinkwatch.analysis.decision._cases import BASE, DOWNSIDE
from brinkwatch.analysis.decision._decision import USUAL_YEARS
from brinkwatch.analysis.decision._financing import as_arrays, financing_of, stored_loans
from brinkwatch.analysis.decision._projections import PROJECTION_COLUMNS, failures, probabilities, with_ratios
from brinkwatch.analysis.decision._record import firms_with_records
from brinkwatch.analysis.decision._starts import Starts, starts_of
from brinkwatch.analysis.inputs.firms import directory, owners_in
from brinkwatch.analysis.inputs.rates import MINOR_UNITS
from brinkwatch.data.schema import conform
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models._projection import YEARS, Financing, project


@lru_cache(maxsize=4)
def _listed(snapshot: Snapshot, date: pd.Timestamp | None) -> tuple[pd.DataFrame, pd.Series]:
    rows = listed_on(snapshot, date)
    return rows, rows["firm"].map(owners_in(snapshot, "positions"))


@lru_cache(maxsize=64)
def _lent(
    snapshot: Snapshot, firm: str, date: pd.Timestamp | None, reported_in: str
) -> tuple[str, pd.DataFrame, tuple[str, ...], pd.DataFrame]:
    """The decision's currency, the firm's stored loans in it, the notes on those, and its covenants."""
    rows, owners = _listed(snapshot, date)
    rows = rows[(owners == firm) & (rows["exposure"] >= 0)]
    currency = reported_in or directory(snapshot)["currency"][firm] or reporting_currency(rows)
    currency = MINOR_UNITS.get(currency, currency)
    positions = positions_on(snapshot, rows, day_of(snapshot, firm, date), currency)
    notes = dict.fromkeys(note for status in positions["status"] for note in status.split("; ") if note != "ok")
    loans = stored_loans(positions[positions["is_converted"]])
    return currency, loans, tuple(notes), stored_covenants(snapshot, [firm])


def _decision(snapshot: Snapshot, firm: str, date: pd.Timestamp | None, starts: Starts, row: int) -> Decision:
    currency, loans, notes, covenants = _lent(snapshot, firm, date, starts.accounts["currency"].iloc[row])
    record, day = record_of(snapshot, firm), day_of(snapshot, firm, date)
    return Decision(snapshot, firm, date, day, currency, record, loans, covenants, starts, row, notes)


def decision_on(snapshot: Snapshot, firm: str, date: pd.Timestamp | None = None) -> Decision:
    """`firm` is an id. With no date, on all that is stored."""
    day_of(snapshot, firm, date)  # Says so if nothing dated is stored.
    return _decision(snapshot, firm, date, starts_of(snapshot, (firm,), date), 0)


def usual_borrower(snapshot: Snapshot, date: pd.Timestamp | None) -> str | None:
    """The firm to open on: one with a request, or else the largest borrower that has accounts."""
    stored, (rows, owners) = directory(snapshot).index, _listed(snapshot, date)
    asking = (firm for firm in firms_with_records(snapshot) if firm in stored and record_of(snapshot, firm).facilities)
    reporting = snapshot.firms_in("income_statements")
    lent = rows["exposure"].groupby(owners.where(owners.isin(reporting))).sum()
    return next(asking, None) or (str(lent.idxmax()) if len(lent) else None)


def _financings(starts: Starts, decisions: dict[int, Decision], no_loans: pd.DataFrame) -> Financing:
    empty = as_arrays(no_loans)
    each = [
        decisions[row].financing if row in decisions else financing_of(debt, ladder, empty, empty, 0.0)
        for row, (debt, ladder) in enumerate(zip(starts.opening.debt, starts.ladder, strict=True))
    ]
    return Financing(*(np.stack([getattr(one, field.name) for one in each]) for field in fields(Financing)))


def projection_table(
    snapshot: Snapshot, firms: Sequence[str] | None = None, date: pd.Timestamp | None = None
) -> pd.DataFrame:
    """`PROJECTION_COLUMNS` by firm, case and year. A firm that cannot be projected has blank rows that say why."""
    chosen = tuple(directory(snapshot).index if firms is None else sorted(firms))
    if not chosen or days_of(snapshot, pd.Series(chosen, dtype="str"), date).isna().all():
        raise InputError("No balance sheets or income statements are stored yet. Import some, or type a borrower in.")
    starts, (listed, owners) = starts_of(snapshot, chosen, date), _listed(snapshot, date)
    accounts, is_projected = starts.accounts, starts.refusals == ""
    # Most firms have no loan, covenant or record, and need no `Decision` of their own.
    clients = {*owners, *firms_with_records(snapshot), *owners_in(snapshot, "covenants").values()}
    rows = [row for row, firm in enumerate(chosen) if firm in clients and is_projected[row]]
    decisions = {row: _decision(snapshot, chosen[row], date, starts, row) for row in rows}
    no_loans = stored_loans(positions_on(snapshot, listed.iloc[:0], pd.Timestamp.today()))
    financing, years = _financings(starts, decisions, no_loans), np.where(is_projected, USUAL_YEARS, 1)
    notes = [
        own if not refusal else [f"not projected: {refusal}"]
        for own, refusal in zip(starts.notes, starts.refusals, strict=True)
    ]
    for row, decision in decisions.items():
        years[row], notes[row] = decision.years, decision.notes
    has_current = accounts[["current_assets", "current_liabilities"]].notna().all(axis=1).to_numpy()
    tables = []
    for name, case in ((BASE, starts.base), (DOWNSIDE, starts.downside_of(starts.base))):
        lines = with_ratios(project(starts.opening, case, financing), accounts["intangibles"].to_numpy(), has_current)
        lines = {line: np.where(is_projected[:, None], values, np.nan) for line, values in lines.items()}
        broken = np.full((len(chosen), YEARS), "", object)
        for row, decision in decisions.items():
            for line, values in decision.lines[name].items():
                lines[line][row] = values
            tests = failures(decision.lines[name], decision.limits, YEARS).items()
            broken[row] = ["; ".join(label for label, fails in tests if label and fails[at]) for at in range(YEARS)]
        lines |= {"real_world_pd_1y": probabilities(snapshot, accounts, lines), "covenants_broken": broken}
        row_of, year = np.repeat(np.arange(len(chosen)), YEARS), np.tile(np.arange(1, YEARS + 1), len(chosen))
        ends = np.column_stack([accounts["date"] + pd.DateOffset(years=after) for after in range(1, YEARS + 1)])
        table = pd.DataFrame({line: values.ravel() for line, values in lines.items()}).assign(
            firm=np.array(chosen)[row_of],
            case=name.lower(),
            year=year,
            date=ends.ravel(),
            currency=accounts["currency"].to_numpy()[row_of],
            status=np.array(["; ".join(own) for own in notes])[row_of],
        )
        tables.append(table[year <= years[row_of]])
    table = pd.concat(tables).sort_values(["firm", "case", "year"], ignore_index=True)
    status = table["status"].mask(table["cash_shortfall"] > 0, "cash shortfall; " + table["status"])
    return table.assign(status=status.str.removesuffix("; ").replace("", "ok"))[PROJECTION_COLUMNS].astype(
        {"covenants_broken": "str"}
    )


@dataclass(frozen=True)
class Addition:
    """Before and after a request, in the book's currency."""

    currency: str
    group: str
    """The firm at the top of its parents; empty if it has no parent or subsidiary."""
    rows: pd.DataFrame
    """`before` and `after` for: firm, group and book (exposure at default); and the book's expected_loss_1y,
    expected_loss_lifetime, weighted assets and shortfall."""


def group_of(snapshot: Snapshot, firm: str) -> tuple[str, set[str]]:
    """The name at the top of a firm's parents, and all the firms under it. A parent is given by its id or name."""
    listed = directory(snapshot)
    ids = {
        text.casefold(): each
        for texts in (listed["name"], listed.index)
        for text, each in zip(texts, listed.index, strict=True)
    }
    given = listed["parent"][listed["parent"] != ""].str.strip()
    spelled = {name.casefold(): name for name in given}
    parents = {each: ids.get(name.casefold(), spelled[name.casefold()]) for each, name in given.items()}

    def top(member: str) -> str:
        chain = [member]
        while (parent := parents.get(chain[-1])) and parent not in chain:
            chain.append(parent)
        return min(chain[chain.index(parent) :]) if parent else chain[-1]

    head = top(firm)
    return str(listed["name"].get(head, head)), {head, firm, *(str(each) for each in parents if top(str(each)) == head)}


def added_to_book(decision: Decision) -> Addition:
    """The request is priced as the book would hold it: on the approved grade, or else the model's."""
    snapshot, firm, loans = decision.snapshot, decision.firm, decision.loans
    book = book_on(snapshot, None, decision.date)
    maturities = book.as_of + pd.to_timedelta((loans["years"] * 365.25).round(), "D")
    typed = loans.drop(columns=["years"]).assign(firm=firm, maturity=maturities, currency=decision.currency)
    typed = conform("positions", typed.filter(list(snapshot.table("positions").columns)))
    after = priced(snapshot, positions_on(snapshot, typed, book.as_of, book.currency), book.as_of, book.is_latest)
    if not after["is_converted"].all():
        raise InputError(
            f"The book is in {book.currency}, and no exchange rate to it from {decision.currency} is stored."
        )
    if after.empty or not after["real_world_pd_1y"].iloc[0] < 1:
        raise InputError(f"{decision.label} has no probability to lend on, or no loan.")
    head, members = group_of(snapshot, firm)
    rows = book.counted
    sides = {"before": rows, "after": pd.concat([rows[rows["firm"] != firm], after])}
    at_risk = [float((side["ead"] * side["lgd"])[side["firm"] == firm].sum()) for side in sides.values()]
    totals = {
        name: {
            "firm": side["ead"][side["firm"] == firm].sum(),
            "group": side["ead"][side["firm"].isin(members)].sum(),
            "book": side["ead"].sum(),
            **side[["expected_loss_1y", "expected_loss_lifetime"]].sum(),
            "weighted": (side["ead"] * side["risk_weight"]).sum(),
            "shortfall": shortfall,
        }
        for (name, side), shortfall in zip(sides.items(), shortfalls_with(book, after.iloc[0], at_risk), strict=True)
    }
    return Addition(book.currency, head if len(members) > 1 else "", pd.DataFrame(totals))
