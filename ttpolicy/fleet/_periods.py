"""Cut a horizon into the periods of a budget."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.values import Array, positive

MOST_PERIODS = 10_000
MOST_FORECASTS = 20_000_000  #: rows times periods
_UNIT = "in the register's unit of age"
_SPAN = positive(f"Give it {_UNIT}.")


def period_ends(horizon: Any, step: Any, files: Collection[str]) -> Array | None:
    """None if there is no horizon. `files` has the flags of the outputs that show periods."""
    if horizon is None:
        for flag in [*files, *["--step"] * (step is not None)]:
            raise InputError(
                f"{flag} is given, but it needs --horizon. Say how far ahead to look, {_UNIT}."
            )
        return None
    last = _span("--horizon", horizon)
    if step is None:
        for flag in files:
            raise InputError(
                f"{flag} is given, but it needs --step. Give the length of a period, {_UNIT}."
            )
        return np.array([last])
    length = _span("--step", step)
    count = last / length * (1 - 1e-12)  # rounding must not leave a sliver of a period
    if length > last or count > MOST_PERIODS:
        raise InputError(
            f"--step is {length:g}, but it must cut the horizon of {last:g} into 1 to "
            f"{MOST_PERIODS:,} periods. Give both {_UNIT}."
        )
    # The third period of 0.1 ends at 0.3, and not at 0.30000000000000004.
    ends = length * np.arange(1, math.ceil(count))
    short = np.array([float(f"{end:.12g}") for end in ends])
    return np.append(np.where(abs(short - ends) <= np.spacing(ends), short, ends), last)


def _span(flag: str, value: Any) -> float:
    if np.ndim(checked := _SPAN.check(flag, value)):
        raise InputError(f"{flag} is {value!r}, but it must be one number. Use --step for periods.")
    return float(checked)


def check_size(rows: int, periods: int) -> None:
    if rows * periods > MOST_FORECASTS:
        raise InputError(
            f"there are {rows:,} rows and {periods:,} periods, but their product may be at most "
            f"{MOST_FORECASTS:,}. Lengthen --step, or split the register."
        )
