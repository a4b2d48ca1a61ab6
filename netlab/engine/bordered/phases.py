"""From any basis to a proven status: the order in which the dual and the primal method run.

The dual method reaches feasibility under shifted costs, and the primal method then optimality under
shifted bounds. Both are also perturbed against stalling, less in each round. Only the true costs
and bounds decide a status.
"""

import numpy as np

from netlab.core.errors import SolverError
from netlab.core.solution import Status

from .network import Task, typical
from .simplex import Simplex

PERTURBATIONS = (1e-7, 1e-9, 1e-11, 1e-13, 0, 0, 0, 0)  # relative, round by round


def optimize(simplex: Simplex, task: Task, rough: bool = False) -> tuple[Status, np.ndarray]:
    """The status, and the row prices, Farkas vector or ray that proves it.

    If `rough`, the point already has costs near the task's, and reduced costs to match.
    """
    point, ray = simplex.point, None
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
            if leeway is None:
                return "infeasible", farkas
            task = Task(task.cost, task.lower - leeway, task.upper + leeway)
            _set_bounds(simplex, task)
        if ray is not None:
            return "unbounded", ray
        if rough:
            _set_costs(simplex, task)
        if not len(simplex.attractive()):
            return "optimal", simplex.y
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

    A row that has a price is held at its limit, so its slack may be given any cost. At the cost -y,
    a node without flow keeps its price as a tree by itself, out of the way of the pivots; such
    slacks are released last. This restricts the problem, so we keep its basis but not its status.
    """
    point, slacks, y = simplex.point, slice(len(x), None), np.delete(y, simplex.network.ground)
    cost, lower, upper = held = Task(*map(np.copy, task))
    lower[slacks] = np.where(y < 0, upper[slacks], lower[slacks])
    upper[slacks] = np.where(y > 0, lower[slacks], upper[slacks])
    cost[slacks] = -y
    point.x[:] = np.r_[x, simplex.A @ x]
    wanted = (lower < point.x) & (point.x < upper)
    wanted[slacks] = lower[slacks] < upper[slacks]
    simplex.install(wanted)
    point.cost[:] = np.where(simplex.basic, np.r_[y @ simplex.A, -y], cost)
    simplex.refresh_d()
    if optimize(simplex, held, rough=True)[0] == "optimal":
        simplex.release(len(x) + np.flatnonzero(simplex.basic[slacks] & (y != 0)))


def _contradiction(simplex: Simplex, leaving: int) -> tuple[np.ndarray, np.ndarray | None]:
    """A Farkas vector; and if it rests on rounding alone, by how much to widen the bounds."""
    point = simplex.point
    unit, d = np.zeros((2, len(point.x)))
    unit[leaving] = 1 if point.x[leaving] > point.upper[leaving] else -1
    farkas = simplex.prices(unit, d)
    row = unit - d * (np.abs(d) > 1e-3 * point.d_tolerance)
    bound = np.where(row > 0, point.upper, point.lower)
    gap = -(row * np.where(np.isfinite(bound), bound, 0)).sum()
    leeway = 0.01 * point.x_tolerance * (row != 0)
    if gap >= 0.5 * (np.abs(row) * leeway).sum():
        return farkas, None
    simplex.tick(1)
    simplex.refresh_d()
    return farkas, leeway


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
    change = _noise(simplex, point.cost, size) * (away * ~simplex.basic)
    point.cost[:] += change
    point.d[:] += change


def _perturb_bounds(simplex: Simplex, size: float) -> None:
    """Give each basic column a little more room."""
    point, basic = simplex.point, np.flatnonzero(simplex.basic)
    change = _noise(simplex, point.x[basic], size)
    point.lower[basic] -= change
    point.upper[basic] += change


def _noise(simplex: Simplex, values: np.ndarray, size: float) -> np.ndarray:
    return (np.abs(values) + typical(values)) * simplex.random.uniform(size, 2 * size, len(values))
