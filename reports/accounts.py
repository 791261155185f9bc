"""A firm's pack's page of accounts."""

from dataclasses import replace

import pandas as pd

from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.components.figures import accounts as figures
from brinkwatch.components.text import accounts as text
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.reports.pack import Chart, Pack, Table


def _leverage(case: AccountsCase) -> str:
    """The chart's finding."""
    last = case.years.iloc[-1]
    debt, earned = last["net_debt"], last["ebitda"]
    if pd.isna(debt) or pd.isna(earned) or text.is_in_doubt(case, "net_debt_to_ebitda"):
        return ""
    if earned <= 0:
        return "The firm earns nothing before interest and depreciation"
    return f"Net debt is {debt / earned:,.1f} times EBITDA" if debt > 0 else "The firm has no net debt"


def with_accounts(pack: Pack, snapshot: Snapshot, firm: str, date: pd.Timestamp | None) -> Pack:
    """Adds the spread, the ratios, a chart and the finding. A firm with no income statement has none of them."""
    case = AccountsCase(snapshot, firm, date)
    try:
        if case.years["income_date"].isna().all():
            return pack
    except InputError:
        return pack
    finding, figure = text.headline(case), figures.earnings_and_debt(case)
    words = " ".join(filter(None, [finding, text.both_views(case)]))
    charts = [Chart.of(figure, snapshot, "accounts", finding=words).stating(_leverage(case))] if figure.data else []
    tables = [Table.of("Accounts", text.statements_table(case)), Table.of("Ratios", text.ratios_table(case))]
    return replace(
        pack,
        findings=[*pack.findings, *filter(None, [finding, text.both_views(case)])],
        warnings=list(dict.fromkeys([*pack.warnings, *text.cautions(case)])),
        assumptions=[*pack.assumptions, *([] if case.is_bank else [text.FITTED_ON])],
        charts=[*pack.charts[:1], *charts, *pack.charts[1:]],
        tables=[*(table for table in tables if table.rows), *pack.tables],
    )
