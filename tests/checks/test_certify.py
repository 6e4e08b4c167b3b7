from dataclasses import replace
from fractions import Fraction

import flint
import pytest
from support import WEIBULL_CASES, case_model, model

import ttpolicy as tt
from ttpolicy.checks import _certify
from ttpolicy.checks._exact import exact
from ttpolicy.paper import example

HOLDING = [case for case in WEIBULL_CASES if case["group"] == "assumptions hold"]


@pytest.mark.parametrize("case", HOLDING[::3])
@pytest.mark.parametrize("digits", [2, 15])
def test_bounds_are_narrow_and_hold_the_reference_value(case, digits):
    proof = tt.certify(case_model(case), digits)
    for (low, high), text in zip(
        (proof.t, proof.T, proof.g), [*case["ages"], case["g"]], strict=True
    ):
        assert 0 < (high - low) / low < Fraction(1, 10**digits)
        rounding = Fraction(text) / 10**19  # the reference has twenty digits
        assert low - rounding < Fraction(text) < high + rounding


@pytest.mark.parametrize("which", range(3))
def test_a_box_beside_the_root_is_not_proved(which):
    proof, problem = tt.certify(example(), 20), exact(example(), "")
    box = [proof.t, proof.T, proof.g]
    with flint.ctx.workdps(80):
        assert _certify.proves(problem, *box)
        low, high = box[which]
        box[which] = high, 2 * high - low
        assert not _certify.proves(problem, *box)


def test_a_wrong_guess_raises_instead_of_certifying(monkeypatch):
    wrong = replace(tt.reference(example(), 30), ages=tt.reference(example(2.5), 30).ages)
    monkeypatch.setattr(_certify, "reference", lambda *_: wrong)
    with pytest.raises(tt.ConvergenceError, match="could be proved"):
        tt.certify(example(), 10)


def test_arbs_precision_is_left_as_it_was():
    before = flint.ctx.prec
    tt.certify(example(), 40)
    assert flint.ctx.prec == before


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (model(cp=250), r"\(A6\) fails"),
        (model(cp=None), r"\(A5\) fails"),
        (replace(example(), replacement_cost=450), r"\(A5\) fails"),
        (model(2, [(5, 1)]), "exactly two"),
    ],
)
def test_models_outside_the_assumptions_are_refused(given, message):
    with pytest.raises(tt.InputError, match=message):
        tt.certify(given)
