"""A flow paired with a support: the bound β, and the moves that lower the cost."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ...core.errors import InputError, brief
from ...core.flow import FlowProblem
from ...core.numbers import Bound, from_fmpq, to_fmpq, to_short_text
from ...core.verify import feasibility
from ...core.view import Viewable
from .model import ZERO, Limit, Model, exact
from .support import Support, choose

if TYPE_CHECKING:
    from .steps import Step

CAPACITY = 2**62
"""In place of a variable's number. Bland's order is by arc, then by variable, capacity last."""


@dataclass(frozen=True, repr=False)
class Move:
    """A way to lower the cost, at ``rate`` for each unit, by a change on one arc.

    Case 1 raises or lowers one non-support flow, case 2 the total on an arc of U*, and case 3
    trades one commodity for another on a saturated arc that has no support commodity.
    """

    model: Model = field(compare=False)
    case: int
    arc: int
    size: fmpq
    entering: tuple[tuple[int, int], ...] = ()
    """Pairs (variable, its change)."""
    total: int = 0

    @property
    def edge(self) -> Hashable:
        return self.model.edge(self.arc)

    @property
    def rate(self) -> Fraction:
        """The paper's marked number, without its sign."""
        return from_fmpq(self.size)

    def __str__(self) -> str:
        changes = [(self.model.names[v], sign) for v, sign in self.entering]
        changes = changes or [(f"the total on {self.model.arc_name(self.arc)}", self.total)]
        return " and ".join(f"{'raise' if sign > 0 else 'lower'} {name}" for name, sign in changes)

    def __repr__(self) -> str:
        return f"<Move: case {self.case}, {self}, at rate {to_short_text(self.rate)}>"


