"""The primal simplex method, with Devex pricing and Harris's ratio test."""

import numpy as np

from .basis import Work, exchange, price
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
    row_entry,
    solve_column,
    solve_row,
)
from .sparse import (
    TINY,
    VOID,
    Sparse,
    demote,
    entry,
    hold,
    inline,
    nonzeros,
    promote,
    spliced,
    winner,
)


@entry
def survey(forest: Forest, point: Point) -> int:
    """Queue the attractive columns, list them as the candidates, and count them."""
    count = 0
    for j in range(len(point.x)):
        point.queue[len(point.x) + j] = merit = _merit(forest, point, j)
        point.candidates[count] = j
        count += merit > 0
    hold(point.queue)
    return count


@entry
def iterate(
    network: Network, forest: Forest, border: Border, work: Work, point: Point
) -> tuple[int, int, int, int]:
    """Pivot for one slice. Returns the outcome, pivots, effort, and the last entering column."""
    x, spent, pivots, entering = point.x, 0, 0, 0
    while may_go_on(border, spent):
        entering = _choose_entering(forest, point)
        if entering < 0:
            return DONE, pivots, spent, entering
        sign = 1.0 if point.d[entering] < 0 else -1.0
        solve_column(network, forest, border, work, entering)
        if border.size[1]:
            _drop_noise(work.column)
        while True:
            leaving, step = _ratio_test(work, point, entering, sign)
            if step == np.inf:
                return RAY, pivots, spent, entering
            if leaving == entering:
                break
            solve_row(network, forest, border, work, leaving)
            if agree(border, row_entry(network, work, entering), work.column.value[leaving]):
                break
            if not is_fresh(border):
                return PAUSED, pivots, spent, entering
            work.column.value[leaving] = VOID
        rises = sign > 0
        if leaving != entering:
            alpha = work.column.value[leaving]
            rises = sign * alpha < 0
            price(network, work)
            exchange(network, forest, border, work, leaving, entering)
            _update_prices(forest, work, point, entering, alpha)
        x[entering] += sign * step
        for j in nonzeros(work.column):
            x[j] -= sign * step * work.column.value[j]
        bound = point.upper if rises else point.lower
        if step == 0:  # it may be just past its bound, which then follows it
            bound[leaving] = x[leaving]
        x[leaving] = bound[leaving]
        promote(point.queue, leaving, _merit(forest, point, leaving))
        pivots, spent = pivots + 1, spent + effort(border, work)
    return PAUSED, pivots, spent, entering


@inline
def _merit(forest: Forest, point: Point, j: int) -> float:
    d, x = point.d[j], point.x[j]
    movable = x < point.upper[j] if d < 0 else x > point.lower[j]
    if movable and abs(d) > point.d_tolerance[j] and forest.place[j] == NONBASIC:
        return d * d / point.weight[j]
    return 0.0


@spliced
def _choose_entering(forest: Forest, point: Point) -> int:
    while point.queue[1] > 0:
        j = winner(point.queue)
        merit = _merit(forest, point, j)
        if not merit < point.queue[1]:
            return j
        demote(point.queue, j, merit)
    return -1


@spliced
def _drop_noise(column: Sparse) -> None:
    """A solve with D leaves noise that cancels nowhere. It must not block a ray."""
    largest = 0.0
    for j in nonzeros(column):
        largest = max(largest, abs(column.value[j]))
    for j in nonzeros(column):
        if abs(column.value[j]) < 1e-14 * largest:
            column.value[j] = VOID


@inline
def _room(point: Point, j: int, rate: float) -> float:
    return point.upper[j] - point.x[j] if rate > 0 else point.x[j] - point.lower[j]


@inline
def _ratio_test(work: Work, point: Point, entering: int, sign: float) -> tuple[int, float]:
    """The column that blocks, which may be the entering one, and the length of the step."""
    reach = np.inf
    for j in nonzeros(work.column):
        rate = -sign * work.column.value[j]
        if abs(rate) > TINY:
            room = max(_room(point, j, rate) + 0.5 * point.x_tolerance[j], 0.0)
            reach = min(reach, room / abs(rate))
    leaving, step, largest = entering, _room(point, entering, sign), TINY
    if step > reach:
        for j in nonzeros(work.column):
            rate = -sign * work.column.value[j]
            if abs(rate) > largest and _room(point, j, rate) / abs(rate) <= reach:
                leaving, largest = j, abs(rate)
                step = max(_room(point, j, rate), 0.0) / largest
    return leaving, step


@spliced
def _update_prices(forest: Forest, work: Work, point: Point, entering: int, alpha: float) -> None:
    step, weight = point.d[entering] / alpha, point.weight[entering] / (alpha * alpha)
    columns = nonzeros(work.row)
    for k in range(len(columns)):
        j, entry = columns[k], work.row.value[k]
        point.d[j] -= step * entry
        point.weight[j] = min(max(point.weight[j], entry * entry * weight), 1e6)
        promote(point.queue, j, _merit(forest, point, j))
    point.d[entering] = 0.0
