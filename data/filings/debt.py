"""Short- and long-term debt from one balance sheet's tags.

Filers tag one amount twice, tag a note's part of a line, and use a total's tag for a part. So the tags give only
candidates, and the amounts decide: against each other, the filer's own totals, and its liabilities.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

Facts = Mapping[str, float]

# US GAAP's tags, and then IFRS's. Within a tuple of alternatives the first that is present is used.
_ALL_SHORT = ("DebtCurrent", "CurrentBorrowingsAndCurrentPortionOfNoncurrentBorrowings")
_MATURING = (
    "LongTermDebtCurrent",
    "LongTermDebtAndCapitalLeaseObligationsCurrent",
    "CurrentPortionOfLongtermBorrowings",
)
_MATURING_PARTS = (
    "ConvertibleDebtCurrent",
    "ConvertibleNotesPayableCurrent",
    "ConvertibleSubordinatedDebtCurrent",
    "NotesAndLoansPayableCurrent",
    "NotesPayableCurrent",
    "NotesPayableToBankCurrent",
    "NotesPayableRelatedPartiesClassifiedCurrent",
    "OtherNotesPayableCurrent",
    "SeniorNotesCurrent",
    "MediumtermNotesCurrent",
    "LoansPayableCurrent",
    "LoansPayableToBankCurrent",
    "OtherLoansPayableCurrent",
    "SecuredDebtCurrent",
    "UnsecuredDebtCurrent",
    "SubordinatedDebtCurrent",
    "JuniorSubordinatedNotesCurrent",
    "OtherLongTermDebtCurrent",
    "LongTermCommercialPaperCurrent",
    "LongTermConstructionLoanCurrent",
    "LongtermPollutionControlBondCurrent",
    "LongtermTransitionBondCurrent",
    "CurrentBondsIssuedAndCurrentPortionOfNoncurrentBondsIssued",
    "CurrentLoansReceivedAndCurrentPortionOfNoncurrentLoansReceived",
    "CurrentNotesAndDebenturesIssuedAndCurrentPortionOfNoncurrentNotesAndDebenturesIssued",
    "CurrentSecuredBankLoansReceivedAndCurrentPortionOfNoncurrentSecuredBankLoansReceived",
    "CurrentUnsecuredBankLoansReceivedAndCurrentPortionOfNoncurrentUnsecuredBankLoansReceived",
    "OtherCurrentBorrowingsAndCurrentPortionOfOtherNoncurrentBorrowings",
)
_BORROWED = ("ShortTermBorrowings", "ShorttermBorrowings")
_BORROWED_PARTS = (
    "LinesOfCreditCurrent",
    "CommercialPaper",
    "ShortTermBankLoansAndNotesPayable",
    "ShortTermNonBankLoansAndNotesPayable",
    "OtherShortTermBorrowings",
    "BridgeLoan",
    "WarehouseAgreementBorrowings",
    "FederalHomeLoanBankAdvancesShortTerm",
)
# How lenders and mortgage trusts borrow. These stand on their own line, beside the short-term borrowings.
_REPOS = ("FederalFundsPurchasedAndSecuritiesSoldUnderAgreementsToRepurchase",)
_REPO_PARTS = ("SecuritiesSoldUnderAgreementsToRepurchase", "FederalFundsPurchased")
_LONG = ("LongTermDebtNoncurrent", "LongTermDebtAndCapitalLeaseObligations", "LongtermBorrowings")
_LONG_PARTS = (
    "LongTermNotesAndLoans",
    "LongTermNotesPayable",
    "SeniorLongTermNotes",
    "ConvertibleDebtNoncurrent",
    "ConvertibleLongTermNotesPayable",
    "ConvertibleSubordinatedDebtNoncurrent",
    "LongTermLineOfCredit",
    "LongTermLoansPayable",
    "LongTermLoansFromBank",
    "NotesPayableToBankNoncurrent",
    "NotesPayableRelatedPartiesNoncurrent",
    "OtherLongTermNotesPayable",
    "SecuredLongTermDebt",
    "UnsecuredLongTermDebt",
    "SubordinatedLongTermDebt",
    "JuniorSubordinatedLongTermNotes",
    "OtherLongTermDebtNoncurrent",
    "NoncurrentPortionOfNoncurrentBondsIssued",
    "NoncurrentPortionOfNoncurrentLoansReceived",
    "NoncurrentPortionOfNoncurrentNotesAndDebenturesIssued",
    "NoncurrentPortionOfNoncurrentSecuredBankLoansReceived",
    "NoncurrentPortionOfNoncurrentUnsecuredBankLoansReceived",
    "NoncurrentPortionOfOtherNoncurrentBorrowings",
    "MediumtermNotesNoncurrent",
    "LongTermPollutionControlBond",
    "LongTermTransitionBond",
    "CommercialPaperNoncurrent",
    "ConstructionLoanNoncurrent",
    "JuniorSubordinatedDebentureOwedToUnconsolidatedSubsidiaryTrustNoncurrent",
    "FederalHomeLoanBankAdvancesLongTerm",
)
# Long-term debt with its current portion.
_TERM_TOTALS = ("LongTermDebt", "LongTermDebtAndCapitalLeaseObligationsIncludingCurrentMaturities")
_WHOLE_TOTALS = ("DebtLongtermAndShorttermCombinedAmount", "DebtAndCapitalLeaseObligations", "Borrowings")
_PRINCIPAL = "DebtInstrumentCarryingAmount"
# The lines of a balance sheet that does not sort liabilities by when they are due, as a property company's.
_UNSORTED = (
    "SeniorNotes",
    "SecuredDebt",
    "UnsecuredDebt",
    "LineOfCredit",
    "NotesPayable",
    "LoansPayable",
    "LoansPayableToBank",
    "ConvertibleDebt",
    "ConvertibleNotesPayable",
    "SubordinatedDebt",
    "JuniorSubordinatedNotes",
    "OtherLongTermDebt",
    "OtherBorrowings",
    "AdvancesFromFederalHomeLoanBanks",
    "JuniorSubordinatedDebentureOwedToUnconsolidatedSubsidiaryTrust",
    "NotesAndLoansPayable",
    "NotesPayableToBank",
    "OtherNotesPayable",
    "MediumTermNotes",
    "ConstructionLoan",
    "BondsIssued",
    "LoansReceived",
    "SubordinatedLiabilities",
)
# What else such a balance sheet owes. A line that the filer tags in its own way shows as the rest of the liabilities.
_NOT_DEBT = (
    ("AccountsPayableAndAccruedLiabilitiesCurrentAndNoncurrent", "AccountsPayableAndOtherAccruedLiabilities"),
    ("AccountsPayableCurrentAndNoncurrent",),
    ("AccruedLiabilitiesCurrentAndNoncurrent", "AccruedLiabilitiesAndOtherLiabilities"),
    ("InterestPayableCurrentAndNoncurrent",),
    ("DividendsPayableCurrentAndNoncurrent",),
    ("OperatingLeaseLiability",),
    ("FinanceLeaseLiability", "CapitalLeaseObligations"),
    ("BelowMarketLeaseNet", "OffMarketLeaseUnfavorable"),
    ("SecurityDepositLiability",),
    ("ContractWithCustomerLiability", "DeferredRevenue"),
    ("DeferredIncomeTaxLiabilitiesNet", "DeferredTaxLiabilities"),
    ("DerivativeLiabilities",),
    ("LiabilitiesOfDisposalGroupIncludingDiscontinuedOperation",),
    ("Deposits",),
    ("OtherLiabilities",),
)
_SCHEDULE = tuple(
    f"LongTermDebtMaturitiesRepaymentsOfPrincipal{when}"
    for when in ("InNextTwelveMonths", "InYearTwo", "InYearThree", "InYearFour", "InYearFive", "AfterYearFive")
)
_FINANCE_LEASES = ("FinanceLeaseLiability", "CapitalLeaseObligations")
_SAME = 0.001
# Totals are often of principal, before discounts and costs.
_NEAR, _APART = 0.02, 0.06


@dataclass(frozen=True)
class Debt:
    short: float
    long: float
    is_confirmed: bool
    """It matches one of the filer's totals."""
    is_contradicted: bool
    has_short_tag: bool
    tags: frozenset[str] = frozenset()
    """Those that gave an amount."""

    @property
    def total(self) -> float:
        return self.short + self.long


