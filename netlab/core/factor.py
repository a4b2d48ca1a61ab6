"""Exact solves with a sparse basis, in FLINT's rationals.

Gaussian elimination first takes the pivots that cause no arithmetic: the triangular part. The
rest, the *nucleus*, is solved over one common denominator: by a walk on the forest and a small
matrix D if it is a network, else by FLINT if it is small, else digit by digit from a float
factorization. Where none of these applies, as for a singular nucleus, the elimination goes on.
"""

import heapq
from collections.abc import Iterable
from typing import Any

from flint import fmpq, fmpq_mat, fmpz

from .clock import Clock
from .digits import Digits, Diverged
from .forest import Forest

Sparse = dict[int, Any]
Lines = dict[int, Sparse]
Scaled = tuple[Sparse, fmpz]
"""The vector ``values / scale``. Sums of such values need no gcd of two long numbers."""

ZERO, ONE = fmpq(0), fmpq(1)

_DENSE = 24  # up to this many rows, FLINT's dense solve beats every sparse one
# FLINT and the forest cannot be interrupted, so they get only jobs of a fraction of a second.
_DENSE_BITS = 20_000_000  # the bits in all entries, times the rows
_WALK = 10**11  # the sum over the nodes of their weights' bits, squared


class Factor:
    """A largest nonsingular square part B of the matrix ``{column: {row: nonzero fmpq}}``.

    ``spare_rows`` and ``spare_columns`` are what B leaves out. ``block`` tells for each row whether
    it is one in which columns have at most two entries. The factor keeps and changes ``columns``.
    Raises ``OutOfTime`` when the clock expires.
    """

    def __init__(self, columns: Lines, rows: Iterable[int], clock: Clock, block: Any = None):
        self._clock, self._columns = clock, columns
        self._rows: Lines = {i: {} for i in rows}
        for j, column in columns.items():
            for i, a in column.items():
                self._rows[i][j] = a
        # Each pivot as (row, column, entry, rest of its column, rest of its row).
        self._pivots: list[tuple[int, int, fmpq, Sparse, Sparse]] = []
        self._peel()
        self._nucleus = self._choose(block)
        if self._nucleus is None:
            self._eliminate()
        self.spare_rows = [] if self._nucleus else list(self._rows)
        self.spare_columns = [] if self._nucleus else list(self._columns)

    def solve(self, rhs: Sparse, transposed: bool = False) -> Scaled:
        """The nonzero x with ``B x = rhs``, or with ``Bᵀx = rhs``."""
        try:
            return self._solve(dict(rhs), transposed)
        except Diverged:
            self._nucleus = None
            self._eliminate()
            return self._solve(dict(rhs), transposed)

    def _solve(self, rhs: Sparse, transposed: bool) -> Scaled:
        pivots = self._pivots
        if transposed:
            pivots = [(j, i, entry, row, column) for i, j, entry, column, row in pivots]
        for i, _, entry, column, _ in pivots:
            if column and rhs.get(i):
                self._clock.check()
                step = rhs[i] / entry
                for k, a in column.items():
                    rhs[k] = rhs.get(k, ZERO) - a * step
        left = {i: rhs[i] for i in (self._columns if transposed else self._rows) if rhs.get(i)}
        x, scale = (
            self._nucleus.solve(left, transposed) if self._nucleus and left else ({}, fmpz(1))
        )
        for i, j, entry, _, row in reversed(pivots):
            total = rhs[i] * scale if i in rhs else ZERO
            for k, a in row.items():
                if k in x:
                    total -= a * x[k]
            if total:
                self._clock.check()
                x[j] = total / entry
        return x, scale

    def _pivot(self, i: int, j: int) -> tuple[Sparse, Sparse]:
        """Eliminate with entry (i, j), and return the rest of its column and of its row."""
        rows, columns = self._rows, self._columns
        row, column = rows.pop(i), columns.pop(j)
        entry = row.pop(j)
        del column[i]
        for k in row:
            del columns[k][i]
        for h, a in column.items():
            target = rows[h]
            del target[j]
            if row:
                self._clock.check()
                ratio = a / entry
                for k, b in row.items():
                    if value := target.get(k, ZERO) - ratio * b:
                        target[k] = columns[k][h] = value
                    else:
                        del target[k], columns[k][h]
        self._pivots.append((i, j, entry, column, row))
        return column, row

    def _peel(self) -> None:
        """Pivot on entries that are alone in their row or column, while there are any."""
        rows, columns = self._rows, self._columns
        due_rows, due_columns = list(rows), list(columns)
        while due_rows or due_columns:
            if due_columns:
                if len(columns.get(j := due_columns.pop(), ())) != 1:
                    continue
                (i,) = columns[j]
            else:
                if len(rows.get(i := due_rows.pop(), ())) != 1:
                    continue
                (j,) = rows[i]
            self._clock.check()
            column, row = self._pivot(i, j)
            due_rows += column
            due_columns += row

    def _eliminate(self) -> None:
        """Pivot until nothing is left: each time in a shortest line, where it causes least fill."""
        lines = self._rows, self._columns
        heap = [(len(line), axis, k) for axis in (0, 1) for k, line in lines[axis].items()]
        heapq.heapify(heap)
        while heap:
            length, axis, k = heapq.heappop(heap)
            line, across = lines[axis].get(k), lines[1 - axis]
            if not line or len(line) != length:
                continue
            other = min((len(across[h]), a.height_bits(), h) for h, a in line.items())[2]
            for axis, changed in enumerate(self._pivot(*((other, k) if axis else (k, other)))):
                for h in changed:
                    heapq.heappush(heap, (len(lines[axis][h]), axis, h))

    def _choose(self, block: Any) -> Any:
        """A solver for the nucleus, if it is nonsingular and one fits."""
        rows, columns = self._rows, self._columns
        if len(rows) != len(columns) or not rows:
            return None
        network = all(len(column) <= 2 for column in columns.values())
        if network or block is not None:
            side = set() if network else {i for i in rows if not block[i]}
            if len(side) <= _DENSE and (found := _Bordered.of(columns, rows, side, self._clock)):
                return found
        if len(rows) <= _DENSE:
            return _Dense.of(columns, rows)
        try:
            return _Sparse(columns, rows, self._clock)
        except Diverged:
            return None


