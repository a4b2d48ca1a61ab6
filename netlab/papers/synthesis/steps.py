"""The records of a run, by the user's own labels and in Fractions.

An arc is an edge, or a producer's node. The root is ``problem.source``, which is None when the
reduction to one source has added it.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...core.numbers import Bound, from_fmpq, to_fmpq, to_short_text
from ...core.synthesis import SynthesisProblem
from ...core.view import Viewable
from .tree import Tree


class Values(Mapping[Any, Any]):
    """A read-only dict of numbers that prints fractions as fractions."""

    def __init__(self, items: Any = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, key: Any) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __or__(self, changes: Mapping[Any, Any]) -> "Values":
        return Values({**self, **changes})

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{k!r}: {to_short_text(v)}" for k, v in self.items()) + "}"


class _Frozen(Values):
    """A working list as it stood, read through an index. This keeps a long trace small."""

    def __init__(self, index: dict[Hashable, int], numbers: list[Any]) -> None:
        self._items, self._numbers = index, tuple(numbers)

    def __getitem__(self, key: Any) -> Any:
        return from_fmpq(self._numbers[self._items[key]])


@dataclass(frozen=True, repr=False)
class Plan(Viewable):
    """Resource ``x`` and flow ``y``, a ``tree`` of arcs, and the prices that the tree defines.

    Arcs that cannot grow do so here at the rate ``delta``. Nodes out of reach have no ``lam``.
    """

    problem: SynthesisProblem
    x: Mapping[Hashable, Fraction]
    y: Mapping[Hashable, Fraction]
    tree: tuple[Hashable, ...]
    lam: Mapping[Hashable, Fraction]
    mu: Mapping[Hashable, Fraction]
    delta: Fraction

    _view = "synthesis:plan"

    @cached_property
    def a(self) -> Values:
        return Values((arc, a or self.delta) for arc, a in zip(self.problem.arcs, self.problem.a))

    @cached_property
    def b(self) -> Values:
        return Values(zip(self.problem.arcs, self.problem.b))

    @cached_property
    def g(self) -> Values:
        """The rise of λ from tail to head, on each arc that can carry flow."""
        lam, ends = self.lam, self.problem.ends
        return Values((arc, lam[v] - lam[u]) for arc, (u, v) in ends.items() if u in lam)

    @cached_property
    def cost(self) -> Fraction:
        return sum(self.x.values(), Fraction(0))

    @property
    def point(self) -> tuple[Fraction, ...]:
        """The plan as the vector (y, x) of ``problem.to_lp()``."""
        return tuple(part[arc] for part in (self.y, self.x) for arc in self.problem.arcs)

    @cached_property
    def zero_arcs(self) -> tuple[Hashable, ...]:
        return tuple(arc for arc, y in self.y.items() if y == 0)

    @cached_property
    def theta_arcs(self) -> tuple[Hashable, ...]:
        return tuple(arc for arc, y in self.y.items() if y == self.b[arc] > 0 and not self.x[arc])

    @cached_property
    def violations(self) -> Values:
        """The arcs that may enter, each with the amount by which it breaks (2.1) or (2.2)."""
        excess = ((j, max(g - self.mu[j], -g if self.y[j] else 0)) for j, g in self.g.items())
        return Values((arc, amount) for arc, amount in excess if amount > 0)

    @cached_property
    def paths(self) -> Mapping[Hashable, Mapping[Hashable, int]]:
        """Each node's tree path from the root, as ``{arc: +1 along it, -1 against it}``."""
        touching: dict[Hashable, list[tuple[Hashable, Hashable, int]]] = {}
        for arc in self.tree:
            u, v = self.problem.ends[arc]
            touching.setdefault(u, []).append((arc, v, 1))
            touching.setdefault(v, []).append((arc, u, -1))
        paths, queue = {self.problem.source: Values()}, [self.problem.source]
        for node in queue:
            for arc, child, sign in touching.get(node, ()):
                if child not in paths:
                    paths[child] = paths[node] | {arc: sign}
                    queue.append(child)
        return paths

    def __repr__(self) -> str:
        return f"<Plan: cost {to_short_text(self.cost)}, {len(self.violations)} arcs may enter>"


