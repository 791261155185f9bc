"""The decision page: what it says of awkward firms, what its forms store, and who may approve."""

from contextlib import contextmanager

import pytest

from brinkwatch.analysis.book._decisions import decision_on
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.analysis.decision import BASE, DOWNSIDE, approvals, stored_covenants
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.data.demo.snapshot import snapshot_or_demo
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.pages.decision._controls import TABS
from brinkwatch.pages.shared import session
from support.borrowers import borrower, workspace_of
from support.writing import Desk

pytestmark = pytest.mark.slow
APPROVAL = "/decision?firm=P&tab=approval"


@pytest.fixture
def workspace(tmp_path):
    with (workspace := Workspace(tmp_path)).transaction("firms") as change:
        for firm in "PQ":
            for name, rows in borrower(firm).items():
                change.upsert(name, rows)
        change.upsert("positions", rows[["firm"]].head(1).assign(firm="P", facility="Old", exposure=2e7))
    return workspace


@contextmanager
def signed_in(name, can_write=True):
    token = session.current_user.set(session.User(name, can_write, is_on_team=True))
    yield
    session.current_user.reset(token)


def test_it_opens_on_the_demos_request_and_a_slider_moves_its_finding(show):
    assert "asks for USD 60.0 m over 5 years, to invest. It can pay and keep" in show("/decision").text()
    shown = show("/decision?margin=-5")
    assert "in the base case it" in shown.text("decision-summary") and "as stored" in shown.chart("decision-cash")


def test_every_tab_answers_for_a_failed_firm_a_bank_and_a_loss_maker(show, demo):
    bank = directory(demo).query("kind == 'bank'").index[0]
    for firm, finding in {"HALD": "in default", bank: "do not fit this model", "PELL": "break the covenant"}.items():
        for tab in TABS.options:
            words = show(f"/decision?firm={firm}&tab={tab}").text()
            assert finding in words and not {"nan", "inf", "nan%"} & set(words.split()), (firm, tab)


def test_released_links_open_it_with_their_what_if(show):
    link, snapshot = "/accounts?tab=what-if&covenant-net-debt-to-ebitda=4", workspace_of(borrower())
    assert "2.50× (38%)" in show(link, snapshot).text("decision-covenants")
    shown = show(f"{link}&margin=-5&new-debt=10", snapshot).text()
    assert "asks for 100 m" in shown and "margin −5 points" in shown and "breaks its covenant on net debt" in shown
    assert "The margin of 5 bp falls short" in show("/spreads?firm=CORV&tab=loan&margin=5").text("decision-price")
    assert "USD 20.0 m" in show("/book?tab=loan&firm=CORV&amount=20").text("decision-book")
    assert "asks for" not in show('/decision?firm=OSKA&trial={"firm":"CORV","loan":{"years":5}}').text()


def test_a_request_and_covenants_stay_with_their_borrower(workspace):
    request, covenants = "/decision?firm=P&tab=request", "/decision?firm=P&tab=covenants"
    for typed, problem in [({"facility-amount": -1}, "negative"), ({"facility-amount": 5e7}, "in millions")]:
        with pytest.raises(InputError, match=problem):
            Desk(workspace, request).save("facility", typed)
    Desk(workspace, request).save("facility", {"facility-amount": 30, "facility-margin": 250})
    Desk(workspace, request).save("facility", {"facility-name": "Plant"})
    Desk(workspace, f'{request}&facility="Old"').save("facility", {"facility-amount": 25})
    assert "asks for 55.0 m over up to 5 years, to renew 20.0 m and invest" in Desk(workspace, request).shown.text()
    assert Desk(workspace, request).opened("facility")["facility-margin"] == 250
    for level, start in ((9, None), (4, None), (2, "2023-06-30")):
        Desk(workspace, covenants).save("covenant", {"covenant-level": level, "covenant-from": start})
    assert "break 1 covenant." in Desk(workspace, covenants).shown.text()
    assert "No covenant is stored" in Desk(workspace, covenants.replace("=P", "=Q")).shown.text()
    Desk(workspace, covenants).press("covenant-remove", key=["net_debt_to_ebitda", "2023-06-30", ""])
    assert stored_covenants(workspace.snapshot())["level"].tolist() == [4]


