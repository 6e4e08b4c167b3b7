"""The transcript against a second one, typed from the paper in its own notation."""

import math

import pytest
import sympy as sp

from ttpolicy import symbolic as sym
from ttpolicy.paper._expansions import _total, lower_gamma
from ttpolicy.symbolic._printed import TERMS

# F is the paper's F̄, lam its λ, and area(p, a, b) its integral of F̄^p from a to b.
PAPER = {
    "v1": "c1/p1 - (1-p1)*c1/(p1*F(x)**-p1) + (1-p1)*g*area(p1,0,x)/F(x)**p1",
    "v2": "c2/p2 - (1-p2)/p2*(c2-p2*cp)*F(T)**p2/F(x)**p2 - (1-p2)*g*area(p2,x,T)/F(x)**p2",
    "w": "p1*(p2-p1)*(c2-p2*cp)*lam(T)*area(p1,0,t) - (p1*c2-p2*c1)*F(t)**p1 - (p2-p1)*c1",
    "xi": """p2*(p2-p1)*(c2-p2*cp)*lam(T)*F(t)**-p2*area(p2,t,T)
        + (p2-p1)*(c2-p2*cp)*F(t)**-p2*F(T)**p2 + (p1*c2-p2*c1)""",
    "J11": "p1*F(t)**p1*((p2-p1)*(c2-p2*cp)*lam(T) + (p1*c2-p2*c1)*lam(t))",
    "J12": "p1*(p2-p1)*(c2-p2*cp)*lam(T).diff(T)*area(p1,0,t)",
    "J21": """-p2*(p2-p1)*(c2-p2*cp)*F(t)**-p2*(
        (F(t)**p2 - F(T)**p2 - p2*lam(t)*area(p2,t,T)) + lam(T)*(lam(T)-lam(t))*F(T)**p2)""",
    "J22": "p2*(p2-p1)*(c2-p2*cp)*lam(T).diff(T)*area(p2,t,T)",
}
NAMES = vars(sym) | {
    "F": sym.survival,
    "lam": sym.hazard,
    "area": lambda p, a, b: sp.Integral(sym.survival(sym.y) ** p, (sym.y, a, b)),
}


@pytest.mark.parametrize("name", PAPER)
def test_the_transcript_is_the_papers(name):
    assert sym.is_zero(sym.printed(name) - eval(f"({PAPER[name]})", NAMES))


def test_the_terms_cannot_be_altered():
    with pytest.raises(AttributeError):
        TERMS.K = 0


def test_a_series_that_overflows_has_no_sum():
    assert math.isnan(lower_gamma(0.5, 5, as_printed=True))


def test_a_sum_stops_at_the_first_term_that_changes_nothing():
    """Below 1 the floats are twice as close, so taking this term away would change the sum."""
    assert _total(iter([1.0, 1e-16, 5.0])) == 1
