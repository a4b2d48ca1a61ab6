"""From any basis to a proven status: the order in which the dual and the primal method run.

The dual method reaches feasibility under shifted costs, and the primal method then optimality under
shifted bounds. Both are also perturbed against stalling, less in each round. Only the true costs
and bounds decide a status.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from netlab.core.errors import SolverError
from netlab.core.solution import State, Status

from .network import Task, typical
from .simplex import Simplex

PERTURBATIONS = (1e-7, 1e-9, 1e-11, 1e-13, 0, 0, 0, 0)  # relative, round by round
FLIPS = 0.25  # attractive columns for each row, from which the dual method is the faster way on
LETTINGS = 30  # times that the crossover lets go of rows
WIDENINGS = 20  # after so many, a contradiction is left for the checker to judge


class Proven(NamedTuple):
    status: Status
    x: np.ndarray
    proof: np.ndarray  # row prices, a Farkas vector or a ray


class Answer(NamedTuple):
    status: Status
    x: np.ndarray
    proof: np.ndarray
    states: np.ndarray
    accurate: bool  # whether it is an optimum that needs no second look


def begin(simplex: Simplex, task: Task, states: np.ndarray) -> None:
    point = simplex.point
    point.lower[:], point.upper[:] = task.lower, task.upper
    point.x[:] = np.where(states == State.UPPER, task.upper, task.lower)
    point.x[np.isinf(point.x)] = 0
    simplex.install(states == State.BASIC)


def conclude(simplex: Simplex, found: Proven) -> Answer:
    point = simplex.point
    states = np.full(len(point.x), State.ZERO, np.int8)
    states[point.x == point.upper] = State.UPPER
    states[(point.x == point.lower) & ((point.x < point.upper) | (point.d >= 0))] = State.LOWER
    states[simplex.basic] = State.BASIC
    return Answer(*found, states, found.status == "optimal" and simplex.is_accurate())


def optimize(simplex: Simplex, task: Task, rough: bool = False) -> Proven:
    """Solve the task from the present basis.

    If `rough`, the point already has costs near the task's, and reduced costs to match. If
    they prove far off, the dual method gets a second turn under the true costs.
    """
    point, ray, widenings, may_flip = simplex.point, None, 0, rough
    if not rough:
        _set_costs(simplex, task)
    _set_bounds(simplex, task)
    for size in PERTURBATIONS:
        while len(simplex.infeasible()):
            _perturb_costs(simplex, size)
            rough, leaving = True, simplex.run_dual()
            if leaving is None:
                break
            farkas, leeway = _contradiction(simplex, leaving)
            widenings += 1
            if leeway is None or widenings > WIDENINGS:
                return Proven("infeasible", point.x, farkas)
            task = Task(task.cost, task.lower - leeway, task.upper + leeway)
            _set_bounds(simplex, task)
        if ray is not None:
            return Proven("unbounded", point.x, ray)
        if rough:
            _set_costs(simplex, task)
        if not len(wrong := simplex.attractive()):
            return Proven("optimal", point.x, simplex.y)
        if may_flip and _flipped(simplex, wrong):
            may_flip = False
            continue
        _perturb_bounds(simplex, size)
        rough, entering = False, simplex.run_primal()
        if entering is not None:
            ray = np.zeros(len(point.x))
            ray[entering] = -np.sign(point.d[entering])
            simplex.balance(ray)
        _set_bounds(simplex, task)
    raise SolverError("the network simplex method cannot settle on a basis for this problem")


def cross_over(simplex: Simplex, task: Task, x: np.ndarray, y: np.ndarray) -> None:
    """Turn rough values of the variables and rough row prices into a basis that is near optimal.

    A row with a price is held at its limit, so its slack may be given any cost. At the cost -y,
    a node without flow keeps its price as a tree by itself, out of the way of the pivots; such
    slacks are released last. Rows that cannot all be held are let go. This restricts the
    problem, so we keep its basis but not its status.
    """
    point, ground, slacks = simplex.point, simplex.network.ground, slice(len(x), None)
    y, loose = np.delete(y, ground), (task.lower < task.upper)[slacks]
    point.x[:], point.lower[:], point.upper[:] = np.r_[x, simplex.A @ x], *task[1:]
    wanted = (task.lower < point.x) & (point.x < task.upper)
    wanted[slacks] = loose & (y == 0)
    simplex.install(wanted)
    point.cost[:] = np.where(simplex.basic, np.r_[y @ simplex.A, -y], task.cost)
    simplex.refresh_d()
    for _ in range(LETTINGS):
        with _held(task, slacks, y):
            found = optimize(simplex, task, rough=True)
        if found.status == "optimal":
            simplex.release(len(x) + np.flatnonzero(simplex.basic[slacks] & (y != 0)))
        if found.status != "infeasible":
            return
        wrong = loose & (y * np.delete(found.proof, ground) < 0)
        if not wrong.any():
            return
        y[wrong] = 0


@contextmanager
def _held(task: Task, slacks: slice, y: np.ndarray) -> Iterator[None]:
    """For a while, fix each slack at the limit that its price names, and give it the cost -y."""
    cost, lower, upper = (values[slacks].copy() for values in task)
    task.cost[slacks] = -y
    task.lower[slacks] = np.where(y < 0, upper, lower)
    task.upper[slacks] = np.where(y > 0, lower, upper)
    try:
        yield
    finally:
        task.cost[slacks], task.lower[slacks], task.upper[slacks] = cost, lower, upper


def _contradiction(simplex: Simplex, leaving: int) -> tuple[np.ndarray, np.ndarray | None]:
    """A Farkas vector; and if it rests on rounding alone, by how much to widen the bounds."""
    point = simplex.point
    unit, d = np.zeros((2, len(point.x)))
    unit[leaving] = 1 if point.x[leaving] > point.upper[leaving] else -1
    farkas = simplex.prices(unit, d)
    row = unit - d * (np.abs(d) > 1e-3 * point.d_tolerance)
    bound = np.nan_to_num(np.where(row > 0, point.upper, point.lower), posinf=0, neginf=0)
    leeway = np.minimum(0.01 * point.x_tolerance, 1e-12 * (np.abs(bound) + 1)) * (row != 0)
    if -(row * bound).sum() >= 0.5 * (np.abs(row) * leeway).sum():
        return farkas, None
    simplex.tick(0)
    simplex.refresh_d()
    return farkas, leeway


def _flipped(simplex: Simplex, wrong: np.ndarray) -> bool:
    """Send the attractive columns to their other bounds, if they are many and mostly have one."""
    point = simplex.point
    other = np.where(point.d[wrong] < 0, point.upper[wrong], point.lower[wrong])
    boxed = np.isfinite(other)
    if np.count_nonzero(boxed) < max(FLIPS * simplex.A.shape[0], len(wrong) / 2):
        return False
    point.x[wrong[boxed]] = other[boxed]
    simplex.refresh_x()
    return True


def _set_costs(simplex: Simplex, task: Task) -> None:
    simplex.point.cost[:] = task.cost
    simplex.refresh_d()


def _set_bounds(simplex: Simplex, task: Task) -> None:
    simplex.point.lower[:], simplex.point.upper[:] = task.lower, task.upper
    simplex.rest()
    simplex.refresh_x()


def _perturb_costs(simplex: Simplex, size: float) -> None:
    """Leave no nonbasic column attractive, and none indifferent."""
    simplex.shift_costs()
    point = simplex.point
    away = (point.x < point.upper).astype(np.int8) - (point.x > point.lower)
    change = _noise(simplex, point.cost, size)
    change *= away * ~simplex.basic
    point.cost[:] += change
    point.d[:] += change


def _perturb_bounds(simplex: Simplex, size: float) -> None:
    """Give each basic column a little more room."""
    point, basic = simplex.point, np.flatnonzero(simplex.basic)
    change = _noise(simplex, point.x[basic], size)
    point.lower[basic] -= change
    point.upper[basic] += change


def _noise(simplex: Simplex, values: np.ndarray, size: float) -> np.ndarray:
    noise = np.abs(values)
    noise += typical(values)
    noise *= size * (1 + simplex.random.random(len(values), np.float32))
    return noise
