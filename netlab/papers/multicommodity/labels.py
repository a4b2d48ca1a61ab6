"""From the labels in which a user writes a support to the model's variables."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...core.errors import InputError, brief
from ...core.flow import FlowProblem
from .model import Model


def listed(items: Any, place: str) -> list[Any]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{place} must be a list, not {brief(items)}")
    return list(items)


def read_arcs(problem: FlowProblem, arcs: Any) -> list[int]:
    keys = listed(arcs, "the support's arcs")
    if isinstance(arcs, Mapping):
        for k in (k for k in arcs if k not in (problem.commodities or ())):
            known = f"the commodities are {brief(list(problem.commodities or ()))}"
            raise InputError(f"the support names unknown commodity {brief(k)}; {known}")
        keys = [(edge, k) for k in arcs for edge in listed(arcs[k], f"the arcs of {brief(k)}")]
    return [v for key in keys for v in problem.find_columns(key, "the support")]


def read_loops(model: Model, loops: Iterable[str]) -> list[int]:
    """Artificial loops are passed over, so that a support's own ``loops`` can be handed back."""
    names, first = listed(loops, "loops"), len(model.problem.weight)
    for name in (name for name in names if name not in model.names[first:]):
        known = brief(list(model.names[first : model.artificial.start]), 200)
        raise InputError(f"the support names loop {brief(name)}, but the loops are {known}")
    return [v for v in range(first, model.artificial.start) if model.names[v] in names]
