"""From a linear program to the simplex method's arrays, and back to a solution."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from netlab.core.clock import Clock
from netlab.core.errors import InputError, SolverError
from netlab.core.numbers import to_float
from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, Solution, State, Status
from netlab.engine.progress import progress

from .estimate import estimate
from .network import Task
from .phases import cross_over, optimize
from .simplex import Simplex, compile_kernels

SMALL = 100  # rows; a problem with fewer starts from its slacks, not from an estimate
PATIENCE = 100  # effort for each column, after which an estimate is cheaper than more pivots


def solve(
    lp: LinearProgram, block: np.ndarray, *, start: Basis | None = None, clock: Clock
) -> Solution:
    """Solve in floats. `block` masks rows in which every column has at most two entries.

    `start` may be any basis of a problem of this shape. Raises SolverError if accuracy is lost.
    """
    form = _Form(lp, np.asarray(block, bool))
    with progress("network simplex") as show, np.errstate(all="ignore"):
        meter = _Meter(clock, show, limit=100 * sum(lp.shape) + 10_000)
        try:
            meter(0)
            compile_kernels()
            simplex = Simplex(form.A, form.nodes, meter)
            answer = form.answer(simplex, *_settle(simplex, form, start, meter))
        except _OutOfTime:
            answer = {"status": "stopped", "message": "the time limit was reached"}
    return Solution(**answer, method="network", exact=False, iterations=meter.pivots)


class _OutOfTime(Exception):
    pass


class _OutOfPatience(Exception):
    pass


class _Meter:
    """Is called between slices: counts and shows the pivots, and ends a run that is too long."""

    def __init__(self, clock: Clock, show: Callable[[int], None], limit: int) -> None:
        self.clock, self.show, self.limit = clock, show, limit
        self.pivots, self.patience = 0, math.inf

    def __call__(self, pivots: int, effort: int = 0) -> None:
        self.pivots += pivots
        self.patience -= effort
        self.show(self.pivots)
        if self.clock.expired:
            raise _OutOfTime
        if self.patience < 0:
            raise _OutOfPatience
        if self.pivots > self.limit:
            raise SolverError(f"the network simplex method is stalling after {self.pivots} pivots")


class _Form:
    """The problem as a minimisation with slacks, its rows scaled and the block's rows first."""

    def __init__(self, lp: LinearProgram, block: np.ndarray) -> None:
        self.lp, self.nodes = lp, int(block.sum())
        self.rows = np.argsort(~block, kind="stable")
        self.A = lp.A.floats[self.rows]
        self.A.eliminate_zeros()
        self.scale = _row_scale(self.A)
        self.A.data *= np.repeat(self.scale, np.diff(self.A.indptr))
        self.task = Task(
            np.r_[lp.sign * lp.c.floats, np.zeros(len(block))],
            np.r_[lp.lower.floats, lp.row_lower.floats[self.rows] * self.scale],
            np.r_[lp.upper.floats, lp.row_upper.floats[self.rows] * self.scale],
        )

    def states(self, basis: Basis | None) -> np.ndarray:
        """The state of each column; without a basis, the slacks, and the rest where it is cheap."""
        if basis is None:
            states = np.where(self.task.cost < 0, State.UPPER, State.LOWER)
            states[self.lp.shape[1] :] = State.BASIC
            return states
        if (len(basis.rows), len(basis.columns)) != self.lp.shape:
            raise InputError("start: the basis belongs to a problem of another shape")
        return np.r_[basis.columns, basis.rows[self.rows]]

    def answer(self, simplex: Simplex, status: Status, proof: np.ndarray) -> dict[str, Any]:
        lp, point, variables = self.lp, simplex.point, self.lp.shape[1]
        states = np.full(len(point.x), State.ZERO, np.int8)
        states[point.x == point.upper] = State.UPPER
        states[(point.x == point.lower) & ((point.x < point.upper) | (point.d >= 0))] = State.LOWER
        states[simplex.basic] = State.BASIC
        basis = Basis(states[:variables], self._by_row(states[variables:]))
        answer, x = {"status": status, "basis": basis}, point.x[:variables]
        if status == "unbounded":
            return answer | {"x": x, "certificate": proof[:variables]}
        y = self._by_row(np.delete(proof, self.nodes) * self.scale)
        if status == "infeasible":
            return answer | {"certificate": y}
        objective = (lp.c.floats * x).sum() + to_float(lp.constant)
        return answer | {"x": x, "objective": objective, "duals": lp.sign * y}

    def _by_row(self, values: np.ndarray) -> np.ndarray:
        result = np.empty_like(values)
        result[self.rows] = values
        return result


def _row_scale(A: sp.csr_array) -> np.ndarray:
    """Powers of two that bring the geometric mean of each row near 1."""
    exponents = sp.csr_array((np.log2(np.abs(A.data)), A.indices, A.indptr), A.shape)
    return np.exp2(-np.round(exponents @ np.ones(A.shape[1]) / np.maximum(np.diff(A.indptr), 1)))


def _settle(
    simplex: Simplex, form: _Form, start: Basis | None, meter: _Meter
) -> tuple[Status, np.ndarray]:
    """Pivot from the start, or from the slacks, while that is cheap; then from an estimate."""
    task, point = form.task, simplex.point
    crossed = (task.lower > task.upper).any()
    if start is not None or form.A.shape[0] < SMALL or crossed:
        states = form.states(start)
        point.x[:] = np.where(states == State.UPPER, task.upper, task.lower)
        point.x[np.isinf(point.x)] = 0
        point.lower[:], point.upper[:] = task.lower, task.upper
        simplex.rest()
        simplex.install(states == State.BASIC)
        if crossed:
            return "infeasible", simplex.y
        meter.patience = PATIENCE * (len(point.x) + 10_000)
        with contextlib.suppress(_OutOfPatience):
            return optimize(simplex, task)
        meter.patience = math.inf
    cross_over(simplex, task, *estimate(simplex.network, task, meter))
    return optimize(simplex, task)
