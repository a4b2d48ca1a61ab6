"""The simplex tableau, immutable and exact.

Row i of the program becomes the equation ``a_i·x + s_i = b_i`` (negated first if it is a >= row),
so its slack is nonnegative: at most the row's width if the row is ranged, and zero if it is an
equation. Variables keep their own bounds, and a nonbasic one rests at a bound, or at 0 if it has
none. For ``max c·x, Ax <= b, x >= 0`` this is the chapter's tableau, entry for entry.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from ...core.errors import InputError, brief
from ...core.numbers import Bound, from_fmpq, to_fmpq, to_short_text
from ...core.program import LinearProgram, distinct_names
from ...core.solution import Basis, Solution, State
from ...core.view import Viewable

Row = Mapping[int, fmpq]
"""The nonzero entries of a row, by column. Tableaux share the rows that a pivot leaves alone."""

Point = tuple[Fraction, ...]

ZERO, ONE = fmpq(0), fmpq(1)


@dataclass(frozen=True, repr=False)
class Pivot:
    """``entering`` moves by ``length`` until ``leaving`` meets a bound; F moves by ``change``.

    ``row`` is None where no basic variable is in the way: the entering variable then crosses to its
    own other bound and is also the leaving one, or nothing leaves and the length is infinite.
    """

    entering: str
    leaving: str | None
    length: Bound
    change: Bound
    row: int | None
    column: int

    def __str__(self) -> str:
        if self.leaving is None:
            return f"{self.entering} enters and nothing stops it"
        what = (
            "crosses to its other bound" if self.row is None else f"enters, {self.leaving} leaves"
        )
        length, change = to_short_text(self.length), to_short_text(self.change)
        return f"{self.entering} {what}: step {length}, objective change {change}"

    def __repr__(self) -> str:
        return f"<{self}>"


@dataclass(frozen=True, repr=False)
class Tableau(Viewable):
    """A program solved for one basis. Make the first with ``Tableau.of(problem)``.

    >>> first = Tableau.of(LinearProgram([3, 2], [[2, 1], [1, 2]], [6, 8], maximize=True))
    >>> first.pivots()[0]
    <x1 enters, s1 leaves: step 3, objective change 9>
    >>> first.pivot("x1", "s1").pivot("x2")
    <Tableau: basis x1, x2; objective 32/3; optimal>
    """

    problem: LinearProgram
    names: tuple[str, ...]
    """The variables, then the slacks, then in phase 1 the artificial variables."""
    basis: tuple[int, ...]
    """The basic column of each row."""
    phase: int
    _rows: tuple[Row, ...] = field(hash=False)
    _costs: Row = field(hash=False)
    _values: tuple[fmpq, ...]
    _objective: fmpq
    _lower: tuple[fmpq | None, ...]
    _upper: tuple[fmpq | None, ...]
    _anchor: tuple[tuple[int, int], ...] = field(default=(), compare=False)
    """Signed columns that perturb the right-hand side, for the lexicographic rule."""

    _view = "duality_tables:tableau"

    @classmethod
    def of(cls, problem: Any) -> "Tableau":
        """The first tableau, whose basis is the slacks. It need not be feasible."""
        lp = as_program(problem)
        if lp.upper.less(lp.lower).any() or lp.row_upper.less(lp.row_lower).any():
            raise InputError("a lower limit is above its upper limit, so nothing is feasible")
        (m, n), signs = lp.shape, row_signs(lp)
        lower, upper = list(lp.lower.to_fmpq()), list(lp.upper.to_fmpq())
        values = [resting(low, high) for low, high in zip(lower, upper)]
        costs = {j: c for j, c in enumerate(lp.c.to_fmpq()) if c}
        objective = sum((c * values[j] for j, c in costs.items()), to_fmpq(lp.constant))
        rows = []
        limits = zip(lp.b.to_fmpq(), lp.row_lower.to_fmpq(), lp.row_upper.to_fmpq())
        for i, (b, low, high) in enumerate(limits):
            row = {j: signs[i] * to_fmpq(a) for j, a in lp.A.rows[i].items()}
            values.append(signs[i] * b - sum((a * values[j] for j, a in row.items()), ZERO))
            lower.append(None if low is None and high is None else ZERO)
            upper.append(None if low is None or high is None else high - low)
            rows.append(row | {n + i: ONE})
        names = distinct_names([*lp.names, *(f"s{i + 1}" for i in range(m))])
        head = lp, names, tuple(range(n, n + m)), 2, tuple(rows), costs, tuple(values), objective
        return cls(*head, tuple(lower), tuple(upper))._anchored()

    @property
    def rows(self) -> tuple[Point, ...]:
        """The body: the coefficients of each equation."""
        return tuple(self._dense(row) for row in self._rows)

    @property
    def costs(self) -> Point:
        """The last row: what a unit more of each nonbasic variable adds to the objective."""
        return self._dense(self._costs)

    @property
    def values(self) -> dict[str, Fraction]:
        """The basic solution, slacks included, by name."""
        return dict(zip(self.names, map(from_fmpq, self._values)))

    @property
    def basic(self) -> tuple[str, ...]:
        return tuple(self.names[k] for k in self.basis)

    @property
    def x(self) -> Point:
        return tuple(map(from_fmpq, self._values[: self.problem.shape[1]]))

    @property
    def objective(self) -> Fraction:
        """F at the basic solution; in phase 1, the sum of the artificial variables."""
        return from_fmpq(self._objective)

    @property
    def duals(self) -> Point:
        """The prices of this basis, read from the last row under the slacks."""
        signs = enumerate(row_signs(self.problem), start=self.problem.shape[1])
        return tuple(from_fmpq(-sign * self._costs.get(k, ZERO)) for k, sign in signs)

    @property
    def feasible(self) -> bool:
        return not any(self._excess(k) for k in self.basis)

    @property
    def dual_feasible(self) -> bool:
        """No nonbasic variable can improve the objective."""
        return not self._improving()

    @property
    def optimal(self) -> bool:
        return self.phase == 2 and self.feasible and self.dual_feasible

    @property
    def degenerate(self) -> bool:
        """Some basic variable is at one of its bounds."""
        return any(self._values[k] in (self._lower[k], self._upper[k]) for k in self.basis)

    def pivots(self) -> tuple[Pivot, ...]:
        """The legal pivots: each improving column with each row that wins its ratio test."""
        if not self.feasible:
            return ()
        return tuple(pivot for j in self._improving() for pivot in self._ratio_test(j))

    def dual_pivots(self) -> tuple[Pivot, ...]:
        """The legal dual pivots: each infeasible row with each column that wins its ratio test."""
        if not self.dual_feasible:
            return ()
        rows = (i for i, k in enumerate(self.basis) if self._excess(k))
        return tuple(pivot for i in rows for pivot in self._dual_ratio_test(i))

    def pivot(
        self, entering: Pivot | str, leaving: str | None = None, *, force: bool = False
    ) -> "Tableau":
        """The tableau after a legal pivot, primal or dual, given as a ``Pivot`` or by names.

        Without ``leaving`` the ratio test chooses. With ``force``, any nonzero entry will do.
        """
        if force and leaving is not None:
            i, j = self._entry(entering, leaving)
            return self._exchange(i, j, self._nearest_bound(self.basis[i]))._anchored()
        pivot = self._legal(entering, leaving)
        if pivot.leaving is None:
            raise InputError(f"{pivot}: the problem is unbounded, and there is no next tableau")
        return self._after(pivot)

    def to_basis(self) -> Basis:
        """The basis in the form that every method of netlab reads."""
        (m, n), states = self.problem.shape, np.full(len(self.names), State.ZERO, dtype=np.int8)
        for k, value in enumerate(self._values):
            if value in (self._lower[k], self._upper[k]):
                states[k] = State.LOWER if value == self._lower[k] else State.UPPER
        for k, sign in enumerate(row_signs(self.problem), start=n):
            if sign > 0 and states[k] != State.ZERO:  # no slack means that the row is at its top
                states[k] = State.UPPER - states[k]
        states[list(self.basis)] = State.BASIC
        return Basis(states[:n], states[n : n + m])

    def __repr__(self) -> str:
        state = "optimal" if self.optimal else "feasible" if self.feasible else "not feasible"
        basic = ", ".join(self.basic) if 0 < len(self.basis) <= 12 else f"of {len(self.basis)}"
        state = "phase 1" if self.phase == 1 else state
        return f"<Tableau: basis {basic}; objective {to_short_text(self.objective)}; {state}>"

    def _dense(self, row: Row) -> Point:
        return tuple(from_fmpq(row.get(j, ZERO)) for j in range(len(self.names)))

    def _excess(self, k: int) -> fmpq:
        """How far a variable is above its upper bound (positive) or below its lower (negative)."""
        value, low, high = self._values[k], self._lower[k], self._upper[k]
        if low is not None and value < low:
            return value - low
        return value - high if high is not None and value > high else ZERO

    def _nearest_bound(self, k: int) -> fmpq:
        bounds = (bound for bound in (self._lower[k], self._upper[k]) if bound is not None)
        return min(bounds, key=lambda bound: abs(bound - self._values[k]), default=ZERO)

    def _fixed(self, k: int) -> bool:
        return self._lower[k] is not None and self._lower[k] == self._upper[k]

    def _bound(self, k: int, up: bool) -> fmpq | None:
        return self._upper[k] if up else self._lower[k]

    def _rises(self, j: int) -> bool:
        """Whether it is an increase of variable j that improves the objective."""
        return (self._costs[j] > 0) == (self.phase == 2 and self.problem.maximize)

    def _improving(self) -> list[int]:
        return sorted(j for j in self._costs if self._values[j] != self._bound(j, self._rises(j)))

    def _ratio_test(self, j: int, way: int = 0) -> list[Pivot]:
        """The pivots as j moves one way (by default the improving one), by leaving variable."""
        way = way or (1 if self._rises(j) else -1)
        lengths = {}
        for i, k, rate in self._edge(j):
            if (bound := self._bound(k, way * rate > 0)) is not None:
                lengths[k, i] = (bound - self._values[k]) / (way * rate)
        if not lengths:
            change = math.inf if way * self._costs.get(j, ZERO) > 0 else -math.inf
            return [Pivot(self.names[j], None, way * math.inf, change, None, j)]
        least = min(lengths.values())
        ties = sorted(place for place, length in lengths.items() if length == least)
        return [self._describe(i, j, way * least) for _, i in ties]

    def _dual_ratio_test(self, i: int) -> list[Pivot]:
        """The pivots that bring row i's variable to its bound and keep the last row's signs."""
        k, row = self.basis[i], self._rows[i]
        excess = self._excess(k)
        ratios = {
            j: abs(self._costs.get(j, ZERO) / a)
            for j, a in row.items()
            if j != k and self._values[j] != self._bound(j, excess * a > 0)
        }
        least = min(ratios.values(), default=None)
        return [self._describe(i, j, excess / row[j]) for j in sorted(ratios) if ratios[j] == least]

    def _edge(self, j: int) -> Iterator[tuple[int | None, int, fmpq]]:
        """The row, column and rate of each variable that moves when nonbasic j rises."""
        yield None, j, ONE
        for i, row in enumerate(self._rows):
            if j in row:
                yield i, self.basis[i], -row[j]

    def _ray(self, pivot: Pivot) -> list[Fraction]:
        """The direction in which x moves along a pivot's edge."""
        rates = {k: rate if pivot.length > 0 else -rate for _, k, rate in self._edge(pivot.column)}
        return [from_fmpq(rates.get(j, ZERO)) for j in range(self.problem.shape[1])]

    def _describe(self, i: int | None, j: int, length: fmpq) -> Pivot:
        leaving = self.names[j if i is None else self.basis[i]]
        change = from_fmpq(length * self._costs.get(j, ZERO))
        return Pivot(self.names[j], leaving, from_fmpq(length), change, i, j)

    def _after(self, pivot: Pivot) -> "Tableau":
        i, j = pivot.row, pivot.column
        moved = self._moved(j, to_fmpq(pivot.length))  # type: ignore[arg-type]
        if i is None:
            return moved
        after = moved._eliminated(i, j)
        return after._anchored() if self._fixed(self.basis[i]) else after

    def _exchange(self, i: int, j: int, target: fmpq) -> "Tableau":
        """Make j basic in row i, whose variable leaves with the value ``target``."""
        length = (self._values[self.basis[i]] - target) / self._rows[i][j]
        return self._moved(j, length)._eliminated(i, j)

    def _moved(self, j: int, length: fmpq) -> "Tableau":
        values = list(self._values)
        for _, k, rate in self._edge(j):
            values[k] += rate * length
        objective = self._objective + self._costs.get(j, ZERO) * length
        return replace(self, _values=tuple(values), _objective=objective)

    def _eliminated(self, i: int, j: int) -> "Tableau":
        """Divide row i by its entry in column j, and clear the rest of that column with it."""
        scale = 1 / self._rows[i][j]
        unit = {k: a * scale for k, a in self._rows[i].items()}
        rows = tuple(unit if r == i else cleared(row, j, unit) for r, row in enumerate(self._rows))
        basis = (*self.basis[:i], j, *self.basis[i + 1 :])
        return replace(self, basis=basis, _rows=rows, _costs=cleared(self._costs, j, unit))

    def _anchored(self) -> "Tableau":
        """Perturb afresh, so that each basic variable moves off its bound, inwards."""
        anchor = tuple((k, -1 if self._values[k] == self._upper[k] else 1) for k in self.basis)
        return replace(self, _anchor=anchor)

    def _column(self, name: Any) -> int:
        if not isinstance(name, str) or name not in self.names:
            raise InputError(f"no variable is named {brief(name)}; there are {brief(self.names)}")
        return self.names.index(name)

    def _entry(self, entering: Any, leaving: Any) -> tuple[int, int]:
        j, k = self._column(entering), self._column(leaving)
        if j in self.basis:
            raise InputError(f"{entering} cannot enter, because it is basic already")
        if k not in self.basis:
            raise InputError(f"{leaving} cannot leave, because it is not basic")
        if j not in self._rows[self.basis.index(k)]:
            raise InputError(f"the entry under {entering} in the row of {leaving} is zero")
        return self.basis.index(k), j

    def _legal(self, entering: Any, leaving: Any = None) -> Pivot:
        """The legal pivot that a reader or a rule means, or an error that says what is wrong."""
        if isinstance(entering, Pivot):
            entering, leaving = entering.entering, entering.leaving
        j = self._column(entering)
        if self.feasible:
            options = self._ratio_test(j) if j in self._improving() else []
            reason = f"{entering} does not improve the objective"
        else:
            options = [pivot for pivot in self.dual_pivots() if pivot.column == j]
            reason = "the tableau is not feasible, and this is not a dual pivot"
        for pivot in options:
            if leaving in (None, pivot.leaving):
                return pivot
        if leaving is not None:
            self._entry(entering, leaving)
        if options and self.feasible:
            reason = f"by the ratio test, {options[0]}"
        what = f"{entering} for {leaving}" if leaving else entering
        raise InputError(f"bringing in {what} is not a legal pivot: {reason}")


def cleared(row: Row, j: int, unit: Row) -> Row:
    """``row`` less the multiple of ``unit`` that makes its entry j zero."""
    if j not in row:
        return row
    result, factor = dict(row), -row[j]
    for k, a in unit.items():
        if k not in result:
            result[k] = factor * a
        elif value := result[k] + factor * a:
            result[k] = value
        else:
            del result[k]
    return result


def resting(*bounds: fmpq | None) -> fmpq:
    """The first finite bound, or zero."""
    return next((bound for bound in bounds if bound is not None), ZERO)


def row_signs(lp: LinearProgram) -> list[int]:
    """-1 for the rows that have only a lower limit, which the tableau negates; otherwise 1."""
    return np.where(lp.row_lower.finite & ~lp.row_upper.finite, -1, 1).tolist()


def as_program(problem: Any) -> LinearProgram:
    """The linear program behind a problem or a solution."""
    problem = problem.problem if isinstance(problem, Solution) else problem
    if not hasattr(problem, "to_lp"):
        raise InputError(f"a netlab problem is needed, not {brief(problem)}")
    return problem.to_lp()
