"""The paper's derivations in SymPy, for a general hazard, with the integrals left unevaluated.

Each function in the second half returns expressions that are 0 if an identity holds. It counts
as proved only when `is_zero` says so.
"""

from __future__ import annotations

from itertools import islice
from typing import Any, TypeAlias

import sympy as sp

from ..paper import _expansions, _formulas

Expr: TypeAlias = Any

t, T, x, y, g = sp.symbols("t T x y g", positive=True)
c1, c2, cp, p1, p2 = sp.symbols("c_1 c_2 c_p p_1 p_2", positive=True)
m, eta = sp.symbols("m eta", positive=True)
K, D = sp.symbols("K D", real=True)
hazard = sp.Function("lambda")


class _Survival(sp.Function):
    """Survival to the power p, known to SymPy by the two facts that `survival_rules` proves."""

    p: Expr

    @classmethod
    def eval(cls, age: Expr) -> Expr:
        return sp.S.One if age == 0 else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return -self.p * hazard(self.args[0]) * self


class S_1(_Survival):
    p = p1


class S_2(_Survival):
    p = p2


S1: Any = S_1
S2: Any = S_2
I1, I2 = sp.Integral(S1(y), (y, 0, t)), sp.Integral(S2(y), (y, t, T))
CONSTANTS = _formulas.constants(c1, p1, c2, p2, cp)
TERMS = _formulas.Terms(
    c1, p1, c2, p2, K, D, hazard(t), hazard(T), hazard(T).diff(T), S1(t), S2(t), S2(T), I1, I2
)
EXAMPLE = {c1: 200, c2: 300, cp: 400, p1: sp.Rational(1, 3), p2: sp.Rational(2, 3)}
OPTIMAL_G = (c2 - p2 * cp) * hazard(T)
SWITCH_LEVEL = (c2 - c1) / (p2 - p1)


def printed() -> dict[str, Expr]:
    return _formulas.printed(TERMS)


def corrected() -> dict[str, Expr]:
    return _formulas.corrected(TERMS)


def spelled_out(expr: Expr) -> Expr:
    """With K and D replaced by what they stand for."""
    return expr.subs({K: CONSTANTS["K"], D: CONSTANTS["D"]})


def is_zero(*exprs: Expr) -> bool:
    """Whether SymPy reduces each to 0. It never samples."""
    return all(sp.simplify(sp.expand(spelled_out(e)), doit=False) == 0 for e in exprs)


def is_refuted(*exprs: Expr) -> bool:
    """Whether one is plainly not 0 in the paper's example: a failure to simplify is not enough."""
    point = EXAMPLE | {m: 2, eta: 1, t: 1, T: 2, x: sp.Rational(3, 4), g: 380}
    return any(abs(weibull(e).subs(point).evalf(30)) > 1e-6 for e in exprs)


def weibull_integral(p: Expr, start: Expr, end: Expr) -> Expr:
    """The integral of survival^p: (2.12) if it starts at 0, else (2.13) or (2.14)."""
    factor = eta / (m * p ** (1 / m))
    if start == 0:
        return factor * sp.lowergamma(1 / m, p * (end / eta) ** m)
    beyond = 0 if end == sp.oo else sp.uppergamma(1 / m, p * (end / eta) ** m)
    return factor * (sp.uppergamma(1 / m, p * (start / eta) ** m) - beyond)


def weibull(expr: Expr) -> Expr:
    """Specialise to the Weibull lifetime (2.9)."""
    return (
        spelled_out(expr)
        .replace(sp.Integral, lambda f, limits: weibull_integral(f.p, *limits[1:]))
        .replace(
            lambda e: isinstance(e, _Survival), lambda e: sp.exp(-e.p * (e.args[0] / eta) ** m)
        )
        .replace(hazard, lambda age: m / eta * (age / eta) ** (m - 1))
        .doit()
    )


def derivative(entry: str) -> Expr:
    """An entry of the Jacobian, such as "J21", by differentiating w or ξ."""
    function = printed()["w" if entry[1] == "1" else "xi"]
    return function.diff(t if entry[2] == "1" else T)


def cycle() -> tuple[Expr, Expr]:
    """The expected cost and length of a cycle under any policy (t, T)."""
    replaced = S2(T) / S2(t)
    cost = c1 / p1 * (1 - S1(t)) + S1(t) * (c2 / p2 * (1 - replaced) + cp * replaced)
    return cost, I1 + S1(t) * I2 / S2(t)


def early_value(*, as_printed: bool = False) -> Expr:
    return _formulas.early_value(c1, p1, g, S1(x), I1.subs(t, x), as_printed=as_printed)


def late_value() -> Expr:
    return _formulas.late_value(c2, p2, cp, g, S2(x), S2(T), I2.subs(t, x))


def _at(expr: Expr, age: Expr) -> Expr:
    """The value at x = age, where an integral over no ages is 0."""
    return expr.subs(x, age).replace(
        sp.Integral, lambda f, limits: 0 if limits[1] == limits[2] else sp.Integral(f, limits)
    )