@dataclass(frozen=True, repr=False)
class Step(Viewable):
    """Arc ``j0`` breaks ``condition`` "2.1" or "2.2" by ``Delta`` and enters; ``j1`` leaves.

    ``cycle`` runs from ``I0`` down the tree, over j0 and back up, with +1 on the arcs that it
    follows and -1 on those that it opposes. A unit pushed round it costs ``d_mu`` on each arc and
    ``E`` in all; that lasts for ``d_y`` units on each arc and ``Y`` in all.
    """

    before: Plan
    after: Plan
    j0: Hashable
    j1: Hashable
    condition: str
    Delta: Fraction
    I0: Hashable
    cycle: Mapping[Hashable, int]
    d_mu: Mapping[Hashable, Fraction]
    d_y: Mapping[Hashable, Bound]
    E: Fraction
    Y: Bound

    _view = "synthesis:step"

    @property
    def problem(self) -> SynthesisProblem:
        return self.before.problem

    @property
    def degenerate(self) -> bool:
        """Whether only the tree changes. Otherwise the step is real: the cost falls."""
        return self.E >= 0

    @property
    def way_up(self) -> tuple[Hashable, ...]:
        """The cycle's arcs after j0."""
        arcs = tuple(self.cycle)
        return arcs[arcs.index(self.j0) + 1 :]

    @property
    def rehung(self) -> tuple[Hashable, ...]:
        """The nodes that hang from j0 in the new tree."""
        return tuple(i for i in self.after.lam if self.j0 in self.after.paths.get(i, ()))

    def __repr__(self) -> str:
        name, text = self.problem.name_of, to_short_text
        leaves = "nothing" if self.j1 is None else name(self.j1)
        effect = (
            f"degenerate, λ falls by {text(self.Delta)}"
            if self.degenerate
            else f"Y = {text(self.Y)}, cost {text(self.before.cost)} to {text(self.after.cost)}"
        )
        return (
            f"<Step: {name(self.j0)} enters by ({self.condition}), {leaves} leaves;"
            f" E = {text(self.E)}, {effect}>"
        )


def _exact(value: Any) -> Any:
    return math.inf if value is None else from_fmpq(value)


def _by_arc(problem: SynthesisProblem, items: Iterable[tuple[int, Any]]) -> Values:
    return Values((problem.arcs[j], _exact(value)) for j, value in items)


def _node(problem: SynthesisProblem, i: int) -> Hashable:
    return problem.source if i == problem.root else problem.nodes[i]


def snapshot(tree: Tree) -> Plan:
    problem = tree.problem
    x, y, mu = (_Frozen(problem.arc_index, values) for values in (tree.x, tree.y, tree.mu))
    arcs = tuple(problem.arcs[j] for j in sorted(tree.up.values()))
    lam = _Frozen({_node(problem, i): i for i in sorted(tree.children)}, tree.lam)
    return Plan(problem, x, y, arcs, lam, mu, tree.delta)


def load(plan: Plan, kind: type[Tree] = Tree) -> Tree:
    """The working state of a plan, just as it stands."""
    problem, tree = plan.problem, kind(plan.problem)
    tree.x, tree.y = ([to_fmpq(part[arc]) for arc in problem.arcs] for part in (plan.x, plan.y))
    tree.grow({problem.find_arc(arc, "the tree") for arc in plan.tree}, as_given=True)
    tree.price_all()
    return tree


def take_step(tree: Tree, before: Plan, j0: int) -> Step:
    """Pivot, and record it."""
    problem, Delta = tree.problem, from_fmpq(tree.violations([j0])[j0])
    move = tree.pivot(j0)
    cycle = move.cycle
    return Step(
        before=before,
        after=snapshot(tree),
        j0=problem.arcs[j0],
        j1=None if move.leaving is None else problem.arcs[move.leaving],
        condition="2.1" if cycle.signs[cycle.at] > 0 else "2.2",
        Delta=Delta,
        I0=_node(problem, cycle.apex),
        cycle=Values((problem.arcs[j], sign) for j, sign in zip(cycle.arcs, cycle.signs)),
        d_mu=_by_arc(problem, zip(cycle.arcs, move.rates)),
        d_y=_by_arc(problem, zip(cycle.arcs, move.rooms)),
        E=from_fmpq(move.E),
        Y=_exact(move.Y),
    )
