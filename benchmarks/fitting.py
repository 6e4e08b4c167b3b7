"""How long a fit takes, with its intervals, and a decision."""

from __future__ import annotations

import csv
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np

import ttpolicy as tt
from ttpolicy.examples import ENGINES

from .logs import COSTS, REPLACEMENT_COST, SHAPE, P, simulated_log
from .timing import Row, duration, require

T = TypeVar("T")


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def _row(work: str, taken: float, target: float = 0) -> Row:
    goal = f"{target} s" if target else ""
    return Row(work, duration(taken), "", "", goal, not target or taken <= target)


def _fit_simulated(units: int, failures: int, p: dict[str, float]) -> tuple[tt.Fit, float]:
    rows = simulated_log(np.random.default_rng(0), SHAPE, p, units, failures=failures)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([("unit", "time", "event"), *rows])
        found, taken = _timed(lambda: tt.fit(path))
    pairs = [(SHAPE, found.intervals["shape"]), (1, found.intervals["scale"])]
    for truth, (low, high) in pairs + [(p[name], found.intervals["p"][name]) for name in p]:
        # Twice the interval is about four standard errors each way.
        require(abs(truth - (low + high) / 2) < high - low, f"the fit of {units} units")
    return found, taken


def engines(notes: list[str]) -> Iterator[Row]:
    found, taken = _timed(lambda: tt.fit(ENGINES))
    require(abs(found.log_likelihood + 2111.967414) < 1e-5, "the engines' maximum")
    yield _row("the engines", taken, 3)
    choice, taken = _timed(lambda: found.decide(2, 1))
    low, high = choice.intervals["T"]
    require(low < choice.policy.T < high, "the engines' policy")
    yield _row("their decision", taken, 20)


def many_units(notes: list[str]) -> Iterator[Row]:
    smaller = _fit_simulated(1_000, 10, P)[1]
    yield _row("10,000 failures on 1,000 units", smaller)
    found, taken = _fit_simulated(10_000, 10, P)
    yield _row("100,000 failures on 10,000 units", taken, 60)
    ratio = taken / smaller
    result = f"{ratio:.1f}× the time"
    yield Row("the same", duration(taken), "1,000 units", result, "about 10×", ratio < 13)
    yield _row("their decision", _timed(lambda: found.decide(COSTS, REPLACEMENT_COST))[1])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    work = "peak memory for both, whole process"
    yield Row(work, f"{megabytes:.0f} MB", "", "", "1,000 MB", megabytes < 1000)


def one_unit(notes: list[str]) -> Iterator[Row]:
    yield _row("2,000 failures on one unit", _fit_simulated(1, 2_000, P)[1], 60)
    # No old origin can be dropped from the sum if hardly any repair renews.
    taken = _fit_simulated(1, 2_000, {"patch": 0.0})[1]
    yield _row("the same, with one repair that never renews", taken, 60)
    notes.append(
        "Each time is the processor's, for one run. A fit includes reading a CSV file and finding "
        "every interval. The simulated logs have two repairs unless stated, and every p is "
        "estimated."
    )


BENCHMARKS = (engines, many_units, one_unit)