def first(facts: Facts, *tags: str) -> float | None:
    return next((facts[tag] for tag in tags if tag in facts), None)


def _close(one: float, other: float, tolerance: float = _SAME) -> bool:
    return abs(one - other) <= tolerance * max(one, other)


def _given(facts: Facts, tags: tuple[str, ...]) -> list[float]:
    return [facts[tag] for tag in tags if facts.get(tag, 0) > 0]


def _once(amounts: list[float]) -> list[float]:
    """Without those that repeat another, or that add up to another."""
    kept = sorted(amounts, reverse=True)
    for at, whole in enumerate(kept):
        groups = (group for size in (3, 2, 1) for group in combinations(kept[at + 1 :], size))
        if parts := next((group for group in groups if _close(sum(group), whole)), None):
            rest = kept[at + 1 :]
            for part in parts:
                rest.remove(part)
            return kept[:at] + _once([whole, *rest])
    return kept


def _line(facts: Facts, heads: tuple[str, ...], parts: tuple[str, ...]) -> tuple[list[float], list[float]]:
    """The amounts that count, and those that are taken to be inside them. A part larger than the line is not in it."""
    head, pieces = first(facts, *heads) or 0.0, _once(_given(facts, parts))
    inside = [piece for piece in pieces if piece <= head * (1 + _SAME)]
    return [*([head] if head > 0 else []), *(piece for piece in pieces if piece not in inside)], inside


