"""Pictures of a policy."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._analysis.sensitivity import age_ranges, moved
from .._lifetimes.curves import age_at
from .._model import check_single
from .._policy import Policy, age_names
from .._solver.cost import cost_rate
from ._style import COLOURS, HATCHES, INK, MARKERS, STYLE, Displayable

if TYPE_CHECKING:
    from ..checks import Event


def _age_axis(best: Policy, ax: Axes) -> np.ndarray:
    """Lay out the age axis, and give ages to draw at. It is logarithmic if the ages need that."""
    check_single(best.model, "a plot")
    typical = float(age_at(best.model._life, np.array([1.0]))[0])
    largest = max([typical, *(age for age in best.ages if age < 1e100 * typical)])
    oldest = max(1.15 * largest, 2 * typical if largest < best.T else 0)
    ax.set_xlabel("age")
    if oldest > 30 * typical:
        ax.set(xscale="log", xlim=(typical / 10, oldest * (oldest / typical) ** 0.02))
        return np.geomspace(*ax.get_xlim(), 400)
    ax.set_xlim(0, oldest)
    return np.linspace(0, oldest, 401)[1:]


def policy(best: Policy, ax: Axes) -> None:
    """Draw which repair to use at which age, and when to replace, as bands along the age axis."""
    _age_axis(best, ax)
    left, right = ax.get_xlim()
    start = 0.0
    marks: dict[float, str] = {}
    for i, end in enumerate(best.ages):
        if min(end, right) > max(start, left):
            colour, hatch = COLOURS[i % 6], HATCHES[i % 6]
            ax.axvspan(
                max(start, left),
                min(end, right),
                facecolor=(colour, 0.3),
                edgecolor=colour,
                hatch=hatch,
                label=f"repair {i + 1}",
            )
        if left < end < right:
            symbol = f"t_{{{i + 1}}}" if i else "t"
            marks[end] = "T" if end == best.T else marks.get(end, symbol)
        start = end
    if right > best.T:
        ax.axvline(best.T, color=INK, linestyle="-", linewidth=3, label="replace")
    top = ax.secondary_xaxis("top")
    top.set_xticks(list(marks), [f"${name}$ = {age:.4g}" for age, name in marks.items()])
    top.minorticks_off()
    places = ax.transScale.transform([(age, 0) for age in (left, *marks, right)])[:, 0]
    if len(marks) > 1 and np.diff(places[1:-1]).min() < 0.2 * (places[-1] - places[0]):
        top.tick_params(labelrotation=60)
    ax.set_yticks([])
    ax.spines["left"].set_visible(False)
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.6, ncols=4, columnspacing=1
    )


def cost_around(best: Policy, ax: Axes, share: float = 0.01) -> None:
    """Draw the extra cost of moving each age from its optimum, with the others left there."""
    ages = _age_axis(best, ax)
    ranges = age_ranges(best.model, share).ranges
    for i, name in enumerate(age_names(len(best.ages))):
        is_last = name == "T"
        if not 0 < best.g < math.inf or (is_last and best.model._cp == math.inf):
            continue
        within = ages if is_last else ages[ages <= best.T]
        excess = 100 * (cost_rate(best.model, moved(best.ages, i, within)) / best.g - 1)
        colour = INK if is_last else COLOURS[i % 6]
        line = "--" if is_last else "-"
        ax.plot(within, excess, color=colour, linestyle=line, label=f"moving ${name}$")
        ax.plot(best.ages[i], 0, color=colour, marker="o")
        ax.plot(ranges[i], [100 * share] * 2, color=colour, marker="|", markersize=11, linestyle="")
    ax.axhline(100 * share, color="grey", linewidth=0.8, linestyle=":")
    ax.set(ylabel="extra cost (%)", ylim=(-25 * share, 600 * share))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def history(events: Sequence[Event], ax: Axes) -> None:
    """Draw a unit's age against time, from `ttpolicy.checks.life_history`."""
    times, ages = [0.0], [0.0]
    for event in events:
        times += [event.time] * 2
        ages += [event.age, 0 if event.renewed else event.age]
    ax.plot(times, ages, color="grey", linewidth=1, linestyle="-")
    for repair in sorted({e.repair for e in events}, key=lambda r: math.inf if r is None else r):
        points = np.array([(e.time, e.age) for e in events if e.repair == repair])
        colour, marker, label = (
            (INK, "X", "replace")
            if repair is None
            else (COLOURS[repair % 6], MARKERS[repair % 6], f"repair {repair + 1}")
        )
        ax.plot(*points.T, color=colour, marker=marker, linestyle="", label=label)
    ax.set(xlabel="time", ylabel="age", xlim=(0, None), ylim=(0, None))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def overview(best: Policy, share: float = 0.01) -> Figure:
    """A figure with `policy` above `cost_around`."""
    with mpl.rc_context(STYLE):
        figure = Displayable(figsize=(5.8, 5.6))
        above, below = figure.subplots(2, height_ratios=(1, 4))
        policy(best, above)
        cost_around(best, below, share)
    return figure
