"""A lifetime's cumulative hazard and its inverse, in the user's units."""

from __future__ import annotations

import numpy as np
from scipy.optimize.elementwise import find_root

from .._base.values import Array, Numeric, floats
from .hazard import Hazard
from .weibull import Weibull


def cumulative_hazard(life: Weibull | Hazard, ages: Numeric) -> Array:
    if isinstance(life, Weibull):
        return floats(life.cumulative_hazard(ages))
    with np.errstate(all="ignore"):
        return life._numerical.total(floats(ages))


def age_at(life: Weibull | Hazard, totals: Array) -> Array:
    """The ages at which the cumulative hazard has these values."""
    if isinstance(life, Weibull):
        return float(life.scale) * totals ** (1 / float(life.shape))
    known = life._numerical.survey
    cell = np.searchsorted(known.cumulative, totals).clip(1, known.ages.size - 1)
    beyond = np.maximum(totals - known.cumulative[-1], 0) / known.hazard[-1]
    low, high = known.ages[cell - 1], known.ages[cell] + beyond
    root = find_root(
        lambda age, total: cumulative_hazard(life, age) - total,
        (low, high),
        args=(totals,),
        tolerances={"xrtol": 1e-11},
    )
    return np.where(root.success, root.x, np.where(root.f_bracket[0] >= 0, low, high))
