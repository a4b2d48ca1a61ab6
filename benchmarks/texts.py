"""A text's exact method beside HiGHS in floats: the measurement that their benchmarks share."""

import math
import time
from typing import Any

from scipy.optimize import linprog

import netlab as nl

COLUMNS = ["Steps", "Exact (s)", "HiGHS (s)", "Ratio"]


def race(problem: Any, method: str, **options: Any) -> tuple[nl.Solution, list[Any]]:
    """The solution and its entries for ``COLUMNS``, in CPU seconds. The optima must agree."""
    lp = problem.to_lp()
    arguments = lp.to_scipy()
    began = time.process_time()
    solution = nl.solve(problem, method, **options)
    between = time.process_time()
    expected = lp.sign * linprog(**arguments).fun + lp.constant
    ours, theirs = between - began, time.process_time() - between
    if not math.isclose(solution.objective, expected, rel_tol=1e-7):
        raise SystemExit(f"{problem}: {float(solution.objective)}, but HiGHS has {expected}")
    return solution, [solution.iterations, f"{ours:.2f}", f"{theirs:.3f}", f"{ours / theirs:.1f}"]


def slowest(problems: Any, method: str, **options: Any) -> list[list[Any]]:
    """For each name among the (name, network) pairs, the size and entries of its slowest run."""
    runs: dict[str, list[list[Any]]] = {}
    for name, problem in problems:
        sizes = [name, len(problem.nodes), len(problem.tail)]
        runs.setdefault(name, []).append(sizes + race(problem, method, **options)[1])
    return [max(rows, key=lambda row: float(row[4])) for rows in runs.values()]
