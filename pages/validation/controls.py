"""The validation page's controls, and the wiring that makes its tabs wait for the background job."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import Input, Output

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.validation import defaults, events, findings
from brinkwatch.analysis.validation.comparison import Loans
from brinkwatch.analysis.validation.panel import MODELS, PROBABILITIES, SIGNALS, Panel, is_prepared, panel
from brinkwatch.analysis.validation.report import STUDIED
from brinkwatch.components.controls import Buttons, Choice, Control, Slider, Tabs
from brinkwatch.components.theme import message_chart
from brinkwatch.pages.shared.choices import DATE
from brinkwatch.pages.shared.page import Page, View

READY = "validation-changed"


def _choice(key: str, label: str, options: dict[str, str], default: str = "", help: str = "") -> Choice[str]:
    return Choice(
        f"validation-{key}", label, options=options, default=default or next(iter(options)), key=key, help=help
    )


TABS = Tabs(
    "validation-tabs",
    options={
        "defaults": "Defaults",
        "league": "League table",
        "ranking": "Ranking",
        "pair": "Model against model",
        "calibration": "Calibration",
        "events": "Event study",
        "thirds": "Looking ahead",
        "implied": "Implied rating",
        "barrier": "Barrier uncertainty",
        "lending": "Lending",
    },
    groups={
        "Signals compared": ("ranking", "pair", "calibration"),
        "Rating changes": ("events", "thirds"),
        "Rating levels": ("implied", "barrier"),
    },
)
OUTCOME = Choice(
    "validation-outcome",
    "Outcome",
    options={"downgrade": "Downgrade in 6 months", "default": "Default in 1 year"},
    key="outcome",
)
AGAINST = Buttons(
    "validation-against",
    "Against",
    options={"defaults": "Defaults", "ratings": "Agency ratings", "cds": "CDS quotes"},
    default="defaults",
    key="against",
)
JUDGED = _choice("judged", "Probability", MODELS)
ALARM = Slider(
    "validation-alarm",
    "Alarm at (%)",
    low=0.5,
    high=25,
    step=0.5,
    default=100 * defaults.ALARM,
    marks=(0.5, 5, 25),
    scale=0.01,
    key="alarm",
    help="A lower alarm warns earlier, and raises more firms that survive.",
)
MATRIX = Choice("validation-matrix", "Default rates from", default=master_scale.KEY, key="matrix")
MODEL = _choice("model", "Signal", STUDIED)
KIND = _choice("event", "Event", events.KINDS)
GRADE = _choice("grade", "Rating before", events.GRADES)
SIZE = _choice("size", "Size of change", events.SIZES)
EARLIER = _choice("earlier", "Earlier changes", events.HISTORIES)
SORTER = _choice("sorter", "Signal", STUDIED)
QUARTERS = Buttons(
    "validation-quarters", "Quarters ahead", options={"2": "Two", "4": "Four"}, default="2", key="quarters"
)
FIRST = _choice("first", "First signal", SIGNALS)
SECOND = _choice("second", "Second signal", SIGNALS, "closeness")
CALIBRATED = _choice("calibrated", "Probability", PROBABILITIES)
RIVAL = _choice("rival", "Against Merton", {name: label for name, label in MODELS.items() if name != "merton_pd"})
LENDER = _choice("lender", "Interest charged", {"narrow": "3% + probability ÷ 10", "wide": "2% + probability ÷ 5"})
CUTOFFS = _choice("cutoffs", "Cut-offs by", {"share": "Share approved", "probability": "Probability"})
RECOVERY = Slider(
    "validation-recovery",
    "Recovery (%)",
    low=0,
    high=100,
    step=5,
    default=round(100 * Loans.recovery),
    scale=0.01,
    key="recovery",
)
MARKDOWN = Slider(
    "validation-markdown",
    "Loss on a downgrade (%)",
    low=0,
    high=30,
    step=1,
    default=round(100 * Loans.markdown),
    scale=0.01,
    key="markdown",
    help="An assumed fall in the loan's value. At 0 only defaults cost, as in the paper.",
)
STUDY = [MODEL, KIND, GRADE, SIZE, EARLIER]
# The tabs that these controls move. They are offered nowhere else.
OUTCOME_TABS, MATRIX_TABS = ("ranking", "pair", "calibration"), ("implied", "barrier")
GAME = [RIVAL, LENDER, CUTOFFS, RECOVERY, MARKDOWN]

page = Page(
    "/validation",
    "Validation",
    order=7,
    controls=[
        DATE,
        OUTCOME,
        MATRIX,
        TABS,
        JUDGED,
        ALARM,
        AGAINST,
        *STUDY,
        SORTER,
        QUARTERS,
        FIRST,
        SECOND,
        CALIBRATED,
        *GAME,
    ],
)


def outcome_of(view: View) -> str:
    return view[OUTCOME] or findings.usual_outcome(view.snapshot, view[DATE])


def is_ready(view: View, ready: dict[str, Any] | None) -> bool:
    return bool(ready and ready["date"] == view.values[DATE.id]) or is_prepared(view.snapshot, view[DATE])


def tab(name: str, *outputs: Output, on: Sequence[Control]) -> Callable[[Callable[[View, Panel], Any]], None]:
    """Decorates `draw(view, panel)`, which runs once the job has left the panel on disk."""

    def register(draw: Callable[[View, Panel], Any]) -> None:
        @page.updates(*outputs, on=[DATE, *on, Input(READY, "data")], tab=(TABS, name))
        def when_ready(view: View, ready: dict[str, Any] | None) -> Any:
            if is_ready(view, ready):
                return draw(view, panel(view.snapshot, view[DATE]))
            waiting = message_chart("Waiting for the firms' histories to be scored.")
            return [waiting if output.component_property == "figure" else None for output in outputs]

    return register
