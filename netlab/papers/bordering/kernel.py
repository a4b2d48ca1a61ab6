"""The block's kernel on a set of columns, its deficit matrix, and the two solves that use them.

The rows of E are a basis of the circulations on those columns, and D = E·A[l, N]ᵀ. Signs are the
text's: a variable's reduced cost is c + v·A[m] + δ·A[l], so v and δ are minus the dual values.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

from flint import fmpq, fmpq_mat, fmpz

from ...core import linalg
from ...core.cycles import LambdaCycle, shape
from ...core.forest import Forest, Sparse
from ...core.view import Viewable
from .form import ONE, ZERO, Form, column_name, fractions, indices, sparse_fractions


class Elimination:
    """What ``Forest`` does by walking, done by elimination for a block that is not a graph.

    ``flows`` and ``potentials`` need a core of full rank, which every basis has.
    """

    def __init__(self, columns: Sequence[Sparse], rows: Sequence[int], arcs: Sequence[int]) -> None:
        self.columns, self.rows = columns, rows
        self._place = {j: k for k, j in enumerate(arcs)}
        self._echelon, rank = self._matrix(arcs).rref()
        self.core = tuple(arcs[k] for k in _pivots(self._echelon, rank))
        self.extra = tuple(j for j in arcs if j not in self.core)

    def _matrix(self, arcs: Sequence[int]) -> fmpq_mat:
        entries = [self.columns[j].get(i, ZERO) for i in self.rows for j in arcs]
        return fmpq_mat(len(self.rows), len(arcs), entries)

    @cached_property
    def _square(self) -> fmpq_mat:
        return self._matrix(self.core)

    def flows(self, rhs: Sparse) -> dict[int, fmpq]:
        z = _solve(self._square, [rhs.get(i, ZERO) for i in self.rows])
        return {j: value for j, value in zip(self.core, z) if value}

    def circulation(self, arc: int) -> dict[int, fmpq]:
        if arc not in self._place:
            return {arc: ONE} | self.flows({i: -a for i, a in self.columns[arc].items()})
        parts = (self._echelon[i, self._place[arc]] for i in range(len(self.core)))
        return {arc: ONE} | {j: -value for j, value in zip(self.core, parts) if value}

    def potentials(self, cost: Sparse) -> Sparse:
        return dict(zip(self.rows, _solve(self._square.transpose(), [cost[j] for j in self.core])))


def _pivots(echelon: fmpq_mat, rank: int) -> list[int]:
    columns = iter(range(echelon.ncols()))  # each row's pivot is to the right of the one above
    return [next(k for k in columns if echelon[i, k]) for i in range(rank)]


def _solve(matrix: fmpq_mat, rhs: Sequence[fmpq]) -> list[fmpq]:
    return matrix.solve(fmpq_mat(len(rhs), 1, rhs)).entries() if rhs else []


def inner_product(cost: Sequence[fmpq] | Sparse, z: Sparse) -> fmpq:
    return sum((cost[j] * value for j, value in z.items()), ZERO)


def combine(weights: Iterable[fmpq], vectors: Iterable[Sparse]) -> dict[int, fmpq]:
    total: dict[int, fmpq] = {}
    for weight, vector in zip(weights, vectors):
        for j, value in vector.items() if weight else ():
            total[j] = total.get(j, ZERO) + weight * value
    return {j: value for j, value in total.items() if value}


class Kernel:
    """E and D on some columns. If those are a basis, D is square and the solves are available."""

    def __init__(self, form: Form, columns: Iterable[int]) -> None:
        self.form, self.columns = form, tuple(columns)
        self.walk: Forest | Elimination
        if form.is_graph:
            self.walk = Forest(form.inner, form.block, self.columns, ONE)
        else:
            self.walk = Elimination(form.inner, form.block, self.columns)
        self.E = [self.walk.circulation(j) for j in self.walk.extra]
        self.D = [form.deficit(row) for row in self.E]

    @classmethod
    def basis(cls, form: Form, preferred: Sequence[int]) -> "Kernel":
        """A basis of as many preferred columns as are independent, filled up with slacks."""
        wide = cls(form, dict.fromkeys([*preferred, *form.slacks]))
        independent = _pivots(*fmpq_mat(wide.D).transpose().rref())
        return cls(form, sorted([*wide.walk.core, *(wide.walk.extra[k] for k in independent)]))

    @cached_property
    def _square(self) -> fmpq_mat:
        return fmpq_mat(self.D)

    def prices(self, cost: Sequence[fmpq]) -> list[fmpq]:
        """v and δ, by row: first D δ = -E c, formula (11), then the block alone, formula (12)."""
        delta = _solve(self._square, [-inner_product(cost, row) for row in self.E])
        outer = self.form.outer
        v = self.walk.potentials(
            {j: -cost[j] - inner_product(delta, outer[j]) for j in self.walk.core}
        )
        by_row = {**v, **dict(zip(self.form.border, delta))}
        return [by_row[i] for i in range(len(by_row))]

    def violations(
        self, x: Sequence[fmpq], cost: Sequence[fmpq], prices: Sequence[fmpq]
    ) -> dict[int, fmpq]:
        """The variables that fail (7) or (9), with their reduced costs times one positive number.

        That number clears the prices' denominators, which spares a long gcd for every entry.
        """
        form, found = self.form, {}
        scale = reduce(fmpz.lcm, (price.q for price in prices), fmpz(1))
        whole = [price * scale for price in prices]
        settled = form.fixed.union(self.columns)
        for j in (j for j in form.N if j not in settled):
            reduced = cost[j] * scale
            for i, a in form.columns[j].items():
                reduced = reduced + a * whole[i]
            bound = form.upper[j] if reduced < ZERO else form.lower[j]
            if reduced and (bound is None or x[j] != bound):
                found[j] = reduced
        return found

    def compensate(self, e: Sparse, d: Sequence[fmpq]) -> tuple[list[fmpq], dict[int, fmpq]]:
        """The β with β D + d = 0, formula (19), and e + β E."""
        beta = _solve(self._square.transpose(), [-value for value in d])
        return beta, combine([ONE, *beta], [e, *self.E])

    def direction(self, entering: int, rising: bool) -> "Direction":
        """Formulas (17) to (19): move one variable by a unit, and let the basis keep every row."""
        e = combine([ONE if rising else -ONE], [self.walk.circulation(entering)])
        d = self.form.deficit(e)
        return Direction(entering, e, d, *self.compensate(e, d))

    def correction(self, x: Sequence[fmpq]) -> dict[int, fmpq]:
        """The change of the basic variables that makes x satisfy every row."""
        left = self.form.residual(x)
        e = self.walk.flows({i: left[i] for i in self.form.block})
        d = [value - left[i] for i, value in zip(self.form.border, self.form.deficit(e))]
        return self.compensate(e, d)[1]

    def cycle(self, z: Sparse) -> LambdaCycle:
        name = shape(self.form.inner, z) if self.form.is_graph else "kernel vector"
        return LambdaCycle(str(name), sparse_fractions(z))

    def record(self) -> dict[str, Any]:
        """The fields of ``Deficits``."""
        return {
            "problem": self.form.problem,
            "block": self.form.block,
            "border": self.form.border,
            "columns": self.columns,
            "core": self.walk.core,
            "extra": self.walk.extra,
            "cycles": tuple(map(self.cycle, self.E)),
            "D": tuple(map(fractions, self.D)),
        }


@dataclass(frozen=True)
class Direction:
    """The entering variable's circulation e, its deficits d, and z = e + β E."""

    entering: int
    e: Sparse
    d: Sequence[fmpq]
    beta: Sequence[fmpq]
    z: Sparse


