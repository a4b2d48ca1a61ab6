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
from .model import ONE, ZERO, Model, Sparse, weigh

Rows = list[list[Fraction]]


@dataclass(frozen=True)
class Prices:
    """u by balance row, z by side row, f by arc of U*, and Δ by variable."""

    u: list[fmpq]
    z: list[fmpq]
    f: Sparse
    estimates: list[fmpq]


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

    def __init__(
        self, problem: FlowProblem, arcs: Any, star: Iterable[Any] = (), loops: Iterable[str] = ()
    ) -> None:
        self.model = model = Model.of(problem)
        self.variables = frozenset(_read_arcs(problem, arcs) + _read_loops(model, loops))
        self.variables |= redundant(model)
        self.starred = tuple(sorted({problem.find_edge(e, "U*") for e in _listed(star, "star")}))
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
    def circulations(self) -> list[Sparse]:
        """The solution of (3) for each bicyclic variable."""
        return [self.forest.circulation(v) for v in self.forest.extra]

    def determinants(self, y: Sparse) -> list[fmpq]:
        """R(y): the value of each side row on y, then the total of y on each arc of U*."""
        return _determinants(self.model, self._row_of, y)

    @cached_property
    def _row_of(self) -> dict[int, int]:
        return {e: len(self.model.problem.side) + k for k, e in enumerate(self.starred)}

    @cached_property
    def _columns(self) -> list[list[fmpq]]:
        return [self.determinants(y) for y in self.circulations]

    @cached_property
    def prices(self) -> Prices:
        """z and f from Dᵀ(z, -f) = ρ, which is (5); then u by a walk on the core, which is (6)."""
        model, count = self.model, len(self.model.problem.side)
        Z = _solve(self._columns, [weigh(y, model.cost) for y in self.circulations])
        z, f = Z[:count], {e: -value for e, value in zip(self.starred, Z[count:])}
        net = [c - weigh(side, z) if side else c for c, side in zip(model.cost, model.side)]
        walked = self.forest.potentials(
            {v: net[v] + f.get(model.arc[v], ZERO) for v in self.forest.core}
        )
        u = [walked[i] for i in model.rows]
        return Prices(u, z, f, [weigh(column, u) - c for column, c in zip(model.balance, net)])

    def direction(self, entering: Sparse, totals: Sparse) -> Sparse:
        """(11) and (12): the balanced y with given values off the support and totals on U*."""
        y: Sparse = {}
        for v, amount in entering.items():
            _add(y, amount, self.forest.circulation(v))
        wanted = [-value for value in self.determinants(y)]
        for e, amount in totals.items():
            wanted[self._row_of[e]] += amount
        for amount, bicycle in zip(_solve(list(zip(*self._columns)), wanted), self.circulations):
            _add(y, amount, bicycle)
        return {v: value for v, value in y.items() if value}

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

    @property
    def bicycles(self) -> dict[Hashable, dict[Hashable, Fraction]]:
        """For each bicyclic arc, the balanced vector that is 1 on it and else lies on the core."""
        return dict(
            zip(self._labels(self.forest.extra), map(self.model.labelled, self.circulations))
        )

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
        real = self.require().prices.estimates[: self.model.artificial.start]
        return self.model.labelled(dict(enumerate(real)))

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
    """A support that takes what it can of ``first``, and as little U* as that allows.

    Its other variables are the earliest possible, so it is artificial only where rank is lacking.
    """
    later = sorted(set(range(len(model.cost))).difference(first))
    forest = Forest(model.balance, model.rows, [*first, *later], ONE)
    row_of = {e: len(model.problem.side) + k for k, e in enumerate(saturated)}
    height, variables, starred = (
        len(model.problem.side) + len(row_of),
        set(forest.core),
        set(row_of),
    )
    if height:
        columns = [_determinants(model, row_of, forest.circulation(v)) for v in forest.extra]
        units = [[ONE if r == row else ZERO for r in range(height)] for row in row_of.values()]
        split = len(set(first).intersection(forest.extra))
        columns[split:split] = units  # taking one of these frees that arc's total
        owners = [(variables.add, v) for v in forest.extra]
        owners[split:split] = [(starred.remove, e) for e in saturated]
        for pivot in linalg.rref(linalg.transpose(columns))[1]:
            take, number = owners[pivot]
            take(number)
    for e in saturated:
        if e in starred and len(variables.intersection(model.members[e])) < 2:
            starred.remove(e)
            variables.difference_update(model.members[e])
    return Support.numbered(model, variables, starred)


def redundant(model: Model) -> frozenset[int]:
    """The artificial variables that every support needs, one for each dependent equation."""
    return choose(model, ()).variables.intersection(model.artificial)


def _determinants(model: Model, row_of: Mapping[int, int], y: Sparse) -> list[fmpq]:
    R = [ZERO] * (len(model.problem.side) + len(row_of))
    for v, amount in y.items():
        for p, coefficient in model.side[v].items():
            R[p] += coefficient * amount
        if model.arc[v] in row_of:
            R[row_of[model.arc[v]]] += amount
    return R


def _solve(rows: Sequence[Sequence[fmpq]], rhs: list[fmpq]) -> list[fmpq]:
    size = len(rhs)
    matrix = fmpq_mat(size, size, [value for row in rows for value in row])
    return matrix.solve(fmpq_mat(size, 1, rhs)).entries()


def _add(y: Sparse, amount: fmpq, other: Sparse) -> None:
    if amount:
        for v, value in other.items():
            y[v] = y.get(v, ZERO) + amount * value


def _listed(items: Any, place: str) -> list[Any]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{place} must be a list, not {brief(items)}")
    return list(items)


def _read_arcs(problem: FlowProblem, arcs: Any) -> list[int]:
    keys = _listed(arcs, "the support's arcs")
    if isinstance(arcs, Mapping):
        for k in (k for k in arcs if k not in (problem.commodities or ())):
            known = f"the commodities are {brief(list(problem.commodities or ()))}"
            raise InputError(f"the support names unknown commodity {brief(k)}; {known}")
        keys = [(edge, k) for k in arcs for edge in _listed(arcs[k], f"the arcs of {brief(k)}")]
    return [v for key in keys for v in problem.find_columns(key, "the support")]


def _read_loops(model: Model, loops: Iterable[str]) -> list[int]:
    """Artificial loops are passed over, so that a support's own ``loops`` can be handed back."""
    names, first = _listed(loops, "loops"), len(model.problem.weight)
    for name in (name for name in names if name not in model.names[first:]):
        known = brief(list(model.names[first : model.artificial.start]), 200)
        raise InputError(f"the support names loop {brief(name)}, but the loops are {known}")
    return [v for v in range(first, model.artificial.start) if model.names[v] in names]
