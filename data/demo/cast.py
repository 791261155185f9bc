"""The demo's fictional firms. Any likeness to a real company is chance."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Firm:
    firm: str
    name: str
    sector: str
    asset_vol: float
    leverage: float
    """The default point over assets, at the start and as a target."""
    assets: float = 8e9
    currency: str = "USD"
    short_share: float = 0.12
    """The share of debt due within a year."""
    foreign: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Asset share and debt share by currency."""
    fx_correlation: float = 0.0
    """Of the assets with the first foreign currency's price of the home currency."""
    slide: tuple[str, str, float] | None = None
    """Between two dates, the assets are steered down until leverage reaches a level."""
    wall: str | None = None
    """The day on which most of the debt falls due."""


SLOW_SLIDE, SUDDEN_COLLAPSE, MATURITY_WALL = "HALD", "VANT", "KEST"
FOREIGN_BORROWER, EXPORTER, BANK, NO_DEBT, STILL_SLIDING = "SERR", "ORLA", "MERB", "QUIL", "CORV"
HALTED, LATE_ACCOUNTS, UNLISTED_BANK = "MARL", "YARR", "TREV"

STORIES = (
    Firm(SLOW_SLIDE, "Haldren Stores", "Retail", 0.2, 0.36, slide=("2021-01-04", "2024-09-30", 1.16)),
    Firm(SUDDEN_COLLAPSE, "Vantorra Payments", "Technology", 0.24, 0.33, slide=("2022-06-13", "2022-07-01", 1.25)),
    Firm(
        MATURITY_WALL,
        "Kestwick Shipping",
        "Transport",
        0.17,
        0.42,
        slide=("2022-10-03", "2025-03-14", 1.14),
        wall="2025-03-31",
    ),
    Firm(
        FOREIGN_BORROWER,
        "Serrano Alto Aviação",
        "Transport",
        0.22,
        0.52,
        assets=3e10,
        currency="BRL",
        foreign={"USD": (0.0, 0.7)},
        fx_correlation=0.35,
    ),
    Firm(
        EXPORTER,
        "Orlaven Maschinenbau",
        "Industrials",
        0.2,
        0.4,
        currency="EUR",
        foreign={"USD": (0.4, 0.1), "GBP": (0.15, 0.0)},
        fx_correlation=-0.2,
    ),
    Firm(BANK, "Merrowgate Bank", "Banks", 0.07, 0.66, assets=1.2e11, short_share=0.05),
    Firm(NO_DEBT, "Quillby Software", "Technology", 0.32, 0.0),
    Firm(STILL_SLIDING, "Corvessa Energy", "Energy", 0.25, 0.34, slide=("2024-03-01", "2025-12-31", 0.72)),
    Firm("DUNM", "Dunmarrow Drilling", "Energy", 0.3, 0.42, slide=("2018-10-01", "2020-05-15", 1.25)),
    Firm("TESS", "Tessaly Leisure", "Retail", 0.24, 0.45, slide=("2019-09-02", "2020-11-30", 1.2)),
    Firm("BRAC", "Brackwater Paper", "Materials", 0.22, 0.46, slide=("2016-10-03", "2018-08-31", 1.18)),
)

_SECTORS = {
    "Energy": (0.27, ("Petroleum", "Gas", "Resources")),
    "Industrials": (0.2, ("Engineering", "Tools", "Aerospace")),
    "Retail": (0.22, ("Markets", "Outfitters", "Brands")),
    "Technology": (0.28, ("Systems", "Devices", "Networks")),
    "Health care": (0.21, ("Medical", "Pharma", "Clinics")),
    "Utilities": (0.12, ("Power", "Water", "Grid")),
    "Materials": (0.24, ("Metals", "Chemicals", "Cement")),
}
_HEADS = ("Ash", "Bel", "Cal", "Elm", "Fen", "Gar", "Lor")
_TAILS = ("brenna", "corvin", "dovar", "kessel", "mirra", "quist", "thorne")


def cast(rng: np.random.Generator) -> list[Firm]:
    """The firms with a story, and 49 ordinary ones."""
    firms = list(STORIES)
    sectors = list(_SECTORS.items())
    for row, head in enumerate(_HEADS):
        for column, tail in enumerate(_TAILS):
            sector, (typical_vol, trades) = sectors[(row + column) % len(sectors)]
            vol = typical_vol * rng.uniform(0.8, 1.2)
            distance = rng.uniform(3.6, 9.5)
            firms.append(
                Firm(
                    (head + tail[0]).upper(),
                    f"{head}{tail} {rng.choice(trades)}",
                    sector,
                    round(vol, 3),
                    float(np.exp(-distance * vol)),
                    assets=float(np.exp(rng.normal(21.3 + 0.3 * distance, 0.6))),
                    short_share=rng.uniform(0.05, 0.18),
                )
            )
    return firms
