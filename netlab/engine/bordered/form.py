"""From a linear program to the simplex method's arrays, and back to a solution."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from netlab.core.errors import InputError
from netlab.core.numbers import to_float
from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, State

from .network import Task
from .phases import Answer


class Form:
    """The problem as a minimisation with slacks, scaled, and with the block's rows first."""

    def __init__(self, lp: LinearProgram, block: np.ndarray) -> None:
        self.lp, self.nodes = lp, int(block.sum())
        self.rows = np.argsort(~block, kind="stable")
        self.scale = _row_scale(lp.A.floats)[self.rows]
        self.A = lp.A.floats  # is shared with the problem if it will do as it is
        if not (block[: self.nodes].all() and (self.scale == 1).all() and self.A.data.all()):
            self.A = self.A[self.rows]
            self.A.eliminate_zeros()
            self.A.data *= np.repeat(self.scale, np.diff(self.A.indptr))
        cost = -lp.c.floats if lp.maximize else lp.c.floats
        self.variables = Task(cost, lp.lower.floats, lp.upper.floats)
        self.outside, self.units = _column_scale(self.A, self.nodes)
        if len(self.outside):
            factors = np.ones(lp.shape[1])
            factors[self.outside] = self.units
            data = self.A.data * factors[self.A.indices]
            self.A = sp.csr_array((data, self.A.indices, self.A.indptr), self.A.shape)
            lower, upper = lp.lower.floats / factors, lp.upper.floats / factors
            self.variables = Task(cost * factors, lower, upper)

    def task(self, kept: Any = slice(None), resting: Any = 0.0) -> Task:
        """For the kept variables and the slacks, if the others add `resting` to the rows."""
        limits = self.lp.row_lower.floats, self.lp.row_upper.floats
        slacks = np.zeros(len(self.rows)), *(b[self.rows] * self.scale - resting for b in limits)
        return Task(*(np.r_[own[kept], more] for own, more in zip(self.variables, slacks)))

    def states(self, basis: Basis | None) -> np.ndarray:
        """The state of each column; without a basis, the slacks, and the rest where it is cheap."""
        if basis is None:
            states = np.where(self.variables.cost < 0, np.int8(State.UPPER), np.int8(State.LOWER))
            return np.r_[states, np.full(len(self.rows), State.BASIC, np.int8)]
        if (len(basis.rows), len(basis.columns)) != self.lp.shape:
            raise InputError("start: the basis belongs to a problem of another shape")
        return np.r_[basis.columns, basis.rows[self.rows]]

    def prices(self, y: np.ndarray) -> np.ndarray:
        """The program's row prices, for those of the nodes, the ground and the side rows."""
        return self._by_row(np.delete(y, self.nodes) * self.scale)

    def fields(self, found: Answer) -> dict[str, Any]:
        """Those of the `Solution`."""
        lp, variables, (status, x, proof, states, _) = self.lp, self.lp.shape[1], found
        basis = Basis(states[:variables], self._by_row(states[variables:]))
        answer, x = {"basis": basis}, np.clip(x[:variables], *self.variables[1:])
        x[self.outside] *= self.units
        if status == "unbounded":
            proof[self.outside] *= self.units
            return answer | {"x": x, "certificate": proof[:variables]}
        y = self.prices(proof)
        if status == "infeasible":
            return answer | {"certificate": y}
        objective = (lp.c.floats * x).sum() + to_float(lp.constant)
        stake = np.abs(lp.c.floats[self.outside]).max(initial=0) * np.abs(x).max(initial=0)
        if 0 < 1e5 * abs(objective) < stake:
            y *= 1 - 2.0**-50  # rounding must not make a module look cheaper than it is worth
        return answer | {"x": x, "objective": objective, "duals": lp.sign * y}

    def _by_row(self, values: np.ndarray) -> np.ndarray:
        result = np.empty_like(values)
        result[self.rows] = values
        return result


def _row_scale(A: sp.csr_array) -> np.ndarray:
    """Powers of four that bring the geometric mean of each row near 1."""
    sizes = np.abs(A.data)
    exponents = sp.csr_array((np.log2(sizes, sizes, where=sizes > 0), A.indices, A.indptr), A.shape)
    return 4 ** -np.round(exponents @ np.ones(A.shape[1]) / np.maximum(2 * np.diff(A.indptr), 1))


def _column_scale(A: sp.csr_array, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The columns outside the network whose entries are far from 1, and units that mend that.

    A module of capacity 1e10 is one: counted in modules, its value would pass for noise.
    """
    first = A.indptr[nodes]
    if first == A.nnz:
        return np.zeros(0, int), np.zeros(0)
    largest = np.zeros(A.shape[1])
    np.maximum.at(largest, A.indices[first:], np.abs(A.data[first:]))
    largest[A.indices[:first]] = 0
    columns = np.flatnonzero((largest > 16) | ((largest > 0) & (largest < 1 / 16)))
    return columns, 2 ** -np.round(np.log2(largest[columns]))
