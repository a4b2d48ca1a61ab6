"""Where the simplex method starts: at a given basis, and with artificial variables if need be."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError, brief
from ...core.numbers import to_fmpq
from ...core.program import LinearProgram, distinct_names
from ...core.solution import Basis, Solution, State
from ...core.vector import Vector
from .tableau import ONE, ZERO, Row, Tableau, cleared, resting, row_signs


def first_tableau(lp: LinearProgram, start: Any) -> Tableau:
    """The program's tableau at the basis of ``start``, as far as that is still a basis."""
    tableau = Tableau.of(lp)
    if start is None or (isinstance(start, Solution) and start.basis is None and start.x is None):
        return tableau
    basis = _basis_of(start, lp)
    states = [*basis.columns.tolist(), *basis.rows.tolist()]
    for j in range(lp.shape[1]):
        if states[j] == State.BASIC:
            for i, k in enumerate(tableau.basis):
                if states[k] != State.BASIC and j in tableau._rows[i]:
                    tableau = tableau._exchange(i, j, tableau._nearest_bound(k))
                    break
    mirrored = [False] * lp.shape[1] + [sign > 0 for sign in row_signs(lp)]
    for k in sorted(set(range(len(states))) - set(tableau.basis)):
        up = states[k] == (State.LOWER if mirrored[k] else State.UPPER)
        if tableau._fixed(k) or states[k] == State.BASIC:
            continue
        if length := resting(tableau._bound(k, up), tableau._bound(k, not up)) - tableau._values[k]:
            tableau = tableau._moved(k, length)
    return tableau._anchored()


def _basis_of(start: Any, lp: LinearProgram) -> Basis:
    if isinstance(start, Tableau):
        start = (start if start.phase == 2 else without_artificials(start)).to_basis()
    elif isinstance(start, Solution):
        start = start.basis or _basis_near(start.x, lp)
    elif isinstance(start, Sequence | np.ndarray):
        start = _basis_near(start, lp)
    if not isinstance(start, Basis):
        raise InputError(f"start must be a Solution, a Tableau or a vector x, not {brief(start)}")
    if (len(start.rows), len(start.columns)) != lp.shape:
        raise InputError(
            f"start has {len(start.rows)} rows and {len(start.columns)} variables, "
            f"but the problem has {lp.shape[0]} and {lp.shape[1]}"
        )
    return start


def _basis_near(x: Any, lp: LinearProgram) -> Basis:
    """For a point with no basis: whatever is not at a limit should be basic."""
    if len(x := Vector.of(x, "start")) != lp.shape[1]:
        raise InputError(f"start has {len(x)} entries, but there are {lp.shape[1]} variables")

    def states(values: Any, lower: Any, upper: Any) -> np.ndarray:
        at = [np.isclose(Vector.of(values).floats, limit.floats) for limit in (lower, upper)]
        return np.select(at, [State.LOWER, State.UPPER], State.BASIC).astype(np.int8)

    return Basis(states(x, lp.lower, lp.upper), states(lp.A @ x, lp.row_lower, lp.row_upper))


def with_artificials(tableau: Tableau) -> Tableau:
    """Phase 1: each basic variable that is out of bounds hands its excess to an artificial one."""
    rows, basis, values = list(tableau._rows), list(tableau.basis), list(tableau._values)
    names = list(tableau.names)
    for i, k in enumerate(tableau.basis):
        if excess := tableau._excess(k):
            basis[i] = len(names)
            rows[i] = {j: a if excess > 0 else -a for j, a in rows[i].items()} | {basis[i]: ONE}
            values[k] -= excess
            values.append(abs(excess))
            names.append(f"a{i + 1}")
    added = len(names) - len(tableau.names)
    widened = replace(
        tableau,
        names=distinct_names(names),
        basis=tuple(basis),
        phase=1,
        _rows=tuple(rows),
        _values=tuple(values),
        _lower=tableau._lower + (ZERO,) * added,
        _upper=tableau._upper + (None,) * added,
    )
    return priced(widened, [ZERO] * len(tableau.names) + [ONE] * added)._anchored()


def without_artificials(tableau: Tableau) -> Tableau:
    """Phase 2: pivot out the artificial variables that are still basic, and restore the costs.

    Every row has a slack, so a pivot is always to be found, even if the rows are dependent.
    """
    lp = tableau.problem
    size = sum(lp.shape)
    for i, k in enumerate(tableau.basis):
        if k >= size:
            tableau = tableau._exchange(i, max(j for j in tableau._rows[i] if j < size), ZERO)
    trimmed = replace(
        tableau,
        names=tableau.names[:size],
        phase=2,
        _rows=tuple({j: a for j, a in row.items() if j < size} for row in tableau._rows),
        _values=tableau._values[:size],
        _lower=tableau._lower[:size],
        _upper=tableau._upper[:size],
    )
    return priced(trimmed, lp.c.to_fmpq(), to_fmpq(lp.constant))._anchored()


def priced(tableau: Tableau, c: Any, constant: Any = ZERO) -> Tableau:
    """The same basis under another objective, written in the nonbasic variables alone."""
    costs: Row = {j: cost for j, cost in enumerate(c) if cost}
    objective = sum((cost * tableau._values[j] for j, cost in costs.items()), constant)
    for k, row in zip(tableau.basis, tableau._rows):
        costs = cleared(costs, k, row)
    return replace(tableau, _costs=costs, _objective=objective)
