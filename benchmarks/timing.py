"""What the benchmarks share: a row of the report, and ways to time and to check."""

from __future__ import annotations

import timeit
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    work: str
    ours: str
    against: str
    result: str
    target: str = ""
    met: bool = True


def seconds(work: Callable[[], object], repeat: int = 5, number: int = 1) -> float:
    return min(timeit.repeat(work, repeat=repeat, number=number)) / number


def duration(time: float) -> str:
    unit, size = next(
        pair for pair in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)) if time >= pair[1]
    )
    return f"{time / size:.3g} {unit}"


def race(work: str, ours: float, peer: str, theirs: float, target: float = 0) -> Row:
    ratio = max(theirs / ours, ours / theirs)
    result = f"{ratio:.{0 if ratio > 10 else 1}f}× {'faster' if ours < theirs else 'slower'}"
    goal = f"{target:g}×" if target else ""
    return Row(
        work, duration(ours), f"{peer}: {duration(theirs)}", result, goal, theirs >= target * ours
    )


def require(holds: object, what: str) -> None:
    if not holds:
        raise SystemExit(f"Wrong answer: {what}")
