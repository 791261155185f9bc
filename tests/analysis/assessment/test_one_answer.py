"""One firm on one day has one probability, grade, basis and accounts date, wherever it is shown."""

import io
import json
import subprocess
import sys
from unittest.mock import patch

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import brinkwatch
from brinkwatch.analysis import assessment
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.analysis.book.review import review
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.spreads.case import spread_case
from brinkwatch.components import formats
from brinkwatch.components.text._assessment import grade_number
from brinkwatch.data.demo import cast
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.pages.shared.page import PAGES
from brinkwatch.reports.standard import standard_pack
from support.pages import Shown, _as_sent

DATES = [None, "2025-03-31", "2021-08-17"]
AWKWARD = [cast.HALTED, cast.LATE_ACCOUNTS, cast.UNLISTED_BANK, cast.BANK, cast.MATURITY_WALL, cast.FOREIGN_BORROWER]


def day_of(date):
    return date and as_date(date)


def assert_tables_agree(snapshot, date, scores):
    """`scores` is the table of `brinkwatch score`, indexed by firm."""
    day = day_of(date)
    listed, book = watchlist(snapshot, day).set_index("firm"), book_on(snapshot, None, day).by_firm
    reviewed = review(snapshot, as_date("2019-01-31"), day).set_index("firm")
    for firm, scored in scores.iterrows():
        one = assessment.assess(snapshot, firm, day)
        chance = pytest.approx(one.probability(), rel=1e-9, nan_ok=True)
        for row in (scored, listed.loc[firm]):
            period = None if pd.isna(row["accounts_date"]) else pd.Timestamp(row["accounts_date"])
            assert (row["real_world_pd_1y"], row["grade"], row["basis"]) == (chance, one.grade, one.basis), firm
            assert period == one.accounts_date, firm
        for table in (book, reviewed):
            if firm in table.index:
                assert table.loc[firm, "real_world_pd_1y"] == (1 if one.default_date else chance), firm
        if firm in book.index:
            assert book.loc[firm, "grade"] == (one.grade or "Not scored"), firm


def summary_of(snapshot, path, **query):
    """The head of a page, without its tabs."""
    load_pages()
    (page,) = (page for page in PAGES if page.path == path)
    (head,) = (each for each in page.drawings if each.outputs[0].component_id.endswith("-summary"))
    view = page.read_query({name: value for name, value in query.items() if value})[0]
    with patch.object(session, "snapshot", lambda: snapshot):
        try:
            drawn = head.draw(view, *[None] * (head.draw.__code__.co_argcount - 1))
        except InputError as error:
            return str(error)
    return Shown(_as_sent(drawn[0] if len(head.outputs) > 1 else drawn)).text()


def assert_said(text, one):
    if one.basis:
        assert " ".join(grade_number(one)) in text, text
        assert f"Real-world probability {formats.probability(one.probability())}" in text, text
    else:
        assert "Real-world probability" not in text, text


@pytest.mark.parametrize("date", DATES)
def test_every_demo_firm_has_one_answer_on_every_page_command_and_pack(demo, run, date):
    written = run("score", *(["--date", date] if date else []))[1]
    scores = pd.read_csv(io.StringIO(written), index_col="firm").fillna({"grade": "", "basis": ""})
    assert_tables_agree(demo, date, scores)
    # Pages are slow to draw, so each date takes its share of the plain firms.
    for firm in sorted({*scores.index[DATES.index(date) :: len(DATES)], *scores.index.intersection(AWKWARD)}):
        one = assessment.assess(demo, firm, day_of(date))
        assert_said(summary_of(demo, "/firm", firm=firm, date=date, tab="notes"), one)
        if "has no balance sheet" not in (accounts := summary_of(demo, "/accounts", firm=firm, date=date)):
            assert_said(accounts, one)
        if firm in AWKWARD and one.basis:
            numbers = standard_pack(demo, firm, date).key_numbers
            assert_said(" ".join(part for figure in numbers for part in figure), one)
            spreads = spread_case(demo, firm, day_of(date)).by_tenor([1.0])
            assert spreads["real_world_pd"].iloc[0] == pytest.approx(one.probability())
    exposed = assessment.assess(demo, cast.FOREIGN_BORROWER, day_of(date))
    assert_said(summary_of(demo, "/currency", firm=exposed.firm, date=date, tab="estimate"), exposed)


FEW = [cast.STILL_SLIDING, cast.NO_DEBT, cast.BANK, cast.LATE_ACCOUNTS]
days_back = st.sampled_from([0, 5, 30, 200, 400, 700])


