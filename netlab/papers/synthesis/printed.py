"""Three rules as our copy reads them, to be run beside the corrected ones. They can go wrong."""

from collections.abc import Hashable

from flint import fmpq

from ...core.errors import InputError, brief
from .method import allowed
from .steps import Plan, Step, load, take_step
from .tree import Cycle, Tree


class _Update(Tree):
    """The new resource is x - Δμ·Y."""

    def push(self, cycle: Cycle, rates: list[fmpq], Y: fmpq) -> None:
        super().push(cycle, [-rate for rate in rates], Y)


class _Rate(Tree):
    """(2.3): an arc that the cycle follows has Δμ = μ."""

    def rate(self, j: int, sign: int) -> tuple[fmpq, fmpq | None]:
        rate, room = super().rate(j, sign)
        return self.mu[j] if sign > 0 else rate, room


class _Leaving(Tree):
    """After a real step under (2.1): the highest 0-arc on the way down leaves, or else a θ-arc."""

    def leaving(self, cycle: Cycle) -> int | None:
        if cycle.signs[cycle.at] < 0:
            return super().leaving(cycle)
        empty = [j for j in cycle.arcs[: cycle.at] if not self.y[j]]
        theta = [j for j in cycle.arcs if self.y[j] == self.b[j] > 0]
        return next(iter(empty + theta), None)


_RULES: dict[str, type[Tree]] = {"update": _Update, "rate": _Rate, "leaving": _Leaving}


def pivot(plan: Plan, arc: Hashable, rule: str) -> Step:
    """One step with one rule as printed: "update", "rate" or "leaving". j1 may be None."""
    if rule not in _RULES:
        raise InputError(f"rule is {brief(rule)}, but must be one of {', '.join(_RULES)}")
    return take_step(load(plan, _RULES[rule]), plan, allowed(plan.problem, arc, plan.violations))
