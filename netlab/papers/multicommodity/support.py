"""A support, its bicycles, the matrix D, and the potentials (4)-(6)."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat

from ...core import linalg
from ...core.errors import InputError, brief
from ...core.flow import FlowProblem
from ...core.forest import Forest
from ...core.numbers import from_fmpq
from ...core.view import Viewable
from .criterion import Criterion, check, cycle_index
from .labels import listed, read_arcs, read_loops
from .model import ONE, ZERO, Bicycle, Model, Sparse, weigh

Rows = list[list[Fraction]]


@dataclass(frozen=True)
class Prices:
    """u by balance row, z by side row, and f by arc of U*. Δ is ``estimates / scale``."""

    u: list[fmpq]
    z: list[fmpq]
    f: Sparse
    estimates: list[int]
    scale: int


class Support(Viewable):
    """The arc sets of each commodity, and U*. Any candidate can be made; see ``criterion``.

    Parameters
    ----------
    arcs : ``{commodity: edges}``, or a list of keys as in ``Solution.flows``. In a list, a bare
        edge stands for all its commodities.
    star : U*, the edges whose total flow is held fixed. Each needs two commodities in ``arcs``.
    loops : the supplies and slacks that belong to it, such as "supply at a" or "slack of side 1".

    Each equation that follows from the others gets an artificial loop, which restores full rank.
    """

    _view = "multicommodity:support"

    model: Model
    variables: frozenset[int]
    starred: tuple[int, ...]
    _earlier: Mapping[int, Bicycle] = {}

    def __init__(
        self, problem: FlowProblem, arcs: Any, star: Iterable[Any] = (), loops: Iterable[str] = ()
    ) -> None:
        self.model = model = Model.of(problem)
        self.variables = frozenset(read_arcs(problem, arcs) + read_loops(model, loops))
        self.variables |= redundant(model)
        self.starred = tuple(sorted({problem.find_edge(e, "U*") for e in listed(star, "star")}))
        for e in self.starred:
            if (count := len(self.on(e))) < 2:
                raise InputError(
                    f"U* has arc {brief(problem.edges[e])}, which needs at least two commodities"
                    f" in the support, but has {count}"
                )

    @classmethod
    def numbered(cls, model: Model, variables: Iterable[int], starred: Iterable[int]) -> "Support":
        """From the model's own numbering, with nothing checked or added."""
        support = cls.__new__(cls)
        support.model, support.variables = model, frozenset(variables)
        support.starred = tuple(sorted(starred))
        return support

    def on(self, e: int) -> list[int]:
        """The support variables of arc number e."""
        return [v for v in self.model.members[e] if v in self.variables]

    @cached_property
    def forest(self) -> Forest:
        """The core: a spanning tree and a nondegenerate cycle for each component."""
        return Forest(self.model.balance, self.model.rows, sorted(self.variables), ONE)

    @cached_property
    def _bicycles(self) -> dict[int, Bicycle]:
        """One for each bicyclic variable. An earlier one holds as long as it lies on the core."""
        core, found = set(self.forest.core), {}
        for v in self.forest.extra:
            earlier = self._earlier.get(v)
            kept = earlier and earlier.flow.keys() - core == {v}
            found[v] = (
                earlier if earlier and kept else Bicycle.of(self.model, self.forest.circulation(v))
            )
        return found

    def changed(self, variables: Iterable[int], starred: Iterable[int]) -> "Support":
        """The next support, which shares most of its bicycles with this one."""
        support = Support.numbered(self.model, variables, starred)
        support._earlier = self._bicycles
        return support

    @cached_property
    def _columns(self) -> list[list[fmpq]]:
        return [bicycle.column(self.starred) for bicycle in self._bicycles.values()]

    @cached_property
    def prices(self) -> Prices:
        """z and f from Dᵀ(z, -f) = ρ, which is (5); then u by a walk on the core, which is (6)."""
        model, count = self.model, len(self.model.problem.side)
        Z = _solve(self._columns, [bicycle.cost for bicycle in self._bicycles.values()])
        z, f = Z[:count], {e: -value for e, value in zip(self.starred, Z[count:])}
        walked = self.forest.potentials(
            {
                v: model.cost[v] + f.get(model.arc[v], ZERO) - weigh(model.side[v], z)
                for v in self.forest.core
            }
        )
        u = [walked[i] for i in model.rows]
        return Prices(u, z, f, *model.estimates(u, z))

    def direction(self, entering: Sparse, totals: Sparse) -> Sparse:
        """(11) and (12): the balanced y with given values off the support and totals on U*."""
        wanted = [-R for R in Bicycle.of(self.model, self._balanced(entering)).column(self.starred)]
        for e, amount in totals.items():
            wanted[len(self.problem.side) + self.starred.index(e)] += amount
        bicyclic = zip(self.forest.extra, _solve(list(zip(*self._columns)), wanted))
        return self._balanced(entering | {v: amount for v, amount in bicyclic if amount})

    def _balanced(self, amounts: Sparse) -> Sparse:
        """The sum of these multiples of bicycles, by one walk on the core."""
        need: Sparse = {}
        for v, amount in amounts.items():
            for i, a in self.model.balance[v].items():
                need[i] = need.get(i, ZERO) - a * amount
        return amounts | self.forest.flows(need)

    def criterion(self, as_printed: bool = False) -> Criterion:
        """Test the three conditions. ``as_printed`` leaves the artificial loops out.

        1. Each commodity's arcs reach every node.
        2. Each component has a cycle whose index is not zero.
        3. D is square, and its determinant is not zero.
        """
        if as_printed:
            real = self.variables.difference(self.model.artificial)
            return check(Support.numbered(self.model, real, self.starred))
        return check(self)

    def require(self) -> "Support":
        """The support itself, or an error that names the conditions it fails."""
        if not (criterion := self.criterion()):
            raise InputError(f"this is {criterion}")
        return self

    def _labels(self, variables: Iterable[int]) -> tuple[Hashable, ...]:
        return tuple(self.model.labels[v] for v in sorted(variables))

    @property
    def problem(self) -> FlowProblem:
        return self.model.problem

    @property
    def arcs(self) -> tuple[Any, ...]:
        """The support flows, keyed as in ``Solution.flows``."""
        return self._labels(v for v in self.variables if v < len(self.problem.weight))

    @property
    def star(self) -> tuple[Any, ...]:
        return tuple(self.problem.edges[e] for e in self.starred)

    @property
    def loops(self) -> tuple[Any, ...]:
        """The names of its supplies, slacks and artificial variables."""
        return self._labels(v for v in self.variables if v >= len(self.problem.weight))

    @property
    def core(self) -> tuple[Any, ...]:
        return self._labels(self.forest.core)

    @property
    def cycles(self) -> dict[tuple[Hashable, ...], Fraction]:
        """The index T of the cycle that each arc outside the spanning trees closes.

        A cycle is listed from that arc on, and runs in its direction.
        """
        chords = sorted([*self.forest.closing.values(), *self.forest.extra])
        return dict(cycle_index(self.model, self.forest, chord) for chord in chords)

    def bicycle(self, arc: Any) -> dict[Hashable, Fraction]:
        """The balanced vector that is 1 on an arc outside the core, and else lies on the core."""
        model = self.model
        v = model.labels.index(arc) if arc in model.labels else None
        if v is None or v in self.forest.core:
            raise InputError(f"{brief(arc)} is not the key of a flow outside the core")
        if self.forest.imbalance(model.balance[v]).keys() - self.forest.closing.keys():
            raise InputError(f"the core cannot balance {brief(arc)}; this is {self.criterion()}")
        return model.labelled(self.forest.circulation(v))

    @property
    def bicycles(self) -> dict[Hashable, dict[Hashable, Fraction]]:
        """The ``bicycle`` of each bicyclic arc, in the order of the columns of D."""
        return {arc: self.bicycle(arc) for arc in self._labels(self.forest.extra)}

    @property
    def D(self) -> Rows:
        """A column for each bicycle; the rows of ``D1`` and then those of ``D2``."""
        rows = range(len(self.problem.side) + len(self.starred))
        return [[from_fmpq(column[r]) for column in self._columns] for r in rows]

    @property
    def D1(self) -> Rows:
        """The generalized determinants: each side row's value on each bicycle."""
        return self.D[: len(self.problem.side)]

    @property
    def D2(self) -> Rows:
        """Each bicycle's flow on each arc of U*."""
        return self.D[len(self.problem.side) :]

    @property
    def determinant(self) -> Fraction:
        """det D, which is 1 if D is empty and 0 if D is not square."""
        return linalg.det(D) if len(D := self.D) == len(self._columns) else Fraction(0)

    @property
    def u(self) -> dict[Hashable, Fraction]:
        """The node potentials; minus ``Solution.potentials``."""
        return self.problem.read_potentials([*map(from_fmpq, self.require().prices.u)])

    @property
    def z(self) -> tuple[Fraction, ...]:
        """The potentials of the side rows."""
        return tuple(map(from_fmpq, self.require().prices.z))

    @property
    def f(self) -> dict[Hashable, Fraction]:
        """The potentials of the arcs of U*: the common estimate of their support commodities."""
        return {self.model.edge(e): from_fmpq(f) for e, f in self.require().prices.f.items()}

    @property
    def estimates(self) -> dict[Hashable, Fraction]:
        """Δ = u_i - M u_j + λ·z - c, for every flow, supply and slack."""
        prices, real = self.require().prices, range(self.model.artificial.start)
        return {self.model.labels[v]: Fraction(prices.estimates[v], prices.scale) for v in real}

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Support)
            and (self.variables, self.starred) == (other.variables, other.starred)
            and (self.problem is other.problem or self.problem == other.problem)
        )

    def __hash__(self) -> int:
        return hash((self.variables, self.starred))

    def __repr__(self) -> str:
        names = [self.model.names[v] for v in sorted(self.variables)]
        arcs = ", ".join(names) if len(names) <= 16 else f"{len(names)} arcs"
        return f"<Support: {arcs}; U* = {{{', '.join(map(self.model.arc_name, self.starred))}}}>"


