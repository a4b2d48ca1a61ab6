"""The solvers for size: compiled network simplex methods, HiGHS, and the exact lift.

None of them is trusted. A float answer that fails ``verify``, or misses by more than rounding, is
refined, then solved again more carefully, and at last exactly.
Each is imported when it is needed, so HiGHS never waits for numba.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netlab.core.clock import Clock
from netlab.core.errors import InputError, SolverError, brief
from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, Solution
from netlab.core.vector import Vector
from netlab.core.verify import certified

from . import warmup
from .network import Network, worth_a_look
from .reductions import relaxed
from .structure import read_block

_HUGE = 1e50  # with larger data a float solver may overflow and never end
_GROWTH = 1e8  # how many times larger than all data a float answer may be
_NEARLY = 1e-8  # a coefficient this close to ±1 makes cycles whose gain floats may misjudge
_GROSS = 1.0  # a miss as large as its limit comes from a wrong basis, which refining keeps
_CHEAP = 2000  # entries up to which an exact proof that there is no optimum costs next to nothing

Solver = Callable[[Basis | None, bool], Solution]
"""Takes a basis to start from, and whether to be careful; gives an unchecked answer."""


def solve(
    problem: Any,
    method: str,
    *,
    exact: bool,
    start: Solution | None,
    clock: Clock,
    block: Any = None,
    highs_options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve by "network" or "highs", or by whichever "auto" expects to be faster.

    `block` names the network's rows, as indices or a mask; `highs_options` go by HiGHS's names.
    """
    if not isinstance(highs_options, Mapping | None):
        raise InputError(f"highs_options must be a dict, not {brief(highs_options)}")
    lp = relaxed(problem.to_lp(), _HUGE)
    basis, mask = _basis(start, lp), None if block is None else read_block(lp, block)
    if _largest(lp.c, lp.A.data, lp.lower, lp.upper, lp.row_lower, lp.row_upper) > _HUGE:
        empty = Solution("stopped", method=method.replace("auto", "highs"), exact=False)
        return _lifted(problem, empty, exact, clock, mask)
    if method == "network" or (method == "auto" and worth_a_look(lp)):
        network = Network(lp, exact, mask)
        if method == "network" or network.beats_highs():
            if method == "auto" and not warmup.is_due(kernels := network.kernels, lp, clock):
                meanwhile = warmup.waiting(kernels)(_by_highs(lp, clock, highs_options or {}))
                return _settle(problem, "highs", meanwhile, basis, exact, clock, mask)
            run = partial(network.solve, clock=clock, on_trial=method == "auto")
            rows = mask if network.reduction else network.block
            solution = _settle(problem, "network", run, basis, exact, clock, rows, method != "auto")
            if method == "network" or solution.status != "stopped" or clock.expired:
                return solution
    by_highs = _by_highs(lp, clock, highs_options or {})
    return _settle(problem, "highs", by_highs, basis, exact, clock, mask)


def _settle(
    problem: Any,
    method: str,
    run: Solver,
    basis: Basis | None,
    exact: bool,
    clock: Clock,
    block: np.ndarray | None,
    last: bool = True,
) -> Solution:
    """Run a solver, then run it carefully, then lift its answer, until the check is passed.

    Unless it is the `last` solver to be tried, two failures in floats give "stopped".
    """
    lp = problem.to_lp()
    guess = Solution("stopped", method=method, exact=False, basis=basis)
    for careful in False, True:
        try:
            answer = run(guess.basis, careful)
        except SolverError:  # it lost its way
            break
        before = guess.iterations  # an unchanged answer keeps the report that it may have
        guess = replace(answer, iterations=before + answer.iterations) if before else answer
        if guess.status == "stopped" and not guess.failure:
            return _stopped(problem, guess, exact)
        if guess.exact and (checked := certified(problem, guess)).report:
            return checked
        if exact or guess.status == "stopped" or _amplified(lp, guess) or _delicate(lp):
            break
        if passed := _passed(problem, guess):
            if passed.status == "optimal" or len(lp.A.data) > _CHEAP:
                return passed
            proof = _lifted(problem, passed, exact, clock, block)
            return passed if proof.status == passed.status else proof
        if careful and not last:
            return Solution("stopped", method=method, exact=False)
    return _lifted(problem, guess, exact, clock, block)


def _passed(problem: Any, guess: Solution) -> Solution | None:
    """The float answer, refined if need be. A miss beyond rounding could hide another status."""
    checked = certified(problem, guess)
    if not (checked.report and checked.report.within_rounding):
        if checked.report.residuals.get("primal feasibility", 0) > _GROSS:
            return None
        from .polish import polished

        checked = certified(problem, polished(problem.to_lp(), guess) or checked)
    return checked if checked.report and checked.report.within_rounding else None


def _delicate(lp: LinearProgram) -> bool:
    """Whether a gain is nearly 1, but not quite."""
    off = np.abs(lp.A.data.floats)
    off -= 1
    return bool(off[np.abs(off, out=off) < _NEARLY].any())


def _lifted(
    problem: Any, guess: Solution, exact: bool, clock: Clock, block: np.ndarray | None
) -> Solution:
    from .lift import lift

    solution = lift(problem, guess.to_floats(), clock, block)
    if exact or solution.status == "stopped":
        return solution
    return replace(solution, message="floats did not settle it, so it was solved exactly")


def _by_highs(lp: LinearProgram, clock: Clock, options: Mapping[str, Any]) -> Solver:
    from . import highs

    def run(start: Basis | None, careful: bool) -> Solution:
        chosen = {**options, **highs.CAREFUL} if careful else options
        return highs.solve(lp, start=start, clock=clock, options=chosen)

    return run


def _basis(start: Any, lp: LinearProgram) -> Basis | None:
    if start is None:
        return None
    if not isinstance(start, Solution):
        raise InputError(f"start must be an earlier Solution, not {brief(start)}")
    if start.basis and (shape := (len(start.basis.rows), len(start.basis.columns))) != lp.shape:
        sizes = f"{shape[0]} x {shape[1]}, but this one's is {lp.shape[0]} x {lp.shape[1]}"
        raise InputError(f"start solves a problem whose matrix is {sizes}")
    return start.basis


def _amplified(lp: LinearProgram, guess: Solution) -> bool:
    """Whether the answer so dwarfs the data that small relative residuals would prove little."""
    limits = lp.row_lower, lp.row_upper, lp.lower, lp.upper
    for values, data in (guess.x, limits), (guess.duals, [lp.c]):
        size = 0 if values is None else np.abs(values).max(initial=0) / _GROWTH
        if size > 1 and size > _largest(*data):
            return True
    return False


def _largest(*vectors: Vector) -> float:
    return max(vector.largest for vector in vectors)


def _stopped(problem: Any, guess: Solution, exact: bool) -> Solution:
    """Keep the point that a method had reached only if it passes the check."""
    if guess.exact == exact and (checked := certified(problem, guess)).report:
        return checked
    unproven: dict[str, Any] = dict.fromkeys(("x", "objective", "duals", "certificate", "bound"))
    return replace(guess, exact=exact, **unproven)
