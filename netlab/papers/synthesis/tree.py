"""The method's working state and its one move, on positions and FLINT rationals.

Arc j costs nothing up to b and 1/a a unit beyond. It is at a *breakpoint* if y = 0 (a 0-arc) or
y = b > 0 (a θ-arc). Every move keeps three invariants:

1. an arc outside the tree is at a breakpoint;
2. a 0-arc in the tree points away from the root;
3. x = max(0, y - b) / a.
"""

from collections import deque
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ...core.numbers import from_fmpq, to_fmpq
from ...core.synthesis import SynthesisProblem

ZERO = fmpq(0)


def delta(problem: SynthesisProblem) -> Fraction:
    """The expansion lent to arcs that cannot grow: 1 / (2 Σ 1/a), or 1 if the sum is empty."""
    total = sum((1 / a for a in problem.a.to_fmpq() if a), ZERO)
    return from_fmpq(1 / (2 * total)) if total else Fraction(1)


class Cycle(NamedTuple):
    """Walked from ``apex`` down the tree, over the entering arc ``arcs[at]``, and back up."""

    apex: int
    arcs: list[int]
    signs: list[int]
    at: int


class Move(NamedTuple):
    """What one pivot found and did. A room of None is unlimited."""

    cycle: Cycle
    rates: list[fmpq]
    rooms: list[fmpq | None]
    E: fmpq
    Y: fmpq | None
    leaving: int | None


