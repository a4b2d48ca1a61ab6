"""The inverse of D, the only part of the basis that needs linear algebra.

D has a row for each binding side row, and a column for each basic column outside the forest: what
that column does to those rows once the forest has rebalanced the nodes. D⁻¹ is a submatrix of the
inverse basis, so a pivot adds one outer product to it. We keep

    D⁻¹ = (LU)⁻¹ + Σ u vᵀ

with sparse L, U, u and v. Rows and columns of D have numbered *slots*. Each product opens one new
slot of either kind, and a slot that falls out of use is never read again.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.sparse.linalg import splu

from .sparse import CANCELLED, TINY, Lines, inline, inner, plus

UNUSED = -1
UPDATES = 100  # outer products between two factorizations


class Border(NamedTuple):
    size: np.ndarray  # of LU, and of D⁻¹ with its new slots
    row_slot: np.ndarray  # by side row; UNUSED unless it binds
    rows: np.ndarray  # by slot
    columns: np.ndarray  # by slot
    pivots: np.ndarray  # the diagonal of L; that of U is 1
    factors: Lines  # the columns of L and then of U, without their diagonals
    products: Lines  # u and v in turn
    given: np.ndarray  # by slot: the right-hand side of a solve
    found: np.ndarray  # by slot: its result
    crossing: np.ndarray  # by column slot: the right-hand side of the last transposed solve


def factorize(D: Lines, binding: np.ndarray, columns: np.ndarray) -> Border:
    """Factorize D, whose entries are indexed by side row. Raises RuntimeError if it is singular."""
    size, slots = len(columns), len(columns) + UPDATES
    row_of, column_of = np.full((2, slots), UNUSED, np.int32)
    pivots, factors = np.zeros(0), D
    if size:
        at, value = (np.cumsum(binding) - 1)[D.at[: D.start[-1]]], D.value[: D.start[-1]]
        matrix = sp.csr_array((value, at.astype(np.int32), D.start.astype(np.int32)), (size, size))
        if not np.isfinite(value).all() or maximum_bipartite_matching(matrix).min() < 0:
            raise RuntimeError("D is singular")  # by its pattern, which SuperLU does not survive
        lu = splu(matrix.tocsc(), relax=1, panel_size=1)  # of Dᵀ: D's long rows would cause fill
        row_of[lu.perm_c], column_of[lu.perm_r] = np.flatnonzero(binding), columns
        U = lu.U.tocsr()
        pivots, factors = U.diagonal(), _off_diagonal(U, lu.L.tocsr())
    row_slot = np.full(len(binding), UNUSED, np.int32)
    row_slot[row_of[:size]] = np.arange(size)
    room = 2 * UPDATES * slots
    products = Lines(np.zeros(2 * UPDATES + 1, np.uint32), np.empty(room, "u4"), np.empty(room))
    sizes, scratch = np.array([size, size]), np.zeros((3, slots))
    return Border(sizes, row_slot, row_of, column_of, pivots, factors, products, *scratch)


def _off_diagonal(L: sp.csr_array, U: sp.csr_array) -> Lines:
    """The factors of D, given their transposes."""
    counts = np.concatenate([np.diff(L.indptr), np.diff(U.indptr)])
    at, value = np.concatenate([L.indices, U.indices]), np.concatenate([L.data, U.data])
    keep = (at != np.repeat(np.arange(len(counts)) % L.shape[0], counts)) & (value != 0)
    start = np.concatenate([[0], np.cumsum(keep)[np.cumsum(counts) - 1]])
    return Lines(start.astype(np.uint32), at[keep].astype(np.uint32), value[keep])


@inner
def solve(border: Border, transposed: bool) -> None:
    """found = D⁻¹ given, or D⁻ᵀ given."""
    size, slots = border.size[0], border.size[1]
    x, factors, pivots = border.found, border.factors, border.pivots
    for k in range(slots):
        x[k] = border.given[k] if k < size else 0.0
    if transposed:
        for k in range(size):
            x[k] = plus(x[k], -_dot(factors, size + k, x))
        for k in range(size - 1, -1, -1):
            x[k] = plus(x[k], -_dot(factors, k, x)) / pivots[k]
    else:
        for k in range(size):
            if x[k] != 0:
                x[k] /= pivots[k]
                _add_multiple(x, factors, k, -x[k])
        for k in range(size - 1, -1, -1):
            _add_multiple(x, factors, size + k, -x[k])
    for k in range(0, 2 * (slots - size), 2):
        weight = _dot(border.products, k + 1 - transposed, border.given)
        _add_multiple(x, border.products, k + transposed, weight)


@inline
def _dot(matrix: Lines, line: int, x: np.ndarray) -> float:
    total = size = 0.0
    for k in range(matrix.start[line], matrix.start[line + 1]):
        term = matrix.value[k] * x[matrix.at[k]]
        total, size = total + term, size + abs(term)
    return total if abs(total) > CANCELLED * size else 0.0


@inline
def _add_multiple(x: np.ndarray, matrix: Lines, line: int, times: float) -> None:
    if times != 0:
        for k in range(matrix.start[line], matrix.start[line + 1]):
            x[matrix.at[k]] = plus(x[matrix.at[k]], times * matrix.value[k])


@inner
def append(border: Border, line: int, values: np.ndarray) -> None:
    """Store the nonzeros of `values` as that line of the products."""
    products = border.products
    count = np.int64(products.start[line])
    for slot in range(len(values)):
        if abs(values[slot]) > TINY:
            products.at[count], products.value[count] = slot, values[slot]
            count += 1
    products.start[line + 1] = count
