"""Solve a model, or an array of them."""

from __future__ import annotations

import math

import numpy as np

from .._base.errors import ConvergenceError, InputError
from .._base.values import Array, Indices, Numeric, at_index, first_true, floats, unwrap
from .._lifetimes.ageing import Ageing
from .._lifetimes.weibull import Weibull
from .._model import Model, check_model
from .._policy import Policy
from .blocks import blocks, from_log
from .iteration import optimum

# Nearly every model is done within the first allowance. The others start again, pooled, so that
# a block is not kept running for a single straggler.
_ROUNDS = (8, 400)


def solve(model: Model) -> Policy:
    """The policy with the least long-run cost.

    No starting guess is needed, and the paper's assumptions (A1), (A2) and (A4)–(A6) need not
    hold: a repair that is not worth using gets an empty range of ages, and "never" is ``inf``.

    Raises
    ------
    InputError
        If the hazard falls and the best policy is not of this form.
    ConvergenceError
        Instead of an answer that has not converged.

    Examples
    --------
    >>> from ttpolicy import Model, Repair, Weibull, solve
    >>> best = solve(Model(Weibull(2, 1), [Repair(200, 1 / 3), Repair(300, 2 / 3)], 400))
    >>> round(best.t, 6), round(best.T, 6), round(best.g, 4)
    (1.562908, 5.719428, 381.2952)
    """
    _check_wear(check_model(model))
    size = math.prod(model._shape)
    ages, g = np.empty((len(model.repairs), size)), np.empty(size)
    pending: Indices | None = None
    with np.errstate(all="ignore"):
        for rounds in _ROUNDS:
            for block in blocks(model, only=pending):
                logs, rate = optimum(block, rounds)
                _check_horizon(block.life, logs)
                ages[:, block.where] = from_log(block.life, logs)
                g[block.where] = rate / block.life.scale
            pending = np.flatnonzero(np.isnan(g))
            if not pending.size:
                shaped = tuple(unwrap(row.reshape(model._shape)) for row in ages)
                return Policy(model, shaped, unwrap(g.reshape(model._shape)))
    where = first_true(np.isnan(g).reshape(model._shape))
    raise ConvergenceError(
        f"the search did not converge for the model{at_index(where)}. Check that its numbers are "
        "of sensible size; if they are, this is a fault in ttpolicy, so please report the model."
    )


def _check_horizon(life: Ageing, logs: Array) -> None:
    if (np.isfinite(logs) & (logs >= life.horizon)).any():
        raise InputError(
            f"the hazard cannot be evaluated beyond age {life.scale * math.exp(life.horizon):.4g}, "
            "but the best policy acts later than that. Pass a Hazard whose formulas neither "
            "underflow nor overflow there."
        )


def runs_backwards(shape: Array, costs: Array, chances: Array) -> Numeric:
    """Where the best policy uses the repairs in reverse order, which `ages` cannot express.

    With a falling hazard an old unit is an asset, and renewing it is a loss. If the cheapest
    repair is also the least likely to renew, it is best at every age; otherwise it is not.
    """
    gentlest = np.where(chances == chances[0], costs, np.inf).min(axis=0)
    return (shape < 1) & (gentlest > costs.min(axis=0))


def backwards_complaint(shape: float, where: str = "") -> str:
    return (
        f"shape is {shape:g}{where}, so the hazard falls, but (A3) needs it to rise unless the "
        "cheapest repair also has the lowest p. Check the shape, or keep only one of the repairs."
    )


def _check_wear(model: Model) -> None:
    if not isinstance(model._life, Weibull) or np.all(model._life.shape >= 1):
        return
    shape, _, *repairs, _ = np.broadcast_arrays(*map(floats, model._numbers().values()))
    refused = runs_backwards(shape, floats(repairs[::2]), floats(repairs[1::2]))
    if refused.any():
        where = first_true(refused)
        raise InputError(backwards_complaint(shape[where], at_index(where)))
