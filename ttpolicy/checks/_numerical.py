"""The checks that work on numbers. Each says whether it passed, and what it measured."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from typing import Any, TypeAlias

import mpmath
import numpy as np

from .._analysis.optimality import handicap, jacobian, residuals
from .._analysis.savings import savings
from .._model import Model, Repair
from .._solver.cost import cost_rate
from .._solver.solve import solve
from ..paper import _table
from ..paper._expansions import lower_gamma, upper_gamma
from ..paper._newton import newton
from ..paper._table import REPORTED_TOLERANCE, SCALES, SHAPES, example, table_model
from . import _symbolic as sym
from ._certify import certify
from ._dynamic import dynamic_programme
from ._reference import reference
from ._simulate import simulate

Finding: TypeAlias = tuple[bool, str]

_PROMISED = 1e-11  # the solver's accuracy for Weibull lifetimes
_certificate = cache(certify)


def _worst(ours: Iterable[Any], theirs: Iterable[Any]) -> float:
    """The largest relative difference. NaN if any is, so that no comparison with it passes."""
    pairs = zip(map(float, ours), map(float, theirs), strict=True)
    return float(np.max([0 if x == y else abs(x - y) / max(abs(x), abs(y)) for x, y in pairs]))


def _examples() -> list[Model]:
    return [table_model(shape, "1") for shape in SHAPES]


def table_certified() -> Finding:
    inside = 0
    for case in _table.PRINTED:
        model = table_model(*case)
        best, proof = solve(model), _certificate(model, 30)
        pairs = ((best.t, proof.t), (best.T, proof.T), (best.g, proof.g))
        inside += all(
            low * (1 - _PROMISED) < x < high * (1 + _PROMISED) for x, (low, high) in pairs
        )
    return inside == len(_table.PRINTED), f"{inside} do, to a relative {_PROMISED:g}"


def table_excluded() -> Finding:
    gaps = []
    for case, texts in _table.PRINTED.items():
        proof = _certificate(table_model(*case), 30)
        for text, (low, high) in zip(texts, (proof.t, proof.T), strict=True):
            last_place = Fraction(1, 10 ** len(text.partition(".")[2]))
            gaps.append(max(low - Fraction(text), Fraction(text) - high) / last_place)
    return min(gaps) > 1, f"the nearest is {float(min(gaps)):.0f} units of its last place away"


def table_residuals() -> Finding:
    sizes = [
        max(map(abs, residuals(table_model(*case), *map(float, texts))))
        for case, texts in _table.PRINTED.items()
    ]
    found = f"max(|w|, |ξ|) runs from {min(sizes):.3g} to {max(sizes):.3g}"
    return min(sizes) > REPORTED_TOLERANCE, found


def table_scaling() -> Finding:
    spreads = []
    for shape, age in product(SHAPES, range(2)):
        column = [float(_table.PRINTED[shape, scale][age]) / int(scale) for scale in SCALES]
        spreads.append(max(column) / min(column) - 1)
    # Rounding to the digits printed would allow a spread of about 1e-8.
    return min(
        spreads
    ) > 1e-7, f"age/η varies by {min(spreads):.1e} to {max(spreads):.1e} in a column"


def solver_matches_reference() -> Finding:
    models = [*_examples(), example(1.01), example(200)]
    models += [replace(example(), replacement_cost=cp) for cp in (100, 301, 500, None)]
    pairs = ((solve(model), reference(model, 20)) for model in models)
    worst = np.max([_worst([*a.ages, a.g], [*b.ages, b.g]) for a, b in pairs])
    return bool(worst < _PROMISED), f"within {worst:.0e} on {len(models)} models"


def jacobian_matches_sympy() -> Finding:
    entries = [sym.weibull(sym.derivative(name)) for name in ("J11", "J12", "J21", "J22")]
    errors = []
    for m, eta, (t, T) in product((1.5, 3), (0.5, 2), ((0.3, 0.9), (1.2, 0.8))):
        point = sym.EXAMPLE | {sym.m: m, sym.eta: eta, sym.t: t, sym.T: T}
        exact = [entry.evalf(30, subs=point) for entry in entries]
        errors.append(_worst(jacobian(example(m, eta), t, T).ravel(), exact))
    return bool(np.max(errors) < _PROMISED), f"within {np.max(errors):.0e} at {len(errors)} points"


def no_better_action() -> Finding:
    """The inequalities of the book's proof, with h' by differences of the package's h."""
    worst, step = [], 1e-5
    for model in _examples():
        best, cp = solve(model), model.replacement_cost
        ages = np.linspace(0.01, 2, 200) * best.T
        h = handicap(model, ages)
        slope = (handicap(model, ages + step) - handicap(model, ages - step)) / (2 * step)
        net = np.min([repair.cost - float(repair.p) * h for repair in model.repairs], axis=0)
        running = (slope + model.lifetime.hazard(ages) * net) / best.g - 1
        # Neither running on nor replacing may gain anything, and one of them must lose nothing.
        worst.append(abs(np.minimum(running, 1 - h / cp)).max())
    return bool(np.max(worst) < 1e-7), f"to {np.max(worst):.0e} at {ages.size} ages up to 2T"


