"""Solves with the whole basis B, and the exchange of one of its columns.

Either solve walks the forest, corrects with D⁻¹ if the walk touched the border, and walks again.
"""

from typing import NamedTuple

import numpy as np

from . import border as D
from .border import UNUSED, Border
from .forest import NONBASIC, SPARE, Forest, pull, push, rehang
from .network import Network
from .sparse import (
    TINY,
    Lines,
    Sparse,
    add,
    add_line,
    clear,
    entry,
    inline,
    inner,
    nonzeros,
    plus,
    spliced,
    zeros,
)


class Work(NamedTuple):
    """The vectors of one pivot."""

    supply: Sparse  # by node, and
    usage: Sparse  # by side row: the right-hand side of `ftran`, which clears them
    cost: Sparse  # by column: the right-hand side of `btran`, which clears it
    y: Sparse  # by node, and
    mu: Sparse  # by side row: the result of `btran`
    column: Sparse  # B⁻¹ times the entering column
    flow: Sparse  # any other result of `ftran`
    part: Sparse  # by column: scratch; the same arrays as `cost`
    row: Sparse  # the pivot row, packed: value k belongs to column listed[k + 1]


def workspace(network: Network) -> Work:
    nodes, columns = network.ground + 1, len(network.arcs)
    side = columns - network.first_side_slack
    column, flow, part, row = map(zeros, [columns + 1] * 4)
    return Work(zeros(nodes), zeros(side), part, zeros(nodes), zeros(side), column, flow, part, row)


@inline
def add_column(network: Network, work: Work, j: int, times: float) -> None:
    """Add a multiple of a column to the right-hand side of `ftran`."""
    arc = network.arcs[j]
    add(work.supply, arc.u, times * arc.a)
    add(work.supply, arc.v, times * arc.b)
    add_line(work.usage, network.side_columns, j, times)
    if j >= network.first_side_slack:
        add(work.usage, np.uint32(j - network.first_side_slack), -times)


@entry
def ftran(network: Network, forest: Forest, border: Border, work: Work, x: Sparse) -> None:
    """Solve B x = (supply, usage)."""
    clear(x)
    push(forest, work.supply, x)
    usage, slots = work.usage, border.size[1]
    if len(usage.value) == 0:
        return
    for j in nonzeros(x):
        add_line(usage, network.side_columns, j, -x.value[j])
    touched = False
    border.given[:slots] = 0.0
    for i in nonzeros(usage):
        if border.row_slot[i] != UNUSED and abs(usage.value[i]) > TINY:
            border.given[border.row_slot[i]], touched = usage.value[i], True
    if touched:
        D.solve(border, np.bool_(False))
        for slot in range(slots):
            if border.found[slot] != 0 and border.columns[slot] != UNUSED:
                basic = np.uint32(border.columns[slot])
                add(x, basic, border.found[slot])
                add_column(network, work, basic, -border.found[slot])
        push(forest, work.supply, work.part)
        for j in nonzeros(work.part):
            add(x, j, work.part.value[j])
            add_line(usage, network.side_columns, j, -work.part.value[j])
        clear(work.part)
    for i in nonzeros(usage):
        if border.row_slot[i] == UNUSED and abs(usage.value[i]) > TINY:
            add(x, np.uint32(network.first_side_slack + i), -usage.value[i])
    clear(usage)


