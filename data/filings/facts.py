"""A company's facts as statements, each dated by the filing that made it public."""

import datetime as dt
import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from brinkwatch.data.filings import tags
from brinkwatch.data.filings.debt import Debt, first, read_debt
from brinkwatch.data.schema import COLUMNS, Doubt, conform

_FOREIGN_FORMS = ("20-F", "40-F", "6-K")
_FORMS = ("10-K", "10-Q", *_FOREIGN_FORMS)
_PLACEHOLDER_SHARES = 10_000  # Some filers put 1, 100 or 1,000 where their classes are reported apart.
# A later filing that only rounds a figure restates nothing.
_ROUNDING = 1e-3
_SMALLEST_PER_SHARE = 0.1
_REGAINED = 0.95
_CHARGES = (*tags.INCOME_TAGS["depreciation"], *tags.DEPRECIATION_ALONE, *tags.AMORTISATION)

Facts = dict[str, float]


@dataclass(frozen=True)
class Filings:
    name: str
    statements: pd.DataFrame
    counts: pd.DataFrame
    """published, counted_on and shares: one count for each filing."""
    notes: list[str]
    income: pd.DataFrame = field(default_factory=lambda: conform("income_statements"))
    floats: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["published", "date", "value"]))
    """The market value of the shares that insiders do not hold, as each annual report gives it."""


@dataclass
class _Filing:
    published: str
    form: str
    on_days: dict[str, Facts] = field(default_factory=lambda: defaultdict(dict))
    over_periods: dict[tuple[str, int], Facts] = field(default_factory=lambda: defaultdict(dict))
    """By last day and months."""
    cover: dict[str, list[tuple[str, float]]] = field(default_factory=lambda: defaultdict(list))


@dataclass
class _History:
    """What earlier periods showed of the debt."""

    trusted: dict[str, tuple[float, float, frozenset[str]]] = field(default_factory=dict)
    """The debt, liabilities and debt tags of each period that raised no doubt."""
    lost: dict[str, float] = field(default_factory=dict)
    """For each period that lacks an earlier tag, the share of the liabilities that the debt had before."""


def is_company_facts(document: Any) -> bool:
    return isinstance(document, dict) and isinstance(document.get("facts"), dict) and "entityName" in document


def read_filings(document: dict[str, Any], firm: str) -> Filings:
    """A period gets a row when it is first filed, and another whenever a later filing changes its figures."""
    currency, filings = _by_filing(document.get("facts", {}))
    notes = set[str]()
    rows, counts = _balance_sheets(filings, notes)
    if not counts:
        notes.add("The filings give shares only by class. Type the total into the latest balance sheet.")
    floats = [(one.published, *fact) for one in filings for fact in one.cover["EntityPublicFloat"] if fact[1] > 0]

    def table(name: str, rows: list[dict[str, Any]]) -> pd.DataFrame:
        return conform(name, pd.DataFrame(rows).assign(firm=firm, currency=currency) if rows else None)

    def dated(rows: list[Any], day: str, value: str) -> pd.DataFrame:
        types: dict[str, Any] = {"published": "M8[us]", day: "M8[us]", value: float}
        return pd.DataFrame(rows, columns=list(types)).astype(types)

    return Filings(
        document.get("entityName") or "",
        table("balance_sheets", rows),
        dated(counts, "counted_on", "shares"),
        sorted(notes),
        table("income_statements", _income_statements(filings)),
        dated(floats, "date", "value"),
    )


