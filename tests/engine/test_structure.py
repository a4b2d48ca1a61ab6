import numpy as np
import pytest
import scipy.sparse as sp
from oracle import random_lp

import netlab as nl
from benchmarks import workloads
from netlab.engine.structure import find_block


def disguised(lp, slacks):
    """The rows shuffled and scaled, perhaps made equations; and which were equations before."""
    rng, A, c = np.random.default_rng(0), lp.A.floats, lp.c.floats
    low, high = lp.row_lower.floats, lp.row_upper.floats
    if slacks:
        extra = sp.eye_array(len(low), format="csc")[:, low != high]
        A, c, low = sp.hstack([A, extra], format="csr"), np.r_[c, np.zeros(extra.shape[1])], high
    order, factors = rng.permutation(len(low)), rng.choice([1, -1, 3, -0.5], len(low))
    limits = np.sort([factors * low, factors * high], axis=0)[:, order]
    A = (sp.diags_array(factors) @ A).tocsr()[order]
    return nl.LinearProgram.from_rows(c, A, *limits), lp.equalities[order]


@pytest.mark.parametrize("slacks", [False, True])
@pytest.mark.parametrize(
    "arrays",
    [
        workloads.side(256),
        workloads.side(256, rows=200),
        workloads.commodities(256),
        workloads.commodities(256, 1, workloads.grid_arcs, count=5),
    ],
)
def test_the_conservation_rows_are_found(arrays, slacks):
    lp, nodes = disguised(nl.LinearProgram(**arrays), slacks)
    assert (find_block(lp) == nodes).all()


def test_short_equations_go_to_the_border():
    arrays = workloads.pure(128)
    equal_flows = sp.eye_array(10, 1024) - sp.eye_array(10, 1024, k=500)
    arrays |= {
        "A_eq": sp.vstack([equal_flows, arrays["A_eq"]]),
        "b_eq": np.r_[[0] * 10, arrays["b_eq"]],
    }
    assert np.flatnonzero(~find_block(nl.LinearProgram(**arrays))).tolist() == list(range(10))


def test_a_block_is_a_block_and_maximal():
    for seed in range(200):
        lp = random_lp(seed, 9)
        entries, block = lp.A.floats.toarray() != 0, find_block(lp)
        heights = entries[block].sum(axis=0)
        assert heights.max() <= 2
        assert all((heights + row).max() > 2 for row in entries[~block])


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("rows", "row indices or a mask"),
        (3, "row indices or a mask"),
        ([0.5], "row indices or a mask"),
        ([[0], [1]], "row indices or a mask"),
        ([True], "mask of 1 rows, but there are 3"),
        ([0, 3], "block has 3, but rows run from 0 to 2"),
        ([0, 1, 2], "x1 has more than two entries"),
    ],
)
def test_a_bad_block_is_named(block, message):
    lp = nl.LinearProgram([-1], A_ub=[[1], [2], [3]], b_ub=[1, 1, 1])
    with pytest.raises(nl.InputError, match=message):
        nl.solve(lp, "network", block=block)


@pytest.mark.parametrize("block", [[], [2], range(2), np.array([True, False, True])])
def test_any_block_gives_the_optimum(block):
    lp = nl.LinearProgram([-3], A_ub=[[1], [2], [3]], b_ub=[1, 1, 1])
    assert nl.solve(lp, "network", block=block).objective == -1