@entry
def btran(network: Network, forest: Forest, border: Border, work: Work) -> None:
    """Solve (y, mu)ᵀ B = cost. Costs of nonbasic columns are ignored."""
    cost, y = work.cost, work.y.value
    clear(work.mu)
    for j in nonzeros(cost):
        if forest.place[j] == SPARE and abs(cost.value[j]) > TINY:
            _charge(network, forest, work, j - network.first_side_slack, -cost.value[j])
    pull(forest, cost, work.y)
    touched = False
    for slot in range(border.size[1]):
        j, rest = border.columns[slot], 0.0
        if j != UNUSED:
            arc = network.arcs[j]
            rest = plus(cost.value[j], -plus(arc.a * y[arc.u], arc.b * y[arc.v]))
        border.given[slot] = border.crossing[slot] = rest if abs(rest) > TINY else 0.0
        touched |= abs(rest) > TINY
    if touched:
        D.solve(border, np.bool_(True))
        for slot in range(border.size[1]):
            if border.found[slot] != 0 and border.rows[slot] != UNUSED:
                _charge(network, forest, work, np.int64(border.rows[slot]), border.found[slot])
        pull(forest, cost, work.y)
    clear(cost)


@inline
def _charge(network: Network, forest: Forest, work: Work, i: int, price: float) -> None:
    """Give side row i its price, and take that off the costs of the basic columns in it."""
    add(work.mu, np.uint32(i), price)
    rows = network.rows
    for k in range(rows.start[network.ground + i], rows.start[network.ground + i + 1]):
        if forest.place[rows.at[k]] >= 0:
            add(work.cost, rows.at[k], -price * rows.value[k])


@spliced
def price(network: Network, work: Work) -> None:
    """row = (y, mu)ᵀ A."""
    if 5 * work.y.listed[0] > network.ground:
        _price_all(network, work)
    else:
        _price_near(network, work)


@inner
def _price_all(network: Network, work: Work) -> None:
    """Go through all columns in order."""
    y, side, rows, row, count = work.y.value, work.part.value, network.rows, work.row, 0
    for i in nonzeros(work.mu):
        side[network.first_side_slack + i] = -work.mu.value[i]
        for k in range(rows.start[network.ground + i], rows.start[network.ground + i + 1]):
            side[rows.at[k]] = plus(side[rows.at[k]], rows.value[k] * work.mu.value[i])
    for j in range(len(network.arcs)):
        arc = network.arcs[j]
        alpha, side[j] = plus(plus(arc.a * y[arc.u], arc.b * y[arc.v]), side[j]), 0.0
        row.listed[count + 1], row.value[count] = j, alpha
        count += abs(alpha) > TINY
    row.listed[0] = count


@inner
def _price_near(network: Network, work: Work) -> None:
    """Add up the rows that have a price."""
    total, row, count = work.part, work.row, 0
    for prices, first in (work.y, 0), (work.mu, network.ground):
        for i in nonzeros(prices):
            add_line(total, network.rows, first + i, prices.value[i])
            add(total, np.uint32(network.first_slack + first + i), -prices.value[i])
    for j in nonzeros(total):
        row.listed[count + 1], row.value[count] = j, total.value[j]
        count += abs(total.value[j]) > TINY
        total.value[j] = 0.0
    row.listed[0], total.listed[0] = count, 0


@entry
def residuals(network: Network, work: Work, x: np.ndarray, sizes: np.ndarray) -> None:
    """Make what x lacks in each row the right-hand side of `ftran`; set `sizes` to |A| |x|."""
    rows = network.rows
    for i in range(len(sizes)):
        lack, size = x[network.first_slack + i], 0.0
        for k in range(rows.start[i], rows.start[i + 1]):
            term = rows.value[k] * x[rows.at[k]]
            lack, size = lack - term, size + abs(term)
        sizes[i] = size
        if abs(lack) > 1e-15 * size:  # or it is as near to zero as floats get
            if i < network.ground:
                add(work.supply, np.uint32(i), lack)
            else:
                add(work.usage, np.uint32(i - network.ground), lack)


