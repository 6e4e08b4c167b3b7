import math

import pytest
import sympy as sp
from scipy.integrate import quad

from ttpolicy import symbolic as sym
from ttpolicy.symbolic import S1, S2, T, eta, hazard, m, p1, p2, survival, t, x, y

POINT = {m: 2.6, eta: 1.4, p1: 0.3, p2: 0.8, t: 0.9, T: 2.1}


def bar_F(age):
    return math.exp(-((age / 1.4) ** 2.6))


def rate(age):
    return 2.6 / 1.4 * (age / 1.4) ** 1.6


INTEGRANDS = {
    "survival": (S1(y), lambda y: bar_F(y) ** 0.3),
    "a product of powers": (3 * S1(y) * S2(y) ** 2, lambda y: 3 * bar_F(y) ** 1.9),
    "failures": (hazard(y) * S2(y) / S2(t), lambda y: rate(y) * (bar_F(y) / bar_F(0.9)) ** 0.8),
    "the hazard": (2 * hazard(y), lambda y: 2 * rate(y)),
    "a sum with a constant": (5 + survival(y), lambda y: 5 + bar_F(y)),
    "a moment": (y * S1(y), lambda y: y * bar_F(y) ** 0.3),
    "another age": (S1(2 * y), lambda y: bar_F(2 * y) ** 0.3),
    "two that vary against each other": (survival(y, y) ** (1 / y), bar_F),
    "a power that varies": (survival(y, y), lambda y: bar_F(y) ** y),
    "an exponent that varies": (survival(y) ** y, lambda y: bar_F(y) ** y),
}


@pytest.mark.parametrize("name", INTEGRANDS)
def test_an_integral_keeps_its_value(name):
    integrand, function = INTEGRANDS[name]
    for found in (sym.integrate(integrand, (y, t, T)), sp.Integral(integrand, (y, t, T))):
        value = float(sym.weibull(found).subs(POINT))
        assert value == pytest.approx(quad(function, 0.9, 2.1)[0], rel=1e-9)  # quad's own error


@pytest.mark.parametrize(("start", "end"), [(0, t), (t, T), (t, sp.oo), (0, sp.oo)])
def test_an_integral_of_survival_has_a_closed_form_for_a_weibull(start, end):
    closed = sym.weibull(sp.Integral(S1(y), (y, start, end)))
    assert not closed.has(sp.Integral)
    assert closed.has(sp.lowergamma) == ((start, end) == (0, t))
    ends = (float(sp.S(age).subs(POINT)) for age in (start, end))
    expected = quad(lambda y: bar_F(y) ** 0.3, *ends)[0]
    assert float(closed.subs(POINT)) == pytest.approx(expected, rel=1e-9)


def test_failures_are_counted_for_any_hazard():
    assert sym.integrate(hazard(y) * S1(y), (y, 0, t)) == (1 - S1(t)) / p1
    assert sym.integrate(hazard(y) * S1(y), (y, t, sp.oo)) == S1(t) / p1
    assert sym.integrate(S1(y), (y, 0, t)) == sym.I1
    assert sym.integrate(survival(y, y) ** (p1 / y), (y, 0, t)) == sym.I1
    assert sym.integrate(y * S1(y), (y, t, t)) == 0


def test_other_integrals_are_left_as_they_are():
    for integral in (sp.Integral(y, y), sp.Integral(x * y, (y, 0, t), (x, 0, T))):
        assert sym.weibull(integral) == integral
    assert sym.weibull(sp.Integral(y, (y, 0, t))) == sp.Integral(y, (y, 0, t))


def test_survival_runs_from_1_to_0():
    assert survival(sp.oo) == 0
    assert survival(sp.oo, -p1) != 0
    assert survival(0) == survival(t, 0) == survival(sp.oo, 0) == 1
