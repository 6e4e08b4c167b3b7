import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats
from support import model

import ttpolicy as tt
from ttpolicy import plots
from ttpolicy.checks import life_history


@pytest.mark.parametrize(
    ("given", "legend"),
    [
        (model(), ["repair 1", "repair 2", "replace"]),
        (model(cp=None), ["repair 1", "repair 2"]),
        (model(cp=100), ["repair 1", "replace"]),
        (model(cp=301), ["repair 1", "repair 2", "replace"]),
        (model(1.01), ["repair 1", "repair 2", "replace"]),
        (model(1.001), ["repair 1"]),
        (model(200), ["repair 1", "repair 2", "replace"]),
        (model(0.5), ["repair 1"]),
        (model(2, [(5, 0)], None), ["repair 1"]),
        (model(stats.gompertz(0.1)), ["repair 1", "repair 2", "replace"]),
    ],
)
def test_the_overview_draws_in_every_regime(given, legend):
    figure = plots.overview(tt.solve(given))
    figure.savefig(io.BytesIO(), dpi=30)
    assert figure.axes[0].get_legend_handles_labels()[1] == legend


def test_the_cost_curve_is_lowest_at_the_optimum():
    best, ax = tt.solve(model()), Figure().subplots()
    plots.cost_around(best, ax)
    ages, excess = ax.lines[0].get_data()
    assert ages[np.argmin(excess)] == pytest.approx(best.t, abs=ages[1] - ages[0])


def test_a_history_marks_every_event():
    events, ax = life_history(model(), (0.5, 1.2), cycles=9), Figure().subplots()
    plots.history(events, ax)
    assert sum(len(line.get_xdata()) for line in ax.lines[1:]) == len(events)
