import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.accounts.ratios import RATIOS, with_lines
from brinkwatch.analysis.accounts.table import ratio_table
from brinkwatch.analysis.accounts.what_if import Change, changed, headroom
from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.components.text import accounts as text
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.sources.sec import read_company_facts
from support.borrowers import YEAR, borrower, workspace_of
from support.firms import one_firm
from support.shared import shared_path

BY_HAND = {
    "net_debt_to_ebitda": 400 / 160,
    "debt_to_equity": 450 / 300,
    "liabilities_to_assets": 0.7,
    "interest_cover": 4,
    "ebitda_to_interest": 160 / 30,
    "operating_cash_flow_to_debt": 110 / 450,
    "free_cash_flow_to_debt": 0.1,
    "ebitda_margin": 160 / 1200,
    "ebit_margin": 0.1,
    "net_margin": 67.5 / 1200,
    "current_ratio": 1.5,
    "quick_ratio": 0.75,
    "cash_to_short_term_debt": 0.5,
    "altman_z_double_prime": 6.56 * 0.1 + 3.26 * 0.15 + 6.72 * 0.12 + 1.05 * 3 / 7,
}


def row_of(tables, **options):
    return ratio_table(workspace_of(tables), **options).iloc[0]


@pytest.mark.parametrize("unit", [1, 1e3, 1.5e8])
@pytest.mark.parametrize("periods", ["whole", "quarters", "year to date"])
def test_ratios_are_those_worked_by_hand_in_any_unit_and_from_any_periods(periods, unit):
    tables, shares = borrower(years=[2023], unit=unit), np.array([0.1, 0.2, 0.3, 0.4])
    if periods != "whole":
        shares, months = (shares, 3) if periods == "quarters" else (shares.cumsum(), [3, 6, 9, 12])
        flows = pd.DataFrame({name: amount * unit * shares for name, amount in YEAR.items()})
        ends = pd.date_range("2023-03-31", periods=4, freq="QE")
        tables["income_statements"] = flows.assign(firm="P", date=ends, months=months)
    row = row_of(tables)
    assert row[list(BY_HAND)].to_dict() == pytest.approx(BY_HAND)
    assert (row["status"], row["notes"]) == ("ok", "months_of_cash: not burning cash")
    for annual in (False, True):
        spread = AccountsCase(workspace_of(tables), "P", annual=annual).ratios
        assert {key: spread[key]["value"].iloc[-1] for key in BY_HAND} == pytest.approx(BY_HAND)


@pytest.mark.parametrize(
    ("cik", "start", "end", "known", "tags"),
    [
        (
            320193,
            "2022-09-25",
            "2023-09-30",
            "2023-11-30",
            {
                "revenue": ["RevenueFromContractWithCustomerExcludingAssessedTax"],
                "depreciation": ["DepreciationDepletionAndAmortization"],
                "interest": ["InterestExpense"],
                "short": ["CommercialPaper", "LongTermDebtCurrent"],
                "cash": ["CashAndCashEquivalentsAtCarryingValue", "MarketableSecuritiesCurrent"],
            },
        ),
        (
            104169,
            "2023-02-01",
            "2024-01-31",
            "2024-04-15",
            {
                "revenue": ["Revenues"],
                "depreciation": ["DepreciationAmortizationAndAccretionNet"],
                "interest": ["InterestExpenseDebt"],
                "short": ["ShortTermBorrowings", "LongTermDebtCurrent"],
                "cash": ["CashAndCashEquivalentsAtCarryingValue"],
            },
        ),
    ],
    ids=["Apple", "Walmart"],
)
def test_a_filers_ratios_are_those_of_its_own_tags(cik, start, end, known, tags):
    document = json.loads(gzip.decompress(shared_path(f"data/sec/CIK{cik:010}.json.gz").read_bytes()))

    def tagged(*names):
        lists = (document["facts"]["us-gaap"][name]["units"]["USD"] for name in names)
        return sum(
            next(f["val"] for f in facts if (f["end"], f.get("start", start)) == (end, start)) for facts in lists
        )

    own = {name: tagged(*names) for name, names in tags.items()}
    ebit, debt = tagged("OperatingIncomeLoss"), own["short"] + tagged("LongTermDebtNoncurrent")
    operating = tagged("NetCashProvidedByUsedInOperatingActivities")
    expected = {
        "net_debt_to_ebitda": (debt - own["cash"]) / (ebit + own["depreciation"]),
        "interest_cover": ebit / own["interest"],
        "operating_cash_flow_to_debt": operating / debt,
        "free_cash_flow_to_debt": (operating - tagged("PaymentsToAcquirePropertyPlantAndEquipment")) / debt,
        "ebit_margin": ebit / own["revenue"],
        "net_margin": tagged("NetIncomeLoss") / own["revenue"],
        "current_ratio": tagged("AssetsCurrent") / tagged("LiabilitiesCurrent"),
        "cash_to_short_term_debt": own["cash"] / own["short"],
    }
    filings = read_company_facts(document, "X")
    snapshot = MemorySnapshot({"balance_sheets": filings.statements, "income_statements": filings.income})
    assert ratio_table(snapshot, date=pd.Timestamp(known)).iloc[0][list(expected)].to_dict() == pytest.approx(expected)
    # Half a year on, the trailing figures have moved and the financial year's have not.
    later = pd.Timestamp(known) + pd.DateOffset(months=6)
    annual, trailing = (AccountsCase(snapshot, "X", later, annual) for annual in (True, False))
    assert len(annual.years) == len(trailing.years) == 5
    assert {key: annual.ratios[key]["value"].iloc[-1] for key in expected} == pytest.approx(expected)
    assert trailing.years["date"].iloc[-1] > annual.years["date"].iloc[-1] == pd.Timestamp(end)


