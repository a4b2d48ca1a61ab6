"""NetworkX's minimum-cost flow functions: the same arguments, results and exceptions.

The work is exact. Results have the type that Python's arithmetic on the data would give: ints
from ints, floats if any datum is a float, and likewise Fractions and Decimals.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from ..core.errors import InputError, brief
from ..core.flow import FlowProblem
from ..core.graph import read_graph
from ..core.numbers import to_float
from ..core.solution import Solution
from ..core.vector import Vector
from ..solve import solve

FlowDict = dict[Hashable, dict[Hashable, Any]]


def network_simplex(
    G: Any,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
) -> tuple[Any, FlowDict]:
    """The least cost and a flow that has it, as from ``networkx.network_simplex``.

    Float demands may miss balance by rounding, as three thirds do.

    Raises
    ------
    NetworkXNotImplemented : G is undirected.
    NetworkXError : G is empty, or a demand or weight is not a finite number.
    NetworkXUnfeasible, NetworkXUnbounded : the message names the cut or the cycle.
    """
    import networkx as nx

    if not G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    if len(G) == 0:
        raise nx.NetworkXError("graph has no nodes")
    data = _Data(G, demand, capacity, weight)
    return data.result(data.problem)


def min_cost_flow(
    G: Any,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
) -> FlowDict:
    """The flow of ``network_simplex``."""
    return network_simplex(G, demand, capacity, weight)[1]


def min_cost_flow_cost(
    G: Any,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
) -> Any:
    """The cost of ``network_simplex``."""
    return network_simplex(G, demand, capacity, weight)[0]


def max_flow_min_cost(
    G: Any, s: Hashable, t: Hashable, capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> FlowDict:
    """The cheapest of the largest flows from s to t, as from ``networkx.max_flow_min_cost``."""
    import networkx as nx

    for node in s, t:
        if node not in G:
            raise nx.NetworkXError(f"node {node} not in graph")
    if s == t:
        raise nx.NetworkXError("source and sink are the same node")
    data = _Data(G if G.is_directed() else G.to_directed(as_view=True), "demand", capacity, weight)
    problem = data.problem
    source, sink = problem.node_index[s], problem.node_index[t]
    returning = FlowProblem(  # what flows from s to t comes back on one arc, which pays for it
        range(len(problem.nodes)),
        np.r_[problem.tail, sink],
        np.r_[problem.head, source],
        weight=np.r_[np.zeros(len(problem.tail)), -1],
        capacity=Vector.join(problem.capacity, Vector.full(1, math.inf)),
    )
    largest = solve(returning)
    if largest.status == "unbounded":
        raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.")
    demand = list(problem.demand)
    demand[source], demand[sink] = largest.objective, -largest.objective
    return data.result(problem.replace(demand=demand))[1]


class _Data:
    """A graph's problem, and the number types in which to answer."""

    def __init__(self, G: Any, demand: Hashable, capacity: Hashable, weight: Hashable) -> None:
        import networkx as nx

        shape, nodes, arcs = read_graph(G)
        self.keys = shape["keys"]
        self.demands = [data.get(demand, 0) for data in nodes]
        capacities = [data.get(capacity, math.inf) for data in arcs]
        weights = [data.get(weight, 0) for data in arcs]
        amounts = {*map(type, self.demands), *(type(c) for c in capacities if c != math.inf)}
        self.amount, self.cost = _converter(amounts), _converter({*amounts, *map(type, weights)})
        bare = FlowProblem(**shape)
        try:
            d = Vector.of(self.demands, lambda i: f"demand of node {brief(bare.nodes[i])}", None)
            w = Vector.of(weights, lambda j: f"weight of edge {brief(bare.edges[j])}", None)
            c = Vector.of(capacities, lambda j: f"capacity of edge {brief(bare.edges[j])}", None)
        except InputError as error:
            raise nx.NetworkXError(str(error)) from error
        for i in np.flatnonzero(~d.finite)[:1]:
            raise nx.NetworkXError(f"node {bare.nodes[i]!r} has infinite demand")
        for j in np.flatnonzero(~w.finite)[:1]:
            raise nx.NetworkXError(f"edge {bare.edges[j]!r} has infinite weight")
        for j in np.flatnonzero(c.signs < 0)[:1]:
            raise nx.NetworkXUnfeasible(f"edge {bare.edges[j]!r} has negative capacity")
        self.problem = bare.replace(demand=d, weight=w, capacity=c)

    def result(self, problem: FlowProblem) -> tuple[Any, FlowDict]:
        import networkx as nx

        solution = solve(problem)
        if solution.status == "infeasible":
            solution = _within_rounding(problem, self.demands) or solution
        if solution.status == "infeasible":
            why = solution.explain()
            summary = "no flow satisfies all node demands"
            summary = "total node demand is not zero" if why.kind == "imbalance" else summary
            raise nx.NetworkXUnfeasible(f"{summary}: {why}")
        if solution.status == "unbounded":
            why = solution.explain()
            raise nx.NetworkXUnbounded(f"negative cycle with infinite capacity found: {why}")
        x = solution.x[: len(problem.tail)]
        cost = solution.objective if solution.problem is problem else problem.to_lp().value(x)
        return self.cost(cost), self._nested(map(self.amount, x))

    def _nested(self, amounts: Iterable[Any]) -> FlowDict:
        flows: FlowDict = {node: {} for node in self.problem.nodes}
        nodes, leaving = self.problem.nodes, list(flows.values())
        arcs = self.problem.tail.tolist(), self.problem.head.tolist(), amounts
        if self.keys is None:
            for i, j, amount in zip(*arcs):
                leaving[i][nodes[j]] = amount
        else:
            for i, j, amount, key in zip(*arcs, self.keys):
                leaving[i].setdefault(nodes[j], {})[key] = amount
        return flows


def _converter(kinds: set[type]) -> Callable[[Fraction], Any]:
    if all(issubclass(kind, Integral | np.bool_) for kind in kinds):
        return lambda value: value.numerator
    if any(issubclass(kind, float | np.floating) for kind in kinds):
        return to_float
    if all(issubclass(kind, Integral | Decimal) for kind in kinds):
        return lambda value: Decimal(value.numerator) / value.denominator
    return lambda value: value


def _within_rounding(problem: FlowProblem, demands: Sequence[Any]) -> Solution | None:
    """Solve again, letting each demand miss by the floats' rounding, at a prohibitive cost."""
    errors = [
        abs(float(np.spacing(d)))
        for d in demands
        if isinstance(d, float | np.floating) and not float(d).is_integer()
    ]
    if not errors:
        return None
    n, slack = len(problem.nodes), max(4.0, math.sqrt(len(errors))) * sum(errors)
    ends = np.flatnonzero(problem.demand.signs)
    spare = np.full(len(ends), n)
    dear = 2 + 2 * math.ceil(sum(map(abs, problem.weight)))
    solution = solve(
        FlowProblem(
            [*problem.nodes, object()],
            np.r_[problem.tail, ends, spare],
            np.r_[problem.head, spare, ends],
            demand=[*problem.demand, -sum(problem.demand)],
            weight=[*problem.weight, *[dear] * (2 * len(ends))],
            capacity=Vector.join(problem.capacity, Vector.full(2 * len(ends), slack)),
        )
    )
    return None if solution.status == "infeasible" else solution
