"""Named scenarios, saved in the workspace."""

from dataclasses import asdict, replace
from typing import Any

from brinkwatch.analysis.scenarios._built_in import LABELS, SLIDER_EXAMPLES, built_in
from brinkwatch.analysis.scenarios._paths import VARIABLES, Path
from brinkwatch.analysis.scenarios._scenario import Scenario
from brinkwatch.analysis.settings import Shock
from brinkwatch.data.documents import known_fields
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

KIND = "scenarios"
LONGEST_NAME = 60


def scenarios(snapshot: Snapshot) -> dict[str, Scenario]:
    """The saved scenarios, then the built-in ones. One saved before a built-in took its name keeps it."""
    documents = {name: snapshot.document(KIND, name) for name in snapshot.document_names(KIND)}
    saved = {name: from_stored(content) for name, content in documents.items() if _is_understood(content)}
    return saved | {name: each for name, each in built_in().items() if name not in documents} | SLIDER_EXAMPLES


def scenario_labels(snapshot: Snapshot) -> dict[str, str]:
    return {name: name if each.saved else LABELS.get(name, name) for name, each in scenarios(snapshot).items()}


def _is_understood(content: dict[str, Any]) -> bool:
    """A later release may know more shocks. Applying only some of a scenario would understate it."""
    known = known_fields(Shock, content["shock"])
    has_unknown_shock = any(size for name, size in content["shock"].items() if name not in known)
    return not has_unknown_shock and all(path["variable"] in VARIABLES for path in content.get("paths", []))


def from_stored(content: dict[str, Any]) -> Scenario:
    shock = Shock(**known_fields(Shock, content["shock"]))
    paths = tuple(Path(path["variable"], tuple(path["values"]), path["of"]) for path in content.get("paths", []))
    return Scenario(**known_fields(Scenario, {**content, "shock": shock, "paths": paths}))


def find_scenario(snapshot: Snapshot, name: str) -> Scenario:
    """By its name, in any letter case."""
    known = scenarios(snapshot)
    if name in known:
        return known[name]
    if name in snapshot.document_names(KIND):
        raise InputError(f"The scenario '{name}' has a shock from a later release of Brinkwatch. Upgrade to use it.")
    if len(alike := [each for each in known if each.casefold() == name.strip().casefold()]) == 1:
        return known[alike[0]]
    raise InputError(f"There is no scenario named '{name}'. It may have been deleted; choose from: {', '.join(known)}.")


def free_name(snapshot: Snapshot, name: str) -> str:
    """The name itself, numbered if it is taken."""
    taken, name = {*snapshot.document_names(KIND), *built_in()}, name[: LONGEST_NAME - 6]
    names = [name, *(f"{name} ({number})" for number in range(2, len(taken) + 3))]
    return next(each for each in names if each not in taken)


def store_scenario(transaction: Transaction, name: str, scenario: Scenario, may_replace: bool = False) -> None:
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Give the scenario a name of 1 to {LONGEST_NAME} characters.")
    is_saved = name in transaction.snapshot.document_names(KIND)
    if (name in built_in() or is_saved) and not (may_replace and is_saved):
        raise InputError(f"There is already a scenario named '{name}'. Choose another name, or delete that one first.")
    paths = tuple(path.checked() for path in scenario.paths)
    labels = [path.label.casefold() for path in paths]
    if repeated := [path.label for path in paths if labels.count(path.label.casefold()) > 1]:
        raise InputError(f"{repeated[0]} has two paths. Keep one.")
    transaction.put_document(KIND, name, asdict(replace(scenario, paths=paths, author=transaction.author, saved=now())))
