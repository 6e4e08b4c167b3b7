"""Experiments on how the printed table may have come about. They test guesses; they prove none."""

from __future__ import annotations

from collections.abc import Collection
from itertools import combinations
from typing import Any

import numpy as np

from ._newton import Trace, newton
from ._table import PRINTED, table_model


def variants() -> list[tuple[str, ...]]:
    """Each choice among the misprints with which the iteration can still run."""
    names = ("w", "J21", "J22", "recurrence")
    return [chosen for size in range(len(names) + 1) for chosen in combinations(names, size)]


def rerun(printed: Collection[str], rho: float | None = None) -> dict[tuple[str, str], Trace]:
    """The paper's iteration on each case of its table: with step halving, or with a fixed ρ."""
    options: dict[str, Any] = (
        {} if rho is None else {"damping": lambda _: rho, "most_steps": round(12 / rho)}
    )
    return {case: newton(table_model(*case), printed, **options) for case in PRINTED}


def final_miss(case: tuple[str, str], trace: Trace) -> float:
    """The relative distance from the run's result to the printed (t, T)."""
    return float(np.hypot(*(np.divide(trace.result[:2], list(map(float, PRINTED[case]))) - 1)))


def nearest_miss(case: tuple[str, str], trace: Trace) -> float:
    """The same for the nearest point of the run's path, with its iterates joined by lines."""
    path = np.array([point[:2] for point in trace.iterates]) / list(map(float, PRINTED[case])) - 1
    starts, steps = path[:-1], np.diff(path, axis=0)
    with np.errstate(all="ignore"):
        along = np.clip(-(starts * steps).sum(axis=1) / (steps**2).sum(axis=1), 0, 1)
        return float(np.nanmin(np.hypot(*(starts + along[:, None] * steps).T)))
