"""What a register's columns are: which to read, which to carry, and which an old plan added."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._base.errors import InputError
from .._base.units import age_in, is_unit, money_in
from .._sheets import Table, Vocabulary, key, text_of
from ._families import FAMILIES, PARAMETERS, family_named, resembles_family

RATE = "discount_rate"
CORRECTIVE = "corrective replacement"  #: what the advice calls the repair whose cost is cf

_COST = "c|cost|costs|price|kosten|coût|cout|costo|coste|費用"
_CHANCE = (
    "p|pr|prob|(?:renewal|success|perfect)?(?:probability|chance|prob)(?:ofrenewal|ofsuccess)?"
    "|renewal|success|successrate|wahrscheinlichkeit|probabilité|probabilidad|確率"
)
_REPAIR = "(?:of|for)?(?:repair|option|修理)"
_NUMBER = "(?:no|#)?([1-9][0-9]{0,3})"


def _repair_field(stem: str) -> tuple[str, bool] | None:
    """c3 and p3; and, weakly, the likes of cost3, Repair 3 cost and probability of repair 3."""
    if re.fullmatch("[cp][1-9][0-9]{0,3}", stem):
        return stem, False
    for letter, word in (("c", _COST), ("p", _CHANCE)):
        after, before = f"(?:{_REPAIR})?(?:{word})(?:{_REPAIR})?", f"{_REPAIR}{_NUMBER}(?:{word})"
        if match := re.fullmatch(f"{after}{_NUMBER}|{before}", stem):
            return letter + (match[1] or match[2]), True
    return None


_LOOSER = {
    "shape": "weibull shape, weibull beta, weibull slope, shape parameter, 形状パラメータ",
    "scale": "weibull scale, weibull eta, scale parameter, characteristic life, 尺度パラメータ",
    "c1": "c, repair cost, cost of repair",
    "p1": "p, renewal chance, renewal probability, chance of renewal",
    "cp": "preventive cost, preventative cost, preventive replacement cost, planned cost, "
    "planned replacement cost, pm cost, cost pm",
    "cf": "cost of failure, corrective cost, corrective replacement cost, unplanned cost, "
    "unplanned replacement cost, failure replacement cost, cm cost, cost cm",
    "distribution": "dist, family, life distribution, lifetime distribution, 分布",
    "mean": "mean life",
    "sd": "std, stdev, std dev, standard deviation",
    "gamma": "failure free period, failure free time, failure free life, failure free age, "
    "location parameter, threshold parameter, weibull gamma, 位置パラメータ",
    RATE: "discounting rate, 割引率",
}
WORDS = Vocabulary(
    {
        "shape": ("m", "beta", "β"),
        "scale": ("eta", "η"),
        "cp": ("replacement cost",),
        "cf": ("failure cost",),
        "distribution": (),
        "mu": ("μ",),
        "sigma": ("σ",),
        "mean": (),
        "sd": (),
        "gamma": ("γ", "failure free"),
        RATE: (),
    },
    needed=("shape", "scale", "c1", "p1", "cp"),
    weak={field: words.split(", ") for field, words in _LOOSER.items()},
    enough=4,
    numbered=_repair_field,
)

#: Headings that may well be a parameter, but too often are not.
_LOOKALIKES = {
    "gamma": "loc|threshold|t0|minimumlife|minlife",
    RATE: ".*(discount|interest).*|wacc|δ",
}
_NOT_A_NAME = re.compile(
    rf"\b(?:per|incl|excl|including|excluding)\b.*|\b(?:{_CHANCE}|{_COST[2:]}|fraction|share|total"
    r"|est|estimated?|average|avg|net|gross|each|optional|required)\b|%",
    re.I,
)


class Pair(NamedTuple):
    """A repair's fields, and what the advice calls it."""

    cost: str
    p: str | None  #: None for cf, which always renews
    label: str


@dataclass(frozen=True)
class Layout:
    numbers: list[str]  #: the fields to read as numbers
    repairs: list[Pair]
    has_families: bool  #: whether a column names each row's distribution

    @property
    def fields(self) -> list[str]:
        return ["distribution"] * self.has_families + self.numbers


