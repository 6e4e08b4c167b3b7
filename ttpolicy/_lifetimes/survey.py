"""Look over a hazard once: does it rise, how far can it be evaluated, and where does it end?

The answers come from samples, some ten thousand of them, so they are evidence and not proof.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._base.errors import InputError
from .._base.values import Array
from .quadrature import integrate

Curve: TypeAlias = Callable[[Array], Array]

_OLDEST = 1e300
_NOISE = 1e-7  # a relative dip or mismatch below this is taken for rounding


@dataclass(frozen=True)
class Survey:
    ages: Array  #: rising, up to the last age at which both curves can be trusted
    hazard: Array
    cumulative: Array
    median: float
    final_hazard: float  #: the level at which the hazard settles; inf if it is still rising
    #: False if the curves give out while the hazard still rises: beyond that, nothing is known.
    complete: bool


def survey(hazard: Curve, cumulative: Curve) -> Survey:
    ages = _sample_ages(hazard, cumulative)
    rates, totals = hazard(ages), cumulative(ages)
    if not totals[-1] > np.log(2) > totals[0]:
        raise InputError(
            f"the cumulative hazard goes from {totals[0]:.4g} at age 0 to {totals[-1]:.4g} at age "
            f"{ages[-1]:.4g}, but (A3) needs it to start at 0 and rise without limit. "
            "Check that it is the integral of the hazard."
        )
    median = float(np.interp(np.log(2), np.maximum.accumulate(totals), ages))
    count = _count_rising(ages, rates, totals, median)
    ages, rates, totals = ages[:count], rates[:count], totals[:count]
    _check_integral(hazard, ages, totals)

    earlier = rates[np.searchsorted(ages, ages[-1] / 2) - 1]
    settled = rates[-1] <= earlier * (1 + 1e-11)
    ends = _at_the_end(ages[-1], rates[-1], totals[-1])
    return Survey(
        ages,
        np.maximum.accumulate(np.maximum(rates, 0)),
        np.maximum.accumulate(np.maximum(totals, 0)),
        median,
        final_hazard=earlier if settled else np.inf,
        complete=bool(settled or ends or ages[-1] >= _OLDEST),
    )


def _at_the_end(age: float, rate: float, total: float) -> bool:
    """Whether the life left fits in the last few digits of the age, as when a support ends."""
    return 8 < total < 1e3 and rate * age > 1e11


def _sample_ages(hazard: Curve, cumulative: Curve) -> Array:
    """Every magnitude at which the curves are finite, and closely where failures happen."""

    def usable(ages: Array) -> Array:
        return ages[np.isfinite(hazard(ages)) & np.isfinite(cumulative(ages))]

    ladder = np.geomspace(1 / _OLDEST, _OLDEST, 6001)
    ages = usable(ladder)
    if ages.size < 2:
        raise InputError(
            "the hazard or the cumulative hazard is not finite at any age, but both must be. "
            "Check the lifetime's parameters."
        )
    low, high = ages[-1], ladder[min(np.searchsorted(ladder, ages[-1]) + 1, ladder.size - 1)]
    for _ in range(10):  # close in on the last usable age, 64 times nearer each round
        between = np.linspace(low, high, 65)
        low = usable(between).max(initial=low)
        high = min(high, low + between[1] - between[0])
    ages = np.union1d(ages, usable(low * (1 - np.append(np.geomspace(1e-15, 0.5, 100), 0))))
    for _ in range(3):
        totals = np.maximum.accumulate(cumulative(ages))
        edges = np.searchsorted(totals, np.geomspace(1e-9, 600, 600)).clip(1, ages.size - 1)
        ages = np.union1d(ages, np.linspace(ages[edges - 1], ages[edges], 18)[1:-1])
    gaps = ~(np.isfinite(hazard(ages)) & np.isfinite(cumulative(ages)))
    if gaps.any():
        raise InputError(
            f"the hazard or the cumulative hazard is not finite at age {ages[gaps][0]:.4g}, but "
            "both must be finite at all ages that a unit reaches. Check the formulas there."
        )
    return ages


def _count_rising(ages: Array, rates: Array, totals: Array, median: float) -> int:
    """How many of the samples to trust. Raises if the hazard truly falls."""
    slack = 1e-12 / median
    peak = np.maximum.accumulate(np.maximum(rates, 0))
    falls = rates < peak * (1 - _NOISE) - slack
    if not falls.any():
        return ages.size
    first = int(np.argmax(falls))
    if rates[first] < 0 and peak[first] == 0:
        raise InputError(
            f"the hazard is {rates[first]:.4g} at age {ages[first]:.4g}, but (A3) needs a failure "
            "rate that is never negative and never falls. Check its formula."
        )
    # A formula breaks down where survival underflows, or where its own terms overflow.
    if 650 < totals[first] < 760 or totals[first] > 1e15:
        return int(np.searchsorted(ages, ages[first] * 0.9))
    if _at_the_end(ages[first], peak[first], totals[first]):
        return first
    top = int(np.argmax(rates[:first]))
    start = ages[top] if ages[top] > 1e-6 * median else 0
    within = np.searchsorted(ages, 10 * max(start, median))
    later = first + int(np.argmin(rates[first : max(within, first + 1)]))
    raise InputError(
        f"the hazard falls after age {start:.4g}, to {rates[later]:.4g} at age {ages[later]:.4g}, "
        "but (A3) needs a hazard that never falls. Use a lifetime that only wears out, such as "
        "a Weibull or gamma with shape above 1."
    )


def _check_integral(hazard: Curve, ages: Array, totals: Array) -> None:
    marks = np.searchsorted(np.maximum.accumulate(totals), [0.01, 0.1, 0.5, 1, 2, 4, 8])
    marks = marks[marks < ages.size]
    found = integrate(
        lambda _, s: hazard(np.maximum(s, ages[0])), ages[marks], 1e-11 * totals[marks]
    )
    for age, stated, integral in zip(ages[marks], totals[marks], found, strict=True):
        if abs(stated - integral) > 10 * _NOISE * abs(stated):
            raise InputError(
                f"the cumulative hazard is {stated:.8g} at age {age:.4g}, but it must be the "
                f"integral of the hazard from 0, which is {integral:.8g}. Correct one of the two."
            )
