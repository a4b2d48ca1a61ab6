"""The solvers for size: compiled network simplex methods, HiGHS, and the exact lift.

None of them is trusted. A float answer that fails ``verify`` is solved again more carefully, and
at last exactly. Each is imported when it is needed, so HiGHS never waits for numba.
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
from netlab.core.verify import certified

from .network import Network, worth_a_look
from .structure import read_block

_GROWTH = 1e8  # how many times larger than all data a float answer may be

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
    lp = problem.to_lp()
    basis, mask = _basis(start, lp), None if block is None else read_block(lp, block)
    network = None
    run: Solver
    if method == "network" or (method == "auto" and worth_a_look(lp)):
        network = Network(lp, exact, mask)
    if network and (method == "network" or network.beats_highs()):
        method, run = "network", partial(network.solve, clock=clock)
        mask = mask if network.reduction else network.block
    else:
        method, run = "highs", _by_highs(lp, clock, highs_options or {})

    guess = Solution("stopped", method=method, exact=False, basis=basis)
    for careful in False, True:
        try:
            answer = run(guess.basis, careful)
        except SolverError:  # it lost its way
            break
        guess = replace(answer, iterations=guess.iterations + answer.iterations)
        if guess.status == "stopped" and not guess.detail:
            return _stopped(problem, guess, exact)
        if guess.status == "stopped" or (not guess.exact and _amplified(lp, guess)):
            break
        if guess.exact == exact and (checked := certified(problem, guess)).report:
            return checked
        if exact:
            break

    from .lift import lift

    solution = lift(problem, guess.to_floats(), clock, mask)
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
        sizes = ("{} rows and {} variables".format(*size) for size in (shape, lp.shape))
        raise InputError("start solves a problem of {}, but this one has {}".format(*sizes))
    return start.basis


def _amplified(lp: LinearProgram, guess: Solution) -> bool:
    """Whether the answer so dwarfs the data that small relative residuals would prove little."""
    limits = lp.row_lower, lp.row_upper, lp.lower, lp.upper
    for values, data in (guess.x, limits), (guess.duals, [lp.c]):
        size = 0 if values is None else np.abs(values).max(initial=0) / _GROWTH
        if size > 1 and not any((np.abs(v.floats[v.finite]) >= size).any() for v in data):
            return True
    return False


def _stopped(problem: Any, guess: Solution, exact: bool) -> Solution:
    """Keep the point that a method had reached only if it passes the check."""
    if guess.exact == exact and (checked := certified(problem, guess)).report:
        return checked
    unproven: dict[str, Any] = dict.fromkeys(("x", "objective", "duals", "certificate", "bound"))
    return replace(guess, exact=exact, **unproven)
