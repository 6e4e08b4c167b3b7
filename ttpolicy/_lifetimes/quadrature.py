"""Many integrals at once, each refined on its own.

SciPy's `quad_vec` and `cubature` share one mesh among all the integrals, so that one hard model
would slow the rest and move their last digits. Its `tanhsinh` assumes a smooth integrand, and
users' hazards have corners.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Legendre

from .._base.errors import ConvergenceError
from .._base.values import Array, Indices

# The Gauss-Lobatto rule on [0, 1]. Its nodes include both ends, so no step in a monotone
# integrand can hide between the last node and the edge of a panel.
_POINTS = 13
_LEGENDRE = Legendre.basis(_POINTS - 1, domain=[0, 1])
NODES = np.concatenate([[0], np.sort(_LEGENDRE.deriv().roots().real), [1]])
WEIGHTS = 1 / _LEGENDRE(NODES) ** 2
WEIGHTS /= WEIGHTS.sum()


def integrate(f: Callable[[Indices, Array], Array], upper: Array, tolerance: Array) -> Array:
    """The integral of s -> f(i, s) from 0 to upper[i], for each i.

    `f` gets a column of indices and a row of points for each. A panel is halved until that
    changes its integral by no more than tolerance[i].
    """

    def rule(owner: Indices, left: Array, width: Array) -> Array:
        points = left[:, None] + width[:, None] * NODES
        return width * (f(owner[:, None], points) * WEIGHTS).sum(axis=1)

    total = np.zeros_like(upper)
    owner: Indices = np.arange(upper.size)
    left, width = np.zeros_like(upper), upper
    whole = rule(owner, left, width)
    while owner.size:
        if np.bincount(owner).max() > 4096 or not np.isfinite(whole).all():
            raise ConvergenceError(
                "an integral over the lifetime did not converge, so its hazard is too noisy or "
                "not finite somewhere. Write it in a form that does not cancel or overflow."
            )
        owner, width = owner.repeat(2), width.repeat(2) / 2
        left = left.repeat(2)
        left[1::2] += width[1::2]
        halves = rule(owner, left, width)
        done = (abs(halves[::2] + halves[1::2] - whole) <= tolerance[owner[::2]]).repeat(2)
        total += np.bincount(owner[done], halves[done], minlength=upper.size)
        owner, left, width, whole = owner[~done], left[~done], width[~done], halves[~done]
    return total
