from dataclasses import replace
from fractions import Fraction

import flint
import pytest
from support import WEIBULL_CASES, case_model, model

import ttpolicy as tt
from ttpolicy import paper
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


def test_an_ordinary_model_is_proved_at_the_width_asked_from_one_guess(monkeypatch):
    guesses = iter([tt.reference])
    monkeypatch.setattr(_certify, "reference", lambda *given: next(guesses)(*given))
    proof = tt.certify(example(), 60)
    for low, high in (proof.t, proof.T, proof.g):
        assert Fraction(1, 2 * 10**60) < (high - low) / low < Fraction(1, 10**60)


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


def quadratics(x, y):
    """z = (x² + xy - 3, y² + 2x - 6), which is 0 at (1, 2), and its Jacobian."""
    z = flint.arb_mat([[x * x + x * y - 3], [y * y + 2 * x - 6]])
    return z, flint.arb_mat([[2 * x + y, x], [2, 2 * y]])


def test_krawczyks_image_is_newtons_step_widened_by_its_error():
    x, y = _certify.krawczyk(quadratics, [flint.arb(1.25, 0.5), flint.arb(2.25, 0.25)])
    # By hand: z = (11/8, 25/16) at the centre, and Y = ((4.5, -1.25), (-2, 4.75)) / 18.875. Over
    # the box the Jacobian's entries vary by ((1.25, 0.5), (0, 0.5)).
    assert float(x.mid()) == pytest.approx(1.25 - (4.5 * 11 / 8 - 1.25 * 25 / 16) / 18.875)
    assert float(y.mid()) == pytest.approx(2.25 - (4.75 * 25 / 16 - 2 * 11 / 8) / 18.875)
    assert float(x.rad()) == pytest.approx((4.5 * 0.75 + 1.25 * 0.125) / 18.875)
    assert float(y.rad()) == pytest.approx((2 * 0.75 + 4.75 * 0.125) / 18.875)
    assert x.contains(1)
    assert y.contains(2)


def test_a_root_with_t_above_T_is_not_proved():
    given = example(3, 2)
    t, T, *_ = paper.newton(given, tolerance=1e-11).result
    box = [(Fraction(age - 1e-6), Fraction(age + 1e-6)) for age in (t, T)]
    with flint.ctx.workdps(40):
        assert t > T
        assert not _certify.proves(exact(given, ""), *box, (Fraction(0), Fraction(10**4)))


def test_the_printed_bounds_are_rounded_outward():
    bounds = [(Fraction(2, 3) + k, Fraction(7, 3) + k) for k in (0, 1, 2)]
    assert repr(tt.checks.Certificate(*bounds, 1)).splitlines() == [
        "0.666 ≤ t ≤ 2.34",
        "1.66 ≤ T ≤ 3.34",
        "2.66 ≤ g ≤ 4.34",
    ]


def test_a_certificate_has_30_digits_unless_told_and_cannot_be_altered():
    proof = tt.certify(example())
    assert proof.digits == 30
    with pytest.raises(AttributeError):
        proof.digits = 40


def test_one_digit_is_the_least_that_can_be_asked():
    """So wide a box cannot be proved, and a narrower one is given."""
    low, high = tt.certify(example(), 1).T
    assert 0 < high - low < low / 10**6
    with pytest.raises(tt.InputError, match="digits is 0"):
        tt.certify(example(), 0)


@pytest.mark.parametrize(
    ("t", "T", "tried"),
    [((1, 2), (3, 4), True), ((0, 2), (3, 4), False), ((1, 2), (4, 3), False)],
)
def test_only_a_box_of_positive_ordered_ages_is_tried(t, T, tried, monkeypatch):
    calls = []
    monkeypatch.setattr(_certify, "krawczyk", lambda _, box: calls.append(box) or box)
    t, T = ([Fraction(end, 10) for end in ends] for ends in (t, T))
    assert not _certify.proves(exact(example(), ""), t, T, (Fraction(0), Fraction(10**4)))
    assert bool(calls) == tried