@entry
def reprice(
    network: Network,
    cost: np.ndarray,
    y: np.ndarray,
    y_tolerance: np.ndarray,
    d: np.ndarray,
    d_tolerance: np.ndarray,
) -> None:
    """Compute all reduced costs, and their tolerances, from the prices of all rows."""
    side, first = network.side_columns, np.uint32(network.ground + 1)
    for j in range(network.first_side_slack):
        arc = network.arcs[j]
        rest = cost[j] - arc.a * y[arc.u] - arc.b * y[arc.v]
        play = abs(arc.a) * y_tolerance[arc.u] + abs(arc.b) * y_tolerance[arc.v]
        for k in range(side.start[j], side.start[j + 1]):
            rest -= side.value[k] * y[first + side.at[k]]
            play += abs(side.value[k]) * y_tolerance[first + side.at[k]]
        d[j], d_tolerance[j] = rest, play
    for i in range(first, len(y)):
        slack = network.first_side_slack + i - first
        d[slack], d_tolerance[slack] = cost[slack] + y[i], y_tolerance[i]


@inner
def exchange(
    network: Network, forest: Forest, border: Border, work: Work, leaving: int, entering: int
) -> None:
    """Pivot, given the entering `work.column` and the `btran` of the leaving column's unit cost."""
    ground, place, alpha = network.ground, forest.place[leaving], work.column.value
    forest.place[leaving] = NONBASIC
    if work.mu.listed[0] == 0:
        rehang(forest, network.arcs, np.int64(place), entering)
        return
    new, key = border.size[1], entering
    if 0 <= place < ground:
        key = _next_key(network, forest, border, work, leaving, entering)
    for slot in range(new):
        j, i = border.columns[slot], border.rows[slot]
        border.given[slot] = 0.0 if j == UNUSED else -alpha[j]
        border.found[slot] = 0.0 if i == UNUSED else work.mu.value[i] / alpha[leaving]
    border.given[new], border.found[new] = 1.0, 0.0
    if entering >= network.first_side_slack:
        i = entering - network.first_side_slack
        border.rows[border.row_slot[i]] = border.row_slot[i] = UNUSED
        forest.place[entering] = SPARE
    else:
        border.columns[new], forest.place[entering] = entering, ground + new
    if place == SPARE:
        i = leaving - network.first_side_slack
        border.rows[new], border.row_slot[i] = i, new
        border.found[new] = work.mu.value[i] / alpha[leaving]
    elif place >= ground:
        border.columns[place - ground] = UNUSED
    else:
        border.columns[forest.place[key] - ground] = UNUSED
        rehang(forest, network.arcs, np.int64(place), key)
    D.append(border, 2 * (new - border.size[0]), border.given[: new + 1])
    D.append(border, 2 * (new - border.size[0]) + 1, border.found[: new + 1])
    border.size[1] += 1


@spliced
def _next_key(
    network: Network, forest: Forest, border: Border, work: Work, leaving: int, entering: int
) -> int:
    """Of the entering column and those of D, the one that mends the forest most firmly."""
    arc = network.arcs[entering]
    add(work.supply, arc.u, arc.a)
    add(work.supply, arc.v, arc.b)
    push(forest, work.supply, work.part)
    best, size = entering, 2 * abs(work.part.value[leaving])
    clear(work.part)
    for slot in range(border.size[1]):
        if abs(border.crossing[slot]) > size:
            best, size = border.columns[slot], abs(border.crossing[slot])
    return best


@entry
def border_matrix(
    network: Network, forest: Forest, work: Work, columns: np.ndarray, out: Lines
) -> bool:
    """Write the columns of D, indexed by side row, to `out`; False if it is too short."""
    count = 0
    for k in range(len(columns)):
        add_column(network, work, np.uint32(columns[k]), 1.0)
        push(forest, work.supply, work.part)
        for j in nonzeros(work.part):
            add_line(work.usage, network.side_columns, j, -work.part.value[j])
        for i in nonzeros(work.usage):
            binds = forest.place[network.first_side_slack + i] == NONBASIC
            if binds and abs(work.usage.value[i]) > TINY and count < len(out.at):
                out.at[count], out.value[count] = i, work.usage.value[i]
                count += 1
        out.start[k + 1] = count
        clear(work.part)
        clear(work.usage)
    return count < len(out.at)
