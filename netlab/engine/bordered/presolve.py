"""A look for a row that cannot be met within the bounds that the other rows imply, one by one.

A zone whose demands overfill its only road is such a case. It takes two passes over the matrix.
"""

import numpy as np

from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, Solution, State
from netlab.core.verify import certified

from .sparse import Lines, entry, inner, lines


def contradiction(lp: LinearProgram, exact: bool = False, narrow: bool = True) -> Solution | None:
    """A checked proof of infeasibility, if there is such a row; in whole numbers if `exact`.

    Any other proof would have to be made exact from its basis, and this one has only the slacks.
    Without `narrow` it goes by the given bounds alone, and saves the first pass.
    """
    A, limits = lp.A.floats, np.array([-lp.row_lower.floats, lp.row_upper.floats])
    given = np.array([-lp.lower.floats, lp.upper.floats])
    implied, source = given.copy(), np.full(given.shape, -1, np.int32)
    row, side = _search(lines(A), limits, given, implied, source, narrow)
    if row < 0:
        return None
    y, entries = np.zeros(lp.shape[0]), slice(*A.indptr[row : row + 2])
    y[row] = 1 - 2 * side
    ends = (y[row] * A.data[entries] > 0).astype(int)  # the bounds that the row would like to pass
    used = source[ends, A.indices[entries]]
    weights = -y[row] * A.data[entries] / A.data[used]
    np.add.at(y, np.searchsorted(A.indptr, used[used >= 0], "right") - 1, weights[used >= 0])
    basis = Basis(np.zeros(lp.shape[1], np.int8), np.full(lp.shape[0], State.BASIC, np.int8))
    proof = Solution("infeasible", method="network", exact=False, certificate=y, basis=basis)
    proof = certified(lp, proof)
    return proof if proof.report and not (exact and (y % 1).any()) else None


@entry
def _search(
    A: Lines,
    limits: np.ndarray,
    given: np.ndarray,
    implied: np.ndarray,
    source: np.ndarray,
    narrow: bool,
) -> tuple[int, int]:
    """Narrow `implied`, noting the entry that did it; then find a row and side that fails, or -1.

    Side 0 holds the negated lower limits and side 1 the upper ones, so each is an upper limit.
    """
    for side in range(2 if narrow else 0):
        for i in range(limits.shape[1]):
            room, endless = _room(A, i, side, limits[side, i], given)
            for k in range(A.start[i], A.start[i + 1] if endless < 2 else 0):
                j, far = A.at[k], int((A.value[k] > 0) == side)
                near = given[1 - far, j]
                if (near == np.inf) == endless:
                    bound = room / abs(A.value[k]) - (0 if endless else near)
                    if bound < implied[far, j]:
                        implied[far, j], source[far, j] = bound, k
    for side in range(2):
        for i in range(limits.shape[1]):
            room, endless = _room(A, i, side, limits[side, i], implied)
            if not endless and room < -1e-6 * (1 + abs(limits[side, i])):
                return i, side
    return -1, 0


@inner
def _room(A: Lines, i: int, side: int, limit: float, bounds: np.ndarray) -> tuple[float, int]:
    """What the least terms leave of the row's limit, and how many terms have no least value."""
    endless = 0
    if limit == np.inf:
        return limit, 2
    for k in range(A.start[i], A.start[i + 1]):
        near = bounds[int((A.value[k] > 0) != side), A.at[k]]
        endless += near == np.inf
        limit += abs(A.value[k]) * near if near < np.inf else 0.0
    return limit, endless
