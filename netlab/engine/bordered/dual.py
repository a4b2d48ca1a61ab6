"""The dual simplex method, with steepest-edge pricing and a ratio test that flips bounds."""

import numpy as np

from .basis import Work, add_column, exchange, ftran, price
from .border import Border
from .forest import NONBASIC, Forest
from .network import Network
from .pivots import (
    DONE,
    PAUSED,
    RAY,
    Point,
    agree,
    effort,
    is_fresh,
    may_go_on,
    solve_column,
    solve_row,
    update_prices,
)
from .sparse import (
    Sparse,
    add,
    demote,
    entry,
    hold,
    inline,
    inner,
    nonzeros,
    promote,
    spliced,
    winner,
)

FIRM = 1e-10  # the square of a firm pivot, relative to its row of B⁻¹
LAST = 1e50  # a weight that puts a column behind all others


@entry
def survey(point: Point) -> int:
    """Queue the infeasible columns, list them as the candidates, and count them."""
    count = 0
    for j in range(len(point.x)):
        if not 0 < point.weight[j] < 1e100:  # an overflow would hide the column
            point.weight[j] = 1.0
        point.queue[len(point.x) + j] = merit = _merit(point, j)
        point.candidates[count] = j
        count += merit > 0
    hold(point.queue)
    return count


@entry
def iterate(
    network: Network, forest: Forest, border: Border, work: Work, point: Point
) -> tuple[int, int, int, int]:
    """Pivot for one slice. Returns the outcome, pivots, effort, and the last leaving column."""
    x, spent, pivots, leaving = point.x, 0, 0, 0
    while may_go_on(border, spent):
        leaving = _choose_leaving(point)
        if leaving < 0:
            return DONE, pivots, spent, leaving
        target = min(max(x[leaving], point.lower[leaving]), point.upper[leaving])
        solve_row(network, forest, border, work, leaving)
        length = _squared_length(work.y) + _squared_length(work.mu)
        if length > 4 * point.weight[leaving]:  # a first weight is a guess; choose again
            point.weight[leaving], spent = length, spent + effort(border, work)
            continue
        price(network, work)
        while True:
            k, flips = _ratio_test(forest, work, point, leaving, x[leaving] - target)
            if k < 0:
                return RAY, pivots, spent, leaving
            entering, alpha = np.int64(work.row.listed[k + 1]), work.row.value[k]
            solve_column(network, forest, border, work, entering)
            if agree(border, alpha, work.column.value[leaving]):
                break
            if not is_fresh(border):
                return PAUSED, pivots, spent, leaving
            work.row.value[k] = 0.0
        if alpha * alpha < FIRM * length and point.weight[leaving] < LAST:
            point.weight[leaving] = 1e10 * LAST  # a feeble pivot waits until nothing else is left
            spent += effort(border, work)
            continue
        _update_weights(network, forest, border, work, point.weight, leaving, entering, length)
        step = point.d[entering] / alpha
        if step * (x[leaving] - target) < 0:  # the wrong sign, within tolerance
            point.cost[entering] -= point.d[entering]
        else:
            update_prices(work, point.d, step)
        point.d[entering] = 0.0
        if flips:
            _flip(network, forest, border, work, point, flips)
        step = (x[leaving] - target) / work.column.value[leaving]
        x[entering] += step
        promote(point.queue, entering, _merit(point, entering))
        for j in nonzeros(work.column):
            x[j] -= step * work.column.value[j]
            promote(point.queue, j, _merit(point, j))
        x[leaving] = target
        exchange(network, forest, border, work, leaving, entering)
        pivots, spent = pivots + 1, spent + effort(border, work)
    return PAUSED, pivots, spent, leaving


@inline
def _merit(point: Point, j: int) -> float:
    excess = max(point.lower[j] - point.x[j], point.x[j] - point.upper[j])
    return (
        excess * excess / point.weight[j] if excess > 0 and excess > point.x_tolerance[j] else 0.0
    )


@spliced
def _choose_leaving(point: Point) -> int:
    while point.queue[1] > 0:
        j = winner(point.queue)
        merit = _merit(point, j)
        if not merit < point.queue[1]:
            return j
        demote(point.queue, j, merit)
    return -1


