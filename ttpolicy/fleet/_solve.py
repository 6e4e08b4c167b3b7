"""Solve the good rows of a register together, and say what is wrong with the others."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .._base.errors import ConvergenceError
from .._base.values import (
    CHANCE,
    COST,
    REPLACEMENT_COST,
    SCALE,
    SHAPE,
    Array,
    Indices,
    Numeric,
    Rule,
)
from .._lifetimes.weibull import Weibull
from .._model import Model, Repair
from .._policy import UNBOUNDED, instructions
from .._sheets.numbers import Numbers
from .._solver.solve import backwards_complaint, runs_backwards, solve


def solve_rows(numbers: Numbers, rows: Indices) -> list[list[Any]]:
    """For each of these rows: t, T, g, any further switch ages, the advice and the error."""
    shape, scale, *pairs, cp = (column[rows] for column in numbers.columns.values())
    costs, chances = np.array(pairs[::2]), np.array(pairs[1::2])
    cp, listed = np.where(np.isnan(cp), np.inf, cp), ~np.isnan(costs)
    errors = {
        i: numbers.errors[row] for i, row in enumerate(rows.tolist()) if row in numbers.errors
    }
    for broken, complaint in _faults(shape, scale, costs, chances, cp):
        for i in np.flatnonzero(broken).tolist():
            errors.setdefault(i, complaint(i))

    ages, g = np.zeros_like(costs), np.empty_like(cp)

    def attempt(which: Indices, menu: Indices) -> None:
        repairs = [Repair(costs[k, which], chances[k, which]) for k in menu]
        try:
            best = solve(Model(Weibull(shape[which], scale[which]), repairs, cp[which]))
            ages[np.ix_(menu, which)], g[which] = best.ages, best.g
        except ConvergenceError as error:
            if which.size == 1:
                errors[int(which[0])] = str(error).replace(" at index [0]", "")
            else:
                for half in np.array_split(which, 2):
                    attempt(half, menu)

    good = np.setdiff1d(np.arange(rows.size), list(errors))
    menus, group = np.unique(listed[:, good], axis=1, return_inverse=True)
    for k, menu in enumerate(menus.T):
        attempt(good[group.ravel() == k], np.flatnonzero(menu))
    # A repair that a row leaves out gets an empty range, as an unused one does.
    ages = np.maximum.accumulate(ages)

    results: list[list[Any]] = []
    for i, (own, cost, menu) in enumerate(
        zip(ages.T.tolist(), g.tolist(), listed.T.tolist(), strict=True)
    ):
        if i in errors:
            results.append([*[None] * (max(len(own), 2) + 2), errors[i]])
            continue
        kept = [k + 1 for k, present in enumerate(menu) if present]
        advice = instructions(
            [own[k - 1] for k in kept], [f"repair {k}" for k in kept], numbers.mark
        )
        advice += [UNBOUNDED] * (cost == math.inf)
        results.append([own[0], own[-1], cost, *own[1:-1], " ".join(advice), None])
    return results


def _faults(
    shape: Array, scale: Array, costs: Array, chances: Array, cp: Array
) -> Iterator[tuple[Numeric, Callable[[int], str]]]:
    """Which rows break each rule, and the complaint for a row."""
    listed = ~(np.isnan(costs) & np.isnan(chances))
    checks = [("shape", shape, SHAPE, True), ("scale", scale, SCALE, True)]
    for k in range(len(costs)):
        checks += [
            (f"c{k + 1}", costs[k], COST, listed[k]),
            (f"p{k + 1}", chances[k], CHANCE, listed[k]),
        ]
    for name, values, rule, needed in [*checks, ("cp", cp, REPLACEMENT_COST, True)]:
        yield needed & ~rule.holds(values), partial(_complaint, rule, name, values)
    yield (
        ~listed.any(axis=0),
        lambda i: "c1 and p1 are empty, but an asset needs a repair. Fill in a pair.",
    )
    highest = np.fmax.accumulate(chances)
    for k in range(1, len(costs)):
        yield chances[k] < highest[k], partial(_out_of_order, k + 1, chances[k], highest[k])
    lowest = np.fmin.reduce(chances)
    backwards = runs_backwards(
        shape, np.where(listed, costs, np.inf), np.where(listed, chances, lowest)
    )
    yield backwards, lambda i: backwards_complaint(shape[i])


def _complaint(rule: Rule, name: str, values: Array, i: int) -> str:
    return rule.complaint(name, "empty" if math.isnan(values[i]) else f"{values[i]:g}")


def _out_of_order(number: int, chances: Array, highest: Array, i: int) -> str:
    return (
        f"p{number} is {chances[i]:g}, below the {highest[i]:g} before it, but repairs must be "
        "listed by rising p. Swap the pairs."
    )
