"""Theorem 1: a point is extreme exactly when the circulations on N_x do not compensate."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...core import linalg
from ...core.numbers import to_fmpq
from .form import ONE, Form, fractions
from .kernel import Deficits, Kernel, combine

Point = tuple[Fraction, ...]


@dataclass(frozen=True, repr=False)
class Extremality(Deficits):
    """Truthy when ``x`` is an extreme point; the witness is then ``D``, of full row rank.

    Otherwise y·D = 0, x can move both ways along ``direction`` = y·E, and it is the midpoint of
    the two feasible points ``ends``. Points and the direction follow the order of ``to_lp()``.
    """

    x: Point
    y: Point | None = None
    direction: Point | None = None
    ends: tuple[Point, Point] | None = None

    _view = "bordering:extremality"

    @property
    def N_x(self) -> tuple[int, ...]:
        """The variables and slacks that are strictly between their bounds."""
        return self.columns

    @property
    def nondegenerate(self) -> bool:
        """Whether A[M, N_x] has full row rank. Its rank is that of the block plus that of D."""
        return len(self.core) + self.rank == len(self.block) + len(self.border)

    def __bool__(self) -> bool:
        return self.direction is None

    def __repr__(self) -> str:
        sizes = f"|N_x| = {len(self.N_x)}, dim K_x = {len(self.D)}, rank D = {self.rank}"
        return f"<{'extreme' if self else 'not extreme'}: {sizes}>"


def is_extreme(problem: Any, x: Any, block: Any = None) -> Extremality:
    """Decide whether a feasible point is a vertex, and give the witness.

    Parameters
    ----------
    x : a point in the order of ``to_lp()``, flows by label, values by name, or a Solution.
    block : the rows whose kernel is taken, as indices or a mask; found if not given. The verdict
        is the same for every choice.

    Raises
    ------
    InputError : x is not feasible; the message names the violated rows and bounds.
    """
    form = Form(problem, block)
    point = form.point(x)
    kernel = Kernel(form, form.free(point))
    fields: dict[str, Any] = kernel.record() | {"x": fractions(point[: form.n])}
    leading = kernel.D[: len(form.border) + 1]  # more rows than columns are sure to be dependent
    combinations = linalg.nullspace(linalg.transpose(leading), len(leading))
    if not combinations:
        return Extremality(**fields)
    y = (*combinations[0], *[Fraction(0)] * (len(kernel.D) - len(leading)))
    z = combine(map(to_fmpq, y), kernel.E)
    steps = (form.ratio_test(point, combine([sign], [z]))[0] for sign in (ONE, -ONE))
    epsilon = min((step for step in steps if step is not None), default=ONE)
    back, forth = (
        form.dense(combine([ONE, t], [dict(enumerate(point)), z])) for t in (-epsilon, epsilon)
    )
    return Extremality(**fields, y=y, direction=form.dense(z), ends=(back, forth))
