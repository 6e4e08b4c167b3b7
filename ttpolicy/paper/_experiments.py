"""The names under which a chapter downloaded from the first release knows `rerun` and `miss`."""

from __future__ import annotations

from collections.abc import Collection
from itertools import combinations

from . import _reruns
from ._newton import Trace


def variants() -> list[tuple[str, ...]]:
    names = ("w", "J21", "J22", "recurrence")
    return [chosen for size in range(len(names) + 1) for chosen in combinations(names, size)]


def rerun(printed: Collection[str], rho: float | None = None) -> dict[tuple[str, str], Trace]:
    return _reruns.rerun(printed, rho, most_steps=200 if rho is None else round(12 / rho))


def final_miss(case: tuple[str, str], trace: Trace) -> float:
    return _reruns.miss(case, [trace.result])


def nearest_miss(case: tuple[str, str], trace: Trace) -> float:
    return _reruns.miss(case, trace.iterates)
