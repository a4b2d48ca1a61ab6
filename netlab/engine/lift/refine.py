"""One round of iterative refinement: let HiGHS see, magnified, what is wrong with a basis.

Move the origin to the exact basic solution, and replace the costs by the exact reduced costs. That
is the same program, but its violations are no longer small differences of large numbers, and
powers of two bring them to a size that floats resolve. The idea is from A. Gleixner, D. Steffy and
K. Wolter, INFORMS Journal on Computing 28 (2016).
"""

import numpy as np
import scipy.sparse as sp

from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, State
from netlab.core.vertex import Model, Scaled, Vertex
from netlab.engine import highs
from netlab.engine.lift.guesses import Guess, ray_weights

_FOCUS = 8  # the worst violation becomes about 2**_FOCUS
_HORIZON = 36  # and whatever would exceed 2**_HORIZON is cut to that


def refine(vertex: Vertex) -> Guess:
    """HiGHS's answer to the magnified program, started from this basis."""
    model = vertex.model
    A, units = _equilibrated(model)
    limits = model.lower.finite, model.upper.finite
    rooms = [vertex.room(side, finite) for side, finite in zip((-1, 1), limits)]
    below, above = _magnified(rooms, -units, [vertex.outside < 0, vertex.outside > 0])
    reduced = model.reduced(model.costs, vertex.y, ~vertex.basic & model.movable)
    (cost,) = _magnified([reduced], units, [vertex.improving != 0])
    lower, upper = np.where(limits[0], -below, -np.inf), np.where(limits[1], above, np.inf)
    lp = LinearProgram.from_rows(cost, A, 0, 0, np.minimum(lower, upper), upper)
    start = Basis(vertex.state, np.full(model.m, State.LOWER, dtype=np.int8))
    answer = highs.solve(lp, start=start, clock=model.clock)
    model.clock.check()
    if answer.basis is None:
        return Guess(vertex.state)
    state = answer.basis.columns.copy()
    state[model.n :][answer.basis.rows == State.BASIC] = State.BASIC
    if (weights := ray_weights(lp, answer)) is not None:
        weights = weights[: len(state)] + (units if answer.status == "unbounded" else -units)
    return Guess(state, answer.status, weights, answer.iterations)


def _equilibrated(model: Model) -> tuple[sp.csr_array, np.ndarray]:
    """``[A, -I]`` with entries near 1, and for each variable in z the logarithm of its new unit."""
    mantissas, exponents = Scaled(model.entries).binary

    def means(values: np.ndarray, line: np.ndarray, count: int) -> np.ndarray:
        return np.bincount(line, values, count) / np.bincount(line, minlength=count).clip(1)

    columns = np.zeros(model.n)
    for _ in range(8):
        rows = means(exponents + columns[model.column], model.row, model.m)
        columns = means(rows[model.row] - exponents, model.column, model.n)
    rows, columns = np.rint(rows).astype(np.int64), np.rint(columns).astype(np.int64)
    shifts = exponents + columns[model.column] - rows[model.row]
    entries = np.ldexp(mantissas, shifts.clip(-2 * _HORIZON, _HORIZON))
    A = sp.csr_array((entries, (model.row, model.column)), (model.m, model.n))
    return sp.hstack([A, -sp.eye_array(model.m)], format="csr"), np.r_[columns, rows]


def _magnified(vectors: list[Scaled], shifts: np.ndarray, wrong: list[np.ndarray]) -> np.ndarray:
    """The vectors in floats, at one scale: that of the worst wrong entry, or else a typical one."""
    mantissas = np.array([vector.binary[0] for vector in vectors])
    exponents = np.array([vector.binary[1] for vector in vectors]) + shifts
    if np.any(wrong):
        exponents -= exponents[np.array(wrong)].max()
    elif mantissas.any():
        exponents -= int(np.median(exponents[mantissas != 0]))
    return np.ldexp(mantissas, (exponents + _FOCUS).clip(-200, _HORIZON))
