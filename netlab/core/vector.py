"""Exact vectors, held as float arrays and made exact only on demand."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from operator import is_not
from typing import Any

import numpy as np
from flint import fmpq

from .arrays import WHOLE, index_of, is_numbering, machine_floats, unlabelled
from .errors import InputError, brief, warn
from .numbers import Bound, reduced, to_bound, to_float, to_fmpq, to_short_text

Place = str | Callable[[int], str]
"""What an error calls an entry: an argument's name, or a function of the entry's index."""


def objects(values: Iterable[Any]) -> np.ndarray:
    """A one-dimensional array of Python objects."""
    return np.fromiter(values, dtype=object)


class Vector(Sequence[Any]):
    """An immutable sequence of Fractions, with the floats ``inf`` and ``-inf`` for no bound.

    ``floats`` holds the nearest floats. Each stands for the decimal that it prints as, except
    where ``extra``, an object array, has a Fraction instead of None. Build one with ``Vector.of``.
    """

    def __init__(self, floats: np.ndarray, extra: np.ndarray | None = None) -> None:
        self.floats = np.ascontiguousarray(floats, dtype=float)
        self.floats.flags.writeable = False
        self.extra = extra if extra is not None and any(map(is_not, extra, repeat(None))) else None

    @classmethod
    def of(cls, values: Any, place: Place = "the vector", allow: float | None = 0) -> "Vector":
        """Read numbers of any kind. ``allow`` is the one infinity accepted; None accepts both."""
        name = place if callable(place) else lambda i: f"{place}[{i}]"
        if (index := index_of(values)) is not None and not is_numbering(index):
            whole = name(0).removesuffix("[0]")
            warn(f"{whole} was read by position, not by label; pass .to_numpy() if that is meant")
        values = unlabelled(values)
        if isinstance(values, Vector):
            vector = values
        elif (floats := _plain_floats(values)) is not None:
            vector = cls(floats)
        else:
            vector = cls._of_exact(_read_each(values, name))
        for i in [] if vector.finite.all() else np.flatnonzero(vector._unlike(allow)):
            if math.isnan(value := vector.floats[i]):
                raise InputError(f"{name(int(i))} is NaN or empty, but needs a number")
            if allow is not None:
                wanted = f"finite or {allow}" if allow else "finite"
                raise InputError(f"{name(int(i))} is {value}, but must be {wanted}")
        return vector

    def _unlike(self, infinity: float | None) -> np.ndarray:
        """The mask of entries that are neither finite nor this infinity."""
        return ~self.finite & (self.floats != infinity)

    @classmethod
    def _of_exact(cls, numbers: Sequence[Bound]) -> "Vector":
        floats = np.array([to_float(number) for number in numbers], dtype=float)
        return cls(floats, objects(None if _prints_as(n) else n for n in numbers))

    @classmethod
    def full(cls, size: int, value: float = 0.0) -> "Vector":
        return cls(np.full(size, value, dtype=float))

    @classmethod
    def join(cls, *parts: "Vector") -> "Vector":
        floats = np.concatenate([part.floats for part in parts])
        if all(part.extra is None for part in parts):
            return cls(floats)
        extras = [np.full(len(p), None) if p.extra is None else p.extra for p in parts]
        return cls(floats, np.concatenate(extras))

    def take(self, index: Any) -> "Vector":
        """The entries that a slice, a mask or an array of positions selects."""
        return Vector(self.floats[index], None if self.extra is None else self.extra[index])

    def where(self, mask: np.ndarray, other: "Vector") -> "Vector":
        """This vector's entries where the mask holds, the other's elsewhere."""
        return Vector.join(self, other).take(np.arange(len(self)) + len(self) * ~mask)

    def map(self, function: Callable[[Any], Any]) -> "Vector":
        """Apply an exact function, once for each distinct entry."""
        values, index = self.distinct()
        return Vector._of_exact([to_bound(function(value)) for value in values]).take(index)

    def distinct(self) -> tuple[list[Bound], np.ndarray]:
        """Exact values, with few repeats, and each entry's position among them."""
        plain = np.ones(len(self), bool) if self.extra is None else _ids(self.extra) == id(None)
        index = np.empty(len(self), np.intp)
        floats, index[plain] = np.unique(self.floats[plain], return_inverse=True)
        values = [_from_float(value) for value in floats.tolist()]
        if self.extra is not None:
            others = self.extra[~plain]
            _, first, place = np.unique(_ids(others), return_index=True, return_inverse=True)
            index[~plain] = len(values) + place
            values += others[first].tolist()
        return values, index

    @cached_property
    def finite(self) -> np.ndarray:
        return np.isfinite(self.floats)

    @cached_property
    def largest(self) -> float:
        """The largest finite magnitude, as a float; 0 if there is none."""
        part = self.floats if self.finite.all() else self.floats[self.finite]
        return float(max(part.max(initial=0), -part.min(initial=0)))

    @cached_property
    def whole(self) -> bool:
        """Whether the finite entries all are integers that floats hold."""
        fits = self.extra is None and self.largest <= WHOLE
        return fits and np.array_equal(np.rint(self.floats), self.floats)

    def zeroed(self) -> np.ndarray:
        """The floats with 0 for each infinity; not to be changed."""
        if self.finite.all():
            return self.floats
        return np.where(self.finite, self.floats, 0.0) if self.largest else np.zeros(len(self))

    @cached_property
    def exact(self) -> np.ndarray:
        """The entries as a read-only object array of Fractions and infinities."""
        values, index = self.distinct()
        array = objects(values)[index]
        array.flags.writeable = False
        return array

    def to_fmpq(self) -> np.ndarray:
        """The entries as a new object array of FLINT rationals, with None for an infinity."""
        if self.extra is None and self.scaled[0].dtype != object:
            tops, index = np.unique(self.scaled[0], return_inverse=True)
            array = objects(fmpq(top, self.scaled[1]) for top in tops.tolist())[index]
            array[~self.finite] = None
            return array
        values, index = self.distinct()
        return objects(None if isinstance(v, float) else to_fmpq(v) for v in values)[index]

    @cached_property
    def scaled(self) -> tuple[np.ndarray, int]:
        """Integers (int64 if they fit, else Python's) and their denominator; infinities give 0."""
        if self.extra is None and self.largest <= WHOLE:
            if not self.largest:
                return np.zeros(len(self), np.int64), 1
            floats = self.zeroed()
            if self.whole:
                return floats.astype(np.int64), 1
            sample = floats[:: len(floats) // 100 + 1]
            for scale in (10**places for places in range(1, 16)):
                if self.largest * scale > 1e15:
                    break
                if all(np.array_equal(np.rint(v * scale) / scale, v) for v in (sample, floats)):
                    return np.rint(floats * scale).astype(np.int64), scale
        values, index = self.distinct()
        numbers = [Fraction(0) if isinstance(v, float) else v for v in values]
        scale = math.lcm(*(v.denominator for v in numbers))
        tops = [v.numerator * (scale // v.denominator) for v in numbers]
        fits = max(map(abs, tops), default=0) < 2**62
        return (np.array(tops, dtype=np.int64) if fits else objects(tops))[index], scale

    def less(self, other: "Vector") -> np.ndarray:
        """The mask of entries that are exactly below the other vector's."""
        mask = self.floats < other.floats
        if self.extra is not None or other.extra is not None:
            ties = np.flatnonzero(self.floats == other.floats)
            mask[ties] = self.take(ties).exact < other.take(ties).exact
        return mask

    def equal(self, other: "Vector") -> np.ndarray:
        """The mask of entries that exactly equal the other vector's."""
        return ~(self.less(other) | other.less(self))

    @cached_property
    def signs(self) -> np.ndarray:
        zero = Vector.full(len(self))
        return zero.less(self).astype(np.int8) - self.less(zero)

    def __neg__(self) -> "Vector":
        return Vector(0.0 - self.floats) if self.extra is None else self.map(lambda v: -v)

    def __len__(self) -> int:
        return len(self.floats)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self.take(index)
        if "exact" in self.__dict__ or len(self) <= 10_000:
            return self.exact[index]
        return self.take([index]).exact[0]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.exact)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """Fractions, unless a numeric type is asked for: nothing is rounded in silence."""
        return np.array(self.exact if np.dtype(dtype or object) == "O" else self.floats, dtype)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Vector):
            return len(self) == len(other) and bool(self.equal(other).all())
        return isinstance(other, list | tuple) and list(self) == list(other)

    def __repr__(self) -> str:
        shown = ", ".join(to_short_text(value) for value in self[:20])
        return f"[{shown}{', ...' if len(self) > 20 else ''}]"


def _ids(values: np.ndarray) -> np.ndarray:
    return np.fromiter(map(id, values), np.uintp, len(values))


def _from_float(value: float) -> Bound:
    return reduced(int(value)) if value.is_integer() and abs(value) <= WHOLE else to_bound(value)


def _prints_as(number: Bound) -> bool:
    """Whether the nearest float is sure to print as this very number."""
    if isinstance(number, float):
        return True
    top, bottom = abs(number.numerator), number.denominator
    if bottom == 1:
        return top <= WHOLE
    return bottom <= 10**15 and 10**15 % bottom == 0 and _from_float(to_float(number)) == number


def _plain_floats(values: Any) -> np.ndarray | None:
    """A float copy of a flat array or list of machine numbers, if that loses nothing."""
    if isinstance(values, list | tuple):
        kinds = set(map(type, values))
        if not kinds <= {int, float, np.float64, np.int64}:
            return None
        try:
            floats = np.array(values, dtype=float)
        except OverflowError:
            return None
        large = np.isfinite(floats) & (np.abs(floats) >= WHOLE)
        return floats if kinds <= {float, np.float64} or not large.any() else None
    return machine_floats(values) if isinstance(values, np.ndarray) and values.ndim == 1 else None


def _read_each(values: Any, name: Callable[[int], str]) -> list[Bound]:
    if isinstance(values, str | bytes | Mapping | set) or not np.iterable(values):
        whole = name(0).removesuffix("[0]")
        raise InputError(f"{whole} must be a sequence of numbers, not {brief(values)}")
    numbers = []
    for i, value in enumerate(values):
        try:
            numbers.append(to_bound(value))
        except InputError:
            to_bound(value, name(i))  # raises again, now naming the place
    return numbers
