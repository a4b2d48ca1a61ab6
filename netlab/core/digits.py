"""The exact solution of a sparse system from a factorization in floats.

Each float solve gives the next few binary digits of x, and an exact residual in integers keeps the
errors from adding up. Once there are enough digits, lattice reduction finds the common denominator.
The result is checked exactly, so floats decide only whether the method succeeds. The method is
from Z. Wan, Journal of Symbolic Computation 41 (2006).
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from flint import fmpq, fmpz, fmpz_mat

from .clock import Clock
from .vector import objects

_WORD = 2**64
_ROOM = 108  # bits of matrix entry and digit together, for which floats find a residual's high word
_GUARD = 64  # spare bits that tell a true fraction from a chance fit


class Diverged(Exception):
    """Floats are too coarse for this system."""


class Digits:
    """A square matrix, with each row scaled to integers, and its factors in floats."""

    def __init__(self, columns: Iterable[int], rows: dict[int, dict[int, fmpq]], clock: Clock):
        self.clock, self.labels = clock, (list(rows), list(columns))
        position = {j: k for k, j in enumerate(self.labels[1])}
        self.multiples = objects(math.lcm(*(int(a.q) for a in r.values())) for r in rows.values())
        self.row = np.repeat(np.arange(len(rows)), [len(row) for row in rows.values()])
        self.column = np.array([position[j] for row in rows.values() for j in row], dtype=np.int64)
        self.entries = objects(
            int((a * multiple).p)
            for row, multiple in zip(rows.values(), self.multiples)
            for a in row.values()
        )
        self.denominator = fmpz(1)  # of the last solution; the next one mostly shares it

    @classmethod
    def of(cls, columns: Iterable[int], rows: dict[int, Any], clock: Clock) -> "Digits | None":
        """The solver, or None if the matrix is singular or too hard for floats."""
        digits = cls(columns, rows, clock)
        return digits if digits._factor() else None

    def _factor(self) -> bool:
        from scipy.sparse.linalg import splu

        size, longest = len(self.multiples), max(map(int.bit_length, self.entries), default=0)
        if not 0 < longest <= _ROOM - 8:
            return False
        where = self.row, self.column
        self.floats = sp.csr_array((self.entries.astype(float), where), (size, size))
        self.words = sp.csr_array((_words(self.entries), where), (size, size))
        self.weights = 1 / np.maximum(abs(self.floats).max(axis=1).toarray(), 1)
        try:
            self.lu = splu((sp.diags_array(self.weights) @ self.floats).tocsc(), "COLAMD", 0.1)
        except RuntimeError:  # singular in floats
            return False
        probe = np.random.default_rng(0).uniform(-1, 1, size)
        self.width = []  # of a digit in bits, for B and for Bᵀ
        for transposed, matrix in enumerate((self.floats, self.floats.T)):
            error = np.abs(self._estimate(matrix @ probe, bool(transposed)) - probe).max()
            accuracy = -math.log2(error + 2**-52) if error < 1 else 0
            self.width.append(int(min(accuracy - 3, _ROOM - longest)) // 8 * 8)
        return min(self.width) > 0

    def _estimate(self, rhs: np.ndarray, transposed: bool) -> np.ndarray:
        if transposed:
            return self.lu.solve(rhs, "T") * self.weights
        return self.lu.solve(rhs * self.weights)

    def solve(self, rhs: dict[int, fmpq], transposed: bool) -> tuple[dict[int, fmpq], fmpz]:
        """The nonzero ``scale * x``, and the scale."""
        b = objects(rhs.get(i, fmpq(0)) for i in self.labels[transposed])
        b = b if transposed else b * self.multiples
        common = math.lcm(*(int(value.q) for value in b))
        b = objects(int((value * common).p) for value in b)
        while self.width[transposed] > 0:
            try:
                tops, scale = self._solve_integers(b, transposed)
            except Diverged:
                self.width[transposed] -= 8
                continue
            tops = tops * self.multiples if transposed else tops
            sought = self.labels[not transposed]
            return {j: fmpq(top) for j, top in zip(sought, tops) if top}, scale * common
        raise Diverged

    def _solve_integers(self, b: np.ndarray, transposed: bool) -> tuple[np.ndarray, fmpz]:
        width = self.width[transposed]
        lead = max(map(int.bit_length, b)) // width + 3  # digits before the point
        stream = self._digits(b, lead, transposed)
        source, target = (self.row, self.column) if transposed else (self.column, self.row)
        hadamard = int(np.log2(abs(self.floats).sum(axis=1)).sum())  # bits in the determinant
        digits: list[np.ndarray] = []
        bits = self.denominator.bit_length() + 4 * _GUARD
        while True:
            count = lead + bits // width + 1
            digits += [next(stream) for _ in range(count - len(digits))]
            if found := self._fractions(np.array(digits), width, (count - lead) * width):
                tops, scale = found
                residual = b * objects([scale])
                for part in np.array_split(np.arange(len(source)), len(source) // 2000 + 1):
                    self.clock.check()
                    np.subtract.at(residual, target[part], self.entries[part] * tops[source[part]])
                if not residual.any():
                    self.denominator = scale
                    return found
            if bits > 4 * hadamard + 16 * _GUARD:
                raise Diverged
            bits += bits // 3 + _GUARD

    def _digits(self, b: np.ndarray, lead: int, transposed: bool) -> Iterator[np.ndarray]:
        """The signed digits of x, for ever. Those of b enter the residual one at a time.

        The residual is kept twice: modulo 2⁶⁴, and as a float, which supplies the high word.
        """
        width, base = self.width[transposed], 2 ** self.width[transposed]
        floats, words = (self.floats.T, self.words.T) if transposed else (self.floats, self.words)
        residual, low = np.zeros(len(b)), np.zeros(len(b), dtype=np.int64)
        signs, sizes = np.sign(b).astype(np.int64), np.abs(b)
        while True:
            self.clock.check()
            residual, low, lead = residual * base, low << width, lead - 1
            if lead >= 0:
                entering = signs * ((sizes >> lead * width) % base).astype(np.int64)
                residual, low = residual + entering, low + entering
            estimate = np.rint(self._estimate(residual, transposed))
            if not np.abs(estimate).max() < 2.0**61:
                raise Diverged
            digit = estimate.astype(np.int64)
            low -= words @ digit
            residual = low + np.rint((residual - floats @ estimate - low) / _WORD) * _WORD
            yield digit

    def _fractions(
        self, digits: np.ndarray, width: int, point: int
    ) -> tuple[np.ndarray, fmpz] | None:
        """Numerators and a denominator that fit the digits, with ``point`` bits after the point."""
        mixtures = digits @ np.random.default_rng(0).integers(0, 2, (digits.shape[1], 4))
        scale = _denominator(_join(mixtures, width), self.denominator, point)
        if scale is None:
            return None
        values, tops = _join(digits, width), []
        spare = max(point - scale.bit_length() - 2 * _GUARD, 0)  # bits that rounding does not need
        for value in values:
            self.clock.check()
            top = _nearest((value >> spare) * scale, point - spare)
            if top is None:  # the mixtures hid a factor of the denominator
                larger = _denominator([value], scale, point)
                if larger is None:
                    return None
                factor, scale, spare = larger // scale, larger, 0
                tops = [earlier * factor for earlier in tops]
                top = _nearest(value * scale, point) or 0
            tops.append(top)
        return objects(tops), scale


def _words(integers: np.ndarray) -> np.ndarray:
    return (integers % _WORD).astype(np.uint64).view(np.int64)


def _join(digits: np.ndarray, width: int) -> list[fmpz]:
    """The number that each column of signed digits spells, the leading digit first."""
    digits = np.vstack([np.zeros((64 // width + 1, digits.shape[1]), dtype=np.int64), digits])
    for place in range(len(digits) - 1, 0, -1):
        digits[place - 1] += digits[place] >> width
    octets = np.ascontiguousarray(digits.T, dtype=">i8").view(np.uint8)
    octets = octets.reshape(digits.shape[1], -1, 8)[:, :, 8 - width // 8 :]
    return [fmpz(int.from_bytes(number.tobytes(), "big", signed=True)) for number in octets]


def _nearest(value: fmpz, point: int) -> fmpz | None:
    """The integer that ``value / 2**point`` is very near to, if there is one."""
    guarded = (value >> max(point - _GUARD // 2 - 1, 0)) + 1 >> 1
    return None if guarded % 2 ** (_GUARD // 2) else guarded >> _GUARD // 2


def _denominator(values: list[fmpz], known: fmpz, point: int) -> fmpz | None:
    """A short multiple of ``known`` that takes each ``value / 2**point`` near to an integer."""
    bits = point - known.bit_length()
    if bits < 2 * _GUARD:
        return None
    parts = [(value * known >> point - bits) % 2**bits for value in values]
    lattice = [[1, *parts]]
    lattice += [[0, *(2**bits * (h == k) for h in range(len(parts)))] for k in range(len(parts))]
    shortest, second = fmpz_mat(lattice).lll().tolist()[:2]
    if max(map(abs, shortest)) << _GUARD // 2 > max(map(abs, second)) or not shortest[0]:
        return None
    return known * abs(shortest[0])
