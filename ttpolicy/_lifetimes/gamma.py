"""The incomplete gamma functions for 0 < a <= 1, scaled so that they cannot overflow.

SciPy has only the regularised functions, which underflow where the solver still needs them, and
its routines are slowest for just these arguments (`make bench` measures both).

Each value gets as many terms as its own z needs, whatever else is in the array, so that a
model's answer does not depend on its neighbours. The values are sorted by that count; a term is
then one pass over a leading slice.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._values import Array, Indices

#: The series serves below this z and the continued fraction from it on. Both need about 30
#: terms here, and a tail found by subtracting the series loses a factor of exp(3) at most.
SPLIT = 3.0

_BINS_PER_UNIT = 8
_LAST_BIN = 2048


def _terms_needed(index: int) -> int:
    low, high = index / _BINS_PER_UNIT, (index + 1) / _BINS_PER_UNIT
    if low < SPLIT:  # the first term left out is below z^(n+1) / (n+1)!, and the sum near exp(z)
        last_place = 2.0**-54 * math.exp(low)
        return next(n for n in range(99) if high ** (n + 1) / math.factorial(n + 1) < last_place)
    return math.ceil(78 / low + 12 / math.sqrt(low) + 2)  # fitted; the tests try every bin


_TERMS = np.array([_terms_needed(i) for i in range(_LAST_BIN + 1)], dtype=np.uint8)


def scaled_gamma(a: Array, z: Array) -> Array:
    """a e^z z^-a γ(a, z) where z < SPLIT, and e^z z^(1-a) Γ(a, z) elsewhere.

    Each tends to 1 at its own end of the range of z.
    """
    terms = _TERMS.take(np.minimum(z * _BINS_PER_UNIT, _LAST_BIN).astype(np.intp))
    far = z >= SPLIT
    order = np.argsort(far * np.uint8(128) + (np.uint8(127) - terms), kind="stable")
    cut = z.size - np.count_nonzero(far)
    result = np.empty_like(z)
    for method, which in ((_series, order[:cut]), (_continued_fraction, order[cut:])):
        if which.size:
            result[which] = method(a.take(which), z.take(which), terms.take(which))
    return result


def _countdown(terms: NDArray[np.uint8]) -> Iterator[tuple[float, int]]:
    """Each k from the most terms down to 1, with the number of values that need term k."""
    ks: Indices = np.arange(int(terms[0]), 0, -1)
    counts = terms.size - np.searchsorted(terms[::-1], ks.astype(np.uint8))
    return zip(ks.astype(float).tolist(), counts.tolist(), strict=True)


def _series(a: Array, z: Array, terms: NDArray[np.uint8]) -> Array:
    """1 + z/(a+1) (1 + z/(a+2) (1 + ...)), which is the corrected (2.15)."""
    total, scratch = np.ones_like(z), np.empty_like(z)
    for k, count in _countdown(terms):
        part = total[:count]
        part *= z[:count]
        part /= np.add(a[:count], k, out=scratch[:count])
        part += 1.0
    return total


def _continued_fraction(a: Array, z: Array, terms: NDArray[np.uint8]) -> Array:
    """Legendre's z / (z+1-a - 1(1-a) / (z+3-a - 2(2-a) / ...)), from the inside out."""
    base = z - a
    tail, scratch = np.zeros_like(z), np.empty_like(z)
    for k, count in _countdown(terms):
        part = tail[:count]
        np.subtract(base[:count], part, out=part)
        part += 2 * k + 1
        np.divide(np.subtract(k, a[:count], out=scratch[:count]), part, out=part)
        part *= k
    return z / (base + 1 - tail)
