"""Iterative refinement of an answer in floats, at the basis where its solver ended."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from netlab.core.numbers import to_float
from netlab.core.program import LinearProgram
from netlab.core.solution import Solution, State

_ROUNDS = 3


@np.errstate(all="ignore")
def polished(lp: LinearProgram, guess: Solution) -> Solution | None:
    """The basis's own x and prices, or ray, to about the last bit; None if it gives none.

    The unknowns are z = (x, Ax), with ``[A, -I] z = 0``. Residuals are taken in long doubles.
    """
    if guess.basis is None or guess.exact or not lp.shape[0]:
        return None
    n, states = lp.shape[1], np.r_[guess.basis.columns, guess.basis.rows]
    basic = states == State.BASIC
    whole = sp.hstack([lp.A.floats, -sp.eye_array(lp.shape[0])], format="csc")
    try:
        factors = splu(whole[:, basic].T.tocsc(), relax=1, panel_size=1)  # long rows would fill B's
    except (RuntimeError, ValueError):  # singular, or not square
        return None
    whole = whole.astype(np.longdouble)

    def point(z: np.ndarray) -> np.ndarray:
        z = z.astype(np.longdouble)
        for _ in range(_ROUNDS):
            z[basic] -= factors.solve((whole @ z).astype(float), "T")
        return z[:n].astype(float)

    def prices(cost: np.ndarray) -> np.ndarray:
        y = np.zeros(lp.shape[0], np.longdouble)
        for _ in range(_ROUNDS):
            y += factors.solve((cost - whole.T @ y)[basic].astype(float))
        return np.where(basic[n:], -cost[n:], y.astype(float))

    def extended(x: np.ndarray) -> np.ndarray:
        """z for this x, with the rows that are not basic at rest."""
        return np.r_[x, np.where(basic[n:], lp.A.floats @ x, 0)]

    if guess.status == "infeasible":
        y = guess.certificate
        cost, sizes = np.r_[y @ lp.A.floats, -y], np.r_[abs(y) @ abs(lp.A.floats), abs(y)]
        real = abs(cost) > 1e-9 * np.maximum(sizes, 1e-3 * abs(y).max())
        return replace(guess, certificate=prices(np.where(real, cost, 0)))
    lower, upper = (
        np.r_[lp.lower.floats, lp.row_lower.floats],
        np.r_[lp.upper.floats, lp.row_upper.floats],
    )
    z: Any = np.where(states == State.UPPER, upper, lower)
    z[basic | np.isinf(z) | (states == State.ZERO)] = 0
    x = point(_decimals(z)).clip(lower[:n], upper[:n])
    if guess.status == "unbounded":
        ray = point(extended(guess.certificate))
        return replace(guess, x=x, certificate=ray)
    duals = prices(np.r_[lp.c.floats, np.zeros(lp.shape[0])])
    duals *= np.where(lp.sign * duals > 0, lp.row_lower.finite, lp.row_upper.finite)
    objective = float(lp.c.floats.astype(np.longdouble) @ x) + to_float(lp.constant)
    return replace(guess, x=x, objective=objective, duals=duals, certificate=None)


def _decimals(values: np.ndarray) -> np.ndarray:
    """The decimals that the floats stand for, in long doubles: supplies then balance better."""
    result, broken = values.astype(np.longdouble), values % 1 != 0
    result[broken] = values[broken].astype(str).astype(np.longdouble)
    return result
