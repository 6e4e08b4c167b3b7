"""The words for a register's fields, and for its repairs."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from .._base.units import is_unit, money_in
from .._sheets import Vocabulary, key

RATE = "discount_rate"
CORRECTIVE = "corrective replacement"  #: what the advice calls the repair whose cost is cf
#: The columns that a horizon adds to a plan. With a discount rate, present_value follows them.
OUTLOOK = (
    *("repair_now", "due_in", "overdue"),
    *("expected_failures", "expected_replacements", "expected_cost"),
)

_COST = "c|cost|costs|price|kosten|coût|cout|costo|coste|費用"
_CHANCE = (
    "p|pr|prob|(?:renewal|success|perfect)?(?:probability|chance|prob)(?:ofrenewal|ofsuccess)?"
    "|renewal|success|successrate|wahrscheinlichkeit|probabilité|probabilidad|確率"
)
_REPAIR = "(?:of|for)?(?:repair|option|修理)"
_NUMBER = "(?:no|#)?0?([1-9][0-9]{0,3})"
_WORK = "repair|patch|fix|overhaul|rebuild|refurbish|recondition|remanufactur|rewind|retread"


def _repair_field(stem: str) -> tuple[str, bool] | None:
    """c3 and p3; and, weakly, the likes of cost3, Repair 3 cost and probability of repair 3.

    "Overhaul cost" gives c:overhaul, for the layout to number. Such a heading must name a kind of
    repair, since a risk register has a "Leak cost" and a "Leak probability" too.
    """
    if re.fullmatch("[cp][1-9][0-9]{0,3}", stem):
        return stem, False
    stem = re.sub(r"(?<=\D)\.", "", stem)  # prob. 2
    for letter, word in (("c", _COST), ("p", _CHANCE)):
        after, before = f"(?:{_REPAIR})?(?:{word})(?:{_REPAIR})?", f"{_REPAIR}{_NUMBER}(?:{word})"
        if match := re.fullmatch(f"{after}{_NUMBER}|{before}", stem):
            return letter + (match[1] or match[2]), True
    for letter, word in (("c", _COST), ("p", _CHANCE)):
        work = f"([a-z]*?(?:{_WORK})[a-z]*?)"
        after = f"(?:{word})(?:of|for|(?={_WORK}|minor|major))"
        if match := re.fullmatch(f"{work}(?:{word})|{after}{work}", stem):
            name = match[1] or match[2]
            return letter + ("1" if name == "repair" else f":{name}"), True
    return None


_LOOSER = {
    "shape": "weibull shape, weibull beta, weibull slope, shape parameter, 形状パラメータ",
    "scale": "weibull scale, weibull eta, scale parameter, characteristic life, 尺度パラメータ",
    "c1": "c",
    "p1": "p, renewal chance, renewal probability, chance of renewal",
    "cp": "preventive cost, preventative cost, preventive replacement cost, planned cost, "
    "planned replacement cost, pm cost, cost pm",
    "cf": "cost of failure, corrective cost, corrective replacement cost, unplanned cost, "
    "unplanned replacement cost, failure replacement cost, cm cost, cost cm",
    "distribution": "dist, family, life distribution, lifetime distribution, failure distribution, "
    "fitted distribution, distribution type, distribution name, life model, lifetime model, 分布",
    "mu": "meanlog, log mean",
    "sigma": "sdlog, log sd, log std",
    "mean": "mean life",
    "sd": "std, stdev, std dev, standard deviation",
    "gamma": "failure free period, failure free time, failure free life, failure free age, "
    "location parameter, threshold parameter, weibull gamma, location gamma, location γ, "
    "位置パラメータ",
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
_LOOSER_TODAY = {
    "age": "present age, start age, starting age, unit age, asset age, alter, âge, edad, 年齢",
    "count": "quantity, qty, units, number of units, no. of units, unit count, anzahl, 台数, 数量",
}
#: With a horizon, a register also says how things stand today.
WORDS_TODAY = replace(
    WORDS,
    synonyms={**WORDS.synonyms, "age": ("current age", "age now", "age today"), "count": ()},
    weak={**WORDS.weak, **{field: words.split(", ") for field, words in _LOOSER_TODAY.items()}},
)
_NOT_A_NAME = re.compile(
    rf"\b(?:per|incl|excl|including|excluding)\b.*|\b(?:{_CHANCE}|{_COST[2:]}|fraction|share|total"
    r"|est|estimated?|average|avg|net|gross|each|optional|required|of|for)\b|%",
    re.I,
)


def name_in(remarks: Iterable[str]) -> str:
    """The repair's name among a heading's remarks: what is neither a unit nor about the figure."""
    for remark in remarks:
        words = _NOT_A_NAME.sub("", remark.replace("/", " per ", bool(money_in(remark)))).split()
        if money_in(remark):
            words = [
                word for word in words if not (money_in(word) or word.isdigit() or word == "in")
            ]
        name = " ".join(words).strip(" .,:-")
        is_word = re.search(r"[^\W\d]", name) and key(name) not in ("repair", "0to1")
        if is_word and (len(name) == 1 or not is_unit(name)):
            return name
    return ""


def quoted(heading: str) -> str:
    """As it must be typed after --column."""
    return heading if heading.isalnum() else f'"{heading}"'
