"""The constraint matrix as the kernels read it: a network N on top of side rows S.

Each row gets a slack column -e, which carries the row's limits, so the constraints are
[N; S] x = 0 and bounds. Columns come in the order: variables, slacks of nodes, slacks of side rows.
A column with fewer than two entries in N ends at the *ground*, an extra node whose potential is 0.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from netlab.core.errors import InputError

from .sparse import Lines, entry, lines

ARC = np.dtype([("u", "u4"), ("v", "u4"), ("a", "f8"), ("b", "f8")], align=True)
"""A column of N: entry a at node u, and entry b at node v."""
LINK = np.dtype([("column", "u4"), ("other", "u4"), ("own", "f8"), ("far", "f8")], align=True)
"""A column seen from one of its ends."""


class Network(NamedTuple):
    ground: int  # also the number of nodes
    first_slack: int
    first_side_slack: int
    arcs: np.ndarray
    link_start: np.ndarray
    links: np.ndarray
    side_columns: Lines  # S without its slacks
    side_rows: Lines


class Task(NamedTuple):
    """Costs and bounds, by column."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def typical(values: np.ndarray, default: float = 1.0) -> float:
    """Roughly the median size of the values that are neither zero nor infinite."""
    values = values[(values != 0) & np.isfinite(values)]
    sample = np.sort(np.abs(values[:: len(values) // 1000 + 1]))
    return float(sample[len(sample) // 2]) if len(sample) else default


def build(A: sp.csr_array, nodes: int) -> Network:
    """The network of a matrix, without slacks, whose first `nodes` rows are the block."""
    rows, variables = A.shape
    block, side = A[:nodes], A[nodes:]
    if np.bincount(block.indices).max(initial=0) > 2:
        raise InputError("block: a column has more than two entries in these rows")
    side.resize(rows - nodes, variables + rows)
    network = Network(
        nodes,
        variables,
        variables + nodes,
        np.empty(variables + rows, ARC),
        (block.indptr + np.arange(nodes + 1)).astype(np.uint32),
        np.empty(block.nnz + nodes, LINK),
        lines(side.tocsc()),
        lines(side),
    )
    _connect(lines(block), variables, network.arcs, network.links)
    return network


@entry
def _connect(block: Lines, first_slack: int, arcs: np.ndarray, links: np.ndarray) -> None:
    ground = len(block.start) - 1
    for arc in arcs:
        arc.u, arc.v, arc.a, arc.b = ground, ground, 0.0, 0.0
    for node in range(ground):
        arcs[first_slack + node].u, arcs[first_slack + node].a = node, -1.0
        for k in range(block.start[node], block.start[node + 1]):
            arc = arcs[block.at[k]]
            arc.v, arc.b = arc.u, arc.a
            arc.u, arc.a = node, block.value[k]
    for node in range(ground):
        for k in range(block.start[node], block.start[node + 1]):
            arc, link = arcs[block.at[k]], links[k + node]
            link.column, link.own = block.at[k], block.value[k]
            link.other, link.far = (arc.v, arc.b) if arc.u == node else (arc.u, arc.a)
        link = links[block.start[node + 1] + node]
        link.column, link.other, link.own, link.far = first_slack + node, ground, -1.0, 0.0
