"""The conditions for an answer in floats. ``docs/checking.md`` states what they guarantee.

A miss is measured against the limit or the cost that it concerns. What rounding may add to the
tolerance has a ceiling that the data set, so no answer can widen it. Bounds on the objective and
the margins of rays are safe in the sense of Neumaier and Shcherbina (2004): every error of the
checker's own sums counts against the answer.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .conditions import Check
from .errors import InputError
from .numbers import to_float
from .program import LinearProgram
from .quantities import EPSILON, Exact, Sums
from .solution import Solution
from .vector import Vector

ROUNDING = 64 * EPSILON  # the share of a sum's terms that rounding can explain
_CEILING = 1000  # with rounding, a miss may be at most this many times the tolerance
_SMALL = 1e-6  # data below this are measured, for that ceiling, as if they were this large
_FAR = 1e15  # data from here on say nothing about the problem's units
_BIG_M = 1e3  # coefficients beyond this magnify misses, so the tolerance at zero shrinks
_REACH = 1e6  # a Farkas vector or ray must hold out to this many times the data that it uses
_NOISE = 1e-12  # entries of such a vector this far below the largest may be dropped
_SETTLE_STATUS = "primal feasibility", "dual feasibility"


def _unit(*vectors: Vector) -> float:
    """What a zero is measured against: the largest magnitude up to 1, or else the smallest."""
    sizes = [np.abs(vector.floats) for vector in vectors if vector.largest]
    least = min((size.min() or size[size > 0].min() for size in sizes), default=1)
    if least < 1:
        least = max(size[size <= 1].max(initial=0) for size in sizes)
    return float(least) if least < _FAR else 1.0


def _scale(data: Any, unit: Any) -> Any:
    """What a miss of each limit or cost is measured against."""
    return np.maximum(np.abs(data) + (data == 0) * unit, _SMALL)


@dataclass
class _Prices:
    """Row prices, and the reduced costs of the variables ``at``, as in a minimisation."""

    y: np.ndarray
    at: np.ndarray
    d: np.ndarray
    error: np.ndarray
    terms: np.ndarray

    @cached_property
    def most(self) -> np.ndarray:
        return np.abs(self.d) + self.error


class FloatCheck(Check):
    """``mode`` says how sums are formed, as in ``Sums``; "rows" makes only the rows' exact."""

    def __init__(self, lp: LinearProgram, tolerance: float, mode: str = "exact") -> None:
        super().__init__(lp)
        self.tolerance = tolerance
        self.row_mode, self.mode = ("exact", "bounded") if mode == "rows" else (mode, mode)
        self.residuals: dict[str, float] = {}
        self.within_rounding = True
        self.amount, self.price = _unit(lp.row_lower, lp.row_upper, lp.lower, lp.upper), _unit(lp.c)

    def numbers(self, values: Any, place: str) -> np.ndarray:
        lp = self.lp
        for data in lp.c, lp.A.data, lp.lower, lp.upper, lp.row_lower, lp.row_upper:
            odd = () if data.extra is None else data.extra[~(abs(np.log10(abs(data.floats))) < 300)]
            if any(odd):
                raise InputError("the data are beyond the range of floats; give an exact answer")
        return Vector.of(values, place).floats

    def allowed(self, data: Any, terms: Any, unit: Any) -> tuple[Any, Any]:
        """For misses of these data: what rounding explains, and all that may pass."""
        zero, magnified = data == 0, max(1, self.lp.A.data.largest / _BIG_M)
        size = np.where(zero, np.minimum(unit, 1), np.abs(data))
        ceiling = _CEILING * self.tolerance * _scale(data, unit)
        rounding = np.minimum(ROUNDING * (terms + size), ceiling)
        plain = self.tolerance * np.where(zero, size / magnified, size)
        return rounding, np.maximum(plain, rounding)

    def beyond(
        self, condition: str, miss: Any, error: Any, data: Any, terms: Any, unit: Any
    ) -> np.ndarray:
        """The mask of the misses that may be too large, each known up to its error."""
        parts = np.broadcast_arrays(np.atleast_1d(miss), error, data, terms, unit)
        share = (parts[0] + error) / _scale(data, unit)
        worst = share.max(initial=self.residuals.get(condition, 0.0))
        self.residuals[condition] = float(worst) + 0.0
        failed = ~(share <= _CEILING * self.tolerance)  # NaN fails too
        if len(at := np.flatnonzero(parts[0] > error)):
            miss, error, data, terms, unit = (part[at] for part in parts)
            rounding, allowed = self.allowed(data, terms, unit)
            failed[at] |= miss > allowed + error
            if condition in _SETTLE_STATUS:
                noise = np.maximum(rounding, ROUNDING * np.minimum(unit, 1))
                self.within_rounding &= bool(np.all(miss <= noise + error))
        return failed

    @cached_property
    def row_units(self) -> np.ndarray:
        """The unit of amounts, scaled for rows whose coefficients are all small or all large."""
        A, units = self.lp.A, np.ones(self.lp.shape[0])
        used, sizes = np.flatnonzero(np.diff(A.indptr)), np.abs(A.data.floats)
        if len(used) and not sizes.min() == 1 == sizes.max():
            ends = (end.reduceat(sizes, A.indptr[used]) for end in (np.minimum, np.maximum))
            units[used] = np.clip(1, *ends)
        return self.amount * np.where(units > 0, units, 1)

    def feasible(self, x: np.ndarray) -> tuple[np.ndarray, Sums]:
        """Return x moved into its bounds, where the rows are checked, and the rows' values."""
        inside = x
        for side, limit, sign in self.columns.sides():
            at = np.flatnonzero(x < limit.floats if sign > 0 else x > limit.floats)
            bound = limit.floats[at]
            failed = self.beyond("primal feasibility", abs(x[at] - bound), 0, bound, 0, self.amount)
            self.outside(at[failed], self.columns, side, x)
            if len(at):
                inside = np.clip(x, self.lp.lower.floats, self.lp.upper.floats)
        sums = Sums(self.lp.A, inside, self.row_mode)
        for side, limit, sign in self.rows.sides():
            room, error = sums.minus(limit)
            at = np.flatnonzero(limit.finite & ~(sign * room >= error))
            data = limit.floats[at], sums.terms[at], self.row_units[at]
            failed = self.beyond("primal feasibility", -sign * room[at], error[at], *data)
            self.outside(at[failed], self.rows, side, sums.values)
        return inside, sums

    def cost(self, x: np.ndarray, constant: Fraction = Fraction(0)) -> tuple[float, float, float]:
        """``c @ x + constant``, how far off that may be, and the size of its terms."""
        used, shift = np.flatnonzero(x != 0), to_float(constant)
        terms = self.lp.c.floats[used] * x[used]
        size = np.abs(terms).sum() + abs(shift)
        if self.mode == "exact":
            used = used[self.lp.c.signs[used] != 0]
            value = Exact.given(Vector(x[used])).dot(self.lp.c.take(used), constant)[0]
            return to_float(value), 0.0, size
        error = (len(used) + 4) * EPSILON / 2 * size if self.mode == "bounded" else 0.0
        return terms.sum() + shift, error, size

    def objective(self, s: Solution, x: np.ndarray) -> None:
        claimed = to_float(self.number(s.objective, "objective"))
        value, error, size = self.cost(x, self.lp.constant)
        scale = max(abs(value) - error, self.least_objective)
        if self.beyond("objective", abs(value - claimed), error, scale, size, scale):
            self.wrong_objective(value, claimed)

    @property
    def least_objective(self) -> float:
        return min(self.amount, 1) * min(self.price, 1)

    def priced(self, y: np.ndarray, sign: int, c: Vector, x: np.ndarray | None = None) -> _Prices:
        """Prices with no row's sign wrong, leaving out variables that x has at the right bound."""
        lp = self.lp
        kept = np.where(np.where(sign * y > 0, lp.row_lower.finite, lp.row_upper.finite), y, 0)
        sums = Sums(lp.A, kept, self.mode, transposed=True)
        d, error = sums.minus(c)
        d *= -sign
        if x is None or lp.lower.extra is not None or lp.upper.extra is not None:
            at = np.arange(len(d))
        else:
            towards = ((d > 0) & (x == lp.lower.floats)) | ((d < 0) & (x == lp.upper.floats))
            at = np.flatnonzero(~(towards & (np.abs(d) > error)) & ((d != 0) | (error != 0)))
        return _Prices(sign * kept, at, d[at], error[at], sums.terms[at])

    def dual_feasible(self, y: np.ndarray, x: np.ndarray | None = None) -> _Prices:
        """Check the signs of the prices that face an infinite limit."""
        lp, name = self.lp, "dual feasibility"
        p = self.priced(y, lp.sign, lp.c, x)
        for side, limit, sign in self.rows.sides():
            at = np.flatnonzero((sign * lp.sign * y > 0) & ~limit.finite)
            failed = self.beyond(name, np.abs(y[at]), 0, 0.0, 0, self.price)
            self.wrong_sign(at[failed], self.rows, side, y)
        for side, limit, sign in self.columns.sides():
            k = np.flatnonzero(~limit.finite[p.at])
            data = lp.c.floats[p.at[k]], p.terms[k], self.price
            failed = k[self.beyond(name, sign * p.d[k], p.error[k], *data)]
            shown = dict(zip(p.at[failed].tolist(), lp.sign * p.d[failed]))
            self.wrong_sign(p.at[failed], self.columns, side, shown)
        return p

    def optimal(self, s: Solution) -> None:
        """The gap is added up from products of a price and a distance, so nothing cancels."""
        x, y = self.read(s.x, "x", 1), self.read(s.duals, "duals", 0)
        self.absent(s, "bound")
        self.objective(s, x)
        x, sums = self.feasible(x)
        self.same_certificate(s)
        p = self.dual_feasible(y, x)
        value, error, size = self.cost(x)
        scale = max(abs(value) - error, self.least_objective)
        gap = self.row_gap(p.y, sums) + self.column_gap(p, x)
        if not self.violations and self.beyond("duality gap", gap, 0, scale, size, scale):
            self.violations.append(f"duality gap: the objective may be off by {gap:.3g}")

    def row_gap(self, y: np.ndarray, sums: Sums) -> float:
        gap = 0.0
        for side, limit, sign in self.rows.sides():
            at = np.flatnonzero(sign * y > 0)
            room, error = (part[at] for part in sums.minus(limit))
            gap += (np.abs(y[at]) * (np.abs(room) + error)).sum()
            k = np.flatnonzero(np.abs(y[at]) > self.allowed(0.0, 0, self.price)[1])
            data = limit.floats[at[k]], sums.terms[at[k]], self.row_units[at[k]]
            failed = self.beyond("complementary slackness", sign * room[k], error[k], *data)
            self.slack(at[k[failed]], self.rows, side)
        return gap

    def column_gap(self, p: _Prices, x: np.ndarray) -> float:
        """A reduced cost that is written off as a change of the cost is charged only up to x."""
        rounding, allowed = self.allowed(self.lp.c.floats[p.at], p.terms, self.price)
        gap, farthest, x = 0.0, max(x.max(initial=0), -x.min(initial=0)), x[p.at]
        for side, limit, sign in self.columns.sides():
            bound, price = limit.floats[p.at], np.maximum(sign * p.d + p.error, 0)
            room = np.abs(x - bound) + (0 if limit.extra is None else EPSILON * np.abs(bound))
            k = np.flatnonzero((sign * p.d > allowed + p.error) & np.isfinite(bound))
            data = bound[k], 0, self.amount
            failed = self.beyond("complementary slackness", room[k], 0, *data)
            self.slack(p.at[k[failed]], self.columns, side)
            waived = (sign * p.d <= rounding + p.error) | np.isinf(bound)
            gap += (price * np.where(waived, np.minimum(room, np.abs(x)), room)).sum()
            gap += (price * np.minimum(room, farthest) * waived).max(initial=0)
            self.written_off(p, price, waived & (room > np.abs(x)))
        return gap

    def written_off(self, p: _Prices, price: np.ndarray, waived: np.ndarray) -> None:
        """Hold the changes of cost, with their errors, to the ceiling."""
        data = self.lp.c.floats[p.at[waived]], p.terms[waived], self.price
        if self.beyond("dual feasibility", 0, price[waived], *data).any() and not self.violations:
            self.violations.append("dual feasibility: the reduced costs are lost in rounding")

    def safe_value(self, p: _Prices, waived: np.ndarray, reach: float) -> float:
        """A lower bound on the dual value, with the waived variables kept within ±reach."""
        lp = self.lp
        limit = np.where(p.y > 0, lp.row_lower.zeroed(), lp.row_upper.zeroed())
        low = np.where(waived, np.clip(-reach, lp.lower.floats, lp.upper.floats), lp.lower.floats)
        high = np.where(waived, np.clip(reach, lp.lower.floats, lp.upper.floats), lp.upper.floats)
        ends = [
            np.where(d == 0, 0, d * np.where(d > 0, low, high))
            for d in (p.d - p.error, p.d + p.error)
        ]
        terms = np.r_[p.y * limit, np.minimum(*ends)]
        size = np.abs(terms).sum()
        return math.fsum(terms[terms != 0]) - 4 * EPSILON * size if size < np.inf else -np.inf

    def proven(self, y: np.ndarray) -> float:
        p, lp = self.dual_feasible(y), self.lp
        rounding = self.allowed(lp.c.floats, p.terms, self.price)[0]
        endless = ~np.where(p.d > 0, lp.lower.finite, lp.upper.finite)
        waived = (np.abs(p.d) <= rounding + p.error) | endless
        self.written_off(p, p.most, waived)
        value = self.safe_value(p, waived, self.used_limit(p, waived))
        if not math.isfinite(value):
            raise InputError("the dual values give no finite bound")
        return lp.sign * value + to_float(lp.constant)

    def overstates(self, bound: Fraction, proven: float) -> bool:
        excess, scale = (
            self.lp.sign * (to_float(bound) - proven),
            max(abs(proven), self.least_objective),
        )
        return bool(self.beyond("bound", excess, 0, scale, 0, scale))

    def used_limit(self, p: _Prices, waived: np.ndarray) -> float:
        """The largest limit that the prices face."""
        lp = self.lp
        rows = np.where(p.y > 0, lp.row_lower.zeroed(), lp.row_upper.zeroed())[p.y != 0]
        columns = np.where(p.d > 0, lp.lower.zeroed(), lp.upper.zeroed())[~waived]
        return float(np.abs(np.r_[rows, columns]).max(initial=0))

    def either(self, check: Any, vector: np.ndarray) -> None:
        """Any vector may serve as a proof, so one that fails is tried again without its noise."""
        largest, before = np.abs(vector).max(initial=0), len(self.violations)
        sizes = np.abs(self.lp.A.data.floats)
        if ((sizes > 0) & (sizes < 1e-150)).any():
            raise InputError("products of these data underflow in floats; give an exact answer")
        if largest and not 1e-50 < largest < 1e50:
            vector, largest = vector / largest, 1.0
        for noise in 1e-100, _NOISE:
            del self.violations[before:]
            check(np.where(np.abs(vector) > noise * largest, vector, 0))
            if len(self.violations) == before:
                return

    def contradiction(self, y: np.ndarray) -> None:
        self.either(self.farkas, y)

    def farkas(self, y: np.ndarray) -> None:
        p, before = self.priced(y, 1, Vector.full(len(self.lp.c))), len(self.violations)
        waived = np.abs(p.d) <= ROUNDING * p.terms
        for side, limit, sign in self.columns.sides():
            wrong = (sign * p.d > 0) & ~waived & ~limit.finite
            self.wrong_sign(np.flatnonzero(wrong), self.columns, side, p.d)
        self.share("dual feasibility", p.most[waived], p.terms[waived])
        if not self.safe_value(p, waived, _REACH * self.used_limit(p, waived)) > 0:
            for side, limit, sign in self.rows.sides():
                self.wrong_sign(np.flatnonzero((sign * y > 0) & ~limit.finite), self.rows, side, y)
            value = self.safe_value(p, waived, 0)
            if value > 0:
                self.too_slim("contradiction", value)
            elif math.isfinite(value) or len(self.violations) == before:
                self.no_contradiction(float(f"{value:.12g}"))

    def ray(self, ray: np.ndarray) -> None:
        self.either(self.direction, ray)

    def direction(self, ray: np.ndarray) -> None:
        lp, doubt = self.lp, 0.0
        kept = np.where(np.where(ray < 0, lp.lower.finite, lp.upper.finite), 0, ray)
        sums = Sums(lp.A, kept, self.row_mode)
        change, error = sums.minus(Vector.full(lp.shape[0]))
        for side, limit, sign in self.rows.sides():
            past = np.where(limit.finite, np.maximum(error - sign * change, 0), 0)
            self.leaves(np.flatnonzero(~(past <= ROUNDING * sums.terms)), self.rows, side)
            self.share("ray", past, sums.terms)
            doubt += (past * self.amount / self.row_units).sum()
        value, off, _ = self.cost(kept)
        if not (gain := -lp.sign * value - off) > 0:
            for side, limit, sign in self.columns.sides():
                self.leaves(np.flatnonzero((sign * ray < 0) & limit.finite), self.columns, side)
            self.violations.append("ray: it does not improve the objective")
        elif not gain > _REACH * doubt * np.abs(lp.c.floats[kept != 0]).max():
            self.too_slim("ray", gain)

    def share(self, condition: str, misses: np.ndarray, terms: np.ndarray) -> None:
        self.residuals[condition] = float(np.max(misses / terms, initial=0, where=terms > 0))

    def too_slim(self, condition: str, margin: float) -> None:
        self.violations.append(f"{condition}: its margin, {margin:.3g}, is within its own error")
