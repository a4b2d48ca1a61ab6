"""The checker. It trusts no solver and shares no code with one.

An exact answer is *verified* (``conditions``). A float answer is *checked* to a tolerance
(``rounded``).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .conditions import Check
from .errors import InputError, brief
from .numbers import to_float, to_fraction
from .rounded import FloatCheck
from .solution import Solution
from .view import Viewable

TOLERANCE = 1e-9
"""For float answers: the largest violation allowed, relative to the limit or cost concerned."""

_PROOFS = {
    "optimal": "x is feasible, and the dual values prove that nothing feasible is better",
    "infeasible": "the Farkas vector adds the constraints up to a contradiction",
    "unbounded": "x is feasible, and along the ray it stays feasible and improves for ever",
    "stopped": "what the answer states holds, but it does not claim an optimum",
}


@dataclass(frozen=True, repr=False)
class Report(Viewable):
    """Truthy when the answer passes; otherwise ``violations`` names each failed condition.

    For a float answer, ``residuals`` has the largest violation of each condition, relative to
    the data, and ``tolerance`` is what they all hold to. ``within_rounding`` says that rounding
    explains every one of them.
    """

    claim: str
    exact: bool
    violations: tuple[str, ...]
    residuals: Mapping[str, float] = field(default_factory=dict)
    tolerance: float = 0.0
    within_rounding: bool = True

    def __bool__(self) -> bool:
        return not self.violations

    def __repr__(self) -> str:
        if self.violations:
            return "\n  - ".join([f"NOT verified as {self.claim}:", *self.violations])
        if self.exact:
            return f"verified exactly: {_PROOFS.get(self.claim, self.claim)}"
        proof = _PROOFS[self.claim].replace("prove", "show")
        return f"checked in floating point to {self.tolerance:g}: {proof}"


def verify(problem: Any, solution: Solution, *, tolerance: float = TOLERANCE) -> Report:
    """Check an answer against the problem's own data. An exact answer gets no tolerance.

    >>> import netlab as nl
    >>> p = nl.LinearProgram([1], A_ub=[[1]], b_ub=[2], maximize=True)
    >>> bool(nl.verify(p, nl.Solution("optimal", 2, x=[2], duals=[1])))
    True
    >>> nl.verify(p, nl.Solution("optimal", 1, x=[1], duals=[1]))
    NOT verified as optimal:
      - complementary slackness: row r1 has a nonzero dual value, but is not at its upper limit
    """
    if not hasattr(problem, "to_lp"):
        raise InputError(f"verify needs a netlab problem first, not {brief(problem)}")
    if not hasattr(solution, "status"):
        raise InputError(f"verify needs a Solution second, not {brief(solution)}")
    lp, tolerance = problem.to_lp(), to_float(to_fraction(tolerance, "tolerance"))
    if tolerance < 0:
        raise InputError(f"tolerance is {tolerance:g}, but cannot be negative")
    if getattr(solution, "exact", True):
        return Report(solution.status, True, _violations(Check(lp), solution))
    violations = _violations(check := FloatCheck(lp, tolerance, "bounded"), solution)
    if violations:  # if only the error bounds of its sums stood in the way, do without them
        violations = _violations(check := FloatCheck(lp, tolerance, "plain"), solution)
        for mode in () if violations else ("rows", "exact"):
            if not (violations := _violations(check := FloatCheck(lp, tolerance, mode), solution)):
                break
    if not violations and (worst := max(check.residuals.values(), default=0)) > tolerance:
        tolerance = 10.0 ** math.ceil(math.log10(worst))
    return Report(
        solution.status, False, violations, check.residuals, tolerance, check.within_rounding
    )


def _violations(check: Check, solution: Solution) -> tuple[str, ...]:
    try:
        if solution.status not in tuple(_PROOFS):
            raise InputError(f"status is {brief(solution.status)}, not one of {', '.join(_PROOFS)}")
        with np.errstate(all="ignore"):
            getattr(check, solution.status)(solution)
    except InputError as error:
        check.violations.append(f"form: {error}")
    return tuple(check.violations)


def certified(problem: Any, solution: Solution) -> Solution:
    """The solution with its ``problem`` and its ``report`` filled in, checking it at most once."""
    if solution.problem is not problem or solution.report is None:
        solution = replace(solution, problem=problem)
        object.__setattr__(solution, "report", verify(problem, solution))
    return solution


def feasibility(problem: Any, x: Any) -> Report:
    """Check exactly that x, in the order of ``to_lp()``, satisfies every row and bound."""
    check = Check(problem.to_lp(), headed=False)
    check.feasible(check.read(x, "x", 1))
    return Report("x is feasible", True, tuple(check.violations))
