"""The primal network simplex method's loop: price, find the cycle, augment, re-hang."""

from typing import NamedTuple

import numpy as np

from netlab.engine.jit import kernel

from .tree import (
    AT_LOWER,
    AT_UPPER,
    IN_TREE,
    UNLIMITED,
    Arcs,
    Tree,
    attach,
    detach,
    inner,
    reroot,
    shift,
)

PAUSED, OPTIMAL, UNBOUNDED = 0, 1, 2
_KEPT = 16  # good candidates that are priced again at the next pivot
_ENOUGH = 8  # a search goes on, block by block, until it has more candidates than this


class Search(NamedTuple):
    """The candidates to enter, best first, and where the scan of the real arcs stands."""

    block: int
    arcs: np.ndarray
    prices: np.ndarray
    position: np.ndarray  # the next arc to scan, and the number of candidates

    @classmethod
    def over(cls, arcs: int) -> "Search":
        block = max(int(0.8 * arcs**0.5), 16)
        room = block + _KEPT + 1
        return cls(
            block, np.zeros(room, np.uint32), np.zeros(room, np.int64), np.zeros(2, np.int64)
        )


@kernel(_nrt=False)
def iterate(arcs: Arcs, tree: Tree, search: Search, budget: int) -> tuple[int, int]:
    """Pivot until about `budget` nodes have been visited; return the outcome and the pivots.

    On UNBOUNDED, the first candidate closes a cycle of negative cost and no capacity.
    """
    pivots = 0
    while budget > 0:
        budget -= _price(arcs, tree.potential, search) // 8
        if search.position[1] == 0:
            return OPTIMAL, pivots
        visited = _pivot(arcs, tree, search.arcs[0])
        if visited < 0:
            return UNBOUNDED, pivots
        budget -= visited
        pivots += 1
    return PAUSED, pivots


@inner
def _price(arcs: Arcs, y: np.ndarray, search: Search) -> int:
    """Refresh the candidates; return the number of arcs scanned."""
    real, start, count, scanned = len(arcs.state) - len(y), search.position[0], 0, 0
    for k in range(search.position[1]):
        count = _consider(arcs, y, search, search.arcs[k], count)
    while scanned < real and (scanned == 0 or count <= _ENOUGH):
        end = min(start + search.block, real)
        for arc in range(np.uint64(start), np.uint64(end)):
            count = _consider(arcs, y, search, arc, count)
        scanned += end - start
        start = end if end < real else 0
        if count > 0 and scanned >= 4 * search.block:
            break
    kept = 0
    for k in range(count):  # an insertion sort that keeps only the best
        arc, price = search.arcs[k], search.prices[k]
        if kept < _KEPT or price < search.prices[kept - 1]:
            slot = min(kept, _KEPT - 1)
            kept = slot + 1
            while slot > 0 and search.prices[slot - 1] > price:
                search.arcs[slot], search.prices[slot] = (
                    search.arcs[slot - 1],
                    search.prices[slot - 1],
                )
                slot -= 1
            search.arcs[slot], search.prices[slot] = arc, price
    search.position[0], search.position[1] = start, kept
    return scanned


@inner
def _consider(arcs: Arcs, y: np.ndarray, search: Search, arc: int, count: int) -> int:
    """Add the arc to the candidates if it improves. There is no branch to mispredict."""
    price = arcs.state[arc] * (arcs.cost[arc] - y[arcs.tail[arc]] + y[arcs.head[arc]])
    search.arcs[np.uint64(count)], search.prices[np.uint64(count)] = arc, price
    return count + (price < 0)


@inner
def _pivot(arcs: Arcs, tree: Tree, entering: int) -> int:
    """Push flow round the entering arc's cycle; return the work done, or -1 if nothing blocks.

    The flow runs from the apex down to `source`, over the arc, and from `target` up. The last
    blocking arc on that way leaves, so the tree stays strongly feasible.
    """
    sign, capacity = arcs.state[entering], arcs.capacity[entering]
    tail, head = arcs.tail[entering], arcs.head[entering]
    source, target = (tail, head) if sign == AT_LOWER else (head, tail)
    apex, length, down, down_at, up, up_at = _cycle(tree, source, target)
    step = min(down, capacity, up)
    if step > UNLIMITED // 2:
        return -1
    if step > 0:
        _send_up(tree, source, apex, -step)
        _send_up(tree, target, apex, step)
    price = sign * (arcs.cost[entering] - tree.potential[tail] + tree.potential[head])
    if up == step:
        top, new_top, parent, room, change = up_at, target, source, step, -price
    elif capacity == step:
        arcs.state[entering] = -sign
        return 4 * length + 1
    else:
        top, new_top, parent, room, change = down_at, source, target, capacity - step, price
    leaving = tree.arc[top]
    arcs.state[leaving] = AT_UPPER if (arcs.tail[leaving] == top) == (up == step) else AT_LOWER
    arcs.state[entering] = IN_TREE
    detach(tree, top, apex)
    reroot(tree, top, new_top)
    attach(tree, new_top, parent, apex)
    tree.arc[new_top], tree.up[new_top], tree.down[new_top] = entering, room, capacity - room
    return 4 * length + shift(tree, new_top, change)


@inner
def _cycle(tree: Tree, source: int, target: int) -> tuple[int, ...]:
    """The apex and the length; the least room down to `source` and up from `target`, and where."""
    down = up = UNLIMITED + 1
    down_at = up_at = source
    length = 0
    while source != target:
        length += 1
        if tree.size[source] < tree.size[target]:
            if tree.down[source] < down:
                down, down_at = tree.down[source], source
            source = tree.parent[source]
        else:
            if tree.up[target] <= up:
                up, up_at = tree.up[target], target
            target = tree.parent[target]
    return source, length, down, down_at, up, up_at


@inner
def _send_up(tree: Tree, node: int, apex: int, amount: int) -> None:
    while node != apex:
        tree.up[node] -= amount
        tree.down[node] += amount
        node = tree.parent[node]
