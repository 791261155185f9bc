"""The projection as a spreadsheet's formulas, so that a reader can change an assumption and see it through."""

import re
from typing import Any

import numpy as np

from brinkwatch.analysis.decision import Decision
from brinkwatch.analysis.decision._cases import LEVERS
from brinkwatch.components.decision import tables

# Each line's label and formula. [line] is this year's cell, [line-] the year before's, and [line0] the opening one.
_RESULTS = {
    "Income": {
        "revenue": ("Revenue", "[revenue-]*(1+[growth])"),
        "ebitda": ("EBITDA", "[revenue]*[margin]"),
        "depreciation": ("Depreciation", "[depreciation_rate0]*[long_assets-]"),
        "interest_expense": (
            "Interest and fees",
            "MAX([debt_rate0]+[interest],0)*([old_debt-]+MAX(-[net_cash-],0))+MAX([new_cost]+[interest]*[new_debt-],0)",
        ),
        "tax": ("Tax", "[tax_rate0]*MAX([ebitda]-[depreciation]-[interest_expense],0)"),
        "net_income": ("Net income", "[ebitda]-[depreciation]-[interest_expense]-[tax]"),
    },
    "Cash flow": {
        "working_capital_change": ("Into working capital", "[working]-[working-]"),
        "operating_cash_flow": ("Operating cash flow", "[net_income]+[depreciation]-[working_capital_change]"),
        "capital_expenditure": ("Capital expenditure", "[revenue]*[investment]"),
        "principal": ("Debt repaid", "[old_due]+[new_debt-]-[new_debt]-[refinanced]*([old_due]+[bullets_due])"),
        "dividends": (
            "Paid out",
            "MIN([payout]*MAX([net_income],0),"
            "MAX([net_cash-]+[operating_cash_flow]-[capital_expenditure]-[principal],0))",
        ),
        "net_cash": (
            "Cash, less any gap",
            "[net_cash-]+[operating_cash_flow]-[capital_expenditure]-[principal]-[dividends]",
        ),
    },
    "Balance sheet": {
        "cash": ("Cash", "MAX([net_cash],0)"),
        "working": ("Working capital", "[revenue]*[working_capital]"),
        "payables": ("Trading liabilities", "MAX([payables0]*[revenue]/[revenue0],-[working])"),
        "long_assets": ("Long-term assets", "[long_assets-]+[capital_expenditure]-[depreciation]"),
        "total_assets": ("Total assets", "[cash]+[working]+[payables]+[long_assets]"),
        "old_debt": ("Old debt", "[old_debt-]-[old_due]+[refinanced]*([old_due]+[bullets_due])"),
        "total_debt": ("Total debt", "[old_debt]+[new_debt]+MAX(-[net_cash],0)"),
        "total_liabilities": ("Total liabilities", "[total_debt]+[payables]+[other_liabilities0]"),
        "equity": ("Equity", "[equity-]+[net_income]-[dividends]"),
        "check": ("Assets less liabilities and equity", "ROUND([total_assets]-[total_liabilities]-[equity],4)"),
    },
    "Tests": {
        "cash_shortfall": ("Cash shortfall", "MAX(-[net_cash]-[undrawn],0)"),
        "debt_service_cover": (
            "Debt-service cover",
            'IF([interest_expense]+[principal]>0,([ebitda]-[tax])/([interest_expense]+[principal]),"")',
        ),
        "net_debt_to_ebitda": ("Net debt ÷ EBITDA", 'IF([ebitda]>0,([total_debt]-[cash])/[ebitda],"")'),
    },
}
_RATES = {
    "depreciation_rate": "Depreciation ÷ long-term assets",
    "debt_rate": "Rate on old debt",
    "tax_rate": "Tax rate",
}
_SCHEDULES = {
    "old_due": "Old debt that falls due",
    "new_debt": "New debt at the year's end",
    "bullets_due": "Of the new, bullets that fall due",
    "new_cost": "Interest and fees on the new",
    "undrawn": "Undrawn lines",
    "other_liabilities": "Other liabilities",
}
_RATIOS = ("debt_service_cover", "net_debt_to_ebitda")
_CELL = re.compile(r"\[([a-z_]+)(-|0)?\]")
_COLUMNS = "ABCDEFGHI"


def _figures(decision: Decision, case: str) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Each line's opening value, just after the request is drawn, and its yearly ones."""
    opening, financing, lines = decision.opening, decision.financing, decision.lines[case]
    new_debt = financing.new_owed[0]
    first = {name: getattr(opening, name) for name in ("revenue", "payables", "other_liabilities", *_RATES)} | {
        "working": opening.working_capital,
        "net_cash": opening.cash + new_debt - financing.repaid - financing.invested - financing.paid_out,
        "long_assets": opening.long_assets + financing.invested,
        "old_debt": opening.debt - financing.repaid,
        "new_debt": new_debt,
        "equity": opening.equity - financing.paid_out,
    }
    working = lines["revenue"] * decision.cases[case].working_capital
    payables = lines["total_liabilities"] - lines["total_debt"] - opening.other_liabilities
    yearly = vars(decision.cases[case]) | lines
    yearly |= {name: getattr(financing, name) for name in ("old_due", "bullets_due", "new_cost", "undrawn")} | {
        "working": working,
        "payables": payables,
        "net_cash": lines["cash"] - lines["drawn_on_lines"] - lines["cash_shortfall"],
        "long_assets": lines["total_assets"] - lines["cash"] - working - payables,
        "check": (lines["total_assets"] - lines["total_liabilities"] - lines["equity"]).round(),
    }
    return first, yearly


def projection_sheet(decision: Decision, case: str) -> dict[str, Any]:
    """For `Pack.sheets`. Text is a heading or a label; any other cell has a value, a style and maybe a formula."""
    (first, yearly), (scale, unit) = _figures(decision, case), tables.unit_of(decision)
    rows: list[tuple[str, str, str]] = []
    inputs = {"Assumptions": {key: lever.label for key, lever in LEVERS.items()} | _RATES, "Debt": _SCHEDULES}
    for heading, labels in inputs.items():
        rows += [("", heading, ""), *((line, label, "") for line, label in labels.items())]
    for heading, results in _RESULTS.items():
        rows += [("", heading, ""), *((line, *result) for line, result in results.items())]
    top = [
        [f"{decision.label}: {case}"],
        [f"Amounts in {unit or 'units'}. Blue cells are inputs. It opens just after the request is drawn."],
        ["", "Opening", *tables.year_names(decision)],
    ]
    row_of = {line: number for number, (line, _, _) in enumerate(rows, len(top) + 1)}

    def cell(line: str, value: Any, formula: str = "", year: int = 0) -> dict[str, Any]:
        def address(match: re.Match[str]) -> str:
            column = "$B" if match[2] == "0" else _COLUMNS[year + (0 if match[2] else 1)]
            return f"{column}{row_of[match[1]]}"

        style = "percent" if line in LEVERS or line in _RATES else "ratio" if line in _RATIOS else "amount"
        number = float(value) / (scale if style == "amount" else 1)
        return {"value": number if np.isfinite(number) else "", "style": style, "formula": _CELL.sub(address, formula)}

    body = [
        [
            label,
            *([cell(line, first[line])] if line in first else [""] if line else []),
            *(cell(line, value, formula, year) for year, value in enumerate(yearly.get(line, ())[: decision.years], 1)),
        ]
        for line, label, formula in rows
    ]
    return {"name": case, "rows": [*top, *body]}
