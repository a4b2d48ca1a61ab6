"""The widgets of the duality chapter, and one import for all of its tables and figures."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from ..core.errors import InputError
from ..core.program import LinearProgram
from ..core.solution import Solution
from ..papers.duality import Step, Tableau, solve, value_curve
from ..papers.duality import with_artificials as phase_one
from ..papers.duality import without_artificials as phase_two
from ..papers.duality.tableau import as_program
from .duality_geometry import region, regions, solid
from .duality_plots import curve, panels, plane
from .duality_tables import both_ways, dictionary, grid, point, show, subscripted, tableaux
from .views import View, column, row, text
from .widgets import Live, choice, explorer, slider, stepper, still

__all__ = [
    "both_ways",
    "curve",
    "dictionary",
    "grid",
    "market",
    "parameter_map",
    "pick_pivots",
    "point",
    "region",
    "regions",
    "show",
    "solid",
    "tableaux",
    "walk",
]


def walk(solution: Solution, *, at: int = 0) -> Live:
    """Step through a traced simplex run, with each tableau beside its place in the plane."""
    steps = solution.steps
    return stepper(range(len(steps)), lambda k: _scene(steps[: k + 1]), at=at)


def pick_pivots(problem: Any) -> Live:
    """Run the simplex method by hand, with a button for each legal pivot."""
    from ipywidgets import HTML, Button, HBox, VBox

    first = problem if isinstance(problem, Tableau) else Tableau.of(problem)
    history = [first if first.feasible or first.dual_feasible else phase_one(first)]
    bar, screen = HBox(layout={"flex_flow": "row wrap"}), HTML()
    screen.add_class("netlab-screen")

    def button(label: str, tableaux: list[Tableau]) -> Any:
        def clicked(_: Any) -> None:
            history[:] = tableaux
            redraw()

        made = Button(description=label, disabled=not tableaux, layout={"width": "auto"})
        made.on_click(clicked)
        return made

    def redraw() -> View:
        moves, note = _moves(history[-1])
        old = bar.children
        bar.children = (
            *(button(label, [*history, after]) for label, after in moves.items()),
            button("◀ Undo", history[:-1]),
        )
        for used in old:
            used.close()
        shown = _scene([Step(t.problem, t, None, note) for t in history])
        screen.value = shown.html
        return column(text("Buttons: ", " | ".join(moves) or "none"), shown)

    return Live(VBox([bar, screen]), still("the first tableau", redraw()))


def _moves(t: Tableau) -> tuple[dict[str, Tableau], str]:
    """Where the reader may go from a tableau, by button, and a word on the position."""
    if t.phase == 1 and t.objective == 0:
        return {"Start phase 2": phase_two(t)}, "the artificial variables are zero"
    pivots = t.pivots() or t.dual_pivots()
    moves = {
        f"{subscripted(p.entering)} in, {subscripted(p.leaving)} out": t.pivot(p)
        for p in pivots
        if p.leaving is not None
    }
    if endless := [p for p in pivots if p.leaving is None]:
        return moves, f"unbounded: {endless[0]}"
    return moves, "choose a pivot" if moves else "optimal" if t.optimal else "infeasible"


def _scene(steps: Sequence[Step]) -> View:
    lp, path = steps[-1].tableau.problem, [step.x for step in steps]
    return row(steps[-1], region(lp, path=path) if lp.shape[1] == 2 else None)


def market(problem: Any, top: int = 20) -> Live:
    """Sliders for b and c of a 2 × 2 problem, moving primal, dual and value curve together.

    Each slider runs from 0 to ``top``, and takes in the problem's own value.
    """
    lp = as_program(problem)
    if lp.shape != (2, 2) or lp.dual().shape != (2, 2):
        raise InputError("the sliders need two rows, and two variables with sign conditions only")
    start = dict(zip(("b1", "b2", "c1", "c2"), (*lp.b, *lp.c)))

    def render(along: str, **data: Fraction) -> View:
        now = lp.replace(b=[data["b1"], data["b2"]], c=[data["c1"], data["c2"]])
        picture, axes = panels(3, 2.5, "primal, dual and value curve")
        summary = _both(now, axes[0], axes[1])
        span = min(0, start[along]), max(top, start[along])
        try:
            values = value_curve(now, **{along[0]: int(along[1]) - 1})
        except InputError:  # no optimum anywhere on this line
            axes[2].set_axis_off()
        else:
            here, name = data[along], subscripted(along)
            curve(values, name=name, origin=here, at=here, span=span, title="value", ax=axes[2])
        return column(summary, picture)

    sliders = {
        name: slider(subscripted(name), sorted({*range(top + 1), value}), value)
        for name, value in start.items()
    }
    along = choice("curve along", {subscripted(name): name for name in start})
    return explorer(render, **sliders, along=along)


def parameter_map(
    family: Callable[[Any, Any], LinearProgram],
    classify: Callable[[Any, Any], str],
    p: Sequence[Any],
    q: Sequence[Any],
    at: tuple[Any, Any] = (None, None),
) -> Live:
    """Sliders over a map of the (p, q) plane, with the 2 × 2 problem and its dual at that point.

    ``family(p, q)`` is the problem, and ``classify(p, q)`` names its region of the map.
    """
    paint = plane(classify, p, q, ("p", "q"))

    def render(p: Any, q: Any) -> View:
        picture, axes = panels(3, 2.5, "the map, primal and dual")
        paint((p, q), axes[0])
        return column(_both(family(p, q), axes[1], axes[2]), picture)

    return explorer(render, p=slider("p", p, at[0]), q=slider("q", q, at[1]))


def _both(lp: LinearProgram, left: Any, right: Any) -> View:
    """Draw a problem and its dual, and say how each ends."""
    said = []
    for program, ax, title in (lp, left, "primal"), (lp.dual(), right, "dual"):
        region(program, title=title, ax=ax)
        s = solve(program)
        found = f"value {point(s.objective)} at {point(s.x)}"
        said.append(text(title, ": ", found if s.status == "optimal" else s.status))
    return row(*said)
