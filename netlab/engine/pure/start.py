"""The first tree, made strongly feasible: from an earlier basis, full arcs or shortest paths."""

import numpy as np

from netlab.engine.jit import kernel

from .tree import AT_LOWER, AT_UPPER, IN_TREE, UNLIMITED, Arcs, Tree, inner, renumber

MANY = 4  # suppliers for each sink, from which they too start on their shortest paths
_UNBALANCED = 0.45  # just under the half that random arcs leave when they form no cycle


def plant(arcs: Arcs, supply: np.ndarray, anchors: np.ndarray) -> Tree:
    """A tree from the arcs marked IN_TREE, with its components hung from `anchors` if it can be.

    `supply` is what is left once the other arcs are at their bounds. An arc that cannot carry
    the flow asked of it goes to a bound, and an artificial arc takes the rest.
    """
    tree = Tree.empty(len(supply))
    tree.size[:] = 1
    degree, links = np.zeros((2, len(supply)), np.int64)
    _peel(arcs, tree, supply.copy(), anchors, degree, links)
    renumber(arcs, tree)
    return tree


@kernel(_nrt=False)
def _peel(
    arcs: Arcs,
    tree: Tree,
    excess: np.ndarray,
    anchors: np.ndarray,
    degree: np.ndarray,
    links: np.ndarray,
) -> None:
    """Hang leaf after leaf. `links` is the XOR of a node's arcs, so a leaf's one arc is known."""
    for arc in range(len(arcs.state)):
        if arcs.state[arc] == IN_TREE:
            arcs.state[arc] = AT_LOWER
            for end in arcs.tail[arc], arcs.head[arc]:
                degree[end] += 1
                links[end] ^= arc
    for sweep in range(2):
        for leaf in range(1, len(excess)):
            node = leaf
            while node != 0 and degree[node] == 1 and (sweep == 1 or not anchors[node]):
                arc = links[node]
                other = np.int64(arcs.tail[arc]) + arcs.head[arc] - node
                degree[node] = -1
                degree[other] -= 1
                links[other] ^= arc
                _hang(arcs, tree, excess, node, arc, other)
                node = other  # type: ignore[assignment]
    for node in range(1, len(excess)):
        if degree[node] >= 0:
            _hang(arcs, tree, excess, node, -1, 0)
    node = tree.next[0]
    while node != 0:
        arc = tree.arc[node]
        step = arcs.cost[arc] if arcs.tail[arc] == node else -arcs.cost[arc]
        tree.potential[node] = tree.potential[tree.parent[node]] + step
        node = tree.next[node]


@kernel(inline="always")
def _hang(arcs: Arcs, tree: Tree, excess: np.ndarray, node: int, arc: int, parent: int) -> None:
    """Send the node's excess to `parent` through `arc`, or else (or if arc is -1) to the root."""
    up = 0
    if arc >= 0:
        capacity = arcs.capacity[arc]
        sign = 1 if arcs.tail[arc] == node else -1
        flow = min(max(sign * excess[node], 0), capacity)
        excess[node] -= sign * flow
        excess[parent] += sign * flow
        arcs.state[arc] = AT_LOWER if flow == 0 else AT_UPPER
        up = capacity - flow if sign > 0 else flow
    if up == 0 or excess[node] != 0:
        arc, parent = len(arcs.state) - len(excess) + node, 0
        arcs.tail[arc], arcs.head[arc] = (node, 0) if excess[node] >= 0 else (0, node)
        up = UNLIMITED - excess[node] if excess[node] >= 0 else -excess[node]
    arcs.state[arc] = IN_TREE
    tree.parent[node], tree.arc[node] = parent, arc
    tree.up[node], tree.down[node] = up, arcs.capacity[arc] - up
    tree.size[parent] += tree.size[node]
    tree.next[node] = tree.next[0]  # so parents come before their children
    tree.next[0] = node


