"""Section 2: the bordering method for a linear objective.

Each step builds E and D on the basis, solves for δ and then v, picks a variable that fails (7) or
(9), finds its direction by (17) to (19), and moves until a bound is met. Beyond the text:

- A basis is N_x filled up with variables at a bound, so degenerate vertices and blocks without
  full rank need no special case. If a basis ever repeats, Bland's rule takes over until x moves.
- While some variables are outside their bounds, the cost is their total distance from them. If
  that cannot reach zero, its prices are a Farkas vector.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from ...core.clock import Clock
from ...core.errors import InputError, brief
from ...core.forest import Sparse
from ...core.numbers import from_fmpq
from ...core.solution import Basis, Solution, State, Status
from ...core.verify import feasibility
from .form import ONE, ZERO, Form, fractions, read_point
from .kernel import Direction, Kernel, inner_product
from .steps import Step, move_fields, step_fields

RULES = ("dantzig", "bland")


def solve(
    problem: Any,
    *,
    trace: bool = False,
    start: Any = None,
    clock: Clock | None = None,
    block: Any = None,
    rule: str = "dantzig",
) -> Solution:
    """Solve any problem exactly, through ``to_lp()``.

    Parameters
    ----------
    start : a feasible point, or an earlier solution of a problem with the same variables.
    block : the rows of the block, as indices or a mask; found if not given.
    rule : "dantzig" enters the largest violation, and "bland" the first.
    """
    if rule not in RULES:
        raise InputError(f"rule is {brief(rule)}, but method bordering has {' and '.join(RULES)}")
    form = Form(problem, block)
    return Descent(form, start, trace).run(form.cost, clock or Clock(), rule)


def to_vertex(problem: Any, x: Any, block: Any = None) -> tuple[Fraction, ...]:
    """An extreme point that is no worse than the feasible point x, and on every face that x is on.

    Raises InputError if the way there is a ray that improves for ever, or a whole line.
    """
    form = Form(problem, block)
    descent = Descent(form, fractions(form.point(x)[: form.n]))
    for j in descent.loose():
        way, step, leaving = descent.tighten(j, form.cost, descent.kernel.prices(form.cost))
        if step is None:
            raise InputError("the objective improves without limit from x, along a ray")
        if leaving is None:
            raise InputError("the feasible set contains a whole line, so it has no extreme point")
        descent.move(way, step, leaving)
    return fractions(descent.x[: form.n])


class Descent:
    """A basis and a point that satisfies every row, moved a step at a time."""

    def __init__(self, form: Form, start: Any = None, trace: bool = False) -> None:
        self.form, self.trace = form, trace
        self.steps: list[Step] = []
        self.x, preferred, feasible = _starting_point(form, start)
        self.kernel = Kernel.basis(form, preferred)
        if not feasible:
            self.x = [_nearest_bound(form, j, value) for j, value in enumerate(self.x)]
            for j, change in self.kernel.correction(self.x).items():
                self.x[j] = self.x[j] + change

    def loose(self) -> list[int]:
        """The variables outside the basis that are not at a bound."""
        return sorted(set(self.form.free(self.x)) - set(self.kernel.columns))

    def tighten(
        self, j: int, cost: Sequence[fmpq], prices: Sequence[fmpq]
    ) -> tuple[Direction, fmpq | None, int | None]:
        """A move that costs nothing, and takes a loose variable to a bound or into the basis.

        If neither is possible, x is on a whole line, and the variable goes to 0 along it.
        """
        reduced = cost[j] + inner_product(prices, self.form.columns[j])
        for rising in [reduced < 0] if reduced else [False, True]:
            way = self.kernel.direction(j, rising)
            step, leaving = self.form.ratio_test(self.x, way.z)
            if reduced or step is not None:
                return way, step, leaving
        return self.kernel.direction(j, self.x[j] < 0), abs(self.x[j]), None

    def move(self, way: Direction, step: fmpq, leaving: int | None) -> None:
        for j, change in way.z.items():
            self.x[j] = self.x[j] + step * change
        if leaving not in (None, way.entering):
            self.kernel = Kernel(
                self.form, sorted({*self.kernel.columns, way.entering} - {leaving})
            )

    def run(self, objective: Sequence[fmpq], clock: Clock, rule: str = "dantzig") -> Solution:
        """Minimise ``objective``·x from the present point."""
        form, loose, count = self.form, self.loose(), 0
        stalled: set[int] = set()
        careful = rule == "bland"
        while True:
            off = {j: gap for j in self.kernel.columns if (gap := form.violation(self.x, j))}
            cost = _distance_cost(form, off) if off else objective
            prices = self.kernel.prices(cost)
            violated = self.kernel.violations(self.x, cost, prices)
            if not (violated or loose) or clock.expired:
                self._record(off, cost, prices, violated)
                status: Status = "infeasible" if off else "optimal"
                return self._answer("stopped" if violated or loose else status, count, off, prices)
            if loose:
                way, step, leaving = self.tighten(loose.pop(0), cost, prices)
                if step == 0 and leaving is None:
                    continue
            else:
                j = min(violated) if careful else max(violated, key=lambda j: abs(violated[j]))
                way = self.kernel.direction(j, violated[j] < 0)
                step, leaving = form.ratio_test(self.x, way.z)
            self._record(off, cost, prices, violated, way, step, leaving)
            if step is None:
                return self._answer("unbounded", count, off, prices, way.z)
            if step:
                stalled.clear()
                careful = rule == "bland"
            stalled.add(hash(self.kernel.columns))
            self.move(way, step, leaving)
            careful = careful or (not step and hash(self.kernel.columns) in stalled)
            count += 1

    def _record(
        self, off: Sparse, cost: Sequence[fmpq], prices: list[fmpq], violated: Sparse, *move: Any
    ) -> None:
        if self.trace:
            fields = step_fields(self.kernel, self.x, cost, prices, violated)
            fields |= move_fields(self.kernel, *move) if move else {}
            distance = from_fmpq(sum(map(abs, off.values()), ZERO))
            value = distance or self._value()
            self.steps.append(Step(**fields, phase=1 if off else 2, objective=value))

    def _value(self) -> Fraction:
        lp = self.form.lp
        total = sum((c * value for c, value in zip(self.form.cost, self.x) if value), ZERO)
        return lp.sign * from_fmpq(total) + lp.constant

    def _answer(
        self, status: Status, count: int, off: Sparse, prices: list[fmpq], ray: Sparse | None = None
    ) -> Solution:
        form = self.form
        certificate = duals = None
        if status == "optimal":
            duals = fractions(-form.lp.sign * price for price in prices)
        elif status == "infeasible":
            certificate = fractions(-price for price in prices)
        elif ray is not None:
            certificate = form.dense(ray)
        return Solution(
            status,
            objective=None if off or ray is not None else self._value(),
            x=None if off else fractions(self.x[: form.n]),
            duals=duals,
            certificate=certificate,
            method="bordering",
            steps=tuple(self.steps),
            iterations=count,
            message="the time limit was reached" if status == "stopped" else "",
            basis=self._basis(),
            problem=form.problem,
        )

    def _basis(self) -> Basis | None:
        form = self.form
        if any(self.x[j] != _nearest_bound(form, j, self.x[j]) for j in self.loose()):
            return None
        states = np.full(len(form.N), State.ZERO, dtype=np.int8)
        for j in form.N:
            for state, bound in _bounds_by_state(form, j).items():
                if self.x[j] == bound:
                    states[j] = state
        states[list(self.kernel.columns)] = State.BASIC
        return Basis(states[: form.n], states[form.n :])


def _distance_cost(form: Form, off: Sparse) -> list[fmpq]:
    return [ZERO if j not in off else ONE if off[j] > 0 else -ONE for j in form.N]


def _bounds_by_state(form: Form, j: int) -> dict[int, fmpq | None]:
    """A row with an upper limit is at that limit when its slack is at the lower bound."""
    if j >= form.n and form.columns[j][j - form.n] > 0:
        return {State.UPPER: form.lower[j], State.LOWER: form.upper[j]}
    return {State.UPPER: form.upper[j], State.LOWER: form.lower[j]}


def _nearest_bound(form: Form, j: int, value: fmpq) -> fmpq:
    bounds = (bound for bound in (form.lower[j], form.upper[j]) if bound is not None)
    return min(bounds, key=lambda bound: abs(bound - value), default=ZERO)


def _starting_point(form: Form, start: Any) -> tuple[list[fmpq], list[int], bool]:
    """Values, the columns to prefer for the basis, and whether the values are known to be feasible.

    An earlier solution is only a hint, since the data may have changed; a point must be feasible.
    """
    if start is not None and not isinstance(start, Solution):
        x = form.point(start, "start")
        return x, form.free(x), True
    basis = None if start is None else start.basis
    if basis is not None and (len(basis.rows), len(basis.columns)) == form.lp.shape:
        states = [*basis.columns.tolist(), *basis.rows.tolist()]
        x = [_bounds_by_state(form, j).get(state) or ZERO for j, state in enumerate(states)]
        return x, [j for j in form.N if states[j] == State.BASIC], False
    if start is not None and start.x is not None:
        point = read_point(form.problem, start, "start")
        x = form.with_slacks(point)
        inside = sorted(form.free(x), key=lambda j: -abs(x[j] - _nearest_bound(form, j, x[j])))
        return x, inside, bool(feasibility(form.lp, point))
    return [ZERO] * len(form.N), [], False
