"""The search for the optimal ages, on one block of models.

Let h(x) be the handicap of a working unit of age x, and φ(h) the least net cost of a failure
(see `_envelope`). The optimality equation (1.6) comes to

    h'(x) = g - λ(x) φ(h(x)),    h(0) = 0,    h <= cp.

Each round takes a trial g and finds the policy that minimises a cycle's cost less g times its
length. Replacement comes where λ(T) φ(cp) = g. From there we sweep back to age 0, the stable
direction, and find each switch by a bracketed Newton search. That policy's own cost rate is the
next trial. This is Dinkelbach's method: Newton's method on a concave falling function of g,
which converges from any trial whose cycles end, and quadratically at the last.

Early sweeps need not be exact, so a search stops once its step is under a slack that shrinks
every round. Most take one evaluation. A model leaves the block as soon as it has converged, and
nothing that is done for it depends on the other models.

Ages are logarithms and rates are free of scale, as in `_lifetimes.ageing`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.values import Array, Indices, Numeric
from .._lifetimes.ageing import Ageing, Stretch
from .blocks import Block
from .envelope import Envelope, envelope

#: Newton steps this small, relative to the room they have, leave an error near their square.
_TOLERANCE = 1e-6
_MOST_SEARCH_STEPS = 100


class _Outlook(NamedTuple):
    """The rest of a cycle, seen from the age at which a repair takes over."""

    age: Array
    own: Stretch  #: that repair's stretch
    length: Array  #: the expected time left in the cycle
    #: The expected cost left, less the handicap that the switch calls for. The switch is at the
    #: right age when this equals g times `length`.
    cost: Array
    slope: Array  #: the handicap's derivative with respect to log(age)


class _Switch(NamedTuple):
    """What stays fixed during the search for one switch age."""

    g: Array
    p: Array  #: of the repair that takes over
    net: Array  #: the net cost of a failure at the switch
    end_net: Array  #: and at the end of that repair's stretch
    rise: Array  #: of the handicap over that stretch
    end: Array  #: the age at which it ends
    later_length: Array  #: of the outlook from there
    later_cost: Array


def optimum(block: Block, rounds: int) -> tuple[Array, Array]:
    """The optimal ages and g. Where `rounds` were too few, they are NaN."""
    life, lines = block.life, envelope(block.cost, block.p, block.cp)
    best_ages, best_g = np.full(block.p.shape, np.nan), np.full(block.cp.size, np.nan)
    active = np.arange(block.cp.size)

    lowest, highest = life.hazard_limits()
    unrenewing = np.where(block.p == 0, block.cost, np.inf).min(axis=0)
    # The cost of mending for ever without renewal, if some repair allows that.
    ceiling = np.where(unrenewing < np.inf, np.fmax(unrenewing * highest, 0), np.inf)
    g = _below(ceiling, _first_guess(block), block.cost.min(axis=0) * lowest)
    last, switches = _reach(life, g, lines.net[-1]), np.full_like(block.p[1:], np.nan)

    for count in range(rounds):
        outlooks = _sweep(life, lines, g, switches, last, slack=max(0.4 * 0.7**count, _TOLERANCE))
        whole = outlooks[0]
        price = whole.cost / whole.length
        np.fmin(price, ceiling, out=price, where=whole.length == np.inf)
        switches, room, done = _improve(life, lines, price, outlooks, last)
        new_g = _below(ceiling, price, g)
        new_last = _reach(life, new_g, lines.net[-1])
        change = abs(price - g)
        small = (change <= _TOLERANCE * g) & ~(abs(new_last - last) > _TOLERANCE * room)
        settled = small | (change <= life.noise * price)
        # An infinite cost is an answer only if nothing can renew the unit. Otherwise it overflowed.
        done &= settled & (price < np.inf) | (price == g) & (lines.rise == np.inf).any(axis=0)
        g, last = new_g, new_last

        if done.any():
            finished = np.flatnonzero(done)
            best_g[active.take(finished)] = price.take(finished)
            best_ages[:, active.take(finished)] = _in_order(
                life.take(finished), _take(lines, finished), *_cut(finished, g, switches, last)
            )
            if finished.size == active.size:
                break
            rest = np.flatnonzero(~done)
            life, lines = life.take(rest), _take(lines, rest)
            active, ceiling, g, switches, last = _cut(rest, active, ceiling, g, switches, last)
    return best_ages, best_g


def _cut(which: Indices, *arrays: Numeric) -> list[Numeric]:
    return [array.take(which, axis=-1) for array in arrays]


def _take(lines: Envelope, which: Indices) -> Envelope:
    return Envelope(*_cut(which, *lines))


def _first_guess(block: Block) -> Array:
    """Roughly the cost of using one repair until it renews the unit, or until we force that."""
    life, per_renewal = block.life, block.cost / block.p
    forced = np.fmin(block.cp, np.fmin.reduce(per_renewal))
    failures = forced / (block.cost * (life.shape - 1))
    by_chance = per_renewal * np.exp(-life.age_at(1 / block.p))
    by_force = (block.cost * failures + forced) * np.exp(-life.age_at(failures))
    return np.fmin(np.fmin.reduce(np.fmin(by_chance, by_force)), np.inf)


def _below(ceiling: Array, g: Array, previous: Array) -> Array:
    """Hold a trial short of the ceiling, where cycles never end and the method would stall."""
    return np.fmin(g, ceiling - (ceiling - previous) / 8)


def _reach(life: Ageing, g: Array, net: Array) -> Array:
    """The age at which failures at this net cost start to cost more than g."""
    age = life.reach(g / net)
    age[net <= 0] = np.inf
    return age


def _bracket(life: Ageing, lines: Envelope, i: int, g: Array, end: Array) -> tuple[Array, Array]:
    """Bounds on the age at which repair i gives way, from 0 <= h' <= g. Equal if it is known."""
    high = np.minimum(end, _reach(life, g, lines.net[i]))
    next_unused = lines.rise[i + 1] == 0
    np.copyto(high, end, where=next_unused)
    high[lines.skipped[i]] = -np.inf
    low = np.fmin(np.log(lines.level[i] / g), high)
    np.copyto(low, high, where=next_unused | (high == np.inf))
    return low, high


