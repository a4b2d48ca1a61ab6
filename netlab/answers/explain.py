"""Why there is no optimum, read from the certificate and told in the user's own labels."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.flow import FlowProblem
from ..core.numbers import to_float, to_short_text
from ..core.program import LinearProgram
from ..core.quantities import Exact, Sums
from ..core.solution import Solution
from ..core.synthesis import SynthesisProblem
from ..core.vector import Vector
from ..core.view import Viewable

_NAMED = 12


@dataclass(frozen=True, repr=False)
class Explanation(Viewable):
    """A sentence, and the parts of the problem that it is about.

    ``kind`` is "imbalance", "cut", "conflict" (among rows), "cycle" or "ray".
    """

    kind: str
    message: str
    solution: Solution
    nodes: tuple[Hashable, ...] = ()
    arcs: tuple[Hashable, ...] = ()
    rows: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return self.message


def explain(s: Solution) -> Explanation:
    """The simplest reason that the certificate of an infeasible or unbounded answer contains."""
    if s.status not in ("infeasible", "unbounded") or s.problem is None:
        raise InputError(f"only an infeasible or unbounded answer has a reason; this is {s.status}")
    problem, proof = s.problem, Vector.of(s.certificate, "certificate")
    if not s.exact:  # rounding noise would name rows that play no part
        sizes = np.abs(proof.floats)
        proof = Vector(np.where(sizes > 1e-11 * sizes.max(initial=0), proof.floats, 0))
    found = None
    if isinstance(problem, FlowProblem) and len(problem.nodes):
        found = _cycle(s, proof) if s.status == "unbounded" else _imbalance(s) or _cut(s, proof)
    elif isinstance(problem, SynthesisProblem) and (cut := s.cut):
        found = Explanation("cut", f"The {cut}.", s, cut.nodes, cut.arcs)
    return found or (_ray if s.status == "unbounded" else _conflict)(s, proof)


def _list(items: Iterable[Any], text: Callable[[Any], str] = str) -> str:
    names = list(items)
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(map(text, names[:_NAMED])) + more


def _total(*parts: Vector) -> Any:
    values = Vector.join(*parts)
    if not values.finite.all():
        return float(values.floats[~values.finite][0])
    tops, bottom = values.scaled
    return Fraction(sum(tops.tolist()), bottom)


def _hairline(one: Any, other: Any) -> str:
    """A sentence on the gap between two amounts that may print alike."""
    gap, size = abs(one - other), max(abs(one), abs(other))
    if not 0 < gap * 10**5 < size:
        return ""
    cause = ", which looks like rounding in the data: give them as decimals or Fractions"
    return f" The two differ by {to_float(gap):.3g}{cause if gap * 10**13 < size else ''}."


def _layers(problem: FlowProblem) -> Iterable[tuple[slice, slice, str]]:
    """The rows, the columns and a phrase for each commodity whose arcs all have gain 1."""
    n, m = len(problem.nodes), len(problem.tail)
    for k in range(problem.layers):
        rows, columns = slice(k * n, (k + 1) * n), slice(k * m, (k + 1) * m)
        if problem.gain[columns] == Vector.full(m, 1):
            yield rows, columns, f" of {problem.commodities[k]}" if problem.commodities else ""


def _imbalance(s: Solution) -> Explanation | None:
    problem = s.problem
    for rows, _, goods in _layers(problem):
        demand = problem.demand[rows]
        need, sent = _total(demand.take(demand.signs > 0)), -_total(demand.take(demand.signs < 0))
        most = _total(-demand.take(demand.signs < 0), problem.available[rows])
        if not sent <= need <= most:
            supply = to_short_text(most if need > most else sent)
            message = f"Total demand{goods} is {to_short_text(need)}, but total supply is {supply}"
            spare = "." if need > most else "; supply that may stay unused belongs in `available`."
            spare += _hairline(need, most if need > most else sent)
            nodes = tuple(problem.nodes[i] for i in np.flatnonzero(demand.signs))
            return Explanation("imbalance", message + spare, s, nodes)
    return None


@np.errstate(all="ignore")  # floats only suggest the cut, which is then checked exactly
def _cut(s: Solution, farkas: Vector) -> Explanation | None:
    """Without gains and side rows, some level set of the Farkas vector is a violated cut."""
    problem = s.problem
    for rows, columns, goods in _layers(problem):
        lower, demand, available = (
            problem.lower[columns],
            problem.demand[rows],
            problem.available[rows],
        )
        for sign in (1, -1):  # nodes that need more than they can get, or hold more than can leave
            order = np.argsort(-sign * farkas.floats[rows], kind="stable")
            rank = np.argsort(order)
            near, far = (rank[problem.head], rank[problem.tail])[::sign]
            own = demand.floats - available.floats if sign > 0 else -demand.floats
            excess = np.cumsum(own[order]) - _crossing(near, far, problem.capacity.floats, len(own))
            excess += _crossing(far, near, lower.floats, len(own))
            k = int(np.argmax(np.nan_to_num(excess, nan=-np.inf)))
            inside, across, against = rank <= k, (near <= k) & (k < far), (far <= k) & (k < near)
            own_parts = (demand, -available) if sign > 0 else (-demand,)
            amount = _total(*(part.take(inside) for part in own_parts), lower.take(against))
            room = _total(problem.capacity.take(across))
            if amount > room:
                why = _cut_story(s, inside, across, sign, f"{to_short_text(amount)}{goods}", room)
                return replace(why, message=why.message + _hairline(amount, room))
    return None


def _crossing(near: np.ndarray, far: np.ndarray, values: np.ndarray, n: int) -> np.ndarray:
    """For each k, the total of the values of the arcs with near <= k < far."""

    def total(weights: np.ndarray) -> np.ndarray:
        weights = weights * (near < far)
        return np.cumsum(np.bincount(near, weights, n) - np.bincount(far, weights, n))

    infinite = np.isinf(values)
    unlimited = total(np.sign(values) * infinite)
    return np.where(unlimited, np.copysign(np.inf, unlimited), total(np.where(infinite, 0, values)))


def _cut_story(
    s: Solution, inside: np.ndarray, across: np.ndarray, sign: int, amount: str, room: Any
) -> Explanation:
    problem, arcs = s.problem, np.flatnonzero(across).tolist()
    nodes = tuple(problem.nodes[i] for i in np.flatnonzero(inside))
    who, them = (f"Node {nodes[0]}", "it") if len(nodes) == 1 else (f"Nodes {_list(nodes)}", "them")
    verb, way = ("take in", "into") if sign > 0 else ("send out", "out of")
    names = _list(problem.arc_name(j) for j in arcs)
    limit = f"the arcs {way} {them} ({names}) carry at most {to_short_text(room)}"
    message = f"{who} must {verb} {amount}, but {limit if arcs else f'no arc leads {way} {them}'}."
    return Explanation("cut", message, s, nodes, tuple(problem.edges[j] for j in arcs))


def _conflict(s: Solution, farkas: Vector) -> Explanation:
    lp: LinearProgram = s.problem.to_lp()
    rows = np.flatnonzero(farkas.signs).tolist()
    if not rows:
        return Explanation("conflict", f"No point exists: {s.message or 'two limits cross'}.", s)
    names = tuple(lp.row_name(i) for i in rows)
    last_first = sorted(rows, key=lambda i: lp.row_name(i).startswith("balance at"))
    listed = _list(
        last_first, lambda i: f"{lp.row_name(i)} (weight {to_short_text(farkas[i], 12, 4)})"
    )
    y = Exact.claimed(s.certificate, "certificate") if s.exact else Exact.given(farkas)
    added = y.through(lp.A, transposed=True)
    if not s.exact:  # what is left of terms that cancel plays no part
        sums = Sums(lp.A, farkas.floats, "plain", transposed=True)
        added = Exact(np.where(abs(sums.values) > 1e-11 * sums.terms, added.tops, 0), added.bottom)
    need = y.dot(lp.row_lower.where(y.level > 0, lp.row_upper))[0]
    most = added.dot(lp.upper.where(added.level > 0, lp.lower))[0]
    amounts = (to_short_text(a if s.exact else to_float(a), 12, 6) for a in (need, most))
    message = "These rows conflict: {}. Added with these weights they ask for at least {},"
    message = (message + " but the bounds allow at most {}.").format(listed, *amounts)
    message += _hairline(need, most)
    nodes: tuple[Hashable, ...] = ()
    arcs: tuple[Hashable, ...] = ()
    if isinstance(problem := s.problem, FlowProblem):
        n, m, balances = len(problem.nodes), len(problem.tail), len(problem.demand)
        nodes = tuple(dict.fromkeys(problem.nodes[i % n] for i in rows if i < balances))
        worth = (added.level > 0) & lp.upper.finite
        full = [j % m for j in np.flatnonzero(worth[: len(problem.weight)]).tolist()]
        shared = problem.shared[farkas.signs[balances : balances + len(problem.shared)] != 0]
        arcs = tuple(problem.edges[j] for j in sorted({*full, *shared.tolist()}))
        if len(full):
            message += f" The capacities that bind: {_list(problem.arc_name(j) for j in full)}."
    return Explanation("conflict", message, s, nodes, arcs, names)


def _cycle(s: Solution, ray: Vector) -> Explanation | None:
    """A circulation splits into cycles, and one of them earns."""
    problem = s.problem
    if problem.side or (ray.signs < 0).any():
        return None
    for _, columns, goods in _layers(problem):
        weight, amounts = problem.weight[columns], ray[columns]
        left = {j: amounts[j] for j in np.flatnonzero(amounts.signs).tolist()}
        while cycle := _walk(problem, left):
            if (cost := _total(weight.take(cycle))) < 0:
                nodes = tuple(problem.nodes[problem.tail[j]] for j in cycle)
                route = " → ".join(map(str, nodes[:_NAMED] + ("…",) * (len(nodes) > _NAMED)))
                effect = "raises the objective" if problem.to_lp().maximize else "lowers the cost"
                message = (
                    f"The cycle {route} → {nodes[0]} has no capacity limit, and each unit{goods}"
                    f" sent round it {effect} by {to_short_text(-cost)}."
                )
                arcs = tuple(problem.edges[j] for j in cycle)
                return Explanation("cycle", message, s, nodes, arcs)
            least = min(left[j] for j in cycle)
            left.update({j: left[j] - least for j in cycle})
            left = {j: amount for j, amount in left.items() if amount}
    return None


def _walk(problem: FlowProblem, arcs: Iterable[int]) -> list[int]:
    """Follow the arcs until a node repeats; empty at a dead end."""
    onward = {int(problem.tail[j]): j for j in arcs}
    path: dict[int, int] = {}
    node = next(iter(onward), -1)
    while node in onward and node not in path:
        path[node] = onward[node]
        node = int(problem.head[onward[node]])
    return list(path.values())[list(path).index(node) :] if node in path else []


def _ray(s: Solution, ray: Vector) -> Explanation:
    lp: LinearProgram = s.problem.to_lp()
    used = np.flatnonzero(ray.signs).tolist()
    change = sum(lp.c.take(used).exact * ray.take(used).exact)
    moves = _list(used, lambda j: f"{lp.names[j]} by {to_short_text(ray[j], 12, 4)}")
    verb = "raises" if change > 0 else "lowers"
    effect = f"{verb} the objective by {to_short_text(abs(change), 12, 4)}"
    message = f"Changing {moves} keeps every constraint and {effect}, and can be repeated for ever."
    arcs: tuple[Hashable, ...] = ()
    if isinstance(problem := s.problem, FlowProblem):
        m = len(problem.tail)
        arcs = tuple(dict.fromkeys(problem.edges[j % m] for j in used if j < len(problem.weight)))
    return Explanation("ray", message, s, arcs=arcs)
