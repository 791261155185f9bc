"""The lender's rules: the thresholds of the stages, and the scenarios' weights."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace

from brinkwatch.analysis.book.expected_loss import LEVEL, MULTIPLE, POINTS
from brinkwatch.analysis.scenarios import Scenario, find_scenario
from brinkwatch.analysis.scenarios._built_in import BASELINE, SEVERE
from brinkwatch.data.documents import known_fields
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

_KIND, _NAME = "provision_policy", "policy"
IFRS9, CECL = "ifrs9", "cecl"
BASES = {IFRS9: "IFRS 9", CECL: "CECL"}
# The name of no scenario: today's probabilities.
AS_IT_IS = ""


@dataclass(frozen=True)
class Policy:
    basis: str = IFRS9
    weights: Mapping[str, float] = field(default_factory=lambda: {AS_IT_IS: 0.6, BASELINE: 0.35, SEVERE: 0.05})
    stage_2_days: float = 30
    stage_3_days: float = 90
    multiple: float = MULTIPLE
    level: float = LEVEL
    points: float = POINTS
    """These three say when risk has risen much, as `has_risen` takes them."""
    by_borrower: bool = False
    """Whether one facility's arrears move all the borrower's."""
    author: str = ""
    saved: str = ""

    def weighted_scenarios(self, snapshot: Snapshot) -> list[tuple[Scenario, float]]:
        try:
            return [
                (find_scenario(snapshot, name) if name else Scenario(), each) for name, each in self.weights.items()
            ]
        except InputError as error:
            raise InputError(f"The provisions' weights need changing, under Rules on the Book page. {error}") from error


def checked_basis(text: str) -> str:
    if (basis := text.casefold().replace(" ", "").replace("-", "")) not in BASES:
        raise InputError(f"Unknown basis '{text}'. Choose from: {', '.join(BASES)}.")
    return basis


def policy_of(snapshot: Snapshot) -> Policy:
    return Policy(**known_fields(Policy, snapshot.document(_KIND, _NAME) or {}))


def save_policy(transaction: Transaction, policy: Policy) -> None:
    total = sum(policy.weights.values())
    if not abs(total - 1) < 1.5e-3 or min(policy.weights.values()) < 0:
        raise InputError(f"The scenarios' weights add up to {100 * total:g}%. Make them 100%, with none below 0.")
    if not 0 < policy.stage_2_days <= policy.stage_3_days:
        raise InputError("The days past due must be above 0, and no more for stage 2 than for stage 3.")
    if not (policy.multiple > 1 and 0 <= policy.level <= 1 and 0 < policy.points <= 1):
        raise InputError("For risk to have risen, give a multiple above 1, and a level and points of up to 100.")
    weights = {name: weight / total for name, weight in policy.weights.items() if weight}
    policy = replace(policy, basis=checked_basis(policy.basis), weights=weights, author=transaction.author, saved=now())
    policy.weighted_scenarios(transaction.snapshot)
    transaction.put_document(_KIND, _NAME, (transaction.snapshot.document(_KIND, _NAME) or {}) | asdict(policy))


def require_unweighted(snapshot: Snapshot, scenario: str) -> None:
    """Before a scenario is deleted."""
    if (policy := policy_of(snapshot)).saved and scenario in policy.weights:
        raise InputError(f"“{scenario}” has a weight in the provisions. Take it out of their rules first.")
