"""The lifetimes that can be fitted, with shape and scale as SciPy means them.

Each is written in z = log(age / scale), where two curves say all: the cumulative hazard H, and
L = log(dH/dz), the logarithm of age times hazard. SciPy's own distributions give neither their
slopes nor, for the gamma, a tail that does not underflow, and a search visits the far tail.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._base.errors import InputError
from .._base.values import Array, Numeric
from .._lifetimes.weibull import Weibull

_LARGEST = 200.0  # exponents stop here, far beyond any likely fit, so that sums stay finite


class Family(NamedTuple):
    name: str
    title: str
    scipy_name: str
    #: L and H at a shape and z; or at several shapes, if z has a column for each.
    curves: Callable[[Numeric, Array], tuple[Array, Array]]
    #: dL/dlog(shape), dL/dz and dH/dlog(shape), given also L and H.
    slopes: Callable[[float, Array, Array, Array], tuple[Numeric, Numeric, Numeric]]
    #: The shape and scale that resemble a Weibull lifetime of this shape and of scale 1.
    like: Callable[[float], tuple[float, float]]
    #: The shapes searched: from the most spread lifetimes to the most regular.
    shapes: tuple[float, float]
    #: Whether a constant hazard is a member, or a limit of members.
    holds_constant: bool
    #: Whether that limit lies where shape and scale are both infinite.
    constant_at_infinity: bool = False
    #: The log of the prior density of log(shape), for `posterior`.
    prior: Callable[[Array], Array] = np.zeros_like

    def lifetime(self, shape: Numeric, scale: Numeric) -> Any:
        if self.name == "weibull":
            return Weibull(shape, scale)
        from scipy import stats  # slow to import

        return getattr(stats, self.scipy_name)(shape, scale=scale)


def _exp(x: Array) -> Array:
    return np.exp(np.minimum(x, _LARGEST))


def _weibull(m: Numeric, z: Array) -> tuple[Array, Array]:
    y = m * z
    return y + np.log(m), _exp(y)


def _weibull_slopes(m: float, z: Array, L: Array, H: Array) -> tuple[Numeric, ...]:
    y = m * z
    return 1 + y, m, y * H


def _lognormal(s: Numeric, z: Array) -> tuple[Array, Array]:
    y = z / s
    H = -special.log_ndtr(-y)
    return H - y * y / 2 - np.log(s * math.sqrt(2 * math.pi)), H


def _lognormal_slopes(s: float, z: Array, L: Array, H: Array) -> tuple[Numeric, ...]:
    rate = np.exp(L)
    along = rate - z / s**2
    return -1 - z * along, along, -z * rate


def _loglogistic(c: Numeric, z: Array) -> tuple[Array, Array]:
    H = np.logaddexp(0, c * z)
    return np.log(c) + c * z - H, H


def _loglogistic_slopes(c: float, z: Array, L: Array, H: Array) -> tuple[Numeric, ...]:
    rate = np.exp(L)
    return 1 + z * (c - rate), c - rate, z * rate


def _gamma(a: Numeric, z: Array) -> tuple[Array, Array]:
    x = _exp(z)
    density = a * z - x - special.gammaln(a)
    survival = special.gammaincc(a, x)
    H = -np.log(np.maximum(survival, 1e-300))
    L = density + H
    if (far := survival < 1e-200).any():  # Legendre's continued fraction, quick this far out
        y, a = x[far], np.broadcast_to(a, x.shape)[far]
        rate = y + 17 - a
        for k in range(8, 0, -1):
            rate = y + (2 * k - 1 - a) - k * (k - a) / rate
        L[far] = np.log(rate)
        H[far] = L[far] - density[far]
    return L, H


def _gamma_slopes(a: float, z: Array, L: Array, H: Array) -> tuple[Numeric, ...]:
    step = 1e-4 / math.sqrt(1 + a)  # SciPy has no derivative of the incomplete gamma in a
    above, below = _gamma(a * math.exp(step), z), _gamma(a * math.exp(-step), z)
    dL, dH = ((high - low) / (2 * step) for high, low in zip(above, below, strict=True))
    return dL, a - _exp(z) + np.exp(L), dH


def _gompertz(c: Numeric, z: Array) -> tuple[Array, Array]:
    log_c = np.log(c)
    x = np.minimum(_exp(z), _LARGEST - log_c)
    return log_c + z + x, -np.exp(log_c + x) * np.expm1(-x)


def _gompertz_slopes(c: float, z: Array, L: Array, H: Array) -> tuple[Numeric, ...]:
    return np.ones_like(z), 1 + _exp(z), H


def _like_gompertz(m: float) -> tuple[float, float]:
    x = max(m - 1 / m, 0.1)  # the age at which H = 1, over the scale
    return 1 / math.expm1(x), 1 / x


FAMILIES = {
    family.name: family
    for family in (
        Family(
            "weibull", "Weibull", "weibull_min", _weibull, _weibull_slopes,
            lambda m: (m, 1), (0.01, 1e3), True,
        ),
        Family(
            "lognormal", "lognormal", "lognorm", _lognormal, _lognormal_slopes,
            lambda m: (1.2 / m, math.exp(-0.5 / m)), (100, 1e-3), False,
        ),
        Family(
            "loglogistic", "log-logistic", "fisk", _loglogistic, _loglogistic_slopes,
            lambda m: (1.5 * m, math.exp(-0.5 / m)), (0.01, 1e3), False,
        ),
        Family(
            "gamma", "gamma", "gamma", _gamma, _gamma_slopes,
            lambda m: (m**1.8, math.gamma(1 + 1 / m) / m**1.8), (0.01, 1e6), True,
        ),
        Family(
            "gompertz", "Gompertz", "gompertz", _gompertz, _gompertz_slopes,
            _like_gompertz, (1e9, 1e-200), True, constant_at_infinity=True,
            # Every large shape is the same constant hazard, so be flat in log(1 + 1 / shape).
            prior=lambda u: -np.logaddexp(0, u),
        ),
    )
}  # fmt: skip


def family_named(name: object) -> Family:
    key = re.sub(r"[\s_-]", "", str(name)).casefold()
    for family in FAMILIES.values():
        if key in (family.name, family.scipy_name.replace("_", "")):
            return family
    *most, last = FAMILIES
    raise InputError(
        f"family is {name!r}, but it must be {', '.join(most)} or {last}. "
        "Fit one, and compare it with the others."
    )
