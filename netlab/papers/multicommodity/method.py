"""The support method from start to certificate."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from ...core.clock import Clock
from ...core.errors import InputError, brief
from ...core.flow import FlowProblem
from ...core.numbers import Bound, to_bound, to_fmpq, to_fraction, to_short_text
from ...core.solution import Basis, Solution, State
from .model import ZERO, Model
from .moves import SupportFlow, adopt, fit
from .steps import Step, advance
from .support import Support

RULES = ("guarded", "largest", "bland")


def solve(
    problem: FlowProblem,
    *,
    trace: bool = False,
    start: Any = None,
    clock: Clock | None = None,
    support: Support | None = None,
    epsilon: Any = 0,
    rule: str = "guarded",
) -> Solution:
    """Minimise the cost of a flow by Pilipchuk's method, in exact arithmetic.

    Parameters
    ----------
    start : a feasible flow, by label or as x, or a ``SupportFlow``; it is used as it is. An earlier
        ``Solution`` need not be feasible any more: the first phase then begins from it.
    support : the support to pair with the first feasible flow.
    epsilon : stop once β <= epsilon, with status "stopped" and a proven ``bound`` unless β = 0.
    rule : "largest" takes the largest mark, as the paper does, and stops if it cycles. "bland"
        takes the least index. "guarded" is "largest", but "bland" from the moment a support
        recurs until the flow next moves.
    """
    model = Model.of(problem)
    if rule not in RULES:
        raise InputError(f"rule is {brief(rule)}, but must be one of {', '.join(RULES)}")
    if (epsilon := to_bound(0 if epsilon is None else epsilon, "epsilon")) < 0:
        raise InputError(f"epsilon is {to_short_text(epsilon)}, but cannot be negative")
    support = None if support is None else adopt(problem, support)
    run = _Run(rule, trace, clock or Clock())
    if start is None or isinstance(start, Solution):
        x = model.extend(model.within_limits(_earlier_point(problem, start)))
        if any(x[v] for v in model.artificial):
            end = run.descend(SupportFlow.numbered(x, fit(model.first_phase(x), x)), 1, 0)
            if run.interruption:
                return run.solution("stopped", message=f"{run.interruption} in the first phase")
            if end.cost > 0:
                return run.solution("infeasible", certificate=end.duals)
            x = end.values
        else:
            support = support or _earlier_support(problem, start)
        first = SupportFlow.numbered(x, support or fit(model, x))
    elif isinstance(start, SupportFlow):
        first = SupportFlow(problem, start.flows, support or start.support)
    else:
        first = SupportFlow(problem, start, support)
    return run.conclude(run.descend(first, 2, epsilon))


def _earlier_point(problem: FlowProblem, start: Solution | None) -> list[Any]:
    count = problem.to_lp().shape[1]
    if start is None or start.x is None:
        return [ZERO if low is None else low for low in problem.to_lp().lower.to_fmpq()]
    if len(start.x) != count:
        raise InputError(f"start has {len(start.x)} variables, but this problem has {count}")
    return [to_fmpq(to_fraction(value, "a flow of start")) for value in start.x]


def _earlier_support(problem: FlowProblem, start: Solution | None) -> Support | None:
    if start is None or not isinstance(start.detail, SupportFlow):
        return None
    try:
        return adopt(problem, start.detail.support)
    except InputError:  # the data have changed, and it is a support no more
        return None


def _within(state: SupportFlow, epsilon: Bound) -> bool:
    """Whether β <= epsilon. An infinite β proves nothing, whatever epsilon is."""
    if epsilon == 0:
        return state.optimal
    return not isinstance(state.beta, float) and state.beta <= epsilon


@dataclass
class _Run:
    """What the two phases share."""

    rule: str
    trace: bool
    clock: Clock
    steps: list[Step] = field(default_factory=list)
    iterations: int = 0
    interruption: str = ""
    ray: tuple[Fraction, ...] | None = None

    def descend(self, state: SupportFlow, phase: int, epsilon: Bound) -> SupportFlow:
        """Step until β <= epsilon, a ray appears, or something interrupts."""
        seen: set[tuple[frozenset[int], tuple[int, ...]]] = set()  # since the flow last moved
        bland = self.rule == "bland"
        while not _within(state, epsilon) and (phase == 2 or state.cost > 0):
            if (key := (state.support.variables, state.support.starred)) in seen:
                if self.rule == "largest":
                    self.interruption = "the rule of the largest mark cycles"
                    break
                bland = True
            if self.clock.expired:
                self.interruption = "the time limit was reached"
                break
            seen.add(key)
            step = advance(state, state.bland() if bland else state.largest(), phase, bland)
            self.iterations += 1
            if self.trace:
                self.steps.append(step)
            if step.update == "ray":
                labels = state.support.model.labels[: len(state.x)]
                self.ray = tuple(step.direction.get(label, Fraction(0)) for label in labels)
                break
            if step.theta > 0:
                seen, bland = set(), self.rule == "bland"
            state = step.after
        return state

    def conclude(self, end: SupportFlow) -> Solution:
        if self.ray is not None:
            return self.solution("unbounded", x=end.x, certificate=self.ray, detail=end)
        lp = end.problem.to_lp()  # a maximum flow has been solved as a minimum of minus its value
        found: dict[str, Any] = {"x": end.x, "objective": lp.value(end.x), "detail": end}
        if end.beta != math.inf:
            found["duals"] = [lp.sign * y for y in end.duals]
            if end.beta == 0:
                return self.solution("optimal", basis=_basis(end), **found)
            found["bound"] = found["objective"] - lp.sign * end.beta
        message = self.interruption or f"β = {to_short_text(end.beta)} is within epsilon"
        return self.solution("stopped", message=message, **found)

    def solution(self, status: Any, **fields: Any) -> Solution:
        steps = tuple(self.steps)
        return Solution(status, method="support", steps=steps, iterations=self.iterations, **fields)


def _basis(end: SupportFlow) -> Basis | None:
    """The simplex basis that the support stands for, if the flow is its basic solution."""
    support, model, problem, x = end.support, end.support.model, end.problem, end.values
    state = np.full(len(x), State.LOWER, dtype=np.int8)
    state[list(support.variables)] = State.BASIC
    capacity_rows = dict.fromkeys(problem.shared.tolist(), State.BASIC)
    for e, members in enumerate(model.members):
        outside = [v for v in members if v not in support.variables and x[v] != model.lower[v]]
        if outside or e in support.starred:
            if model.spare(x, e) != 0 or (outside and len(outside + support.on(e)) > 1):
                return None
            state[outside] = State.BASIC if e in capacity_rows else State.UPPER
            if e in capacity_rows:
                capacity_rows[e] = State.UPPER
    equations = state[model.artificial.start :]
    for p, v in model.slacks.items():
        at_limit = State.UPPER if problem.side[p].sense == "<=" else State.LOWER
        equations[len(model.rows) + p] = State.BASIC if v in support.variables else at_limit
    rows = np.insert(equations, len(model.rows), list(capacity_rows.values()))
    return Basis(state[: len(end.x)], rows)
