"""`ttpolicy solve`."""

from __future__ import annotations

import math
import warnings
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .._analysis.assumptions import assumptions
from .._analysis.savings import breakdown, savings
from .._analysis.sensitivity import age_ranges, elasticities
from .._base.errors import InputError, UnitWarning
from .._base.files import replacing
from .._base.tables import percent
from .._model import Model, varied
from .._policy import Policy, age_names, remarks
from .._solver.solve import solve
from .arguments import naming_flags, number, print_json, with_flags
from .model import add_model, read_model

SUMMARY = "Find the best policy for one unit."
EXAMPLE = (
    "ttpolicy solve --shape 2 --scale 1 --repair 200:1/3 --repair 300:2/3 --replacement-cost 400"
)

_RARE = 0.01  # replacement is "almost never" reached if fewer lives than this share end in it
_FLAGS = {
    r"repairs\[(\d+)\]\.p": "P of --repair number {}",
    r"ages\[(\d+)\]": "age number {} of --present",
    r"^ages(?= is)": "--present",
    r"^the replacement age(?= is)": "the last age of --present",
    "give a replacement cost": "give --replacement-cost",
    "^share": "--within",
    r"\breplacement_cost": "--replacement-cost",
    r"\bdiscount_rate": "--discount-rate",
}
_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    add = parser.add_argument_group("what else to show").add_argument
    add("--savings", action="store_true", help="compare with simpler policies, and split the cost")
    add(
        "--present",
        type=number,
        nargs="+",
        metavar="AGE",
        help="compare with today's ages too, one for each repair; inf means never",
    )
    add(
        "--sensitivity",
        action="store_true",
        help="show how far each age may stray, and what moves it",
    )
    add(
        "--within",
        type=number,
        metavar="SHARE",
        help="the extra cost allowed in straying (default: 1%%)",
    )
    add(
        "--plot", type=Path, metavar="FILE", help="draw the policy and its cost: .png, .svg or .pdf"
    )


def run(arguments: Namespace) -> int:
    with naming_flags(_FLAGS):
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always", UnitWarning)
            model = read_model(arguments)
        notes = [with_flags(str(x.message), _FLAGS) for x in doubts if x.category is UnitWarning]
        return _report(model, notes, arguments)


def _report(model: Model, notes: list[str], arguments: Namespace) -> int:
    share = 0.01 if arguments.within is None else arguments.within
    best = solve(model)
    split = breakdown(model, best.ages)
    report = assumptions(model) if len(model.repairs) == 2 and not model.discount_rate else None
    notes += _rare_replacement(best, split.chance_replaced)
    notes += report._consequences() if report else []
    sections: list[object] = [best, *(["\n".join(notes)] if notes else [])]
    facts: dict[str, Any] = {"t": best.t, "T": best.T, "g": best.g, "ages": best.ages}
    facts |= {"advice": best.advice, "chance_replaced": split.chance_replaced}
    facts |= {"present_value": best.present_value, "least_g": best.least_g}
    # A printed policy has these remarks already.
    may_be_free = model.discount_rate > 0 or any(repair.cost == 0 for repair in model.repairs)
    facts["notes"] = notes + remarks(best.g, best.least_g, may_be_free)
    if report:
        facts["assumptions"] = [asdict(item) for item in report]

    if arguments.savings or arguments.present:
        compared = savings(model, arguments.present and [float(age) for age in arguments.present])
        sections += [compared, split]
        facts["alternatives"] = [asdict(other) for other in compared.alternatives]
        facts["actions"] = [
            {"action": action, "rate": rate, "cost": cost}
            for action, rate, cost in zip(split.actions, split.rates, split.costs, strict=True)
        ]
    if arguments.sensitivity or arguments.within is not None:
        ranges, found = age_ranges(model, share), elasticities(model)
        sections += [ranges, f"Percent change for a 1% rise in each input:\n{found}"]
        facts["within"] = share
        facts["ranges"] = dict(zip(age_names(len(best.ages)), ranges.ranges, strict=True))
        facts["elasticities"] = {output: dict(found[output]) for output in found.outputs}
    if arguments.plot:
        _plot(best, share, arguments.plot)

    if arguments.json:
        print_json(facts)
    else:
        print(*sections, sep="\n\n")
    return 0


def _rare_replacement(best: Policy, chance_replaced: float) -> list[str]:
    if math.isinf(best.T) or chance_replaced >= _RARE:
        return []
    saving = 1 - best.g / solve(varied(best.model, replacement_cost=None)).g
    chance = f"{chance_replaced:.2g}" if chance_replaced > 1e-300 else "below 1e-300"
    return [
        "Preventive replacement would almost never be reached: the chance that a new unit "
        f"gets to that age is {chance}. It saves "
        + (f"{percent(saving)} of the cost." if saving > 1e-6 else "next to nothing.")
    ]


def _plot(best: Policy, share: float, path: Path) -> None:
    if path.suffix.lower() not in _PLOT_SUFFIXES:
        raise InputError(f"--plot is {path}, but its name must end in .png, .svg or .pdf.")
    from ..plots import overview  # Matplotlib is slow to import

    with replacing(path) as scratch:
        overview(best, share).savefig(scratch, format=path.suffix[1:].lower(), dpi=200)
