"""The columns that a plan adds to a register."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._policy import UNBOUNDED, age_names, instructions
from ._register import Assets, Register
from ._solve import Batch


class Policies:
    """t, T, g, any further switch ages, and the advice."""

    def __init__(self, register: Register) -> None:
        self._labels = [pair.label for pair in register.layout.repairs]
        self._mark = register.numbers.mark
        self.headings = ["t", "T", "g", *age_names(len(self._labels))[1:-1], "advice"]

    def cells(self, assets: Assets, batch: Batch) -> list[list[Any]]:
        """For each row of the batch, a cell under each heading."""
        ages, g = np.array(batch.policy.ages), batch.policy.g.tolist()
        # The ages fill the places of the row's repairs in turn. A repair that it leaves out gets
        # an empty range, as an unused one does.
        spread = np.zeros((len(self._labels), batch.rows.size))
        np.put_along_axis(spread, np.sort(batch.repairs, axis=0), ages, axis=0)
        spread = np.maximum.accumulate(spread)
        labels = np.array(self._labels, dtype=object)[batch.repairs]
        return [
            [ends[0], ends[-1], cost, *ends[1:-1], self._advice(own, names, cost)]
            for ends, own, names, cost in zip(
                spread.T.tolist(), ages.T.tolist(), labels.T.tolist(), g, strict=True
            )
        ]

    def _advice(self, ages: list[float], labels: list[str], g: float) -> str:
        return " ".join(instructions(ages, labels, self._mark) + [UNBOUNDED] * (g == math.inf))
