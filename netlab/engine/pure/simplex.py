"""Minimum-cost flow in machine integers, on arcs whose flows run from 0 to a capacity.

An artificial arc costs M, more than twice any path. In exact arithmetic that is the same as
comparing the artificial flow first and the cost second: each potential is a small number plus
-M, 0 or M, and if artificial flow remains, those multiples of M are a Farkas vector.
"""

import heapq
from collections import defaultdict

import numpy as np

from netlab.core.clock import Clock
from netlab.engine.jit import kernel
from netlab.engine.progress import progress

from .pivots import PAUSED, Search, iterate
from .start import mark_shortest_paths, plant
from .tree import AT_LOWER, AT_UPPER, IN_TREE, UNLIMITED, Arcs, renumber

FLOW_LIMIT = UNLIMITED // 4  # on the sum of all supplies and finite capacities
COST_LIMIT = 2**58  # on the largest cost times the number of nodes


class Simplex:
    """One run of the method, which changes `arcs`. `supply` is by node; the root takes the rest.

    With `anchors`, the nodes whose artificial arcs are basic, it starts from the arcs' states.
    """

    def __init__(self, arcs: Arcs, supply: np.ndarray, anchors: np.ndarray | None) -> None:
        self.arcs, self.nodes, self.pivots = arcs, len(supply), 0
        self.real = real = len(arcs.state) - self.nodes
        largest = max(int(arcs.cost[:real].max(initial=0)), -int(arcs.cost[:real].min(initial=0)))
        arcs.cost[real:] = self.M = 2 * self.nodes * largest + 2
        arcs.tail[real:], arcs.head[real:] = np.arange(self.nodes), 0
        arcs.capacity[real:], arcs.state[real:] = UNLIMITED, AT_LOWER
        if anchors is None:
            mark_shortest_paths(arcs, supply)
        self.tree = plant(arcs, supply, supply < 0 if anchors is None else anchors)
        self.search = Search.over(real)

    def run(self, clock: Clock) -> int:
        """Pivot to the end, or until the clock expires; return the outcome."""
        budget, outcome = 10 * self.real + 80 * self.nodes + 500_000, PAUSED
        with progress("network simplex") as show:
            while outcome == PAUSED and not clock.expired:
                outcome, pivots = iterate(self.arcs, self.tree, self.search, budget)
                self.pivots += pivots
                renumber(self.arcs, self.tree)
                show(self.pivots)
        return outcome

    @property
    def places(self) -> np.ndarray:
        """The present number of each node, read from the ends of its artificial arc."""
        return self.arcs.tail[self.real :] + self.arcs.head[self.real :]

    def flows(self) -> np.ndarray:
        """The flow on each arc, the artificial ones too."""
        arcs, tree = self.arcs, self.tree
        flows, basic = arcs.capacity * (arcs.state == AT_UPPER), tree.arc[1:]
        upward = arcs.tail[basic] == np.arange(1, self.nodes)
        flows[basic] = np.where(upward, tree.down[1:], tree.up[1:])
        return flows

    def unsent(self, flows: np.ndarray) -> np.ndarray:
        """The supply of each node that goes to the root on its artificial arc."""
        return np.where(self.arcs.head[self.real :] == 0, 1, -1) * flows[self.real :]

    def farkas(self) -> np.ndarray:
        return (self.tree.potential[self.places] + self.M // 2) // self.M

    def ray(self) -> np.ndarray:
        """The unit flow round the cycle that nothing blocks."""
        arcs, tree, entering = self.arcs, self.tree, self.search.arcs[0]
        source, target, cycle = arcs.tail[entering], arcs.head[entering], [entering]
        while source != target:  # in preorder, the later of two nodes is no ancestor of the other
            source, target = sorted((source, target))
            cycle.append(tree.arc[target])
            target = tree.parent[target]
        return np.bincount(cycle, minlength=self.real)

    def potentials(self) -> np.ndarray:
        """Optimal potentials, free of M, for a flow with nothing unsent. This ends the run.

        Each branch that hangs from an artificial arc is lowered by M, or until an arc into it
        gets tight and replaces the artificial one: Dijkstra's method on the branches.
        """
        arcs, tree = self.arcs, self.tree
        tops = np.flatnonzero(tree.parent == 0)[1:]
        branch = np.r_[0, np.repeat(tops * (tree.arc[tops] >= self.real), tree.size[tops])]
        branch = branch.astype(np.uint32)
        drop = np.where(branch > 0, self.M, 0)
        if branch.any():
            exits, settled = self._exits(branch), set()
            queue = [(0, -1, 0)]
            while queue and queue[0][0] < self.M:
                depth, arc, top = heapq.heappop(queue)
                if top in settled:
                    continue
                settled.add(top)
                if top:
                    drop[top], arcs.state[tree.arc[top]], arcs.state[arc] = depth, AT_LOWER, IN_TREE
                for price, arc, other in exits[top]:
                    heapq.heappush(queue, (depth + price, arc, other))
        return (tree.potential - drop[branch])[self.places]

    def _exits(self, branch: np.ndarray) -> dict[int, list[tuple[int, int, int]]]:
        """By branch, the arcs that could carry flow to an artificial branch: price, arc, branch."""
        tail, head, cost, _, state = (field[: self.real] for field in self.arcs)
        crossing = np.empty(self.real, bool)
        _mark_crossing(self.arcs, branch, crossing)
        found = np.flatnonzero(crossing)
        ends = branch[np.array([tail[found], head[found]])]
        source, target = np.where(state[found] == AT_UPPER, ends[::-1], ends)
        y = self.tree.potential
        prices = state[found] * (cost[found] - y[tail[found]] + y[head[found]])
        exits = defaultdict(list)
        for top, *way in np.c_[source, prices, found, target][target > 0].tolist():
            exits[top].append(tuple(way))
        return exits


@kernel(_nrt=False)
def _mark_crossing(arcs: Arcs, branch: np.ndarray, crossing: np.ndarray) -> None:
    for arc in range(len(crossing)):
        crossing[arc] = branch[arcs.tail[arc]] != branch[arcs.head[arc]]
