"""The controls of /migration."""

from dataclasses import replace

from brinkwatch.analysis.migration.recession import DATED_CHAIN, NBER_CONTRACTIONS
from brinkwatch.components.controls import Buttons, Choice, Choices, Slider, Tabs, Text
from brinkwatch.data.matrices import SP
from brinkwatch.pages.migration.source import BookSource, MatrixSource
from brinkwatch.pages.shared.page import Page

SOURCE = MatrixSource("migration", SP)
BOOK = BookSource("migration", "equal")
TABS = Tabs(
    "migration-tabs",
    default="matrix",
    options={
        "matrix": "Matrix",
        "time": "Time to default",
        "sensitivity": "Sensitivity",
        "market": "Market-implied",
        "cycle": "The cycle",
        "beyond": "Beyond Markov",
        "joint": "Two firms",
        "precision": "Precision",
        "tests": "Tests",
    },
    groups={"Reliability": ("precision", "tests"), "Richer models": ("cycle", "beyond", "joint")},
)

HORIZON = Slider(
    "migration-horizon", "Horizon (years)", key="years", low=0.25, high=10, step=0.25, default=1, marks=(1, 5, 10)
)
SHOWN = Choices("migration-shown", "Grades shown", key="show", placeholder="A spread of grades")
VISITS = Buttons(
    "migration-visits",
    "Years in each grade",
    key="visits",
    default="mean",
    options={"mean": "Mean", "stdev": "Standard deviation"},
)

MEASURE = Choice(
    "migration-measure",
    "Measure",
    key="measure",
    default="first",
    options={"first": "Sensitivity", "elasticity": "Elasticity", "second": "Second derivative"},
    help="Of the leading eigenvalue: the share of a seasoned book that survives each period.",
)
SHAPE = Buttons(
    "migration-shape", "Chart", key="chart", default="heatmap", options={"heatmap": "Heatmap", "surface": "3-D surface"}
)
MOVE_FROM = Choice("migration-move-from", "From", key="move-from")
MOVE_TO = Choice("migration-move-to", "To", key="move-to")
CHANGE = Slider(
    "migration-change",
    "Change (percentage points)",
    key="change",
    low=-10,
    high=10,
    step=0.05,
    default=0,
    scale=0.01,
    marks=(-10, 0, 10),
    help="Added to this cell of the one-period matrix, and taken from the chance of staying in the grade.",
)

SPREADS = Text(
    "migration-spreads",
    "Five-year spreads by grade (bp)",
    key="spreads",
    lines=3,
    placeholder="Such as A 60, BBB 110, BB 250",
    help="A grade that you leave out keeps its usual spread.",
)
RECOVERY = Slider("migration-recovery", "Recovery (%)", key="recovery", low=0, high=90, step=5, default=40, scale=0.01)

REGIMES = Buttons(
    "migration-regimes",
    "Regimes from",
    key="regimes",
    default="stress",
    options={"stress": "A stress", "dated": "Dated history"},
)
STRESS = Slider(
    "migration-stress",
    "Stress (× downgrades)",
    key="stress",
    low=1,
    high=6,
    step=0.1,
    default=2,
    help="How many times likelier downgrades and defaults are in a contraction than in an expansion.",
)
DATED = Text(
    "migration-dated",
    "Contractions",
    key="contractions",
    default=NBER_CONTRACTIONS,
    lines=4,
    help="At first, the NBER's US recessions.",
)
CHAIN = Choice(
    "migration-chain",
    "Definition of the cycle",
    key="chain",
    default="NBER",
    options={
        "NBER": "NBER recessions",
        "CCI": "Consumer confidence",
        "GDP mean": "GDP growth below its mean",
        "GDP median": "GDP growth below its median",
        DATED_CHAIN: "The dated contractions",
    },
    help="Sets how often contractions start and how long they last.",
)
START = Choice(
    "migration-start",
    "Next quarter",
    key="start",
    default="contraction",
    options={"contraction": "A contraction", "expansion": "An expansion", "unknown": "Unknown"},
)
CYCLE_YEARS = Slider("migration-cycle-years", "Horizon (years)", key="cycle-years", low=1, high=30, step=1, default=10)
THRESHOLD = Slider(
    "migration-threshold",
    "Quasi-default (% surviving)",
    key="threshold",
    low=5,
    high=95,
    step=5,
    default=75,
    scale=0.01,
    help="The book counts as failed once only this share of it has not defaulted.",
)

MODEL_YEARS = replace(CYCLE_YEARS, id="migration-model-years", key="model-years")
UPGRADE = Slider(
    "migration-upgrade",
    "Density effect on upgrades",
    key="upgrade",
    low=0,
    high=20,
    step=1,
    default=10,
    help="At 10, upgrades become 10% likelier for each 1% of the market that has defaulted.",
)
DOWNGRADE = Slider(
    "migration-downgrade", "Density effect on downgrades", key="downgrade", low=-30, high=0, step=1, default=-15
)

FIRST = Choice("migration-first", "First firm", key="first")
SECOND = Choice("migration-second", "Second firm", key="second")
CORRELATION = Slider(
    "migration-correlation",
    "Asset correlation",
    key="correlation",
    low=-0.95,
    high=0.95,
    step=0.05,
    default=0.3,
    marks=(-0.95, 0, 0.95),
)
GROUPS = Buttons(
    "migration-groups",
    "Compare by",
    key="by",
    default="period",
    options={"period": "Period", "sector": "Sector", "agency": "Agency"},
)

WITH_BOOK = [*SOURCE.controls, *BOOK.controls]
WHAT_IF = [MOVE_FROM, MOVE_TO, CHANGE]
CYCLE = [REGIMES, STRESS, DATED, CHAIN, START, CYCLE_YEARS, THRESHOLD]
MODELS = [MODEL_YEARS, UPGRADE, DOWNGRADE]
PRICED = [SPREADS, RECOVERY]
JOINT = [FIRST, SECOND, CORRELATION]
page = Page(
    "/migration",
    "Migration",
    order=4,
    controls=[
        *WITH_BOOK,
        TABS,
        HORIZON,
        SHOWN,
        VISITS,
        MEASURE,
        SHAPE,
        *WHAT_IF,
        *CYCLE,
        *MODELS,
        *JOINT,
        GROUPS,
        *PRICED,
    ],
)
SOURCE.register(page)
