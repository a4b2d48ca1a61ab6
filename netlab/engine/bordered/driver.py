"""From a linear program to the simplex method's arrays, and back to a solution."""

import numpy as np
import scipy.sparse as sp

from netlab.core.clock import Clock
from netlab.core.errors import InputError, SolverError
from netlab.core.numbers import to_float
from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, Solution, State
from netlab.engine.progress import progress

from .phases import optimize
from .pivots import Point
from .simplex import Simplex


class _OutOfTime(Exception):
    pass


def solve(
    lp: LinearProgram, block: np.ndarray, *, start: Basis | None = None, clock: Clock
) -> Solution:
    """Solve in floats. `block` masks rows in which every column has at most two entries.

    `start` may be any basis of a problem of this shape. Raises SolverError if accuracy is lost.
    """
    form = _Form(lp, np.asarray(block, bool))
    pivots, limit = 0, 100 * sum(lp.shape) + 10_000

    def tick(more: int) -> None:
        nonlocal pivots
        pivots += more
        show(pivots)
        if clock.expired:
            raise _OutOfTime
        if pivots > limit:
            raise SolverError(f"the network simplex method is stalling after {pivots} pivots")

    with progress("network simplex") as show, np.errstate(all="ignore"):
        try:
            tick(0)
            answer = _answer(form, start, tick)
        except _OutOfTime:
            answer = {"status": "stopped", "message": "the time limit was reached"}
    return Solution(**answer, method="network", exact=False, iterations=pivots)


class _Form:
    """The problem as a minimisation with slacks, its rows scaled and the block's rows first."""

    def __init__(self, lp: LinearProgram, block: np.ndarray) -> None:
        self.lp, self.nodes = lp, int(block.sum())
        self.rows = np.argsort(~block, kind="stable")
        self.A = lp.A.floats[self.rows]
        self.A.eliminate_zeros()
        self.scale = _row_scale(self.A)
        self.A.data *= np.repeat(self.scale, np.diff(self.A.indptr))
        self.cost = np.r_[lp.sign * lp.c.floats, np.zeros(len(block))]
        self.lower = np.r_[lp.lower.floats, lp.row_lower.floats[self.rows] * self.scale]
        self.upper = np.r_[lp.upper.floats, lp.row_upper.floats[self.rows] * self.scale]

    def states(self, basis: Basis) -> np.ndarray:
        if (len(basis.rows), len(basis.columns)) != self.lp.shape:
            raise InputError("start: the basis belongs to a problem of another shape")
        return np.r_[basis.columns, basis.rows[self.rows]]

    def basis(self, basic: np.ndarray, point: Point) -> Basis:
        x, lower, upper = point.x, point.lower, point.upper
        states = np.full(len(x), State.ZERO, np.int8)
        states[x == upper] = State.UPPER
        states[(x == lower) & ((lower < upper) | (point.d >= 0))] = State.LOWER
        states[basic] = State.BASIC
        return Basis(states[: self.A.shape[1]], self.by_row(states[self.A.shape[1] :]))

    def by_row(self, values: np.ndarray) -> np.ndarray:
        result = np.empty_like(values)
        result[self.rows] = values
        return result


def _row_scale(A: sp.csr_array) -> np.ndarray:
    """Powers of two that bring the geometric mean of each row near 1."""
    exponents = sp.csr_array((np.log2(np.abs(A.data)), A.indices, A.indptr), A.shape)
    return np.exp2(-np.round(exponents @ np.ones(A.shape[1]) / np.maximum(np.diff(A.indptr), 1)))


def _answer(form: _Form, start: Basis | None, tick) -> dict:
    lp, (rows, variables) = form.lp, form.A.shape
    simplex = Simplex(form.A, form.nodes, tick)
    point = simplex.point
    if start is None:
        simplex.install(np.arange(rows + variables) >= variables)
    else:
        states = form.states(start)
        simplex.install(states == State.BASIC)
        point.x[:] = np.nan_to_num(
            np.where(states == State.UPPER, form.upper, form.lower), posinf=0, neginf=0
        )
    if (form.lower > form.upper).any():
        point.lower[:], point.upper[:] = form.lower, form.upper
        simplex.rest()
        status, proof = "infeasible", np.zeros(rows)
    else:
        status, proof = optimize(simplex, form.cost, form.lower, form.upper)
    answer = {"status": status, "basis": form.basis(simplex.basic, point)}
    if status == "infeasible":
        return answer | {"certificate": form.by_row(proof * form.scale)}
    x = point.x[:variables].copy()
    if status == "unbounded":
        return answer | {"x": x, "certificate": proof[:variables]}
    objective = (lp.c.floats * x).sum() + to_float(lp.constant)
    duals = form.by_row(lp.sign * proof * form.scale)
    return answer | {"x": x, "objective": objective, "duals": duals}
