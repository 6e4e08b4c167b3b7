import numpy as np
import pytest
from support import close, model

import ttpolicy as tt
from ttpolicy import plots


def test_the_bars_are_the_fleets_totals_in_each_period():
    ahead = tt.forecast(model(), [1, 2], [1, 2, 2.5], start_age=[0, 1.5, 3])
    above, below = plots.budget(ahead).axes
    totals = (ahead.cost, ahead.failures, ahead.replacements)
    for bars, total in zip([*above.containers, *below.containers], totals, strict=True):
        assert np.cumsum(bars.datavalues) == close(total.sum(axis=0), 1e-12)  # rounding alone
    assert [bar.get_center()[0] for bar in above.patches] == close([0.5, 1.5, 2.25], 1e-12)


def test_many_periods_are_drawn_as_steps():
    ahead = tt.forecast(model(), [1, 2], np.arange(1, 101) / 10)
    (steps,) = plots.budget(ahead).axes[0].patches
    assert steps.get_data().values.sum() == close(ahead.cost[-1], 1e-12)


@pytest.mark.parametrize("times", [[0, 1], [2, 1], [], [[1, 2]]])
def test_times_that_are_not_the_ends_of_periods_are_refused(times):
    with pytest.raises(tt.InputError, match="ends of periods"):
        plots.budget(tt.forecast(model(), [1, 2], times))
