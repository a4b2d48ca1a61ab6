"""The checker's arithmetic on whole vectors: exact, and in floats with bounds on the errors."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import compress, islice, repeat
from operator import attrgetter, is_not
from typing import Any

import numpy as np
import scipy.sparse as sp
from flint import fmpq, fmpz

from .matrix import Matrix
from .numbers import LongFraction, from_fmpq, reduced, to_float, to_fraction
from .vector import Vector, objects

EPSILON = 2.0**-52  # twice the relative error of one rounding
_HELD = 2.0**51  # sums of integers up to this size, and their differences, are not rounded


def _bits(tops: np.ndarray) -> int:
    """A bound on the entries' length, if they are machine integers; otherwise a large number."""
    if tops.dtype == object:
        return 64
    return max(int(tops.max(initial=0)), -int(tops.min(initial=0))).bit_length()


def _distinct(tops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct integers and each entry's place among them, with no sort if they lie close."""
    least = int(tops.min(initial=0))
    if (span := int(tops.max(initial=0)) - least + 1) > 8 * len(tops):
        return np.unique(tops, return_inverse=True)
    seen, offsets = np.zeros(span, bool), tops - least
    seen[offsets] = True
    return np.flatnonzero(seen) + least, (np.cumsum(seen) - 1)[offsets]


def _fastest(value: Any, size: Any) -> Any:
    """An integer in the type that computes fastest with numbers of this size."""
    return int(value) if size.bit_length() < 12_000 else fmpz(value)


def _times(tops: np.ndarray, factor: Any) -> np.ndarray:
    if factor == 1:
        return tops
    if _bits(tops) + factor.bit_length() < 62:
        return tops * int(factor)
    product, used = np.zeros(len(tops), dtype=object), np.flatnonzero(tops)
    product[used] = tops[used].astype(object) * objects([_fastest(factor, factor)])
    return product


@dataclass
class Exact:
    """The vector ``tops / bottom``. Machine integers are used only where they cannot overflow."""

    tops: np.ndarray
    bottom: Any = 1

    @classmethod
    def given(cls, data: Vector) -> "Exact":
        return cls(*data.scaled)

    @classmethod
    def claimed(cls, values: Sequence[Any], place: str) -> "Exact":
        zero = next((v for v in islice(values, 100) if type(v) is Fraction and not v), Fraction(0))
        others = bytes(map(is_not, values, repeat(zero)))  # one object often stands for every zero
        used = np.flatnonzero(np.frombuffer(others, bool))
        rest = list(compress(values, others))
        kinds, fields = set(map(type, rest)), ("numerator", "denominator")
        if kinds <= {Fraction, LongFraction}:
            fields = ("_numerator", "_denominator")  # the slots, five times as fast as properties
        elif not all(issubclass(kind, Fraction) or kind is int for kind in kinds):
            rest = [to_fraction(value, f"{place}[{k}]") for k, value in zip(used, rest)]
        top, bottom_of = map(attrgetter, fields)
        parts, bottoms = list(map(int, map(top, rest))), list(map(bottom_of, rest))
        distinct = {bottom: fmpz(int(bottom)) for bottom in set(bottoms)}
        common, longest = fmpz(1), max(distinct.values(), default=fmpz(1)).bit_length()
        for bottom in sorted(distinct.values(), reverse=True):
            if common % bottom:
                common = common.lcm(bottom)
            if common.bit_length() > 4 * longest + 2000:  # unrelated denominators: keep them apart
                tops = np.zeros(len(values), dtype=object)
                tops[used] = objects(fmpq(p, distinct[q]) for p, q in zip(parts, bottoms))
                return cls(tops)
        factor = {key: _fastest(common // bottom, common) for key, bottom in distinct.items()}
        parts = [factor[q] * p for p, q in zip(parts, bottoms)]
        short = max(map(abs, parts), default=0) < 2**62
        tops = np.zeros(len(values), dtype=np.int64 if short else object)
        tops[used] = objects(parts)
        return cls(tops, common)

    def __neg__(self) -> "Exact":
        return Exact(-self.tops, self.bottom)

    def __sub__(self, other: "Exact") -> "Exact":
        common = fmpz(self.bottom).lcm(other.bottom)
        left = _times(self.tops, common // self.bottom)
        right = _times(other.tops, common // other.bottom)
        if max(_bits(left), _bits(right)) > 61:
            left, right = left.astype(object), right.astype(object)
        return Exact(left - right, common)

    def against(self, limit: Vector) -> np.ndarray:
        """The sign of each entry's difference from its limit; 0 where that is infinite."""
        if not limit.finite.any():
            return np.zeros(len(limit))
        return (self - Exact.given(limit)).level * limit.finite

    def through(self, A: Matrix, transposed: bool = False) -> "Exact":
        """``A @ self``, or ``A.T @ self``."""
        data, bottom = A.data.scaled
        if _bits(data) + _bits(self.tops) + len(data).bit_length() <= 62:
            whole = sp.csr_array((data, A.indices, A.indptr), A.shape)
            return Exact((whole.T if transposed else whole) @ self.tops, self.bottom * bottom)
        source, target = (A.entry_rows, A.indices) if transposed else (A.indices, A.entry_rows)
        used = np.flatnonzero(self.tops.astype(bool)[source])
        data, tops = data[used].astype(object), self.tops[source[used]].astype(object)
        sums = np.zeros(A.shape[transposed], dtype=object)
        np.add.at(sums, target[used], data * tops)
        return Exact(sums, self.bottom * bottom)

    def dot(self, data: Vector, offset: Fraction = Fraction(0)) -> "Exact":
        """``data @ self + offset`` as a vector of one entry. Infinities in data count as 0."""
        tops, bottom = data.scaled
        used = np.flatnonzero(tops.astype(bool) & self.tops.astype(bool))
        total = np.dot(tops[used].astype(object), self.tops[used].astype(object))
        shift = fmpq(offset.numerator, offset.denominator)
        return Exact(objects([fmpq(total) / (self.bottom * bottom) + shift]))

    @cached_property
    def level(self) -> np.ndarray:
        if self.tops.dtype != object:
            return np.sign(self.tops).astype(float)
        level, used = np.zeros(len(self.tops)), np.flatnonzero(self.tops)
        level[used] = [1 if top.numerator > 0 else -1 for top in self.tops[used]]
        return level

    def fractions(self) -> np.ndarray:
        """The entries as a new object array."""
        if self.tops.dtype == object or self.bottom >= 2**62:
            array, used = objects([Fraction(0)]).repeat(len(self.tops)), np.flatnonzero(self.tops)
            array[used] = objects(map(self.__getitem__, used.tolist()))
            return array
        tops, index = _distinct(self.tops)
        common = np.gcd(tops, bottom := int(self.bottom))
        return objects(map(reduced, (tops // common).tolist(), (bottom // common).tolist()))[index]

    def floats(self) -> np.ndarray:
        """The nearest floats. Python rounds a quotient of integers correctly."""
        tops, bottom = self.tops.tolist(), int(self.bottom)
        if set(map(type, tops)) <= {int} and bottom.bit_length() < 1000:
            with suppress(OverflowError):
                return np.array([top / bottom for top in tops], float)
        return np.array([to_float(value) for value in self.fractions()])

    def __getitem__(self, index: int) -> Fraction:
        top = self.tops[index]
        return from_fmpq(fmpq(top if isinstance(top, fmpq) else int(top)) / self.bottom)


class Sums:
    """``A @ v``, or ``A.T @ v``, for a float vector v, with the size of the terms of each sum.

    ``mode`` is "bounded" for float sums with a bound on their errors, "plain" for the same without
    it, or "exact" for sums in rationals, of the decimals that v prints as.
    """

    def __init__(self, A: Matrix, v: np.ndarray, mode: str, transposed: bool = False) -> None:
        signed = unsigned = A.floats
        if signed.data.min(initial=0) < 0:
            unsigned = sp.csr_array((np.abs(signed.data), signed.indices, signed.indptr), A.shape)
        if transposed:
            signed, unsigned = signed.T, unsigned.T
        self.values, self.terms = signed @ v, unsigned @ np.abs(v)
        self.mode, self.share, self.broken = mode, 0.0, np.True_
        if mode == "bounded":  # a rounding for each term, and those of reading the decimals
            counts = A.heights if transposed else np.diff(A.indptr)
            self.share = (counts + 4) * (EPSILON / 2)
            if A.data.whole and self.terms.max(initial=0) < _HELD:  # integers add up exactly
                broken = v != np.rint(v)
                self.broken = broken.any() and unsigned @ broken > 0
        if mode == "exact":
            self.exact = Exact.given(Vector(v)).through(A, transposed)

    def minus(self, data: Vector) -> tuple[np.ndarray, np.ndarray]:
        """The sums less the data, whose infinities count as 0, and how far off each may be."""
        if self.mode == "exact":
            return (self.exact - Exact.given(data)).floats(), np.zeros(len(data))
        floats = data.zeroed()
        error = np.abs(floats)
        error += self.terms
        error *= self.share
        if data.whole and data.largest < _HELD:
            error *= self.broken
        return self.values - floats, error
