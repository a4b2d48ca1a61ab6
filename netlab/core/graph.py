"""What the two network problems share: labelled nodes and arcs, held as index arrays."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .errors import InputError, brief
from .program import LinearProgram
from .view import Viewable

Edge = tuple[Any, ...]
"""``(tail, head)``, or ``(tail, head, key)`` in a multigraph, as in NetworkX."""


class Network(Viewable):
    """Arc j runs from ``nodes[tail[j]]`` to ``nodes[head[j]]`` and is labelled ``edges[j]``.

    ``keys`` gives each arc's multigraph key. Without it, arcs are numbered 0, 1, ... between each
    pair of nodes if any are parallel, and labelled by their ends alone if none are.
    """

    _view = "problems:network"
    _data: tuple[str, ...]

    def __init__(
        self,
        nodes: Sequence[Hashable],
        tail: Any,
        head: Any,
        keys: Sequence[Hashable] | None,
        positions: Mapping[Hashable, Any] | None,
    ) -> None:
        self.nodes = nodes if isinstance(nodes, range) else tuple(nodes)
        if not isinstance(nodes, range) and len(self.node_index) < len(self.nodes):
            raise InputError(f"node {brief(Counter(nodes).most_common(1)[0][0])} is listed twice")
        self.tail, self.head = self._ends(tail, "tail"), self._ends(head, "head")
        if len(self.tail) != len(self.head) or (keys is not None and len(keys) != len(self.tail)):
            raise InputError("tail, head and keys must each have one entry for each arc")
        self._keys = None if keys is None else tuple(keys)
        self.positions = dict(positions or {})

    def _ends(self, values: Any, place: str) -> np.ndarray:
        ends = np.array(values, dtype=None if len(values) else np.int64)
        if ends.ndim != 1 or ends.dtype.kind not in "iu":
            raise InputError(f"{place} must list positions in nodes, not {brief(values)}")
        for j in np.flatnonzero((ends < 0) | (ends >= len(self.nodes)))[:1]:
            raise InputError(f"{place}[{j}] is {ends[j]}, but there are {len(self.nodes)} nodes")
        ends = ends.astype(np.int64, copy=False)
        ends.flags.writeable = False
        return ends

    @cached_property
    def node_index(self) -> dict[Hashable, int]:
        return {node: i for i, node in enumerate(self.nodes)}

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        nodes = self.nodes
        pairs = [(nodes[u], nodes[v]) for u, v in zip(self.tail.tolist(), self.head.tolist())]
        if self._keys is not None:
            return tuple((*pair, key) for pair, key in zip(pairs, self._keys))
        if len(set(pairs)) == len(pairs):
            return tuple(pairs)
        seen: Counter[Edge] = Counter()
        edges = []
        for pair in pairs:
            edges.append((*pair, seen[pair]))
            seen[pair] += 1
        return tuple(edges)

    @cached_property
    def edge_index(self) -> dict[Hashable, int]:
        """Each arc's position, by its label, and by its two ends where those identify it."""
        counts = Counter(edge[:2] for edge in self.edges)
        short = {edge[:2]: j for j, edge in enumerate(self.edges) if counts[edge[:2]] == 1}
        return dict(zip([*self.edges, *short], [*range(len(self.edges)), *short.values()]))

    def find_edge(self, edge: Any, place: str) -> int:
        """An arc's position, or an error that begins with ``place``."""
        if isinstance(edge, Hashable) and edge in self.edge_index:
            return self.edge_index[edge]
        if twins := [other for other in self.edges if other[:2] == edge]:
            remedy = f"add the key, as in {brief(twins[0])}"
            raise InputError(f"{place} names {brief(edge)}, which has parallel arcs; {remedy}")
        raise InputError(f"{place} names arc {brief(edge)}, which is not in the network")

    def arc_name(self, j: int) -> str:
        """A short name, such as "a→b", or "a→b#1" for one of several parallel arcs."""
        edge = self.edges[j]
        return f"{edge[0]}→{edge[1]}" + ("" if edge[:2] in self.edge_index else f"#{edge[2]}")

    def _graph(self, nodes: Sequence[dict[str, Any]], arcs: Sequence[dict[str, Any]]) -> Any:
        import networkx as nx

        G = nx.MultiDiGraph() if self.edges and len(self.edges[0]) == 3 else nx.DiGraph()
        G.add_nodes_from(zip(self.nodes, nodes))
        nx.set_node_attributes(G, self.positions, "pos")
        G.add_edges_from((*edge, data) for edge, data in zip(self.edges, arcs))
        return G

    def to_lp(self) -> LinearProgram:
        """The linear program that this problem stands for."""
        return self._lp

    @cached_property
    def _lp(self) -> LinearProgram:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        """Equal labels and data, in the same order; positions do not count."""
        return (
            type(other) is type(self)
            and tuple(self.nodes) == tuple(other.nodes)
            and all(getattr(self, name) == getattr(other, name) for name in ("edges", *self._data))
        )

    def __hash__(self) -> int:
        return hash((len(self.nodes), len(self.tail)))


def read_graph(G: Any) -> tuple[dict[str, Any], list[Any], list[Any]]:
    """A NetworkX graph as the arguments of ``Network``, its nodes' data and its arcs' data."""
    if not hasattr(G, "is_directed"):
        raise InputError(f"G must be a networkx.DiGraph or MultiDiGraph, not {brief(G)}")
    if not G.is_directed():
        raise InputError(
            "G is undirected; G.to_directed() gives each edge an arc in each direction"
        )
    index = {node: i for i, node in enumerate(G)}
    multi = G.is_multigraph()
    edges = [*(G.edges(keys=True, data=True) if multi else G.edges(data=True)).__iter__()]
    shape = {
        "nodes": tuple(index),
        "tail": [index[edge[0]] for edge in edges],
        "head": [index[edge[1]] for edge in edges],
        "keys": [edge[2] for edge in edges] if multi else None,
        "positions": {node: pos for node, pos in G.nodes(data="pos") if pos is not None},
    }
    return shape, [data for _, data in G.nodes(data=True)], [edge[-1] for edge in edges]