def _by_filing(taxonomies: dict[str, Any]) -> tuple[str, list[_Filing]]:
    """The currency of the accounts, and the filings in order. A translation for convenience has fewer facts."""
    assets: dict[str, list[str]] = defaultdict(list)
    for taxonomy in ("us-gaap", "ifrs-full"):
        for unit, facts in taxonomies.get(taxonomy, {}).get("Assets", {}).get("units", {}).items():
            assets[unit] += [fact["filed"] for fact in facts]
    currency = max(assets, key=lambda unit: (max(assets[unit], default=""), len(assets[unit])), default="USD")
    filings: dict[tuple[str, str], _Filing] = {}
    for taxonomy in ("us-gaap", "ifrs-full", "dei"):
        units = ("USD", "shares") if taxonomy == "dei" else (currency, "shares", f"{currency}/shares")
        for tag, concept in taxonomies.get(taxonomy, {}).items():
            for fact in (fact for unit in units for fact in concept["units"].get(unit, [])):
                if not (fact.get("form") or "").startswith(_FORMS):
                    continue
                if (key := (fact["filed"], fact["accn"])) not in filings:
                    filings[key] = _Filing(fact["filed"], fact["form"])
                if taxonomy == "dei":
                    filings[key].cover[tag].append((fact["end"], float(fact["val"])))
                elif "start" in fact:
                    days = (dt.date.fromisoformat(fact["end"]) - dt.date.fromisoformat(fact["start"])).days
                    filings[key].over_periods[fact["end"], round(days * 12 / 365.25)][tag] = float(fact["val"])
                else:
                    filings[key].on_days[fact["end"]][tag] = float(fact["val"])
    return currency, [filings[key] for key in sorted(filings)]


def _restates(figures: Facts, before: Facts | None) -> bool:
    return before is None or any(
        name not in before or not math.isclose(value, before[name], rel_tol=_ROUNDING)
        for name, value in figures.items()
        # Filers often regroup these, which moves no total.
        if not COLUMNS[name].is_local
    )


def _balance_sheets(
    filings: list[_Filing], notes: set[str]
) -> tuple[list[dict[str, Any]], list[tuple[str, str, float]]]:
    # A later filing often gives only a few of an earlier day's figures, so its facts are laid over those known.
    known: dict[str, Facts] = defaultdict(dict)
    stored: dict[str, Facts] = {}
    shares: dict[str, tuple[float, list[Doubt]]] = {}
    history = _History()
    rows, counts, no_debt = [], [], set[str]()
    for filing in filings:
        sheets = {end: facts for end, facts in filing.on_days.items() if "Assets" in facts and end <= filing.published}
        for end, facts in sorted(sheets.items()):
            # A current portion that is refiled as all of the earlier short-term debt has taken the borrowings in.
            if (short := stored.get(end, {}).get("short_term_debt")) and facts.get("LongTermDebtCurrent") == short:
                known[end].setdefault("DebtCurrent", short)
            known[end] |= facts
            figures, debt = _figures(known[end])
            if end == max(sheets) and (count := _share_count(filing, end, notes)):
                shares[end] = count[1:]
                if end >= max(known):
                    counts.append((filing.published, *count[:2]))
            counted = max((day for day in shares if day <= end), default=None)
            doubts = [*shares[counted][1]] if counted else []
            if end in shares:
                figures["shares"] = shares[end][0]
            if debt is None:
                no_debt.add(end)
            else:
                no_debt.discard(end)
                doubts += _doubts_on_debt(debt, figures, end, history)
                if not debt.has_short_tag and not debt.short:
                    notes.add("Some filings tag no short-term debt, which is then taken as 0.")
            if (debt or "total_liabilities" in figures) and _restates(figures, stored.get(end)):
                said = "; ".join(doubt.value for doubt in doubts)
                rows.append({"date": end, "published": filing.published, **figures, "doubt": said})
                stored[end] = figures
    if no_debt:
        notes.add(f"{len(no_debt)} periods give no debt figure, which is not taken as 0; the latest is {max(no_debt)}.")
    return rows, counts


