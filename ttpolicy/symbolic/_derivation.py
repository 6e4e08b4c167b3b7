"""From the optimality equation to w, ξ and their Jacobian. Nothing here is copied from the paper.

On a range of ages where the repair (c, p) is used, (1.6) comes to

    h' = g - λ (c - p h),    (H)

which has the integrating factor F̄^p. Solved forward from h(0) = 0 with repair 1, and backward
from h(T) = cp with repair 2, it gives two branches. w and ξ are multiples of the amounts by which
they miss, at age t, the level where the two repairs tie.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import sympy as sp

from ._calculus import integrate
from ._terms import (
    MEANINGS,
    S1,
    S2,
    Expr,
    T,
    c1,
    c2,
    cp,
    g,
    hazard,
    p1,
    p2,
    spelled_out,
    survival,
    t,
    x,
    y,
)


def slope(h: Expr, c: Expr, p: Expr, age: Expr = x) -> Expr:
    """The right side of (H)."""
    return g - hazard(age) * (c - p * h)


def value(h: Expr, c: Expr, p: Expr) -> Expr:
    """v at a failure that is mended with (c, p), where the handicap is h."""
    return c + (1 - p) * h


def _gain(c: Expr, p: Expr, start: Expr, end: Expr) -> Expr:
    """What F̄^p h gains from one age to another."""
    return integrate(survival(y, p) * slope(0, c, p, y), (y, start, end))


def _tidy(expr: Expr) -> Expr:
    """Expanded, with the constants gathered into K and D."""
    (costs,) = sp.solve(
        [letter - meaning for letter, meaning in MEANINGS.items()], [c2, cp], dict=True
    )
    return sp.collect(sp.expand(sp.cancel(expr.subs(costs))), c1)


#: The handicap up to age t, and from t to T.
EARLY = _gain(c1, p1, 0, x) / S1(x)
LATE = (cp * S2(T) - _gain(c2, p2, x, T)) / S2(x)
#: (G): the g at which h'(T) = 0.
OPTIMAL_G = g - slope(cp, c2, p2, T)
#: h*: the handicap at which the two repairs tie.
SWITCH_LEVEL = (c2 - c1) / (p2 - p1)

_early_miss, _late_miss = ((h - SWITCH_LEVEL).subs({x: t, g: OPTIMAL_G}) for h in (EARLY, LATE))
_z = sp.Matrix([p1 * S1(t) * _early_miss, -p2 * _late_miss]) * (p2 - p1)
_z = _z.applyfunc(_tidy)
w, xi = spelled_out(_z)
J = _z.jacobian([t, T]).applyfunc(sp.factor).applyfunc(spelled_out)


def cycle(repairs: Sequence[tuple[Expr, Expr]], ages: Sequence[Expr]) -> tuple[Expr, Expr]:
    """The expected cost and time to a renewal from the first age. The rest are the policy's."""
    cost, length, reached = 0, 0, 1
    for (c, p), (start, end) in zip(repairs, pairwise(ages), strict=True):
        running = reached * survival(y, p) / survival(start, p)
        cost += integrate(c * hazard(y) * running, (y, start, end))
        length += integrate(running, (y, start, end))
        reached = running.subs(y, end)
    return cost + cp * reached, length


C, L = cycle([(c1, p1), (c2, p2)], [0, t, T])
