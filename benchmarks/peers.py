"""One timed solve by netlab, HiGHS or LEMON. Times are CPU seconds."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pylmcf import pylmcf_cpp
from scipy.optimize import linprog

import netlab as nl

PATIENCE = 60  # seconds after which a solver is given up on


class Timing(NamedTuple):
    seconds: float
    objective: float
    solver: str

    def agrees(self, other: "Timing") -> bool:
        return math.isclose(self.objective, other.objective, rel_tol=1e-8)


def best(run: Callable[[], tuple[Any, str]]) -> Timing:
    """The fastest of three runs, or of as many as start within two seconds."""
    timings: list[Timing] = []
    while len(timings) < 3 and sum(timing.seconds for timing in timings) < 2:
        start = time.process_time()
        objective, solver = run()
        seconds = time.process_time() - start
        finished = objective is not None
        timings.append(Timing(seconds, float(objective) if finished else math.nan, solver))
        if not finished:
            return timings[-1]._replace(seconds=math.inf)
    return min(timings)


def netlab(problem: Any, method: str = "auto", exact: bool = False) -> Timing:
    """From linprog's arrays, or a problem with nothing cached, to the checked answer."""

    def run() -> tuple[Any, str]:
        if isinstance(problem, dict):
            options = {"time_limit": PATIENCE}
            answer = nl.linprog(**problem, method=method, exact=exact, options=options).solution
        else:
            answer = nl.solve(problem.replace(), method, exact=exact, time_limit=PATIENCE)
        return answer.objective if answer.status == "optimal" else None, answer.method

    return best(run)


def highs(problem: Any) -> Timing:
    """The faster of interior point and dual simplex; the second gets only as long as the first."""
    arrays = problem if isinstance(problem, dict) else problem.to_lp().to_scipy()
    timings, limit = [], float(PATIENCE)
    for method, name in ("highs-ipm", "HiGHS interior point"), ("highs-ds", "HiGHS dual simplex"):

        def run(method: str = method, name: str = name, limit: float = limit) -> tuple[Any, str]:
            result = linprog(**arrays, method=method, options={"time_limit": limit})
            return result.fun if result.success else None, name

        start = time.monotonic()
        timings.append(best(run))
        limit = min(limit, 1.2 * (time.monotonic() - start))
    return min(timings)


def lemon(problem: dict[str, Any]) -> Timing:
    """LEMON's network simplex alone: making its integer arrays is not timed, and nothing checks."""
    A, supply = problem["A_eq"].tocsc(), problem["b_eq"].copy()
    ends, entries = A.indices.reshape(-1, 2), A.data.reshape(-1, 2)
    if (entries > 0).all():  # transportation form: the later row of each column is a market
        supply[np.unique(ends[:, 1])] *= -1
    tail, head = np.where(entries[:, 0] > 0, ends.T, ends.T[::-1])
    capacity = np.minimum(problem["bounds"][:, 1], np.abs(supply).sum())
    arrays = [np.array(part, np.int64) for part in (supply, tail, head, capacity, problem["c"])]
    return best(lambda: (pylmcf_cpp.lmcf(*arrays) @ arrays[-1], "LEMON"))
