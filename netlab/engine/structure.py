"""Finding the network in a matrix: rows, the *block*, in which no column has three entries.

The other rows are the *border*. Finding the largest block is NP-hard, so rows are admitted
greedily, in a few orders that put conservation rows before budgets and shared capacities.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from netlab.core.errors import InputError, brief
from netlab.core.program import LinearProgram

_SLACK = 0.2  # what an inequality adds to the border, against an equation, which always binds


def find_block(lp: LinearProgram) -> np.ndarray:
    """The mask of a block to which no row can be added."""
    A, heights = lp.A.floats, lp.A.heights
    if heights.max(initial=0) <= 2:
        return np.ones(A.shape[0], bool)
    lengths, loose = np.diff(A.indptr), inequalities(lp)
    held = np.bincount(A[~loose].indices, minlength=len(heights))
    if held.max() <= 2 and (abs(A[loose]) @ (held == 2)).all():  # the usual case
        return ~loose

    def share(marks: np.ndarray) -> np.ndarray:
        """For each row, the part of its entries that is marked."""
        return np.diff(np.r_[0, np.cumsum(marks)][A.indptr]) / np.maximum(lengths, 1)

    height = heights[A.indices]
    shared = share(height > 1)
    crowded = share(height > 2) / np.maximum(shared, 1e-9)
    rising, falling = (share((sign * A.data > 0) & (height > 1)) for sign in (1, -1))
    one_signed = (rising == 0) | (falling == 0)
    tie = np.random.default_rng(0).random(len(lengths))
    weight = np.where(loose, _SLACK, 1.0)
    best = np.zeros(len(lengths), bool)
    for keys in (  # the last key counts first
        (lengths, one_signed, crowded, loose),
        (lengths, crowded, loose, one_signed),
        (-lengths, shared == 1, crowded),
        (lengths,),
    ):
        block = _admit(A, np.lexsort((tie, *keys)))
        best = max(best, block, key=lambda mask: weight[mask].sum())
        if best[~loose].all() or np.count_nonzero(~best) <= 0.01 * len(best):
            break
    return best


def inequalities(lp: LinearProgram) -> np.ndarray:
    """The mask of rows that are inequalities, or equations with a slack variable of their own."""
    slacks = (lp.A.heights == 1) & (lp.c.floats == 0) & (lp.lower.floats < lp.upper.floats)
    return ~lp.equalities | (slacks.any() and abs(lp.A.floats) @ slacks > 0)


def _admit(A: sp.csr_array, order: np.ndarray) -> np.ndarray:
    """Admit each row in turn if it fits, deciding at once all that no earlier row can affect."""
    block, room = np.zeros(A.shape[0], bool), np.full(A.shape[1], 2, np.int32)
    while len(order):
        columns = A[order].tocsc()  # a column's entries now come in the order of admission
        heights = np.diff(columns.indptr)
        last = np.repeat(columns.indptr[:-1] + room, heights)
        waiting, refused = np.zeros((2, len(order)), bool)
        waiting[columns.indices[np.arange(columns.nnz) >= last]] = True
        block[order[~waiting]] = True
        room -= np.bincount(A[order[~waiting]].indices, minlength=len(room))
        refused[columns.indices[np.repeat(room == 0, heights)]] = True
        order = order[waiting & ~refused]
    return block


def read_block(lp: LinearProgram, block: Any) -> np.ndarray:
    """The mask of a block that the user gave as row indices or as a mask."""
    rows = lp.shape[0]
    given = np.array(list(block) if np.iterable(block) else None, dtype=object)
    kinds = {np.asarray(value).dtype.kind for value in given.flat}
    if given.ndim != 1 or not (kinds <= {"i", "u"} or kinds == {"b"}):
        raise InputError(f"block must be row indices or a mask of rows, not {brief(block)}")
    if kinds == {"b"} and len(given) != rows:
        raise InputError(f"block is a mask of {len(given)} rows, but there are {rows}")
    chosen = np.flatnonzero(given) if kinds == {"b"} else given.astype(int)
    for row in chosen[(chosen < 0) | (chosen >= rows)][:1]:
        raise InputError(f"block has {row}, but rows run from 0 to {rows - 1}")
    mask = np.isin(np.arange(rows), chosen)
    for column in np.flatnonzero(np.bincount(lp.A.floats[mask].indices) > 2)[:1]:
        raise InputError(f"variable {lp.names[column]} has more than two entries in the block")
    return mask
