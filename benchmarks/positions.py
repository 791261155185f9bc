"""A book of 10,000 positions: opening it once its firms are scored, scenarios, provisions and the 99.9% shortfall."""

import os
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from book import write_book
from timing import best_seconds

from brinkwatch.analysis.book import expected_loss, tail_loss
from brinkwatch.analysis.book._under_scenario import UnderScenario
from brinkwatch.analysis.book.provisions import provisions_of
from brinkwatch.analysis.book.scores import assessed_on
from brinkwatch.analysis.book.watchlist import prepare
from brinkwatch.analysis.scenarios import built_in
from brinkwatch.components.figures import book as figures
from brinkwatch.components.text import _scenarios as scenario_text
from brinkwatch.components.text import book as text
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.models.book import basel, simulation
from brinkwatch.parallel.workers import no_progress

POSITIONS, FIRMS = 10_000, 2_000


def under_scenarios(snapshot: Snapshot, book: expected_loss.Book, opened: float) -> None:
    """All that the page shows of three scenarios, with nothing cached: the firms' betas are measured too."""

    def work() -> None:
        for name in ("fed-2026-baseline", "fed-2026-severe", "2008"):
            result = UnderScenario(book, built_in()[name])
            scenario_text.key_numbers(result), scenario_text.names_table(result), result.by_channel, result.by_grade

    seconds = best_seconds(work, repeats=1)
    print(f"  three scenarios in {seconds:.2f} s, {seconds / opened:.1f} times the opening")
    seconds = best_seconds(lambda: provisions_of(snapshot, book), repeats=1)
    print(f"  provisions on three weighted scenarios in {seconds:.2f} s, {seconds / opened:.1f} times the opening")
    tracemalloc.start()
    work()
    print(f"  with the betas kept, the scenarios take {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()


def opening() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BRINKWATCH_CACHE"] = f"{folder}/cache"
        write_book(Path(folder, "book"), FIRMS)
        rng, workspace = np.random.default_rng(2), Workspace(Path(folder, "book"))
        loans = {
            "firm": rng.choice(workspace.snapshot().firm_ids(), POSITIONS),
            "facility": np.arange(POSITIONS).astype(str),
            "exposure": rng.lognormal(15, 1, POSITIONS),
            "maturity": pd.Timestamp("2026-01-01") + pd.to_timedelta(rng.integers(0, 3650, POSITIONS), "D"),
        }
        with workspace.transaction("Loans") as change:
            change.replace("positions", pd.DataFrame(loans))
        snapshot, start = workspace.snapshot(), time.perf_counter()
        prepare(snapshot, None, no_progress)
        assessed_on(snapshot)
        scoring, start = time.perf_counter() - start, time.perf_counter()
        book = expected_loss.book_on(snapshot)
        since = expected_loss.month_before(book.as_of)
        text.totals(book), text.key_numbers(book), text.gaps(book), text.assumptions(book)
        figures.exposure_map(book), figures.contributors(book), figures.movers(book, book.change_since(since), since)
        opened = time.perf_counter() - start
        print(
            f"{POSITIONS:,} positions, {FIRMS:,} firms: open in {opened:.2f} s, {opened / scoring:.2f} of scoring them"
        )
        under_scenarios(snapshot, book, opened)
        tracemalloc.start()
        start = time.perf_counter()
        risk = tail_loss.loss_distribution(book).risk
        errors = (risk["expected_shortfall_error"] / risk["expected_shortfall"]).dropna()
        print(f"  losses in {time.perf_counter() - start:.1f} s and {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
        print("  standard errors of the shortfall:", errors.map("{:.2%}".format).to_dict())
        tracemalloc.stop()


def separate_names() -> None:
    """The hardest case, against the same code with ten times the scenarios and another seed."""
    rng = np.random.default_rng(3)
    probability = np.exp(rng.normal(-5.8, 1.2, POSITIONS)).clip(max=0.5)
    book = {"amounts": rng.lognormal(15, 1, POSITIONS), "pd": probability, "rho": basel.correlation(probability)}
    for name, freedom in (("normal", None), ("heavy-tailed", tail_loss.FREEDOM)):
        start = time.perf_counter()
        run = simulation.simulate(**book, freedom=freedom)
        found, seconds = run.tail(0.999), time.perf_counter() - start
        longer = simulation.simulate(**book, freedom=freedom, scenarios=10 * len(run.losses), seed=1).tail(0.999)
        error, miss = found.expected_shortfall_error, found.expected_shortfall - longer.expected_shortfall
        print(
            f"{POSITIONS:,} separate firms, {name}: {seconds:.1f} s; standard error "
            f"{error / found.expected_shortfall:.2%}; {miss / longer.expected_shortfall:+.2%} from the longer run"
        )


def main() -> None:
    opening()
    separate_names()


if __name__ == "__main__":
    main()
