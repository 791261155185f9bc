"""Keeps released import paths working after their modules have moved.

An old module that went to one place is that very module. One that was split, or whose name a package has taken,
looks each name up in its successors.
"""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_PACKAGE = "brinkwatch."
# Each released module, and the modules that hold its names now.
MOVED: dict[str, tuple[str, ...]] = {
    "analysis.accounts.case": ("analysis.firm.accounts",),
    "analysis.accounts.unpriced": ("analysis.assessment._rows",),
    "analysis.attribution": ("analysis.firm.attribution",),
    "analysis.bonds.quotes": ("analysis.inputs.bond_prices",),
    "analysis.coverage": ("analysis.book.coverage",),
    "analysis.currency_case": ("analysis.firm.currency",),
    "analysis.evidence": ("analysis.firm.evidence",),
    "analysis.exchange_rates": ("analysis.inputs.exchange_rates",),
    "analysis.exposures": ("analysis.equity.exposures",),
    "analysis.firm_case": ("analysis.firm.case",),
    "analysis.firms": ("analysis.inputs.firms", "analysis.inputs.ratings"),
    "analysis.importing_edits": ("analysis.inputs.edits",),
    "analysis.inputs": ("analysis.inputs.daily", "analysis.inputs.balance_sheets"),
    "analysis.inputs.known": ("analysis.inputs.input_digests",),
    "analysis.known": ("analysis.inputs.input_digests",),
    "analysis.maturity": ("analysis.equity.maturity",),
    "analysis.outlook.drivers": ("analysis.assessment",),
    "analysis.outlook.implied": ("analysis.assessment._implied",),
    "analysis.outlook.lead": ("analysis.assessment",),
    "analysis.outlook.market": ("analysis.assessment._market_model",),
    "analysis.outlook.reasons": ("analysis.warning._reasons",),
    "analysis.outlook.signals": ("analysis.warning._signals",),
    "analysis.outlook.signals_fit": ("analysis.warning._fit",),
    "analysis.outlook.signals_inputs": ("analysis.warning._inputs",),
    "analysis.outlook.signals_peers": ("analysis.warning._peers",),
    "analysis.rates": ("analysis.inputs.rates",),
    "analysis.sanity": ("analysis.inputs.sanity",),
    "analysis.scenarios": ("analysis.firm.scenarios",),
    "analysis.scores": ("analysis.book.scores", "analysis.inputs.dates"),
    "analysis.signals": ("analysis.warning._signals", "analysis.book.score_table"),
    "analysis.signals_case": ("analysis.warning._reasons", "analysis.book.firm_signals"),
    "analysis.signals_fit": ("analysis.warning._fit",),
    "analysis.signals_inputs": ("analysis.warning._inputs",),
    "analysis.signals_peers": ("analysis.warning._peers",),
    "analysis.stress": ("analysis.firm.stress",),
    "analysis.structural": ("analysis.equity.structural",),
    "analysis.team": ("parallel.team",),
    "analysis.team_scoring": ("parallel.team_scoring",),
    "analysis.watchlist": ("analysis.book.watchlist",),
    "analysis.workers": ("parallel.workers", "parallel.joining"),
    "components.committee_text": ("components.text.committee",),
    "components.firm_text": ("components.text.firm",),
    "components.maturity_text": ("components.text.maturity",),
    "components.watchlist_text": ("components.text.watchlist",),
    "data.importing": ("data.importing.batch",),
    "data.importing_staging": ("data.importing.staging",),
    "data.importing_templates": ("data.importing.templates",),
    "data.readers.block": ("data.readers.layouts.block",),
    "data.readers.bond_table": ("data.readers.tables.bond_table",),
    "data.readers.column_units": ("data.readers.tables.column_units",),
    "data.readers.currencies": ("data.readers.cells.currencies",),
    "data.readers.dates": ("data.readers.cells.dates",),
    "data.readers.delimited": ("data.readers.formats.delimited",),
    "data.readers.encoding": ("data.readers.formats.encoding",),
    "data.readers.files": ("data.readers.formats.files",),
    "data.readers.grid": ("data.readers.formats.grid",),
    "data.readers.headings": ("data.readers.cells.headings",),
    "data.readers.kinds": ("data.readers.tables.kinds",),
    "data.readers.limits": ("data.readers.formats.limits",),
    "data.readers.matrix": ("data.readers.tables.matrix",),
    "data.readers.matrix_layout": ("data.readers.layouts.matrix_layout",),
    "data.readers.names": ("data.readers.cells.names",),
    "data.readers.numbers": ("data.readers.cells.numbers",),
    "data.readers.period_ends": ("data.readers.tables.period_ends",),
    "data.readers.period_headings": ("data.readers.cells.period_headings",),
    "data.readers.rating_history": ("data.readers.tables.rating_history",),
    "data.readers.records": ("data.readers.layouts.records",),
    "data.readers.shapes": ("data.readers.layouts.shapes",),
    "data.readers.statements": ("data.readers.layouts.statements",),
    "data.readers.tables": ("data.readers.tables.rules",),
    "data.readers.units": ("data.readers.cells.units",),
    "data.readers.values": ("data.readers.tables.values",),
    "data.readers.wide": ("data.readers.layouts.wide",),
    "data.readers.workbooks": ("data.readers.formats.workbooks",),
    "models.leland": ("models.extensions.leland",),
    "models.leland_toft": ("models.extensions.leland_toft",),
    "models.migration.joint": ("models.tails.joint",),
    "models.shimko": ("models.extensions.shimko",),
    "server.access": ("server.auth.access",),
    "server.accounts": ("server.auth.accounts",),
    "server.front_door": ("server.auth.front_door",),
    "server.guard": ("server.auth.guard",),
    "server.guessing": ("server.auth.guessing",),
    "server.headers": ("server.auth.headers",),
    "server.job_manager": ("server.jobs.manager",),
    "server.preload": ("server.jobs.preload",),
    "server.sign_in": ("server.auth.sign_in",),
    "server.sign_in_page": ("server.auth.sign_in_page",),
    "server.team_callbacks": ("server.jobs.team_callbacks",),
    "server.team_job_manager": ("server.jobs.team_manager",),
    "server.worker": ("server.jobs.worker",),
}


def forwarding(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, which finds the names that it was released with."""

    def find(name: str) -> Any:
        successors = (import_module(_PACKAGE + successor) for successor in MOVED[module.removeprefix(_PACKAGE)])
        if name == "__all__":
            return sorted({found for successor in successors for found in vars(successor) if not found.startswith("_")})
        # Python asks for an attribute before it imports a submodule, which may be one of the successors.
        if not name.startswith("__") and not _is_submodule(module, name):
            for successor in successors:
                if hasattr(successor, name):
                    return getattr(successor, name)
        raise AttributeError(f"module '{module}' has no attribute '{name}'")

    return find


def _is_submodule(module: str, name: str) -> bool:
    folders = vars(sys.modules[module]).get("__path__")
    return bool(folders and PathFinder.find_spec(f"{module}.{name}", folders))


class _OldPaths:
    """Python's last finder, so it is asked only for a module that no file provides."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        first, *others = MOVED[module.__name__.removeprefix(_PACKAGE)]
        if others:
            vars(module)["__getattr__"] = forwarding(module.__name__)
        else:
            sys.modules[module.__name__] = import_module(_PACKAGE + first)


def install() -> None:
    sys.meta_path.append(_OldPaths())