class Tree:
    """A plan (x, y), a tree on the nodes that the root can reach, and the prices λ and μ."""

    def __init__(self, problem: SynthesisProblem) -> None:
        self.problem, self.root, self.delta = problem, problem.root, delta(problem)
        self.tail: list[int] = problem.arc_tail.tolist()
        self.head: list[int] = problem.arc_head.tolist()
        self.b = list(problem.b.to_fmpq())
        self.cost = [1 / (a or to_fmpq(self.delta)) for a in problem.a.to_fmpq()]
        self.demand = [*problem.demand.to_fmpq(), ZERO]
        self.touching: list[list[int]] = [[] for _ in self.demand]
        for j, ends in enumerate(zip(self.tail, self.head)):
            for node in ends:
                self.touching[node].append(j)
        self.x, self.y, self.mu = ([ZERO] * len(self.b) for _ in range(3))
        self.lam, self.depth = [ZERO] * len(self.demand), [0] * len(self.demand)
        self.grow(())
        self.arcs = [j for j, node in enumerate(self.tail) if node in self.children]
        """The arcs that can carry flow. The others are set aside with their tails."""

    def other(self, j: int, node: int) -> int:
        return self.tail[j] + self.head[j] - node

    def grow(self, preferred: Collection[int], as_given: bool = False) -> None:
        """Statement 9: add arcs that lead out of the tree until there are none.

        Preferred arcs go first. They may be taken against their direction if they have flow, which
        keeps invariant 2, or if the tree is to be ``as_given``.
        """
        self.up: dict[int, int] = {}  # each node's arc to its parent
        self.children: dict[int, set[int]] = {}
        waiting = deque([(self.root, -1)])
        while waiting:
            node, arc = waiting.popleft()
            if node in self.children:
                continue
            self.children[node] = set()
            if node != self.root:
                self.up[node] = arc
                self.children[self.other(arc, node)].add(node)
            for j in self.touching[node]:
                if j in preferred and (self.tail[j] == node or self.y[j] or as_given):
                    waiting.appendleft((self.other(j, node), j))
                elif self.tail[j] == node:
                    waiting.append((self.head[j], j))

    def at_breakpoint(self, j: int) -> bool:
        return not self.y[j] or self.y[j] == self.b[j]

    def arc_price(self, j: int) -> fmpq:
        """μ: 1/a on a full arc, except on a θ-arc of the tree that points to the root."""
        y, b = self.y[j], self.b[j]
        inward_theta = y and y == b and self.up.get(self.tail[j]) == j
        return ZERO if y < b or inward_theta else self.cost[j]

    def price_all(self) -> None:
        for j in self.arcs:
            self.mu[j] = self.arc_price(j)
        self.price_below(self.children[self.root])

    def price_below(self, tops: Iterable[int]) -> None:
        """λ rises by μ along each tree arc. Set it, and the depth, on the subtrees of ``tops``."""
        lam, mu, depth, tail, head = self.lam, self.mu, self.depth, self.tail, self.head
        nodes = list(tops)
        for node in nodes:
            j = self.up[node]
            if head[j] == node:
                lam[node], depth[node] = lam[tail[j]] + mu[j], depth[tail[j]] + 1
            else:
                lam[node], depth[node] = lam[head[j]] - mu[j], depth[head[j]] + 1
            nodes += self.children[node]

    def violations(self, arcs: Iterable[int]) -> dict[int, fmpq]:
        """By how much the rise g of λ breaks (2.1), g <= μ, or (2.2), g >= 0 where y > 0."""
        lam, mu, y, tail, head = self.lam, self.mu, self.y, self.tail, self.head
        found = {}
        for j in arcs:
            g = lam[head[j]] - lam[tail[j]]
            if g > mu[j]:
                found[j] = g - mu[j]
            elif y[j] and g < ZERO:
                found[j] = -g
        return found

    def cycle(self, j0: int) -> Cycle:
        """The cycle that j0 closes, walked along j0 if it breaks (2.1) and against it otherwise."""
        p, q, sign = self.tail[j0], self.head[j0], 1
        if self.lam[q] - self.lam[p] <= self.mu[j0]:
            p, q, sign = q, p, -1
        down, up = [], []
        while p != q:
            if self.depth[p] >= self.depth[q]:
                j = self.up[p]
                down.append((j, 1 if self.head[j] == p else -1))
                p = self.other(j, p)
            else:
                j = self.up[q]
                up.append((j, 1 if self.tail[j] == q else -1))
                q = self.other(j, q)
        walk = [*reversed(down), (j0, sign), *up]
        return Cycle(p, [j for j, _ in walk], [s for _, s in walk], len(down))

    def rate(self, j: int, sign: int) -> tuple[fmpq, fmpq | None]:
        """Δμ and Δy: the cost of a unit pushed along (+1) or against (-1) j, and for how long."""
        y, b = self.y[j], self.b[j]
        if sign > 0:
            return (ZERO, b - y) if y < b else (self.cost[j], None)
        return (-self.cost[j], y - b) if y > b else (ZERO, y)

    def pivot(self, j0: int) -> Move:
        """Bring j0 in: push flow round its cycle if that pays, and exchange it for a tree arc."""
        cycle = self.cycle(j0)
        rates, rooms = map(list, zip(*map(self.rate, cycle.arcs, cycle.signs)))
        Y = min((room for room in rooms if room is not None), default=None)
        E = ZERO if Y == ZERO else sum(rates, ZERO)
        leaving = self.first_breakpoint(cycle.arcs[cycle.at + 1 :]) if E >= 0 else None
        if leaving is None and Y is not None:
            self.push(cycle, rates, Y)
            leaving = self.leaving(cycle)
        if leaving is not None:
            self.exchange(cycle, leaving)
        return Move(cycle, rates, rooms, E, Y, leaving)

    def first_breakpoint(self, arcs: Iterable[int]) -> int | None:
        return next(filter(self.at_breakpoint, arcs), None)

    def push(self, cycle: Cycle, rates: list[fmpq], Y: fmpq) -> None:
        for j, sign, rate in zip(cycle.arcs, cycle.signs, rates):
            self.y[j] += sign * Y
            self.x[j] += rate * Y

    def leaving(self, cycle: Cycle) -> int | None:
        """After a push, the first arc at a breakpoint: any later one could break invariant 2."""
        return self.first_breakpoint(cycle.arcs)

    def exchange(self, cycle: Cycle, j1: int) -> None:
        """Cut j1, hang what it held from the entering arc, and bring the prices up to date."""
        j0, tops = cycle.arcs[cycle.at], []
        if j1 != j0:
            on_the_way_up = cycle.arcs.index(j1) > cycle.at
            top = self.head[j0] if on_the_way_up == (cycle.signs[cycle.at] > 0) else self.tail[j0]
            tops.append(top)
            node, arc = top, j0
            while arc != j1:
                old, self.up[node] = self.up[node], arc
                self.children[self.other(old, node)].remove(node)
                self.children[self.other(arc, node)].add(node)
                node, arc = self.other(old, node), old
        for j in cycle.arcs:
            if (mu := self.arc_price(j)) != self.mu[j]:
                self.mu[j] = mu
                tops += [i for i in (self.tail[j], self.head[j]) if self.up.get(i) == j]
        for top in dict.fromkeys(tops):
            self.price_below([top])
