"""Seeded networks as plain linear programs, full of ties and of awkward arcs and rows."""

import numpy as np
import scipy.sparse as sp

import netlab as nl

GAINS = {
    "pure": [1],
    "decimal": [1],  # a pure network with two-place data
    "real": [1],  # a pure network with data that scale to no machine integers
    "unit cycles": [1, 1, 2, 0.5],
    "nearly unit": [1, 1, 1.000001, 0.999999],
    "mild": [0.5, 0.8, 0.95, 1, 1.1, 1.5],
    "wide": [1e-3, 0.01, 0.1, 1, 1, 10, 100, 1e3],
}
KINDS = (*GAINS, "side", "commodities", "synthesis")


def instance(seed, nodes=None):
    """One of KINDS in turn; one in ten is of medium size."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    nodes = nodes or int(rng.integers(40, 150) if rng.random() < 0.1 else rng.integers(1, 12))
    if kind == "synthesis":
        return _synthesis(rng, nodes)
    A = _incidence(rng, nodes, GAINS.get(kind) or GAINS[rng.choice(["pure", "mild"])])
    if kind == "commodities":
        A = sp.vstack([sp.block_diag([A, A]), sp.hstack([sp.eye_array(A.shape[1])] * 2)])
    if kind == "side":
        shape = rng.integers(1, 6), A.shape[1]
        A = sp.vstack([A, rng.integers(-2, 5, shape) * (rng.random(shape) < 0.4)])
    rows, columns = A.shape
    factors = rng.choice([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 2, -0.5]])
    A = (sp.diags_array(1.0 * rng.choice(factors, rows)) @ A).tocsr()[rng.permutation(rows)]
    unit = {"decimal": 0.01, "real": 2.0**-40}.get(kind, 1)
    top = round(4 / unit)
    point = rng.integers(top, size=columns) * (rng.random(columns) < 0.5)
    values = np.round(A @ point, 9) + (rng.random() < 0.2) * rng.integers(-1, 2, rows) / unit
    limits = *_around(rng, values, unit, 0.7, 0), *_around(rng, point, unit, 0.05, 0.5)
    cost = rng.integers(rng.choice([0, -top // 4, -top]), top, columns)
    data = [np.round(part * unit, 2 if kind == "decimal" else 17) for part in (cost, *limits)]
    return nl.LinearProgram.from_rows(
        data[0], A, *data[1:], maximize=rng.random() < 0.1, constant=3
    )


def _incidence(rng, nodes, gains):
    """Loops, parallel arcs, arcs with one end or none, and often several components."""
    arcs = int(rng.integers(1, 4 * nodes + 2))
    tail, head = rng.integers(nodes + (rng.random() < 0.5), size=(2, arcs))
    if rng.random() < 0.3:
        head = head - head % 2 + tail % 2
    values = np.r_[-np.ones(arcs), rng.choice(gains, arcs)]
    A = sp.csr_array((values, (np.r_[tail, head], np.tile(np.arange(arcs), 2))), (nodes + 2, arcs))
    A.data = np.round(A.data, 9)
    return A[:nodes]


def _around(rng, values, unit, fixed, from_zero):
    count = len(values)
    lower, upper = values + rng.choice([0, 0, 1, 3, np.inf], (2, count)) * [[-1], [1]] / unit
    lower = np.where(rng.random(count) < from_zero, 0, lower)
    equal = rng.random(count) < rng.choice([fixed, fixed**0.01 if fixed > 0.5 else 0])
    return np.where(equal, values, lower), np.where(equal, values, upper)


def _synthesis(rng, nodes):
    arcs = int(rng.integers(1, 6 * nodes + 2))
    return nl.SynthesisProblem(
        range(nodes),
        *rng.integers(nodes, size=(2, arcs)),
        demand=rng.integers(9, size=nodes) * (rng.random(nodes) < 0.5),
        capacity=rng.integers(4, size=arcs),
        expansion=rng.choice([0, 1, 2, 3, 0.7, 7], arcs),
        source=0,
    )