def grid_converges() -> Finding:
    holds, finest = True, []
    for model in _examples():
        best, errors = solve(model), []
        for cells in (100, 800, 6400):
            found = dynamic_programme(model, cells)
            near = all(abs(np.subtract(found.ages, best.ages)) < 1.5 * found.grid[1])
            holds &= found.is_threshold and near
            errors.append(abs(found.g / best.g - 1))
        holds &= all(fine < coarse / 16 for coarse, fine in pairwise(errors))
        finest.append(errors[-1])
    return holds, f"g within {max(finest):.0e} on {cells} cells"


def simulation_agrees() -> Finding:
    scores = []
    for seed, model in enumerate(_examples()):
        best = solve(model)
        # The optimum is seldom replaced, so try an early replacement too.
        for ages, g in ((best.ages, best.g), ((0.5, 1), cost_rate(model, (0.5, 1)))):
            run = simulate(model, ages, cycles=10**6, seed=seed)
            scores.append(abs(run.g - g) / run.standard_error)
    return max(scores) < 4, f"at most {max(scores):.1f} standard errors off in {len(scores)} runs"


def _only_corrected(error: Callable[[bool], float], tolerance: float) -> Finding:
    """Passes if the corrected form's error is within tolerance and the printed form's is not."""
    right, wrong = error(False), error(True)
    printed = "diverges" if math.isnan(wrong) else f"is off by {wrong:.1e}"
    return (
        right < tolerance and not wrong < tolerance,
        f"corrected, off by {right:.0e}; printed, {printed}",
    )


def perfect_repair() -> Finding:
    def error(as_printed: bool) -> float:
        model = example()
        never_renew = replace(model, repairs=[Repair(r.cost, 0) for r in model.repairs])
        return math.hypot(*residuals(model, *solve(never_renew if as_printed else model).ages))

    return _only_corrected(error, 1e-9)


def _expansion_error(
    ours: Callable[[float, float], float], upper: bool, swap: bool = False
) -> float:
    points = list(product((1 / 3, 0.4, 0.5), (0.25, 0.3, 1.5, 6)))
    context = mpmath.MPContext()
    exact = [
        context.gammainc(a, *((x,) if upper else (0, x)))
        for a, x in (point[::-1] if swap else point for point in points)
    ]
    return _worst((ours(*point) for point in points), exact)


def gamma_arguments() -> Finding:
    def error(swap: bool) -> float:
        return max(
            _expansion_error(lower_gamma, False, swap), _expansion_error(upper_gamma, True, swap)
        )

    return _only_corrected(error, 1e-13)


def gamma_series() -> Finding:
    def error(as_printed: bool) -> float:
        return _expansion_error(lambda a, x: lower_gamma(a, x, as_printed=as_printed), False)

    return _only_corrected(error, 1e-13)


def gamma_recurrence() -> Finding:
    def error(as_printed: bool) -> float:
        return _expansion_error(lambda a, x: upper_gamma(a, x, as_printed=as_printed), True)

    return _only_corrected(error, 1e-13)


def newton_agrees() -> Finding:
    runs = [(newton(model), solve(model)) for model in _examples()]
    worst = max(_worst(run.result[:2], best.ages) for run, best in runs)
    return all(run.is_policy for run, _ in runs) and worst < 1e-6, f"within {worst:.0e} for η = 1"


def newton_result() -> Finding:
    def error(as_printed: bool) -> float:
        result = newton(example(), ["result"] if as_printed else []).result
        return math.hypot(result.w, result.xi)

    return _only_corrected(error, REPORTED_TOLERANCE)


def false_root() -> Finding:
    model = example(3, 2)
    t, T, *_ = newton(model, tolerance=1e-11).result
    holds = t > T and math.hypot(*residuals(model, t, T)) < 1e-9
    return holds, f"for m = 3, η = 2 it ends at t = {t:.4f}, T = {T:.4f}"


def stall() -> Finding:
    run = newton(example(), ["J22", "recurrence"])
    t, T = map(float, _table.PRINTED["2", "1"])
    holds = run.outcome == "stalled" and abs(run.result.t - t) < REPORTED_TOLERANCE
    return (
        holds,
        f"{run.outcome} at t = {run.result.t:.6f}, but T = {run.result.T:.4f}, not {T:.4f}",
    )


def trend() -> Finding:
    shapes = np.arange(2, 100, 0.1)
    ages = solve(example(shapes)).ages
    turns = [shapes[np.argmin(age)] for age in ages]
    falls = all((np.diff(age[shapes < 3.05]) < 0).all() for age in ages)
    return falls and max(turns) < shapes[-1], "they turn at m = {:.1f} and {:.1f}".format(*turns)


def example_savings() -> Finding:
    found = savings(example([float(shape) for shape in SHAPES]))
    replacing = found["no replacement"].saving.max()
    choosing = min(found[f"repair {i} with replacement"].saving.min() for i in (1, 2))
    detail = f"the choice saves at least {choosing:.1%}, replacement at most {replacing:.4%}"
    return bool(choosing > 0.01 and replacing < 1e-4), detail
