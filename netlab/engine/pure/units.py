"""Numbers as machine integers in a common unit: exactly where they fit, otherwise rounded."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from netlab.core.numbers import reduced, to_float
from netlab.core.vector import Vector, objects

from .tree import UNLIMITED

_SAMPLE = 16  # entries that are tried first, since making a long vector exact may be slow


@dataclass(frozen=True)
class Unit:
    """The integer k stands for ``k * size``; `exact` if no number was rounded to make it so."""

    size: Fraction
    exact: bool

    def values(self, counts: np.ndarray, exact: bool) -> Any:
        """A tuple of Fractions, or an array of floats."""
        if not exact:
            top, bottom = self.size.as_integer_ratio()
            return counts / bottom if top == 1 and bottom < 2**53 else counts * to_float(self.size)
        used = np.flatnonzero(counts)
        distinct, index = np.unique(counts[used], return_inverse=True)
        number = reduced if self.size == 1 else self.size.__mul__
        values = objects([Fraction(0)]).repeat(len(counts))
        values[used] = objects(map(number, distinct.tolist()))[index]
        return tuple(values.tolist())


def in_units(vectors: list[Vector], size: float, limit: int) -> tuple[np.ndarray, Unit]:
    """The vectors, joined, in a unit that makes `size` at most `limit`; infinity is UNLIMITED."""
    counts = np.zeros(sum(map(len, vectors)), np.int64)
    parts = np.split(counts, np.cumsum([len(vector) for vector in vectors[:-1]], dtype=int))
    most = Fraction(limit) / Fraction(max(size, 1e-280))
    scale = _denominator([vector[:: len(vector) // _SAMPLE + 1] for vector in vectors], most)
    if scale := scale and _denominator(vectors, most):
        for part, vector in zip(parts, vectors):
            tops, bottom = vector.scaled
            if (vector.largest or vector.extra is not None) and tops.any():
                np.multiply(tops, scale // bottom, out=part)
        unit = Unit(Fraction(1, scale), True)
    else:
        exponent = math.floor(math.log2(most.numerator) - math.log2(most.denominator))
        for part, vector in zip(parts, vectors):
            part[:] = np.rint(np.ldexp(vector.zeroed(), exponent))
        unit = Unit(Fraction(2) ** -exponent, False)
    for part, vector in zip(parts, vectors):
        if not vector.finite.all():
            np.putmask(part, vector.floats == math.inf, UNLIMITED)
            np.putmask(part, vector.floats == -math.inf, -UNLIMITED)
    return counts, unit


def _denominator(vectors: list[Vector], most: Fraction) -> int | None:
    """A common denominator of all the entries, if there is one up to `most`."""
    common = math.lcm(*(vector.scaled[1] for vector in vectors))
    return common if common <= most else None
