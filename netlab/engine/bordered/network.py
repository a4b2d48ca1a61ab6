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


class Network(NamedTuple):
    ground: int  # also the number of nodes
    first_slack: int
    first_side_slack: int
    arcs: np.ndarray
    rows: Lines  # N and then S, without the slacks
    side_columns: Lines  # S, without the slacks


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
    (rows, variables), side = A.shape, A[nodes:]
    side.resize(rows - nodes, variables + rows)
    arcs = np.empty(variables + rows, ARC)
    network = Network(nodes, variables, variables + nodes, arcs, lines(A), lines(side.tocsc()))
    if not _connect(network):
        raise InputError("block: a column has more than two entries in these rows")
    return network


@entry
def _connect(network: Network) -> bool:
    """Fill in the arcs; False if a column has too many ends."""
    ground, rows = network.ground, network.rows
    for arc in network.arcs:
        arc.u, arc.v, arc.a, arc.b = ground, ground, 0.0, 0.0
    for node in range(ground):
        slack = network.arcs[network.first_slack + node]
        slack.u, slack.a = node, -1.0
        for k in range(rows.start[node], rows.start[node + 1]):
            arc = network.arcs[rows.at[k]]
            if arc.v != ground:
                return False
            arc.v, arc.b = arc.u, arc.a
            arc.u, arc.a = node, rows.value[k]
    return True
