"""A program without its border, which is solved in a fraction of the time.

At the true costs that gives a start; at the border's prices, it may prove the whole infeasible.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from netlab.core.matrix import Matrix
from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, Solution, State
from netlab.core.vector import Vector
from netlab.core.verify import certified

_GRAIN = 1000  # the largest weight of a border row; whole weights keep a proof exact


class Relaxation:
    """`solve` takes a network's program, and gives None if it cannot solve that kind."""

    def __init__(
        self, lp: LinearProgram, block: np.ndarray, solve: Callable[..., Solution | None]
    ) -> None:
        self.lp, self.block, self.solve, self.pivots = lp, block, solve, 0

    @cached_property
    def A(self) -> Matrix:
        return self.lp.A.take_rows(self.block)

    def start(self) -> Basis | None:
        """The network's optimal basis at the border's first prices, which is dual feasible.

        Those are 0, unless a row's room has to be bought, as in network design.
        """
        lp, (rows, modules, y) = self.lp, self._bought()
        costs = Vector(lp.c.floats - (y @ lp.A.floats) * (self.A.heights > 0)) if y.any() else lp.c
        found = self._optimum(costs, lp.maximize)
        if found is None or found.basis is None or found.status == "unbounded":
            return None
        found.basis.columns[modules] = State.BASIC
        found.basis.rows[rows] = np.where(lp.sign * y[rows] < 0, State.UPPER, State.LOWER)
        return found.basis

    def _bought(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Border rows that a variable of their own widens without limit; the cheapest; prices."""
        lp, A, y = self.lp, self.lp.A, np.zeros(self.lp.shape[0])
        for_sale = (A.heights == 1) & (self.A.heights == 0) & ~lp.upper.finite & lp.lower.finite
        for_sale &= lp.sign * lp.c.floats > 0
        if not for_sale.any():
            return np.zeros(0, int), np.zeros(0, int), y
        entries = np.flatnonzero(for_sale[A.indices])
        rows, modules = np.searchsorted(A.indptr, entries, "right") - 1, A.indices[entries]
        a = A.data.floats[entries]
        room = np.where(a < 0, lp.row_upper.floats[rows], -lp.row_lower.floats[rows])
        needed = room <= 0 if lp.c.floats[self.A.indices].any() else room < np.inf
        prices = lp.c.floats[modules] / a
        order = np.flatnonzero(needed)[np.argsort(np.abs(prices[needed]), kind="stable")]
        best = order[np.unique(rows[order], return_index=True)[1]]
        y[rows[best]] = prices[best]
        return rows[best], modules[best], y

    def refute(self, prices: np.ndarray) -> Solution | None:
        """A checked proof of infeasibility, if no flow meets the border's rows so weighted."""
        lp = self.lp
        y = prices * (~self.block & np.where(prices > 0, lp.row_lower.finite, lp.row_upper.finite))
        if not 0 < (largest := np.abs(y).max()) < np.inf:
            return None
        y = np.round(y * (_GRAIN / largest))
        found = self._optimum(Vector(-(y @ lp.A.floats)), False)
        if found is None or found.status != "optimal":
            return None
        limits = np.where(y > 0, lp.row_lower.zeroed(), lp.row_upper.zeroed())
        if y @ limits + found.objective <= 0:
            return None
        y[self.block] = found.duals
        proof = Solution("infeasible", method="network", exact=False, certificate=y)
        proof = certified(lp, replace(proof, basis=found.basis))
        return proof if proof.report else None

    def _optimum(self, c: Vector, maximize: bool) -> Solution | None:
        """The network's answer, with a basis of the whole program."""
        lp, block = self.lp, self.block
        limits = lp.row_lower.take(block), lp.row_upper.take(block), lp.lower, lp.upper
        found = self.solve(LinearProgram.from_rows(c, self.A, *limits, maximize))
        if found is None or found.basis is None:
            return None
        self.pivots += found.iterations
        rows = np.full(len(block), State.BASIC, np.int8)
        rows[block] = found.basis.rows
        return replace(found, basis=Basis(found.basis.columns, rows))
