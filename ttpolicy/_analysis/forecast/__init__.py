"""The work and the spending to expect, from the age that a unit has today."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.errors import ConvergenceError, InputError
from ..._base.tables import Rows, Tabular, number
from ..._base.values import (
    Array,
    Numeric,
    Record,
    at_index,
    common_shape,
    floats,
    not_negative,
    unwrap,
)
from ..._model import Model, check_ages
from ..._solver.blocks import Block, blocks
from .cycle import Cycle, product
from .refine import MOST_CELLS
from .totals import FOR_EVER, totals

TIME = not_negative("Count time from now, in the unit of age.")
START_AGE = not_negative("Give the unit's age now: 0 if it is new.")
_TIMES_AT_ONCE = 1 << 15


@dataclass(frozen=True, eq=False)
class Forecast(Record, Tabular):
    """Expected totals from now up to and including each time.

    Each total has the shape of the models, followed by that of the times.
    """

    times: Numeric
    cost: Numeric  #: of repairs and replacements, not discounted
    failures: Numeric
    replacements: Numeric  #: preventive ones
    present_value: Numeric  #: the cost, discounted to now at the model's rate

    def _rows(self) -> Rows:
        columns = {"failures": self.failures, "replacements": self.replacements, "cost": self.cost}
        if not np.array_equal(self.cost, self.present_value):
            columns["present value"] = self.present_value
        body = [
            [
                number(floats(self.times)[at]),
                *(number(floats(x)[..., *at]) for x in columns.values()),
            ]
            for at in np.ndindex(np.shape(self.times))
        ]
        return [["time", *columns], *body]


def forecast(
    model: Model, ages: Sequence[Numeric], times: Numeric, start_age: Numeric = 0
) -> Forecast:
    """The failures, replacements and cost to expect under a policy, up to each of some times.

    Each total is within a thousandth of its true value, by the method's own estimate of its
    error. If that cannot be reached, `ConvergenceError` is raised.

    Parameters
    ----------
    model : Model
    ages : sequence of numbers or arrays
        Any policy, as for `cost_rate`.
    times : number or array
        Counted from now. A replacement that falls due at one of them is included, even if
        rounding has put it a few last digits later.
    start_age : number or array
        The unit's age now, which counts from its last renewal. It broadcasts with the model. A
        unit at or past the replacement age is replaced at once, and that counts.

    Examples
    --------
    >>> from ttpolicy import Model, Repair, Weibull, forecast
    >>> model = Model(Weibull(2, 10), [Repair(cost=200, p=0)], replacement_cost=400)
    >>> ahead = forecast(model, ages=[10], times=[2, 4, 9], start_age=6)
    >>> ahead.replacements.tolist(), ahead.cost.round().tolist()
    ([0.0, 1.0, 1.0], [56.0, 528.0, 578.0])
    """
    ages = check_ages(model, ages)
    times, start = TIME.check("times", times), START_AGE.check("start_age", start_age)
    named = {f"ages[{i}]": age for i, age in enumerate(ages)}
    shape = common_shape(model._numbers() | named | {"start_age": start})
    found, faults = expect(model, ages, ages, start, floats(times).ravel())
    if faults:
        fault, where = faults[min(faults)], tuple(map(int, np.unravel_index(min(faults), shape)))
        raise type(fault)(str(fault).replace(", but", f"{at_index(where)}, but", 1))
    failures, replacements, cost, value = (
        unwrap(x.reshape(shape + np.shape(times))) for x in found
    )
    return Forecast(unwrap(floats(times)), cost, failures, replacements, value)


def expect(
    model: Model,
    ages: Sequence[Numeric],
    first_ages: Sequence[Numeric],
    start: Numeric,
    times: Array,
) -> tuple[Array, dict[int, Exception]]:
    """Failures, replacements, cost and present value, by total, flattened model and time.

    The unit follows `first_ages` until it is next renewed, and `ages` from then on. The models
    that have no forecast are given with their faults, for the caller to raise or to report.
    """
    extras = [model.discount_rate, start, *ages, *first_ages]
    size = math.prod(np.broadcast_shapes(model._shape, *map(np.shape, extras)))
    ordered, back = np.unique(times, return_inverse=True)
    found, faults = np.zeros((4, size, ordered.size)), dict[int, Exception]()
    most = max(_TIMES_AT_ONCE // max(ordered.size, 1), 1)
    with np.errstate(all="ignore"):
        for begin in range(0, size if ordered.size else 0, most):
            for block in blocks(model, extras, np.arange(begin, min(begin + most, size))):
                found[:, block.where], own = _expect_block(block, ordered)
                faults |= {int(np.asarray(block.where)[i]): fault for i, fault in own.items()}
    # Times are settled on different grids, whose errors must not make a total fall.
    return np.maximum.accumulate(found, axis=2)[..., back], faults


def _expect_block(block: Block, ordered: Array) -> tuple[Array, dict[int, Exception]]:
    rate, start = block.extras[:2]
    ages, first_ages = np.split(block.extras[2:], 2)
    # A new unit is like one that is replaced now, for nothing. It then needs no first cycle.
    fresh = (start == 0) & (ages == first_ages).all(axis=0)
    new = Cycle(block.life, block.cost, block.p, ages, np.zeros_like(start))
    first = Cycle(block.life, block.cost, block.p, np.where(fresh, 0, first_ages), start)
    known_for = np.minimum(new.known_for(), first.known_for())
    unknown = ordered[-1] > known_for
    times = np.where((first.impossible | unknown)[:, None], 0, ordered)

    def priced(times: Array, rate: Array) -> Array:
        failures, spent, replacements = totals(new, first, times, start, rate, fresh)
        return np.array([failures, replacements, spent + product(replacements, block.cp[:, None])])

    found = priced(times, np.zeros_like(rate))
    value = found[2]
    if rate.any():
        rates = rate[:, None]
        counted = np.where(rates > 0, np.minimum(times, FOR_EVER / rates), 0)
        value = np.where(rates > 0, priced(counted, rate)[2], value)
    found = np.concatenate([found, value[None]])

    faults: dict[int, Exception] = {}
    for i, j in np.argwhere(np.isnan(found).any(axis=0)).tolist():
        faults[i] = ConvergenceError(
            f"a time is {ordered[j]:.12g}, but the forecast changes too sharply there to be found "
            f"to 0.1% in {MOST_CELLS:,} steps. Ask for a slightly different time, or give the "
            "lifetime more spread."
        )
    for i in np.flatnonzero(unknown).tolist():
        faults[i] = ConvergenceError(
            f"the forecast runs to time {ordered[-1]:g}, but after time {known_for[i]:.4g} the "
            "unit may be too old for its hazard to be computed. Check that the ages, the times "
            "and the lifetime are in the same unit."
        )
    for i in np.flatnonzero(first.impossible).tolist():
        faults[i] = InputError(
            f"the unit's age is {start[i]:g}, but its lifetime lets no unit live so long. Check "
            "that the age and the lifetime are in the same unit."
        )
    return found, faults
