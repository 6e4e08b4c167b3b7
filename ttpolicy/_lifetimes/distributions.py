"""Read a frozen `scipy.stats` distribution as a lifetime.

SciPy's survival function underflows in the far tail, and for some families it is 1 - cdf, which
fails much sooner. The log-density holds up, so the tail's hazard is worked out from that alone.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from .._base.errors import InputError
from .._base.values import Array, Numeric
from .hazard import Hazard
from .weibull import Weibull

_TAIL = 8.0  # the cumulative hazard from which 1 - cdf has lost too many digits
_FAR = 1e4  # the fall in log-density from which its differences have lost too many
_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = special.roots_laguerre(32)
_LEGENDRE_NODES, _LEGENDRE_WEIGHTS = special.roots_sh_legendre(32)

# Nine-point central differences for the first three derivatives.
_OFFSETS = np.arange(-4.0, 5.0)
_STENCILS = np.linalg.inv(np.vander(_OFFSETS, increasing=True))[1:4] * [[1], [2], [6]]


def parameters(frozen: Any) -> dict[str, Numeric]:
    """A frozen distribution's parameters by name, however they were passed."""
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1, **dict(zip(names, frozen.args, strict=False)), **frozen.kwds}
    return {name: given[name] for name in names}


def from_distribution(frozen: Any) -> Weibull | Hazard:
    if not isinstance(getattr(frozen, "dist", None), stats.rv_continuous):
        raise InputError(
            f"lifetime is {frozen!r}, but it must be a Weibull, a Hazard or a frozen continuous "
            "scipy.stats distribution. Pass one such as Weibull(2, 1000) or "
            "scipy.stats.gamma(3, scale=500)."
        )
    given, name = parameters(frozen), frozen.dist.name
    if name == "weibull_min" and not np.any(given["loc"]):
        return Weibull(given["c"], given["scale"])
    if any(np.ndim(value) for value in given.values()):
        raise InputError(
            f"the {name} distribution has array parameters, but only a Weibull may. "
            "Make one model for each lifetime; the costs and chances can still be arrays."
        )
    first, last = frozen.support()
    if np.isnan(first):
        raise InputError(
            f"the {name} distribution has the parameters {given}, but they must be valid for it. "
            f"See the documentation of scipy.stats.{name}."
        )
    if first < 0:
        raise InputError(
            f"the {name} distribution allows negative ages, from {first:.4g}, but (A3) needs a "
            "hazard that starts at age 0. Fit with floc=0, or truncate the distribution at 0."
        )
    tail_start = float(frozen.isf(np.exp(-_TAIL)))
    if last < np.inf:
        probes = np.linspace(tail_start, last, 6)[:-1]
        if not np.array_equal(frozen.sf(probes), 1 - frozen.cdf(probes)):
            tail_start = np.inf  # the family has a survival function of its own, good to the end
    curves = _Curves(frozen, float(frozen.median()), tail_start, float(last))
    return Hazard(curves.hazard, curves.cumulative_hazard)


@dataclass(frozen=True)
class _Curves:
    frozen: Any
    median: float
    tail_start: float
    end: float

    def hazard(self, ages: Array) -> Array:
        return self._both(ages)[0]

    def cumulative_hazard(self, ages: Array) -> Array:
        return self._both(ages)[1]

    def _both(self, ages: Array) -> tuple[Array, Array]:
        tail = ages > self.tail_start
        rate, total = np.empty_like(ages), np.empty_like(ages)
        with warnings.catch_warnings():
            # The survey asks about absurd ages on purpose, and judges the answers itself.
            warnings.simplefilter("ignore")
            density = self.frozen.logpdf(ages)
            # Not logsf: some families search for their median anew at every age.
            young = ages <= self.median
            total[young] = -np.log1p(-self.frozen.cdf(ages[young]))
            total[~young & ~tail] = -np.log(self.frozen.sf(ages[~young & ~tail]))
            rate[~tail] = np.exp(density[~tail] + total[~tail])
            if tail.any():
                method = self._tail_hazard if self.end == np.inf else self._final_hazard
                rate[tail] = method(ages[tail], density[tail])
                total[tail] = np.log(rate[tail]) - density[tail]
        return rate, total

    def _final_hazard(self, ages: Array, density: Array) -> Array:
        """1 / hazard is the integral of f(y) / f(x) up to the end of life."""
        left = self.end - ages
        points = self.end - left[:, None] * _LEGENDRE_NODES**2  # squared, to tame a root there
        ratios = np.exp(self.frozen.logpdf(points) - density[:, None])
        return 1 / (2 * left * (ratios * _LEGENDRE_NODES * _LEGENDRE_WEIGHTS).sum(axis=1))

    def _tail_hazard(self, ages: Array, density: Array) -> Array:
        """1 / hazard is the integral of f(x + s) / f(x) over s > 0, which is near exp(-s ψ)."""
        step = 2e-3 * (ages - self.median)
        nearby = self.frozen.logpdf(ages[:, None] + step[:, None] * _OFFSETS) - density[:, None]
        fall, bend, twist = (-(nearby * stencil).sum(axis=1) for stencil in _STENCILS)
        # Laplace's expansion of that integral, with an error of order (log f)^-3.
        bend, twist = bend / fall / fall, twist / fall / fall / fall
        mean = 1 - bend + 3 * bend**2 - twist
        slope = fall / step
        near = -density - np.log(step) < _FAR
        if near.any():
            points = ages[near, None] + _LAGUERRE_NODES / slope[near, None]
            ratios = np.exp(self.frozen.logpdf(points) - density[near, None] + _LAGUERRE_NODES)
            mean[near] = (np.nan_to_num(ratios) * _LAGUERRE_WEIGHTS).sum(axis=1)
        return slope / mean
