"""The models that are timed. They are random, from fixed seeds."""

import numpy as np

import ttpolicy as tt
from ttpolicy._base.values import Array

AGE_REPLACEMENT = {"shape": 2.5, "scale": 40.0}  # relife raises at some other scales


def two_repairs(size: int) -> dict[str, Array]:
    """Models that differ in every number and satisfy (A1)-(A6), so that w = ξ = 0 applies."""
    uniform = np.random.default_rng(0).uniform
    p1, c1 = uniform(0.05, 0.45, size), uniform(50, 500, size)
    p2 = p1 + uniform(0.1, 0.5, size)
    c2 = c1 * (1 + uniform(0.05, 0.95, size) * (p2 / p1 - 1))
    switch = (c2 - c1) / (p2 - p1)
    cp = switch + uniform(0.05, 0.95, size) * (c2 / p2 - switch)
    shape, scale = uniform(1.5, 5, size), uniform(1, 100, size)
    return {"shape": shape, "scale": scale, "c1": c1, "p1": p1, "c2": c2, "p2": p2, "cp": cp}


def model(x: dict[str, Array]) -> tt.Model:
    repairs = [tt.Repair(x["c1"], x["p1"]), tt.Repair(x["c2"], x["p2"])]
    return tt.Model(tt.Weibull(x["shape"], x["scale"]), repairs, x["cp"])


def pick(x: dict[str, Array], i: int) -> dict[str, Array]:
    return {name: column[i] for name, column in x.items()}


def failure_costs(size: int) -> Array:
    """As multiples of the replacement cost. relife raises on some other ranges, such as 2 to 20."""
    return np.random.default_rng(0).uniform(3, 20, size)