def read_debt(
    facts: Facts, liabilities: float | None, current: float | None, due_in_a_year: float | None
) -> Debt | None:
    """None if no tag speaks of debt. `current` is the current liabilities."""
    short_tags = (*_ALL_SHORT, *_MATURING, *_MATURING_PARTS, *_BORROWED, *_BORROWED_PARTS, *_REPOS, *_REPO_PARTS)
    tags = (*short_tags, *_LONG, *_LONG_PARTS, *_TERM_TOTALS, *_WHOLE_TOTALS, *_UNSORTED, _PRINCIPAL)
    if first(facts, *tags) is None:
        return None
    short, maturing, spare = _short_debt(facts)
    has_short_tag = first(facts, *short_tags) is not None
    totals = _given(facts, (*_TERM_TOTALS, *_WHOLE_TOTALS, _PRINCIPAL))
    counted, inside = _line(facts, _LONG, _LONG_PARTS)
    long, is_doubted = sum(counted), False
    if first(facts, *_LONG) is None:
        if current is None and counted and first(facts, *_TERM_TOTALS, *_WHOLE_TOTALS) is None:
            long = sum(_once([*counted, *_given(facts, _UNSORTED)]))
        long = _long_from_totals(facts, short, maturing, long)
        if not has_short_tag and current is None and not counted and due_in_a_year:
            short = maturing = min(due_in_a_year, long)
            long -= short
    elif _holds_current_portion(facts, long, maturing):
        long, is_doubted = max(long - short, 0.0), short > maturing
    elif not any(_close(total, amount, _NEAR) for total in totals for amount in (long + maturing, long + short)):
        short, maturing, long = _completed(facts, short, maturing, long, spare, inside)

    if liabilities is not None and current is not None and (excess := long - (liabilities - current)) > _NEAR * long:
        # What the non-current liabilities cannot hold is due within a year, and may be counted there already.
        is_counted = excess <= short * (1 + _NEAR)
        long, short = max(long - excess, 0.0), short if is_counted else min(short + excess, current)
        is_doubted |= first(facts, *_LONG) is not None
    if current is not None and short > current * (1 + _SAME):
        short, is_doubted = current, True
    leases = first(facts, *_FINANCE_LEASES) or 0.0
    sums = (long + maturing, long + short, long + maturing + leases)
    is_confirmed = any(_close(total, amount, _APART) for total in totals for amount in sums)
    is_missing_some = not is_confirmed and any(total > long + short for total in totals)
    is_too_much = liabilities is not None and short + long > liabilities * (1 + _NEAR)
    if current is None and liabilities and not totals and first(facts, *_LONG) is None:
        is_missing_some = _leaves_a_line_out(facts, short + long, liabilities)
    is_contradicted = is_doubted or is_missing_some or is_too_much
    return Debt(short, long, is_confirmed, is_contradicted, has_short_tag, frozenset(filter(facts.get, tags)))


def _leaves_a_line_out(facts: Facts, debt: float, liabilities: float) -> bool:
    """Whether a firm that mainly owes debt has a tenth of its liabilities under no known tag."""
    others = sum(first(facts, *names) or 0.0 for names in _NOT_DEBT)
    return debt > others > 0 and liabilities - debt - others > 0.1 * liabilities


