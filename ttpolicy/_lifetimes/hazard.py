"""A lifetime given by its hazard, whose stretches are integrated numerically."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.values import Array, Indices, Numeric
from .ageing import Ageing, Stretch, renewals
from .quadrature import NODES, WEIGHTS, integrate
from .survey import Curve, survey


@dataclass(frozen=True)
class Hazard:
    """A lifetime given by your own hazard and cumulative hazard.

    Both are sampled when the lifetime is made. It is refused if the hazard falls anywhere, or
    if the second function is not the integral of the first.

    Parameters
    ----------
    hazard : callable
        The failure rate λ as a function of age. Functions that take NumPy arrays are fastest;
        any other is called one age at a time.
    cumulative_hazard : callable
        The integral of the hazard from age 0.

    Examples
    --------
    >>> from ttpolicy import Hazard, Model, Repair, solve
    >>> linear = Hazard(lambda x: 1 + 2 * x, lambda x: x + x**2)
    >>> round(solve(Model(linear, [Repair(cost=1, p=0)], replacement_cost=4)).T, 9)
    2.0
    """

    hazard: Callable[[Any], Any]
    cumulative_hazard: Callable[[Any], Any]
    _numerical: NumericalAgeing = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        with np.errstate(all="ignore"):
            rate = _vectorised("hazard", self.hazard)
            total = _vectorised("cumulative_hazard", self.cumulative_hazard)
            object.__setattr__(self, "_numerical", NumericalAgeing(rate, total))

    def __reduce__(self) -> tuple[type[Hazard], tuple[object, object]]:
        return Hazard, (self.hazard, self.cumulative_hazard)

    def _parameters(self) -> dict[str, Numeric]:
        return {}

    def _ageing(self, *parameters: Array) -> Ageing:
        return self._numerical


def _vectorised(name: str, function: Callable[[Any], Any]) -> Curve:
    """`function` on an array of any shape, with NaN where its arithmetic fails."""

    def together(ages: Array) -> Array:
        values = np.asarray(function(ages.flatten()), dtype=float)
        return np.broadcast_to(values, ages.size).reshape(ages.shape).copy()

    def one(age: float) -> float:
        try:
            return float(function(float(age)))
        except (ArithmeticError, ValueError):
            return math.nan
        except TypeError as error:
            raise InputError(
                f"{name} is {function!r}, but it must be a function from an age to a number "
                f"({error}). Pass one such as lambda x: 2 * x."
            ) from error

    try:
        together(np.array([0.5, 1.0]))
    except (TypeError, ValueError):
        return np.vectorize(one, otypes=[float])
    return together


class NumericalAgeing:
    noise = 1e-12

    def __init__(self, rate: Curve, total: Curve) -> None:
        self._rate, self._total = rate, total
        self.survey = found = survey(rate, total)
        self.scale = found.median
        self.shape = max(1.1, float(self.hazard(np.zeros(1))[0]) / math.log(2))
        self._logs = np.log(found.ages) - math.log(self.scale)
        self.horizon = math.inf if found.complete else float(self._logs[-1])

    def rate(self, ages: Array) -> Array:
        """The hazard in the user's units, held constant outside the ages surveyed."""
        return np.maximum(self._rate(np.clip(ages, *self.survey.ages[[0, -1]])), 0)

    def total(self, ages: Array) -> Array:
        """The cumulative hazard that goes with `rate`."""
        first, last = self.survey.ages[[0, -1]]
        beyond = np.maximum(ages - last, 0) * self.survey.hazard[-1]
        return np.where(ages < first, 0, self._total(np.clip(ages, first, last)) + beyond)

    def take(self, which: Indices) -> NumericalAgeing:
        return self

    def hazard(self, v: Array) -> Array:
        return self.scale * self.rate(self.scale * np.exp(v))

    def hazard_limits(self) -> tuple[float, float]:
        return self.scale * self.survey.hazard[0], self.scale * self.survey.final_hazard

    def steepness(self, v: Array) -> Array:
        step = 3e-3 / self.shape
        near, far = (np.log(self.hazard(v + k * step) / self.hazard(v - k * step)) for k in (1, 2))
        return (8 * near - far) / (12 * step)

    def reach(self, level: Array) -> Array:
        from scipy.optimize.elementwise import find_root  # slow to import, and seldom needed

        cell = np.searchsorted(self.scale * self.survey.hazard, level)
        v = np.where(cell == 0, -np.inf, self._logs[-1])
        never = ~(level < self.hazard_limits()[1] * (1 - 10 * self.noise))
        inside = np.flatnonzero((cell > 0) & (cell < self._logs.size) & ~never)
        if inside.size:
            low, high = self._logs[cell[inside] - 1], self._logs[cell[inside]]
            root = find_root(
                lambda v, level: self.hazard(v) - level,
                (low, high),
                args=(level[inside],),
                tolerances={"xatol": 1e-15},
            )
            # Rounding can spoil a bracket only when the root is at one of its ends.
            at_end = np.where(root.f_bracket[0] >= 0, low, high)
            v[inside] = np.where(root.success, root.x, at_end)
        if self.survey.ages[-1] >= 1e300:
            never |= cell == self._logs.size
        return np.where(never, np.inf, v)

    def cumulative(self, v: Array) -> Array:
        return self.total(self.scale * np.exp(v))

    def age_at(self, cumulative: Array) -> Array:
        known = self.survey.cumulative > 0
        logs = np.log(self.survey.cumulative[known])
        v = np.interp(np.log(cumulative), logs, self._logs[known])
        return np.where(np.isfinite(cumulative), v, np.nan)

    def stretch(self, p: Array, start: Array | None, end: Array) -> Stretch:
        first = np.zeros_like(end) if start is None else self.scale * np.exp(start)
        last = self.scale * np.exp(end)
        empty = ~(first < last)
        first, width = np.where(empty, 0, first), np.where(empty, 0, last - first)
        before = self.total(first)
        failures, outlived = renewals(p, self._rise(first, before, width))

        # The hazard never falls, so what lies past 45 more renewals is below rounding.
        cell = np.searchsorted(self.survey.cumulative, before + 45 / p, side="right")
        ahead = self.survey.ages.take(cell, mode="clip") - first
        ahead = np.where(ahead > 0, ahead, np.inf)
        steady = 45 / (p * self.rate(first))
        upper = np.minimum(np.minimum(width, ahead), steady)
        upper = np.where(p > 0, upper, 0)

        def survival(i: Indices, s: Array) -> Array:
            return np.exp(-np.fmax(p[i] * self._rise(first[i], before[i], s), 0))

        length = integrate(survival, upper, 1e-13 * upper)
        # Past the survey the hazard is constant, and the rest of the integral is elementary.
        rate = self.rate(first + upper)
        rest = renewals(p * rate, width - upper)[0]
        length += survival(np.arange(p.size), upper) * rest
        return Stretch(length / self.scale, failures, outlived)

    def _rise(self, first: Array, before: Array, width: Array) -> Array:
        """The rise in cumulative hazard from age `first`, where it is `before`, over `width`."""
        rise = self.total(first + width) - before
        # A small difference of large totals is mostly rounding. The hazard hardly moves over
        # such a step, so integrate it instead.
        lost = (before > 100) & (rise < 0.1 * before)
        if lost.any():
            left, step = np.broadcast_to(first, width.shape)[lost], width[lost]
            rates = self.rate(left[:, None] + step[:, None] * NODES)
            rise[lost] = step * (rates * WEIGHTS).sum(axis=1)
        return np.maximum(rise, 0)
