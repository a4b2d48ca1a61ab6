"""The exact support method beside HiGHS in floats, in CPU seconds.

python -m benchmarks.multicommodity [--nodes 50] [--arcs 250] [--commodities 2] [--rows 3]
"""

import argparse
import math
import time
from collections.abc import Hashable
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

import netlab as nl

TARGET = 15.0  # seconds, for 2 commodities, 50 nodes, 250 arcs and 3 side rows

# The spread of gains in hundredths, the share of flows in use, and the most spare capacity.
KINDS = {
    "gains, roomy": (20, 0.5, 30),
    "gains, tight": (20, 0.8, 2),
    "gains, few demands": (20, 0.04, 10),
    "unit gains": (0, 0.5, 5),
    "unit, few demands": (0, 0.04, 10),
}


def planted(
    kind: str, seed: int, nodes: int, arcs: int, commodities: int, rows: int
) -> tuple[nl.FlowProblem, dict[Hashable, int]]:
    """A ring with random chords and dense side rows, built around a flow that it also returns."""
    rng, (spread, used, spare) = np.random.default_rng(seed), KINDS[kind]
    tail = np.r_[np.arange(nodes), rng.integers(0, nodes, arcs - nodes)]
    head = (tail + np.r_[np.ones(nodes, int), rng.integers(1, nodes, arcs - nodes)]) % nodes
    count = commodities * arcs
    x = rng.integers(1, 20, count) * (rng.random(count) < used)
    problem = nl.FlowProblem(
        range(nodes),
        tail,
        head,
        commodities=range(commodities),
        weight=rng.integers(1, 100, count),
        gain=[Fraction(int(g), 100) for g in rng.integers(100 - spread, 101 + spread, count)],
        capacity=x.reshape(commodities, arcs).sum(axis=0) + rng.integers(0, spare + 1, arcs),
    )
    flows, side = problem.read_flows(x.tolist()), []
    for p in range(rows):
        row = rng.integers(0, 10, count)
        sense = ("==", "<=", ">=")[p % 3]
        side.append(nl.SideConstraint(problem.read_flows(row), sense, row @ x))
    demand = (problem.to_lp().A @ problem.point(flows))[: commodities * nodes]
    return problem.replace(demand=demand, side=side), flows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {
        "nodes": 50,
        "arcs": 250,
        "commodities": 2,
        "rows": 3,
        "seeds": 2,
    }.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    sizes = vars(parser.parse_args())
    print(f"{'network':20} {'start':>6} {'steps':>6} {'|U*|':>5} {'exact':>7} {'HiGHS':>7}  ratio")
    slowest = 0.0
    for seed in range(sizes.pop("seeds")):
        for kind in KINDS:
            problem, flows = planted(kind, seed, **sizes)
            arguments = problem.to_lp().to_scipy()
            for name, start in ("none", None), ("flow", flows):
                began = time.process_time()
                solution = nl.solve(problem, method="support", start=start)
                between = time.process_time()
                peer = linprog(**arguments)
                ours, theirs = between - began, time.process_time() - between
                if not math.isclose(solution.objective, peer.fun, rel_tol=1e-7):
                    raise SystemExit(f"{kind}: {float(solution.objective)}; HiGHS has {peer.fun}")
                slowest = max(slowest, ours)
                work = f"{solution.iterations:6} {len(solution.detail.support.star):5}"
                print(f"{kind:20} {name:>6} {work} {ours:7.2f} {theirs:7.3f} {ours / theirs:6.0f}")
    print(f"slowest {slowest:.2f} s; the target at the default sizes is {TARGET:g} s")


if __name__ == "__main__":
    main()
