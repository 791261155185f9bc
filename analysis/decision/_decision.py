"""One borrower's decision on one day: all that its page and its paper show."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.accounts.statements import accounts_on, spread
from brinkwatch.analysis.assessment import Assessment, assess, grade_names, known_on
from brinkwatch.analysis.decision import _price, _security
from brinkwatch.analysis.decision._approved import Approval, approvals
from brinkwatch.analysis.decision._cases import BASE, DOWNSIDE, from_stored, shifted
from brinkwatch.analysis.decision._covenants import covenant_lines, tested, tests_on
from brinkwatch.analysis.decision._financing import Loans, as_arrays, financing_of, requested_loans
from brinkwatch.analysis.decision._projections import (
    Limit,
    Lines,
    edge,
    failures,
    limits_of,
    probabilities,
    with_ratios,
    year_ends,
)
from brinkwatch.analysis.decision._record import Facility, Record
from brinkwatch.analysis.decision._starts import Starts, part_of
from brinkwatch.analysis.decision._terms import correlation_terms
from brinkwatch.analysis.inputs.firms import directory, label_of
from brinkwatch.analysis.spreads.case import spread_case
from brinkwatch.data.schema import conform
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models._projection import YEARS, Assumptions, Financing, Opening, project
from brinkwatch.models._repayment import share_outstanding

FEWEST_YEARS, USUAL_YEARS = 3, 5
# What the most that a firm can borrow is measured in, where it asks for nothing.
USUAL_LOAN = Facility("A further loan", 1.0, USUAL_YEARS, margin=0.03, purpose="pay out")


@dataclass(frozen=True)
class Failure:
    year: int
    covenant: str
    """Its label, or empty where the cash runs out."""


@lru_cache(maxsize=64)
def _requested(
    snapshot: Snapshot, facilities: tuple[Facility, ...], firm: str, currency: str, day: pd.Timestamp
) -> pd.DataFrame:
    is_financial = bool(directory(snapshot)["is_financial"][firm])
    return requested_loans(snapshot, facilities, currency=currency, day=day, is_financial=is_financial)


@lru_cache(maxsize=64)
def _past_tests(
    snapshot: Snapshot, firm: str, date: pd.Timestamp | None, day: pd.Timestamp, steps: tuple[tuple[Any, ...], ...]
) -> pd.DataFrame:
    known, covenants = known_on(snapshot, date), conform("covenants")
    if (accounts := spread(known, firm, day)).empty:
        accounts = accounts_on(known, pd.Series([firm], dtype="str"), day)
    return tests_on(pd.DataFrame(steps, columns=covenants.columns).astype(covenants.dtypes), covenant_lines(accounts))


@dataclass(frozen=True, eq=False)
class Decision:
    """Made by `decision_on`, in `analysis/book/`. `dataclasses.replace` gives a what-if."""

    snapshot: Snapshot
    firm: str
    date: pd.Timestamp | None
    day: pd.Timestamp
    currency: str
    record: Record
    stored_loans: pd.DataFrame
    covenants: pd.DataFrame
    starts: Starts
    row: int = 0
    """The firm's, among `starts`."""
    loan_notes: tuple[str, ...] = ()
    shift: Mapping[str, float] = field(default_factory=dict)
    """What sliders add to every case."""
    downside: Assumptions | None = None
    """Takes the place of the fitted or saved downside."""

    @property
    def label(self) -> str:
        return label_of(self.snapshot, self.firm)

    @property
    def assessment(self) -> Assessment:
        return assess(self.snapshot, self.firm, self.date)

    # The loans

    def _request_for(self, facilities: tuple[Facility, ...]) -> pd.DataFrame:
        if not facilities:
            return self.stored_loans.iloc[:0]
        rows = _requested(self.snapshot, facilities, self.firm, self.currency, self.day)
        drawn = dict(zip(self.stored_loans["facility"], self.stored_loans["exposure"], strict=True))
        return rows.assign(replaces=[drawn.get(name, 0.0) for name in rows["facility"]])

    @cached_property
    def requested(self) -> pd.DataFrame:
        return self._request_for(self.record.facilities)

    @cached_property
    def loans(self) -> pd.DataFrame:
        """All that we would have lent, the request first."""
        kept = self.stored_loans[~self.stored_loans["facility"].isin(self.requested["facility"])]
        return pd.concat([self.requested, kept], ignore_index=True)

    @property
    def in_question(self) -> pd.DataFrame:
        """The request or, in an annual review, what we have lent."""
        return self.requested if len(self.requested) else self.stored_loans

    @property
    def lgd(self) -> float:
        loans = self.in_question
        return float((loans["lgd"] * loans["ead"]).sum() / (loans["ead"].sum() or np.nan))

    # The projections

    @property
    def refusal(self) -> str:
        """Why the firm cannot be projected, if it cannot."""
        return str(self.starts.refusals[self.row])

    @cached_property
    def accounts(self) -> pd.Series:
        return self.starts.accounts.iloc[self.row]

    def require_projection(self) -> "Decision":
        if self.refusal:
            raise InputError(f"{self.label} cannot be projected: {self.refusal}.")
        return self

    @cached_property
    def opening(self) -> Opening:
        return part_of(self.require_projection().starts.opening, self.row)

    @cached_property
    def years(self) -> int:
        terms = self.in_question["years"] + (0 if len(self.requested) else self._age)
        longest = np.ceil(terms.max()) if len(terms) else USUAL_YEARS
        return int(np.clip(self.record.years or longest, FEWEST_YEARS, YEARS))

    @cached_property
    def ends(self) -> pd.DatetimeIndex:
        return year_ends(self.accounts["date"])

    @property
    def _age(self) -> float:
        return 0.0 if pd.isna(self.accounts["date"]) else (self.day - self.accounts["date"]).days / 365.25

    @cached_property
    def cases(self) -> dict[str, Assumptions]:
        """The base case, the downside, and any other that is saved."""
        self.require_projection()
        stored = {name: from_stored(content, self.accounts["date"]) for name, content in self.record.cases.items()}
        saved = {name: case for name, case in stored.items() if case}
        base = saved.pop(BASE, None) or part_of(self.starts.base, self.row)
        downside = saved.pop(DOWNSIDE, None) or self.starts.downside_of(base, self.row)
        cases = {BASE: base, DOWNSIDE: self.downside or downside} | saved
        return {name: shifted(case, self.shift) for name, case in cases.items()}

    def _financing(self, requested: Loans, scale: float | np.ndarray = 1.0) -> Financing:
        ladder, stored = self.starts.ladder[self.row], as_arrays(self.stored_loans)
        return financing_of(float(self.opening.debt), ladder, stored, requested, self._age, scale)

    @cached_property
    def financing(self) -> Financing:
        return self._financing(as_arrays(self.requested))

    @cached_property
    def acquired(self) -> float:
        """New money that buys a business, and so counts as goodwill."""
        bought = self.requested[self.requested["purpose"] == "acquire"]
        return float((bought["exposure"] - bought["replaces"]).clip(lower=0).sum())

    def lines_of(self, case: Assumptions, financing: Financing | None = None, scale: float | np.ndarray = 1.0) -> Lines:
        """Any year-by-year assumptions, projected with this request."""
        has_current = bool(self.accounts[["current_assets", "current_liabilities"]].notna().all())
        lines = project(self.opening, case, financing or self.financing)
        return with_ratios(lines, self.accounts["intangibles"] + self.acquired * scale, has_current)

    @cached_property
    def lines(self) -> dict[str, Lines]:
        """By case, for all of `YEARS`."""
        return {name: self.lines_of(case) for name, case in self.cases.items()}

    @cached_property
    def probabilities(self) -> dict[str, np.ndarray]:
        """By case, the one-year probability from each projected year's accounts."""
        stacked = {line: np.stack([lines[line] for lines in self.lines.values()]) for line in self.lines[BASE]}
        accounts = self.starts.accounts.iloc[[self.row] * len(self.lines)]
        return dict(zip(self.lines, probabilities(self.snapshot, accounts, stacked), strict=True))

    @cached_property
    def limits(self) -> list[Limit]:
        return limits_of(self.covenants, self.ends)

    def failure_in(self, lines: Lines, counts_cash: bool = True) -> Failure | None:
        """The first year in which the cash runs out or a covenant breaks."""
        tests = {name: fails for name, fails in failures(lines, self.limits, self.years).items() if name or counts_cash}
        failed = [Failure(int(fails.argmax()) + 1, name) for name, fails in tests.items() if fails.any()]
        return min(failed, key=lambda failure: failure.year, default=None)

    def _passes(self, lines: Lines) -> np.ndarray:
        return ~np.any(list(failures(lines, self.limits, self.years).values()), axis=(0, -1))

    @property
    def asks_for_money(self) -> bool:
        return bool(self.requested["exposure"].sum() > 0)

    @cached_property
    def capacity(self) -> float:
        """The most that can be drawn on the requested terms, or else as `USUAL_LOAN`, and still pass the downside."""
        facilities = self.record.facilities if self.asks_for_money else (*self.record.facilities, USUAL_LOAN)
        requested = as_arrays(self._request_for(facilities))
        asked = requested["exposure"].sum()

        def passes(amounts: np.ndarray) -> np.ndarray:
            financing = self._financing(requested, amounts / asked)
            return self._passes(self.lines_of(self.cases[DOWNSIDE], financing, amounts / asked))

        high = max(2 * self.accounts["total_assets"], 20 * self.lines[BASE]["ebitda"][0])
        most = edge(passes, high, is_last=True)
        # A refinancing may pass only in a band of amounts, which is narrower than the search's first steps.
        return float(np.fmax(most, asked)) if self.asks_for_money and passes(np.array([asked]))[0] else most

    def _after_fall(self, falls: np.ndarray | float) -> Lines:
        base = self.cases[BASE]
        return self.lines_of(replace(base, margin=base.margin - np.asarray(falls)[..., None] * base.margin.clip(min=0)))

    @cached_property
    def breaking_fall(self) -> tuple[float, Failure | None]:
        """The lasting fall in the base case's EBITDA that it can just stand, and what gives way beyond it.

        NaN if the base case fails as it is, and infinite if it passes with no EBITDA at all.
        """
        fall = edge(lambda falls: self._passes(self._after_fall(falls)), 1.0, is_last=False)
        return fall, self.failure_in(self._after_fall(fall + 1e-5)) if np.isfinite(fall) else None

    @property
    def notes(self) -> list[str]:
        """What the projection assumes or doubts, as short clauses."""
        lent, saved = self.stored_loans["exposure"].sum(), self.record.cases.items()
        clauses = {
            "our loans exceed its reported debt, so only that much of them is projected": lent
            > 1.001 * self.opening.debt,
            "a requested facility has no margin, so it pays only the base rate": self.requested["margin"].isna().any(),
            "a covenant cannot be tested, for want of a line in the accounts": any(
                np.isnan(tested(limit.ratio, 1.0, self.lines[BASE])[2]).any() for limit in self.limits
            ),
            "some of the request is still owed after the last projected year": self.financing.new_owed[self.years] > 0,
            "saved cases date from other accounts, and have lost the years reported since": any(
                pd.Timestamp(content["from"]) < self.accounts["date"] for _, content in saved
            ),
        }
        return [*self.starts.notes[self.row], *(words for words, applies in clauses.items() if applies)]

    @cached_property
    def past_tests(self) -> pd.DataFrame:
        """`TEST_COLUMNS` for each covenant on each of the last five years' statements, and on the latest."""
        steps = tuple(self.covenants.itertuples(index=False, name=None))
        return _past_tests(self.snapshot, self.firm, self.date, self.day, steps)

    # Recovery, grade and price

    @cached_property
    def distress(self) -> _security.Distress:
        return _security.distress(
            self.opening,
            self.financing,
            self.loans,
            downside_ebitda=float(self.lines[DOWNSIDE]["ebitda"][0]),
            interest=float(self.lines[DOWNSIDE]["interest_expense"][0]),
            intangibles=float(np.nan_to_num(self.accounts["intangibles"])) + self.acquired,
            multiple=self.record.multiple,
            secured_ahead=self.record.secured_ahead,
        )

    @cached_property
    def approvals(self) -> list[Approval]:
        return approvals(self.snapshot, self.firm, self.date)

    def notch_of(self, grade: str) -> int:
        """The model's own notch if that has this grade, or else the middle one of those that do."""
        if grade == self.assessment.grade:
            return int(self.assessment.row["grade_notch"].iloc[0])
        if not (notches := [at for at, name in enumerate(grade_names(self.snapshot)[:-1]) if name == grade]):
            raise InputError(f"“{grade}” is not a grade on this workspace's scale. Choose one from the list.")
        return notches[len(notches) // 2]

    @cached_property
    def grading(self) -> tuple[str, str, float]:
        """The grade that the price rests on; whether it is proposed, approved or the model's; and its long-run rate."""
        assessed, proposal, names = self.assessment, self.record.proposal, grade_names(self.snapshot)
        if not assessed.default_date:
            if proposal and self.date is None and proposal.grade in names:
                return proposal.grade, "proposed", float(master_scale.one_year(self.notch_of(proposal.grade)))
            if self.approvals:
                notch = self.approvals[0].notch
                return names[notch], "approved", float(master_scale.one_year(notch))
        return assessed.grade, "model's", assessed.long_run_probability

    @cached_property
    def pricing(self) -> _price.Pricing:
        return _price.stored_pricing(self.snapshot)

    @cached_property
    def priced(self) -> pd.DataFrame:
        """`_price.priced` for the loans in question. Empty where there are none, or the firm has no grade."""
        loans = self.in_question if np.isfinite(self.grading[2]) else self.in_question.iloc[:0]
        return _price.priced(loans, self.grading[2], _size(self.snapshot, self.firm, self.date), self.pricing)

    @cached_property
    def price(self) -> pd.Series:
        return _price.as_rates(self.priced)

    @cached_property
    def market(self) -> pd.Series:
        """The fair spread with its low and high end, and the quoted one, at the loans' LGD and average life."""
        loans, spreads = self.in_question, pd.Series(np.nan, ["fair", "low", "high", "quoted"])
        terms = {name: loans[column].to_numpy()[:, None] for name, column in _SCHEDULE.items()}
        lives = share_outstanding(**terms, after=terms["term"] * np.linspace(0.005, 0.995, 100)).mean(axis=1)
        with suppress(InputError, ZeroDivisionError):  # No loan, nothing to lose, or no probability.
            life = np.clip(np.average(lives * loans["years"], weights=loans["ead"]), 0.5, 10)
            loan = spread_case(self.snapshot, self.firm, self.date).loan(None, self.lgd, float(life))
            spreads[:] = np.array([loan.fair, loan.low, loan.high, loan.quoted])
        return spreads


_SCHEDULE = {"repayment": "repayment", "term": "years", "rate": "interest_rate"}


@lru_cache(maxsize=64)
def _size(snapshot: Snapshot, firm: str, date: pd.Timestamp | None) -> pd.Series:
    return correlation_terms(snapshot, pd.Series([firm], dtype="str"), date).iloc[0]
