"""Which repair is best at which handicap: the lower envelope of the lines c - p h.

The handicap h is the extra cost of owning a unit of some age rather than a new one. A failure
mended with (c, p) costs c and wipes out the handicap with chance p, so its net cost is c - p h.
The handicap climbs from 0 until it reaches the replacement cost or the least net cost falls to
0. That range splits into one interval for each repair, empty for those not worth using.

Net costs and the widths of the intervals are small differences of large numbers in just the
models whose ages are most sensitive to them, so they are worked out in doubled precision.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.values import Array

# A net cost within the rounding of the inputs is taken as 0. Otherwise c = 300, p = 2/3 and
# cp = 450 would call for replacement at age 1e16, only because the float 2/3 is a little small.
_ROUNDING = 8 * float(np.finfo(float).eps)


class Envelope(NamedTuple):
    """A row for each repair. `level`, `net` and `interest` hold at the end of its interval."""

    cost: Array
    p: Array
    level: Array  #: the handicap
    net: Array  #: the least net cost of a failure; 0 if the interval never ends
    interest: Array  #: the discount rate times the handicap
    rise: Array  #: the width of the interval
    skipped: NDArray[np.bool_]  #: the interval ends before it starts, at age 0


def envelope(cost: Array, p: Array, cp: Array, discount: Array) -> Envelope:
    count = len(cost)
    cheapest = cost.min(axis=0)
    at_cp = _less_product(cost, p, cp)
    replaces = (at_cp > _ROUNDING * cost).all(axis=0)

    # ends[i] holds the level, its rounding error and the net cost. Repairs 0..i give way at the
    # highest level up to which one of them beats every later repair.
    ends = np.empty((count, 3, cp.size))
    ends[-1] = cp, np.zeros_like(cp), np.where(replaces, at_cp.min(axis=0), 0)
    beaten: dict[int, Array] = {}
    for later in range(count - 1, 0, -1):
        for k in range(later):
            meeting = _meeting(cost[k], p[k], cost[later], p[later])
            kept = beaten.get(k)
            beaten[k] = meeting if kept is None else np.where(_lower(meeting, kept), meeting, kept)
            end = ends[later - 1]
            end[:] = beaten[k] if k == 0 else np.where(_lower(end, beaten[k]), beaten[k], end)

    level, error, net = ends.transpose(1, 0, 2)
    skipped = (level < 0) | ((level == 0) & (cheapest > 0))
    too_late = ~(((level - cp) + error < 0) & (net > 0))
    origin = np.stack([np.zeros_like(cp), np.zeros_like(cp), cheapest])
    ends = np.where(skipped[:, None], origin, np.where(too_late[:, None], ends[-1], ends))
    level, error, net = ends.transpose(1, 0, 2)
    before = np.concatenate([origin[None], ends[:-1]])
    width = (level - before[:, 0]) + (error - before[:, 1])
    rise = np.fmax(np.where(net > 0, width, before[:, 2] / p), 0)
    interest = np.zeros_like(rise)
    if discount.any():
        np.multiply(discount, top := rise.cumsum(axis=0), out=interest, where=top < np.inf)
    return Envelope(cost, p, level, net, interest, rise, skipped)


def _lower(one: Array, other: Array) -> NDArray[np.bool_]:
    return (one[0] - other[0]) + (one[1] - other[1]) < 0


def _meeting(c1: Array, p1: Array, c2: Array, p2: Array) -> Array:
    """The level at which two lines cross, its rounding error, and their height there."""
    extra, better = c2 - c1, p2 - p1
    level = np.where(better > 0, extra / better, np.where(extra < 0, -np.inf, np.inf))
    lost_cost, lost_chance = (c2 - extra) - c1, (p2 - better) - p1  # exact, as c1 < c2, p1 < p2
    error = (_less_product(extra, better, level) + lost_cost - level * lost_chance) / better
    error[~np.isfinite(error)] = 0
    net = _less_product(c1, p1, level) - p1 * error
    return np.stack([level, error, np.where(net > _ROUNDING * c2, net, 0)])


def _less_product(c: Array, p: Array, h: Array) -> Array:
    """c - p h without the rounding error of the product (Dekker's splitting)."""
    (p_high, p_low), (h_high, h_low) = _halves(p), _halves(h)
    product = p * h
    lost = ((p_high * h_high - product) + p_high * h_low + p_low * h_high) + p_low * h_low
    return (c - product) - lost


def _halves(x: Array) -> tuple[Array, Array]:
    """x as its leading 26 bits and the rest. Masking, unlike multiplying, cannot overflow."""
    high = (x.view(np.int64) & -(1 << 27)).view(np.float64)
    return high, x - high
