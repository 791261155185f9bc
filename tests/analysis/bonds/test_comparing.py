"""Issuers against each other: the envelope, the Compared tab, and quotes with gaps."""

import base64
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.bonds.case import usual_issuer
from brinkwatch.analysis.bonds.market import market_on
from brinkwatch.analysis.bonds.measures import measure
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from support.bonds import DAY, bond_rows
from support.shared import shared_path

SAFE, RISKY, WILD = (0.04, -0.01, 0.004, 0.5), (0.06, -0.01, 0.004, 0.5), (0.02, 0.0, 0.0, 0.5)


def quoted(*issuers):
    return MemorySnapshot({"bonds": pd.concat(issuers, ignore_index=True)})


def five_years(market):
    curves = {firm: measure(market, firm).default for firm in market.issuers}
    return pd.Series({firm: float(curve.probability(5)) for firm, curve in curves.items() if curve})


def test_leaving_out_any_issuer_moves_no_other_by_half_a_point(run, tmp_path):
    run("import", shared_path("data/bonds/euro_corporates_2005.csv"), "--workspace", tmp_path)
    market = market_on(Workspace(tmp_path).snapshot(), pd.Timestamp("2005-11-15"), "EUR")
    everyone = five_years(market)
    fitted = {firm: market.issuers[firm] for firm in everyone.index}
    for firm in fitted:
        others = five_years(replace(market, issuers={name: one for name, one in fitted.items() if name != firm}))
        assert (others - everyone).abs().max() < 0.005, firm
    safest = min(issuer.fit.curve.zero(5) for issuer in fitted.values())
    assert len(fitted) > 30 and 0 <= safest - market.envelope.curve.zero(5) < 5e-4


def test_a_thin_fit_never_sets_the_envelope():
    thin = bond_rows("THIN", WILD, years=(2, 4, 6, 8))
    market = market_on(quoted(bond_rows("SAFE", SAFE), thin), DAY, "EUR")
    assert market.envelope.curve == market.issuers["SAFE"].fit.curve
    assert "five maturities" in measure(market_on(quoted(thin), DAY, "EUR"), "THIN").status


@pytest.mark.parametrize("more", ["", "&with=EARLY"])
def test_issuers_last_quoted_on_different_days_are_compared(show, more):
    before = DAY - pd.Timedelta(days=3)
    safe = [bond_rows("SAFE", SAFE, date=day) for day in (before, DAY)]
    snapshot = quoted(*safe, bond_rows("LATE", (0.05, *SAFE[1:])), bond_rows("EARLY", RISKY, date=before))
    shown = show(f"/bonds?firm=LATE&tab=compared{more}", snapshot)
    text = shown.text("bond-compared-text")
    assert "highest for EARLY, at 14.1%, and lowest for LATE, at 7.24%" in text and "different days" in text
    assert "EARLY 13 Mar 2020 8" in text and "EARLY, 13 Mar 2020" in shown.chart("bond-compared-defaults")


def test_the_page_opens_on_an_issuer_with_a_curve_to_measure(show):
    later = DAY + pd.Timedelta(days=200)
    pair = [bond_rows("SAFE", SAFE), bond_rows("RISKY", RISKY)]
    assert usual_issuer(quoted(*pair, bond_rows("ALONE", SAFE, date=later))) == "RISKY"
    dwindled = quoted(*pair, bond_rows("MID", (0.05, *SAFE[1:])), bond_rows("RISKY", RISKY, (3, 5), date=later))
    assert usual_issuer(dwindled) == "MID"
    for firm in ("RISKY", "ABSENT"):
        assert "Show MID instead" in show(f"/bonds?firm={firm}", dwindled).text("bond-head")


def test_no_line_crosses_months_without_quotes(show):
    days = [DAY + pd.Timedelta(days=count) for count in (0, 7, 14, 84, 91)]
    snapshot = quoted(
        *(bond_rows(firm, curve, date=day) for day in days for firm, curve in (("S", SAFE), ("R", RISKY)))
    )
    drawn = show("/bonds?firm=R&tab=history", snapshot).figure("bond-history")["data"][0]["y"]
    assert list(np.isnan(np.frombuffer(base64.b64decode(drawn["bdata"])))) == [0, 0, 0, 1, 1, 0, 0]
