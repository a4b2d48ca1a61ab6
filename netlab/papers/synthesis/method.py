"""The method of generalized potentials: choose arcs until none may enter, then read the answer."""

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from ...core.clock import Clock
from ...core.errors import InputError, SolverError, brief
from ...core.numbers import from_fmpq, to_fraction, to_short_text
from ...core.solution import Basis, Solution, State
from ...core.synthesis import Cut, SynthesisProblem
from .start import started
from .steps import Plan, Step, Values, load, snapshot, take_step
from .tree import ZERO, Tree

RULES = ("block", "largest", "first", "last")
Rule = str | Callable[[Mapping[Hashable, Fraction]], Hashable]


def solve(
    problem: SynthesisProblem,
    *,
    trace: bool = False,
    start: Any = None,
    clock: Clock | None = None,
    rule: Rule = "block",
) -> Solution:
    """Minimise Σ x subject to the demands and y <= b + a·x, exactly.

    ``rule`` picks the entering arc: the "first" or "last" that may enter, the one of "largest"
    violation, or the largest in the next "block" of at least 50 arcs. It may also be a function
    from ``{arc: violation}`` to an arc. Every choice ends in finitely many steps.

    ``start`` is a Solution, a Plan or flows by arc, and need not meet this problem's demand.
    ``Solution.detail`` is the last Plan.
    """
    require_synthesis(problem)
    if not callable(rule) and rule not in RULES:
        raise InputError(f"rule is {brief(rule)}, but must be a function or {', '.join(RULES)}")
    tree = started(problem, start)
    steps: list[Step] = []
    count, finished = 0, True
    for j0 in () if _stranded(tree) else entering_arcs(tree, rule):
        if clock is not None and clock.expired:
            finished = False
            break
        if trace:
            steps.append(take_step(tree, steps[-1].after if steps else snapshot(tree), j0))
        else:
            tree.pivot(j0)
        count += 1
    return replace(
        _answer(tree, finished),
        method="potentials",
        steps=tuple(steps),
        iterations=count,
        detail=steps[-1].after if steps else snapshot(tree),
        problem=problem,
    )


def first_plan(
    problem: SynthesisProblem,
    flows: Mapping[Hashable, Any] | None = None,
    tree: Collection[Hashable] = (),
) -> Plan:
    """A plan that meets the invariants, and keeps ``flows`` and ``tree`` as far as they allow."""
    require_synthesis(problem)
    state = started(problem, flows, tree)
    if _stranded(state):
        raise InputError(f"there is no plan: {cut(state)}")
    return snapshot(state)


def pivot(plan: Plan, arc: Hashable) -> Step:
    """One step from a plan, with an entering arc of your choice among ``plan.violations``."""
    return take_step(load(plan), plan, allowed(plan.problem, arc, plan.violations))


def auxiliary(problem: SynthesisProblem, delta: Any = None) -> SynthesisProblem:
    """Problem (3.2), in which the fixed arcs grow at the rate ``delta``: the paper's by default."""
    rate = Tree(problem).delta if delta is None else to_fraction(delta, "delta")
    if rate <= 0:
        raise InputError(f"delta is {to_short_text(rate)}, but must be positive")
    return problem.replace(
        expansion=[a or rate for a in problem.expansion],
        producers={node: (b, a or rate) for node, (b, a) in problem.producers.items()},
    )


def allowed(problem: SynthesisProblem, arc: Hashable, violations: Collection[Hashable]) -> int:
    """The position of an arc that the user wants to enter."""
    j = problem.find_arc(arc, "the choice of entering arc")
    if problem.arcs[j] not in violations:
        raise InputError(
            f"arc {brief(arc)} meets (2.1) and (2.2), so it cannot enter;"
            f" these can: {brief(list(violations), 200)}"
        )
    return j


def require_synthesis(problem: Any) -> None:
    if not isinstance(problem, SynthesisProblem):
        raise InputError(
            f"method potentials needs a SynthesisProblem, not {brief(problem)};"
            " method simplex or auto takes any problem"
        )


