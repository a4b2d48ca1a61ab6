"""The basis of the network block: a forest in which every node owns one *key* column.

A node's parent is the other end of its key column. Following parents leads to the ground, or round
a cycle. Each cycle is directed so that the product of its ``gain`` values is at most 1 in size:
then both solves below shrink their errors on the way round, however extreme the gains.
"""

from typing import NamedTuple

import numpy as np

from .network import Network
from .sparse import TINY, Sparse, add, clear, inline, inner, nonzeros, plus

NONBASIC, SPARE = -1, -2

NODE = np.dtype(
    [(name, "u4") for name in ("parent", "key", "child", "next", "previous", "mark")]
    + [("inverse", "f8"), ("gain", "f8")],
    align=True,
)
"""With entries `own` here and `far` at the parent: inverse = 1/own and gain = -far/own.

The children form a doubly linked list that ends at the ground. Marks are zero between calls.
"""


class Forest(NamedTuple):
    nodes: np.ndarray
    place: np.ndarray
    """By column: its node, the ground + its slot in D, SPARE (basic side slack) or NONBASIC."""
    order: np.ndarray  # scratch: the nodes that a solve visits, in runs
    runs: np.ndarray  # scratch: where each run ends


def bare(network: Network) -> Forest:
    """A forest in which no node has a key column yet."""
    ground = network.ground
    nodes = np.zeros(ground + 1, NODE)
    nodes["parent"] = nodes["child"] = ground
    nodes["mark"][ground] = ground + 1
    place = np.full(len(network.arcs), NONBASIC, np.int32)
    return Forest(nodes, place, np.zeros(ground + 1, np.uint32), np.zeros(ground + 2, np.uint32))


@inner
def push(forest: Forest, supply: Sparse, flow: Sparse) -> None:
    """Add to `flow` the values of the key columns that make up `supply`, and clear `supply`."""
    nodes, order, runs, excess = forest.nodes, forest.order, forest.runs, supply.value
    count = run = 0
    for v in nonzeros(supply):
        if nodes[v].mark == 0:
            run += 1
            while nodes[v].mark == 0:
                nodes[v].mark = run
                order[count] = v
                count += 1
                v = nodes[v].parent
            runs[run] = count
    while run:  # a later run ends on an earlier one, so it goes first
        end = nodes[order[runs[run] - 1]].parent
        closed = nodes[end].mark == run
        for v in order[runs[run - 1] : runs[run]]:
            node = nodes[v]
            if v == end:
                excess[v] = plus(excess[v], _returning(nodes, excess, v))
            if abs(excess[v]) > TINY:
                add(flow, node.key, excess[v] * node.inverse)
                excess[node.parent] = plus(excess[node.parent], excess[v] * node.gain)
            excess[v], node.mark = 0.0, 0
        if closed:
            excess[end] = 0.0
        run -= 1
    excess[-1], supply.listed[0] = 0.0, 0


@inline
def _returning(nodes: np.ndarray, excess: np.ndarray, start: int) -> float:
    """The flow that comes back to `start` round its cycle."""
    amount, gain, v = 0.0, 1.0, start
    while True:
        amount = plus(amount, excess[v]) * nodes[v].gain
        gain *= nodes[v].gain
        v = nodes[v].parent
        if v == start:
            return amount / (1 - gain)


@inner
def pull(forest: Forest, cost: Sparse, potential: Sparse) -> None:
    """Set `potential` so that it prices each key column at its `cost`."""
    nodes, order, runs, y = forest.nodes, potential.listed, forest.runs, potential.value
    ground = len(nodes) - 1
    clear(potential)
    count = run = 0
    for j in nonzeros(cost):
        top = forest.place[j]
        if not 0 <= top < ground or abs(cost.value[j]) <= TINY:
            continue
        y[top] = cost.value[j] * nodes[top].inverse
        if nodes[top].mark == 0:
            run += 1
            count += 1
            order[count], nodes[top].mark, k = top, run, count
            while k <= count:
                v = nodes[order[k]].child
                while v != ground:
                    order[count + 1] = v
                    count += nodes[v].mark == 0
                    nodes[v].mark = run
                    v = nodes[v].next
                k += 1
            runs[run] = count
    order[0] = count
    while run:  # a later run lies above an earlier one
        top = order[runs[run - 1] + 1]
        if nodes[nodes[top].parent].mark == run:
            y[top], nodes[top].mark = _cycle_potential(nodes, y, top), 0
        for v in order[runs[run - 1] + 1 : runs[run] + 1]:
            node = nodes[v]
            if node.mark:
                y[v], node.mark = plus(y[v], node.gain * y[node.parent]), 0
        run -= 1


@inline
def _cycle_potential(nodes: np.ndarray, y: np.ndarray, start: int) -> float:
    total, gain, v = 0.0, 1.0, start
    while True:
        total = plus(total, gain * y[v])
        gain *= nodes[v].gain
        v = nodes[v].parent
        if v == start:
            return total / (1 - gain)


@inner
def attach(forest: Forest, arcs: np.ndarray, v: int, column: int) -> None:
    """Make `column` the key of a node that has none."""
    nodes, arc = forest.nodes, arcs[column]
    own, far, parent = (arc.a, arc.b, arc.v) if arc.u == v else (arc.b, arc.a, arc.u)
    node = nodes[v]
    node.parent, node.key, node.inverse, node.gain = parent, column, 1 / own, -far / own
    node.previous, node.next = len(nodes) - 1, nodes[parent].child
    nodes[node.next].previous = nodes[parent].child = v
    forest.place[column] = v


@inline
def _detach(nodes: np.ndarray, v: int) -> None:
    node, ground = nodes[v], len(nodes) - 1
    if node.previous == ground:
        nodes[node.parent].child = node.next
    else:
        nodes[node.previous].next = node.next
    nodes[node.next].previous, node.parent = node.previous, ground


@inner
def rehang(forest: Forest, arcs: np.ndarray, top: int, column: int) -> None:
    """Drop the key of `top`, and hang the tree that this cuts off on `column`."""
    nodes, u, v = forest.nodes, np.int64(arcs[column].u), np.int64(arcs[column].v)
    _detach(nodes, top)
    if not _is_below(nodes, u, top):
        u, v = v, u
    closes = _is_below(nodes, v, top)
    _reverse(forest, arcs, u, top, column)
    if closes:
        gain, w = nodes[u].gain, v
        while w != u:
            gain, w = gain * nodes[w].gain, nodes[w].parent
        if abs(gain) > 1:
            _detach(nodes, u)
            _reverse(forest, arcs, v, u, column)


@inner
def _is_below(nodes: np.ndarray, v: int, top: int) -> bool:
    """Brent's method notices when the way up has entered a cycle."""
    seen, steps = -1, 0
    while v != top and v != seen:
        if steps & (steps - 1) == 0:
            seen = v
        v, steps = nodes[v].parent, steps + 1
    return v == top


@inner
def _reverse(forest: Forest, arcs: np.ndarray, v: int, top: int, column: int) -> None:
    """Give `column` to v, and pass each key on the way from v to the keyless `top` one node up."""
    while v != top:
        parent, key = forest.nodes[v].parent, forest.nodes[v].key
        _detach(forest.nodes, v)
        attach(forest, arcs, v, column)
        v, column = parent, key
    attach(forest, arcs, top, column)
