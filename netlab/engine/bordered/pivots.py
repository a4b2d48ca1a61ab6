"""What the dual and the primal simplex method share: their values, outcomes and pivot steps."""

from typing import NamedTuple

import numpy as np

from .basis import Work, add_column, btran, ftran
from .border import Border
from .forest import Forest
from .network import Network
from .sparse import add, inline, nonzeros, plus, spliced

DONE, PAUSED, RAY = range(3)

SLICE = 1_000_000  # vector entries that a kernel may handle before Python gets its turn


class Point(NamedTuple):
    """Values by column. A nonbasic column may move wherever its bounds leave room."""

    x: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    d: np.ndarray  # reduced costs
    x_tolerance: np.ndarray
    d_tolerance: np.ndarray
    weight: np.ndarray  # squared edge lengths for pricing
    queue: np.ndarray  # a tournament of upper bounds on each column's merit
    ratios: np.ndarray  # scratch: a tournament for the ratio test
    candidates: np.ndarray  # scratch
    passed: np.ndarray  # scratch


@spliced
def solve_row(network: Network, forest: Forest, border: Border, work: Work, leaving: int) -> None:
    add(work.cost, np.uint32(leaving), 1.0)
    btran(network, forest, border, work)


@spliced
def solve_column(network: Network, forest: Forest, border: Border, work: Work, j: int) -> None:
    add_column(network, work, np.uint32(j), 1.0)
    ftran(network, forest, border, work, work.column)


@inline
def row_entry(network: Network, work: Work, j: int) -> float:
    """One entry of the pivot row."""
    arc, side, y, mu = network.arcs[j], network.side_columns, work.y.value, work.mu.value
    if j >= network.first_side_slack:
        return -mu[j - network.first_side_slack]
    total = plus(arc.a * y[arc.u], arc.b * y[arc.v])
    for k in range(side.start[j], side.start[j + 1]):
        total = plus(total, side.value[k] * mu[side.at[k]])
    return total


@inline
def is_fresh(border: Border) -> bool:
    return border.size[0] == border.size[1]


@inline
def agree(border: Border, by_row: float, by_column: float) -> bool:
    """Whether both solves found the same pivot. If they differ with fresh factors, it is noise."""
    return abs(by_row - by_column) < (1e-3 if is_fresh(border) else 1e-7) * abs(by_row)


@inline
def may_go_on(border: Border, spent: int) -> bool:
    return spent < SLICE and border.size[1] < len(border.rows)


@inline
def effort(border: Border, work: Work) -> int:
    """Roughly the vector entries that the last pivot handled."""
    entries = work.row.listed[0] + 4 * (work.y.listed[0] + work.column.listed[0])
    return 200 + np.int64(entries) + border.size[1]


@inline
def update_prices(work: Work, d: np.ndarray, step: float) -> None:
    columns = nonzeros(work.row)
    for k in range(len(columns)):
        d[columns[k]] -= step * work.row.value[k]
