"""A flow paired with a support: the bound β, and the moves that lower the cost."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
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

_NO_MOVE = "β = 0, so the flow is optimal and there is no move"


@dataclass(frozen=True, repr=False, slots=True)
class Move:
    """A way to lower the cost, at ``rate`` for each unit, by a change on one arc.

    Case 1 raises or lowers one non-support flow, case 2 the total on an arc of U*, and case 3
    trades one commodity for another on a saturated arc that has no support commodity.
    """

    support: Support
    case: int
    arc: int
    size: int
    """The rate, in the scale of the support's prices."""
    entering: tuple[tuple[int, int], ...] = ()
    """Pairs (variable, its change)."""
    total: int = 0

    @property
    def edge(self) -> Hashable:
        return self.support.model.edge(self.arc)

    @property
    def rate(self) -> Fraction:
        """The paper's marked number, without its sign."""
        return Fraction(self.size, self.support.prices.scale)

    def __str__(self) -> str:
        model = self.support.model
        changes = [(model.names[v], sign) for v, sign in self.entering]
        changes = changes or [(f"the total on {model.arc_name(self.arc)}", self.total)]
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
        terms = [c * x for c, x in zip(self.support.model.cost, self.values) if c and x]
        return from_fmpq(sum(terms, ZERO))

    @cached_property
    def _suspects(self) -> dict[int, int]:
        """The arcs that may break the criterion, each with a limit on the size of its marks."""
        model, x = self.support.model, self.values
        rises: dict[int, int] = {}
        falls: dict[int, int] = {}
        for v, g in enumerate(self.support.prices.estimates):
            if g > 0 and g > rises.get(model.arc[v], 0):
                rises[model.arc[v]] = g
            elif g < 0 and (x[v] != model.lower[v] or v in self.support.variables):
                falls[model.arc[v]] = max(-g, falls.get(model.arc[v], 0))
        return {e: rises.get(e, 0) + falls.get(e, 0) for e in sorted({*rises, *falls})}

    def _term(self, e: int) -> Limit:
        """β_e = m (d - t) + Σ (m - Δ)(x - lower), with m = max(0, each Δ); scaled."""
        model, x, estimates = self.support.model, self.values, self.support.prices.estimates
        top, term = self._top(e), ZERO
        parts = [(top - estimates[v], model.room(x, v)) for v in self._carried(e)]
        for price, room in [*parts, (top, model.spare(x, e))]:
            if price and room is None:
                return None
            if price and room:
                term += price * room
        return term

    @cached_property
    def _terms(self) -> dict[int, Limit]:
        return {e: term for e in self._suspects if (term := self._term(e)) != 0}

    @property
    def optimal(self) -> bool:
        """Whether the optimality criterion holds, so that β = 0."""
        return all(self._term(e) == 0 for e in self._suspects)

    def _top(self, e: int) -> int:
        estimates = self.support.prices.estimates
        return max(0, *[estimates[v] for v in self.support.model.members[e]])

    def _unscaled(self, terms: list[Any]) -> Bound:
        endless = any(term is None for term in terms)
        return exact(None if endless else sum(terms, ZERO) / self.support.prices.scale)

    @property
    def terms(self) -> dict[Hashable, Bound]:
        """Each arc's share of β, for the arcs that break the optimality criterion."""
        return {self.support.model.edge(e): self._unscaled([t]) for e, t in self._terms.items()}

    @cached_property
    def beta(self) -> Bound:
        """The bound (8) on cost minus optimum. It can be infinite if a limit is."""
        return self._unscaled(list(self._terms.values()))

    @property
    def duals(self) -> tuple[Fraction, ...]:
        """The dual values, in the order and signs of ``to_lp()``, that prove cost - β."""
        prices = self.support.prices
        tops = [fmpq(self._top(e), prices.scale) for e in self.problem.shared]
        return tuple(map(from_fmpq, [*(-price for price in prices.u + tops), *prices.z]))

    def _carried(self, e: int) -> list[int]:
        model = self.support.model
        return [v for v in model.members[e] if self.values[v] != model.lower[v]]

    def _saturated(self, e: int) -> bool:
        spare = self.support.model.spare(self.values, e)
        return spare is not None and not spare

    def _moves(self, e: int) -> Iterator[Move]:
        """An arc is *bare* if it is saturated and has no support commodity."""
        support, members = self.support, self.support.model.members[e]
        estimates, carried, saturated = (
            support.prices.estimates,
            self._carried(e),
            self._saturated(e),
        )
        if saturated and not carried:
            return  # the capacity leaves no choice
        bare = saturated and not support.on(e)
        f = estimates[support.on(e)[0]] if e in support.prices.f else 0
        for v in members:
            g = estimates[v] - f  # zero on the support
            if (g < 0 and v in carried) or (g > 0 and not bare):
                yield Move(support, 1, e, abs(g), ((v, 1 if g > 0 else -1),))
        if f < 0 or (f > 0 and not saturated):
            yield Move(support, 2, e, abs(f), total=1 if f > 0 else -1)
        for k in carried if bare else ():
            for h in members:
                if estimates[h] > estimates[k]:
                    yield Move(support, 3, e, estimates[h] - estimates[k], ((h, 1), (k, -1)))

    @cached_property
    def marks(self) -> tuple[Move, ...]:
        """Every move on an arc that breaks the optimality criterion."""
        return tuple(move for e in self._terms for move in self._moves(e))

    def largest(self) -> Move:
        """The paper's choice: the largest mark. Arcs that make β infinite go first."""
        limits, endless = self._suspects, self.support.model.endless
        arcs = [e for e in limits if e in endless and self._term(e) is None] or limits
        best = None
        for e in sorted(arcs, key=limits.__getitem__, reverse=True):
            if best and limits[e] < best.size:
                break
            for move in self._moves(e) if self._term(e) != 0 else ():
                if not best or (move.size, -e) > (best.size, -best.arc):
                    best = move
        if best is None:
            raise InputError(_NO_MOVE)
        return best

    def bland(self) -> Move:
        """The move of least index, on any arc.

        On a bare arc the first commodity carried stands in for a basic variable. Only moves that
        change it count, each under the index of what changes against it.
        """
        for e in range(len(self.support.model.members)):
            indexed = []
            for move in self._moves(e):
                changed = [v for v, _ in move.entering]
                if self._saturated(e) and not self.support.on(e):
                    if (key := self._carried(e)[0]) not in changed:
                        continue
                    changed.remove(key)
                indexed.append((min(changed, default=CAPACITY), move))
            if indexed:
                return min(indexed, key=lambda pair: pair[0])[1]
        raise InputError(_NO_MOVE)

    def step(self, move: Move | None = None) -> "Step":
        """Make one of the ``marks``, by default the largest. This support flow stays as it is."""
        from .steps import advance

        if self.optimal:
            raise InputError(_NO_MOVE)
        if move is not None and move not in self.marks:
            raise InputError(f"{brief(move)} is not one of this support flow's marks")
        return advance(self, move or self.largest())

    def __repr__(self) -> str:
        return f"<SupportFlow: cost {to_short_text(self.cost)}, β = {to_short_text(self.beta)}>"


def fit(model: Model, x: list[fmpq]) -> Support:
    """A support for a flow. For a nondegenerate vertex it is that vertex's own."""
    free, contested, saturated = [], [], []
    for e, members in enumerate(model.members):
        carried = [v for v in members if x[v] != model.lower[v] and v not in model.artificial]
        if model.spare(x, e) != 0:
            free += carried
        elif len(carried) > 1:
            contested += carried
            saturated.append(e)
    return choose(model, sorted(free) + contested, saturated)


def adopt(problem: FlowProblem, support: Any) -> Support:
    """A user's support, checked, on this problem's data."""
    if not isinstance(support, Support):
        raise InputError(f"support must be a Support(problem, arcs, star), not {brief(support)}")
    return Support(problem, support.arcs, support.star, support.loops).require()
