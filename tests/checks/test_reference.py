from fractions import Fraction

import mpmath
import pytest
from scipy import stats
from support import WEIBULL_CASES, case_model, model

import ttpolicy as tt
from ttpolicy.paper import example

THIRTY_DIGITS = {
    "2": [
        "1.56290814467309709767999554651",
        "5.71942837474967160022823746823",
        "381.295224983311440015215831215",
    ],
    "2.5": [
        "1.08973943105662047491233294935",
        "2.90102041627881332507997582250",
        "411.760736238009949446476126717",
    ],
    "3": [
        "0.909360203311619257995951142835",
        "2.06895256695756180801012417524",
        "428.056472432028427648921614885",
    ],
}


def digits_of(result, count):
    return [mpmath.nstr(x, count, strip_zeros=False) for x in (*result.ages, result.g)]


@pytest.mark.parametrize("shape", THIRTY_DIGITS)
def test_the_example_has_its_thirty_digits(shape):
    assert digits_of(tt.reference(example(Fraction(shape)), 30), 30) == THIRTY_DIGITS[shape]


@pytest.mark.parametrize("case", WEIBULL_CASES[15::3])
def test_reference_cases_are_reproduced_to_their_twenty_digits(case):
    found = tt.reference(case_model(case), 20)
    with mpmath.workdps(30):
        for ours, text in zip((*found.ages, found.g), [*case["ages"], case["g"]], strict=True):
            assert ours == mpmath.mpf(text) or abs(ours / mpmath.mpf(text) - 1) < 1e-19


@pytest.mark.parametrize("shape", [Fraction(101, 100), Fraction(5, 2), 200])
def test_a_hundred_digits_lie_within_arbs_proved_bounds(shape):
    found, proof = tt.reference(example(shape), 100), tt.certify(example(shape), 120)
    for ours, (low, _) in zip((*found.ages, found.g), (proof.t, proof.T, proof.g), strict=True):
        assert abs(Fraction(mpmath.nstr(ours, 110)) / low - 1) < Fraction(1, 10**102)


def test_the_global_precision_is_neither_used_nor_changed():
    with mpmath.workdps(5):
        found = tt.reference(example(), 30)
        assert mpmath.mp.dps == 5
    assert isinstance(found.t, mpmath.mpf)
    assert digits_of(found, 30) == THIRTY_DIGITS["2"]


@pytest.mark.parametrize(
    ("given", "digits", "message"),
    [
        (model(stats.gamma(2)), 20, "needs a Weibull"),
        (model([2, 3]), 20, "one model at a time"),
        (model(), 0, "digits is 0"),
        (model(0.5, [(5, 0.1), (3, 0.9)]), 20, r"\(A3\)"),
    ],
)
def test_what_it_cannot_take_is_refused(given, digits, message):
    with pytest.raises(tt.InputError, match=message):
        tt.reference(given, digits)