def _in_order(life: Ageing, lines: Envelope, g: Array, switches: Array, last: Array) -> Array:
    ages = np.vstack([switches, last])
    for i in reversed(range(len(switches))):
        low, high = _bracket(life, lines, i, g, ages[i + 1])
        ages[i] = np.fmin(np.fmax(ages[i], low), high)
    return ages


def _sweep(
    life: Ageing, lines: Envelope, g: Array, guesses: Array, last: Array, slack: float
) -> list[_Outlook]:
    """The best reply to a trial g, as the outlook from the start of each repair's stretch."""
    outlooks: list[_Outlook] = []
    end, length, cost = last, np.zeros_like(g), np.zeros_like(g)
    for i in reversed(range(len(guesses))):
        low, high = _bracket(life, lines, i, g, end)
        guess = guesses[i]
        if np.isnan(guess).any():
            guess = np.where(np.isnan(guess), _inside(life, lines.p[i + 1], low, high), guess)
        switch = _Switch(
            g, lines.p[i + 1], lines.net[i], lines.net[i + 1], lines.rise[i + 1], end, length, cost
        )
        start = np.fmin(np.fmax(guess, low), high)
        outlooks.append(_search(life, switch, start, low, high, slack))
        end, _, length, cost, _ = outlooks[-1]
    own = life.stretch(lines.p[0], None, end)
    length, cost = _prepend(own, lines.net[0], lines.rise[0], length, cost)
    return [_Outlook(np.full_like(g, -np.inf), own, length, cost, slope=g), *reversed(outlooks)]


def _inside(life: Ageing, p: Array, low: Array, high: Array) -> Array:
    """A first guess at a switch: the upper bound is tight when renewals come thick and fast."""
    weight = 1 / (1 + p * np.exp(life.shape * (low + high) / 2))
    return high + weight * (low - high)


def _prepend(own: Stretch, net: Array, rise: Array, length: Array, cost: Array) -> list[Array]:
    """The length and cost of an outlook, from its own stretch and the outlook after that."""
    return [own.length + own.outlived * length, net * own.failures + rise + own.outlived * cost]


