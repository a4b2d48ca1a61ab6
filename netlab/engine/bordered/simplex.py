"""A basis and its point, and the runs of the dual and the primal method that move them.

Python owns whatever is done from scratch: factorizing D, and recomputing values and tolerances.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from netlab.core.errors import SolverError

from . import dual, primal
from .basis import border_matrix, btran, ftran, workspace
from .border import UNUSED, factorize
from .forest import NONBASIC, SPARE, bare
from .network import build
from .pivots import DONE, PAUSED, RAY, UNSTABLE, Point
from .planting import admit, plant
from .sparse import Lines, dense, entry, hold, load

TOLERANCE = 1e-10  # relative to the terms of a value; the checker allows ten times as much
REFRESH = 4000  # pivots between two recomputations of the point
RESTARTS = 20


class Simplex:
    """Minimise cost·x subject to [A -I] x = 0 and bounds, where A's first rows are the block.

    `tick` is told the pivots of each slice, and may raise to end the run.
    """

    def __init__(self, A: sp.csr_array, nodes: int, tick: Callable[[int], None]) -> None:
        self.A, self.sizes, self.tick = A, abs(A), tick
        self.network = build(A, nodes)
        self.work = workspace(self.network)
        columns = sum(A.shape)
        values, queues = np.zeros((8, columns)), np.zeros((2, 2 * columns))
        self.point = Point(*values, *queues, *np.zeros((2, columns + 1), np.uint32))
        self.y = np.zeros(A.shape[0])
        self.restarts = 0
        self.random = np.random.default_rng(0)

    @property
    def basic(self) -> np.ndarray:
        return self.forest.place != NONBASIC

    def install(self, wanted: np.ndarray) -> None:
        """Take as many of the wanted columns as are independent, and fill up with slacks."""
        self.forest = bare(self.network)
        self.point.weight[:] = 1
        plant(self.network, self.forest, wanted, self.point.weight)
        self.forest.place[self.network.first_side_slack :] = SPARE
        self.factorize(np.zeros(0, int))
        rest = np.flatnonzero(wanted & ~self.basic)
        while len(rest):
            done = admit(self.network, self.forest, self.border, self.work, wanted, rest)
            rest = rest[done:]
            if not self.refactorize():
                return self.restart(np.zeros_like(wanted))
            self.tick(0)

    def restart(self, wanted: np.ndarray) -> None:
        self.restarts += 1
        if self.restarts > RESTARTS:
            raise SolverError("the network simplex method keeps losing accuracy on this problem")
        self.install(wanted)

    def factorize(self, columns: np.ndarray) -> None:
        network, place = self.network, self.forest.place
        binding = place[network.first_side_slack :] == NONBASIC
        size, room = len(columns), 32 * len(columns) + 1
        while True:
            D = Lines(np.zeros(size + 1, np.uint32), np.empty(room, np.uint32), np.empty(room))
            if not size or border_matrix(network, self.forest, self.work, columns, D):
                break
            room *= 4
        rows, used = np.flatnonzero(binding), D.start[-1]
        at = np.searchsorted(rows, D.at[:used]).astype(np.int32)
        matrix = sp.csc_array((D.value[:used], at, D.start.astype(np.int32)), (size, size))
        self.border = factorize(matrix, rows, columns, len(binding))
        place[self.border.columns[:size]] = network.ground + np.arange(size)

    def refactorize(self) -> bool:
        """Fold the updates of D into new factors; False if it has become singular."""
        if self.border.size[0] < self.border.size[1]:
            try:
                self.factorize(self.border.columns[self.border.columns != UNUSED].astype(int))
            except RuntimeError:
                return False
        return True

    def times(self, x: np.ndarray) -> np.ndarray:
        return self.A @ x[: self.A.shape[1]] - x[self.A.shape[1] :]

    def price(self, y: np.ndarray) -> np.ndarray:
        return np.concatenate([y @ self.A, -y])

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        """B⁻¹ rhs, by column."""
        nodes, work = self.network.ground, self.work
        load(work.supply, rhs[:nodes])
        load(work.usage, rhs[nodes:])
        ftran(self.network, self.forest, self.border, work, work.flow)
        return dense(work.flow)[:-1]

    def solve_transposed(self, cost: np.ndarray) -> np.ndarray:
        """The row prices at which each basic column costs `cost`."""
        load(self.work.cost, cost * self.basic)
        btran(self.network, self.forest, self.border, self.work)
        return np.concatenate([self.work.y.value[:-1], dense(self.work.mu)])

    def balanced(self, x: np.ndarray) -> np.ndarray:
        """x with its basic values solved for, and refined once."""
        x = x * ~self.basic
        for _ in range(2):
            x -= self.solve(self.times(x))
        return x

    def prices(self, cost: np.ndarray) -> np.ndarray:
        """`solve_transposed`, refined once."""
        y = self.solve_transposed(cost)
        return y + self.solve_transposed(cost - self.price(y))

    def refresh_x(self) -> None:
        point, variables = self.point, self.A.shape[1]
        point.x[:] = self.balanced(point.x)
        sizes = _sizes(point.x[:variables])
        point.x_tolerance[:variables] = sizes
        point.x_tolerance[variables:] = self.sizes @ sizes

    def refresh_d(self) -> None:
        point, variables = self.point, self.A.shape[1]
        self.y = self.prices(point.cost)
        point.d[:] = (point.cost - self.price(self.y)) * ~self.basic
        sizes = _sizes(self.y)
        point.d_tolerance[:variables] = sizes @ self.sizes
        point.d_tolerance[variables:] = sizes
        point.d_tolerance[:] += TOLERANCE * np.abs(point.cost)

    def infeasibility(self) -> np.ndarray:
        """How far each column is beyond a bound, or zero if that is within tolerance."""
        point = self.point
        excess = np.maximum(point.lower - point.x, point.x - point.upper)
        return np.where(excess > point.x_tolerance, excess, 0)

    def attractive(self) -> np.ndarray:
        """The mask of nonbasic columns that could move and lower the cost."""
        point = self.point
        rising = (point.d < -point.d_tolerance) & (point.x < point.upper)
        return rising | (point.d > point.d_tolerance) & (point.x > point.lower)

    def run_dual(self) -> np.ndarray | None:
        """Reach a feasible point, shifting costs where that is needed; or give a Farkas vector."""

        def merits() -> np.ndarray:
            point, wrong = self.point, self.attractive()
            point.cost[wrong] -= point.d[wrong]
            point.d[wrong] = 0
            return self.infeasibility() ** 2 / point.weight

        leaving = self._run(dual.iterate, merits)
        if leaving is None:
            return None
        unit = np.zeros(len(self.point.x))
        unit[leaving] = 1 if self.point.x[leaving] > self.point.upper[leaving] else -1
        return self.prices(unit)

    def run_primal(self) -> np.ndarray | None:
        """Reach an optimum, shifting bounds where that is needed; or give an improving ray."""

        def merits() -> np.ndarray:
            point, wrong = self.point, self.infeasibility() > 0
            point.lower[wrong] = np.minimum(point.lower[wrong], point.x[wrong])
            point.upper[wrong] = np.maximum(point.upper[wrong], point.x[wrong])
            point.weight[:] = 1
            return self.attractive() * point.d**2

        entering = self._run(primal.iterate, merits)
        self.point.weight[:] = 1
        if entering is None:
            return None
        unit = np.zeros(len(self.point.x))
        unit[entering] = -np.sign(self.point.d[entering])
        return self.balanced(unit)

    def _run(self, iterate: Callable, merits: Callable[[], np.ndarray]) -> int | None:
        """Iterate from a fresh point until a fresh point confirms the outcome."""
        point = self.point
        while True:
            queued = point.queue[len(point.x) :]
            queued[:] = merits()
            if not np.isfinite(point.x.sum() + point.d.sum()):
                raise SolverError("the network simplex method met numbers too large for floats")
            if not queued.any():
                return None
            _hold(point.queue)
            outcome, total, sound = PAUSED, 0, True
            while outcome == PAUSED and total < REFRESH and sound:
                state = self.network, self.forest, self.border, self.work, point
                outcome, pivots, column = iterate(*state, REFRESH - total)
                total += pivots
                self.tick(pivots)
                sound = self.refactorize()
            if total == 0 and outcome in (RAY, DONE):
                return column if outcome == RAY else None
            if not sound or (total == 0 and outcome == UNSTABLE):
                self.restart(self.basic)
                self.rest()
            self.refresh_x()
            self.refresh_d()

    def rest(self) -> None:
        """Put each nonbasic column at its nearest bound, or at zero if it has none."""
        point = self.point
        at_upper = np.abs(point.upper - point.x) < np.abs(point.x - point.lower)
        bound = np.where(at_upper, point.upper, point.lower)
        point.x[:] = np.where(np.isfinite(bound), bound, 0)


def _sizes(values: np.ndarray) -> np.ndarray:
    """The tolerance of each value, with a floor for the noise that the largest one spreads."""
    sizes = np.abs(values)
    largest = sizes.max(initial=0)
    return TOLERANCE * (sizes + max(min(1.0, largest), 1e-4 * largest))


@entry
def _hold(queue: np.ndarray) -> None:
    hold(queue)