@pytest.mark.parametrize(
    ("lines", "key", "words"),
    [
        ({"ebit": -90}, "net_debt_to_ebitda", "negative EBITDA"),
        ({"ebit": -90, "cash": 600}, "net_debt_to_ebitda", "negative EBITDA"),
        ({"total_liabilities": 1100}, "debt_to_equity", "negative equity"),
        ({"revenue": -5, "ebit": -90}, "ebit_margin", "negative revenue"),
    ],
)
def test_a_negative_denominator_is_put_in_words_and_ranks_last(lines, key, words):
    snapshot = workspace_of(borrower(**lines), *(borrower(firm) for firm in "QRS"))
    row, case = ratio_table(snapshot).iloc[0], AccountsCase(snapshot, "P")
    assert np.isnan(row[key]) and f"{key}: {words}" in row["notes"]
    shown = text.ratios_table(case).loc[key]
    assert (shown["31 Dec 2023"], shown["Trend"], case.place(key).rank) == (words, "▼ worse", 4)


def test_leases_burn_and_z():
    assert row_of(borrower(), leases=True)["net_debt_to_ebitda"] == pytest.approx(480 / 160)
    assert row_of(borrower(operating_cash_flow=-35))["months_of_cash"] == pytest.approx(6)
    listed, tables = one_firm("P"), borrower(years=[2019, 2020], unit=1)
    tables["balance_sheets"]["shares"] = 100
    market = 100 * listed["prices"]["close"].iloc[-1] / 700
    expected = 1.2 * 0.1 + 1.4 * 0.15 + 3.3 * 0.12 + 1.2 + 0.6 * market
    assert row_of(listed | tables)["altman_z"] == pytest.approx(expected)


def test_what_is_not_given_is_not_taken_for_good_news():
    row = row_of(borrower(short_term_debt=None, depreciation=None, years=[2023]))
    assert row[["cash_to_short_term_debt", "net_debt_to_ebitda"]].isna().all()
    assert "none due" not in row["notes"] and row["status"] == "blank debt taken as zero"
    assert row_of(borrower(short_term_debt=None, long_term_debt=None, years=[2023]))["status"] == "debt not given"


def test_statements_in_two_currencies_are_converted_or_left_apart():
    tables = borrower()
    tables["balance_sheets"]["currency"], tables["income_statements"]["currency"] = "EUR", "USD"
    assert np.isnan(row_of(tables)["net_debt_to_ebitda"]) and "no exchange rate" in row_of(tables)["status"]
    tables["fx"] = pd.DataFrame([{"date": "2023-12-29", "base": "EUR", "quote": "USD", "rate": 2.0}])
    assert row_of(tables)["net_debt_to_ebitda"] == pytest.approx(5)


