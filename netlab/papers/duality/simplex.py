"""The simplex method on exact tableaux, for a linear program in general form.

Phase 1 minimises the sum of artificial variables, and its prices are the Farkas vector if that sum
stays positive. Phase 2 walks from vertex to vertex. A ``start`` whose last row is still optimal,
as after a change in b, is repaired by dual pivots instead. A dual value is dF/db.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ...core.clock import Clock
from ...core.errors import InputError
from ...core.numbers import from_fmpq, to_short_text
from ...core.solution import Solution, Status
from ...core.view import Viewable
from .rules import Rule, as_rule
from .start import first_tableau, with_artificials, without_artificials
from .tableau import ZERO, Pivot, Tableau, as_program, row_signs


@dataclass(frozen=True, repr=False)
class Step(Viewable):
    """A tableau and the pivot chosen in it. The last step of a phase has a ``note`` instead."""

    problem: Any = field(compare=False)
    tableau: Tableau
    pivot: Pivot | None
    note: str = ""

    _view = "duality_tables:step"

    @property
    def phase(self) -> int:
        return self.tableau.phase

    @property
    def x(self) -> tuple[Fraction, ...]:
        return self.tableau.x

    @property
    def objective(self) -> Fraction:
        return self.tableau.objective

    def __str__(self) -> str:
        where = f"phase {self.phase}, objective {to_short_text(self.objective)}"
        return f"{where}; " + "; ".join(str(part) for part in (self.pivot, self.note) if part)

    def __repr__(self) -> str:
        return f"<Step: {self}>"


def solve(
    problem: Any,
    *,
    trace: bool = False,
    start: Any = None,
    clock: Clock | None = None,
    rule: Any = "lexicographic",
) -> Solution:
    """Solve by the simplex method. ``detail`` is the last tableau, or the steps of a cycle.

    Parameters
    ----------
    start : a Solution or a Tableau of a problem of the same shape, whose basis is taken over;
        or a vector x, which suggests a basis.
    rule : "lexicographic", "bland" or "greatest_improvement", which never cycle; "dantzig"; or a
        function from a tableau to one of its ``pivots()``, an entering name, or a pair of names.
        A rule that returns to a basis ends the run with status "stopped".
    """
    run = _Run(problem, as_rule(rule), trace, clock or Clock())
    tableau = first_tableau(as_program(problem), start)
    if start is not None and tableau.dual_feasible:
        return run.dual(tableau)
    return run.primal(tableau if tableau.feasible else with_artificials(tableau))


def optimal_tableau(problem: Any) -> Tableau:
    """An optimal tableau of a problem, or of a solution's problem, starting from that solution."""
    start = problem if isinstance(problem, Solution) and problem.x is not None else None
    solution = solve(as_program(problem), start=start)
    if solution.status != "optimal":
        raise InputError(f"the problem is {solution.status}, so it has no optimum to analyse")
    return solution.detail


class _Run:
    def __init__(self, problem: Any, rule: Rule, trace: bool, clock: Clock) -> None:
        self.problem, self.rule, self.trace, self.clock = problem, rule, trace, clock
        self.steps: list[Step] = []
        self.iterations = 0

    def primal(self, tableau: Tableau) -> Solution:
        stalled: dict[frozenset[int], int] = {}  # the bases met since the point last moved
        first = tableau
        path: list[Pivot] = []
        while not (tableau.dual_feasible or (tableau.phase == 1 and tableau.objective == 0)):
            if self.clock.expired:
                return self.finish(tableau, "stopped", "the time limit was reached")
            if (since := stalled.setdefault(frozenset(tableau.basis), len(path))) < len(path):
                return self.cycled(tableau, self.replay(first, path)[since:])
            pivot = self.rule(tableau)
            if pivot.leaving is None:
                note, ray = "the objective improves without limit", tableau._ray(pivot)
                return self.finish(tableau, "unbounded", note, pivot, certificate=ray)
            tableau = self.advance(tableau, pivot)
            path.append(pivot)
            if pivot.length:
                stalled, first, path = {}, tableau, []
        if tableau.phase == 2:
            return self.finish(tableau, "optimal", "no variable improves the objective")
        if tableau.objective > 0:
            note = "the artificial variables cannot all reach zero"
            return self.finish(tableau, "infeasible", note, certificate=tableau.duals)
        self.record(tableau, None, "the artificial variables are zero, so x is feasible")
        return self.primal(without_artificials(tableau))

    def dual(self, tableau: Tableau) -> Solution:
        """The worst row leaves; while the objective stalls, Bland's rule keeps the run finite."""
        stalled = False
        while excess := {k: abs(e) for k in sorted(tableau.basis) if (e := tableau._excess(k))}:
            if self.clock.expired:
                note, bound = "the time limit was reached", tableau.objective
                return self.finish(tableau, "stopped", note, duals=tableau.duals, bound=bound)
            k = min(excess) if stalled else max(excess, key=excess.__getitem__)
            if not (pivots := tableau._dual_ratio_test(tableau.basis.index(k))):
                return self.contradiction(tableau, k)
            tableau, stalled = self.advance(tableau, pivots[0], "dual pivot"), not pivots[0].change
        return self.finish(tableau, "optimal", "the point is feasible, and nothing improves it")

    def advance(self, tableau: Tableau, pivot: Pivot, note: str = "") -> Tableau:
        self.record(tableau, pivot, note)
        self.iterations += 1
        return tableau._after(pivot)

    def record(self, tableau: Tableau, pivot: Pivot | None, note: str) -> None:
        if self.trace:
            self.steps.append(Step(self.problem, tableau, pivot, note))

    def replay(self, tableau: Tableau, path: list[Pivot]) -> tuple[Step, ...]:
        steps = []
        for pivot in path:
            steps.append(Step(self.problem, tableau, pivot))
            tableau = tableau._after(pivot)
        return tuple(steps)

    def cycled(self, tableau: Tableau, cycle: tuple[Step, ...]) -> Solution:
        note = (
            f"the rule cycles: {len(cycle)} pivots of length zero lead back to the same basis; "
            'rule="lexicographic" and rule="bland" never do'
        )
        return self.finish(tableau, "stopped", note, detail=cycle)

    def contradiction(self, tableau: Tableau, k: int) -> Solution:
        """The slack columns of the hopeless row say which rows were added up to make it."""
        row, way = tableau._rows[tableau.basis.index(k)], 1 if tableau._excess(k) > 0 else -1
        signs = enumerate(row_signs(tableau.problem), start=tableau.problem.shape[1])
        farkas = [from_fmpq(way * sign * row.get(j, ZERO)) for j, sign in signs]
        note = f"no variable can bring {tableau.names[k]} within its bounds"
        return self.finish(tableau, "infeasible", note, certificate=farkas)

    def finish(
        self, tableau: Tableau, status: Status, note: str, pivot: Pivot | None = None, **more: Any
    ) -> Solution:
        self.record(tableau, pivot, note if status == "stopped" else f"{status}: {note}")
        answer: dict[str, Any] = {"detail": tableau, "message": "" if status == "optimal" else note}
        if tableau.phase == 2 and tableau.feasible:
            answer["x"] = tableau.x
            answer["objective"] = None if status == "unbounded" else tableau.objective
            answer["duals"] = tableau.duals if status == "optimal" else None
        return Solution(
            status,
            method="simplex",
            steps=tuple(self.steps),
            iterations=self.iterations,
            basis=(tableau if tableau.phase == 2 else without_artificials(tableau)).to_basis(),
            problem=self.problem,
            **answer | more,
        )
