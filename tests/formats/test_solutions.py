"""Answers on their way out: the solution file, records, graphs and CSV."""

import csv
import hashlib
import json
import math
import sys
from collections import Counter
from fractions import Fraction

import pytest
from oracle import random_lp

import netlab as nl
from netlab.examples import FOLDER

SHARED = nl.FlowProblem(
    ["=a", "b"],
    [0, 0],
    [1, 1],
    commodities=["oil", "gas"],
    demand=[-3, 3, -2, 2],
    weight=[1, 5, 2, 3],
    capacity=[4, None],
)
GROWN = nl.SynthesisProblem(
    "ab", [0], [1], demand=[0, 5], capacity=1, expansion=3, producers={"a": (2, 2)}
)


def independent_check(problem_file, solution_file):
    """A checker that follows docs/formats.md, and uses nothing of netlab."""
    p, s = json.loads(problem_file.read_text()), json.loads(solution_file.read_text())
    m, n = len(p["row_names"]), len(p["names"])

    def vector(words, size=0):
        words = [words] * size if isinstance(words, str) else words
        return [float(w) if "inf" in w else Fraction(w) for w in words]

    c, lower, upper = (vector(p[name], n) for name in ("c", "lower", "upper"))
    row_lower, row_upper = vector(p["row_lower"], m), vector(p["row_upper"], m)
    entries, constant = vector(p["entries"]), Fraction(p["constant"])
    lines = [["max" if p["maximize"] else "min", constant], c, lower, upper, row_lower, row_upper]
    lines += [p["rows"], p["columns"], entries]
    text = "".join(" ".join(map(str, line)) + "\n" for line in lines)
    if s["fingerprint"] != "sha256:" + hashlib.sha256(text.encode()).hexdigest():
        return "another problem"
    A, sign = list(zip(p["rows"], p["columns"], entries)), -1 if p["maximize"] else 1
    limits = list(zip(row_lower + lower, row_upper + upper))

    def extended(x):
        return [sum(a * x[j] for r, j, a in A if r == i) for i in range(m)] + x

    def feasible(x):
        return all(low <= v <= high for v, (low, high) in zip(extended(x), limits))

    def least(y, c):
        d = [c[j] - sum(a * y[i] for i, k, a in A if k == j) for j in range(n)]
        return sum(w * (low if w > 0 else high) for w, (low, high) in zip(y + d, limits) if w)

    def cost(x):
        return sum(a * b for a, b in zip(c, x))

    if s["status"] == "infeasible":
        return (
            any(low > high for low, high in limits) or least(vector(s["certificate"]), [0] * n) > 0
        )
    x = vector(s["x"])
    if s["status"] == "unbounded":
        ray = vector(s["certificate"])
        moves = zip(extended(ray), limits)
        endless = all(not v or math.isinf(pair[v > 0]) for v, pair in moves)
        return feasible(x) and endless and sign * cost(ray) < 0
    bound = least([sign * y for y in vector(s["duals"])], [sign * a for a in c])
    return (
        feasible(x) and cost(x) + constant == Fraction(s["objective"]) and bound == sign * cost(x)
    )


def test_an_independent_checker_agrees_with_verify(tmp_path):
    problem_file, solution_file = tmp_path / "p.json", tmp_path / "s.json"
    seen = Counter()
    for seed, problem in enumerate([SHARED, GROWN, *map(random_lp, range(80))]):
        nl.write(problem.to_lp(), problem_file)
        nl.write(nl.solve(problem), solution_file)
        assert independent_check(problem_file, solution_file) is True
        content = json.loads(solution_file.read_text())
        if values := content.get(["x", "duals", "certificate"][seed % 3]):
            values[0] = str(Fraction(values[0]) - 1)
            solution_file.write_text(json.dumps(content))
            verdict = bool(nl.verify(problem, nl.read(solution_file)))
            assert independent_check(problem_file, solution_file) is verdict
            seen[content["status"]] += not verdict
        nl.write(problem.to_lp().replace(constant="1e-30"), problem_file)
        assert independent_check(problem_file, solution_file) == "another problem"
    assert len(+seen) == 3


