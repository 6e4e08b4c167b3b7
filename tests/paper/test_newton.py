import math

import pytest
from support import close, model

import ttpolicy as tt
from ttpolicy import paper
from ttpolicy.paper import _experiments


def test_the_trace_starts_at_the_papers_point_and_its_residual_falls():
    trace = paper.newton(paper.example())
    sizes = [math.hypot(point.w, point.xi) for point in trace.iterates]
    assert trace.iterates[0][:2] == (0, 1)
    assert sizes == sorted(sizes, reverse=True)
    assert trace.is_policy
    assert trace.result[:2] == close(tt.solve(paper.example()).ages, 1e-8)


def test_the_root_with_t_above_T_is_no_policy():
    trace = paper.newton(paper.example(3, 2))
    assert (trace.outcome, trace.is_policy) == ("converged", False)
    assert trace.result[:2] == close((2 * 2.4669, 2 * 2.1556), 1e-4)


@pytest.mark.parametrize("switch", paper.SWITCHES)
def test_every_switch_changes_the_run(switch):
    assert paper.newton(paper.example(), [switch]) != paper.newton(paper.example())


def test_the_printed_recurrence_makes_xi_jump_at_the_printed_t():
    def jump(printed):
        system = paper.paper_system(paper.example(), printed)
        return [system(1.5 + side * 1e-9, 5.74450387)["xi"] for side in (-1, 1)]

    assert jump(["recurrence"]) == close([1.137, 2.880], 1e-3)
    assert jump([]) == close([1.137, 1.137], 1e-3)


def test_runs_that_fail_say_how():
    assert paper.newton(paper.example(), most_steps=2).outcome == "exhausted"
    assert paper.newton(paper.example(), ["series"]).outcome == "undefined"


def test_no_variant_with_step_halving_ends_on_a_printed_pair():
    runs = (_experiments.rerun(printed).items() for printed in _experiments.variants())
    assert min(_experiments.final_miss(*run) for table in runs for run in table) > 1e-4


@pytest.mark.parametrize(
    ("given", "printed"),
    [(paper.example(), ["J23"]), (paper.example(), "J21"), (model(cp=None), [])],
)
def test_what_the_method_cannot_take_is_refused(given, printed):
    with pytest.raises(tt.InputError):
        paper.newton(given, printed)
