"""The checker. It trusts no solver and shares no code with one.

Write the problem as a minimisation and let d = c - Aᵀy. For any y, a feasible x costs
y·Ax + d·x, and each term is least at a limit of its row or variable. The sum of those least terms
is the *dual value* of y. So x is optimal if every term is at its least, and the problem is
infeasible if the dual value is positive when c = 0.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .errors import InputError, brief
from .numbers import to_float, to_fraction, to_short_text
from .program import LinearProgram
from .quantities import Exact, Rounded
from .solution import Solution
from .vector import Vector
from .view import Viewable

TOLERANCE = 1e-9
"""For float answers: the largest violation allowed, relative to the terms that make it up."""

_ROUNDING = 1e-13  # a float inequality must hold by this much, relatively, to count as strict
_REACH = 100  # a float Farkas vector or ray must hold out to this many times the size of the data
_GAP = 1000  # the duality gap of a float answer may be this many times the tolerance
_LISTED = 10

_PROOFS = {
    "optimal": "x is feasible, and the dual values prove that nothing feasible is better",
    "infeasible": "the Farkas vector adds the constraints up to a contradiction",
    "unbounded": "x is feasible, and along the ray it stays feasible and improves for ever",
    "stopped": "what the answer states holds, but it does not claim an optimum",
}


@dataclass(frozen=True, repr=False)
class Report(Viewable):
    """Truthy when the answer is proven; otherwise ``violations`` names each failed condition.

    For a float answer, ``residuals`` has the largest relative violation of each condition.
    """

    claim: str
    exact: bool
    violations: tuple[str, ...]
    residuals: Mapping[str, float] = field(default_factory=dict)

    _view = "problems:report"

    def __bool__(self) -> bool:
        return not self.violations

    def __repr__(self) -> str:
        if self.violations:
            return "\n  - ".join([f"NOT verified as {self.claim}:", *self.violations])
        how = "exactly" if self.exact else "in floating point"
        return f"verified {how}: {_PROOFS.get(self.claim, self.claim)}"


def verify(problem: Any, solution: Solution, *, tolerance: float = TOLERANCE) -> Report:
    """Check an answer against the problem's own data. An exact answer gets no tolerance."""
    if not hasattr(problem, "to_lp"):
        raise InputError(f"verify needs a netlab problem first, not {brief(problem)}")
    if not hasattr(solution, "status"):
        raise InputError(f"verify needs a Solution second, not {brief(solution)}")
    exact = getattr(solution, "exact", True)
    check = _Check(problem.to_lp(), exact, to_float(to_fraction(tolerance, "tolerance")))
    try:
        if solution.status not in tuple(_PROOFS):
            raise InputError(f"status is {brief(solution.status)}, not one of {', '.join(_PROOFS)}")
        with np.errstate(all="ignore"):
            getattr(check, solution.status)(solution)
    except InputError as error:
        check.violations.append(f"form: {error}")
    return Report(solution.status, exact, tuple(check.violations), check.residuals)


def certified(problem: Any, solution: Solution) -> Solution:
    """The solution with its ``problem`` and its ``report`` filled in, checking it at most once."""
    if solution.problem is not problem or solution.report is None:
        solution = replace(solution, problem=problem)
        object.__setattr__(solution, "report", verify(problem, solution))
    return solution


def feasibility(problem: Any, x: Any) -> Report:
    """Check exactly that x, in the order of ``to_lp()``, satisfies every row and bound."""
    check = _Check(problem.to_lp(), True, 0)
    check.feasible(check.read(x, "x", 1))
    return Report("x is feasible", True, tuple(check.violations))


@dataclass
class _Limits:
    """The rows, or the variables: things that must lie between two limits."""

    noun: str
    price: str
    names: Callable[[], tuple[str, ...]]
    lower: Vector
    upper: Vector

    def __call__(self, index: int) -> str:
        return f"{self.noun} {self.names()[index]}"

    def facing(self, price: Any) -> Vector:
        """The lower limit where the price is positive, and elsewhere the upper one."""
        return self.lower.where(price.level > 0, self.upper)

    def sides(self) -> tuple[tuple[str, Vector, int], ...]:
        return ("lower", self.lower, 1), ("upper", self.upper, -1)


_Places = list[tuple[Any, list[tuple[np.ndarray, np.ndarray]]]]
"""Rows, then variables: their values and, for the lower and then the upper limits, the entries
that are not at a finite limit with the room that they have to it."""