@pytest.mark.slow
@settings(max_examples=6, phases=[Phase.generate])
@given(
    st.lists(st.tuples(days_back, days_back, st.none() | days_back), min_size=4, max_size=4), st.sampled_from(DATES[:2])
)
def test_one_answer_survives_halts_late_statements_and_defaults(demo, accidents, date):
    tables = {name: demo.table(name, FEW if table.is_by_firm else None) for name, table in TABLES.items()}
    end, tables["prices"] = tables["prices"]["date"].max(), tables["prices"].query("date > '2022-06-01'")
    tables["positions"] = pd.DataFrame({"firm": FEW, "exposure": 1e6})
    for firm, (halted, delay, failed) in zip(FEW, accidents, strict=True):
        prices = tables["prices"]
        tables["prices"] = prices[(prices["firm"] != firm) | (prices["date"] <= end - pd.Timedelta(days=halted))]
        for name in ("balance_sheets", "income_statements"):
            rows = tables[name]
            later = rows["published"] + pd.Timedelta(days=delay) if delay != 5 else pd.NaT
            tables[name] = rows.assign(published=rows["published"].mask(rows["firm"] == firm, later))
        if failed is not None:
            event = pd.DataFrame({"firm": [firm], "date": end - pd.Timedelta(days=failed - 10)})
            tables["defaults"] = pd.concat([tables["defaults"], event])
    snapshot, day = MemorySnapshot(tables), day_of(date)
    assert_tables_agree(snapshot, date, score_table(snapshot, date=day).set_index("firm"))
    for firm in FEW:
        one = assessment.assess(snapshot, firm, day)
        assert_said(summary_of(snapshot, "/firm", firm=firm, date=date, tab="notes"), one)
        if one.basis:
            assert FirmCase(snapshot, firm, day, model_key="real_world").probability == one.probability()
        if one.basis == "accounts":
            assert AccountsCase(snapshot, firm, day).outlook.probability == pytest.approx(one.probability())


MADE_UP = """
import numpy as np
from brinkwatch.analysis.assessment._basis import Basis, Driver, register_basis

register_basis(Basis(
    "tea", "its tea leaves", precedence=1,
    inputs=lambda snapshot, rows: {"leaves": np.where(rows["firm"] == "CORV", 0.2, np.nan)},
    applies=lambda rows: rows["leaves"].notna().to_numpy(),
    hazards=lambda rows: np.repeat(rows[["leaves"]].to_numpy(float), 10, axis=1),
    interval=lambda rows, horizon: (np.full(len(rows), 0.1), np.full(len(rows), 0.3)),
    notch=lambda rows: np.full(len(rows), 18.0),
    drivers=lambda rows: [[Driver("Leaves", "the leaves are dark", 9.0)] for _ in range(len(rows))],
    shocked=lambda rows, changes: rows.assign(leaves=rows["leaves"] * (1 + changes.get("debt", 0))),
    levers=lambda row: ["debt"],
))
"""
# The bases are found as the package loads, so the file is added in a process of its own.
PROGRAM = """
import json, pkgutil, sys
scan = pkgutil.iter_modules
def scan_ours_too(path, *prefix):
    if path and str(path[0]).endswith("_bases"):
        path.append(sys.argv[1])
    return scan(path, *prefix)
pkgutil.iter_modules = scan_ours_too

import brinkwatch
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.settings import Shock
from brinkwatch.data.demo.snapshot import DemoSnapshot
from brinkwatch.reports.standard import standard_pack
from support.pages import rendered

demo, one = DemoSnapshot(), brinkwatch.assess("CORV")
scored = brinkwatch.scores().set_index("firm").loc["CORV"]
print(json.dumps({
    "one": [one.basis, one.grade, one.probability(), one.under(Shock(debt=1)).probability()],
    "score": [scored["basis"], scored["real_world_high_1y"], scored["fair_spread_5y"]],
    "list": watchlist(demo).set_index("firm").loc["CORV", "driver"],
    "book": book_on(demo).by_firm.loc["CORV", "real_world_pd_1y"],
    "page": rendered("/firm?firm=CORV&tab=stress", demo).text(),
    "pack": repr(standard_pack(demo, "CORV").key_numbers),
}))
"""


@pytest.mark.slow
def test_a_made_up_basis_in_one_file_appears_everywhere(tmp_path, request):
    (tmp_path / "_tea.py").write_text(MADE_UP)
    program = f"import sys; sys.path.append({str(request.config.rootpath / 'tests')!r})\n{PROGRAM}"
    output = subprocess.run([sys.executable, "-c", program, tmp_path], capture_output=True, text=True, cwd=tmp_path)
    assert output.returncode == 0, output.stderr
    seen = json.loads(output.stdout)
    assert seen["one"] == ["tea", "CCC-", pytest.approx(0.181269, abs=1e-6), pytest.approx(0.329680, abs=1e-6)]
    assert seen["score"][:2] == ["tea", pytest.approx(0.3)] and seen["score"][2] > 0.05
    assert seen["list"] == "the leaves are dark" and seen["book"] == seen["one"][2]
    assert all("tea basis" in seen[place] and "18.1%" in seen[place] for place in ("page", "pack"))


def test_the_public_calls_need_no_set_up_and_show_themselves(tmp_path):
    one, table = brinkwatch.assess("corv", "2024-06-28"), brinkwatch.scores("2024-06-28").set_index("firm")
    assert (one.date, one.probability(5)) == (as_date("2024-06-28"), table.loc["CORV", "real_world_pd_5y"])
    assert one.drivers[0].words in one._repr_html_() and "Corvessa" in one._repr_html_()
    with pytest.raises(InputError, match="no workspace"):
        brinkwatch.assess("CORV", workspace=tmp_path / "absent")
    with pytest.raises(AttributeError):
        one.grade = "AAA"
