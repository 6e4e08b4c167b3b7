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


@pytest.mark.parametrize(("rho", "reached"), [(None, 10), (0.9, 0), (0.5, 5), (0.1, 6)])
def test_each_rule_reaches_its_known_number_of_the_tables_policies(rho, reached):
    runs = paper.rerun(rho=rho, full_first_step=rho is not None)
    assert list(runs) == list(paper.PRINTED)
    assert sum(run.is_policy for run in runs.values()) == reached


@pytest.mark.parametrize(("jump", "outcome"), [(-0.033, "converged"), (-0.034, "stalled")])
def test_a_laguerre_branch_that_is_low_enough_traps_every_run_at_the_wall(jump, outcome):
    for scale in range(1, 6):
        run = paper.newton(paper.example(2, scale), jump=jump)
        assert run.outcome == outcome
        # About as near to the wall as the printed t/η are.
        assert (abs(run.result.t / scale - 1.5) < 1e-5) == (outcome == "stalled")


def test_a_miss_is_measured_to_the_nearest_point_of_the_path():
    t, T = map(float, paper.PRINTED["3", "2"])
    path = [paper.Iterate(t * x, T * 1.03, 0, 0, 1) for x in (0.5, 1.04)]
    assert paper.miss(("3", "2"), path) == close(0.03, 1e-12)
    assert paper.miss(("3", "2"), path[1:]) == close(0.05, 1e-12)


def test_the_first_releases_experiments_still_find_no_run_that_ends_on_a_printed_pair():
    runs = (_experiments.rerun(printed).items() for printed in _experiments.variants())
    assert min(_experiments.final_miss(*run) for table in runs for run in table) > 1e-4


@pytest.mark.parametrize(
    "options", [{"rho": 0}, {"rho": 2}, {"full_first_step": True}, {"jump": math.nan}]
)
def test_a_rule_that_makes_no_sense_is_refused(options):
    with pytest.raises(tt.InputError):
        paper.rerun(**options)


@pytest.mark.parametrize(
    ("given", "printed"),
    [
        (paper.example(), ["J23"]),
        (paper.example(), "J21"),
        (model(cp=None), []),
        (model(rate=0.1), []),
    ],
)
def test_what_the_method_cannot_take_is_refused(given, printed):
    with pytest.raises(tt.InputError):
        paper.newton(given, printed)
