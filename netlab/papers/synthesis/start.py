"""A first plan that meets the invariants, from nothing or from any flow at all."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from flint import fmpq

from ...core.errors import InputError, brief
from ...core.numbers import to_fmpq, to_fraction, to_short_text
from ...core.solution import Solution
from ...core.synthesis import SynthesisProblem
from ...core.vector import Vector
from .steps import Plan
from .tree import ZERO, Tree


def begin(tree: Tree, flows: Sequence[fmpq], preferred: Collection[int]) -> None:
    """Make ``flows`` meet the demand, then make the plan basic without raising its cost.

    With no flow this is the paper's start: each arc of an oriented tree carries all that is needed
    below it. A plan that meets the invariants with the ``preferred`` tree is left as it is.
    """
    tree.y = [ZERO] * len(flows)
    tree.grow(preferred)
    lack = list(tree.demand)
    for j in tree.arcs:
        tree.y[j] = flows[j]
        lack[tree.tail[j]] += flows[j]
        lack[tree.head[j]] -= flows[j]
    for node in tree.up:
        while lack[node] < 0:
            _send_back(tree, node, lack)
    for node, j in reversed(tree.up.items()):
        tree.y[j] += lack[node]
        lack[tree.tail[j]] += lack[node]
    tree.x = [max(ZERO, y - b) * cost for y, b, cost in zip(tree.y, tree.b, tree.cost)]
    if any(flows):
        tree.grow(preferred)
    tree.price_all()
    for j in tree.arcs:
        in_tree = j in (tree.up.get(tree.tail[j]), tree.up.get(tree.head[j]))
        if not (in_tree or tree.at_breakpoint(j)):
            tree.pivot(j)


def _send_back(tree: Tree, node: int, lack: list[fmpq]) -> None:
    """Take some of a node's surplus off a path of flow from the root or from a node in need."""
    paths: dict[int, tuple[int, ...]] = {node: ()}
    queue = [node]
    for end in queue:
        if end == tree.root or lack[end] > 0:
            break
        for j in tree.touching[end]:
            if tree.y[j] and tree.tail[j] not in paths:
                paths[tree.tail[j]] = (*paths[end], j)
                queue.append(tree.tail[j])
    amount = min(-lack[node], *(tree.y[j] for j in paths[end]))
    if end != tree.root:
        amount = min(amount, lack[end])
    for j in paths[end]:
        tree.y[j] -= amount
    lack[node] += amount
    lack[end] -= amount


def started(problem: SynthesisProblem, start: Any = None, arcs: Collection[Hashable] = ()) -> Tree:
    """The working state for a user's start: a Plan, a Solution, flows by arc, x, or None."""
    if isinstance(start, Sequence | np.ndarray):
        start = Solution("stopped", x=Vector.of(start, "start"))
    if isinstance(start, Solution):
        start = _from_solution(problem, start)
    if isinstance(start, Plan):
        start, arcs = start.y, start.tree
    if not isinstance(start, Mapping | None):
        raise InputError(
            "method potentials starts from a Solution, a Plan, a vector x or a dict of flows,"
            f" not {brief(start)}"
        )
    tree = Tree(problem)
    flows = [ZERO] * len(tree.b)
    for arc, given in (start or {}).items():
        place = f"the starting flow on {brief(arc)}"
        if (flow := to_fraction(given, place)) < 0:
            raise InputError(f"{place} is {to_short_text(flow)}, but cannot be negative")
        flows[problem.find_arc(arc, "the start")] = to_fmpq(flow)
    begin(tree, flows, {problem.find_arc(arc, "the starting tree") for arc in arcs})
    return tree


def _from_solution(problem: SynthesisProblem, solution: Solution) -> Any:
    if isinstance(solution.detail, Plan):
        return solution.detail
    if solution.x is None:
        return None
    owner = solution.problem if isinstance(solution.problem, SynthesisProblem) else problem
    if len(solution.x) != (count := 2 * len(owner.arcs)):
        raise InputError(f"start has {len(solution.x)} entries, but there are {count} variables")
    return {arc: max(flow, 0) for arc, flow in zip(owner.arcs, solution.x)}
