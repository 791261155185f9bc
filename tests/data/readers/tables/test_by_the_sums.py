"""Statements read by their own sums, the analyst's mapping of their lines, and quotes that must be converted."""

import gzip
import io
import json
import re
import shlex

import pandas as pd
import pytest
import QuantLib as ql

from brinkwatch.analysis.accounts.table import ratio_table
from brinkwatch.data import checks
from brinkwatch.data.filings.facts import read_filings
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from support.reading import read, stored_rows
from support.shared import shared_path

DEBTS = ("short_term_debt", "long_term_debt")


def statement(lines):
    return "$ in millions,2023-12-31\n" + lines.replace("|", "\n")


@pytest.mark.parametrize(
    "lines",
    [
        "Total assets,900|Accounts payable,70|Bank loan,30|Total current liabilities,100|Shareholder loan,300|"
        "Deferred tax,50|Total liabilities,450",
        "Short-term debt,10|Securitised debt current,20|Long-term debt,100|Captive debt non-current,200|Total debt,330",
        "Cash at bank,5|Trade receivables,9|Creditors: due within one year|Bank overdraft,(30)|Trade payables,(70)|"
        "Total current liabilities,(100)|Creditors: due after more than one year|Bank loans,(300)",
        "Total assets,900|Current liabilities|Line of credit,10|Vehicles|Loan - truck,20|Total current liabilities,30|"
        "Long-term liabilities|SBA loan,300|Total liabilities,330",
        "Current liabilities|Short-term borrowings,10|Short-term loans,20|Total current liabilities,90|"
        "Long-term debt,300|Total liabilities,400",
    ],
)
def test_the_reading_that_adds_up_wins(lines):
    assert stored_rows(read(statement(lines), firm="X"), *DEBTS, "doubt") == [(30e6, 300e6, "")]


def test_liabilities_on_unknown_lines_are_named_and_stay_in_doubt():
    lines = (
        "Total assets,120|Liabilities|Accounts payable,9|Long-term debt,0.04|Harbor Capital,80|Total liabilities,89.04"
    )
    snapshot = MemorySnapshot({"balance_sheets": read(statement(lines), firm="X").rows})
    (message,) = checks.failed_checks(snapshot)["message"]
    assert message == "No known line explains liabilities of 80 m: Harbor Capital (80 m)."
    told = read(statement(lines), firm="X", columns={"Harbor Capital": "+long_term_debt"})
    assert stored_rows(told, "long_term_debt", "doubt") == [(pytest.approx(80.04e6), "")]


@pytest.mark.parametrize(
    "lines",
    [
        "Short-term debt,30|Long-term debt,100|Project debt,150|Total debt,400",
        "Short-term debt,30|Long-term debt,100|Long-term borrowings,900|Total liabilities,2000",
    ],
)
def test_where_no_reading_adds_up_it_asks_and_each_answer_works(lines, run, tmp_path):
    (tmp_path / "X.csv").write_text(statement(lines))
    code, _, message = run("import", tmp_path / "X.csv", "--workspace", tmp_path / "w")
    answers = re.findall(r'--column "[^"]*"', " ".join(message.split()))
    assert code == 2 and len(answers) == 3
    for answer in answers:
        assert (
            run("import", tmp_path / "X.csv", *shlex.split(answer), "--dry-run", "--workspace", tmp_path / "w")[0] == 0
        )


def test_equity_is_what_makes_the_sides_meet_and_goodwill_is_intangible():
    lines = (
        "Goodwill,50|Intangible assets,20|Total assets,900|Long-term debt,300|Total liabilities,600|"
        "Total stockholders' equity,260|Noncontrolling interests,40"
    )
    assert stored_rows(read(statement(lines), firm="X"), "equity", "intangibles") == [(300e6, 70e6)]


def test_a_mapping_is_remembered_with_its_firms_year_end_and_undone_with_its_import(run, tmp_path):
    def bring(columns, *flags):
        labels = ["", "Kassa", "Summa tillgångar", "Banklån", "Obligationer", "Eget kapital"]
        pd.DataFrame(dict(enumerate([labels, *columns]))).to_csv(tmp_path / "bs.csv", header=False, index=False)
        return run("import", tmp_path / "bs.csv", *flags, "--workspace", tmp_path / "w")

    years = [[year, *(amount + year for amount in (100, 9000, 2000, 1000, 3000))] for year in (2021, 2022, 2023)]
    mapping = [
        "Summa tillgångar=total_assets",
        "Banklån=long_term_debt",
        "Obligationer=long_term_debt",
        "Eget kapital=equity",
    ]
    flags = [part for pair in mapping for part in ("--column", pair)] + ["--firm", "ASK", "--scale", "thousands"]
    assert bring(years[:2], *flags, "--period-end", "2021=2021-06-30", "--period-end", "2022=2022-06-30")[0] == 0
    assert bring(years[1:])[0] == 0
    workspace = Workspace(tmp_path / "w")
    last = workspace.snapshot().table("balance_sheets").iloc[-1]
    assert list(last[["firm", "date", "long_term_debt", "total_liabilities"]]) == [
        "ASK",
        pd.Timestamp("2023-06-30"),
        7046e3,
        6e6,
    ]
    another_firm = [[2023, 310, 7700, 1500, 600, 2100]]
    assert "which firm" in bring(another_firm)[2]
    assert "Scale: thousands" in run("layouts", "--workspace", tmp_path / "w")[1]
    workspace.undo(), workspace.undo()
    assert workspace.snapshot().document_names("layouts") == [] and bring(years[1:], "--firm", "ASK")[0] == 2


