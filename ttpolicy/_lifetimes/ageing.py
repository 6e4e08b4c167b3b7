"""What the solver asks of a lifetime.

Ages here are logarithms, v = log(x / scale), and hazards are per unit of `scale`. That keeps
the work free of the user's units and reaches ages that overflow a float. Age 0 is v = -inf, and
"never" is v = +inf. Every method takes and gives flat arrays with one entry for each model, and
expects floating-point warnings to be off: infinities are ordinary values here.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from .._base.values import Array, Indices, Numeric


class Stretch(NamedTuple):
    """What to expect between two ages under one repair, given that the first age is reached."""

    length: Array  #: time until a renewal or the second age, whichever is first
    failures: Array  #: number of failures in that time
    outlived: Array  #: chance of reaching the second age


class Ageing(Protocol):
    scale: Numeric
    #: The Weibull shape, or that of a similar Weibull. It sets first guesses and step sizes.
    shape: Numeric
    #: The relative rounding error to expect in a stretch.
    noise: float
    #: The hazard cannot be evaluated beyond this age.
    horizon: float

    def take(self, which: Indices) -> Ageing:
        """The lifetimes of some of the models."""

    def hazard(self, v: Array) -> Array: ...

    def cumulative(self, v: Array) -> Array:
        """The cumulative hazard."""

    def hazard_limits(self) -> tuple[Numeric, Numeric]:
        """The hazard at age 0, and its limit at infinity."""

    def steepness(self, v: Array) -> Numeric:
        """The derivative of log(hazard) with respect to v."""

    def reach(self, level: Array) -> Array:
        """The age at which the hazard rises through `level`; +inf if it never does."""

    def age_at(self, cumulative: Array) -> Array:
        """The age at which the cumulative hazard has this value."""

    def stretch(self, p: Array, start: Array | None, end: Array) -> Stretch:
        """The stretch from `start` (None: age 0) to `end`, if a failure renews with chance p."""


HUGE = 1e30  # stands in for an infinite exponent: exp(-HUGE) is 0, but HUGE * 0 is not NaN


def renewals(p: Array, cumulative: Array) -> tuple[Array, Array]:
    """The expected failures, and the chance of no renewal, over a rise in cumulative hazard."""
    exponent = -np.fmin(p * cumulative, HUGE)
    failures = -np.expm1(exponent) / p
    np.copyto(failures, cumulative, where=exponent > -1e-100)  # its limit, as for p = 0
    return failures, np.exp(exponent)
