"""One step of the method: the direction, its length θ, and the change of support."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from ...core.flow import FlowProblem
from ...core.numbers import Bound, to_short_text
from ...core.view import Viewable
from .model import ONE, Sparse, exact
from .moves import CAPACITY, Move, SupportFlow
from .support import Support


@dataclass(frozen=True, repr=False)
class Step(Viewable):
    """One step. ``cost``, ``beta``, ``marks`` and ``support`` describe the state before it."""

    phase: int
    """1 while the cost is the weighted size of the artificial variables, then 2."""
    move: Move
    bland: bool
    """Whether Bland's rule chose the move."""
    y: Sparse
    """The direction, in the model's numbering."""
    theta: Bound
    """Infinite if nothing blocks: the problem is unbounded, and ``after`` is ``before``."""
    blocker: Hashable
    """The flow that falls to its lower bound, or the edge that fills."""
    update: str
    """Which line of (13) applies; see ``UPDATES``."""
    before: SupportFlow
    after: SupportFlow

    _view = "multicommodity:step"

    @property
    def problem(self) -> FlowProblem:
        return self.before.problem

    @property
    def cost(self) -> Fraction:
        return self.before.cost

    @property
    def beta(self) -> Bound:
        return self.before.beta

    @property
    def support(self) -> Support:
        return self.before.support

    @property
    def marks(self) -> tuple[Move, ...]:
        return self.before.marks

    @property
    def case(self) -> int:
        return self.move.case

    @cached_property
    def direction(self) -> dict[Hashable, Fraction]:
        """The nonzero entries of y."""
        return self.support.model.labelled(self.y)

    @property
    def change(self) -> str:
        """The change of support, in words."""
        old, new, model = self.support, self.after.support, self.support.model
        parts = [f"{model.names[v]} enters" for v in sorted(new.variables - old.variables)]
        parts += [f"{model.names[v]} leaves" for v in sorted(old.variables - new.variables)]
        parts += [f"{model.arc_name(e)} joins U*" for e in new.starred if e not in old.starred]
        parts += [f"{model.arc_name(e)} leaves U*" for e in old.starred if e not in new.starred]
        return ", ".join(parts) or "the support stays"

    def __repr__(self) -> str:
        cost, beta, theta = map(to_short_text, (self.cost, self.beta, self.theta))
        state = f"{'phase 1, ' if self.phase == 1 else ''}cost {cost}, β = {beta}"
        return f"<Step: {state}; case {self.case}, {self.move}, θ = {theta}; {self.change}>"


UPDATES = {
    "13a": "a flow runs out, and leaves the support",
    "13b": "a flow runs out on an arc of U*, which leaves U* and takes its last commodity along",
    "13c": "an arc with several support commodities fills, and joins U*",
    "13d": "an arc with one support commodity fills, and that commodity leaves",
    "ray": "nothing blocks",
}


def advance(before: SupportFlow, move: Move, phase: int = 2, bland: bool = False) -> Step:
    """Go along the move's direction until a limit blocks; of several, the one of least index."""
    support, model = before.support, before.support.model
    y = support.direction(
        {v: ONE * sign for v, sign in move.entering},
        {move.arc: ONE * move.total} if move.case == 2 else {},
    )
    theta, blocker, update, after = None, None, "ray", before
    if ratios := _ratios(before, y):
        theta, e, v = min(ratios)
        blocker = model.edge(e) if v == CAPACITY else model.labels[v]
        x = list(before.values)
        for w, change in y.items():
            x[w] += theta * change
        update, changed = _updated(support, move, e, v)
        after = SupportFlow.numbered(x, changed)
    return Step(phase, move, bland, y, exact(theta), blocker, update, before, after)


def _ratios(state: SupportFlow, y: Sparse) -> list[tuple[fmpq, int, int]]:
    """For each limit that y approaches: the distance, the arc, and the variable or CAPACITY."""
    model, ratios = state.support.model, []
    for v, change in y.items():
        if change < 0 and (room := model.room(state.values, v)) is not None:
            ratios.append((room / -change, model.arc[v], v))
    for e, change in model.totals(y).items():
        if change > 0 and (spare := model.spare(state.values, e)) is not None:
            ratios.append((spare / change, e, CAPACITY))
    return ratios


def _updated(support: Support, move: Move, e: int, blocker: int) -> tuple[str, Support]:
    """Rules (13), and those for a step that ends on the move's own arc, as one rule."""
    variables = {*support.variables, *(v for v, _ in move.entering)}
    starred = set(support.starred) ^ ({move.arc} if move.case > 1 else set())
    if blocker == CAPACITY:
        starred.add(e)
    else:
        variables.remove(blocker)
    members = support.model.members[e]
    if alone := e in starred and len(variables.intersection(members)) < 2:
        starred.remove(e)
        variables.difference_update(members)
    rules = ("13c", "13d") if blocker == CAPACITY else ("13a", "13b")
    return rules[alone], support.changed(variables, starred)