@pytest.mark.parametrize(
    ("coupon", "spread", "tenor"), [(500, 0.21, 5), (100, 0.0035, 5), (500, 0.09, 1), (100, 0.02, 10)]
)
def test_points_up_front_give_quantlibs_par_spread(coupon, spread, tenor):
    today = ql.Date(3, 3, 2025)
    ql.Settings.instance().evaluationDate = today
    end = ql.cdsMaturity(today, ql.Period(tenor, ql.Years), ql.DateGeneration.CDS2015)
    schedule = ql.Schedule(
        today,
        end,
        ql.Period(ql.Quarterly),
        ql.WeekendsOnly(),
        ql.Following,
        ql.Unadjusted,
        ql.DateGeneration.CDS2015,
        False,
    )
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.03, ql.Actual365Fixed()))

    def swap(running):
        terms = (schedule, ql.Following, ql.Actual360(), True, True, today, today + 3, ql.FaceValueClaim())
        return ql.CreditDefaultSwap(ql.Protection.Buyer, 1.0, 0.0, running, *terms, ql.Actual360(True))

    hazard = swap(spread).impliedHazardRate(0, curve, ql.Actual365Fixed(), 0.4, 1e-10, ql.CreditDefaultSwap.ISDA)
    survival = ql.FlatHazardRate(today, ql.QuoteHandle(ql.SimpleQuote(hazard)), ql.Actual365Fixed())
    standard = swap(coupon / 1e4)
    standard.setPricingEngine(ql.IsdaCdsEngine(ql.DefaultProbabilityTermStructureHandle(survival), 0.4, curve))
    text = f"Ticker,Date,Tenor,Coupon (bp),Upfront (%)\nX,2025-03-03,{tenor}Y,{coupon},{100 * standard.fairUpfront()}"
    assert stored_rows(read(text), "spread") == [(pytest.approx(spread, rel=0.005),)]


def test_a_row_of_totals_does_not_make_the_coupon_a_spread():
    text = "Ticker,Date,Tenor,Upfront,Spread\nA,2024-04-15,5Y,28.5,500\nB,2024-04-15,5Y,-1.9,100\nTotal,,,26.6,600"
    assert stored_rows(read(text), "spread")[0][0] > 0.15


def test_a_six_month_contract_that_has_just_rolled_is_not_a_year():
    text = "Date,Ticker,Maturity,Spread\n2024-03-21,X,2024-12-20,40\n2024-03-21,X,2025-06-20,55"
    assert stored_rows(read(text, "cds.csv"), "tenor") == [(0.5,), (1,)]


@pytest.mark.parametrize(
    "text",
    [
        "DATE,YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_1Y,YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_1Y6M\n2024-01-02,3.1,2.8",
        "DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE\nSR_1Y,2024-01-02,3.1\nSR_1Y6M,2024-01-02,2.8",
    ],
)
def test_the_ecbs_tenors_of_years_and_months(text):
    assert stored_rows(read(text), "tenor", "rate") == [(1, 0.031), (1.5, 0.028)]


@pytest.mark.parametrize(
    ("unit", "day"),
    [("td", "2023-01-01"), ("tw", "2023-01-07"), ("tm", "2023-01-31"), ("tq", "2023-03-31"), ("ty", "2023-12-31")],
)
def test_statas_periods_are_stored_under_their_last_day(unit, day):
    frame, stream = (
        pd.DataFrame({"firm": ["X"], "date": [pd.Timestamp("2023-01-01")], "total_debt": [5e8]}),
        io.BytesIO(),
    )
    frame.to_stata(stream, convert_dates={"date": unit}, write_index=False)
    assert stored_rows(read(stream.getvalue(), "debt.dta"), "date") == [(day,)]


def test_signs_inside_amounts_give_each_loan_its_currency():
    text = 'Borrower,Exposure\nA,"$1,000,000"\nB,"€2,000,000"\nC,"¥500,000,000"'
    assert stored_rows(read(text), "currency") == [("USD",), ("EUR",), ("JPY",)]


def test_a_pdf_is_told_how_to_become_a_table():
    with pytest.raises(InputError, match=r"is a PDF, which is not a table.*paste"):
        read(b"%PDF-1.7\n%\xe2\xe3\n1 0 obj", "accounts.pdf")


def test_marvells_amortisation_is_in_its_ebitda_and_its_facts_go_under_its_name():
    packed = shared_path("data/sec/CIK0001835632.json.gz").read_bytes()
    filings = read_filings(json.loads(gzip.decompress(packed)), "MRVL")
    snapshot = MemorySnapshot({"balance_sheets": filings.statements, "income_statements": filings.income})
    assert ratio_table(snapshot)["ebitda"].item() == pytest.approx(2673e6)
    assert set(read(packed, "CIK0001835632.json.gz").rows["firm"]) == {"MARVELL TECHNOLOGY, INC"}