def entering_arcs(tree: Tree, rule: Rule = "block") -> Iterator[int]:
    """An arc that may enter the tree as it then stands, for as long as there is one."""
    arcs, problem = tree.arcs[:: -1 if rule == "last" else 1], tree.problem
    size = len(arcs) + 1 if callable(rule) or rule == "largest" else 50 + math.isqrt(len(arcs))
    blocks = [arcs[k : k + size] for k in range(0, len(arcs), size)]
    k = clean = 0
    while clean < len(blocks):
        found = tree.violations(blocks[k])
        k, clean = (k + 1) % len(blocks), 0 if found else clean + 1
        if not found:
            continue
        if callable(rule):
            offer = Values((problem.arcs[j], from_fmpq(amount)) for j, amount in found.items())
            yield allowed(problem, rule(offer), offer)
        elif rule in ("first", "last"):
            k = 0
            yield next(iter(found))
        else:
            yield max(found, key=found.__getitem__)


def _stranded(tree: Tree) -> bool:
    """Whether some demand lies where no path from the root leads."""
    return any(d and i not in tree.children for i, d in enumerate(tree.demand))


def _overloaded(tree: Tree) -> bool:
    """Whether the plan spends on an arc that cannot grow."""
    return any(tree.x[j] for j in np.flatnonzero(tree.problem.a.signs == 0).tolist())


def prices(tree: Tree) -> tuple[list[fmpq], list[fmpq]]:
    """The dual solution of a final tree: μ = max(0, rise of λ), with the top λ out of reach."""
    top = max(tree.lam[i] for i in tree.children)
    lam = [value if i in tree.children else top for i, value in enumerate(tree.lam)]
    return lam, [max(ZERO, lam[v] - lam[u]) for u, v in zip(tree.tail, tree.head)]


def cut(tree: Tree) -> Cut | None:
    """Theorem 2 at a final tree: None if its plan is real, else a level set of λ that is short."""
    if _stranded(tree):
        level = [fmpq(int(i not in tree.children)) for i in range(len(tree.lam))]
    elif _overloaded(tree):
        level = prices(tree)[0]
    else:
        return None
    found = tree.problem.read_cut([level[i] for i in tree.problem.served])
    if found is None:
        raise SolverError("the plan is infeasible, but no level set of λ proves it")
    return found


def _answer(tree: Tree, finished: bool) -> Solution:
    problem = tree.problem
    if finished and (short := cut(tree)):
        inside, entering = set(short.nodes), set(short.arcs)
        farkas = [Fraction(problem.nodes[i] in inside) for i in problem.served]
        farkas += [-Fraction(arc in entering) for arc in problem.arcs]
        return Solution("infeasible", certificate=farkas, message=str(short))
    if _overloaded(tree):
        return Solution("stopped", message="time ran out before a feasible plan was found")
    cost, x = from_fmpq(sum(tree.x, ZERO)), tuple(map(from_fmpq, tree.y + tree.x))
    if not finished:
        return Solution("stopped", cost, x, message="time ran out")
    lam, mu = prices(tree)
    duals = tuple(map(from_fmpq, [lam[i] for i in problem.served] + [-value for value in mu]))
    return Solution("optimal", cost, x, duals, basis=_basis(tree, mu))


def _basis(tree: Tree, mu: list[fmpq]) -> Basis | None:
    """The optimal basis of ``to_lp()``, unless λ rests on δ or on nodes out of reach."""
    problem, m = tree.problem, len(mu)
    in_tree, priced = np.zeros(m, dtype=bool), np.array([bool(v) for v in mu], dtype=bool)
    in_tree[list(tree.up.values())] = True
    x_basic = in_tree & priced
    if len(tree.up) < len(problem.served) or (problem.a.signs[x_basic] == 0).any():
        return None
    y_basic = in_tree | priced | np.array([bool(v) for v in tree.y], dtype=bool)
    tight = x_basic | (y_basic & ~in_tree)
    columns = np.where(np.r_[y_basic, x_basic], State.BASIC, State.LOWER)
    rows = np.r_[np.full(len(tree.up), State.LOWER), np.where(tight, State.UPPER, State.BASIC)]
    return Basis(columns.astype(np.int8), rows.astype(np.int8))
