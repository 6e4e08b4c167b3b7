"""Pictures of a fit: does it follow the log, and how well does the log tell each p?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.errors import InputError
from ._style import COLOURS, INK, STYLE, Displayable, age_axis, literal

if TYPE_CHECKING:
    from .._fitting.result import Fit

_LINES = ("-", "--", "-.", ":")
_DEEPEST = 8.0  # of a profile's fall, in the picture


def fit(found: Fit) -> Figure:
    """A figure of observed against expected failures, above each estimated p's profile likelihood.

    The expected failures are the fitted hazard, given each unit's past, summed over the time that
    was watched. They are also drawn for the best fits with minimal and with perfect repair.
    """
    from .._fitting.result import Fit  # a figure of a policy does not need it

    if not isinstance(found, Fit):
        raise InputError(f"found is {found!r}, but it must be what ttpolicy.fit returns.")
    panels = 1 + bool(found.intervals["p"])
    with mpl.rc_context(STYLE):
        figure = Displayable(figsize=(5.8, 0.2 + 3.1 * panels))
        axes = figure.subplots(panels, squeeze=False)[:, 0]
        _failures(found, axes[0])
        if panels > 1:
            _profiles(found, axes[1])
    return figure


def _failures(found: Fit, ax: Axes) -> None:
    from .._fitting.diagnostics import expected_failures, observed_failures

    ages, counts = observed_failures(found)
    ax.step(ages, counts, where="post", color=INK, linewidth=1.2, linestyle="-", label="observed")
    grid = np.linspace(0, ages[-1], 61)
    labels = ("fitted", "if minimal repair", "if perfect repair")
    for i, expected in enumerate(expected_failures(found, grid)):
        ax.plot(grid, expected, color=COLOURS[i], linestyle=_LINES[i], label=labels[i], zorder=1)
    records = found._records
    since = "time since new" + " or replaced" * bool(records.replacements)
    label = ("age" if records.lifetimes else since) + f" ({records.unit})" * bool(records.unit)
    ax.set(xlabel=literal(label, 60), ylabel="failures, all units", xlim=(0, None), ylim=(0, None))
    age_axis(ax.xaxis)
    age_axis(ax.yaxis)
    ax.legend(loc="best")


def _profiles(found: Fit, ax: Axes) -> None:
    from .._fitting.diagnostics import profiles
    from .._fitting.profile import DROP

    for i, (name, (p, heights)) in enumerate(profiles(found, _DEEPEST).items()):
        colour = COLOURS[i % len(COLOURS)]
        ax.plot(p, heights, color=colour, linestyle=_LINES[i % len(_LINES)], label=literal(name))
        ax.plot(found.intervals["p"][name], [-DROP] * 2, "|", color=colour, ms=11, clip_on=False)
    ax.axhline(-DROP, color="grey", linewidth=0.8, linestyle=":")
    ax.set(xlim=(0, 1), ylim=(-_DEEPEST, 0.4), ylabel="profile log-likelihood")
    ax.set_xlabel("p (0 is minimal repair, 1 is perfect)")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
