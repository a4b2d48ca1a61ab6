import math
import random
import re
from fractions import Fraction

import networkx as nx
import pytest

import netlab as nl

MIN = """\
c parallel arcs, a lower bound and a loop
p min 3 4
n 1 5
n 3 -5
a 1 2 0 3 1
a 1 2 1 9 4
a 2 3 0 5 1
a 2 2 0 2 -1
"""
MAX = "p max 4 5\nn 4 t\nn 1 s\na 1 2 4\na 1 3 2\na 2 3 1\na 2 4 2\na 3 4 9\n"
pytestmark = pytest.mark.filterwarnings("error")


def test_minimum_cost(read):
    s = nl.solve(read("a.min", MIN))
    assert s.objective == 14
    assert s.flows == {(1, 2, 0): 3, (1, 2, 1): 2, (2, 3, 0): 5, (2, 2, 0): 2}


@pytest.mark.parametrize("method", ["auto", "simplex", "bordering", "support", "highs"])
def test_the_objective_of_a_maximum_flow_is_its_value(read, method):
    problem = read("a.max", MAX)
    assert nl.solve(problem, method).objective == 5
    assert nl.solve(problem.replace(capacity=[1] * 5 + [None]), method).objective == 2


def test_maximum_flow_agrees_with_networkx(read):
    for seed in range(10):
        rng, G = random.Random(seed), nx.gnm_random_graph(7, 16, seed, directed=True)
        nx.set_edge_attributes(G, {edge: rng.randint(0, 9) for edge in G.edges}, "capacity")
        arcs = "".join(f"a {u + 1} {v + 1} {c}\n" for u, v, c in G.edges(data="capacity"))
        problem = read("a.max", f"p max 7 16\nn 1 s\nn 7 t\n{arcs}")
        assert nl.solve(problem).objective == nx.maximum_flow_value(G, 0, 6)


@pytest.mark.parametrize("name", ["b.max", "b.json"])
def test_maximum_flow_survives_writing(read, tmp_path, name):
    nl.write(problem := read("a.max", MAX), tmp_path / name)
    assert nl.read(tmp_path / name) == problem


@pytest.mark.parametrize("word", ["0.1", "9007199254740993", str(2**63), str(-(10**30)), "2/7"])
def test_numbers_are_exact(read, word):
    assert read("a.min", MIN.replace("9 4", f"9 {word}")).weight == [1, Fraction(word), 1, -1]


def test_layout_does_not_matter(read):
    untidy = MIN.upper().replace(" ", " \t").replace("\n", " \r\n\r\n ")
    assert read("odd.txt", untidy) == read("a.min", MIN)


def test_minus_one_is_no_limit(read):
    with pytest.warns(nl.InputWarning, match="line 7"):
        assert read("a.min", MIN.replace("0 5 1", "0 -1 1")).capacity[2] == math.inf


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MIN.replace("min 3", f"min {10**12}"), "line 2 claims 1,000,000,000,000 nodes"),
        (MIN.replace("3 4", f"3 {10**12}"), "but the file has 4; it may have been cut short"),
        (MIN.replace("p min 3 4", ""), "no problem line"),
        (MIN.replace("p min", "p sp"), "line 2: expected p min"),
        (MIN.replace("a 2 3", "a 2 4"), "line 7: there is no node 4"),
        (MIN.replace("a 2 3", "a 1.5 3"), "line 7: there is no node 3/2"),
        (MIN.replace("n 3 -5", "n 0 -5"), "line 4: there is no node 0"),
        (MIN.replace("n 3 -5", "n 1 -5"), "line 4: node 1 already has a supply"),
        (MIN.replace("0 5 1", "0 5"), "line 7: expected a, tail, head"),
        (MIN.replace("0 5 1", "0 5 1 7"), "line 7: expected a, tail, head"),
        (MIN.replace("0 5 1", "0 5 x"), "line 7: the cost is 'x'"),
        (MIN.replace("1 9 4", "10 9 4"), "line 6: the capacity 9 is below the lower bound 10"),
        (MIN + "x\n", "line 9: 'x' does not begin"),
        (MAX.replace("n 4 t\n", ""), "needs a source"),
        (MAX.replace("n 4", "n 1"), "a different sink"),
    ],
)
def test_errors_name_the_line(read, text, message):
    with pytest.raises(nl.InputError, match=re.escape(message)):
        read("a.min", text)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gain": 2}, "gains"),
        ({"available": 1}, "available"),
        ({"weight": "1/3"}, "is 1/3"),
        ({"commodities": ["oil"]}, "commodities"),
        ({"side": [nl.SideConstraint({(2, 3): 1}, "<=", 4)]}, "side constraints"),
    ],
)
def test_what_dimacs_cannot_hold_is_refused(read, tmp_path, change, message):
    with pytest.raises(nl.InputError, match=message):
        nl.write(read("a.min", MIN).replace(**change), tmp_path / "b.min")


def test_renumbering_is_reported(tmp_path):
    with pytest.warns(nl.InputWarning, match="labels"):
        nl.write(nl.FlowProblem(["a\np min", "b"], [0], [1], capacity=1), tmp_path / "a.min")
    assert nl.read(tmp_path / "a.min").edges == ((1, 2),)
