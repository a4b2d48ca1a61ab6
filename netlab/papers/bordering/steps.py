"""The record of one step of the linear or the convex method."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq

from ...core.cycles import LambdaCycle
from ...core.forest import Sparse
from ...core.numbers import from_fmpq, to_short_text
from .form import fractions, sparse_fractions
from .kernel import Deficits, Direction, Kernel, inner_product


@dataclass(frozen=True, repr=False)
class Step(Deficits):
    """A point, the prices found there, and the move made from it; the last step makes none.

    ``columns`` is the basis: N_x, filled up with variables at a bound if x is degenerate. ``c`` is
    the cost being minimised, on all of N. In phase 1 it is ±1 on variables outside their bounds,
    and ``objective`` is their total distance from those bounds. ``v`` follows ``block`` and
    ``delta`` follows ``border``. ``violated`` has the reduced costs that fail (7) or (9).

    ``direction`` is e + beta·E, by column of N. ``step`` is None if nothing ends the move.
    """

    phase: int
    x: tuple[Fraction, ...]
    objective: Fraction
    N_x: tuple[int, ...]
    c: tuple[Fraction, ...]
    delta: tuple[Fraction, ...]
    v: tuple[Fraction, ...]
    violated: Mapping[int, Fraction]
    entering: int | None = None
    e: LambdaCycle | None = None
    d: tuple[Fraction, ...] | None = None
    beta: tuple[Fraction, ...] | None = None
    direction: Mapping[int, Fraction] | None = None
    step: Fraction | None = None
    leaving: int | None = None

    _view = "bordering:step"

    @property
    def measure(self) -> str:
        """The objective, in words."""
        noun = "infeasibility" if self.phase == 1 else "objective"
        return f"{noun} {to_short_text(self.objective)}"

    @property
    def action(self) -> str:
        """The move, in words."""
        if self.entering is None:
            if self.violated:
                return "stopped"
            return "no feasible point" if self.phase == 1 else "optimal"
        name = self.name(self.entering)
        if self.step is None:
            return f"{name} enters and nothing blocks it: unbounded"
        length = f"step {to_short_text(self.step)}"
        if self.leaving is None:
            return f"{name} moves, {length}"
        if self.leaving == self.entering:
            return f"{name} moves to a bound, {length}"
        return f"{name} enters, {self.name(self.leaving)} leaves, {length}"

    def __repr__(self) -> str:
        return f"<Step: {self.measure}; {self.action}>"


@dataclass(frozen=True, repr=False)
class ConvexStep(Step):
    """A step of the convex method: ``columns`` is N'_x, and ``c`` is the gradient.

    The minimum is at least ``objective - gap``. ``kind`` says where the direction comes from:
    "text" for (17) to (19), "vertex" for the tangent plane's lowest vertex, "face" for the finish.
    """

    gap: Fraction | None = None
    kind: str | None = None

    @property
    def measure(self) -> str:
        gap = "unknown" if self.gap is None else to_short_text(self.gap, 12)
        return f"f = {to_short_text(self.objective, 12)}, gap {gap}"

    @property
    def action(self) -> str:
        if self.kind is None:
            return "optimal" if self.gap == 0 else "stopped"
        if self.kind == "text":
            return super().action
        return "down the face" if self.kind == "face" else "toward the tangent's lowest vertex"


def step_fields(
    kernel: Kernel,
    x: Sequence[fmpq],
    cost: Sequence[fmpq],
    prices: Sequence[fmpq],
    violated: Iterable[int],
) -> dict[str, Any]:
    """The fields of a ``Step`` that describe the point."""
    form = kernel.form
    return kernel.record() | {
        "x": fractions(x[: form.n]),
        "N_x": tuple(form.free(x)),
        "c": fractions(cost),
        "delta": fractions(prices[i] for i in form.border),
        "v": fractions(prices[i] for i in form.block),
        "violated": {
            j: from_fmpq(cost[j] + inner_product(prices, form.columns[j])) for j in violated
        },
    }


def move_fields(
    kernel: Kernel, way: Direction | Sparse, step: fmpq | None, leaving: int | None
) -> dict[str, Any]:
    """The fields of a ``Step`` that describe the move."""
    fields = {"step": None if step is None else from_fmpq(step), "leaving": leaving}
    if not isinstance(way, Direction):
        return fields | {"direction": sparse_fractions(way)}
    return fields | {
        "entering": way.entering,
        "e": kernel.cycle(way.e),
        "d": fractions(way.d),
        "beta": fractions(way.beta),
        "direction": sparse_fractions(way.z),
    }
