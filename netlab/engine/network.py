"""The method "network": the integer kernel for a pure network, the bordered one for the rest."""

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from netlab.core.clock import Clock
from netlab.core.program import LinearProgram
from netlab.core.solution import Basis, Solution

from . import warmup
from .reductions import TwoArcs, UnitRows
from .relaxation import Relaxation
from .structure import find_block, inequalities

_TINY = 4_000  # entries below which the kernels have nothing to gain
_SMALL = 8_000  # entries below which HiGHS is done long before the kernels would be loaded
_MEDIUM = 25_000  # entries below which only a network with hardly any border repays the loading
_THIN = 25  # the rows of such a border
_SIDE_ROWS = 1000  # dense rows from which the work on D outweighs what the network saves
_SAFE_ROWS = 100  # a border up to this size needs no trial
_LIGHT, _HEAVY = 0.45, 0.55  # a border's part of the entries; shared capacities have 1/3
_TRIAL = 2.0  # CPU seconds for 100,000 entries


def worth_a_look(lp: LinearProgram) -> bool:
    return len(lp.A.data) >= _TINY


class Network:
    """A program with its structure found. Only `solve` loads the compiler."""

    def __init__(self, lp: LinearProgram, exact: bool, block: np.ndarray | None = None) -> None:
        self.exact, self.reduction = exact, None
        if block is None and lp.A.heights.max(initial=0) > 2:
            self.reduction = TwoArcs.find(lp, exact)
        self.lp = lp if self.reduction is None else self.reduction.lp
        self.block = find_block(self.lp) if block is None else block

    @cached_property
    def kernels(self) -> str:
        """The package that will do the work."""
        return "pure" if self.block.all() and UnitRows.fits(self.lp) else "bordered"

    def beats_highs(self) -> bool:
        """Whether the border is small beside the block, or as sparse as shared capacities are."""
        border, nodes = ~self.block, int(self.block.sum())
        if len(self.lp.A.data) < _SMALL and self.kernels not in warmup.loaded:
            return False
        if not border.any():
            return True
        equations = np.count_nonzero(border & ~inequalities(self.lp))
        if not equations and self._share <= _LIGHT and self._is_unit:
            return True
        if len(self.lp.A.data) < _MEDIUM and np.count_nonzero(border) > _THIN:
            return False
        few = np.count_nonzero(border) <= min(20 + nodes, _SIDE_ROWS)
        sparse = self._share <= (_LIGHT if equations else _HEAVY)
        return bool(equations <= min(20 + nodes // 4, _SIDE_ROWS) and (few or sparse))

    @np.errstate(all="ignore")
    def solve(
        self, start: Basis | None, careful: bool, *, clock: Clock, on_trial: bool = False
    ) -> Solution:
        """An unchecked answer; exact only if that is asked for and costs nothing extra.

        `careful` leaves out the integer kernel, which rounds data that do not fit it. How hard a
        large border is shows only in the solving, so `on_trial` stops at HiGHS's expected time.
        """
        from .jit import KernelClock, OutOfTimeCompiling

        reduction, seconds = self.reduction, math.inf
        if on_trial and np.count_nonzero(~self.block) > _SAFE_ROWS:
            seconds = 0.5 + _TRIAL * (len(self.lp.A.data) / 100_000) ** 1.5
        start = reduction.forward(start) if reduction and start else start
        try:
            with KernelClock(clock, seconds) as limit:
                found = self._solve(start, limit, careful)
        except OutOfTimeCompiling:
            message = "the time limit was reached while compiling; what is done is kept"
            return Solution("stopped", method="network", exact=False, message=message)
        if not (careful or clock.expired):
            warmup.compiled(self.kernels)
        return reduction.back(found) if reduction else found

    def _solve(self, start: Basis | None, clock: Clock, careful: bool) -> Solution:
        if self.block.all() and not careful and (found := _pure(self.lp, start, clock, self.exact)):
            return found
        from . import bordered
        from .bordered.presolve import contradiction

        lp, block, border = self.lp, self.block, np.count_nonzero(~self.block)
        cold = start is None and not careful and worth_a_look(lp)
        if cold and (proof := contradiction(lp, self.exact, bool(border))):
            return proof
        if not (cold and border):
            return bordered.solve(lp, block, start=start, clock=clock, careful=careful)
        if self._is_unit:
            relaxation = Relaxation(lp, block, partial(_pure, start=None, clock=clock))
            if border <= _SAFE_ROWS or self._share <= _LIGHT:
                start = relaxation.start()
        else:
            alone = partial(bordered.solve, block=block[block], clock=clock)
            relaxation = Relaxation(lp, block, alone)
        relaxed, refute = start is not None, relaxation.refute
        found = bordered.solve(lp, block, start=start, clock=clock, relaxed=relaxed, refute=refute)
        return replace(found, iterations=relaxation.pivots + found.iterations)

    @cached_property
    def _share(self) -> float:
        """The border's part of the entries."""
        return float(np.diff(self.lp.A.indptr)[~self.block].sum() / max(len(self.lp.A.data), 1))

    @cached_property
    def _is_unit(self) -> bool:
        """Whether all entries of the block are ±1."""
        A = self.lp.A
        return bool((np.abs(A.data.floats[np.repeat(self.block, np.diff(A.indptr))]) == 1).all())


def _pure(
    lp: LinearProgram, start: Basis | None, clock: Clock, exact: bool = False
) -> Solution | None:
    from . import pure

    if ((lp.A.data.floats == 1) | (lp.A.data.floats == -1)).all():
        return pure.solve(lp, exact=exact, start=start, clock=clock)
    if not UnitRows.fits(lp):
        return None
    rows = UnitRows(lp)
    found = pure.solve(rows.lp, exact=exact, start=start, clock=clock)
    return found and rows.back(found)
