"""The choice of a start, and of the way on from it, until an answer holds."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netlab.core.clock import Clock
from netlab.core.errors import SolverError
from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, Solution
from netlab.core.verify import certified
from netlab.engine.polish import polished
from netlab.engine.progress import progress

from .estimate import estimate
from .form import Form
from .network import Network, Task, build, typical
from .paths import cheapest_paths
from .phases import Answer, Proven, begin, conclude, cross_over, optimize
from .sifting import sift
from .simplex import CAREFUL, TOLERANCE, Simplex, compile_kernels

SMALL = 100  # rows; a problem with fewer starts from its slacks, not from an estimate
HUGE = 500_000  # columns, from which the simplex method gets only the promising ones
EARLY, LATE = 10, 50  # the first round for doubts; with gains, each costs a solve like this one
ASTRAY = 1e-2  # an estimate's error from which there may be no optimum

# Efforts for each column. A start that breaks many limits needs some tens of pivots for each, so
# it is kept while one pivot for each stays cheap. Where side rows cover most columns, pivots soon
# grow dense, and the estimate does well.
PATIENCE = 20  # for an earlier basis
COVERED, OPEN = 4, 40  # for one pivot for each broken limit
LONGEST = 400  # for all pivots from such a start, under side rows


def solve(
    lp: LinearProgram,
    block: np.ndarray,
    *,
    start: Basis | None = None,
    clock: Clock,
    careful: bool = False,
    relaxed: bool = False,
    refute: Callable[[np.ndarray], Solution | None] | None = None,
) -> Solution:
    """Solve in floats. `block` masks rows in which every column has at most two entries.

    `start` may be any basis of a problem of this shape. Raises SolverError if accuracy is lost.
    No lower limit may exceed its upper limit. `careful` narrows the tolerances. `relaxed` says
    that `start` is optimal but for the border. `refute` is offered row prices that seem to grow
    for ever, and may answer with a proof of infeasibility.
    """
    form = Form(lp, np.asarray(block, bool))
    with progress("network simplex") as show, np.errstate(all="ignore"):
        meter = _Meter(clock, show)
        run = _Run(form, meter, CAREFUL if careful else TOLERANCE, refute)
        try:
            meter(0)
            compile_kernels()
            return run.checked(start, relaxed)
        except _Refuted as proof:
            return replace(proof.args[0], iterations=meter.pivots)
        except _OutOfTime:
            return run.solution("stopped", message="the time limit was reached")


class _OutOfTime(Exception):
    pass


class _OutOfPatience(Exception):
    pass


class _Refuted(Exception):
    pass


class _Meter:
    """Is called between slices: counts and shows the pivots, and ends a run that is too long."""

    def __init__(self, clock: Clock, show: Callable[[int], None]) -> None:
        self.clock, self.show, self.pivots = clock, show, 0
        self.credit = 0.0  # the effort that each pivot may take without trying our patience
        self.patience = math.inf  # the effort left before a start is given up
        self.allowance = math.inf  # the same, whatever the credit
        self.steps = math.inf  # the pivots and slices left before a run counts as stalled

    def __call__(self, pivots: int, effort: int = 0) -> None:
        self.pivots += pivots
        self.patience -= effort - self.credit * pivots
        self.allowance -= effort
        self.steps -= pivots + 1
        self.show(self.pivots)
        if self.clock.expired:
            raise _OutOfTime
        if min(self.patience, self.allowance) < 0:
            raise _OutOfPatience
        if self.steps < 0:
            raise SolverError(f"the network simplex method is stalling after {self.pivots} pivots")


class _Run:
    def __init__(
        self, form: Form, meter: _Meter, tolerance: float, refute: Callable | None
    ) -> None:
        self.form, self.meter, self.refute = form, meter, refute
        self.simplex = partial(Simplex, tick=meter, tolerance=tolerance)

    def solution(self, status: Any, **fields: Any) -> Solution:
        pivots = self.meter.pivots
        return Solution(status, method="network", exact=False, iterations=pivots, **fields)

    def checked(self, start: Basis | None, relaxed: bool) -> Solution:
        """The answer by the quick way; or by the wary way, if the quick one loses its accuracy."""
        lp, meter = self.form.lp, self.meter
        for way in partial(self.quick, start, relaxed), self.wary:
            meter.patience = meter.allowance = math.inf
            meter.steps = 50 * sum(lp.shape) + 5000
            try:
                found = way()
            except SolverError as error:
                fault = str(error)
                continue
            solution = self.solution(found.status, **self.form.fields(found))
            if found.accurate:
                return solution
            solution = certified(lp, solution)
            if not solution.report:
                solution = certified(lp, polished(lp, solution) or solution)
            if solution.report:
                return solution
            fault = f"the network simplex method lost its accuracy: {solution.report.violations[0]}"
        raise SolverError(fault)

    def quick(self, start: Basis | None, relaxed: bool) -> Answer:
        """Pivot from the start, or from cheapest paths, while that is cheap; then estimate."""
        A, task, network = self.form.A, self.form.task(), build(self.form.A, self.form.nodes)
        states = self.form.states(start)
        if start is None and (paths := cheapest_paths(network, task)) is not None:
            states, relaxed = paths, True
        if start is not None or relaxed or A.shape[0] < SMALL:
            with contextlib.suppress(_OutOfPatience):
                return self.pivot(network, task, states, relaxed and A.shape[0] >= SMALL)
            self.meter.patience = self.meter.allowance = math.inf
        x, y, error = estimate(network, task, self.meter, self.doubt, EARLY if start else LATE)
        few = A.shape[0] - network.ground < SMALL  # under many side rows, sifting takes many rounds
        if error <= ASTRAY and few and A.shape[1] >= max(HUGE, 4 * A.shape[0]):
            del network, task
            return sift(self.form, x, y, self.simplex)
        simplex = self.simplex(A, network)
        if error > ASTRAY and (found := _without_optimum(simplex, task)):
            return conclude(simplex, found)
        cross_over(simplex, task, x, y)
        return conclude(simplex, optimize(simplex, task))

    def pivot(self, network: Network, task: Task, states: np.ndarray, relaxed: bool) -> Answer:
        """Go on from a basis, for as long as the meter has patience."""
        simplex, meter, columns = self.simplex(self.form.A, network), self.meter, len(states)
        begin(simplex, task, states)
        meter.patience = PATIENCE * (columns + 50_000)
        if relaxed:
            simplex.refresh_x()
            covered = 2 * len(network.side_columns.at) > network.first_slack
            meter.credit = (COVERED if covered else OPEN) * columns
            meter.credit /= max(len(simplex.infeasible()), 1)
            meter.patience = COVERED * columns
            if network.first_side_slack < columns:
                meter.allowance = LONGEST * columns
        return conclude(simplex, optimize(simplex, task))

    def wary(self) -> Answer:
        """Find a feasible point from the slacks before looking at costs, which may lead far out."""
        form, task = self.form, self.form.task()
        simplex = self.simplex(form.A, build(form.A, form.nodes))
        begin(simplex, task, form.states(None))
        found = optimize(simplex, task._replace(cost=np.zeros_like(task.cost)))
        if found.status != "infeasible":
            feasible, found = found.x.copy(), optimize(simplex, task)
            found = found._replace(x=feasible) if found.status == "unbounded" else found
        return conclude(simplex, found)

    def doubt(self, y: np.ndarray) -> None:
        with contextlib.suppress(SolverError):
            if self.refute and (proof := self.refute(self.form.prices(y))):
                raise _Refuted(proof)


def _without_optimum(simplex: Simplex, task: Task) -> Proven | None:
    """Look for a ray as the best direction within a box, and then for a point to start it from.

    Both problems have optima, which can be estimated; pivots alone take long to get far out.
    """
    variables = simplex.A.shape[1]
    lower, upper = (np.where(np.isinf(limit), limit, 0) for limit in task[1:])
    if not ((task.cost < 0) & (upper > 0) | (task.cost > 0) & (lower < 0)).any():
        return None
    lower[:variables], upper[:variables] = np.sign(lower[:variables]), np.sign(upper[:variables])
    box, least = Task(task.cost, lower, upper), -1e-3 * typical(task.cost)
    x, y, _ = estimate(simplex.network, box, simplex.tick)
    if task.cost[:variables] @ x > least:
        return None
    cross_over(simplex, box, x, y)
    ray = optimize(simplex, box).x.clip(lower, upper)
    if task.cost @ ray > least:
        return None
    inwards = np.isfinite(task.lower).astype(int) - np.isinf(task.lower) * np.isfinite(task.upper)
    near = task._replace(cost=np.abs(task.cost) * inwards)
    cross_over(simplex, near, *estimate(simplex.network, near, simplex.tick)[:2])
    found = optimize(simplex, near)
    return Proven("unbounded", found.x, ray) if found.status == "optimal" else found