def _figures(facts: Facts) -> tuple[Facts, Debt | None]:
    figures = {name: value for name, names in tags.BALANCE_TAGS.items() if (value := first(facts, *names)) is not None}
    equity = first(facts, "StockholdersEquityIncludingPortionAttributableToNoncontrollingInterest", "Equity")
    if equity is None and "StockholdersEquity" in facts:
        equity = facts["StockholdersEquity"] + facts.get("MinorityInterest", 0.0)
    if "total_liabilities" not in figures and equity is not None:
        figures["total_liabilities"] = facts["Assets"] - equity
    if equity is not None:
        between = first(facts, *tags.TEMPORARY_EQUITY) or 0.0
        rest = facts["Assets"] - figures["total_liabilities"]
        figures["equity"] = min(equity, equity + between, key=lambda amount: abs(amount - rest))
    whole, *kinds = (first(facts, *names) for names in tags.INTANGIBLES)
    if whole is not None or kinds != [None, None]:
        figures["intangibles"] = sum(filter(None, kinds)) if whole is None else whole
    if "lease_liabilities" not in figures and (parts := [facts[tag] for tag in tags.LEASE_PARTS if tag in facts]):
        figures["lease_liabilities"] = sum(parts)
    debt = read_debt(facts, *map(figures.get, ("total_liabilities", "current_liabilities", "debt_due_1y")))
    if debt is not None:
        figures |= {"short_term_debt": debt.short, "long_term_debt": debt.long, "total_debt": debt.total}
    return figures, debt


def _doubts_on_debt(debt: Debt, figures: Facts, end: str, history: _History) -> list[Doubt]:
    """Debt that is borrowed or repaid moves liabilities with it. Debt that moves alone has gained or lost a tag."""
    trusted, lost = history.trusted, history.lost
    doubts = [Doubt.DEBT_TOTAL] if debt.is_contradicted else []
    owed = figures.get("total_liabilities", 0.0)
    before = max((day for day in (*trusted, *lost) if day < end), default=None)
    lost.pop(end, None)
    if before in lost and not debt.is_confirmed:
        # A lost tag stays lost until a total confirms the debt, or the debt has its share of the liabilities again.
        if debt.total < _REGAINED * lost[before] * (owed - figures.get("lease_liabilities", 0.0)):
            lost[end] = lost[before]
            return [*doubts, Doubt.DEBT_JUMP]
    elif before and owed > 0 and not debt.is_confirmed:
        debt_then, owed_then, tags_then = trusted[before]
        moved, room = debt.total - debt_then, owed - owed_then
        unexplained = abs(moved) - (abs(room) if moved * room > 0 else 0.0)
        if unexplained > max(0.2 * max(debt.total, debt_then), 0.12 * owed):
            doubts.append(Doubt.DEBT_JUMP)
            if moved < 0 and tags_then - debt.tags:
                lost[end] = debt_then / owed_then
                return doubts
            if moved < 0:  # The next period is held against what this one should have been.
                trusted[end] = (debt_then * owed / owed_then, owed, debt.tags)
                return doubts
    if owed > 0 and not debt.is_contradicted:
        trusted[end] = (debt.total, owed, debt.tags)
    return doubts


def _share_count(filing: _Filing, end: str, notes: set[str]) -> tuple[str, float, list[Doubt]] | None:
    """The day whose splits the count reflects, the count, and doubts. A statement is restated for splits."""
    doubts = [Doubt.DEPOSITARY] if filing.form.startswith(("20-F", "6-K")) else []
    if cover := [fact for fact in filing.cover["EntityCommonStockSharesOutstanding"] if fact[1] > _PLACEHOLDER_SHARES]:
        day = max(fact[0] for fact in cover)
        classes = {count for counted_on, count in cover if counted_on == day}
        if len(classes) > 1:
            notes.add("The cover page lists several classes of shares, which are added up.")
        return day, sum(classes), doubts
    # The shortest period first, as its average is the nearest to the last day's count.
    periods = [facts for (last, _), facts in sorted(filing.over_periods.items()) if last == end]
    for facts, names in (
        (filing.on_days[end], tags.COUNTED_SHARES),
        *((one, tags.AVERAGE_SHARES) for one in (*periods, filing.on_days[end])),
    ):
        if (count := first(facts, *names) or 0.0) > _PLACEHOLDER_SHARES:
            if names is tags.AVERAGE_SHARES:
                notes.add("Where shares are given only by class, the period's average for all classes is used.")
            if any(_is_in_thousands(count, one) for one in periods):
                return filing.published, 1000 * count, [*doubts, Doubt.ESTIMATED_SHARES]
            return filing.published, count, doubts
    # Filers give a quarter's dividend a share beside a year's dividends, so only a quarter is trusted for those.
    quarters = [filing.over_periods[end, 3]] if (end, 3) in filing.over_periods else []
    for (amounts, per_share), usable in ((tags.PROFIT_PER_SHARE, periods), (tags.DIVIDEND_PER_SHARE, quarters)):
        for facts in usable:
            amount, each = first(facts, *amounts) or 0.0, first(facts, *per_share) or 0.0
            if abs(each) >= _SMALLEST_PER_SHARE and amount / each > _PLACEHOLDER_SHARES:
                notes.add(
                    "Where a filing gives no share count, its profit or dividends are divided by the same per share."
                )
                return filing.published, round(amount / each, -3), [*doubts, Doubt.ESTIMATED_SHARES]
    return None