@inner
def _ratio_test(
    forest: Forest, work: Work, point: Point, leaving: int, excess: float
) -> tuple[int, int]:
    """The entering column's position in the row, or -1, and how many of `passed` to flip.

    The dual objective rises at the rate |excess|. Each breakpoint passed flips a column to its
    other bound and lowers that rate. Among the near ties at the end, the largest pivot wins.
    """
    columns, alphas, d = nonzeros(work.row), work.row.value, point.d
    slope, reach, count = abs(excess) - 0.5 * point.x_tolerance[leaving], np.inf, 0
    for k in range(len(columns)):
        j, size = columns[k], abs(alphas[k])
        if abs(d[j]) <= reach * size and size > 0:
            rises = (alphas[k] > 0) == (excess > 0)
            room = point.upper[j] - point.x[j] if rises else point.x[j] - point.lower[j]
            if room > 0 and forest.place[j] == NONBASIC:
                point.candidates[count], count = k, count + 1
                if room * size >= slope:
                    reach = min(reach, _harris(point, j, size))
    kept = 0
    for k in point.candidates[:count]:
        point.candidates[kept] = k
        kept += abs(d[columns[k]]) <= reach * abs(alphas[k])
    ratios = point.ratios[: 2 * kept]
    for c in range(kept):
        k = point.candidates[c]
        ratios[kept + c] = -abs(d[columns[k]] / alphas[k])
    hold(ratios)
    best, flips, largest = -1, 0, 0.0
    for rank in range(kept):
        if -ratios[1] > reach:
            break
        c = winner(ratios)
        demote(ratios, c, -np.inf)
        k = point.passed[rank] = point.candidates[c]
        j, size = columns[k], abs(alphas[k])
        largest = max(largest, size)
        slope -= size * (point.upper[j] - point.lower[j])
        if slope > 0:
            flips += 1
        else:
            reach = min(reach, _harris(point, j, size))
            if best < 0 or size > abs(alphas[point.passed[best]]):
                best = rank
    if best < 0:
        return -1, 0
    while abs(alphas[point.passed[best]]) < 1e-4 * largest:  # stop short, at a firmer pivot
        best = flips = flips - 1
    return point.passed[best], flips


@inline
def _harris(point: Point, j: int, size: float) -> float:
    """The dual step at which column j uses up half of its tolerance."""
    return (abs(point.d[j]) * (1 + 1e-12) + 0.5 * point.d_tolerance[j]) / size


@spliced
def _flip(
    network: Network, forest: Forest, border: Border, work: Work, point: Point, flips: int
) -> None:
    for k in point.passed[:flips]:
        j = work.row.listed[k + 1]
        other = point.upper[j] if point.x[j] == point.lower[j] else point.lower[j]
        add_column(network, work, j, point.x[j] - other)
        point.x[j] = other
    ftran(network, forest, border, work, work.flow)
    for j in nonzeros(work.flow):
        point.x[j] += work.flow.value[j]
        promote(point.queue, j, _merit(point, j))


@inline
def _squared_length(vector: Sparse) -> float:
    total = 0.0
    for i in nonzeros(vector):
        total += vector.value[i] ** 2
    return total


@spliced
def _update_weights(
    network: Network,
    forest: Forest,
    border: Border,
    work: Work,
    weight: np.ndarray,
    leaving: int,
    entering: int,
    length: float,
) -> None:
    """Keep each basic column's weight at the squared length of its row of B⁻¹."""
    for v in nonzeros(work.y):
        add(work.supply, v, work.y.value[v])
    for i in nonzeros(work.mu):
        add(work.usage, i, work.mu.value[i])
    ftran(network, forest, border, work, work.flow)
    pivot = work.column.value[leaving]
    for j in nonzeros(work.column):
        ratio = work.column.value[j] / pivot
        changed = weight[j] + ratio * (ratio * length - 2 * work.flow.value[j])
        weight[j] = max(changed, 1e-4 * ratio * ratio * length, 1e-4 * weight[j])
    weight[entering] = length / (pivot * pivot)