def test_a_saved_base_case_takes_in_the_sliders_and_the_downside_follows_it(workspace):
    desk = Desk(workspace, "/decision?firm=P&refinanced=50")
    rows = [dict(row) for row in desk.opened("case")["case-years"]]
    rows[0]["year_2"] = "7,5"
    desk.save("case", {"case-years": rows, "case-horizon": "7"})
    decision = decision_on(workspace.snapshot(), "P")
    assert decision.years == 7 and desk.asked["decision-refinanced"] == {"value": 0}
    assert all((case.growth[1], case.refinanced[0]) == (0.075, 0.5) for case in decision.cases.values())
    Desk(workspace, "/decision?firm=P").save("case", {"case-name": "Plan", "case-forecast": "Revenue\t1500\t1600"})
    Desk(workspace, "/decision?firm=P").press("case-delete")
    cases = decision_on(workspace.snapshot(), "P").cases
    assert list(cases) == [BASE, DOWNSIDE, "Plan"] and (cases["Plan"].growth[0], cases[BASE].refinanced[0]) == (0.25, 0)


def test_saving_a_covenant_does_not_end_the_demo(tmp_path):
    Desk(workspace := Workspace(tmp_path), "/decision?firm=THRU&tab=covenants").press("covenant-remove")
    Desk(workspace, "/decision?firm=CORV&tab=covenants").save("covenant", {"covenant-level": 3})
    demo = snapshot_or_demo(workspace)
    assert demo.is_demo and {"CORV", "WYNF"} == {"CORV", "WYNF", "THRU"} & set(stored_covenants(demo)["firm"])


def test_a_second_person_approves_what_was_shown_and_it_is_kept(workspace):
    with signed_in("ann"):
        with pytest.raises(InputError, match="Give a reason"):
            Desk(workspace, APPROVAL).save("grade", {"grade-proposed": "B-"})
        Desk(workspace, APPROVAL).save("grade", {"grade-proposed": "B-", "grade-reason": "A lost customer"})
    with signed_in("cy"):
        Desk(workspace, APPROVAL).save("grade", {"grade-reason": "Its largest customer left"})
    for name, can_write, problem in [
        ("Ann", True, "a colleague"),
        ("cy", True, "a colleague"),
        ("di", False, "read-only"),
    ]:
        with signed_in(name, can_write), pytest.raises(InputError, match=problem):
            Desk(workspace, APPROVAL).press("grade-approve")
    assert book_on(workspace.snapshot()).rows["grade"][0] != "B-"
    with signed_in("bob"):
        earlier = Desk(workspace, APPROVAL)
        Desk(workspace, "/decision?firm=P&tab=request").save("facility", {"facility-amount": 30})
        with pytest.raises(InputError, match="figures changed"):
            earlier.press("grade-approve")
        assert "bob approved B-, overriding" in Desk(workspace, APPROVAL).press("grade-approve")
    assert book_on(workspace.snapshot()).rows["grade"][0] == "B-"
    Desk(workspace, "/decision?firm=P&tab=request").save("facility", {"facility-amount": 90})
    assert "not approved as they stand" in Desk(workspace, APPROVAL).shown.text()
    # On a laptop there is nobody else.
    Desk(workspace, APPROVAL).save("grade", {})
    Desk(workspace, APPROVAL).press("grade-approve")
    workspace.undo()
    assert [each.figures["facilities"][0]["amount"] for each in approvals(workspace.snapshot(), "P")] == [9e7, 3e7]


def test_a_read_only_user_changes_nothing(workspace):
    before = workspace.snapshot().manifest
    forms = {"request": ["facility"], "repayment": ["case"], "covenants": ["covenant"], "security": ["distress"]}
    with signed_in("di", can_write=False):
        for tab, names in (forms | {"price": ["pricing"], "approval": ["paper", "grade"]}).items():
            desk = Desk(workspace, f"/decision?firm=P&tab={tab}")
            for name in names:
                with pytest.raises(InputError, match="read-only"):
                    desk.save(name, {})
    assert workspace.snapshot().manifest == before