class SupportFlow(Viewable):
    """A feasible flow, vertex or not, and a support. Neither restricts the other.

    ``flows`` is by label, as in ``Solution.flows``, or an x of ``to_lp()``. If no support is given,
    one is chosen that holds as many positive flows as it can.
    """

    _view = "multicommodity:support_flow"

    support: Support
    values: list[fmpq]

    def __init__(self, problem: FlowProblem, flows: Any, support: Support | None = None) -> None:
        model, x = Model.of(problem), problem.point(flows)
        if not (report := feasibility(problem, x)):
            faults = (text.removeprefix("primal feasibility: ") for text in report.violations)
            raise InputError(f"the starting flow is not feasible: {'; '.join(faults)}")
        self.values = model.extend([*map(to_fmpq, x)])
        self.support = fit(model, self.values) if support is None else adopt(problem, support)

    @classmethod
    def numbered(cls, values: list[fmpq], support: Support) -> "SupportFlow":
        """From a value for each of the model's variables, with nothing checked."""
        pair = cls.__new__(cls)
        pair.values, pair.support = values, support
        return pair

    @property
    def problem(self) -> FlowProblem:
        return self.support.problem

    @property
    def x(self) -> tuple[Fraction, ...]:
        return tuple(map(from_fmpq, self.values[: self.problem.to_lp().shape[1]]))

    @property
    def flows(self) -> dict[Hashable, Fraction]:
        return self.problem.read_flows(self.x)

    @cached_property
    def cost(self) -> Fraction:
        return from_fmpq(sum((c * x for c, x in zip(self.support.model.cost, self.values)), ZERO))

    @cached_property
    def _terms(self) -> dict[int, Limit]:
        """The nonzero β_e = m (d - t) + Σ (m - Δ)(x - lower), where m = max(0, the arc's Δ)."""
        model, x, estimates = self.support.model, self.values, self.support.prices.estimates
        terms: dict[int, Limit] = {}
        for e, members in enumerate(model.members):
            top = max(ZERO, *[estimates[v] for v in members])
            parts: list[tuple[fmpq, Any]] = [
                (top - estimates[v], model.room(x, v)) for v in members if x[v] != model.lower[v]
            ]
            if top:
                parts.append((top, model.spare(x, e)))
            if parts := [(price, room) for price, room in parts if price and room != 0]:
                endless = any(room is None for _, room in parts)
                terms[e] = None if endless else sum((price * room for price, room in parts), ZERO)
        return terms

    @property
    def terms(self) -> dict[Hashable, Bound]:
        """Each arc's share of β, for the arcs that break the optimality criterion."""
        return {self.support.model.edge(e): exact(term) for e, term in self._terms.items()}

    @cached_property
    def beta(self) -> Bound:
        """The bound (8) on cost minus optimum. It can be infinite if a limit is."""
        terms: list[Any] = list(self._terms.values())
        return exact(None if any(term is None for term in terms) else sum(terms, ZERO))

    @property
    def duals(self) -> tuple[Fraction, ...]:
        """The dual values, in the order and signs of ``to_lp()``, that prove cost - β."""
        prices, members = self.support.prices, self.support.model.members
        tops = [max(ZERO, *[prices.estimates[v] for v in members[e]]) for e in self.problem.shared]
        return tuple(map(from_fmpq, [*(-price for price in prices.u + tops), *prices.z]))

    def _carried(self, e: int) -> list[int]:
        model = self.support.model
        return [v for v in model.members[e] if self.values[v] != model.lower[v]]

    def _bare(self, e: int) -> bool:
        """Saturated, and with no support commodity."""
        return self.support.model.spare(self.values, e) == 0 and not self.support.on(e)

    def _moves(self, e: int) -> Iterator[Move]:
        model, prices = self.support.model, self.support.prices
        estimates, f = prices.estimates, prices.f.get(e, ZERO)
        carried, bare = self._carried(e), self._bare(e)
        saturated = model.spare(self.values, e) == 0
        if saturated and not carried:
            return  # the capacity leaves no choice
        for v in model.members[e]:
            g = estimates[v] - f  # zero on the support
            if (g < 0 and v in carried) or (g > 0 and not bare):
                yield Move(model, 1, e, abs(g), ((v, 1 if g > 0 else -1),))
        if f < 0 or (f > 0 and not saturated):
            yield Move(model, 2, e, abs(f), total=1 if f > 0 else -1)
        for k in carried if bare else ():
            for h in model.members[e]:
                if estimates[h] > estimates[k]:
                    yield Move(model, 3, e, estimates[h] - estimates[k], ((h, 1), (k, -1)))

    @cached_property
    def marks(self) -> tuple[Move, ...]:
        """Every move on an arc that breaks the optimality criterion."""
        return tuple(move for e in self._terms for move in self._moves(e))

    def largest(self) -> Move:
        """The paper's choice: the largest mark. Arcs that make β infinite go first."""
        return max(self.marks, key=lambda move: (self._terms[move.arc] is None, move.size))

    def bland(self) -> Move:
        """The move of least index, on any arc.

        On a bare arc the first commodity carried stands in for a basic variable. Only moves that
        change it count, each under the index of what changes against it.
        """
        for e in range(len(self.support.model.members)):
            indexed = []
            for move in self._moves(e):
                changed = [v for v, _ in move.entering]
                if self._bare(e):
                    if (key := self._carried(e)[0]) not in changed:
                        continue
                    changed.remove(key)
                indexed.append((min(changed, default=CAPACITY), move))
            if indexed:
                return min(indexed, key=lambda pair: pair[0])[1]
        raise InputError("β = 0, so the flow is optimal and there is no move")

    def step(self, move: Move | None = None) -> "Step":
        """Make one of the ``marks``, by default the largest. This support flow stays as it is."""
        from .steps import advance

        if not self.marks:
            raise InputError("β = 0, so the flow is optimal and there is no move")
        if move is not None and move not in self.marks:
            raise InputError(f"{brief(move)} is not one of this support flow's marks")
        return advance(self, move or self.largest())

    def __repr__(self) -> str:
        return f"<SupportFlow: cost {to_short_text(self.cost)}, β = {to_short_text(self.beta)}>"


def fit(model: Model, x: list[fmpq]) -> Support:
    """A support for a flow. For a nondegenerate vertex it is that vertex's own."""
    arcs = range(model.arc[model.artificial.start] if model.artificial else len(model.members))
    carried = [v for v in range(model.artificial.start) if x[v] != model.lower[v]]
    saturated = {e for e in arcs if model.spare(x, e) == 0}
    carried.sort(key=lambda v: model.arc[v] in saturated)
    return choose(model, carried, sorted(saturated.intersection(model.arc[v] for v in carried)))


def adopt(problem: FlowProblem, support: Any) -> Support:
    """A user's support, checked, on this problem's data."""
    if not isinstance(support, Support):
        raise InputError(f"support must be a Support(problem, arcs, star), not {brief(support)}")
    return Support(problem, support.arcs, support.star, support.loops).require()
