"""Models and data that several test modules use."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import ttpolicy as tt

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
CASES = [json.loads(line) for line in (DATA / "cases.jsonl").read_text().splitlines()]
GENERAL_CASES = [json.loads(line) for line in (DATA / "general.jsonl").read_text().splitlines()]
WEIBULL_CASES = [case for case in CASES if case["lifetime"]["kind"] == "weibull"]
OTHER_CASES = [case for case in CASES if case not in WEIBULL_CASES]
PAPER_REPAIRS = [(200, 1 / 3), (300, 2 / 3)]


def model(lifetime=2, repairs=PAPER_REPAIRS, cp=400, scale=1, rate=0):
    """The paper's example, or a variation. A number or an array is a Weibull shape."""
    if isinstance(lifetime, int | float | list | np.ndarray):
        lifetime = tt.Weibull(lifetime, scale)
    return tt.Model(lifetime, [tt.Repair(*repair) for repair in repairs], cp, rate)


def bathtub(early, late):
    """The sum of two Weibull hazards, each given as (shape, scale)."""
    parts = [tt.Weibull(*early), tt.Weibull(*late)]
    return tt.Hazard(
        lambda x: sum(part.hazard(x) for part in parts),
        lambda x: sum(part.cumulative_hazard(x) for part in parts),
    )


@cache
def _weibull_variable():
    return stats.make_distribution(stats.weibull_min)


def mixture(share, early, late):
    parts = [_weibull_variable()(c=shape) * scale for shape, scale in (early, late)]
    return stats.Mixture(parts, weights=[share, 1 - share])


LIFETIMES = {
    "weibull": lambda shape, scale, loc=0: stats.weibull_min(shape, loc, scale),
    "gompertz": lambda shape, scale: stats.gompertz(shape, scale=scale),
    "erlang": lambda shape, scale: stats.gamma(shape, scale=scale),
    "lognormal": lambda shape, scale: stats.lognorm(shape, scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "bathtub": bathtub,
    "mixture": mixture,
}


def case_model(case):
    given = dict(case["lifetime"])
    lifetime = LIFETIMES[given.pop("kind")](**given)
    repairs = [tt.Repair(**repair) for repair in case["repairs"]]
    return tt.Model(lifetime, repairs, case["replacement_cost"], case.get("discount_rate", 0))


def case_answer(case):
    return [float(x) for x in [*case["ages"], case["g"]]]


def answer(result):
    return [float(x) for x in [*result.ages, result.g]]


def close(expected, rel):
    """A purely relative comparison: pytest's default also forgives anything below 1e-12."""
    return pytest.approx(expected, rel=rel, abs=0)


def awkward_numbers(seed, size, repairs):
    """Shape, scale, costs, chances and cp of random models, crowded toward the regimes' borders."""
    random = np.random.default_rng(seed)

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), size))

    def sometimes(share, special, usual):
        return np.where(random.random(size) < share, special, usual)

    p = np.sort([sometimes(0.5, random.random(size), spread(1e-5, 1)) for _ in range(repairs)], 0)
    p[0], p[-1] = sometimes(0.15, 0, p[0]), sometimes(0.15, 1, p[-1])
    costs, level = [spread(1e-3, 1e6)], 0
    for i in range(repairs):
        top = np.where(
            p[i] > 0, costs[i] / np.maximum(p[i], 1e-9), level + costs[i] * spread(1, 1e3)
        )
        near = sometimes(0.5, spread(1e-4, 1), 1 - spread(1e-4, 1))
        level = abs(level + (top - level) * sometimes(0.5, near, random.uniform(0, 1.2, size)))
        if i + 1 < repairs:
            costs.append((costs[i] + level * (p[i + 1] - p[i])) * sometimes(0.1, spread(0.5, 2), 1))
    return (
        1 + spread(0.01, 199),
        spread(1e-6, 1e9),
        np.array(costs),
        p,
        sometimes(0.1, np.inf, level),
    )


def from_numbers(numbers, which=slice(None)):
    shape, scale, costs, chances, cp = (x[..., which] for x in numbers)
    return model(tt.Weibull(shape, scale), zip(costs, chances, strict=True), cp)
