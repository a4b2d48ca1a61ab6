"""Dense exact linear algebra on lists of Fractions, done by FLINT."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_mat

from .numbers import from_fmpq, to_fmpq

Rows = Sequence[Sequence[Any]]


def dot(a: Iterable[Any], b: Iterable[Any]) -> Fraction:
    return sum((p * q for p, q in zip(a, b, strict=True) if p and q), Fraction(0))


def transpose(rows: Rows) -> list[list[Any]]:
    return [list(column) for column in zip(*rows)]


def _flint(rows: Rows, width: int | None = None) -> fmpq_mat:
    width = width if width is not None else len(rows[0]) if len(rows) else 0
    return fmpq_mat(len(rows), width, [to_fmpq(value) for row in rows for value in row])


def rank(rows: Rows) -> int:
    return len(rref(rows)[1])


def det(rows: Rows) -> Fraction:
    """The determinant of a square matrix; that of the empty matrix is 1."""
    return from_fmpq(_flint(rows).det())


def inverse(rows: Rows) -> list[list[Fraction]] | None:
    """The inverse of a square matrix, or None if it is singular."""
    try:
        return [[from_fmpq(value) for value in row] for row in _flint(rows).inv().tolist()]
    except ZeroDivisionError:
        return None


def rref(rows: Rows, width: int | None = None) -> tuple[list[list[Fraction]], list[int]]:
    """The nonzero rows of the reduced echelon form, and their pivot columns."""
    echelon, count = _flint(rows, width).rref()
    lines = [[from_fmpq(value) for value in row] for row in echelon.tolist()[:count]]
    return lines, [next(j for j, value in enumerate(line) if value) for line in lines]


def solve(rows: Rows, rhs: Sequence[Any], width: int | None = None) -> list[Fraction] | None:
    """A solution of ``rows @ x = rhs`` with zero in every free position, or None if none exists.

    ``width`` is needed only when there may be no rows.
    """
    width = width if width is not None else len(rows[0]) if len(rows) else 0
    lines, pivots = rref([[*row, b] for row, b in zip(rows, rhs, strict=True)], width + 1)
    if width in pivots:
        return None
    values = {j: line[-1] for j, line in zip(pivots, lines)}
    return [values.get(j, Fraction(0)) for j in range(width)]


def nullspace(rows: Rows, width: int) -> list[list[Fraction]]:
    """A basis of the solutions of ``rows @ x = 0``: one vector for each free position."""
    lines, pivots = rref(rows, width)
    basis = []
    for free in sorted(set(range(width)) - set(pivots)):
        values = {j: -line[free] for j, line in zip(pivots, lines)} | {free: Fraction(1)}
        basis.append([values.get(j, Fraction(0)) for j in range(width)])
    return basis
