"""The index of a cycle, and the support criterion."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import TYPE_CHECKING

from ...core.errors import brief
from ...core.forest import Forest
from ...core.numbers import from_fmpq
from ...core.view import Viewable
from .model import ZERO, Model

if TYPE_CHECKING:
    from .support import Support


@dataclass(frozen=True, repr=False)
class Criterion(Viewable):
    """Truthy for a support. Otherwise ``failed`` maps conditions 1, 2, 3 to why they fail."""

    failed: Mapping[int, str]

    _view = "multicommodity:criterion"

    def __bool__(self) -> bool:
        return not self.failed

    def __repr__(self) -> str:
        reasons = "; ".join(f"condition {k} fails: {why}" for k, why in self.failed.items())
        return f"not a support: {reasons}" if reasons else "a support"


def cycle_index(model: Model, forest: Forest, chord: int) -> tuple[tuple[Hashable, ...], Fraction]:
    """A chord's cycle, and the product of its forward gains minus that of its backward gains.

    An arc of gain 0 never arrives, so it counts as a loop at its tail.
    """
    if len(column := model.balance[chord]) < 2:
        return (model.labels[chord],), from_fmpq(-sum(column.values(), ZERO))
    problem, walk = model.problem, forest.cycle(chord)
    along = {v: node % len(problem.nodes) == problem.tail[model.arc[v]] for node, v in walk}
    order = list(along) if along[chord] else [chord, *list(along)[:0:-1]]
    forward = prod(problem.gain[v] for v in order if along[v] == along[chord])
    backward = prod(problem.gain[v] for v in order if along[v] != along[chord])
    return tuple(model.labels[v] for v in order), Fraction(forward - backward)


def check(support: "Support") -> Criterion:
    """The three conditions. A free root of the forest is a component with no nonzero index."""
    model, problem, n = support.model, support.problem, len(support.problem.nodes)
    reached = {i for v in support.variables for i in model.balance[v]}
    for v in (v for v in support.variables if v < len(problem.weight)):  # loops of gain 1
        reached.add(v // len(problem.tail) * n + problem.tail[model.arc[v]])
    failed: dict[int, str] = {}
    for root in support.forest.free_roots:
        node = f"node {brief(problem.nodes[root % n])}"
        if problem.commodities:
            node += f" for commodity {brief(problem.commodities[root // n])}"
        if root in reached:
            failed.setdefault(2, f"the component of {node} has no cycle with a nonzero index")
        else:
            failed.setdefault(1, f"no arc reaches {node}")
    rows, columns = len(problem.side) + len(support.starred), len(support.forest.extra)
    if rows != columns:
        failed[3] = f"D is {rows}×{columns}, not square"
    elif support.determinant == 0:
        failed[3] = "det D = 0"
    return Criterion(dict(sorted(failed.items())))
