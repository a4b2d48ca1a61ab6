"""Views of the bordering method's records: the graph beside the matrices E and D."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ..core.flow import FlowProblem
from ..core.linalg import dot
from ..papers.bordering.extreme import Extremality
from ..papers.bordering.kernel import Deficits
from ..papers.bordering.steps import ConvexStep, Step
from .captions import short
from .network import draw
from .problems import symbol
from .views import View, column, row, table, text

_DRAWN = 40  # arcs
_WIDEST = 14  # columns of a table
_SIZE = (4.6, 3.3)

Line = tuple[Any, Mapping[int, Any], Sequence[Any]]
"""A row of the table: its title, a vector on N, and that vector's deficits."""


def deficits(record: Deficits) -> View:
    return column(_tableau(record, _lines(record)), _rank(record))


def extremality(record: Extremality, picture: bool = True) -> View:
    """The verdict and its witness."""
    lines, extra = _lines(record), {}
    if record.y is None:
        verdict = "Extreme: no combination of the rows of D vanishes."
    else:
        verdict = "Not extreme: y·D = 0, so x can move both ways along z = y·E."
        z = {j: dot(record.y, entries) for j, entries in zip(record.columns, zip(*record.E))}
        lines.append(("z", z, [0] * len(record.border)))
        extra = {"y": record.y}
    words = column(
        text(verdict, strong=True),
        text("N", _sub("x"), " = {", _listed([record.name(j) for j in record.N_x]), "}"),
        _tableau(record, lines, extra),
        _rank(record),
    )
    if not picture:
        return words
    return row(*graph(record, record.x, {"strictly between bounds": record.N_x}), words)


def step(record: Step) -> View:
    """The basis and the move on the graph, beside the two-stage solve."""
    lines, extra = _lines(record), {}
    if record.e is not None and record.d is not None:
        lines.append((text("e: ", record.e.shape), record.e.flow, record.d))
    if record.direction is not None:
        lines.append(("z", record.direction, [0] * len(record.border)))
    extra["cost"] = [sum(record.c[j] * a for j, a in flow.items()) for _, flow, _ in lines]
    if record.beta:
        extra["β"] = list(record.beta)
    rows = record.problem.to_lp().row_names
    failing = [f"{record.name(j)}: {short(r)}" for j, r in record.violated.items()]
    phase = "" if isinstance(record, ConvexStep) else f"Phase {record.phase}, "
    words = column(
        text(phase, record.measure, "; ", record.action, strong=True),
        _tableau(record, lines, extra),
        text("δ: ", _assigned([rows[i] for i in record.border], record.delta)),
        text("v: ", _assigned([rows[i] for i in record.block], record.v)),
        text("reduced costs that point downhill: ", _listed(failing) or "none"),
    )
    moved = record.entering is not None
    groups = {
        "basis": record.columns,
        "enters": [record.entering] if moved else [],
        "leaves": [record.leaving] if record.leaving not in (None, record.entering) else [],
    }
    return row(*graph(record, record.x, groups, dict(zip(record.block, record.v))), words)


def graph(
    record: Deficits,
    x: Sequence[Any],
    groups: Mapping[str, Sequence[Any]],
    v: Mapping[int, Any] | None = None,
    ax: Any = None,
) -> list[Any]:
    """A drawing for each commodity of a small flow problem, with groups of columns coloured."""
    problem = record.problem
    if (
        not isinstance(problem, FlowProblem)
        or max(len(problem.weight), len(problem.demand)) > _DRAWN
    ):
        return []
    n, m = len(problem.nodes), len(problem.tail)

    def panel(layer: int, commodity: Hashable) -> Any:
        edges = dict(enumerate(problem.edges, layer * m))
        nodes = dict(enumerate(problem.nodes, layer * n))
        return draw(
            problem,
            flows=x,
            commodity=commodity,
            node_labels={nodes[i]: f"v = {short(p)}" for i, p in (v or {}).items() if i in nodes},
            highlight={k: [edges[j] for j in js if j in edges] for k, js in groups.items()},
            title="" if commodity is None else f"commodity {commodity}",
            size=_SIZE if m <= 10 else None,
            ax=ax,
        )

    return [panel(*pair) for pair in enumerate(problem.commodities or [None])]


def _sub(index: Any) -> View:
    return View(f"<sub>{index}</sub>", f"_{index}")


def _lines(record: Deficits) -> list[Line]:
    return [
        (text("E", _sub(k), ": ", cycle.shape), cycle.flow, deficit)
        for k, (cycle, deficit) in enumerate(zip(record.cycles, record.D), 1)
    ]


def _tableau(
    record: Deficits, lines: list[Line], extra: Mapping[str, Sequence[Any]] | None = None
) -> View:
    """Vectors as rows, zeros left blank, and then their deficits, which are shaded."""
    if not lines:
        return text("E and D have no rows: these columns carry no circulation.")
    used = sorted({j for _, flow, _ in lines for j, value in flow.items() if value})
    used, border = used if len(used) <= _WIDEST else [], record.border[:_WIDEST]
    names, extra = record.problem.to_lp().row_names, extra or {}
    header = [*(symbol(record.name(j)) for j in used), *(f"D: {names[i]}" for i in border), *extra]
    cells = [
        [
            *(flow.get(j) or None for j in used),
            *deficit[:_WIDEST],
            *(values[k] if k < len(values) else None for values in extra.values()),
        ]
        for k, (_, flow, deficit) in enumerate(lines)
    ]
    shaded = {(k, len(used) + i) for k in range(len(record.D)) for i in range(len(border))}
    shown = [[_cell(value) for value in line] for line in cells]
    grid = table(shown, header, index=[title for title, _, _ in lines], highlight=shaded, limit=20)
    cut = not used or len(border) < len(record.border)
    return column(
        grid, text("The table is too wide to show in full; see .E and .D.") if cut else None
    )


def _cell(value: Any) -> View:
    return View(short(value), short(value))


def _rank(record: Deficits) -> View:
    kind = "compensating" if record.compensating else "not compensating"
    return text(f"D is {len(record.D)} × {len(record.border)}, of rank {record.rank}: {kind}.")


def _listed(items: Sequence[str]) -> str:
    more = len(items) - _WIDEST
    return ", ".join(items[:_WIDEST]) + (f" and {more:,} more" if more > 0 else "")


def _assigned(names: Sequence[str], values: Sequence[Any]) -> str:
    pairs = zip((name.removeprefix("balance at ") for name in names), values)
    return _listed([f"{name} = {short(value)}" for name, value in pairs]) or "none"
