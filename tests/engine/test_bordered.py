"""The bordered network simplex, called directly, against HiGHS and the checker."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from netlab import LinearProgram, verify
from netlab.core.clock import Clock
from netlab.core.solution import State
from netlab.engine import bordered

GAINS = {
    "unit": lambda rng, n: np.ones(n),
    "few": lambda rng, n: rng.choice([0.5, 1, 1, 2], n),
    "mild": lambda rng, n: rng.integers(50, 151, n) / 100,
    "nearly unit": lambda rng, n: 1 + rng.integers(-2, 3, n) * 10.0 ** -rng.integers(3, 7),
    "extreme": lambda rng, n: 10.0 ** rng.integers(-3, 4, n),
    "signed": lambda rng, n: rng.choice([-2, -1, -1, 1, 3], n),
}


def network(rng, nodes, arcs, gains):
    """Loops become one-entry or empty columns; two halves are often disconnected."""
    tail, head = rng.integers(nodes, size=(2, arcs))
    if rng.random() < 0.2:
        head = np.minimum(head // 2 * 2 + tail % 2, nodes - 1)
    values = np.r_[
        np.ones(arcs), -GAINS[gains](rng, arcs) * (rng.random(arcs) > rng.choice([0, 0.1]))
    ]
    return sp.csr_array((values, (np.r_[tail, head], np.tile(np.arange(arcs), 2))), (nodes, arcs))


def limits(rng, middle, equal, infinite):
    """Limits round `middle`, often touching it."""
    below, above = rng.integers(0, 4, (2, len(middle))) * 1.0
    below[rng.random(len(middle)) < infinite[0]] = np.inf
    above[rng.random(len(middle)) < infinite[1]] = np.inf
    loose = rng.random(len(middle)) >= equal
    return middle - np.where(loose, below, 0), middle + np.where(loose, above, 0)


def instance(seed, gains, size):
    """A shuffled problem and its block. Most are feasible; some are unbounded."""
    rng = np.random.default_rng([seed, size])
    nodes = rng.integers(1, size)
    arcs = rng.integers(1, 5 * nodes + 1)
    copies = rng.choice([1, 1, 1, 2, 3])
    N = sp.block_diag([network(rng, nodes, arcs, gains) for _ in range(copies)], format="csr")
    count = rng.choice([0, 1, 3, size // 2])
    S = rng.integers(-3, 6, (count, N.shape[1])) * (rng.random((count, N.shape[1])) < 3 / size)
    shared = [sp.hstack([sp.eye_array(arcs)] * copies)] * int(copies > 1)
    A = sp.vstack([N, sp.csr_array(S), *shared], format="csr")
    block = np.arange(A.shape[0]) < N.shape[0]
    x = rng.integers(0, 4, A.shape[1]) * (rng.random(A.shape[1]) < rng.choice([0.2, 1]))
    lower, upper = limits(rng, x, 0.03, (rng.choice([0, 0, 0.1]), rng.choice([0, 0.3, 1])))
    equal = np.where(block, rng.choice([1, 1, 0.7]), 0.1)
    activity = np.round(A @ x, 9) + (rng.random(len(block)) < rng.choice([0, 0, 0.1]))
    row_lower, row_upper = limits(rng, activity, equal, (0.5, 0.3))
    c = rng.integers(rng.choice([-5, -1, 0]), rng.choice([2, 100]), A.shape[1])
    order, maximize = rng.permutation(len(block)), bool(rng.random() < 0.3)
    rows = A[order], row_lower[order], row_upper[order]
    lp = LinearProgram.from_rows(-c if maximize else c, *rows, lower, upper, maximize, constant=7)
    return lp, block[order] & (rng.random() > 0.05)


def highs(lp):
    rows = LinearConstraint(lp.A.floats, lp.row_lower.floats, lp.row_upper.floats)
    bounds = Bounds(lp.lower.floats, lp.upper.floats)
    found = milp(
        lp.sign * lp.c.floats, constraints=rows, bounds=bounds, options={"presolve": False}
    )
    status = {0: "optimal", 2: "infeasible", 3: "unbounded"}.get(found.status)
    return status, lp.sign * found.fun + float(lp.constant) if status == "optimal" else None


def solved(lp, block, start=None):
    solution = bordered.solve(lp, block, start=start, clock=Clock())
    report = verify(lp, solution)
    assert report, report
    states = np.r_[solution.basis.columns, solution.basis.rows]
    assert (states == State.BASIC).sum() == lp.shape[0]
    return solution
