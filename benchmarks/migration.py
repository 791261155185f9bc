"""A transition matrix from a million rating events, against Open Risk's transitionMatrix.

The peer takes about a minute a million, so it gets the first 50,000 events.
"""

import numpy as np
import pandas as pd
from peers import ask
from timing import best_seconds

from brinkwatch.analysis.migration.history import build_history
from brinkwatch.analysis.migration.source import read_contents
from brinkwatch.data.matrices import named_matrix
from brinkwatch.data.readers.tables.rating_history import RatingRecords

EVENTS, YEARS, PEER_EVENTS = 1_000_000, 10, 50_000
PEER = """
import json, sys, time, pandas, transitionMatrix
from transitionMatrix.estimators.cohort_estimator import CohortEstimator
events = pandas.DataFrame(json.load(sys.stdin))
states = transitionMatrix.StateSpace([(str(state), str(state)) for state in range(8)])
bounds = list(range(events["Time"].max() + 1))
estimator = CohortEstimator(states=states, cohort_bounds=bounds, ci={"method": "goodman", "alpha": 0.05})
start = time.perf_counter()
estimator.fit(events)
print(json.dumps({"seconds": time.perf_counter() - start, "matrix": estimator.get_average().tolist()}))
"""


def simulate(matrix):
    """Yearly ratings, which is the only form that the peer's cohort estimator takes."""
    rng = np.random.default_rng(0)
    states = [rng.integers(0, len(matrix.grades), EVENTS // YEARS)]
    for _ in range(YEARS - 1):
        limits = matrix.probabilities[states[-1]].cumsum(axis=1)[:, :-1]
        states.append((rng.random((len(limits), 1)) > limits).sum(axis=1))
    firm, year = np.indices((EVENTS // YEARS, YEARS)).reshape(2, -1)
    return pd.DataFrame({"ID": firm, "Time": year, "State": np.array(states).T.ravel()})


def as_records(events, matrix):
    """Shuffled and as text, as they come from a file."""
    dates = pd.date_range("2010-12-31", periods=YEARS, freq="YE")[events["Time"]]
    ratings = np.array(matrix.states)[events["State"]]
    table = pd.DataFrame({"firm": "F" + events["ID"].astype(str), "date": dates, "rating": ratings})
    return table.assign(agency="", sector="").sample(frac=1, random_state=0, ignore_index=True)


def estimate(records, estimator="cohort"):
    return build_history(RatingRecords("simulated", records)).estimate(estimator).probabilities


def main():
    truth = named_matrix("moodys")
    events = simulate(truth)
    records = as_records(events, truth)
    ours, error = best_seconds(lambda: estimate(records), 3), np.abs(estimate(records) - truth.probabilities).max()
    print(f"cohort, {EVENTS:,} shuffled events: {ours:.2f} s; largest error against the true matrix {error:.4f}")
    print(f"duration: {best_seconds(lambda: estimate(records, 'duration'), 3):.2f} s")
    content = records[["firm", "date", "rating"]].to_csv(index=False).encode()
    from_file = best_seconds(lambda: build_history(read_contents(content, "events.csv")).estimate(), 2)
    print(f"cohort, from the bytes of a CSV file: {from_file:.2f} s")

    sample = events.head(PEER_EVENTS)
    if not (peer := ask("transitionMatrix", PEER, sample.to_dict("list"))):
        return
    gap = np.abs(np.array(peer["matrix"]) - estimate(as_records(sample, truth)))[:-1].max()
    rate = PEER_EVENTS / peer["seconds"]
    print(f"transitionMatrix: {rate:,.0f} events a second; we are {EVENTS / ours / rate:.0f} times faster")
    print(f"largest gap between the two estimates on its {PEER_EVENTS:,} events: {gap:.1e}")


if __name__ == "__main__":
    main()