class _Check:
    def __init__(self, lp: LinearProgram, exact: bool, tolerance: float) -> None:
        self.lp, self.exact = lp, exact
        self.kind: Any = Exact if exact else Rounded
        self.tolerance, self.margin = (0.0, 0.0) if exact else (tolerance, _ROUNDING)
        self.rows = _Limits("row", "dual value", lambda: lp.row_names, lp.row_lower, lp.row_upper)
        self.columns = _Limits("variable", "reduced cost", lambda: lp.names, lp.lower, lp.upper)
        self.violations: list[str] = []
        self.residuals: dict[str, float] = {}

    def optimal(self, s: Solution) -> None:
        x, y = self.read(s.x, "x", 1), self.read(s.duals, "duals", 0)
        self.absent(s, "bound")
        places = self.feasible(x)
        self.objective(s, x)
        self.same_certificate(s)
        prices = self.prices(y, self.lp.sign, self.lp.c)
        for (limits, price), (_, inside) in zip(prices, places):
            for (side, _, sign), (off, room) in zip(limits.sides(), inside):
                excess = np.minimum(sign * price.level[off], room)
                text = "{} has a nonzero " + f"{limits.price}, but is not at its {side} limit"
                self.require("complementary slackness", excess, text, limits, at=off)
        if not self.exact and not self.violations:
            self.priced_errors(x, prices, places)

    def priced_errors(self, x: Any, prices: list[tuple[_Limits, Any]], places: _Places) -> None:
        """In floats, a miss that is small beside its row may still be dear at the row's price."""
        worth, size = 0.0, (np.abs(self.lp.c.floats) * x.sizes).sum()
        for (limits, price), (value, inside) in zip(prices, places):
            for (_, limit, sign), (off, _) in zip(limits.sides(), inside):
                priced = off[sign * price.level[off] > self.tolerance]
                worth += np.abs(
                    price.values[priced] * (value.values[priced] - limit.floats[priced])
                ).sum()
            used = np.flatnonzero(value.values != 0)
            priced = used[np.abs(price.level[used]) > self.tolerance]
            size += self.tolerance * np.abs(price.values[priced] * value.values[priced]).sum()
        if worth > _GAP * self.tolerance * size:
            self.violations.append(f"duality gap: at their prices, x's errors cost {worth:.3g}")

    def infeasible(self, s: Solution) -> None:
        self.absent(s, "x", "objective", "duals", "bound")
        y = self.read(s.certificate, "the Farkas vector", 0)
        if any(limits.upper.less(limits.lower).any() for limits in (self.rows, self.columns)):
            return  # a lower limit above its upper limit is a contradiction by itself
        prices = self.prices(y, 1, Vector.full(len(self.lp.c)))
        value = self.dual_value(prices)
        if not value.level[0] > self.margin:
            excess = to_short_text(value[0])
            self.violations.append(
                f"contradiction: the rows add up to {excess} <= 0, which is true"
            )
        elif not self.exact:
            terms = np.concatenate([price.values for _, price in prices])
            limit = Vector.join(*(limits.facing(price) for limits, price in prices))
            data = limit.floats[limit.finite & (terms != 0)]
            self.outweighs("contradiction", value[0], terms[~limit.finite], prices[1][1], data)

    def unbounded(self, s: Solution) -> None:
        self.absent(s, "objective", "duals", "bound")
        self.feasible(self.read(s.x, "x", 1))
        ray = self.read(s.certificate, "the ray", 1)
        changes = (self.rows, ray.through(self.lp.A)), (self.columns, ray)
        for limits, change in changes:
            for side, limit, sign in limits.sides():
                excess = np.where(limit.finite, -sign * change.level, 0)
                self.require("ray", excess, "it takes {} past its " + side + " limit", limits)
        if not -self.lp.sign * (gain := ray.dot(self.lp.c)).level[0] > self.margin:
            self.violations.append("ray: it does not improve the objective")
        elif not self.exact:
            past = np.concatenate([v.values[limits.facing(-v).finite] for limits, v in changes])
            costs = self.lp.c.floats[ray.values != 0]
            self.outweighs("ray", abs(gain[0]), past, changes[0][1], costs)

    def outweighs(
        self, condition: str, value: float, excused: np.ndarray, sums: Any, data: np.ndarray
    ) -> None:
        """A float proof must not rest on the terms that the tolerance excused, nor on rounding."""
        doubt = np.abs(excused).sum() + np.spacing(sums.sizes.max(initial=0))
        if not value > _REACH * doubt * np.abs(data).max(initial=0):
            self.violations.append(f"{condition}: its margin, {value:.3g}, is within its own error")

    def stopped(self, s: Solution) -> None:
        if s.x is None:
            self.absent(s, "objective")
        else:
            x = self.read(s.x, "x", 1)
            self.feasible(x)
            self.objective(s, x)
        if s.bound is not None or s.duals is not None:
            sign, y = self.lp.sign, self.read(s.duals, "duals", 0)
            self.same_certificate(s)
            value = self.dual_value(self.prices(y, sign, self.lp.c))
            if s.bound is not None:
                value = (value if sign > 0 else -value) - self.number(-self.lp.constant, "constant")
                excess = sign * (self.number(s.bound, "bound") - value).level
                proven = to_short_text(value[0])
                self.require("bound", excess, f"the dual values prove only {proven}")

    def feasible(self, x: Any) -> _Places:
        places: _Places = []
        for limits, value in (self.rows, x.through(self.lp.A)), (self.columns, x):
            places.append((value, []))
            for side, limit, sign in limits.sides():
                off, level = value.apart_from(limit)
                places[-1][1].append((off, sign * level))
                where = "below" if sign > 0 else "above"
                text = "{} is {}, " + f"{where} its {side} limit " + "{}"
                excess = -sign * level
                self.require("primal feasibility", excess, text, limits, value, limit, at=off)
        return places

    def prices(self, y: Any, sign: int, c: Vector) -> list[tuple[_Limits, Any]]:
        """The prices of rows and variables as in a minimisation, checked for their signs."""
        d = self.kind.given(c) - y.through(self.lp.A, transposed=True)
        prices = [(self.rows, y if sign > 0 else -y), (self.columns, d if sign > 0 else -d)]
        for (limits, price), shown in zip(prices, (y, d)):
            for side, limit, direction in limits.sides():
                harmless = price.level <= 0 if direction > 0 else price.level >= 0
                wrong = np.flatnonzero(~(harmless | limit.finite))
                text = f"{{}} has {limits.price} {{}}, a sign that needs a finite {side} limit"
                excess = direction * price.level[wrong]
                self.require("dual feasibility", excess, text, limits, shown, at=wrong)
        return prices

    def dual_value(self, prices: list[tuple[_Limits, Any]]) -> Any:
        row, column = (p.dot(limits.facing(p)) for limits, p in prices)
        return row - (-column)

    def objective(self, s: Solution, x: Any) -> None:
        value = x.dot(self.lp.c, self.lp.constant)
        claimed = self.number(s.objective, "objective")
        text = f"x gives {to_short_text(value[0])}, not {to_short_text(claimed[0])}"
        self.require("objective", np.abs((value - claimed).level), text)

    def same_certificate(self, s: Solution) -> None:
        if s.certificate is not s.duals:
            self.read(s.certificate, "certificate", 0)
            if Vector.of(s.certificate) != Vector.of(s.duals):
                self.violations.append("certificate: it differs from the dual values")

    def absent(self, s: Solution, *names: str) -> None:
        for name in names:
            if getattr(s, name, None) is not None:
                self.violations.append(f"form: this answer can have no {name}, but states one")

    def number(self, value: Any, place: str) -> Any:
        return self.kind.given(Vector.of([value], lambda _: place))

    def read(self, values: Any, place: str, axis: int) -> Any:
        if isinstance(values, str | Mapping) or not hasattr(values, "__len__"):
            raise InputError(f"{place} must be a sequence of numbers, not {brief(values)}")
        if len(values) != self.lp.shape[axis]:
            wanted = f"{self.lp.shape[axis]} {('rows', 'variables')[axis]}"
            raise InputError(f"{place} has {len(values)} entries, but the problem has {wanted}")
        return self.kind.claimed(values, place)

    def require(
        self,
        condition: str,
        excess: np.ndarray,
        text: str,
        name: Any = str,
        *values: Any,
        at: np.ndarray | None = None,
    ) -> None:
        """Record each positive excess, with the entry's name and values put into the text.

        ``at`` lists the entries that the excesses belong to, if those are not all.
        """
        if not self.exact:
            worst = np.max(excess, initial=self.residuals.get(condition, 0.0))
            self.residuals[condition] = float(worst) + 0.0
        failed = np.flatnonzero(~(excess <= self.tolerance))  # NaN fails too
        for k in (failed if at is None else at[failed])[:_LISTED].tolist():
            shown = (to_short_text(value[k]) for value in values)
            self.violations.append(f"{condition}: {text.format(name(k), *shown)}")
        if len(failed) > _LISTED:
            self.violations.append(f"{condition}: and {len(failed) - _LISTED} more like these")
