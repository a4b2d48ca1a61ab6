"""Awkward problems in floats, against the exact simplex method's status and objective."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import netlab as nl
from benchmarks import workloads
from netlab.core.solution import Basis
from netlab.engine import highs
from netlab.engine.polish import polished

COUNT = int(os.environ.get("NETLAB_INSTANCES", "600")) // 30
KINDS = ["huge bounds", "nearly unit", "slight shortage", "big M", "wide costs", "scaled", "tiny"]


def awkward(kind, seed):
    """A small network, with one kind of trouble."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    n = rng.integers(2, 8)
    m = rng.integers(n, 4 * n)
    gain = rng.choice([1, 1, 1, 0.5, 2, 0.9] if seed % 2 else [1.0], m)
    if kind == "nearly unit":
        gain = 1 + rng.choice([0, 1, -1], m) * 10.0 ** -rng.choice([7, 9, 12, 15])
    A = np.zeros((n, m))
    A[rng.integers(n, size=m), range(m)] += 1
    A[rng.integers(n, size=m), range(m)] -= gain
    A = A if kind == "nearly unit" else A.round(3)  # a loop's 1 - 0.9 is to be 0.1
    x = rng.integers(0, 5, m) * (rng.random(m) < 0.5)
    b = np.round(A @ x, 3) + (rng.random(n) < 0.1)
    c, lower = rng.integers(-2, 9, m) * 1.0, np.zeros(m)
    upper = np.where(rng.random(m) < 0.5, np.inf, x + rng.integers(0, 3, m))
    if kind == "huge bounds":
        far = 10.0 ** rng.choice([9, 12, 15, 20, 30])
        upper, lower = np.minimum(upper, far), -far * (rng.random(m) < 0.1)
    if kind == "slight shortage":
        b[0] += 10.0 ** -rng.integers(6, 12)
    if kind == "wide costs":
        c *= 10.0 ** rng.integers(-11, 11, m)
    if kind == "scaled":
        rows, columns = 10.0 ** rng.integers(-6, 7, n), 10.0 ** rng.integers(-6, 7, m)
        exact = np.vectorize(lambda value: float(f"{value:.10g}"))
        A, b = exact(rows[:, None] * A * columns), exact(rows * b)
        c, upper = exact(c * columns), exact(upper / columns)
    if kind == "tiny":
        b, upper = (np.array([float(f"{v * 1e-12:.10g}") for v in vs]) for vs in (b, upper))
    if kind != "big M":
        return nl.LinearProgram.from_rows(c, A, b, b, lower, upper)
    A = np.block([[A, 0 * A], [np.eye(m), -(10.0 ** rng.integers(6, 13)) * np.eye(m)]])
    limits = np.r_[b, np.full(m, -np.inf)], np.r_[b, np.zeros(m)]
    return nl.LinearProgram.from_rows(
        np.r_[c, np.full(m, 1000)], A, *limits, 0, np.r_[upper, np.ones(m)]
    )


@pytest.mark.parametrize("kind", KINDS)
def test_floats_give_the_exact_status_and_objective(kind):
    for seed in range(COUNT):
        lp = awkward(kind, seed)
        truth = nl.solve(lp, "simplex")
        for method in "highs", "network", "simplex":
            found = nl.solve(lp, method, exact=False)
            assert found.status == truth.status and nl.verify(lp, found), (seed, method)
            if truth.status == "optimal":
                floor = 0 if truth.objective else 1e-12
                assert found.objective == pytest.approx(truth.objective, 1e-8, floor), (
                    seed,
                    method,
                )


@pytest.mark.parametrize("method", ["highs", "network"])
def test_huge_capacities_and_an_earning_cycle_hide_no_shortage(method):
    p = nl.FlowProblem(
        range(4),
        [0, 1, 2, 1],
        [1, 2, 1, 3],
        weight=[1, -1, 0, 1],
        capacity=[1e15, 1e15, 1e15, 50],
        demand=[0, 0, 0, 100],
        available=[1000, 0, 0, 0],
    )
    assert nl.solve(p, method, exact=False).status == "infeasible"


def test_an_inaccurate_answer_is_refined_without_another_solve(monkeypatch):
    lp = nl.LinearProgram([3, 2], [[2, 1], [1, 2]], [6, 8], maximize=True)
    answer = nl.solve(lp, "highs", exact=False)
    answers = iter([replace(answer, x=answer.x + 1e-6, duals=answer.duals - 1e-6)])
    monkeypatch.setattr(highs, "solve", lambda *_, **__: next(answers))
    found = nl.solve(lp, "highs", exact=False)
    assert not found.message and found.x == pytest.approx([4 / 3, 10 / 3], 1e-15)


def test_a_thread_can_solve_after_the_main_one_has_ended():
    script = (
        "import threading, netlab as nl\n"
        "def work():\n"
        "    threading.main_thread().join()\n"
        "    print(nl.solve(nl.LinearProgram([1], [[-1]], [-7]), 'highs').objective)\n"
        "threading.Thread(target=work).start()"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "7", run.stderr


def test_a_near_tie_and_decimal_supplies_are_settled_in_floats():
    """The second route is cheaper by 1e-9, and the supplies balance only as decimals."""
    supply = [12173.8, -4000.1, -8173.7, 0, 0]
    tail, head = [0, 0, 0, 3, 4, 1], [1, 2, 3, 1, 0, 4]
    A = workloads.Arcs(5, np.array(tail), np.array(head)).incidence()
    c = [20.000000002, 20, 10, 10.000000001, 30, 30]
    lp = nl.LinearProgram(c, [[1, 1, 1, 1, 1, 1]], [1e6], A, supply)
    start = nl.solve(lp.replace(c=[20, *c[1:]]), "network", exact=False)
    columns = np.array([1, 1, 1, 0, 1, 0], np.int8)
    start = replace(start, basis=Basis(columns, np.array([1, 0, 0, 0, 0, 1], np.int8)))
    solution = nl.solve(lp, "network", exact=False, start=start, block=range(1, 6))
    assert (solution.x[0], solution.x[3], solution.message) == (0, pytest.approx(4000.1), "")


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="long doubles are plain doubles")
def test_polishing_reads_supplies_as_decimals():
    """Read in binary, the two demands would leave about 1e-12 of the supply for the last column."""
    A = [[1, 1, 1], [-1, 0, 0], [0, -1, 0]]
    lp = nl.LinearProgram([1, 1, 1], A_eq=A, b_eq=[12173.8, -4000.2, -8173.59])
    x = polished(lp, nl.solve(lp, "highs", exact=False)).x
    assert x[2] == pytest.approx(0.01, rel=0, abs=1e-14)