@dataclass(frozen=True, repr=False)
class Deficits(Viewable):
    """The circulations on ``columns``, and what each does to the border rows.

    ``core`` is a largest set of columns that are independent in the block. Each ``extra`` column
    has one of the ``cycles``, which is 1 on it, and one row of ``E`` and of ``D``. Column n + i is
    the slack of row i, where ``to_lp()`` has n columns.
    """

    problem: Any = field(repr=False)
    block: tuple[int, ...]
    border: tuple[int, ...]
    columns: tuple[int, ...]
    core: tuple[int, ...]
    extra: tuple[int, ...]
    cycles: tuple[LambdaCycle, ...]
    D: tuple[tuple[Fraction, ...], ...]

    _view = "bordering:deficits"

    @cached_property
    def E(self) -> tuple[tuple[Fraction, ...], ...]:
        """The circulations as rows, an entry for each of ``columns``; elsewhere they are zero."""
        return tuple(tuple(c.flow.get(j, Fraction(0)) for j in self.columns) for c in self.cycles)

    @cached_property
    def rank(self) -> int:
        """The rank of D."""
        return linalg.rank(self.D)

    @property
    def compensating(self) -> bool:
        """Definition 2: whether some combination of the cycles has no deficit at all."""
        return self.rank < len(self.D)

    def name(self, j: int) -> str:
        """The name of a variable or slack."""
        return column_name(self.problem.to_lp(), j)

    def __repr__(self) -> str:
        return f"<Deficits: D is {len(self.D)} × {len(self.border)}, of rank {self.rank}>"


def deficit_matrix(problem: Any, columns: Iterable[int], block: Any = None) -> Deficits:
    """E and D, formula (3), on some columns of ``to_lp()``. The core prefers earlier columns."""
    form = Form(problem, block)
    return Deficits(**Kernel(form, indices(columns, len(form.N), "columns", "column")).record())
