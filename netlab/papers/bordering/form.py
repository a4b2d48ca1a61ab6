"""Any problem in the text's form (1'), with its rows split into a block m and a border l.

    minimise c·x   subject to   A[m, N] x = b[m],   A[l, N] x = b[l],   lower <= x <= upper

N is the n columns of ``to_lp()`` and then column n + i, the slack of row i. The slack of an
equation is fixed at 0; it is the *artificial* variable that fills a basis where nothing else can.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from ...core.errors import InputError, brief
from ...core.flow import FlowProblem
from ...core.forest import Sparse
from ...core.numbers import from_fmpq, to_fmpq, to_fraction
from ...core.program import LinearProgram
from ...core.solution import Solution
from ...core.synthesis import SynthesisProblem
from ...core.vector import Vector
from ...core.verify import feasibility

ZERO, ONE = fmpq(0), fmpq(1)


class Form:
    """The data as FLINT rationals, with None for an infinite bound.

    ``columns[j]`` is ``{row: coefficient}``; ``inner[j]`` is its part in the block, and
    ``outer[j]`` its part in the border, by position in ``border``.
    """

    def __init__(self, problem: Any, block: Any = None) -> None:
        if not hasattr(problem, "to_lp"):
            raise InputError(f"a netlab problem is needed, not {brief(problem)}")
        lp: LinearProgram = problem.to_lp()
        self.problem, self.lp = problem, lp
        rows, self.n = lp.shape
        self.block = find_block(problem) if block is None else _read_block(block, rows)
        self.border = tuple(sorted(set(range(rows)) - set(self.block)))
        self.b = list(lp.b.to_fmpq())
        self.cost = [lp.sign * c for c in lp.c.to_fmpq()] + [ZERO] * rows
        self.lower, self.upper = list(lp.lower.to_fmpq()), list(lp.upper.to_fmpq())
        self.columns = [{i: to_fmpq(a) for i, a in column.items()} for column in lp.A.columns]
        for i, (low, high) in enumerate(zip(lp.row_lower.to_fmpq(), lp.row_upper.to_fmpq())):
            self.columns.append({i: -ONE if high is None else ONE})
            self.lower.append(None if low is None and high is None else ZERO)
            self.upper.append(None if low is None or high is None else high - low)
        place = {i: k for k, i in enumerate(self.border)}
        self.inner = [{i: a for i, a in c.items() if i not in place} for c in self.columns]
        self.outer = [{place[i]: a for i, a in c.items() if i in place} for c in self.columns]
        self.is_graph = all(len(column) <= 2 for column in self.inner)
        self.N = range(len(self.columns))
        self.slacks = self.N[self.n :]
        self.fixed = {j for j in self.N if self.lower[j] == self.upper[j] is not None}

    def point(self, given: Any, place: str = "x") -> list[fmpq]:
        """A feasible point on all of N, from x, from flows or values by label, or a Solution."""
        x = read_point(self.problem, given, place)
        if not (report := feasibility(self.lp, x)):
            causes = "; ".join(v.removeprefix("primal feasibility: ") for v in report.violations)
            rounded = isinstance(given, Solution) and not given.exact
            hint = " (it is rounded; solve with exact=True)" if rounded else ""
            raise InputError(f"{place} is not feasible{hint}: {causes}")
        return self.with_slacks(x)

    def with_slacks(self, x: Sequence[Fraction]) -> list[fmpq]:
        values = [to_fmpq(value) for value in x]
        left = self.residual(values)
        return values + [left[i] * self.columns[j][i] for i, j in enumerate(self.slacks)]

    def residual(self, x: Sequence[fmpq]) -> list[fmpq]:
        """b - A x."""
        left = list(self.b)
        for column, value in zip(self.columns, x):
            for i, a in column.items() if value else ():
                left[i] = left[i] - a * value
        return left

    def deficit(self, z: Sparse) -> list[fmpq]:
        """A[l, N] z: what a change of flow does to the border rows."""
        d = [ZERO] * len(self.border)
        for j, value in z.items():
            for k, a in self.outer[j].items():
                d[k] = d[k] + a * value
        return d

    def free(self, x: Sequence[fmpq]) -> list[int]:
        """N_x: the variables that are at neither bound."""
        return [j for j in self.N if x[j] != self.lower[j] and x[j] != self.upper[j]]

    def violation(self, x: Sequence[fmpq], j: int) -> fmpq:
        """How far a variable is above its upper bound or (negative) below its lower bound."""
        if self.lower[j] is not None and x[j] < self.lower[j]:
            return x[j] - self.lower[j]
        if self.upper[j] is not None and x[j] > self.upper[j]:
            return x[j] - self.upper[j]
        return ZERO

    def room(self, x: Sequence[fmpq], j: int, rising: bool) -> fmpq | None:
        """The distance to the next bound that a variable meets, or None if it meets none."""
        if off := self.violation(x, j):
            return abs(off) if rising == (off < 0) else None
        bound = self.upper[j] if rising else self.lower[j]
        return None if bound is None else abs(bound - x[j])

    def ratio_test(self, x: Sequence[fmpq], z: Sparse) -> tuple[fmpq | None, int | None]:
        """The longest step along z and the variable that ends it, or None twice for a ray.

        Of several, a fixed variable is named first, and otherwise the one of least index.
        """
        stops = [
            (room / abs(change), j not in self.fixed, j)
            for j, change in z.items()
            if (room := self.room(x, j, change > 0)) is not None
        ]
        step, _, blocking = min(stops, default=(None, None, None))
        return step, blocking

    def dense(self, z: Sparse) -> tuple[Fraction, ...]:
        """A sparse vector on N as Fractions in the order of ``to_lp()``, without the slacks."""
        return fractions(z.get(j, ZERO) for j in range(self.n))


def fractions(values: Iterable[fmpq]) -> tuple[Fraction, ...]:
    return tuple(map(from_fmpq, values))


def sparse_fractions(z: Sparse) -> dict[int, Fraction]:
    return {j: from_fmpq(z[j]) for j in sorted(z)}


def column_name(lp: LinearProgram, j: int) -> str:
    i = j - lp.shape[1]
    if i < 0:
        return lp.names[j]
    return f"{'artificial' if lp.equalities[i] else 'slack'} ({lp.row_names[i]})"


def read_point(problem: Any, given: Any, place: str) -> tuple[Fraction, ...]:
    """The x of ``to_lp()``, feasible or not. What a dict leaves out is zero."""
    lp = problem.to_lp()
    if isinstance(given, Solution):
        if given.x is None:
            raise InputError(f"{place} is a solution that has no point; it is {given.status}")
        given = given.x
        if len(given) != lp.shape[1]:
            sizes = f"{len(given)} variables, but this one has {lp.shape[1]}"
            raise InputError(f"{place} solves a problem with {sizes}")
    if isinstance(problem, FlowProblem):
        return problem.point(given)
    if isinstance(given, Mapping):
        for name in given.keys() - set(lp.names):
            known = brief(list(lp.names))
            raise InputError(f"{place} names {brief(name)}, but the variables are {known}")
        return tuple(to_fraction(given.get(name, 0), f"{place}[{name!r}]") for name in lp.names)
    x = tuple(Vector.of(given, place))
    if len(x) != lp.shape[1]:
        raise InputError(f"{place} has {len(x)} entries, but there are {lp.shape[1]} variables")
    return x


def find_block(problem: Any) -> tuple[int, ...]:
    """A network's balance rows; otherwise a maximal two-component set of rows, chosen greedily.

    Equations go first. A side row tends to be long, or else to have only long columns, so one pass
    prefers short rows and another rows with a short column; the larger result is kept.
    """
    if isinstance(problem, FlowProblem):
        return tuple(range(len(problem.demand)))
    if isinstance(problem, SynthesisProblem):
        return tuple(range(len(problem.served)))
    lp = problem.to_lp()
    rows, columns = lp.A.rows, lp.A.columns

    def greedy(merit: Callable[[int], Any]) -> tuple[int, ...]:
        block = []
        entries: Counter[int] = Counter()
        for i in sorted(range(len(rows)), key=lambda i: (not lp.equalities[i], merit(i))):
            if all(entries[j] < 2 for j in rows[i]):
                block.append(i)
                entries.update(rows[i].keys())
        return tuple(sorted(block))

    by_length = greedy(lambda i: len(rows[i]))
    by_columns = greedy(lambda i: (min([len(columns[j]) for j in rows[i]] or [0]), len(rows[i])))
    return max(by_columns, by_length, key=len)


def _read_block(block: Any, count: int) -> tuple[int, ...]:
    if isinstance(block, str) or not np.iterable(block):
        raise InputError(f"block must be row indices or a mask of rows, not {brief(block)}")
    rows = list(block)
    if rows and all(isinstance(i, bool | np.bool_) for i in rows):
        if len(rows) != count:
            raise InputError(f"block is a mask of {len(rows)} rows, but there are {count}")
        return tuple(np.flatnonzero(rows).tolist())
    return tuple(sorted(indices(rows, count, "block", "row")))


def indices(given: Iterable[Any], count: int, place: str, noun: str) -> list[int]:
    """Distinct positions among ``count`` rows or columns."""
    if not np.iterable(given):
        raise InputError(f"{place} must list {noun} indices, not {brief(given)}")
    found: dict[int, None] = {}
    for k in given:
        if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 0 <= k < count:
            raise InputError(f"{place} has {brief(k)}, but {noun}s run from 0 to {count - 1}")
        if k in found:
            raise InputError(f"{place} has {noun} {k} twice")
        found[int(k)] = None
    return list(found)
