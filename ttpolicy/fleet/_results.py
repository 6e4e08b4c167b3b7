"""The columns that a plan adds to a register."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model import absurd_rate
from .._policy import age_names, instructions, remarks
from ._register import Assets, Register
from ._solve import Batch

_ABSURD = "Check the discount rate: it leaves next to nothing of the cost of a typical failure."


class Policies:
    """t, T, g, any further switch ages, and the advice."""

    rows_at_once = 1 << 30  # as many as the table gives

    def __init__(self, register: Register) -> None:
        self._labels = [pair.label for pair in register.layout.repairs]
        self._mark, self._place = register.numbers.mark, register.table.place
        self._absurd: list[int] = []  # the lines with such a discount rate
        self.headings = ["t", "T", "g", *age_names(len(self._labels))[1:-1], "advice"]

    def cells(self, assets: Assets, batch: Batch) -> list[list[Any]]:
        """For each row of the batch, a cell under each heading."""
        ages = np.array(batch.policy.ages)
        # The ages fill the places of the row's repairs in turn. A repair that it leaves out gets
        # an empty range, as an unused one does.
        spread = np.zeros((len(self._labels), batch.rows.size))
        np.put_along_axis(spread, np.sort(batch.repairs, axis=0), ages, axis=0)
        spread = np.maximum.accumulate(spread)
        rows = zip(
            spread.T.tolist(), batch.policy.g.tolist(), self._advice(assets, batch), strict=True
        )
        return [[ends[0], ends[-1], g, *ends[1:-1], advice] for ends, g, advice in rows]

    def notes(self) -> Iterator[str]:
        if self._absurd:
            first = self._place(min(self._absurd))
            yield (
                f"In {len(self._absurd):,} row(s), the first being {first}, "
                "the discount rate is absurdly high for the lifetime. It must be per unit of age: "
                "divide a yearly rate by 8766 for hours, or by 365.25 for days. Write 5% as 0.05."
            )

    def _advice(self, assets: Assets, batch: Batch) -> Iterator[str]:
        policy, absurd = batch.policy, absurd_rate(batch.policy.model)
        self._absurd += [assets.rows.lines[i] for i in batch.rows[absurd]]
        may_be_free = ((assets.costs == 0).any(axis=0) | (assets.rate > 0))[batch.rows]
        labels = np.array(self._labels, dtype=object)[batch.repairs]
        columns = np.transpose(policy.ages), labels.T, policy.g, policy.least_g, may_be_free, absurd
        for ages, names, g, least, free, warn in zip(*(x.tolist() for x in columns), strict=True):
            said = instructions(ages, names, self._mark) + remarks(g, least, free, self._mark)
            yield " ".join(said + [_ABSURD] * warn)