def _short_debt(facts: Facts) -> tuple[float, float, list[float]]:
    """All short-term debt, the part that is maturing long-term debt, and the amounts taken to be inside those."""
    maturing, inside = _line(facts, _MATURING, _MATURING_PARTS)
    borrowed, borrowed_inside = _line(facts, _BORROWED, _BORROWED_PARTS)
    # A line of borrowings may be the sum of the current portion and something else.
    is_sum = any(_close(whole, sum(maturing) + part) for whole in borrowed for part in inside)
    short = sum(borrowed) if is_sum else sum(_once([*maturing, *borrowed]))
    repos = first(facts, *_REPOS) or sum(_given(facts, _REPO_PARTS))
    # A note may list them as parts of the short-term borrowings, but a part is no larger than its line.
    if repos > (first(facts, *_BORROWED) or 0.0) * (1 + _SAME):
        short += repos
    stated = first(facts, *_ALL_SHORT)
    if stated is not None and stated >= sum(maturing[:1]) * (1 - _SAME):
        return stated, min(sum(maturing) or max(stated - sum(borrowed), 0.0), stated), []
    return max(short, stated or 0.0), sum(maturing), [*inside, *borrowed_inside]


def _long_from_totals(facts: Facts, short: float, maturing: float, parts: float) -> float:
    if term := first(facts, *_TERM_TOTALS):
        if _close(term, short, _NEAR):
            return parts
        if _is_non_current(facts, term, maturing, parts):
            return max(term, parts)
        if term >= maturing:
            return max(term - maturing, parts)
    if whole := first(facts, *_WHOLE_TOTALS):
        return max(whole - short, parts)
    if parts:
        return parts
    lines = sum(_once(_given(facts, _UNSORTED)))
    if lines:
        return max(
            lines - short if any(_close(amount, short) for amount in _given(facts, _UNSORTED)) else lines - maturing,
            0.0,
        )
    principal = facts.get(_PRINCIPAL, 0.0)
    return principal - short if principal > short * (1 + _APART) else 0.0


def _is_non_current(facts: Facts, term: float, maturing: float, parts: float) -> bool:
    """Whether the tag for all long-term debt is on the non-current line alone, as many filers put it."""
    wholes = [sum(_given(facts, _SCHEDULE)), *_given(facts, (*_WHOLE_TOTALS, _PRINCIPAL))]
    if any(_close(whole, term, _NEAR) for whole in wholes) or (parts and _close(parts + maturing, term, _NEAR)):
        return False
    if any(_close(whole, term + maturing, _NEAR) for whole in wholes):
        return True
    # With no total to tell, only what is tagged as its own current portion is inside it. A convertible is not.
    return first(facts, *_MATURING, *_ALL_SHORT) is None


def _holds_current_portion(facts: Facts, long: float, maturing: float) -> bool:
    """Whether the line tagged as non-current is all of the term debt, as a total of everything shows."""
    whole = first(facts, *_WHOLE_TOTALS, _PRINCIPAL)
    if (
        whole is None
        or maturing < 0.01 * long
        or any(_close(term, long + maturing) for term in _given(facts, _TERM_TOTALS))
    ):
        return False
    is_repeated = _close(facts.get("LongTermDebt", long), long) and ("LongTermDebt" in facts or "Borrowings" in facts)
    return is_repeated and _close(whole, long, _NEAR) and abs(whole - long) < abs(whole - long - maturing) / 2


def _completed(
    facts: Facts, short: float, maturing: float, long: float, short_spare: list[float], long_spare: list[float]
) -> tuple[float, float, float]:
    """Short, maturing and long, with the line or the untagged portion that a larger total shows to be missing."""
    totals = [(total, long + maturing) for total in _given(facts, _TERM_TOTALS)]
    totals += [(total, long + short) for total in _given(facts, (*_WHOLE_TOTALS, _PRINCIPAL))]
    spare = [*((amount, 0.0) for amount in short_spare), *((0.0, amount) for amount in long_spare)]
    for total, counted in totals:
        for group in (group for size in (1, 2, 3) for group in combinations(spare, size)):
            soon, later = sum(part[0] for part in group), sum(part[1] for part in group)
            if _close(counted + soon + later, total, _NEAR):
                return short + soon, maturing + soon, long + later
    stated = first(facts, "LongTermDebt", *_WHOLE_TOTALS[:1], "Borrowings")
    if (
        stated
        and not maturing
        and stated > (long + short) * (1 + _NEAR)
        and first(facts, *_MATURING, *_ALL_SHORT) is None
    ):
        return stated - long, stated - long - short, long
    return short, maturing, long
