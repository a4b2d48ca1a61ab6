"""Sparse vectors and a priority queue, as plain arrays that kernels can share.

Indices are unsigned, which spares every lookup a test for a negative index.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from netlab.engine.jit import kernel

CANCELLED = 1e-12  # a sum this small beside its terms is rounding noise, and counts as zero
VOID = 1e-150  # stands for a zero that is already listed in a vector
TINY = 1e-100  # anything smaller comes from VOID

entry = kernel(_nrt=False)
"""Compiles a kernel that Python calls. No kernel allocates, so none counts references."""
inner = kernel(_nrt=False, no_cpython_wrapper=True)
"""Compiles a kernel that only kernels may call."""
inline = kernel(_nrt=False, no_cpython_wrapper=True, forceinline=True)
spliced = kernel(inline="always")
"""Pastes the source into its caller. A thin wrapper, or a helper used once, compiles sooner so."""


class Sparse(NamedTuple):
    """A dense array of values, and the list of its nonzeros. ``listed[0]`` is the list's length."""

    value: np.ndarray
    listed: np.ndarray


class Lines(NamedTuple):
    """The compressed rows, or columns, of a matrix."""

    start: np.ndarray
    at: np.ndarray
    value: np.ndarray


def zeros(size: int) -> Sparse:
    return Sparse(np.zeros(size), np.zeros(size + 2, np.uint32))


def lines(matrix: sp.csr_array | sp.csc_array) -> Lines:
    """A read-only view, whether or not the matrix is: each kind would be compiled for anew."""
    at = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
    view = Lines(matrix.indptr.astype(np.uint32), at, np.ascontiguousarray(matrix.data).view())
    for array in view:
        array.flags.writeable = False
    return view


def load(vector: Sparse, indices: np.ndarray, values: np.ndarray) -> None:
    """Fill a clear vector from Python."""
    vector.value[indices] = values
    indices = indices[values != 0]
    vector.listed[0] = len(indices)
    vector.listed[1 : len(indices) + 1] = indices


@entry
def unload(vector: Sparse, total: np.ndarray) -> None:
    """Add a vector to a dense array."""
    for i in nonzeros(vector):
        if not abs(vector.value[i]) <= TINY:
            total[i] += vector.value[i]


@inline
def plus(a: float, b: float) -> float:
    """a + b, or zero if they cancel. The test is relative, so a tiny product of gains survives."""
    total = a + b
    return 0.0 if abs(total) <= CANCELLED * abs(b) else total


@spliced
def nonzeros(vector: Sparse) -> np.ndarray:
    return vector.listed[1 : vector.listed[0] + 1]


@inline
def add(vector: Sparse, i: int, amount: float) -> None:
    old = vector.value[i]
    count = vector.listed[0]
    vector.listed[count + 1] = i
    vector.listed[0] = count + (old == 0)
    total = plus(old, amount)
    vector.value[i] = total if total != 0 else VOID


@inline
def add_line(vector: Sparse, matrix: Lines, line: int, times: float) -> None:
    for k in range(matrix.start[line], matrix.start[line + 1]):
        add(vector, matrix.at[k], times * matrix.value[k])


@inline
def clear(vector: Sparse) -> None:
    for i in nonzeros(vector):
        vector.value[i] = 0.0
    vector.listed[0] = 0


# A tournament over n items is an array of 2n keys: item i at n + i, and at each k < n the larger
# of the keys at 2k and 2k + 1. The best key is at 1.


@inner
def hold(tournament: np.ndarray) -> None:
    """Play every match, once the items' keys are in place."""
    for k in range(len(tournament) // 2 - 1, 0, -1):
        tournament[k] = max(tournament[2 * k], tournament[2 * k + 1])


@inline
def promote(tournament: np.ndarray, item: int, key: float) -> None:
    """Raise an item's key to at least `key`."""
    k = np.uint64(len(tournament) // 2 + item)
    while k and tournament[k] < key:
        tournament[k] = key
        k >>= np.uint64(1)


@inner
def demote(tournament: np.ndarray, item: int, key: float) -> None:
    k = len(tournament) // 2 + item
    tournament[k] = key
    while k > 1:
        key = max(key, tournament[k ^ 1])
        k >>= 1
        tournament[k] = key


@inner
def winner(tournament: np.ndarray) -> int:
    items, k = len(tournament) // 2, 1
    while k < items:
        k = 2 * k + (tournament[2 * k + 1] > tournament[2 * k])
    return k - items
