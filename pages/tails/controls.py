"""The controls of /tails."""

from dataclasses import replace

from brinkwatch.analysis.tails.fits import LEAST_SQUARES, LIKELIHOOD, TITLES
from brinkwatch.components.controls import Buttons, Choice, Slider, Tabs
from brinkwatch.data.matrices import MOODYS
from brinkwatch.pages.migration.source import BookSource, MatrixSource
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.page import Page

SOURCE = MatrixSource("tails", MOODYS)
BOOK = BookSource("tails", "watchlist")
TABS = Tabs(
    "tails-tabs",
    default="explorer",
    options={
        "explorer": "Explorer",
        "calibration": "Calibration",
        "factor": "Factor loading",
        "firm": "A firm's own tails",
        "loss": "Portfolio loss",
    },
)

ALPHA = Slider(
    "alpha",
    "Tail index α",
    low=1.01,
    high=2,
    step=0.01,
    default=1.8,
    marks={1.01: "Heavy", 1.5: "1.5", 2: "Normal"},
    help="At 2, shocks are normal. The lower it is, the likelier a jump across several grades.",
)
ERROR = Slider(
    "tails-error",
    "Rating error (true ÷ rated distance)",
    key="error",
    low=0.1,
    high=2,
    step=0.05,
    default=1,
    marks={0.1: "0.1", 1: "None", 2: "2"},
    help="In the worst grade. Below 1, firms are nearer to default than their grades imply. The paper's q.",
)
ERROR_SLOPE = Slider(
    "tails-error-slope",
    "Extra safety of better grades",
    key="error-slope",
    low=0,
    high=0.3,
    step=0.01,
    default=0,
    help="How fast that ratio grows with each unit of distance to default. The paper's β₁, which it puts at 0.2.",
)

METHOD = Buttons(
    "tails-method",
    "Fit by",
    key="method",
    default=LEAST_SQUARES,
    options={LEAST_SQUARES: "Least squares", LIKELIHOOD: "Likelihood"},
)
SPECIFICATION = Choice(
    "tails-specification", "Specification", key="specification", default="graded_error", options=TITLES
)
PRESET = Buttons(
    "tails-preset", "Parameters", key="parameters", default="fit", options={"fit": "Our fit", "paper": "The paper's"}
)
LAW = Buttons(
    "tails-law", "Shocks", key="law", default="normal", options={"normal": "Normal", "stable": "Stable, with α fitted"}
)

LOSS_SPECIFICATION = replace(
    SPECIFICATION,
    id="tails-loss-specification",
    label="Fitted law",
    key="loss-law",
    options={name: title for name, title in TITLES.items() if name != "normal"},
)
ODDS = Buttons(
    "tails-odds",
    "Transition odds",
    key="odds",
    default="observed",
    options={"observed": "Observed", "fitted": "Each law's own"},
    help="With the observed matrix for both, the laws differ only in how often firms fail together.",
)
LOADING = Slider(
    "tails-loading",
    "Factor loading ω",
    key="loading",
    low=0,
    high=0.9,
    step=0.01,
    default=0.4,
    help="An assumption: the weight of the common factor. With normal shocks, ω² is the asset correlation.",
)
SEVERITY = Slider(
    "tails-severity", "Loss given default (%)", key="lgd", low=0, high=100, step=5, default=60, scale=0.01
)
MATURITY = Slider(
    "tails-maturity",
    "Maturity (years)",
    key="maturity",
    low=0,
    high=10,
    step=0.5,
    default=3,
    help="A downgrade costs the rise in expected loss over the years left. At 0, only defaults count.",
)
LEVEL = Buttons(
    "tails-level", "Confidence", key="level", default="99", options={"95": "95%", "99": "99%", "99.9": "99.9%"}
)
SCENARIOS = Choice(
    "tails-scenarios",
    "Scenarios",
    key="scenarios",
    default="100000",
    options={str(n): f"{n:,}" for n in (20_000, 100_000, 1_000_000)},
)

EXPLORER = [ALPHA, ERROR, ERROR_SLOPE]
CALIBRATION = [METHOD, SPECIFICATION, PRESET]
LOSS = [LOSS_SPECIFICATION, ODDS, LOADING, LEVEL, SEVERITY, MATURITY, SCENARIOS]
page = Page(
    "/tails",
    "Heavy tails",
    order=5,
    controls=[*SOURCE.controls, *BOOK.controls, FIRM, TABS, *EXPLORER, *CALIBRATION, LAW, *LOSS],
)
SOURCE.register(page)
