import pickle
from dataclasses import FrozenInstanceError
from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest
from support import model

import ttpolicy as tt


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tt.Repair(-1, 0.5), "cost is -1, but it must be finite and not negative. Give"),
        (lambda: tt.Repair(inf, 0.5), "cost is inf"),
        (lambda: tt.Repair(1, 1.5), "p is 1.5, but it must be between 0 and 1. Give"),
        (lambda: tt.Repair(1, nan), "p is nan"),
        (lambda: tt.Repair("200", 0.5), "cost is the text '200', but it must be a number. Pass"),
        (lambda: tt.Repair([1, "2"], 0.5), r"cost\[1\] is the text '2'"),
        (lambda: tt.Repair(np.array(["1"]), 0.5), r"cost\[0\] is the text '1'"),
        (lambda: tt.Repair([1, None], 0.5), r"cost\[1\] is None"),
        (lambda: tt.Repair([[1, 2], [3]], 0.5), "rectangular"),
        (lambda: tt.Repair(1, True), "p is True"),
        (lambda: tt.Repair(1j, 0), "cost is 1j"),
        (lambda: tt.Repair(10**400, 0), "cost is too large"),
        (lambda: tt.Repair([1, 10**400], 0), r"cost\[1\] is too large"),
        (lambda: tt.Repair(np.ma.array([1, 2], mask=[0, 1]), 0), r"cost\[1\] is nan"),
        (lambda: tt.Repair(1, [[0.1, 0.2], [-0.3, 0]]), r"p\[1, 0\] is -0.3"),
        (lambda: tt.Weibull(0, 1), "shape is 0"),
        (lambda: tt.Weibull(2, -3), "scale is -3"),
        (lambda: model(cp=0), "replacement_cost is 0, but it must be positive"),
        (lambda: model(repairs=[]), "at least one repair"),
        (lambda: tt.Model(tt.Weibull(2), tt.Repair(1, 1)), "Pass a list"),
        (lambda: tt.Model(tt.Weibull(2), [(1, 1)]), r"repairs\[0\] is \(1, 1\)"),
        (lambda: tt.Model("weibull", [tt.Repair(1, 1)]), "lifetime is 'weibull'"),
        (lambda: model(repairs=[(1, 0.5), (2, [0.6, 0.4])]), r"0.4 at index \[1\].*rising p"),
        (lambda: model([2, 3], cp=[1, 2, 3]), r"shape \(2,\), replacement_cost has shape \(3,\)"),
        (lambda: tt.solve("model"), "must be a Model"),
        (lambda: tt.cost_rate(model(), 3), "must list 2 age"),
        (lambda: tt.cost_rate(model(), (2, 1)), "must never fall"),
        (lambda: tt.cost_rate(model(), (-1, 1)), r"ages\[0\] is -1"),
        (lambda: tt.cost_rate(model(), (0, 0)), "replacement age is 0"),
        (lambda: tt.cost_rate(model(cp=None), (1, 2)), "no preventive replacement"),
        (lambda: tt.cost_rate(model([2, 3]), ([1, 1, 1], 2)), "broadcast"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(tt.InputError, match=message) as caught:
        make()
    assert isinstance(caught.value, ValueError)


def test_exact_numbers_stay_exact():
    assert tt.Repair(Decimal("0.1"), Fraction(1, 3)) == tt.Repair(Fraction(1, 10), Fraction(1, 3))
    assert tt.Repair(1, Fraction(1, 3)) != tt.Repair(1, 1 / 3)


def test_models_and_results_cannot_be_changed():
    shapes = np.array([2.0, 3.0])
    batch = model(shapes)
    shapes[0] = 9
    best = tt.solve(batch)
    assert batch.lifetime.shape[0] == 2
    for array in (batch.lifetime.shape, best.t, best.g):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(FrozenInstanceError):
        best.g = 0


@pytest.mark.parametrize("shape", [2, [2, 3]])
def test_results_compare_hash_and_pickle_by_value(shape):
    best = tt.solve(model(shape))
    assert {best, pickle.loads(pickle.dumps(best))} == {tt.solve(model(shape))}
    assert best != tt.solve(model(4))
