"""Tableaux, dictionaries, derivatives and named values, typeset."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..papers.duality import Pivot, Step, Tableau
from ..papers.duality.sensitivity import Derivatives
from .problems import symbol
from .views import COLORS, View, column, matrix, number, row, table, text, view

_LARGEST = 30  # rows or columns in a table that is still worth showing
_RULE = "1px solid #888"
_CIRCLE = f"border:2px solid {COLORS['red']};border-radius:1em;padding:1px 6px"
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def subscripted(name: str) -> str:
    """A name such as "x12" with Unicode subscripts, for a figure."""
    return name.translate(_SUBSCRIPTS) if name[:1].isalpha() and name[1:].isdigit() else name


def form(coefficients: Sequence[Any], names: Sequence[str], constant: Any = 0) -> str:
    """A linear form as plain text."""
    words = number(constant) if constant else ""
    for a, name in zip(coefficients, names):
        if a:
            sign = (" − " if a < 0 else " + ") if words else "−" * (a < 0)
            factor = "" if abs(a) == 1 else number(abs(a)) + " " * (a.denominator > 1)
            words += sign + factor + subscripted(name)
    return words or "0"


def point(value: Any) -> str:
    """A vector as "(4/3, 10/3)". Vectors of vectors, and single values, work too."""
    if isinstance(value, str) or not np.iterable(value):
        return "none" if value is None else number(value)
    return f"({', '.join(map(point, value))})"


def show(named: Mapping[str, Any] | None = None, /, **more: Any) -> View:
    """Named numbers and vectors, as "name = value", side by side."""
    items = {**(named or {}), **more}.items()
    return row(*(text(symbol(name), " = ", point(value)) for name, value in items))


def grid(rows: Iterable[Iterable[Any]], header: Sequence[Any], **options: Any) -> View:
    """A ``table`` whose cells may be vectors."""
    special = tuple | list | np.ndarray
    cells = [[point(v) if isinstance(v, special) else v for v in line] for line in rows]
    return table(cells, header, **options)


def tableau(t: Tableau, pivot: Pivot | None = None) -> View:
    """The chapter's layout: the body, the basic values on the right, the objective below."""
    if max(len(t.basis), len(t.names) / 2) > _LARGEST:
        return text(repr(t)[1:-1])
    values = list(t.values.values())
    goal = "−Σa" if t.phase == 1 else "−F" if t.problem.maximize else "−G"
    lines: list[list[Any]] = [["", *map(symbol, t.names), ""]]
    lines += [[symbol(t.names[k]), *body, values[k]] for k, body in zip(t.basis, t.rows)]
    lines.append([goal, *t.costs, -t.objective])
    chosen = pivot and (0 if pivot.row is None else pivot.row + 1, pivot.column + 1)

    def cell(i: int, j: int, value: Any) -> str:
        style = "padding:3px 9px;text-align:center"
        style += f";border-bottom:{_RULE}" * (i in (0, len(lines) - 2))
        style += f";border-right:{_RULE}" * (j in (0, len(t.names)))
        style += ";background:rgba(230,159,0,.15)" * bool(chosen and j == chosen[1])
        content = view(value).html
        content = f'<span style="{_CIRCLE}">{content}</span>' if (i, j) == chosen else content
        return f'<td style="{style}">{content}</td>'

    body = "".join(
        f'<tr style="background:none">{"".join(cell(i, j, v) for j, v in enumerate(line))}</tr>'
        for i, line in enumerate(lines)
    )
    style = "border-collapse:collapse;margin:0;font-size:14px;table-layout:auto;white-space:nowrap"
    resting = [
        f"{subscripted(name)} = {number(value)}"
        for k, (name, value) in enumerate(zip(t.names, values))
        if value and k not in t.basis
    ]
    return column(
        View(f'<table style="{style}">{body}</table>', repr(t)),
        text("nonbasic at a bound: ", ", ".join(resting)) if resting else None,
    )


def dictionary(t: Tableau) -> View:
    """The tableau as equations: each basic variable, and the objective, in the nonbasic ones."""
    values = list(t.values.values())
    goal = "Σa" if t.phase == 1 else "F" if t.problem.maximize else "G"
    lines = [(t.names[k], values[k], [-a for a in body]) for k, body in zip(t.basis, t.rows)]
    equations = []
    for name, value, rates in [*lines, (goal, t.objective, list(t.costs))]:
        rates = [Fraction(0) if k in t.basis else a for k, a in enumerate(rates)]
        constant = value - sum(a * v for a, v in zip(rates, values))
        equations.append(text(subscripted(name), " = ", form(rates, t.names, constant)))
    return column(*equations)


def caption(s: Step) -> View:
    """What a step does, in words."""
    words = [f"phase {s.phase}" if s.phase == 1 else "", str(s.pivot or ""), s.note]
    parts = "; ".join(word for word in words if word).split(" ")
    return text(" ".join(re.sub("^-", "−", subscripted(part)) for part in parts))


def step(s: Step) -> View:
    return column(tableau(s.tableau, s.pivot), caption(s))


def tableaux(steps: Any) -> View:
    """Every step of a traced solution, or of a cycle."""
    return row(*map(step, getattr(steps, "steps", steps)))


def both_ways(lp: Any) -> View:
    """The chapter's table that reads as the primal along its rows, the dual down its columns."""
    xs, ys = [*map(symbol, lp.names), "−1"], [*map(symbol, lp.dual().names), "−1"]
    lines = [[*body, b, "≤ 0"] for body, b in zip(lp.A, lp.b)]
    lines += [[*lp.c, 0, "= F (max)"], [*["≥ 0"] * len(lp.c), "= G (min)", ""]]
    cells = [map(view, line) for line in lines]
    return table(cells, ["", *xs, ""], index=[*ys, ""])


def derivatives(d: Derivatives) -> View:
    names = enumerate(d.problem.row_names, start=1)
    rows = [f"row {i}" if name == f"r{i}" else name for i, name in names]
    xs = [*map(symbol, d.problem.names)]
    parts = [
        matrix([["kink" if rate is None else rate for rate in rates]], name, column_names=header)
        for rates, name, header in ((d.b, "∂F/∂b", rows), (d.c, "∂F/∂c", xs))
    ]
    if d.A is not None:
        parts.append(matrix(d.A, "∂F/∂A", row_names=rows, column_names=xs))
    if d.x_by_b is not None:
        parts.append(matrix(d.x_by_b, "∂x/∂b", row_names=xs, column_names=rows))
    return row(*parts)