def test_a_restatement_counts_from_the_day_it_is_published():
    restated = {name: rows.assign(published="2024-09-01") for name, rows in borrower(years=[2022], ebit=60).items()}
    snapshot = workspace_of(borrower(), restated)
    covers = [AccountsCase(snapshot, "P", pd.Timestamp(day)).ratios["interest_cover"] for day in ("2024-08", "2024-10")]
    assert [list(cover["value"]) for cover in covers] == [[4, 4], [2, 4]]


def test_the_finding_names_what_is_strongest_and_what_is_getting_worse():
    case = AccountsCase(workspace_of(borrower(interest_expense=100, current_assets=480)), "P")
    assert "strongest on current ratio (2.4×), and weakest on cash" in text.headline(case)
    assert "Getting worse: interest cover, from 4.0× to 1.20×." in text.headline(case)
    assert text.key_ratios(case.snapshot, "P")[1] == ("Interest cover", "1.20×", "4.0× a year before")
    assert text.key_ratios(case.snapshot, "P", pd.Timestamp("2001-01-01")) == []


def test_a_what_if_follows_the_money():
    case = AccountsCase(workspace_of(borrower(unit=1)), "P")
    row = with_lines(changed(case.latest, Change(-0.1, -0.02, 0.01, 0.09))).iloc[0]
    ebitda, interest = 144 - 0.02 * 1080, 540 * (30 / 450 + 0.01)
    profit = 0.75 * (ebitda - 40 - interest)
    found = row[["ebitda", "interest_expense", "net_income", "cash", "debt", "book_equity"]]
    assert list(found) == pytest.approx([ebitda, interest, profit, profit - 17.5, 540, 210 + profit - 67.5])
    for change in (Change(revenue=-0.3), Change(margin=-0.2), Change(interest_rate=0.05), Change(new_debt=0.3)):
        after = changed(case.latest, change)
        assert case.outlook_of(after).probability > case.outlook.probability and after["cash"].iloc[0] >= 0


@pytest.mark.parametrize(
    ("key", "level"), [("net_debt_to_ebitda", 4), ("ebitda_to_interest", 3), ("current_ratio", 1.2)]
)
def test_the_fall_in_ebitda_takes_a_covenant_to_its_level(key, level):
    def lines(**latest):
        return AccountsCase(workspace_of(borrower(**latest)), "P").latest

    found = headroom(lines(), key, level)
    lost = 160 * found.ebitda_fall
    assert not found.is_broken
    assert headroom(lines(ebit=120 - lost, current_assets=300 - lost), key, level).measured["value"] == pytest.approx(
        level
    )
    assert headroom(lines(ebit=-60, current_assets=100), key, level).is_broken


def test_the_command_writes_a_row_a_firm(run, demo):
    code, out, _ = run("ratios", "--firm", "pell", "--firm", "CORV", "--date", "2024-12-31")
    rows = pd.read_csv(io.StringIO(out))
    assert code == 0 and list(rows["firm"]) == ["CORV", "PELL"] and set(RATIOS) < set(rows)
    assert list(rows["date"]) == ["2024-09-30", "2024-06-30"] and list(rows["altman_z"].notna()) == [True, False]
    assert run("ratios", "--date", "soon")[0] == run("ratios", "--firm", "NOPE")[0] == 2


def test_a_weak_ratio_that_gets_weaker_is_never_called_steady(demo):
    trends = text.ratios_table(AccountsCase(demo, "PELL"))["Trend"]
    assert set(trends[~trends.index.str.endswith("_days")]) == {"▼ worse"}


def test_tangible_net_worth_and_working_capital_days_are_those_worked_by_hand():
    tables = borrower()
    tables["balance_sheets"] = tables["balance_sheets"].assign(intangibles=120e6, inventory=90e6, payables=60e6)
    tables["income_statements"] = tables["income_statements"].assign(cost_of_sales=730e6)
    wanted = {"tangible_net_worth": 180e6, "debt_to_tangible_net_worth": 2.5, "inventory_days": 45, "payable_days": 30}
    wanted |= {"receivable_days": 365 / 12, "cash_cycle_days": 365 / 12 + 15}
    assert row_of(tables)[list(wanted)].to_dict() == pytest.approx(wanted)
