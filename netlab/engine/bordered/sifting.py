"""The simplex method on the columns that an estimate finds promising, to save memory.

The others rest at their bounds. Those that the answer's prices then favour are let in, until
there are none.
"""

from collections.abc import Callable

import numpy as np

from netlab.core.solution import State

from .form import Form
from .network import build
from .phases import Answer, begin, conclude, cross_over, optimize
from .simplex import Simplex

WIDTH = 2  # the first columns for each row


def sift(form: Form, x: np.ndarray, y: np.ndarray, make: Callable[..., Simplex]) -> Answer:
    """Solve from rough values x and prices y. `make` takes a matrix and its network."""
    A, nodes, (rows, variables) = form.A, form.nodes, form.A.shape
    cost, lower, upper = form.variables
    states = np.zeros(variables + rows, np.int8)
    states[:variables][x == upper] = State.UPPER

    def loss(cost: np.ndarray | float, y: np.ndarray) -> np.ndarray:
        """What it costs to move each variable off its bound."""
        d = cost - np.delete(y, nodes) @ A
        d[x == upper] *= -1
        d[lower == upper] = np.inf
        return d

    def solve(kept: np.ndarray, first: bool) -> Answer:
        columns, part = np.r_[kept, np.ones(rows, bool)], A[:, kept]
        small = form.task(kept, A @ (x * ~kept))
        simplex = make(part, build(part, nodes))
        if first:
            cross_over(simplex, small, x[kept], y)
        else:
            begin(simplex, small, states[columns])
        found = conclude(simplex, optimize(simplex, small))
        states[columns] = found.states
        return found

    kept = np.zeros(variables, bool)
    count = int(WIDTH * rows)
    kept[np.argpartition(loss(cost, y), count)[:count]] = True
    kept |= (lower < x) & (x < upper)
    found = solve(kept, True)
    while found.status != "unbounded":
        wanted = ~kept & (loss(cost if found.status == "optimal" else 0.0, found.proof) < 0)
        if not wanted.any():
            break
        kept |= wanted
        found = solve(kept, False)
    x[kept] = found.x[:-rows]
    if found.status == "unbounded":
        ray = np.zeros(variables + rows)
        ray[:variables][kept] = found.proof[:-rows]
        found = found._replace(proof=ray)
    return found._replace(x=np.r_[x, A @ x], states=states)
