"""A start from cheapest paths with gains, for a network that has only supplies or only demands.

Without capacities and side rows, each node then has one best column, whatever the amounts: the
first of its cheapest path to the ground. Those columns are an optimal basis, and with capacities
and side rows they still are a dual feasible one. Currency trades and decision processes are such.
"""

import numpy as np

from netlab.core.solution import State

from .network import Network, Task
from .sparse import entry, inner

PASSES = 20  # over the nodes; round a cycle of gains the prices would go on falling for ever


def cheapest_paths(network: Network, task: Task) -> np.ndarray | None:
    """Each column's state; None if the network is not of this kind, or has no such paths."""
    slacks = slice(network.first_slack, network.first_side_slack)
    supply = np.clip(0, task.lower[slacks], task.upper[slacks])
    if (supply > 0).any() == (supply < 0).any():
        return None
    best, price = np.full(network.ground, -1), np.full(network.ground + 1, np.inf)
    queue, waiting = np.zeros((2, network.ground + 1), np.int64)
    ended = _search(network, task, float(np.sign(supply.sum())), best, price, queue, waiting)
    if not ended or (best[supply != 0] < 0).any():
        return None
    states = np.where(-task.lower <= task.upper, np.int8(State.LOWER), np.int8(State.UPPER))
    states[best[best >= 0]] = states[network.first_side_slack :] = State.BASIC
    return states


@entry
def _search(
    network: Network,
    task: Task,
    sign: float,
    best: np.ndarray,
    price: np.ndarray,
    queue: np.ndarray,
    waiting: np.ndarray,
) -> bool:
    """Whether Bellman and Ford's method, back from the ground, ends. `sign` is -1 for demands."""
    ground, rows = network.ground, network.rows
    price[ground], queue[0], done, count = 0.0, ground, 0, 1
    while done < min(count, PASSES * len(queue)):
        v, done = queue[done % len(queue)], done + 1
        waiting[v], first, last = 0, np.int64(0), np.int64(network.first_side_slack)
        if v != ground:
            first, last = np.int64(rows.start[v]), np.int64(rows.start[v + 1])
        for k in range(first, last):
            j = k if v == ground else np.int64(rows.at[k])
            u, offer = _offer(network, task, sign, j, v, price[v])
            if offer + 1e-12 * abs(offer) < price[u]:
                price[u], best[u] = offer, j
                if not waiting[u]:
                    queue[count % len(queue)], waiting[u], count = u, 1, count + 1
    return done == count


@inner
def _offer(
    network: Network, task: Task, sign: float, j: int, v: int, price: float
) -> tuple[int, float]:
    """The other end of column j, and what a unit costs from there through v; inf if none can go."""
    arc, way = network.arcs[j], sign if -task.lower[j] <= task.upper[j] else -sign
    u, own, far = (arc.u, arc.a, arc.b) if arc.v == v else (arc.v, arc.b, arc.a)
    usable = (arc.u == v or arc.v == v) and task.lower[j] < task.upper[j]
    if usable and way * own > 0 >= way * far:
        return u, sign * (task.cost[j] - far * sign * price) / own
    return u, np.inf
