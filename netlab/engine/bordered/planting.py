"""Build a basis from a wish list of columns, which may be too long, too short or dependent."""

import numpy as np

from .basis import Work, exchange, price
from .border import Border
from .forest import NONBASIC, Forest, attach
from .network import Network
from .pivots import (
    Point,
    agree,
    effort,
    may_go_on,
    row_entry,
    solve_column,
    solve_row,
    update_prices,
)
from .sparse import entry, nonzeros


@entry
def plant(network: Network, forest: Forest, wanted: np.ndarray, weight: np.ndarray) -> None:
    """Fill a bare forest with trees of wanted columns, rooted at slacks where they must be.

    Also sets the keys' steepest-edge weights.
    """
    nodes, order, ground = forest.nodes, forest.order, network.ground
    count = done = root = 0
    for j in range(network.first_side_slack - 1, -1, -1):
        arc = network.arcs[j]
        if wanted[j] and arc.v == ground and not nodes[arc.u].mark:
            attach(forest, network.arcs, np.int64(arc.u), j)
            order[count], nodes[arc.u].mark, count = arc.u, 1, count + 1
    while done < ground:
        if done == count:
            while nodes[root].mark:
                root += 1
            attach(forest, network.arcs, root, network.first_slack + root)
            order[count], nodes[root].mark, count = root, 1, count + 1
        v, done = order[done], done + 1
        for j in network.rows.at[network.rows.start[v] : network.rows.start[v + 1]]:
            other = np.int64(network.arcs[j].u + network.arcs[j].v - v) if wanted[j] else ground
            if not nodes[other].mark:
                attach(forest, network.arcs, other, np.int64(j))
                order[count], nodes[other].mark, count = other, 1, count + 1
    for k in range(ground - 1, -1, -1):
        node = nodes[order[k]]
        if node.parent != ground:
            weight[nodes[node.parent].key] += min(weight[node.key] * node.gain**2, 1e12)
        weight[node.key] *= node.inverse**2
        node.mark = 0


@entry
def admit(
    network: Network,
    forest: Forest,
    border: Border,
    work: Work,
    point: Point,
    wanted: np.ndarray,
    columns: np.ndarray,
) -> int:
    """Pivot `columns` in for unwanted ones, or else move them to a bound without changing A x.

    A basic column that reaches its own bound first gives way. Returns how many it has dealt with.
    """
    spent, x, alpha = 0, point.x, work.column.value
    for k in range(len(columns)):
        if not may_go_on(border, spent):
            return k
        entering = columns[k]
        if forest.place[entering] != NONBASIC:
            continue
        solve_column(network, forest, border, work, entering)
        leaving, largest = entering, 1e-11
        for j in nonzeros(work.column):
            if not wanted[j] and abs(alpha[j]) > largest:
                leaving, largest = j, abs(alpha[j])
        down, up = x[entering] - point.lower[entering], point.upper[entering] - x[entering]
        if leaving == entering and 0 < min(down, up) < np.inf:
            step = -down if down < up else up
            for j in nonzeros(work.column):
                room = max(
                    x[j] - point.lower[j] if step * alpha[j] > 0 else point.upper[j] - x[j], 0
                )
                if abs(alpha[j]) > 1e-7 and room < abs(step * alpha[j]):
                    leaving, step = j, np.sign(step) * room / abs(alpha[j])
            x[entering] += step
            for j in nonzeros(work.column):
                x[j] -= step * alpha[j]
        if leaving != entering:
            solve_row(network, forest, border, work, leaving)
            if agree(border, row_entry(network, work, entering), alpha[leaving]):
                exchange(network, forest, border, work, leaving, entering)
        spent += effort(border, work)
    return len(columns)


@entry
def release(
    network: Network, forest: Forest, border: Border, work: Work, point: Point, slacks: np.ndarray
) -> int:
    """Take the cost off these basic slacks, or pivot them out, keeping the basis optimal.

    Returns how many it has dealt with.
    """
    spent = 0
    for done in range(len(slacks)):
        if not may_go_on(border, spent):
            return done
        leaving = slacks[done]
        solve_row(network, forest, border, work, leaving)
        price(network, work)
        sign, step, best = np.sign(point.cost[leaving]), abs(point.cost[leaving]), -1
        columns = nonzeros(work.row)
        for k in range(len(columns)):
            j, rate = columns[k], sign * work.row.value[k]
            if abs(point.d[j]) < step * abs(rate) and abs(rate) > 1e-7:
                blocks = point.x[j] < point.upper[j] if rate < 0 else point.x[j] > point.lower[j]
                if blocks and forest.place[j] == NONBASIC:
                    step, best = abs(point.d[j] / rate), k
        update_prices(work, point.d, -sign * step)
        if best >= 0:
            entering = np.int64(columns[best])
            if work.mu.listed[0]:
                solve_column(network, forest, border, work, entering)
            if not work.mu.listed[0] or agree(
                border, work.row.value[best], work.column.value[leaving]
            ):
                exchange(network, forest, border, work, leaving, entering)
        spent += effort(border, work)
    return len(slacks)
