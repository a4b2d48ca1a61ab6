import math
from fractions import Fraction

import networkx as nx
import pytest
from oracle import assert_agrees, highs

import netlab as nl


def plants():
    G = nx.DiGraph()
    G.add_node("old", capacity=3)
    G.add_node("new", capacity=1, expansion="1/2")
    G.add_node("town", demand=6)
    G.add_edge("old", "town", capacity=5)
    G.add_edge("new", "town", capacity=2, expansion=0.25)
    return G


def test_the_answer_comes_by_label():
    solution = nl.solve(nl.SynthesisProblem.from_networkx(plants()), method="potentials")
    old, new = ("old", "town"), ("new", "town")
    assert solution.objective == 8 and solution.cut is None
    assert solution.flows == {old: 3, new: 3}
    assert solution.supplies == {"old": 3, "new": 3}
    assert solution.resource == {old: 0, new: 4, "old": 0, "new": 4}
    assert solution.potentials == {"old": 6, "new": 2, "town": 6}
    assert solution.mu == {old: 0, new: 4, "old": 6, "new": 2}


def test_the_cut_names_a_producer_that_cannot_grow():
    G = plants()
    G.edges["new", "town"]["expansion"] = 0
    cut = nl.solve(nl.SynthesisProblem.from_networkx(G), method="potentials").cut
    assert (cut.nodes, cut.arcs) == (("old", "town"), (("new", "town"), "old"))
    assert str(cut) == "nodes ['old', 'town'] need 6, but at most 5 can reach them"


def test_a_producer_may_be_labelled_like_an_edge():
    G = nx.DiGraph()
    G.add_edge(0, 1, capacity=1)
    G.add_node((0, 1), expansion=2, demand=1)
    solution = nl.solve(nl.SynthesisProblem.from_networkx(G), method="potentials")
    assert solution.resource == {(0, 1): 0, ("producer", (0, 1)): Fraction(1, 2)}


def test_a_graph_is_read_back(instance):
    for seed in range(40):
        problem = instance(seed)
        again = nl.SynthesisProblem.from_networkx(problem.to_networkx(), problem.source)
        for name in "ab":
            data = (dict(zip(p.arcs, getattr(p, name))) for p in (problem, again))
            assert next(data) == next(data)
        assert again.demand == problem.demand


def test_the_two_arc_reduction_has_the_same_answer(instance):
    statuses = set()
    for seed in range(60):
        problem = instance(seed)
        flow = problem.to_flow()
        assert len(flow.tail) == len(problem.a) + sum(map(bool, problem.a))
        answer = nl.solve(flow, method="simplex")
        for solution in map(problem.from_flow, (answer, answer.to_floats())):
            assert_agrees(problem, solution)
            statuses.add(solution.status)
            if solution.status == "infeasible":
                assert solution.cut.demand > solution.cut.capacity
    assert statuses == {"optimal", "infeasible"}


def test_any_farkas_vector_gives_a_cut(instance):
    problems = [p for p in map(instance, range(120)) if highs(p)[0] == "infeasible"]
    assert len(problems) > 15
    for problem in problems:
        cut = nl.solve(problem, method="simplex").cut
        assert cut.capacity < cut.demand == sum(problem.demand[i] for i in cut.nodes)


@pytest.mark.parametrize(
    "place, attribute, value, message",
    [
        (("new", "town"), "expansion", -1, r"expansion of arc \('new', 'town'\) is -1"),
        (("old", "town"), "capacity", "-1/2", r"capacity of arc \('old', 'town'\) is -1/2"),
        (("old", "town"), "capacity", math.inf, r"arc \('old', 'town'\) is inf"),
        (("old", "town"), "expansion", "wide", r"arc \('old', 'town'\) is 'wide'"),
        ("town", "demand", -2, "demand of node 'town' is -2"),
        ("town", "demand", math.nan, "demand of node 'town' is NaN"),
        ("new", "capacity", -1, "capacity of node 'new' is -1"),
        ("new", "expansion", -1, "expansion of node 'new' is -1"),
    ],
)
def test_a_bad_number_is_refused_with_its_place(place, attribute, value, message):
    G = plants()
    (G.nodes if place in G else G.edges)[place][attribute] = value
    with pytest.raises(nl.InputError, match=message):
        nl.SynthesisProblem.from_networkx(G)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({}, "there is no producer"),
        ({"source": "z"}, "the source 'z' is not a node"),
        ({"source": ["s"]}, r"the source \['s'\] is not a node"),
        ({"producers": {"z": (1, 1)}}, "the producer 'z' is not a node"),
        ({"producers": {"s": 3}}, "producer 's' must be a node with a pair"),
        ({"producers": ["s"]}, "producers must be a dict"),
        ({"source": "s", "producers": {"s": (1, 1)}}, "the source 's' is unlimited"),
    ],
)
def test_bad_producers_are_refused(arguments, message):
    with pytest.raises(nl.InputError, match=message):
        nl.SynthesisProblem("st", [0], [1], **arguments)
