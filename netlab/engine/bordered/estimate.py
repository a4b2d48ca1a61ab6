"""A rough optimum from a first-order method, for the simplex method to start from.

This is the primal-dual hybrid gradient method on the Lagrangian, reflected and anchored as Halpern
did, and restarted each round. A round moves only the *active* columns: those whose reduced cost is
within reach of zero, judging by how far the prices have been moving. In a network they soon are
few. Nothing here decides a status; a poor estimate only costs pivots.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netlab.engine.jit import kernel

from .network import Network, Task, typical
from .sparse import entry

ROUNDS = 400
WIDE = 1e5  # how far the steps may leave their first balance; penalties dwarf the typical cost
SWEEPS = 5000  # the work allowed, in passes over the matrix
REACH, TRUST = 0.25, 12.0  # in recent moves of a price: what it is expected to move, and may move

PIECE = np.dtype(
    [(name, "u4") for name in ("u", "v", "column")]
    + [("step", "f4")]
    + [(name, "f8") for name in ("a", "b", "cost", "lower", "upper", "anchor")],
    align=True,
)
"""An active column, in one cache line."""
TERM = np.dtype([("piece", "u4"), ("row", "u4"), ("value", "f8")], align=True)
"""An entry of an active column in a side row."""


class Active(NamedTuple):
    pieces: np.ndarray
    terms: np.ndarray
    degree: np.ndarray  # by row: the active entries' sizes, each relative to its column
    moving: np.ndarray  # by row: what the active columns contribute
    resting: np.ndarray  # by row: what the others contribute


def estimate(
    network: Network, task: Task, tick: Callable, doubt: Callable | None = None, look: int = 0
) -> tuple[np.ndarray, np.ndarray, float]:
    """Values of the variables; prices of the nodes, the ground and the side rows; their error.

    While the error stays large, `doubt` is told where the prices are heading: in round `look`,
    and then ever more rarely.
    """
    variables, ground = network.first_slack, network.ground
    low, high = (np.insert(limit[variables:], ground, 0) for limit in (task.lower, task.upper))
    x, y = np.clip(0, task.lower[:variables], task.upper[:variables]), np.zeros(len(low))
    room = np.empty(variables, PIECE), np.empty(len(network.side_columns.at), TERM)
    active = Active(*room, *np.zeros((3, len(y))))
    price, amount = typical(task.cost), typical(np.clip(0, low, high), typical(task.upper))
    balance = neutral = 2 * price / amount  # of the dual step against the primal one
    drift = 0.6 * price  # how far prices have been moving, on average
    motion = np.full(len(y), drift)
    best, errors = (x.copy(), y.copy()), [1.0]
    earlier = y.copy()
    work = SWEEPS * (variables + len(active.terms) + 2000)
    for done in range(ROUNDS):
        radius = motion + 0.35 * drift
        radius[ground] = 0
        pieces, terms, mass, dual_error = _select(network, task, x, y, REACH * radius, active)
        value = active.moving + active.resting
        miss = np.where(y > 0, low, np.where(y < 0, high, np.clip(value, low, high))) - value
        primal_error = np.abs(miss).sum() / (mass + amount)
        if done and max(primal_error, dual_error) < errors[-1]:
            best[0][:], best[1][:] = x, y
        errors.append(min(errors[-1], max(primal_error, dual_error)) if done else 1.0)
        if work < 0 or _is_enough(errors, pieces, terms):
            break
        if doubt and done == look:
            if errors[-1] > max(errors[done // 2] / 2, 1e-4) and primal_error > dual_error:
                doubt(y - earlier)
            earlier, look = y.copy(), look * 3 // 2
        live = np.flatnonzero((active.degree > 0) | (miss != 0))
        degree, before, rest = np.maximum(active.degree[live], 0.5), y[live], active.resting[live]
        limits = low[live] - rest, high[live] - rest, TRUST * radius[live]
        rows = np.array([before, before, balance / degree, *limits, np.zeros(len(live))])
        number = np.zeros(len(y), np.uint32)
        number[live] = np.arange(len(live))
        steps = 20 + done // 2
        columns = active.pieces[:pieces], active.terms[:terms], np.empty((2, pieces))
        x_moved = _round(*columns, number, rows, x, balance, steps)
        y[live], change = rows[0], np.abs(rows[0] - before)
        motion *= 0.4
        motion[live] = np.maximum(motion[live], change)
        drift = max(0.4 * drift, change.sum() / max(len(live), 1))
        moves = np.sqrt(((change**2 * degree).sum() + 1e-300) / (x_moved + 1e-300)) / balance
        factor = moves**0.2 * ((primal_error + 1e-9) / (dual_error + 1e-9)) ** 0.1
        balance = min(max(balance * min(max(factor, 0.5), 2), neutral / WIDE), neutral * WIDE)
        work -= steps * (pieces + (terms + len(live)) // 2) + 3 * variables
        tick(0)
    return *best, errors[-1]


def _is_enough(errors: list[float], pieces: int, terms: int) -> bool:
    """Whether pivots are now the cheaper way on, given the least error after each round.

    The pivots to come grow with the error and the active columns, and side rows make each dear.
    """
    error, stake = errors[-1], (1 + 5 * (terms > 0)) * (pieces + 1000)
    patience = int((15 if error < 3e-4 else 60) + min(stake * error**0.5 / 30, 40))
    patience = max(patience, len(errors) // 2 if terms else 0)
    stalled = len(errors) > patience and error > errors[-patience] / 2
    return stalled or error < min(0.5 / stake, 1e-4)


@entry
def _select(
    network: Network, task: Task, x: np.ndarray, y: np.ndarray, reach: np.ndarray, active: Active
) -> tuple[int, int, float, float]:
    """Fill `active`. Returns its pieces and terms, the size of A x, and the relative dual error."""
    side, first = network.side_columns, np.uint32(network.ground + 1)
    for i in range(len(y)):
        active.degree[i] = active.moving[i] = active.resting[i] = 0.0
    pieces = terms = 0
    mass, wrong, total = 0.0, 0.0, 1e-300
    for j in range(len(x)):
        arc, entries = network.arcs[j], range(side.start[j], side.start[j + 1])
        d = task.cost[j] - arc.a * y[arc.u] - arc.b * y[arc.v]
        margin = abs(arc.a) * reach[arc.u] + abs(arc.b) * reach[arc.v]
        for k in entries:
            d -= side.value[k] * y[first + side.at[k]]
            margin += abs(side.value[k]) * reach[first + side.at[k]]
        falls, rises = x[j] > task.lower[j], x[j] < task.upper[j]
        chosen = (falls & (d >= -margin)) | (rises & (d <= margin))
        if x[j] != 0:
            sums = active.moving if chosen else active.resting
            sums[arc.u] += arc.a * x[j]
            sums[arc.v] += arc.b * x[j]
            for k in entries:
                sums[first + side.at[k]] += side.value[k] * x[j]
        if not chosen:
            continue
        size = abs(arc.a) + abs(arc.b)
        unit = 2 / size if size else 1.0
        active.degree[arc.u] += abs(arc.a) * unit
        active.degree[arc.v] += abs(arc.b) * unit
        for k in entries:
            term = active.terms[terms]
            term.piece, term.row, term.value = pieces, first + side.at[k], side.value[k]
            active.degree[term.row] += abs(term.value) * unit
            size, terms = size + abs(term.value), terms + 1
        piece = active.pieces[pieces]
        piece.u, piece.v, piece.a, piece.b, piece.column = arc.u, arc.v, arc.a, arc.b, j
        piece.cost, piece.lower, piece.upper = task.cost[j], task.lower[j], task.upper[j]
        piece.step, piece.anchor, pieces = unit / size if size else 1.0, x[j], pieces + 1
        mass += size * abs(x[j])
        wrong += unit * abs(d) * (falls if d > 0 else rises)
        if falls or d < 0:
            total += unit * (abs(piece.cost) + abs(arc.a * y[arc.u]) + abs(arc.b * y[arc.v]))
    return pieces, terms, mass, wrong / total


@kernel(_nrt=False, fastmath={"contract", "nsz"})
def _round(
    pieces: np.ndarray,
    terms: np.ndarray,
    scratch: np.ndarray,
    number: np.ndarray,
    rows: np.ndarray,
    x: np.ndarray,
    balance: float,
    steps: int,
) -> float:
    """Move x and `rows[0]`, the prices as renumbered. Returns the squared distance that x went."""
    y, anchor, step, low, high = rows[0], rows[1], rows[2], rows[3], rows[4]
    radius, total, now, passing = rows[5], rows[6], scratch[0], scratch[1]
    for k in range(len(pieces)):
        piece = pieces[k]
        piece.u, piece.v, piece.step = number[piece.u], number[piece.v], piece.step / balance
        now[k] = piece.anchor
    for term in terms:
        term.row = number[term.row]
    for done in range(1, steps + 1):
        home = 1 / (done + 1)  # the anchor's share; the last step is a plain one
        for k in range(len(pieces)):
            passing[k] = 0.0
        for term in terms:
            passing[term.piece] += term.value * y[term.row]
        for k in range(len(pieces)):
            piece = pieces[k]
            d = piece.cost - passing[k] - piece.a * y[piece.u] - piece.b * y[piece.v]
            moved = min(max(now[k] - piece.step * d, piece.lower), piece.upper)
            passing[k] = reflected = 2 * moved - now[k]
            now[k] = moved if done == steps else (1 - home) * reflected + home * piece.anchor
            total[piece.u] += piece.a * reflected
            total[piece.v] += piece.b * reflected
        for term in terms:
            total[term.row] += term.value * passing[term.piece]
        for i in range(len(y)):
            moved = max(y[i] + step[i] * (low[i] - total[i]), 0.0)
            moved += min(y[i] + step[i] * (high[i] - total[i]), 0.0)
            moved = min(max(moved, anchor[i] - radius[i]), anchor[i] + radius[i])
            y[i] = moved if done == steps else (1 - home) * (2 * moved - y[i]) + home * anchor[i]
            total[i] = 0.0
    distance = 0.0
    for k in range(len(pieces)):
        x[pieces[k].column] = now[k]
        distance += (now[k] - pieces[k].anchor) ** 2 / (pieces[k].step * balance)
    return distance
