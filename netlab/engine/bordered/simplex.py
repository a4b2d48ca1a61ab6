"""A basis and its point, and the runs of the dual and the primal method that move them.

Python owns whatever is done from scratch: factorizing D, and recomputing values and tolerances.
Row prices are in one array: the nodes, the ground, the side rows.
"""

import functools
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from netlab.core.errors import SolverError
from netlab.core.program import LinearProgram

from . import dual, primal
from .basis import border_matrix, btran, ftran, reprice, residuals, workspace
from .border import UNUSED, factorize
from .forest import NONBASIC, SPARE, bare
from .network import Network, Task, build
from .paths import cheapest_paths
from .pivots import PAUSED, RAY, SLICE, Point
from .planting import admit, plant, release
from .presolve import contradiction
from .sparse import Lines, load, unload

TOLERANCE = 1e-10  # relative to the terms of a value; the checker allows ten times as much
CAREFUL = 1e-13  # for a second run, after an answer that the checker found too rough
REFRESH = 400  # effort for each column between two recomputations of the point
RESTARTS = 20


class Simplex:
    """Minimise cost·x subject to [A -I] x = 0 and bounds, where A's first rows are the block.

    `tick` is told the pivots and the effort of each slice, and may raise to end the run.
    """

    def __init__(
        self, A: sp.csr_array, network: Network, tick: Callable[..., None], tolerance: float
    ) -> None:
        self.A, self.tick, self.tolerance = A, tick, tolerance
        self.row_sizes = abs(A) @ np.ones(A.shape[1])
        self.network = network
        self.work = workspace(self.network)
        columns = sum(A.shape)
        values = map(np.zeros, [columns] * 8 + [2 * columns] * 2)  # apart, to fit into freed memory
        self.point = Point(*values, *np.zeros((2, columns + 1), np.uint32))
        self.y = np.zeros(A.shape[0] + 1)
        self.restarts = 0
        self.random = np.random.default_rng(0)

    @property
    def basic(self) -> np.ndarray:
        return self.forest.place != NONBASIC

    @property
    def _state(self) -> tuple:
        return self.network, self.forest, self.border, self.work

    def install(self, wanted: np.ndarray) -> None:
        """Take as many of the wanted columns as are independent, and fill up with slacks."""
        self.forest = bare(self.network)
        self.point.weight[:] = 1
        plant(self.network, self.forest, wanted, self.point.weight)
        self.forest.place[self.network.first_side_slack :] = SPARE
        self._factorize(np.zeros(0, int))
        if not self._work_through(admit, np.flatnonzero(wanted & ~self.basic), wanted):
            self._restart(np.zeros_like(wanted))

    def release(self, slacks: np.ndarray) -> None:
        """Make an optimal basis independent of the costs of these basic, fixed slacks."""
        if not self._work_through(release, slacks):
            self._restart(self.basic)

    def _work_through(self, step: Callable, columns: np.ndarray, *more: object) -> bool:
        while len(columns):
            columns = columns[step(*self._state, self.point, *more, columns) :]
            if not self._refactorize(due=not len(columns)):
                return False
            self.tick(0)
        return True

    def _restart(self, wanted: np.ndarray) -> None:
        self.restarts += 1
        if self.restarts > RESTARTS:
            raise SolverError("the network simplex method keeps losing accuracy on this problem")
        self.install(wanted)
        self.rest()

    def _factorize(self, columns: np.ndarray) -> None:
        network, place = self.network, self.forest.place
        binding = place[network.first_side_slack :] == NONBASIC
        size, room = len(columns), 64 * len(columns) + 1
        while True:
            D = Lines(np.zeros(size + 1, np.uint32), np.empty(room, np.uint32), np.empty(room))
            if not size or border_matrix(network, self.forest, self.work, columns, D):
                break
            room *= 8
        self.border = factorize(D, binding, columns)
        place[self.border.columns[:size]] = network.ground + np.arange(size)

    def _refactorize(self, due: bool) -> bool:
        """Fold D's updates into new factors if `due` or full; False if it has become singular."""
        size, slots = self.border.size
        if slots > size and (due or slots == len(self.border.rows)):
            try:
                self._factorize(self.border.columns[self.border.columns != UNUSED].astype(int))
            except RuntimeError:
                return False
        return True

    def balance(self, x: np.ndarray) -> np.ndarray:
        """Solve for the basic entries of x, and refine them once. Returns |A| |x|."""
        x[self.basic], sizes = 0, np.empty(self.A.shape[0])
        for _ in range(2):
            residuals(self.network, self.work, x, sizes)
            ftran(*self._state, self.work.flow)
            unload(self.work.flow, x)
        return sizes

    def prices(self, cost: np.ndarray, d: np.ndarray) -> np.ndarray:
        """The row prices at which basic columns break even, refined once. Also sets d."""
        y, work = np.zeros(len(self.y)), self.work
        columns = np.flatnonzero(self.basic)
        d[columns] = cost[columns]
        for _ in range(2):
            load(work.cost, columns, d[columns])
            btran(*self._state)
            unload(work.y, y)
            unload(work.mu, y[self.network.ground + 1 :])
            tolerance = self.tolerance * (np.abs(y) + _floor(y))
            reprice(self.network, cost, y, tolerance, d, self.point.d_tolerance)
            if (np.abs(d[columns]) <= 1e-4 * self.point.d_tolerance[columns]).all():
                break
        d[columns] = 0
        return y

    def refresh_x(self) -> None:
        point, variables = self.point, self.A.shape[1]
        sizes, floor = self.balance(point.x), _floor(point.x[:variables])
        np.abs(point.x, out=point.x_tolerance)
        point.x_tolerance[:variables] += floor
        point.x_tolerance[variables:] = sizes + floor * self.row_sizes
        point.x_tolerance[:] *= self.tolerance

    def refresh_d(self) -> None:
        self.y = self.prices(self.point.cost, self.point.d)

    def is_accurate(self) -> bool:
        """Whether x and y solve their equations, which a nearly singular basis prevents."""
        point, variables = self.point, self.A.shape[1]
        y = np.delete(self.y, self.network.ground)
        lack = np.abs(self.A @ point.x[:variables] - point.x[variables:])
        off = np.abs(point.cost - np.r_[y @ self.A, -y]) > point.d_tolerance
        return bool((lack <= point.x_tolerance[variables:]).all() and not off[self.basic].any())

    def rest(self) -> None:
        """Put each column at its nearest bound, or at zero if it has none."""
        point = self.point
        off = np.flatnonzero(point.x != point.lower)
        x, lower, upper = point.x[off], point.lower[off], point.upper[off]
        bound = np.where(np.abs(upper - x) < np.abs(x - lower), upper, lower)
        point.x[off] = np.where(np.isfinite(bound), bound, 0)

    def infeasible(self) -> np.ndarray:
        """The columns that are beyond a bound. They are queued for the dual method."""
        return self._queued(dual.survey(self.point))

    def attractive(self) -> np.ndarray:
        """The columns that could move and lower the cost. They are queued for the primal method."""
        return self._queued(primal.survey(self.forest, self.point))

    def _queued(self, count: int) -> np.ndarray:
        return self.point.candidates[:count].astype(int)

    def shift_costs(self) -> None:
        """Make the basis dual feasible by changing costs."""
        point, wrong = self.point, self.attractive()
        point.cost[wrong] -= point.d[wrong]
        point.d[wrong] = 0

    def shift_bounds(self) -> None:
        """Make the basis feasible by widening bounds."""
        point, wrong = self.point, self.infeasible()
        point.lower[wrong] = np.minimum(point.lower[wrong], point.x[wrong])
        point.upper[wrong] = np.maximum(point.upper[wrong], point.x[wrong])

    def run_dual(self) -> int | None:
        """From a dual feasible basis to a feasible one; or name a column that cannot get there."""
        while len(self.infeasible()):
            outcome, pivots, leaving = self._run(dual.iterate)
            if outcome == RAY and not pivots:
                return leaving
            self.refresh_x()
            if outcome == PAUSED:
                self.refresh_d()
                self.shift_costs()
        return None

    def run_primal(self) -> int | None:
        """From a feasible basis to an optimal one; or name a column that improves it for ever."""
        self.point.weight[:] = 1
        while len(self.attractive()):
            outcome, pivots, entering = self._run(primal.iterate)
            self.point.weight[:] = 1
            if outcome == RAY and not pivots:
                return entering
            self.refresh_d()
            if outcome == PAUSED:
                self.refresh_x()
                self.shift_bounds()
        return None

    def _run(self, iterate: Callable) -> tuple[int, int, int]:
        """Run slices until there is an outcome, or the point is due to be recomputed."""
        outcome, total, allowance = PAUSED, 0, REFRESH * (len(self.point.x) + 1000)
        while outcome == PAUSED and allowance > 0:
            outcome, pivots, effort, column = iterate(*self._state, self.point)
            total, allowance = total + pivots, allowance - effort
            if not self._refactorize(due=effort < SLICE or allowance <= 0):
                self._restart(self.basic)
                outcome, allowance = PAUSED, 0
            self.tick(pivots, effort)
        return outcome, total, column


@functools.cache
def compile_kernels() -> None:
    """Compile or load now what a run may not need at first, so that no later run has to wait."""
    A, none = sp.csr_array((1, 1)), np.zeros(0, int)
    simplex = Simplex(A, build(A, 1), lambda *_: None, TOLERANCE)
    contradiction(LinearProgram([1]))
    cheapest_paths(simplex.network, Task(*np.ones((3, 2))))
    simplex.install(np.ones(2, bool))
    simplex._run(dual.iterate)
    simplex._run(primal.iterate)
    release(*simplex._state, simplex.point, none)
    border_matrix(simplex.network, simplex.forest, simplex.work, none, simplex.border.factors)


def _floor(values: np.ndarray) -> float:
    """The least size that any value counts as having, for the noise that the largest spreads."""
    largest = max(values.max(initial=0), -values.min(initial=0))
    if not largest < 1e150:
        raise SolverError("the network simplex method met numbers too large for floats")
    return max(min(1.0, largest), 1e-4 * largest)