@pytest.mark.parametrize("exact", [True, False])
def test_solutions_round_trip(tmp_path, exact):
    for problem in map(random_lp, range(30)):
        nl.write(s := nl.solve(problem, exact=exact), tmp_path / "s.json")
        nl.write(nl.read(tmp_path / "s.json"), tmp_path / "again.json")
        assert (tmp_path / "again.json").read_text() == (tmp_path / "s.json").read_text()
        back = nl.read(tmp_path / "s.json", problem=problem)
        assert back.report and back.to_records() == s.to_records()
        assert (back.status, back.objective, back.exact) == (s.status, s.objective, s.exact)


def test_a_saved_solution_knows_its_problem(tmp_path):
    nl.write(s := nl.solve(SHARED), path := tmp_path / "s.json")
    assert nl.read(path, problem=SHARED).flows == s.flows
    with pytest.raises(nl.InputError, match="different problem"):
        nl.read(path, problem=SHARED.replace(capacity=["4.00000000000000000001", None]))
    path.write_text(path.read_text().replace('"objective": "8"', '"objective": "7"'))
    with pytest.warns(nl.InputWarning, match="NOT verified"):
        assert not nl.read(path, problem=SHARED).report


def test_numbers_of_many_thousands_of_digits(tmp_path):
    limit, b = sys.get_int_max_str_digits(), Fraction(7**9000, 2**30000)
    lp = nl.LinearProgram([-1], [[3]], [b])
    for name in "p.json", "p.mps":
        nl.write(lp, tmp_path / name)
        assert nl.read(tmp_path / name) == lp
    nl.write(s := nl.solve(lp), tmp_path / "s.json")
    nl.write(s, tmp_path / "s.csv")
    assert nl.read(tmp_path / "s.json", problem=lp).objective == -b / 3
    assert sys.get_int_max_str_digits() == limit


def test_records():
    s = nl.solve(SHARED)
    first = {"from": "=a", "to": "b", "key": 0, "commodity": "oil"}
    assert s.to_records()[0] == first | {"flow": 3, "weight": 1, "capacity": 4}
    assert sum(row["flow"] * row["weight"] for row in s.to_records()) == s.objective
    assert sum(row["dual"] * row["upper"] for row in s.to_records("rows")) == s.objective
    nodes = s.to_floats().to_records("nodes")
    assert {(row["node"], row["commodity"]): row["potential"] for row in nodes} == s.potentials
    assert {type(row[name]) for row in nodes for name in ("potential", "demand")} == {float}
    with pytest.raises(nl.InputError, match="must be one of variables, rows"):
        nl.solve(SHARED.to_lp()).to_records("arcs")


def test_graphs():
    assert nl.solve(SHARED).to_networkx().edges["=a", "b", 0]["flow"] == {"oil": 3, "gas": 1}
    G = nl.solve(GROWN).to_networkx()
    assert G.edges["a", "b"] == {
        "capacity": 1,
        "expansion": 3,
        "flow": 5,
        "resource": Fraction(4, 3),
    }
    assert (G.nodes["a"]["supplied"], G.nodes["a"]["resource"]) == (5, Fraction(3, 2))
    power = nl.read(FOLDER / "power_arcs.csv")
    G = nl.solve(power).to_networkx()
    assert nl.FlowProblem.from_networkx(G) == power
    assert sum(d["flow"] * d["weight"] for *_, d in G.edges(data=True)) == G.graph["objective"]


def test_csv_has_decimals_and_beside_them_the_fractions(tmp_path):
    def rows(name):
        return list(csv.DictReader((tmp_path / name).read_text().splitlines()))

    nl.write(nl.solve(GROWN), tmp_path / "arcs.csv", nodes=tmp_path / "nodes.csv")
    assert rows("arcs.csv")[0].items() > {"resource": "1.33333333333333", "flow": "5"}.items()
    assert rows("arcs.csv")[0]["resource_exact"] == "4/3"
    assert [row["resource"] for row in rows("nodes.csv")] == ["1.5", ""]
    with pytest.warns(nl.InputWarning, match="infeasible"):
        nl.write(nl.solve(SHARED.replace(capacity=1)), tmp_path / "none.csv")
    assert {(row["from"], row["flow"]) for row in rows("none.csv")} == {("'=a", "")}
