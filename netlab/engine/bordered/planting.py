"""Build a basis from a wish list of columns, which may be too long, too short or dependent."""

import numpy as np

from .basis import Work, exchange
from .border import Border
from .forest import NONBASIC, Forest, attach
from .network import Network
from .pivots import SLICE, agree, effort, row_entry, solve_column, solve_row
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
        for link in network.links[network.link_start[v] : network.link_start[v + 1]]:
            if wanted[link.column] and not nodes[link.other].mark:
                attach(forest, network.arcs, np.int64(link.other), np.int64(link.column))
                order[count], nodes[link.other].mark, count = link.other, 1, count + 1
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
    wanted: np.ndarray,
    columns: np.ndarray,
) -> int:
    """Pivot `columns` in for unwanted ones where possible. Returns how many it has dealt with."""
    spent = 0
    for k in range(len(columns)):
        if spent > SLICE or border.size[1] == len(border.rows):
            return k
        if forest.place[columns[k]] != NONBASIC:
            continue
        solve_column(network, forest, border, work, columns[k])
        leaving, largest = -1, 1e-11
        for j in nonzeros(work.column):
            if not wanted[j] and abs(work.column.value[j]) > largest:
                leaving, largest = np.int64(j), abs(work.column.value[j])
        if leaving >= 0:
            solve_row(network, forest, border, work, leaving)
            if agree(row_entry(network, work, columns[k]), work.column.value[leaving]):
                exchange(network, forest, border, work, leaving, columns[k])
        spent += effort(border, work)
    return len(columns)