def _is_in_thousands(count: float, facts: Facts) -> bool:
    """Whether the profit a share shows that the filer forgot the count's scale."""
    profit = first(facts, *tags.PROFIT_AFTER_TAX, "NetIncomeLossAvailableToCommonStockholdersBasic") or 0.0
    each = first(facts, *tags.PROFIT_PER_SHARE[1]) or 0.0
    return each != 0 and 500 < profit / each / count < 2000


def _depreciation(facts: Facts) -> float | None:
    """With amortisation, which some filers tag apart. A smaller total is a segment's, or leaves that out."""
    totals, alone = (
        [facts[tag] for tag in names if tag in facts]
        for names in (tags.INCOME_TAGS["depreciation"], tags.DEPRECIATION_ALONE)
    )
    amortisation = first(facts, *tags.AMORTISATION) or 0.0
    if totals and max(totals) >= max([amortisation, *alone]):
        return max(totals)
    return max([*totals, *alone]) + amortisation if totals or alone else None


def _income_statements(filings: list[_Filing]) -> list[dict[str, Any]]:
    known: dict[tuple[str, int], Facts] = defaultdict(dict)
    stored: dict[tuple[str, int], Facts] = {}
    charges: dict[tuple[str, int], Facts] = defaultdict(dict)
    rows = []
    for filing in filings:
        for (end, months), facts in sorted(filing.over_periods.items()):
            if not 3 <= months <= 12 or end > filing.published:
                continue
            given = {
                name: value for name, names in tags.INCOME_TAGS.items() if (value := first(facts, *names)) is not None
            }
            charges[end, months] |= {tag: facts[tag] for tag in _CHARGES if tag in facts}
            if (charge := _depreciation(charges[end, months])) is not None:
                given["depreciation"] = charge
            if "revenue" in given:  # A filer may put the tag for all revenue on a small part of it.
                largest = max(facts.get(tag, 0.0) for tag in tags.INCOME_TAGS["revenue"])
                given["revenue"] = largest if 0 <= given["revenue"] < largest / 2 else given["revenue"]
            if "capital_expenditure" in given:
                given["capital_expenditure"] = abs(given["capital_expenditure"])
            pretax, profit = first(facts, *tags.PRETAX_PROFIT), first(facts, *tags.PROFIT_AFTER_TAX)
            if pretax is None and profit is not None and tags.TAX in facts:
                pretax = profit + facts[tags.TAX]
            if "ebit" not in given | known[end, months] and pretax is not None and "interest_expense" in given:
                given["ebit"] = pretax + given["interest_expense"]
            figures = known[end, months] = known[end, months] | given
            is_statement = figures.keys() & {"revenue", "net_income", "operating_cash_flow"}
            if is_statement and _restates(figures, stored.get((end, months))):
                rows.append({"date": end, "months": months, "published": filing.published, **figures})
                stored[end, months] = figures
    return rows