def fill_profitable(arcs: Arcs, supply: np.ndarray) -> bool:
    """Fill the arcs of negative cost and update `supply`, if their flows mostly balance.

    Such arcs lie on cycles and tend to end up full, which would take several pivots for each.
    """
    chosen = np.flatnonzero(arcs.cost[: len(arcs.state) - len(supply)] < 0)
    chosen = chosen[arcs.capacity[chosen] < UNLIMITED]
    flows, change = arcs.capacity[chosen], np.zeros_like(supply)
    np.add.at(change, arcs.head[chosen], flows)
    np.subtract.at(change, arcs.tail[chosen], flows)
    if change[change > 0].sum() >= _UNBALANCED * flows.sum():
        return False
    arcs.state[chosen] = AT_UPPER
    supply[1:] += change[1:]
    return True


def mark_shortest_paths(arcs: Arcs, supply: np.ndarray) -> None:
    """Mark IN_TREE, for each node that passes flow on, its first arc towards a demand.

    A maximum flow has neither demands nor lengths: there, the fewest arcs lead to the sink.
    """
    led = supply >= 0 if np.sum(supply > 0) > MANY * np.sum(supply < 0) else supply == 0
    if not led[1:].any():
        return
    real, distance = len(arcs.state) - len(supply), np.where(supply < 0, 0, UNLIMITED)
    if not supply.any() and arcs.cost[:real].max(initial=0) == 0:
        distance[arcs.tail[arcs.cost < 0]] = 0
        arcs = arcs._replace(cost=np.ones_like(arcs.cost))
    via = shortest_paths(arcs, real, distance)
    arcs.state[via[(via >= 0) & led]] = IN_TREE


def shortest_paths(arcs: Arcs, count: int, distance: np.ndarray) -> np.ndarray:
    """Lower `distance` along the first `count` arcs; return each node's next arc, or -1."""
    nodes = len(distance)
    first, following, via = (
        np.full(nodes, -1, np.int32),
        np.empty(count, np.int32),
        np.full(nodes, -1),
    )
    _dijkstra(arcs, first, following, distance, via, np.empty((nodes + count + 1, 2), np.int64))
    return via


@kernel(_nrt=False)
def _dijkstra(
    arcs: Arcs,
    first: np.ndarray,
    following: np.ndarray,
    distance: np.ndarray,
    via: np.ndarray,
    heap: np.ndarray,
) -> None:
    """Backwards from the nodes at distance 0, never through the root; no cost counts below 0."""
    for arc in range(len(following)):
        following[arc], first[arcs.head[arc]] = first[arcs.head[arc]], arc
    count = 0
    for node in range(1, len(first)):
        if distance[node] == 0:
            count += 1
            _place(heap, count, 0, node)
    while count > 0:
        reached, node = heap[1, 0], heap[1, 1]
        count, hole = count - 1, 1
        while 2 * hole <= count:
            child = 2 * hole + (2 * hole < count and heap[2 * hole + 1, 0] < heap[2 * hole, 0])
            heap[hole, 0], heap[hole, 1], hole = heap[child, 0], heap[child, 1], child
        _place(heap, hole, heap[count + 1, 0], heap[count + 1, 1])
        arc = first[node] if reached == distance[node] else -1
        while arc >= 0:
            tail, length = np.int64(arcs.tail[arc]), reached + max(arcs.cost[arc], 0)
            if length < distance[tail] and tail != 0:
                distance[tail], via[tail] = length, arc
                count += 1
                _place(heap, count, length, tail)
            arc = following[arc]


@inner
def _place(heap: np.ndarray, hole: int, key: int, node: int) -> None:
    """Fill a hole at the bottom of a binary heap that starts at index 1."""
    while hole > 1 and heap[hole // 2, 0] > key:
        heap[hole, 0], heap[hole, 1] = heap[hole // 2, 0], heap[hole // 2, 1]
        hole //= 2
    heap[hole, 0], heap[hole, 1] = key, node