class _Dense:
    """A small nonsingular matrix in FLINT's hands."""

    def __init__(self, columns: Lines, rows: Iterable[int]) -> None:
        self.labels = list(rows), list(columns)
        entries = [column.get(i, ZERO) for i in self.labels[0] for column in columns.values()]
        self.matrix = fmpq_mat(len(columns), len(columns), entries)

    @classmethod
    def of(cls, columns: Lines, rows: Iterable[int]) -> "_Dense | None":
        bits = sum(a.height_bits() for column in columns.values() for a in column.values())
        if bits * len(columns) > _DENSE_BITS:
            return None
        dense = cls(columns, rows)
        return dense if dense.matrix.det() else None

    def solve(self, rhs: Sparse, transposed: bool) -> Scaled:
        given, sought = self.labels[transposed], self.labels[not transposed]
        matrix = self.matrix.transpose() if transposed else self.matrix
        b = fmpq_mat(len(given), 1, [rhs.get(i, ZERO) for i in given])
        tops, scale = matrix.solve(b).numer_denom()
        return {j: fmpq(top) for j, top in zip(sought, tops.entries()) if top}, scale


class _Sparse:
    """A large matrix, solved digit by digit. It and its transpose have much the same denominator."""

    def __init__(self, columns: Lines, rows: Lines, clock: Clock) -> None:
        self.systems = Digits(rows, columns, clock), Digits(columns, rows, clock)
        self.known = fmpz(1)

    def solve(self, rhs: Sparse, transposed: bool) -> Scaled:
        x, scale, self.known = self.systems[transposed].solve(rhs, self.known)
        return x, scale


class _Bordered:
    """A network with a few side rows: a forest, and the matrix D of what the forest leaves.

    D has a column for each arc outside the core: what its circulation uses of each *border* row.
    Those are the side rows, and the root of each tree that has no cycle.
    """

    D: Any

    def __init__(self, columns: Lines, rows: Lines, side: set[int]) -> None:
        self.columns, self.rows, self.side = columns, rows, side
        arcs = {j: {i: a for i, a in c.items() if i not in side} for j, c in columns.items()}
        self.forest = Forest(arcs, [i for i in rows if i not in side], arcs, ONE)
        self.border = [*side, *self.forest.free_roots]

    @classmethod
    def of(cls, columns: Lines, rows: Lines, side: set[int], clock: Clock) -> "_Bordered | None":
        bordered, D = cls(columns, rows, side), {}
        work = sum(weight.height_bits() ** 2 for weight in bordered.forest.weight.values())
        if len(bordered.forest.free_roots) > len(side) or work > _WALK:
            return None
        for arc in bordered.forest.extra:
            clock.check()
            circulation = bordered.forest.circulation(arc)
            D[arc] = {i: _dot(rows[i], circulation) for i in bordered.border}
        bordered.D = _Dense.of(D, bordered.border)
        return bordered if bordered.D else None

    def solve(self, rhs: Sparse, transposed: bool) -> Scaled:
        return self._potentials(rhs) if transposed else self._flows(rhs)

    def _flows(self, rhs: Sparse) -> Scaled:
        def walk(need: Sparse) -> Sparse:
            return self.forest.flows({i: b for i, b in need.items() if i not in self.side})

        x = walk(rhs)
        if not self.border:
            return x, fmpz(1)
        left = {i: rhs.get(i, ZERO) - _dot(self.rows[i], x) for i in self.border}
        extra, scale = self.D.solve(left, False)
        return walk(_less(rhs, scale, self.columns, extra)) | extra, scale

    def _potentials(self, rhs: Sparse) -> Scaled:
        cost = dict.fromkeys(self.columns, ZERO) | rhs
        y = dict(self.forest.potentials(cost))
        if not self.border:
            return y, fmpz(1)
        left = {arc: cost[arc] - _dot(self.columns[arc], y) for arc in self.forest.extra}
        u, scale = self.D.solve(left, True)
        prices = {i: u.pop(i) for i in self.side if i in u}
        return dict(
            self.forest.potentials(_less(cost, scale, self.rows, prices), u)
        ) | prices, scale


def _dot(line: Sparse, x: Sparse) -> fmpq:
    return sum((a * x[k] for k, a in line.items() if k in x), ZERO)


def _less(rhs: Sparse, scale: fmpz, lines: Lines, weights: Sparse) -> Sparse:
    """``scale * rhs``, less the weighted lines."""
    left = {k: b * scale for k, b in rhs.items()}
    for line, weight in weights.items():
        for k, a in lines[line].items():
            left[k] = left.get(k, ZERO) - a * weight
    return left
