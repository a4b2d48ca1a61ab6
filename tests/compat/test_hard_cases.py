"""Small inputs of kinds that broke other solvers."""

import json
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

import netlab as nl

CASES = json.loads(Path(__file__).with_name("hard_cases.json").read_text())


def of(kind):
    return [pytest.param(c, id=c["difficulty"][:30]) for c in CASES if c["kind"] == kind]


@pytest.mark.parametrize("case", of("networkx"))
def test_networks(case):
    G = nx.MultiDiGraph() if case["input"]["multigraph"] else nx.DiGraph()
    G.add_nodes_from((node, {"demand": d}) for node, d in case["input"]["demands"])
    G.add_edges_from(case["input"]["edges"])
    expected = case["objective"] and Fraction(case["objective"])
    for method in "auto", "simplex", "support", "network", "highs":
        s = nl.solve(nl.FlowProblem.from_networkx(G), method)
        assert (s.status, s.objective) == (case["status"], expected)
    if expected is None:
        with pytest.raises(nx.NetworkXUnbounded):
            nl.network_simplex(G)
    else:
        cost = nl.network_simplex(G)[0]
        assert cost == (expected if isinstance(cost, int) else float(expected))


@pytest.mark.parametrize("method", ["auto", "simplex", "bordering", "network", "highs"])
@pytest.mark.parametrize("case", of("linprog"))
def test_programs(case, method):
    status = {"optimal": 0, "infeasible": 2, "unbounded": 3}[case["status"]]
    expected = case["objective"] and Fraction(case["objective"])
    exact = nl.linprog(**case["input"], method=method, exact=True)
    rounded = nl.linprog(**case["input"], method=method)
    assert (exact.status, exact.fun) == (status, expected)
    assert (rounded.status, rounded.fun) == (status, expected and pytest.approx(float(expected)))