def choose(model: Model, first: Sequence[int], saturated: Sequence[int] = ()) -> Support:
    """A support that takes what it can of ``first``, and few ``saturated`` arcs into U*.

    Its other variables are the earliest possible, so it is artificial only where rank is lacking.
    """
    later = sorted(set(range(len(model.cost))).difference(first))
    forest = Forest(model.balance, model.rows, [*first, *later], ONE)
    variables, starred = set(forest.core), set(saturated)
    if height := len(model.problem.side) + len(saturated):
        columns = [Bicycle.of(model, forest.circulation(v)).column(saturated) for v in forest.extra]
        effects = [(variables.add, v) for v in forest.extra]
        split = len(set(first).intersection(forest.extra))
        # A unit column stands for an arc's spare capacity; to take it frees that arc's total.
        units = range(len(model.problem.side), height)
        columns[split:split] = [[ONE if r == k else ZERO for r in range(height)] for k in units]
        effects[split:split] = [(starred.remove, e) for e in saturated]
        echelon = fmpq_mat(columns).transpose().rref()[0]
        pivot = 0
        for r in range(height):
            while not echelon[r, pivot]:
                pivot += 1
            effect, number = effects[pivot]
            effect(number)
    for e in sorted(starred):
        if len(variables.intersection(model.members[e])) < 2:
            starred.remove(e)
            variables.difference_update(model.members[e])
    return Support.numbered(model, variables, starred)


def redundant(model: Model) -> frozenset[int]:
    """The artificial variables that every support needs, one for each dependent equation."""
    return choose(model, ()).variables.intersection(model.artificial)


def _solve(rows: Sequence[Sequence[fmpq]], rhs: list[fmpq]) -> list[fmpq]:
    size = len(rhs)
    matrix = fmpq_mat(size, size, [value for row in rows for value in row])
    return matrix.solve(fmpq_mat(size, 1, rhs)).entries()
