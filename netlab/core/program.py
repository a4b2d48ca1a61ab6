"""The linear program, the one form that every problem stands for.

    minimise or maximise   c·x + constant
    subject to             row_lower <= A x <= row_upper,   lower <= x <= upper

Any bound may be infinite. A row's dual value is d(objective)/d(its right-hand side).
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .arguments import flat, grid, limits, listed, named_axis, read_bounds, read_limit, read_rows
from .arrays import filled, is_table
from .duality import dual
from .errors import InputError, brief, counted
from .labels import Axis
from .matrix import Matrix
from .numbers import to_fraction
from .vector import Vector
from .view import Viewable

Names = Sequence[str] | Callable[[], Sequence[str]] | None
"""Names, or a function that makes them when they are first needed."""

_FIELDS = ("c", "A", "row_lower", "row_upper", "lower", "upper", "maximize", "constant")


class LinearProgram(Viewable):
    """A linear program, given as for ``scipy.optimize.linprog`` and held exactly.

    Its rows are those of ``A_ub`` and then those of ``A_eq``. Matrices may be dense or sparse.
    ``bounds`` is one pair for all variables or a pair for each, with None for no bound.
    Series and DataFrames are matched by their labels, to ``names`` or else to one another.
    ``from_rows`` takes rows of any sense instead. The object is not to be changed; see ``replace``.

    >>> import netlab as nl
    >>> farm = nl.LinearProgram([3, 2], A_ub=[[2, 1], [1, 2]], b_ub=[6, 8], maximize=True)
    >>> print(nl.solve(farm).objective, nl.solve(farm.dual()).objective)
    32/3 32/3
    """

    reading: tuple[str, ...] = ()
    """How a file or a graph was read, such as which column became what. The view shows it."""
    lends_names: bool = False
    """Whether dual variables and slacks are called after named rows, in place of y1 and s1."""
    _labels: tuple[Any, Any] = (None, None)  # of the rows and the variables, if tables gave any

    def __init__(
        self,
        c: Any,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = (0, None),
        maximize: bool = False,
        *,
        constant: Any = 0,
        names: Names = None,
        row_names: Names = None,
        name: str = "",
    ) -> None:
        names, row_names = listed(names), listed(row_names)
        variables = named_axis("variable", names)
        c = Vector.of(flat(c, variables, "c"), "c")
        A_ub, b_ub, ub = read_rows(A_ub, b_ub, variables, len(c), row_names, "ub")
        A_eq, b_eq, eq = read_rows(A_eq, b_eq, variables, len(c), row_names, "eq")
        rows = Vector.join(Vector.full(len(b_ub), -math.inf), b_eq), Vector.join(b_ub, b_eq)
        A, columns = Matrix.stack(A_ub, A_eq), read_bounds(bounds, variables, len(c))
        self._fill(c, A, rows, columns, maximize, constant, (names, row_names), name)
        blocks = [labels for labels, b in ((ub, b_ub), (eq, b_eq)) if len(b)]
        known = blocks and all(labels is not None for labels in blocks)
        self._labels = [k for labels in blocks for k in labels] if known else None, variables.rows

    @classmethod
    def from_rows(
        cls,
        c: Any,
        A: Any,
        row_lower: Any = None,
        row_upper: Any = None,
        lower: Any = 0,
        upper: Any = None,
        maximize: bool = False,
        *,
        constant: Any = 0,
        names: Names = None,
        row_names: Names = None,
        name: str = "",
    ) -> "LinearProgram":
        """The general form. Each bound is one number or a sequence, with None for no bound."""
        names, row_names = listed(names), listed(row_names)
        variables, lines = named_axis("variable", names), named_axis("row", row_names)
        c = Vector.of(flat(c, variables, "c"), "c")
        A = Matrix.of(grid(A, lines, variables, "A"), len(c))
        rows = (
            read_limit(row_lower, lines, len(A), "row_lower", -math.inf),
            read_limit(row_upper, lines, len(A), "row_upper", math.inf),
        )
        columns = (
            read_limit(lower, variables, len(c), "lower", -math.inf),
            read_limit(upper, variables, len(c), "upper", math.inf),
        )
        program = cls.__new__(cls)
        program._fill(c, A, rows, columns, maximize, constant, (names, row_names), name)
        program._labels = lines.rows, variables.rows
        return program

    @classmethod
    def from_sympy(
        cls,
        objective: Any,
        constraints: Any = (),
        maximize: bool = False,
        bounds: Any = (0, None),
        *,
        name: str = "",
    ) -> "LinearProgram":
        """A program from linear SymPy formulas. The constraints are a list, or a dict by name.

        Each is written with ``<=``, ``>=`` or ``sympy.Eq``, or as ``(left, "<=", right)``, which
        also takes matrices. Its dual value is for a unit more on the right, or on the side that
        has no variable. Variables are in the order of their names, x2 before x10. ``bounds`` is
        one pair for all, or a dict of pairs by symbol, in which those left out are at least 0.

        >>> import netlab as nl
        >>> from sympy.abc import x, y
        >>> limits = {"wood": 2 * x + y <= 6, "labour": x <= 8 - 2 * y}
        >>> s = nl.solve(nl.LinearProgram.from_sympy(3 * x + 2 * y, limits, maximize=True))
        >>> print(s.objective, s.values["x"], s.prices["wood"])
        32/3 4/3 4/3
        """
        from .formulas import read_formulas  # SymPy is slow to load

        fields = read_formulas(objective, constraints, bounds)
        program = cls.from_rows(**fields, maximize=maximize, name=name)
        program.lends_names = True
        return program

    def lent_name(self, i: int) -> str:
        """Row i's name, if its dual variable and its slack are called after it, or else ""."""
        return self.row_names[i] if self.lends_names and self.row_names[i] != f"r{i + 1}" else ""

    def axis(self, k: int) -> Axis:
        """The order of the rows (0) or the variables (1): by name, or by their labels in tables."""
        given = [] if self._labels[k] is None else [self._labels[k]]
        if k == 0:
            return Axis("row", lambda: [*given, self.row_names], *given)
        return Axis("variable", lambda: [*given, self.names], *given)

    def _fill(
        self,
        c: Vector,
        A: Matrix,
        rows: tuple[Vector, Vector],
        columns: tuple[Vector, Vector],
        maximize: bool,
        constant: Any,
        names: tuple[Names, Names],
        name: str,
    ) -> None:
        if not isinstance(maximize, bool | int | np.bool_):
            raise InputError(f"maximize must be True or False, not {brief(maximize)}")
        self.c, self.A, self.maximize, self.name = c, A, bool(maximize), name
        self.row_lower, self.row_upper = rows
        self.lower, self.upper = columns
        self.constant = to_fraction(constant, "constant")
        self._names = _checked(names[0], len(c), "names")
        self._row_names = _checked(names[1], len(A), "row_names")

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of variables."""
        return self.A.shape

    @property
    def sign(self) -> int:
        """1 or -1, so that the task is to minimise ``sign * c·x``."""
        return -1 if self.maximize else 1

    @cached_property
    def names(self) -> tuple[str, ...]:
        return _made(self._names, "x", self.shape[1])

    @cached_property
    def row_names(self) -> tuple[str, ...]:
        return _made(self._row_names, "r", self.shape[0])

    def row_name(self, i: int) -> str:
        """``row_names[i]``, without making all the default names."""
        return f"r{i + 1}" if self._row_names is None else self.row_names[i]

    @cached_property
    def equalities(self) -> np.ndarray:
        """The mask of rows that are equations."""
        return self.row_lower.equal(self.row_upper)

    def to_lp(self) -> "LinearProgram":
        return self

    def value(self, x: Sequence[Any]) -> Fraction:
        """The exact objective at a point."""
        point = Vector.of(self.axis(1).align(x, "x"), "x")
        if len(point) != len(self.c):
            raise InputError(f"x has {len(point)} entries, but there are {len(self.c)} variables")
        return to_fraction(sum((a * b for a, b in zip(self.c, point) if b), self.constant))

    def replace(self, **changes: Any) -> "LinearProgram":
        """A copy with some of the arguments of ``from_rows`` changed.

        ``b=`` moves the right-hand sides and keeps each row's sense; see ``b``.
        """
        fields = {field: getattr(self, field) for field in (*_FIELDS, "name")}
        fields |= {"names": self._names, "row_names": self._row_names}
        shape = getattr(changes.get("A"), "shape", self.shape)
        axes = [self.axis(0), self.axis(1)]
        for k, key in enumerate(("row_names", "names")):
            if changes.get(key) is not None or shape[k : k + 1] != self.shape[k : k + 1]:
                changes[key] = listed(changes.get(key, fields[key]))
                axes[k] = named_axis(axes[k].noun, changes[key])
        rows, variables = axes
        for key, value in changes.items():
            if key == "A":
                changes[key] = grid(value, rows, variables, key)
            elif key == "c":
                changes[key] = flat(value, variables, key)
            elif key.endswith(("lower", "upper")) and is_table(value):
                none = math.inf if key.endswith("upper") else -math.inf
                changes[key] = filled(flat(value, rows if "row" in key else variables, key), none)
        if "b" in changes:
            b = limits(rows.align(changes.pop("b"), "b"), len(self.A), "b", 0)
            upper = self.row_upper.finite
            moved = self.equalities | (self.row_lower.finite & ~upper)
            fields["row_lower"] = b.where(moved, self.row_lower)
            fields["row_upper"] = b.where(upper, self.row_upper)
        program = LinearProgram.from_rows(**replaced(fields, changes, "b"))
        program._labels, program.lends_names = (rows.rows, variables.rows), self.lends_names
        return program

    @cached_property
    def b(self) -> Vector:
        """The right-hand sides: a row's upper bound if finite, else its lower bound, else 0."""
        low = self.row_lower.where(self.row_lower.finite, Vector.full(len(self.A)))
        return self.row_upper.where(self.row_upper.finite, low)

    @cached_property
    def _one_sided(self) -> tuple[Matrix, Vector]:
        above = self.row_upper.finite & ~self.equalities
        below = self.row_lower.finite & ~self.equalities
        A = Matrix.stack(self.A.take_rows(above), -self.A.take_rows(below))
        return A, Vector.join(self.row_upper.take(above), -self.row_lower.take(below))

    @property
    def A_ub(self) -> Matrix:
        """The inequalities as ``A_ub x <= b_ub``: upper bounds, then lower bounds negated."""
        return self._one_sided[0]

    @property
    def b_ub(self) -> Vector:
        return self._one_sided[1]

    @property
    def A_eq(self) -> Matrix:
        return self.A.take_rows(self.equalities)

    @property
    def b_eq(self) -> Vector:
        return self.row_upper.take(self.equalities)

    @property
    def bounds(self) -> list[tuple[Fraction | None, Fraction | None]]:
        def plain(bound: Any) -> Fraction | None:
            return None if isinstance(bound, float) else bound

        return [(plain(low), plain(high)) for low, high in zip(self.lower, self.upper)]

    def to_scipy(self) -> dict[str, Any]:
        """Float arguments for ``scipy.optimize.linprog``; objective = sign * fun + constant."""
        return {
            "c": self.sign * self.c.floats,
            "A_ub": self.A_ub.floats.copy(),
            "b_ub": self.b_ub.floats.copy(),
            "A_eq": self.A_eq.floats.copy(),
            "b_eq": self.b_eq.floats.copy(),
            "bounds": np.c_[self.lower.floats, self.upper.floats],
        }

    def dual(self) -> "LinearProgram":
        """The dual program, whose first variables are this program's dual values, row by row.

        A ranged row gets one more variable, for its lower bound, and so does each finite bound on
        a variable, other than a sign condition.
        """
        return dual(self)

    def __eq__(self, other: object) -> bool:
        """Equal data; names do not count."""
        return isinstance(other, LinearProgram) and all(
            getattr(self, field) == getattr(other, field) for field in _FIELDS
        )

    def __hash__(self) -> int:
        return hash((self.shape, self.maximize, self.constant))

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_names": self.names, "_row_names": self.row_names}

    def __repr__(self) -> str:
        sense = "maximise" if self.maximize else "minimise"
        title = f" {self.name}" if self.name else ""
        counts = ", ".join(map(counted, self.shape, ("row", "variable")))
        return f"<LinearProgram{title}: {sense}, {counts}>"


def replaced(fields: dict[str, Any], changes: dict[str, Any], *others: str) -> dict[str, Any]:
    """The fields after the changes. ``others`` are further names that ``replace`` takes."""
    for name in sorted(changes.keys() - fields.keys()):
        raise InputError(f"cannot replace {name}; choose from {', '.join([*others, *fields])}")
    return fields | changes


def _checked(names: Names, size: int, place: str) -> Names:
    if names is None or callable(names):
        return names
    if isinstance(names, str) or not np.iterable(names):
        raise InputError(f"{place} must be a sequence of names, not {brief(names)}")
    names = tuple(map(str, names))
    if len(names) != size:
        raise InputError(f"{place} has {len(names)} entries, but {size} are needed")
    if len(set(names)) < size:
        raise InputError(f"{place} has {brief(Counter(names).most_common(1)[0][0])} twice")
    return names


def distinct_names(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a prime added to each repeat until it is new."""
    made: dict[str, None] = {}
    for name in names:
        while name in made:
            name += "'"
        made[name] = None
    return tuple(made)


def _made(names: Names, letter: str, size: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{letter}{k + 1}" for k in range(size))
    return distinct_names(names()) if callable(names) else tuple(names)