# Identities


def survival_rules() -> list[Expr]:
    """The rules that S1 and S2 follow are those of the definition (1.5)."""
    found = []
    for S in (S1, S2):
        definition = sp.exp(-S.p * sp.Integral(hazard(y), (y, 0, x)))
        found += [
            definition.diff(x) - S(x).diff(x).subs(S(x), definition),
            _at(definition, 0) - S(0),
        ]
    return found


def jacobian_entry(entry: str, *, as_printed: bool = False) -> list[Expr]:
    return [(printed() if as_printed else corrected())[entry] - derivative(entry)]


def replacement_condition() -> list[Expr]:
    """The cost rate is stationary in T just where it equals `OPTIMAL_G`."""
    cost, length = cycle()
    return [(cost - g * length).diff(T) - S1(t) * S2(T) / S2(t) * (OPTIMAL_G - g)]


def switch_condition() -> list[Expr]:
    """At that g, it is stationary in t just where ξ = 0."""
    cost, length = cycle()
    slope = (cost - g * length).diff(t).subs(g, OPTIMAL_G)
    return [slope + hazard(t) * S1(t) * printed()["xi"] / p2]


def balance(*, as_printed: bool = False) -> list[Expr]:
    """And, given ξ = 0, that g is the policy's cost rate just where w = 0. The paper has w = 1."""
    cost, length = cycle()
    w, xi = printed()["w"] - int(as_printed), printed()["xi"]
    return [cost - OPTIMAL_G * length + (w / p1 + S1(t) * xi / p2) / (p2 - p1)]


def _optimality(v: Expr, c: Expr, p: Expr, age: Expr, level: Expr) -> list[Expr]:
    h = (v - c) / (1 - p)
    return [h.diff(x) - g + hazard(x) * (c - p * h), _at(h, age) - level]


def early_branch(*, as_printed: bool = False) -> list[Expr]:
    """The first branch of (1.8) solves (1.6) in differential form, with h(0) = 0."""
    return _optimality(early_value(as_printed=as_printed), c1, p1, 0, 0)


def late_branch() -> list[Expr]:
    """So does the second, with h(T) = cp."""
    return _optimality(late_value(), c2, p2, T, cp)


def continuity(*, as_printed: bool = False) -> list[Expr]:
    """Where w = ξ = 0, both branches reach the value at which the two repairs tie."""
    tie = c1 + (1 - p1) * SWITCH_LEVEL
    early, late = (
        v.subs(x, t).subs(g, OPTIMAL_G) for v in (early_value(as_printed=as_printed), late_value())
    )
    return [
        early - tie - (1 - p1) * printed()["w"] / (p1 * (p2 - p1) * S1(t)),
        late - tie + (1 - p2) * printed()["xi"] / (p2 * (p2 - p1)),
    ]


def slope_equation() -> list[Expr]:
    """On each branch (S h')' = -S λ' (c - p h), which is why h rises."""
    found = []
    for v, c, S in ((early_value(), c1, S1), (late_value(), c2, S2)):
        h = (v - c) / (1 - S.p)
        found.append((S(x) * h.diff(x)).diff(x) + S(x) * hazard(x).diff(x) * (c - S.p * h))
    return found


def reductions() -> list[Expr]:
    """(2.12)-(2.14): each has the right derivative, and vanishes where its range does."""
    S = weibull(S1(x))
    head, tail = weibull_integral(p1, 0, x), weibull_integral(p1, x, sp.oo)
    middle = weibull_integral(p1, t, x)
    at_infinity = tail.replace(sp.uppergamma, lambda a, z: sp.uppergamma(a, sp.limit(z, x, sp.oo)))
    return [
        *(head.diff(x) - S, tail.diff(x) + S, middle.diff(x) - S),
        *(head.subs(x, 0), at_infinity, middle.subs(x, t)),
    ]


def scaling() -> list[Expr]:
    """w, ξ and η g depend on the ages only through t/η and T/η."""
    functions = (weibull(f) for f in (printed()["w"], printed()["xi"], eta * OPTIMAL_G))
    return [f.subs({t: eta * t, T: eta * T}, simultaneous=True) - f.subs(eta, 1) for f in functions]


def fourth_assumption() -> list[Expr]:
    """D is p2 times the left side of (A6), less p2 - p1 times that of (A5); so it is negative."""
    return [D - (p2 * (c2 - c1 - (p2 - p1) * cp) - (p2 - p1) * (c2 - p2 * cp))]


def laguerre(*, as_printed: bool = False) -> list[Expr]:
    """(2.17) gives the Laguerre polynomials that the paper names, up to degree 6."""
    terms = islice(_expansions.laguerre(1 / m, x, as_printed=as_printed), 7)
    return [term - sp.assoc_laguerre(n, -1 / m, -x) for n, term in enumerate(terms)]


def slope_at_birth(shape: Expr) -> Expr:
    """The limit of a Weibull λ'(x) at age 0."""
    return sp.limit(weibull(hazard(x).diff(x)).subs({m: shape, eta: 1}), x, 0)
