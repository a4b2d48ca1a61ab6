"""Simpler neighbours of a problem: one part fewer, two nodes merged, or one number nearer to 0."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ..core.errors import InputError
from ..core.flow import ARC_DEFAULTS, NODE_DEFAULTS, FlowProblem, SideConstraint
from ..core.program import LinearProgram
from ..core.synthesis import SynthesisProblem

_LIMITS = ("row_lower", "row_upper", "lower", "upper")


def shrink(instance: Any, fails: Callable[[Any], bool], budget: int) -> Any:
    """Move to a simpler neighbour that still fails, until there is none or the budget is spent."""
    if isinstance(instance, LinearProgram):
        state, neighbours, build = instance, _simpler_programs, lambda lp: lp
    elif isinstance(instance, FlowProblem | SynthesisProblem):
        state, neighbours, build = _Sketch.of(instance), _Sketch.simpler, _Sketch.build  # type: ignore[assignment]
    else:
        return instance
    skip = 0  # neighbours that failed before are retried only once the others are exhausted
    while budget > 0:
        for k, candidate in itertools.islice(enumerate(neighbours(state)), skip, skip + budget):
            budget -= 1
            try:
                problem = build(candidate)
            except InputError:
                continue
            if fails(problem):
                state, instance, skip = candidate, problem, k
                break
        else:
            if skip == 0:
                break
            skip = 0
    return instance


def _smaller(value: Any, simplest: Any = 0) -> list[Any]:
    """Numbers that come before this one: ``simplest``, then by denominator, size and sign."""

    def rank(number: Any) -> tuple[Any, ...]:
        return number != simplest, Fraction(number).denominator, abs(number), number < 0

    if value == simplest or isinstance(value, float):
        return []
    whole = int(value)
    sign = 1 if value > 0 else -1
    tries = dict.fromkeys([0, 1, 2, sign, int(value / 2), whole, whole - sign])
    return [simplest, *(n for n in tries if n != simplest and rank(n) < rank(value))]


def _simpler_programs(lp: LinearProgram) -> Iterator[LinearProgram]:
    data: dict[str, Any] = {name: list(getattr(lp, name)) for name in ("c", *_LIMITS)}
    data |= {"A": lp.A.dense(), "maximize": lp.maximize, "constant": lp.constant}

    def changed(**changes: Any) -> LinearProgram:
        return LinearProgram.from_rows(**data | changes)

    def put(values: list[Any], k: int, *new: Any) -> list[Any]:
        return [*values[:k], *new, *values[k + 1 :]]

    m, n = lp.shape
    for i in range(m):
        yield changed(**{name: put(data[name], i) for name in ("A", "row_lower", "row_upper")})
    for j in range(n if n > 1 else 0):
        shorter = {name: put(data[name], j) for name in ("c", "lower", "upper")}
        yield changed(A=[put(line, j) for line in data["A"]], **shorter)
    for i, j in itertools.product(range(m), range(n)):
        for value in _smaller(data["A"][i][j]):
            yield changed(A=put(data["A"], i, put(data["A"][i], j, value)))
    for low, high in _LIMITS[:2], _LIMITS[2:]:
        for k, (a, b) in enumerate(zip(data[low], data[high])):
            if a == b:  # an equation stays an equation
                for v in _smaller(a):
                    yield changed(**{low: put(data[low], k, v), high: put(data[high], k, v)})
            else:
                yield from (changed(**{low: put(data[low], k, v)}) for v in _smaller(a) if v < b)
                yield from (changed(**{high: put(data[high], k, v)}) for v in _smaller(b) if v > a)
    for j in range(n):
        yield from (changed(c=put(data["c"], j, value)) for value in _smaller(data["c"][j]))
    yield from (changed(constant=value) for value in _smaller(lp.constant))


@dataclass(frozen=True)
class _Sketch:
    """A network in a form that is easy to change.

    ``numbers`` has every datum under the key (attribute, node or arc, commodity); a side row's
    coefficients have the row's number as their attribute, and its right-hand side is under "rhs".
    """

    nodes: tuple[int, ...]
    arcs: dict[int, tuple[int, int]]
    numbers: dict[tuple[Any, int, Any], Any]
    goods: tuple[Any, ...] = (None,)
    senses: dict[int, str] = field(default_factory=dict)
    synthesis: bool = False
    source: int | None = None

    @classmethod
    def of(cls, problem: FlowProblem | SynthesisProblem) -> "_Sketch":
        n, m = len(problem.nodes), len(problem.tail)
        shape = tuple(range(n)), dict(enumerate(zip(problem.tail.tolist(), problem.head.tolist())))
        numbers: dict[tuple[Any, int, Any], Any] = {}
        if isinstance(problem, SynthesisProblem):
            for name in "demand", "capacity", "expansion":
                numbers |= {(name, k, None): v for k, v in enumerate(getattr(problem, name))}
            for node, pair in problem.producers.items():
                numbers |= {
                    (name, problem.node_index[node], None): v for name, v in zip("ba", pair)
                }
            source = None if problem.source is None else problem.root
            return cls(*shape, numbers, synthesis=True, source=source)
        goods = problem.commodities or (None,)
        rows = [
            (name, dict(enumerate(getattr(problem, name)))) for name in NODE_DEFAULTS | ARC_DEFAULTS
        ]
        for key, values in [*rows, *enumerate(problem.side_rows)]:
            count = n if key in NODE_DEFAULTS else m
            for k, value in values.items():
                numbers[key, k % count, None if key == "capacity" else goods[k // count]] = value
        numbers |= {("rhs", p, None): row.rhs for p, row in enumerate(problem.side)}
        return cls(*shape, numbers, goods, {p: row.sense for p, row in enumerate(problem.side)})

    def build(self) -> FlowProblem | SynthesisProblem:
        index = {node: i for i, node in enumerate(self.nodes)}
        arcs = sorted(self.arcs, key=lambda j: [index[end] for end in self.arcs[j]])
        shape = range(len(index)), *([index[self.arcs[j][k]] for j in arcs] for k in (0, 1))

        def read(name: Any, items: Any) -> list[Any]:
            goods = (None,) if name == "capacity" else self.goods
            return [self.numbers.get((name, k, good), 0) for good in goods for k in items]

        if self.synthesis:
            makers = [i for i in self.nodes if ("a", i, None) in self.numbers]
            return SynthesisProblem(
                *shape,
                demand=read("demand", self.nodes),
                capacity=read("capacity", arcs),
                expansion=read("expansion", arcs),
                source=None if self.source is None else index[self.source],
                producers=dict(
                    zip(map(index.get, makers), zip(read("b", makers), read("a", makers)))
                ),
            )
        data: dict[str, Any] = {name: read(name, self.nodes) for name in NODE_DEFAULTS}
        data |= {name: read(name, arcs) for name in ARC_DEFAULTS}
        problem = FlowProblem(
            *shape, **data, commodities=None if None in self.goods else self.goods
        )
        side = []
        for p, sense in self.senses.items():
            terms = {key: a for key, a in problem.read_flows(read(p, arcs)).items() if a}
            side.append(SideConstraint(terms, sense, self.numbers["rhs", p, None]))
        return problem.replace(side=side) if side else problem

    def simpler(self) -> Iterator["_Sketch"]:
        for p in self.senses:
            yield replace(self, senses=_without(self.senses, p))
        for good in self.goods if len(self.goods) > 1 else ():
            yield replace(self, goods=tuple(other for other in self.goods if other != good))
        for node in self.nodes if len(self.nodes) > 1 else ():
            if node != self.source:
                nodes = tuple(other for other in self.nodes if other != node)
                arcs = {j: ends for j, ends in self.arcs.items() if node not in ends}
                yield replace(self, nodes=nodes, arcs=arcs)
        for j in self.arcs:
            yield replace(self, arcs=_without(self.arcs, j))
            yield from self._rerouted(j, remove=True)
        pairs = itertools.combinations(self.nodes, 2) if len(self.nodes) < 9 else self.arcs.values()
        for keep, drop in pairs:
            if keep != drop:
                yield self._merged(*((drop, keep) if drop == self.source else (keep, drop)))
        for key, value in self.numbers.items():
            if self._uses(*key):
                unit = (
                    key[0] in ("gain", "capacity") and not self.synthesis
                )  # 0 would close the arc
                for smaller in _smaller(value, int(unit)):
                    if smaller > 0 or not unit:
                        yield replace(self, numbers=self.numbers | {key: smaller})
        for j in self.arcs:
            yield from self._rerouted(j, remove=False)

    def _uses(self, name: Any, k: int, good: Any) -> bool:
        if name == "rhs":
            return k in self.senses
        present = k in (self.nodes if name in (*NODE_DEFAULTS, "a", "b") else self.arcs)
        return (
            present
            and good in (None, *self.goods)
            and (isinstance(name, str) or name in self.senses)
        )

    def _merged(self, keep: int, drop: int) -> "_Sketch":
        """One node for both, with their joint demand and without the arcs between them."""
        numbers = dict(self.numbers)
        for good in self.goods:
            numbers["demand", keep, good] += numbers["demand", drop, good]
        arcs = {
            j: (keep if tail == drop else tail, keep if head == drop else head)
            for j, (tail, head) in self.arcs.items()
            if {tail, head} != {keep, drop}
        }
        nodes = tuple(node for node in self.nodes if node != drop)
        return replace(self, nodes=nodes, arcs=arcs, numbers=numbers)

    def _rerouted(self, j: int, remove: bool) -> Iterator["_Sketch"]:
        """Settle some flow on an arc in advance, which keeps a balanced problem balanced."""
        if self.synthesis:
            return
        (tail, head), capacity = self.arcs[j], self.numbers["capacity", j, None]
        for good in self.goods:
            gain = Fraction(self.numbers["gain", j, good])
            keys = ("demand", tail, good), ("demand", head, good)
            sent, unit = -self.numbers[keys[0]], gain.denominator
            most = sent if capacity == math.inf else capacity
            amounts = [most, sent, self.numbers[keys[1]] / (gain or 1), most // (2 * unit) * unit]
            for amount in dict.fromkeys([*amounts, unit]):
                if 0 < amount <= most and (remove or amount <= capacity - 1):
                    numbers = self.numbers | {("capacity", j, None): capacity - amount}
                    numbers[keys[0]] += amount
                    numbers[keys[1]] -= gain * amount
                    for p in self.senses:
                        numbers["rhs", p, None] -= numbers.get((p, j, good), 0) * amount
                    arcs = _without(self.arcs, j) if remove else self.arcs
                    yield replace(self, numbers=numbers, arcs=arcs)


def _without(items: dict[int, Any], key: int) -> dict[int, Any]:
    return {other: value for other, value in items.items() if other != key}