def _look(life: Ageing, switch: _Switch, age: Array) -> _Outlook:
    g, p, net, end_net, rise, end, later_length, later_cost = switch
    own = life.stretch(p, age, end)
    length, cost = _prepend(own, end_net, rise, later_length, later_cost)
    x = np.exp(age)
    slope = x * (g - life.hazard(age) * (net + p * (g * length - cost)))
    # That difference cancels when little of the cycle is left. There h' is close to λ' φ length.
    brief = np.flatnonzero(length * life.shape < 5 * life.noise**0.5 * x)
    if brief.size:
        slope[brief] = life.take(brief).steepness(age[brief]) * g[brief] * length[brief]
    return _Outlook(age, own, length, cost, slope)


def _search(
    life: Ageing, switch: _Switch, age: Array, low: Array, high: Array, slack: float
) -> _Outlook:
    """Newton's method for one switch age, kept inside a shrinking bracket."""
    found = latest = _look(life, switch, age)
    active = np.arange(age.size)
    for count in range(_MOST_SEARCH_STEPS):
        miss = switch.g * latest.length - latest.cost
        step = miss / np.maximum(latest.slope, 0)
        room = np.minimum(1 / life.shape, switch.end - age)
        rest = np.flatnonzero(
            (abs(np.minimum(np.maximum(age + step, low), high) - age) > slack * room)
            & (abs(miss) > life.noise * latest.cost)
        )
        if not rest.size:
            break
        life, switch = life.take(rest), _Switch(*_cut(rest, *switch))
        active, age, step, low, high = _cut(rest, active, age, step, low, high)
        np.copyto(low, age, where=step > 0)
        np.copyto(high, age, where=step < 0)
        age = age + step
        # The root may be within rounding of a bound, so every other fallback tries the bound.
        fallback = (low + high) / 2 if count % 2 else np.clip(age, low, high)
        age = np.where((low < age) & (age < high), age, fallback)
        latest = _look(life, switch, age)
        for whole, part in zip(_columns(found), _columns(latest), strict=True):
            whole[active] = part
    return found


def _columns(outlook: _Outlook) -> list[Array]:
    return [outlook.age, *outlook.own, outlook.length, outlook.cost, outlook.slope]


def _improve(
    life: Ageing, lines: Envelope, g: Array, outlooks: list[_Outlook], last: Array
) -> tuple[Array, Array, Numeric]:
    """One Newton step for each switch, given that the policy swept costs g.

    Also returns the tightest room that any switch has, and whether all the steps were small.
    """
    switches = np.empty((len(outlooks) - 1, g.size))
    least_room, small = 1 / life.shape, np.ones(g.size, dtype=bool)
    spent, paid, reached = np.zeros_like(g), np.zeros_like(g), np.ones_like(g)
    ends = [*(outlook.age for outlook in outlooks[2:]), last]
    for i, (ahead, end) in enumerate(zip(outlooks[1:], ends, strict=False)):
        own = outlooks[i].own
        spent += reached * own.length
        paid += reached * (lines.net[i] * own.failures + lines.rise[i])
        reached *= own.outlived
        # A whole cycle balances, so the part behind a switch misses by as much as the part
        # ahead. Use the smaller part: it has less rounding error, which matters for early ages.
        behind = spent < reached * ahead.length
        miss = np.where(behind, (paid - g * spent) / reached, g * ahead.length - ahead.cost)
        size = np.where(behind, paid / reached, ahead.cost)
        step = miss / np.maximum(ahead.slope, 0)
        switches[i] = ahead.age + np.where(np.isfinite(step), step, 0)

        free = (lines.rise[i + 1] > 0) & np.isfinite(ahead.age) & (ahead.age < life.horizon)
        room = np.minimum(1 / life.shape, np.where(free, end - ahead.age, np.inf))
        small &= ~free | (abs(step) <= _TOLERANCE * room) | (abs(miss) <= life.noise * size)
        least_room = np.minimum(least_room, room)
    return switches, least_room, small
