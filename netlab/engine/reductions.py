"""Rewritings of a program that make it easier, with the way back for a solution."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from netlab.core.matrix import Matrix
from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, Solution, State
from netlab.core.vector import Vector, objects

_FEW = 2000  # distinct costs up to which those of the paid arcs are worked out exactly


def relaxed(lp: LinearProgram, far: float) -> LinearProgram:
    """The program without its limits beyond ±far. The check of the answer shows if one binds."""
    changes = {}
    for name, side in ("lower", -1), ("row_lower", -1), ("upper", 1), ("row_upper", 1):
        limit = getattr(lp, name)
        if limit.largest <= far:
            continue
        beyond = limit.finite & (limit.floats > far if side > 0 else limit.floats < -far)
        if beyond.any():
            changes[name] = limit.where(~beyond, Vector.full(len(limit), side * math.inf))
    return lp.replace(**changes) if changes else lp


class UnitRows:
    """Rows whose entries share one magnitude, divided by it."""

    def __init__(self, lp: LinearProgram) -> None:
        A = lp.A
        first = np.where(np.diff(A.indptr) > 0, A.indptr[:-1], len(A.data))
        self.factors = Vector.join(A.data, Vector.full(1, 1)).take(first).map(lambda a: 1 / abs(a))

        def scaled(limit: Vector) -> Vector:
            rows = np.flatnonzero(limit.finite & (limit.signs != 0))
            return _put(
                limit, rows, Vector.of(limit.take(rows).exact * self.factors.take(rows).exact)
            )

        self.lp = lp.replace(
            A=Matrix(A.shape, A.indptr, A.indices, Vector(A.data.signs)),
            row_lower=scaled(lp.row_lower),
            row_upper=scaled(lp.row_upper),
        )

    @staticmethod
    def fits(lp: LinearProgram) -> bool:
        """Whether the rows look so in floats; the check of the answer catches a near miss."""
        sizes, starts = np.abs(lp.A.data.floats), lp.A.indptr[1:-1]
        changes = np.r_[False, sizes[1:] != sizes[:-1], False]
        changes[starts] = False
        return not changes.any()

    def back(self, solution: Solution) -> Solution:
        if solution.status not in ("optimal", "infeasible"):
            return solution
        y = _array(solution.certificate, solution.exact) * _array(self.factors, solution.exact)
        if solution.status == "infeasible":
            return replace(solution, certificate=y)
        return replace(solution, duals=y, certificate=None)


class TwoArcs:
    """Capacity rows y <= b + a·x, in which x occurs nowhere else, turned into bounds.

    The flow y becomes a free part, up to b, and a paid part a·x, which takes the place of x and
    costs c_y + c_x / a. This is how synthesis is a minimum-cost flow. The term a·x may be missing.
    """

    def __init__(
        self, lp: LinearProgram, rows: np.ndarray, y: np.ndarray, x: np.ndarray, exact: bool
    ) -> None:
        """`y` and `x` are the stored entries of those variables in each row; -1 for no x."""
        self.rows, self.paid = rows, np.flatnonzero(x >= 0)
        self.y, self.x = lp.A.indices[y], lp.A.indices[x[self.paid]]
        self.sides = np.where(lp.row_upper.finite[rows], 1, -1)  # -1: the row is written negated
        a = lp.A.data.take(x[self.paid])
        self.a = a.where(a.signs > 0, -a)
        self.kept = np.ones(lp.shape[0], bool)
        self.kept[rows] = False
        source = np.arange(lp.shape[1])
        source[self.x] = self.y[self.paid]
        b = lp.row_upper.take(rows).where(self.sides > 0, -lp.row_lower.take(rows))
        self.lp = LinearProgram.from_rows(
            _put(lp.c, self.x, self._paid_costs(lp.c, exact)),
            lp.A.take(self.kept, source),
            lp.row_lower.take(self.kept),
            lp.row_upper.take(self.kept),
            lp.lower,
            _put(lp.upper, self.y, b),
            lp.maximize,
            constant=lp.constant,
        )

    @classmethod
    def find(cls, lp: LinearProgram, exact: bool) -> "TwoArcs | None":
        """The reduction, if there are such rows and all the other rows form a block."""
        A, lengths = lp.A.floats, np.diff(lp.A.indptr)
        sides = lp.row_upper.finite.astype(int) - lp.row_lower.finite
        room = np.where(sides > 0, lp.row_upper.signs, -lp.row_lower.signs) >= 0
        rows = np.flatnonzero((sides != 0) & room & (lengths > 0) & (lengths < 3))
        first, last, sides = A.indptr[rows], A.indptr[rows + 1] - 1, sides[rows]
        y = np.where(A.data[first] == sides, first, last)
        x = np.where(first == last, -1, first + last - y)
        heights = lp.A.heights.copy()
        plain = (lp.lower.signs == 0) & ~lp.upper.finite
        for_sale = plain & (heights == 1) & (lp.sign * lp.c.signs > 0)
        fits = (A.data[y] == sides) & plain[A.indices[y]]
        fits &= (x < 0) | (for_sale[A.indices[x]] & (sides * A.data[x] < 0))
        columns, once = np.unique(A.indices[y[fits]], return_index=True)
        heights[columns] -= 1
        if not len(columns) or heights.max() > 2:
            return None
        return cls(lp, rows[fits][once], y[fits][once], x[fits][once], exact)

    def _paid_costs(self, c: Vector, exact: bool) -> Vector:
        terms = c.take(self.y[self.paid]), c.take(self.x), self.a
        if exact:
            key = np.zeros(len(self.x), np.int64)  # the same for arcs with the same three terms
            for term in terms:
                values, index = np.unique(term.floats, return_inverse=True)
                _, first, key = np.unique(key * len(values) + index, True, True)
            if len(first) <= _FEW:
                flow, resource, a = (term.take(first).exact for term in terms)
                return Vector.of(flow + resource / a).take(key)
        return Vector(terms[0].floats + terms[1].floats / terms[2].floats)

    def forward(self, basis: Basis) -> Basis:
        columns = basis.columns.copy()
        columns[self.y[basis.rows[self.rows] != State.BASIC]] = State.UPPER
        return Basis(columns, basis.rows[self.kept])

    def back(self, solution: Solution) -> Solution:
        exact, status = solution.exact, solution.status
        fields: dict[str, Any] = {"basis": self._basis(solution.basis), "certificate": None}
        if solution.x is not None:
            fields["x"] = self._point(solution.x, exact)
        if status == "unbounded":
            fields["certificate"] = self._point(solution.certificate, exact)
        elif status == "infeasible":
            fields["certificate"] = self._prices(solution, Vector.full(len(self.lp.c)), 1)
        elif status == "optimal":
            fields["duals"] = self._prices(solution, self.lp.c, self.lp.sign)
        return replace(solution, **fields)

    def _point(self, values: Any, exact: bool) -> Any:
        point = _array(values, exact)
        used = np.flatnonzero(point[self.x])
        point[self.y[self.paid[used]]] += point[self.x[used]]
        point[self.x[used]] /= _array(self.a.take(used), exact)
        return tuple(point.tolist()) if exact else point

    def _prices(self, solution: Solution, c: Vector, sign: int) -> Any:
        """A capacity row's price is the reduced cost of the free part, where that wants to grow."""
        exact, zero = solution.exact, Fraction(0) if solution.exact else 0.0
        prices = np.full(len(self.kept), zero)
        prices[self.kept] = kept = _array(solution.certificate, exact)
        tight = np.arange(len(self.y))
        if solution.status == "optimal" and solution.basis is not None:
            tight = np.flatnonzero(solution.basis.columns[self.y] == State.UPPER)
        d = _reduced_costs(c, self.lp.A, kept, self.y[tight], exact)
        binding = sign * d.signs < 0
        rows, d = tight[binding], d.take(binding)
        prices[self.rows[rows]] = _array(d.where(self.sides[rows] > 0, -d), exact)
        return tuple(prices.tolist()) if exact else prices

    def _basis(self, basis: Basis | None) -> Basis | None:
        if basis is None:
            return None
        columns, rows = basis.columns.copy(), np.empty(len(self.kept), np.int8)
        tight = columns[self.y] == State.UPPER
        tight[self.paid] |= columns[self.x] == State.BASIC
        columns[self.y[tight]] = State.BASIC
        rows[self.kept] = basis.rows
        limit = np.where(self.sides > 0, State.UPPER, State.LOWER)
        rows[self.rows] = np.where(tight, limit, State.BASIC)
        return Basis(columns, rows)


def _reduced_costs(c: Vector, A: Matrix, y: np.ndarray, columns: np.ndarray, exact: bool) -> Vector:
    """c - Aᵀy on some columns. Integers over one denominator are much faster than Fractions."""
    if not exact:
        return Vector((c.floats - A.floats.T @ y)[columns])
    A = A.take(np.arange(len(A)), columns)
    (c_top, p), (a_top, q), (y_top, r) = (v.scaled for v in (c.take(columns), A.data, Vector.of(y)))
    tops = c_top.astype(object) * (q * r)
    np.subtract.at(tops, A.indices, p * a_top.astype(object) * y_top[A.entry_rows])
    different, index = np.unique(tops, return_inverse=True)
    return Vector.of([Fraction(top, p * q * r) for top in different]).take(index)


def _put(vector: Vector, index: np.ndarray, values: Vector) -> Vector:
    """A copy of the vector with other values at some positions."""
    picks = np.arange(len(vector))
    picks[index] = len(vector) + np.arange(len(index))
    return Vector.join(vector, values).take(picks)


def _array(values: Any, exact: bool) -> np.ndarray:
    return objects(values) if exact else np.array(values, dtype=float)
