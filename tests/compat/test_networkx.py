import inspect
import warnings
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest
from networkx.algorithms.flow.tests import test_mincost, test_networksimplex

import netlab as nl
from netlab import compat
from netlab.core.verify import feasibility
from netlab.explore import random_flow

THEIRS = {f"simplex.{k}": v for k, v in vars(test_networksimplex).items() if k.startswith("test_")}
THEIRS |= {
    f"mincost.{name}": getattr(test_mincost.TestMinCostFlow(), name)
    for name in vars(test_mincost.TestMinCostFlow)
    if name.startswith("test_")
}


PIN_ONE_OPTIMUM = {"simplex.test_digraph1", "mincost.test_digraph1"}


@pytest.mark.parametrize("name", sorted(THEIRS.keys() - PIN_ONE_OPTIMUM))
def test_networkxs_own_tests_pass_with_netlab_as_the_solver(name, monkeypatch):
    for function in set(compat.__all__) - {"linprog"}:
        monkeypatch.setattr(nx, function, getattr(compat, function))
    test = THEIRS[name]
    cases = [{}]
    for mark in getattr(test, "pytestmark", ()):
        if mark.name == "parametrize":
            cases = [case | {mark.args[0]: value} for case in cases for value in mark.args[1]]
    for case in cases:
        needed = inspect.signature(test).parameters.keys() - case.keys()
        test(**case, **{k: getattr(test_networksimplex, k).__wrapped__() for k in needed})


@pytest.mark.parametrize("name", sorted(PIN_ONE_OPTIMUM))
def test_where_networkx_pins_one_optimum_ours_is_as_good(name, monkeypatch):
    theirs, compared = nx.network_simplex, []

    def both(G, *arguments, **options):
        (cost, flows), answer = nl.network_simplex(G), theirs(G, *arguments, **options)
        problem = nl.FlowProblem.from_networkx(G)
        assert feasibility(problem, problem.point({(u, v): flows[u][v] for u, v in G.edges}))
        compared.append(cost == nx.cost_of_flow(G, flows) == answer[0])
        return answer

    monkeypatch.setattr(nx, "network_simplex", both)
    THEIRS[name]()
    assert compared and all(compared)


def integer_graph(seed, **switches):
    G = random_flow(seed, unit_gain=True, loops=True, **switches).to_networkx()
    for *_, data in [*G.nodes(data=True), *G.edges(data=True)]:
        data.update({key: int(value) for key, value in data.items()})
    return G


def shape(flows):
    return (
        {key: shape(value) for key, value in flows.items()}
        if isinstance(flows, dict)
        else type(flows)
    )


def test_random_graphs_give_networkxs_cost_shape_and_exceptions():
    for seed in range(150):
        G = integer_graph(seed, nodes=(2, 12), arcs=(3, 70), feasible=None, degenerate=seed % 2)
        try:
            cost, flows = nx.network_simplex(G)
        except nx.NetworkXUnfeasible:
            with pytest.raises(nx.NetworkXUnfeasible):
                nl.network_simplex(G)
        else:
            ours = nl.network_simplex(G)
            assert (ours[0], type(ours[0]), shape(ours[1])) == (cost, int, shape(flows))


@pytest.mark.parametrize("kind", [int, float, Fraction, Decimal])
def test_results_have_the_type_of_the_data(kind):
    G = nx.DiGraph([("s", "t", {"price": kind(3), "room": kind(5)})])
    nx.set_node_attributes(G, {"s": kind(-2), "t": kind(2)}, "need")
    cost, flows = nl.network_simplex(G, demand="need", capacity="room", weight="price")
    assert (cost, flows) == (6, {"s": {"t": 2}, "t": {}})
    assert type(cost) is type(flows["s"]["t"]) is kind


@pytest.mark.parametrize("parts", [3, 7, 49, 300])
@pytest.mark.parametrize("tight", [False, True])
def test_demands_that_balance_up_to_rounding(parts, tight):
    G = nx.DiGraph()
    G.add_node("s", demand=-1)
    for k in range(parts):
        G.add_node(k, demand=1 / parts)
        G.add_edge("s", k, weight=2, **{"capacity": 1 / parts} if tight else {})
    cost, flows = nl.network_simplex(G)
    assert cost == pytest.approx(2, rel=1e-13)
    assert list(flows["s"].values()) == pytest.approx([1 / parts] * parts, rel=1e-10)
    G.nodes[0]["demand"] += 1e-9
    with pytest.raises(nx.NetworkXUnfeasible, match="total node demand is not zero"):
        nl.network_simplex(G)


def test_the_backend(monkeypatch):
    G = nx.DiGraph([("s", "t", {"weight": 2, "capacity": 1})])
    nx.set_node_attributes(G, {"s": -0.7, "t": 0.7}, "demand")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert nx.network_simplex(G, backend="netlab") == (1.4, {"s": {"t": 0.7}, "t": {}})
        assert nx.min_cost_flow(G, backend="netlab")["s"] == {"t": 0.7}
        assert nx.min_cost_flow_cost(G, backend="netlab") == 1.4
        assert nx.max_flow_min_cost(G, "s", "t", backend="netlab")["s"] == {"t": 1}
    G["s"]["t"]["capacity"] = 0.5
    with pytest.raises(nx.NetworkXUnfeasible, match="carry at most 1/2"):
        nx.min_cost_flow(G, backend="netlab")
