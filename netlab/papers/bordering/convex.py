"""Section 3: minimise a smooth convex function f over the same polyhedron.

The text gives one step: price the gradient on a basis N'_x within N_x, take the direction of a
variable that fails (20) to (22), and search along it. Three additions make that a method.

- *A bound.* f lies above its tangent plane, so the linear method, run on the gradient, proves
  min f >= f(x) - gap, and finds a vertex at which the tangent plane is that low.
- *A convergent rule.* The text's direction is taken only if the tangent plane falls by a fixed
  share of the gap before a bound is met. If none does, the step heads for that vertex. So every
  step is a Frank-Wolfe step up to a constant factor, and on a polytope f(x) tends to its minimum.
- *A finish.* Between such steps, Newton's step is taken within the face of x. For a rational
  quadratic it is exact, no face is finished twice, and so the run ends with gap 0.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Any

from flint import fmpq

from ...core.clock import Clock
from ...core.errors import InputError, SolverError
from ...core.forest import Sparse
from ...core.numbers import from_fmpq, to_fmpq, to_fraction, to_short_text
from ...core.solution import Solution
from ...core.verify import verify
from .form import ZERO, Form, fractions
from .kernel import Direction, Kernel, inner_product
from .linear import Descent
from .objective import Objective, read_objective
from .search import down_the_face, line_search
from .steps import ConvexStep, move_fields, step_fields

_SHARE = fmpq(1, 100)  # of the gap
_ROUNDING = fmpq(1, 10**9)


def minimize(
    problem: Any,
    f: Any,
    gradient: Any = None,
    *,
    variables: Any = None,
    start: Any = None,
    block: Any = None,
    epsilon: Any = None,
    finish: bool = True,
    max_steps: int = 10_000,
    time_limit: float | None = None,
    trace: bool = False,
) -> Solution:
    """Minimise a smooth convex f over a problem's feasible set. The problem's costs play no part.

    Parameters
    ----------
    f, gradient : a SymPy expression; or two functions of a float array in ``to_lp()`` order.
    variables : the symbols of f in that order, or by edge or name. By default, found by name.
    start : a feasible point at which f is smooth. By default, some vertex.
    epsilon : stop once the gap is this small. The default is 1e-6, or 0 with an exact finish.
    finish : whether to take Newton's steps on faces, which finish a rational quadratic exactly.

    Returns
    -------
    A Solution that is "optimal" if the gap is 0, and otherwise "stopped" with a ``bound``. Its
    ``detail`` is the linear program of the tangent plane at x, which ``verify`` checks it against.
    It is exact if f is a rational expression; otherwise f and its gradient are rounded.
    """
    form = Form(problem, block)
    objective = read_objective(problem, f, gradient, variables)
    objective = objective if finish else replace(objective, hessian=None)
    hessian = objective.hessian
    usual = "1e-6" if hessian is None else 0
    tolerance = to_fmpq(_amount(usual if epsilon is None else epsilon, "epsilon"))
    most = _amount(max_steps, "max_steps")
    clock = Clock(None if time_limit is None else float(_amount(time_limit, "time_limit")))
    descent = Descent(form, start)
    outside = any(form.violation(descent.x, j) for j in form.N)
    if outside and (first := descent.run([ZERO] * len(form.N), clock)).status != "optimal":
        return _checked(first, form.lp)
    steps: list[ConvexStep] = []
    here = _survey(descent, objective, list(descent.x), clock)
    settled = False
    for number in count():
        if here.gap is not None and here.gap <= tolerance:
            reason = "the gap is within epsilon"
            break
        if number >= most or clock.expired:
            reason = f"the {'time limit' if clock.expired else 'limit on steps'} was reached"
            break
        way: Direction | Sparse
        step: fmpq | None = ZERO
        if finish and (hessian is not None or not settled):
            way = z = down_the_face(objective, here.kernel, here.x, here.cost)
            kind, step = "face", line_search(objective, form, here.x, here.cost, z)
        if step == 0:
            way, kind = _choose(here)
            z = way.z if isinstance(way, Direction) else way
            step = line_search(objective, form, here.x, here.cost, z)
        if hessian is None and not step:
            reason = "f falls along a ray as far as it was followed"
            reason = reason if step is None else "rounding allows no further progress"
            break
        longest, blocking = form.ratio_test(here.x, z)
        settled = kind == "face" and step != longest
        if trace:
            move = move_fields(here.kernel, way, step, blocking if step == longest else None)
            steps.append(here.record(kind=kind, **move))
        if step is None:
            return here.answer(objective, steps, number, ray=form.dense(z))
        x = [value + step * z[j] if j in z else value for j, value in enumerate(here.x)]
        before, here = here, _survey(descent, objective, x, clock)
        _require_convex(before, here)
    return here.answer(objective, [*steps, here.record()] if trace else [], number, reason)


def _amount(value: Any, name: str) -> Fraction:
    if (number := to_fraction(value, name)) < 0:
        raise InputError(f"{name} is {to_short_text(number)}, but cannot be negative")
    return number


@dataclass(frozen=True)
class _Survey:
    """What is known at x. ``toward`` leads to the tangent plane's lowest vertex, or is a ray."""

    x: list[fmpq]
    value: fmpq
    cost: list[fmpq]
    kernel: Kernel
    prices: list[fmpq]
    violated: dict[int, fmpq]
    toward: dict[int, fmpq]
    gap: fmpq | None
    duals: Any

    def record(self, **move: Any) -> ConvexStep:
        fields = step_fields(self.kernel, self.x, self.cost, self.prices, self.violated)
        gap = None if self.gap is None else from_fmpq(self.gap)
        return ConvexStep(**fields, **move, phase=2, objective=from_fmpq(self.value), gap=gap)

    def answer(
        self, f: Objective, steps: list[ConvexStep], number: int, reason: str = "", ray: Any = None
    ) -> Solution:
        form = self.kernel.form
        constant = from_fmpq(self.value - inner_product(self.cost, dict(enumerate(self.x))))
        tangent = form.lp.replace(
            c=fractions(self.cost[: form.n]), constant=constant, maximize=False
        )
        if self.gap is None:
            reason += "; no bound is known, which finite limits on the variables would give"
        solution = Solution(
            "unbounded" if ray else "optimal" if self.gap == 0 else "stopped",
            objective=None if ray else from_fmpq(self.value),
            x=fractions(self.x[: form.n]),
            duals=self.duals and [form.lp.sign * y for y in self.duals],
            certificate=ray,
            bound=from_fmpq(self.value - self.gap) if self.gap else None,
            method="bordering",
            steps=tuple(steps),
            iterations=number,
            message="" if ray or self.gap == 0 else reason,
            problem=tangent if ray else form.problem,  # a ray is explained by the tangent's costs
        )
        return _checked(solution if f.exact else solution.to_floats(), tangent)


