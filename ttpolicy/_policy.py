"""The solver's answer, in numbers and in words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ._base.tables import plain_markdown, spelt
from ._base.values import Numeric, Record
from ._model import Model, repair_labels

UNBOUNDED = "Nothing ever renews the unit, so its cost per unit of age grows without limit."


@dataclass(frozen=True, eq=False)
class Policy(Record):
    """The optimal policy of a model. Print it to read what to do.

    Attributes
    ----------
    model : Model
        The model that was solved.
    ages : tuple
        ``ages[i]`` is the age up to which repair ``i`` is used. A repair that is not worth
        using repeats the age before it, or has 0 if it is first. ``inf`` means never, or an
        age beyond the range of a float.
    g : float or array
        The long-run cost per unit of age.
    """

    model: Model = field(repr=False)
    ages: tuple[Numeric, ...]
    g: Numeric

    @property
    def t(self) -> Numeric:
        """The age up to which the first repair is used."""
        return self.ages[0]

    @property
    def T(self) -> Numeric:
        """The age of preventive replacement."""
        return self.ages[-1]

    @property
    def advice(self) -> Numeric:
        """What to do at which age, in words; an array of such texts for an array of models."""
        rows = zip(*(np.ravel(age).tolist() for age in self.ages), strict=True)
        labels = repair_labels(self.model)
        texts = [" ".join(instructions(row, labels)) for row in rows]
        return np.array(texts, dtype=object).reshape(np.shape(self.g))[()]

    def __str__(self) -> str:
        if np.ndim(self.g):
            with np.printoptions(threshold=6, edgeitems=2):
                named = zip(age_names(len(self.ages)), self.ages, strict=True)
                lines = [f"{name} = {age}" for name, age in named]
                return "\n".join([f"Policies for {self.g.size} models:", *lines, f"g = {self.g}"])
        cost = f"In the long run this costs {self.g:.6g} per unit of age."
        advice = instructions(self.ages, repair_labels(self.model))
        return "\n".join([*advice, cost if self.g < math.inf else UNBOUNDED])

    def _repr_markdown_(self) -> str:
        return "\n".join(f"- {plain_markdown(line)}" for line in str(self).splitlines())


def age_names(count: int) -> list[str]:
    """t and T for two repairs; t, t2, ..., T for more; T alone for one."""
    return [*["t", *(f"t{i}" for i in range(2, count))][: count - 1], "T"]


def instructions(ages: Sequence[float], labels: Sequence[str], mark: str = ".") -> list[str]:
    """A policy as sentences, with a label for each repair and this decimal mark."""
    # Programs may read ages out of the advice for numbered repairs, so that has no separators.
    named = not all(label.removeprefix("repair ").isdigit() for label in labels)
    sentences, unused, start, since = [], [], 0.0, ""
    for label, end in zip(labels, ages, strict=True):
        until = spelt(end, mark) if named else f"{end:.6g}".replace(".", mark)
        if end == start:
            unused.append(f"Never use {label}.")
        elif start == 0 and end == ages[-1]:
            sentences.append(f"Use {label} at every failure.")
        elif start == 0:
            sentences.append(f"Use {label} for failures up to age {until}.")
        elif end == ages[-1]:
            sentences.append(f"Use {label} for failures after age {since}.")
        else:
            sentences.append(f"Use {label} for failures from age {since} to {until}.")
        start, since = end, until
    if start == math.inf:
        return [*sentences, *unused, "Never replace the unit preventively."]
    return [*sentences, *unused, f"Replace the unit when it reaches age {since}."]