def lay_out(table: Table) -> Layout:
    families = _families(table)
    lifetime = _lifetime_fields(table, families or {"weibull"})
    pairs = [(f"c{k}", f"p{k}") for k in range(1, _count_repairs(table) + 1)]
    fails = "cf" in table and (not pairs or _holds_numbers(table, "cf"))
    if not (pairs or fails):
        _require(table, ["c1", "p1"], "For plain age replacement, a column cf does for both.")
    _require(table, ["cp"], "An empty cp means no preventive replacement.")
    repairs = _named(table, [*pairs, *[("cf", None)] * fails])
    numbers = [
        *lifetime,
        *(["gamma"] if _holds_numbers(table, "gamma") else []),
        *(field for pair in repairs for field in pair[:2] if field),
        "cp",
        *([RATE] if _holds_numbers(table, RATE) else []),
    ]
    if pairs and fails:
        table.notes.append(
            "Took cf as one more repair to choose from, which always renews the unit."
        )
    _check_rate(table, numbers)
    return Layout(numbers, repairs, families is not None)


def _require(table: Table, fields: list[str], hint: str) -> None:
    try:
        table.require(*fields)
    except InputError as error:
        raise InputError(f"{error} {hint}".strip()) from None


def _texts(table: Table, position: int) -> Iterator[str]:
    """What a column holds, with few repeats."""
    for rows in table.chunks():
        yield from filter(None, map(text_of, {row[position] for row in rows.cells}))


def _holds_numbers(table: Table, field: str) -> bool:
    """False if there is no such column, or it has only words: it is then about something else."""
    if field not in table or table.is_chosen(field):
        return field in table
    texts = (text for column in table.found[field] for text in _texts(table, column.position))
    return any(re.search(r"\d|^[=#]", text) for text in texts)


def _families(table: Table) -> set[str] | None:
    """The families that the rows name, or None if no column names any."""
    for column in table.found.get("distribution", ()):
        texts = set(_texts(table, column.position))
        test = all if column.weak else any
        if table.is_chosen("distribution") or (texts and test(map(resembles_family, texts))):
            table.found["distribution"] = [column]
            return set(filter(None, map(family_named, texts)))
    return None


def _lifetime_fields(table: Table, families: set[str]) -> list[str]:
    forms = [form for name in FAMILIES if name in families for form in FAMILIES[name].forms]
    if not any(all(field in table for field in form) for form in forms):
        nearest = max(forms, key=lambda form: sum(field in table for field in form))
        for heading in table.carried([]):
            if re.fullmatch(r"(weibull)?(alpha|α)(\W.*)?", key(heading)):
                raise InputError(
                    f"the column {heading!r} could be the scale, as in some reliability programs, "
                    f"or the shape, as in Excel. Say which: --column scale={_quoted(heading)}, or "
                    f"--column shape={_quoted(heading)} (and --column scale=beta, as in Excel)."
                )
        is_other = families == {"weibull"} and any(field in table for field in PARAMETERS[2:])
        hint = "A lifetime other than the Weibull needs a column headed distribution."
        _require(table, list(nearest), hint * is_other)
    # A row that names no family has a Weibull lifetime.
    wanted = {"shape", "scale", *(field for form in forms for field in form)}
    return [field for field in PARAMETERS if field in wanted and field in table]


def _quoted(heading: str) -> str:
    return heading if heading.isalnum() else f'"{heading}"'


def _count_repairs(table: Table) -> int:
    """A weak heading, or a tag like P101, counts only in a whole pair that follows the others."""
    count = 0
    while f"c{count + 1}" in table and f"p{count + 1}" in table:
        count += 1
    for field, columns in table.found.items():
        if field[1:].isdigit() and (number := int(field[1:])) > count:
            is_pair = f"c{number}" in table and f"p{number}" in table
            is_tag = number > max(99, count + 1) and not is_pair
            if table.is_chosen(field) or not (columns[0].weak or is_tag):
                hint = f"The column {columns[0].heading!r} needs it."
                _require(table, [f"c{count + 1}", f"p{count + 1}"], hint)
    return count


