"""A linear program as a pure network, and the network's answers in the program's terms.

Row i is node i + 1. After some rows are negated, a column has +1 at its tail and -1 at its head;
a missing end is the root. The *variables* are the columns and then each row's value, a column -1
in its own row that carries the row's limits. A variable is one arc, turned round if it has only
an upper bound; two opposite arcs if it is free; and no arc if it is fixed.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from netlab.core.solution import State
from netlab.engine.jit import kernel

from .start import MANY
from .tree import AT_LOWER, AT_UPPER, IN_TREE, UNLIMITED, Arcs, inner

_BASIC, _LOWER, _UPPER, _ZERO = map(int, (State.BASIC, State.LOWER, State.UPPER, State.ZERO))


class Network(NamedTuple):
    """Ends, costs and bounds by variable; an infinite bound is ±UNLIMITED."""

    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class Layout(NamedTuple):
    """For each real arc, its variable, and 1 or -1 as its flow adds to or takes from that."""

    variable: np.ndarray
    direction: np.ndarray


def orient(A: sp.csr_array, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Tails, heads and row signs of a matrix of ±1, two to a column at most; None if none fit.

    Few sources of many demands, by the right-hand sides `b`, are turned into sinks: the first
    tree is made of paths to the sinks.
    """
    rows, columns = A.shape
    tail, head = np.zeros((2, columns + rows), np.uint32)
    signs, groups = np.ones(rows + 1, np.int8), np.arange(rows + 1, dtype=np.uint32)
    entries = A.indptr.astype(np.int64), A.indices.astype(np.uint32), A.data > 0
    if not _orient(*entries, tail, head, signs, groups, np.empty(columns, bool)):
        return None
    supply = signs[1:] * b
    if MANY * np.count_nonzero(supply > 0) < np.count_nonzero(supply < 0):
        tail, head, signs = head, tail, -signs
    nodes = np.arange(1, rows + 1)
    tail[columns:], head[columns:] = nodes * (signs[1:] < 0), nodes * (signs[1:] > 0)
    return tail, head, signs[1:]


@kernel(_nrt=False)
def _orient(
    start: np.ndarray,
    column: np.ndarray,
    positive: np.ndarray,
    tail: np.ndarray,
    head: np.ndarray,
    signs: np.ndarray,
    groups: np.ndarray,
    first_positive: np.ndarray,
) -> bool:
    """Union-find on the rows, in which `signs` says whether a row is negated against its group."""
    for node in range(1, len(start)):
        for k in range(start[node - 1], start[node]):
            j = column[k]
            if tail[j] == 0:
                tail[j], first_positive[j] = node, positive[k]
                continue
            head[j] = node
            one, sign = _find(groups, signs, np.int64(tail[j]))
            other, other_sign = _find(groups, signs, node)
            sign *= other_sign if positive[k] != first_positive[j] else -other_sign
            if one == other and sign < 0:
                return False
            if one != other:
                groups[max(one, other)], signs[max(one, other)] = min(one, other), sign
    for node in range(1, len(start)):  # a node's group has a lower number, so its sign is final
        signs[node] *= signs[groups[node]]
    for j in range(len(first_positive)):
        if first_positive[j] != (signs[tail[j]] > 0):
            tail[j], head[j] = head[j], tail[j]
    return True


@inner
def _find(groups: np.ndarray, signs: np.ndarray, node: int) -> tuple[int, int]:
    sign = 1
    while groups[node] != node:
        above = groups[node]
        signs[node] *= signs[above]
        groups[node] = groups[above]
        sign *= signs[node]
        node = groups[node]
    return node, sign


def lay_out(network: Network, nodes: int, start: np.ndarray) -> tuple[Arcs, Layout, np.ndarray]:
    """The arcs, in the states that the variables' `start` states give, and the supplies left.

    Arcs are dealt out like cards, so that a block of them samples the whole network.
    """
    free = (network.lower == -UNLIMITED) & (network.upper == UNLIMITED)
    real = np.count_nonzero(network.lower < network.upper) + np.count_nonzero(free)
    kinds = np.uint32, np.uint32, np.int64, np.int64, np.int8
    arcs = Arcs(*(np.empty(real + nodes, kind) for kind in kinds))
    layout = Layout(np.empty(real, np.uint32), np.empty(real, np.int8))
    supply = np.zeros(nodes, np.int64)
    _lay_out(network, start, min(max(real // nodes, 3), 31), arcs, layout, supply)
    supply[0] = 0
    return arcs, layout, supply


@kernel(_nrt=False)
def _lay_out(
    network: Network, start: np.ndarray, hands: int, arcs: Arcs, layout: Layout, supply: np.ndarray
) -> None:
    size, longer = divmod(len(layout.variable), hands)
    hand = turn = 0
    for j in range(len(start)):
        tail, head = network.tail[j], network.head[j]
        lower, upper = network.lower[j], network.upper[j]
        full = start[j] == _UPPER and lower > -UNLIMITED and upper < UNLIMITED
        value = upper if full else _origin(lower, upper)
        supply[tail] -= value
        supply[head] += value
        for direction in 1, -1:
            if direction > 0:
                wanted = lower < upper and (lower > -UNLIMITED or upper == UNLIMITED)
            else:
                wanted = lower == -UNLIMITED
            if not wanted:
                continue
            arc = hand * size + min(hand, longer) + turn
            hand, turn = (hand + 1, turn) if hand + 1 < hands else (0, turn + 1)
            layout.variable[arc], layout.direction[arc] = j, direction
            arcs.tail[arc], arcs.head[arc] = (tail, head) if direction > 0 else (head, tail)
            arcs.cost[arc] = direction * network.cost[j]
            bounded = lower > -UNLIMITED and upper < UNLIMITED
            arcs.capacity[arc] = upper - lower if bounded else UNLIMITED
            basic = start[j] == _BASIC and (direction > 0 or upper < UNLIMITED)
            arcs.state[arc] = IN_TREE if basic else AT_UPPER if full else AT_LOWER


@inner
def _origin(lower: int, upper: int) -> int:
    """A variable's value when its arcs carry nothing."""
    return lower if lower > -UNLIMITED else upper if upper < UNLIMITED else 0


@kernel(_nrt=False)
def read_back(
    network: Network,
    layout: Layout,
    flows: np.ndarray,
    arc_states: np.ndarray,
    x: np.ndarray,
    states: np.ndarray,
) -> None:
    """Fill in each variable's value and `State`."""
    for j in range(len(x)):
        lower, upper = network.lower[j], network.upper[j]
        x[j] = _origin(lower, upper)
        states[j] = _LOWER if lower > -UNLIMITED else _UPPER if upper < UNLIMITED else _ZERO
    for arc in range(len(layout.variable)):
        if arc_states[arc] != AT_LOWER:
            j = layout.variable[arc]
            x[j] += layout.direction[arc] * flows[arc]
            states[j] = _BASIC if arc_states[arc] == IN_TREE else _UPPER
