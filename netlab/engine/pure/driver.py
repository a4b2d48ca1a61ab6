"""From a linear program whose matrix is a pure network to its solution."""

from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np

from netlab.core.clock import Clock
from netlab.core.numbers import to_float
from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, Solution, State, Status
from netlab.core.vector import Vector
from netlab.engine.reductions import relaxed

from .network import Network, lay_out, orient, read_back
from .pivots import OPTIMAL, UNBOUNDED
from .simplex import COST_LIMIT, FLOW_LIMIT, Simplex
from .tree import IN_TREE, UNLIMITED
from .units import Unit, in_units

_NOISE = 1e-13  # in floats, supplies that miss their balance by this share count as balanced
_FAR = 1e15  # bounds beyond this are left out if they would overflow, in the hope that none binds


def solve(
    lp: LinearProgram, *, exact: bool, start: Basis | None = None, clock: Clock
) -> Solution | None:
    """Solve a program with entries ±1, two to a column at most; None if it is no pure network.

    The answer is exact if that is asked for and the data scale to machine integers. Otherwise
    it is in floats, and for the data rounded to as many bits as cannot overflow.
    """
    if (ends := orient(lp.A.floats, np.clip(0, lp.row_lower.floats, lp.row_upper.floats))) is None:
        return None
    if (total := _total(lp)) > FLOW_LIMIT // 2:
        lp = relaxed(lp, _FAR)
        total = _total(lp)
    limits = [lp.lower, lp.row_lower, lp.upper, lp.row_upper]
    return _Program(lp, ends, in_units(limits, total, FLOW_LIMIT // 2), exact, clock).solve(start)


class _Program:
    def __init__(
        self,
        lp: LinearProgram,
        ends: tuple[np.ndarray, np.ndarray, np.ndarray],
        limits: tuple[np.ndarray, Unit],
        exact: bool,
        clock: Clock,
    ) -> None:
        self.lp, self.clock, self.pivots = lp, clock, 0
        (tail, head, self.signs), (bounds, self.amount) = ends, limits
        self.nodes, self.columns = lp.shape[0] + 1, lp.shape[1]
        costs = [lp.c, Vector.full(lp.shape[0])]
        cost, self.price = in_units(costs, lp.c.largest, COST_LIMIT // self.nodes)
        if lp.maximize:
            cost *= -1
        self.network = Network(tail, head, cost, *bounds.reshape(2, -1))
        self.exact = exact and self.price.exact and self.amount.exact
        rows = bounds.reshape(2, -1)[:, self.columns :]
        self.noise = _NOISE * np.abs(rows[np.abs(rows) < UNLIMITED]).sum()
        self.noise += 0 if self.amount.exact else len(bounds)  # each number may be half a unit off

    def solve(self, start: Basis | None) -> Solution:
        run = self._minimise(
            self.network, None if start is None else np.r_[start.columns, start.rows]
        )
        if run.outcome == UNBOUNDED:
            ray = np.bincount(run.layout.variable, run.layout.direction * run.simplex.ray())
            ray = np.r_[ray, np.zeros(self.columns)][: self.columns]
            run = self._minimise(self.network._replace(cost=0 * self.network.cost), run.read()[1])
            if run.outcome == OPTIMAL and not run.unsent.any():
                return self._answer("unbounded", run, certificate=self._whole(ray))
        if run.outcome != OPTIMAL:
            return self._answer("stopped", run, message="the time limit was reached")
        if run.unsent.any():
            farkas = self.signs * run.simplex.farkas()[1:]
            return self._answer("infeasible", run, certificate=self._whole(farkas))
        y = run.simplex.potentials()
        duals = self.price.values(self.lp.sign * self.signs * y[1:], self.exact)
        return self._answer("optimal", run, y, duals=duals)

    def _minimise(self, network: Network, start: np.ndarray | None) -> "_Run":
        run = _Run(network, self.nodes, start, self.clock)
        self.pivots += run.simplex.pivots
        missed = np.abs(run.unsent).sum()
        if run.outcome == OPTIMAL and not self.exact and 0 < missed <= self.noise:
            run = _Run(network, self.nodes, run.read()[1], self.clock, run.unsent)
            self.pivots += run.simplex.pivots
        return run

    def _answer(self, status: Status, run: "_Run", y: Any = None, **fields: Any) -> Solution:
        x, states = run.read()
        if y is not None:  # a fixed variable stands at the bound that its reduced cost favours
            tail, head, cost, lower, upper = self.network
            fixed = np.flatnonzero((lower == upper) & (states != State.BASIC))
            states[fixed[cost[fixed] < y[tail[fixed]] - y[head[fixed]]]] = State.UPPER
        if not run.unsent.any():
            fields["x"] = self.amount.values(x[: self.columns], self.exact)
            if status != "unbounded":
                fields["objective"] = self._objective(x, fields["x"])
        fields["basis"] = Basis(states[: self.columns], states[self.columns :])
        return Solution(
            status, method="network", exact=self.exact, iterations=self.pivots, **fields
        )

    def _objective(self, counts: np.ndarray, x: Any) -> Any:
        used = np.flatnonzero(counts[: self.columns] != 0)
        if not self.exact:
            return (self.lp.c.floats[used] * x[used]).sum() + to_float(self.lp.constant)
        total = sum(map(mul, self.network.cost[used].tolist(), counts[used].tolist()))
        return self.lp.sign * total * self.price.size * self.amount.size + self.lp.constant

    def _whole(self, counts: np.ndarray) -> Any:
        return Unit(Fraction(1), True).values(counts.astype(np.int64), self.exact)


class _Run:
    """The simplex method, run from the variables' `start` states, on the supplies less `waived`."""

    def __init__(
        self, network: Network, nodes: int, start: np.ndarray | None, clock: Clock, waived: Any = 0
    ) -> None:
        states = np.zeros(len(network.cost), np.int8) if start is None else start.astype(np.int8)
        arcs, self.layout, supply = lay_out(network, nodes, states)
        anchors = np.r_[False, states[len(states) - nodes + 1 :] == State.BASIC]
        self.network = network
        self.simplex = Simplex(arcs, supply - waived, None if start is None else anchors)
        self.outcome = self.simplex.run(clock)
        self.flows = self.simplex.flows()
        self.unsent = self.simplex.unsent(self.flows)

    def read(self) -> tuple[np.ndarray, np.ndarray]:
        """Each variable's value and state. A basic artificial arc counts as its row's value."""
        x, states = np.empty_like(self.network.cost), np.empty(len(self.network.cost), np.int8)
        read_back(self.network, self.layout, self.flows, self.simplex.arcs.state, x, states)
        anchors = self.simplex.arcs.state[self.simplex.real + 1 :] == IN_TREE
        states[len(states) - len(anchors) :][anchors] = State.BASIC
        return x, states


def _total(lp: LinearProgram) -> float:
    """The sum of the finite limits' magnitudes, which bounds every flow in a basis."""
    limits = lp.lower, lp.row_lower, lp.upper, lp.row_upper
    return float(sum(np.abs(limit.zeroed()).sum() for limit in limits if limit.largest))
