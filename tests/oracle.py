"""The independent judge of the tests: HiGHS through SciPy, and seeded programs to ask it about."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import netlab as nl


def highs(problem):
    """HiGHS's status and objective. Feasibility is settled first, apart from the objective."""
    lp = problem.to_lp()
    arguments = lp.to_scipy()
    if lp.shape[1] == 0:
        feasible = (arguments["b_ub"] >= 0).all() and not arguments["b_eq"].any()
        return ("optimal", float(lp.constant)) if feasible else ("infeasible", None)
    result = linprog(**arguments, options={"presolve": False})
    if result.status == 0:
        return "optimal", lp.sign * result.fun + float(lp.constant)
    plain = linprog(**arguments | {"c": np.zeros(lp.shape[1])})
    assert plain.status in (0, 2), plain.message
    if plain.status == 0 and result.status != 3:
        result = linprog(**arguments)
        if result.status == 0:
            return "optimal", lp.sign * result.fun + float(lp.constant)
    return ("unbounded" if plain.status == 0 else "infeasible"), None


def assert_agrees(problem, solution):
    """The answer verifies, and has the status and objective that HiGHS finds."""
    report = nl.verify(problem, solution)
    assert report, report
    status, objective = highs(problem)
    assert solution.status == status
    if status == "optimal":
        assert float(solution.objective) == pytest.approx(objective, rel=1e-7, abs=1e-7)


def random_lp(seed, size=5):
    """A small program with ties, redundant and empty rows, and every kind of bound and row."""
    rng = random.Random(seed)
    n, m = rng.randint(1, size), rng.randint(0, size)
    entries = [0, 0, 0, 1, 1, -1, 2, -2, 3, Fraction(1, 2), Fraction(-2, 3)]
    A = [[rng.choice(entries) for _ in range(n)] for _ in range(m)]
    if m > 2 and rng.random() < 0.3:
        A[2] = [a + b for a, b in zip(A[0], A[1])]
    if m and rng.random() < 0.15:
        A[-1] = [0] * n
    point = [rng.choice([0, 0, 1, 2]) for _ in range(n)]
    planted = rng.random() < 0.75

    def around(value, kinds):
        low, high = value - rng.choice([0, 0, 1, 3]), value + rng.choice([0, 0, 1, 3])
        return {
            "above": (low, None),
            "below": (None, high),
            "between": (low, high),
            "equal": (value, value),
            "free": (None, None),
            "positive": (0, None),
        }[rng.choice(kinds)]

    values = [
        sum(a * x for a, x in zip(row, point)) if planted else rng.randint(-3, 4) for row in A
    ]
    row_kinds = ["below"] * 5 + ["above", "equal"] * 3 + ["between", "between", "free"]
    rows = [around(value, row_kinds) for value in values]
    column_kinds = ["positive"] * 5 + ["between", "between", "free", "above", "below", "equal"]
    columns = [around(value, column_kinds) for value in point]
    return nl.LinearProgram.from_rows(
        [rng.choice(entries) for _ in range(n)],
        A,
        [low for low, _ in rows],
        [high for _, high in rows],
        [low for low, _ in columns],
        [high for _, high in columns],
        maximize=rng.random() < 0.5,
        constant=rng.choice([0, 0, Fraction(7, 2)]),
    )