def _named(table: Table, pairs: Sequence[tuple[str, str | None]]) -> list[Pair]:
    """A repair's name is what its heading has in brackets, unless other costs have that too."""
    names = [_name(table, filter(None, pair)) for pair in pairs]
    counts = Counter(name.casefold() for name in [*names, _name(table, ["cp"])])
    return [
        Pair(cost, p, name if name and counts[name.casefold()] == 1 else _label(cost))
        for (cost, p), name in zip(pairs, names, strict=True)
    ]


def _label(cost: str) -> str:
    return CORRECTIVE if cost == "cf" else f"repair {cost[1:]}"


def _name(table: Table, fields: Iterable[str]) -> str:
    for remark in (remark for field in fields for remark in table.column(field).remarks):
        words = _NOT_A_NAME.sub("", remark.replace("/", " per ", bool(money_in(remark)))).split()
        if money_in(remark):
            words = [
                word for word in words if not (money_in(word) or word.isdigit() or word == "in")
            ]
        name = " ".join(words).strip(" .,:-")
        is_word = re.search(r"[^\W\d]", name) and key(name) not in ("repair", "of", "0to1")
        if is_word and (len(name) == 1 or not is_unit(name)):
            return name
    return ""


def _check_rate(table: Table, fields: list[str]) -> None:
    """Running hours cannot be turned into calendar years without knowing how hard a unit works."""
    if RATE not in fields:
        return
    for field in {"scale", "mean", "gamma"}.intersection(fields):
        for age in filter(None, map(age_in, table.column(field).remarks)):
            for per in filter(None, map(age_in, table.column(RATE).remarks)):
                if not age.agrees(per) or age.size != per.size:
                    raise InputError(
                        f"the heading {table.column(RATE).heading!r} has another unit of age than "
                        f"{table.column(field).heading!r}, but they must share one. Divide a "
                        "yearly rate by the age that a unit gains in a year, such as 8760 hours."
                    )


def old_results(table: Table, layout: Layout, others: Sequence[str] = ()) -> set[int]:
    """The positions of the columns that earlier plans added, with `others` besides the usual.

    A register may have a T or an error of its own, so only whole sets count, from the right.
    """
    headings = list(map(text_of, table.headings))
    triples = sum(headings[i : i + 3] == ["t", "T", "g"] for i in range(len(headings)))
    usual = ("t", "T", "g", "advice", "error")
    sets = max(triples, "advice" in headings and len(set(usual).intersection(headings)) > 2)
    found = set()
    for name in (*usual, *others):
        found.update([i for i, heading in enumerate(headings) if heading == name][::-1][:sets])
    for i, heading in enumerate(headings):
        if i - 1 in found and re.fullmatch(r"t[0-9]+", heading):
            found.add(i)
    return found - {table.column(field).position for field in layout.fields}


def oversights(table: Table, layout: Layout, carried: list[str]) -> Iterator[str]:
    """Notes on what looks like a parameter but was not read."""
    number = sum(pair.p is not None for pair in layout.repairs) + 1
    for heading in carried:
        for field, pattern in _LOOKALIKES.items():
            is_free = field not in table and not table.is_chosen(field)
            if is_free and re.fullmatch(rf"(?:{pattern})(\W.*)?", key(heading)):
                flag = f"--column {field}={_quoted(heading)}"
                yield f"{heading!r} was not read. If it is {field}, pass {flag}."
    alone = [table.found[f][0].heading for f in (f"c{number}", f"p{number}") if f in table]
    chances = [x for x in carried if re.search(r"(?i)prob(?!lem|e)|chance|success|renew|^p\b", x)]
    if suspects := list(dict.fromkeys(alone + chances)):
        yield (
            f"No repair was read from {', '.join(map(repr, suspects))}. To add one, pass "
            f"--column c{number}=HEADING --column p{number}=HEADING."
        )
    for line, row in table.title:
        if RATE not in table and re.search(
            "(?i)discount|interest rate", " ".join(map(text_of, row))
        ):
            yield (
                f"Nothing above the header is read, such as the rate in {table.place(line)}. "
                "To discount, add a column headed discount rate."
            )