def _checked(solution: Solution, tangent: Any) -> Solution:
    solution = replace(solution, detail=tangent)
    if not (report := verify(tangent, solution)):
        raise SolverError(f"the answer of the convex method is {report}")
    object.__setattr__(solution, "report", report)
    return solution


def _survey(descent: Descent, f: Objective, x: list[fmpq], clock: Clock) -> _Survey:
    form = descent.form
    if (tangent := f.tangent(x[: form.n])) is None:
        point = ", ".join(map(to_short_text, fractions(x[: min(form.n, 12)])))
        raise InputError(
            f"f or its gradient is not finite at the feasible point ({point}"
            f"{', ...' * (form.n > 12)}); pass a start= where it is, or tighten the bounds"
        )
    value, cost = tangent[0], tangent[1] + [ZERO] * len(form.slacks)

    def margin(j: int) -> float:
        rooms = (form.room(x, j, rising) for rising in (False, True))
        return min((float(room) for room in rooms if room is not None), default=math.inf)

    kernel = Kernel.basis(form, sorted(form.free(x), key=margin, reverse=True))
    prices = kernel.prices(cost)
    lowest = descent.run(cost, clock)
    if lowest.status == "unbounded":
        ends = form.with_slacks(lowest.certificate), form.with_slacks([Fraction(0)] * form.n)
    else:
        ends = descent.x, x
    toward = {j: a - b for j, (a, b) in enumerate(zip(*ends)) if a != b}
    gap = -inner_product(cost, toward) if lowest.status == "optimal" else None
    violated = kernel.violations(x, cost, prices)
    return _Survey(x, value, cost, kernel, prices, violated, toward, gap, lowest.duals)


def _choose(here: _Survey) -> tuple[Direction | Sparse, str]:
    """The most promising of the text's directions that earns its share, or else the vertex."""
    form, reach = here.kernel.form, max(map(abs, here.toward.values()))

    def promise(j: int) -> fmpq:
        room = form.room(here.x, j, here.violated[j] < 0)
        return abs(here.violated[j]) * (reach if room is None else min(room, reach))

    needed = -_SHARE * inner_product(here.cost, here.toward)
    for j in sorted(here.violated, key=promise, reverse=True):
        way = here.kernel.direction(j, here.violated[j] < 0)
        longest = form.ratio_test(here.x, way.z)[0]
        if longest is None or -longest * inner_product(here.cost, way.z) >= needed:
            return way, "text"
    return here.toward, "vertex"


def _require_convex(before: _Survey, after: _Survey) -> None:
    """The change of a convex function lies between what its two tangents predict."""
    move = {j: b - a for j, (a, b) in enumerate(zip(before.x, after.x)) if a != b}
    least, most = (inner_product(survey.cost, move) for survey in (before, after))
    noise = _ROUNDING * (1 + abs(before.value) + abs(least))
    if not least - noise <= after.value - before.value <= most + noise:
        raise InputError("f is not convex, or the gradient is not its own: f went below a tangent")
