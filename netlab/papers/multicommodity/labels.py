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
    if not isinstance(arcs, Mapping):
        return [v for key in keys for v in problem.find_columns(key, "the support")]
    commodities, variables = list(problem.commodities or ()), []
    for k, edges in arcs.items():
        if k not in commodities:
            known = f"the commodities are {brief(commodities)}"
            raise InputError(f"the support names unknown commodity {brief(k)}; {known}")
        first, place = commodities.index(k) * len(problem.tail), f"the support of {brief(k)}"
        variables += [first + problem.find_edge(edge, place) for edge in listed(edges, place)]
    return variables


def read_loops(model: Model, loops: Iterable[str]) -> list[int]:
    """Artificial loops are passed over, so that a support's own ``loops`` can be handed back."""
    names, first = listed(loops, "loops"), len(model.problem.weight)
    for name in (name for name in names if name not in model.names[first:]):
        known = brief(list(model.names[first : model.artificial.start]), 200)
        raise InputError(f"the support names loop {brief(name)}, but the loops are {known}")
    return [v for v in range(first, model.artificial.start) if model.names[v] in names]
