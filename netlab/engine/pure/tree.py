"""The basis of a pure network: a rooted spanning tree, threaded in preorder.

The root is node 0. Every other node holds the arc to its parent and the room that arc has
for flow towards and away from the root. The tree is *strongly feasible*: ``up`` is positive
everywhere, which is what keeps degenerate pivots from cycling (Cunningham, 1976).
"""

from typing import NamedTuple

import numpy as np

from netlab.engine.jit import kernel

AT_LOWER, IN_TREE, AT_UPPER = 1, 0, -1  # an arc's state is the sign in which its flow may change
UNLIMITED = 2**62  # the capacity of an arc that has none; flows stay below a quarter of it
_DRIFT = 2**61  # how far the root's potential may move from 0

# These kernels allocate nothing, so they run without reference counts; Python never calls them.
inner = kernel(_nrt=False, no_cpython_wrapper=True)


class Arcs(NamedTuple):
    """Arcs with flows from 0 to `capacity`; the reduced cost is cost - y[tail] + y[head].

    The real arcs come first. Then each node has an artificial arc between itself and the root.
    """

    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    capacity: np.ndarray
    state: np.ndarray


class Tree(NamedTuple):
    """A node's subtree is the `size` nodes on the thread from itself to `last`."""

    parent: np.ndarray
    arc: np.ndarray
    size: np.ndarray
    next: np.ndarray
    previous: np.ndarray
    last: np.ndarray
    up: np.ndarray
    down: np.ndarray
    potential: np.ndarray

    @classmethod
    def empty(cls, nodes: int) -> "Tree":
        # Unsigned indices spare numba the test for counting from the end.
        fields = [*np.zeros((6, nodes), np.uint32), *np.zeros((3, nodes), np.int64)]
        return cls(*fields)


@kernel(inline="always")
def link(tree: Tree, first: int, second: int) -> None:
    tree.next[first] = second
    tree.previous[second] = first


@inner
def detach(tree: Tree, top: int, apex: int) -> None:
    """Take the subtree of `top` off the thread, and out of the sizes below `apex`."""
    before, end = tree.previous[top], tree.last[top]
    link(tree, before, tree.next[end])
    node = tree.parent[top]
    while node != apex:
        tree.size[node] -= tree.size[top]
        node = tree.parent[node]
    node = tree.parent[top]
    while tree.last[node] == end:  # the root is its own parent, so this ends there at the latest
        tree.last[node] = before
        node = tree.parent[node]


@inner
def reroot(tree: Tree, top: int, new_top: int) -> None:
    """Turn the detached subtree of `top` over, so that it hangs from `new_top`."""
    total = tree.size[top]
    child = new_top
    node, end = tree.parent[child], tree.last[child]
    before, child_last, after = tree.previous[child], end, tree.next[end]
    arc, up, down, size = tree.arc[child], tree.up[child], tree.down[child], tree.size[child]
    while child != top:
        # Append what `node` had before and after the subtree of `child`.
        node_before, node_last = tree.previous[node], tree.last[node]
        link(tree, end, node)
        end = before
        if node_last != child_last:
            link(tree, end, after)
            end, after = node_last, tree.next[node_last]
        before, child_last = node_before, node_last
        arc, tree.arc[node] = tree.arc[node], arc
        up, down, tree.up[node], tree.down[node] = tree.up[node], tree.down[node], down, up
        size, tree.size[node] = tree.size[node], total - size
        above, tree.parent[node] = tree.parent[node], child
        child, node = node, above
    while child != new_top:
        tree.last[child] = end
        child = tree.parent[child]
    tree.last[new_top], tree.size[new_top] = end, total


@inner
def attach(tree: Tree, top: int, parent: int, apex: int) -> None:
    """Make the detached subtree of `top` the first child of `parent`."""
    end = tree.last[top]
    link(tree, end, tree.next[parent])
    link(tree, parent, top)
    tree.parent[top] = node = parent
    while node != apex:
        tree.size[node] += tree.size[top]
        node = tree.parent[node]
    node = parent
    while tree.last[node] == parent:
        tree.last[node] = end
        node = tree.parent[node]


@inner
def shift(tree: Tree, top: int, amount: int) -> int:
    """Raise the potentials under `top` against the others; return how many were touched."""
    node, end, count = top, tree.last[top], np.int64(tree.size[top])
    if 2 * count > len(tree.size) and abs(tree.potential[0] - amount) < _DRIFT:
        node, end = tree.next[end], tree.previous[top]
        count, amount = len(tree.size) - count, -amount
    for _ in range(count >> 1):  # from both ends, so that two loads are under way at once
        tree.potential[node] += amount
        tree.potential[end] += amount
        node, end = tree.next[node], tree.previous[end]
    if count & 1:
        tree.potential[node] += amount
    return int(count)


def renumber(arcs: Arcs, tree: Tree) -> None:
    """Number the nodes in preorder, largest child first, and set the root's potential to 0.

    Subtrees and long paths then lie side by side in memory, which halves the time of a pivot.
    """
    nodes = len(tree.size)
    new, old, largest, free = np.zeros((4, nodes), np.uint32)
    _preorder(tree, new, old, largest, free)
    for field in tree.parent, tree.arc, tree.size, tree.up, tree.down, tree.potential:
        field[:] = field.take(old)
    for field in tree.parent, arcs.tail, arcs.head:
        _rename(field, new)
    numbers = np.arange(nodes, dtype=np.uint32)
    tree.next[:], tree.previous[:] = np.roll(numbers, -1), np.roll(numbers, 1)
    tree.last[:] = numbers + tree.size - 1
    tree.potential[:] -= tree.potential[0]


@kernel(_nrt=False)
def _preorder(
    tree: Tree, new: np.ndarray, old: np.ndarray, largest: np.ndarray, free: np.ndarray
) -> None:
    """Fill `new` and its inverse. It needs only parents, sizes and a thread with parents first."""
    for node in range(1, len(new)):
        parent = tree.parent[node]
        if tree.size[node] > free[parent]:
            free[parent], largest[parent] = tree.size[node], node
    free[0] += 1  # from here on: the next number for a child other than the largest
    node = tree.next[0]
    while node != 0:
        parent = tree.parent[node]
        if largest[parent] == node:
            new[node] = new[parent] + 1
        else:
            new[node] = free[parent]
            free[parent] += tree.size[node]
        old[new[node]] = node
        free[node] += new[node] + 1
        node = tree.next[node]


@kernel(_nrt=False)
def _rename(nodes: np.ndarray, new: np.ndarray) -> None:
    for k in range(len(nodes)):
        nodes[k] = new[nodes[k]]
