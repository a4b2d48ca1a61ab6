"""From any basis to a proven status: the order in which the dual and the primal method run.

Costs and bounds are perturbed against stalling, but only the true ones decide a status.
"""

import numpy as np

from netlab.core.errors import SolverError
from netlab.core.solution import Status

from .simplex import Simplex

PERTURBATIONS = (1e-6, 1e-8, 1e-10, 1e-12, 0, 0, 0, 0)  # relative, round by round


def optimize(
    simplex: Simplex, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[Status, np.ndarray]:
    """The status, and the dual values, Farkas vector or ray that proves it."""
    point = simplex.point
    point.cost[:] = cost
    simplex.refresh_d()
    _set_bounds(simplex, lower, upper)
    if simplex.infeasibility().any():
        _seek_dual_feasibility(simplex, lower, upper)
    ray = None
    for size in PERTURBATIONS:
        if simplex.infeasibility().any():
            _perturb_costs(simplex, size)
            while (farkas := simplex.run_dual()) is not None:
                if not (leeway := _leeway(simplex, farkas)).any():
                    return "infeasible", farkas
                lower, upper = lower - leeway, upper + leeway
                _set_bounds(simplex, lower, upper)
                _follow_prices(simplex)
            point.cost[:] = cost
            simplex.refresh_d()
        if ray is not None:
            return "unbounded", ray
        if not simplex.attractive().any():
            return "optimal", simplex.y
        _perturb_bounds(simplex, size)
        ray = simplex.run_primal()
        _set_bounds(simplex, lower, upper)
    raise SolverError("the network simplex method cannot settle on a basis for this problem")


def _leeway(simplex: Simplex, farkas: np.ndarray) -> np.ndarray:
    """If only rounding makes the contradiction: by how much to widen the bounds, in tolerance."""
    point, row = simplex.point, simplex.price(farkas)
    row[simplex.basic & (np.abs(row) < 0.5)] = 0
    bound = np.where(row > 0, point.upper, point.lower)
    gap = -(row * np.where(np.isfinite(bound), bound, 0)).sum()
    leeway = 0.01 * point.x_tolerance * (row != 0)
    simplex.tick(1)
    return leeway * (gap < 0.5 * (np.abs(row) * leeway).sum())


def _set_bounds(simplex: Simplex, lower: np.ndarray, upper: np.ndarray) -> None:
    simplex.point.lower[:], simplex.point.upper[:] = lower, upper
    simplex.rest()
    simplex.refresh_x()


def _follow_prices(simplex: Simplex) -> None:
    """Move each attractive column to its other bound, if it has one."""
    point, moving = simplex.point, np.flatnonzero(simplex.attractive())
    other = np.where(point.d[moving] < 0, point.upper[moving], point.lower[moving])
    if len(moving):
        point.x[moving] = np.where(np.isfinite(other), other, point.x[moving])
        simplex.refresh_x()


def _seek_dual_feasibility(simplex: Simplex, lower: np.ndarray, upper: np.ndarray) -> None:
    """Find a dual feasible basis if there is one: it is optimal for the directions in a box."""
    point = simplex.point
    if np.isinf(upper - lower)[simplex.attractive()].any():
        cost, x = point.cost.copy(), point.x.copy()
        _set_bounds(simplex, -1.0 * np.isinf(lower), 1.0 * np.isinf(upper))
        _follow_prices(simplex)
        _perturb_costs(simplex, PERTURBATIONS[0])
        simplex.run_dual()
        point.cost[:], point.x[:] = cost, x
        simplex.refresh_d()
        _set_bounds(simplex, lower, upper)
    _follow_prices(simplex)


def _perturb_costs(simplex: Simplex, size: float) -> None:
    """Make each nonbasic column a little less attractive."""
    point = simplex.point
    shift = np.flatnonzero(simplex.attractive())
    point.cost[shift] -= point.d[shift]
    point.d[shift] = 0
    away = ((point.x < point.upper) * 1.0 - (point.x > point.lower)) * ~simplex.basic
    change = away * _noise(simplex, point.cost, size)
    point.cost[:] += change
    point.d[:] += change


def _perturb_bounds(simplex: Simplex, size: float) -> None:
    """Give each basic column a little more room."""
    point = simplex.point
    change = simplex.basic * _noise(simplex, point.x, size)
    point.lower[:] -= change
    point.upper[:] += change


def _noise(simplex: Simplex, values: np.ndarray, size: float) -> np.ndarray:
    sizes = np.abs(values)
    sample = sizes[:: len(sizes) // 1000 + 1]
    typical = np.median(sample[sample > 0]) if sample.any() else min(sizes.max(), 1.0) or 1.0
    return size * (sizes + typical) * (1 + simplex.random.random(len(sizes)))
