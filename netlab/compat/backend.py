"""The NetworkX backend: ``nx.min_cost_flow(G, backend="netlab")``."""

from collections.abc import Callable
from typing import Any

from . import flows


def _dispatched(function: Callable[..., Any]) -> Any:
    def run(G: Any, *arguments: Any, **options: Any) -> Any:
        # The "converted" graph is G itself. Left in G's cache, it would draw a warning next time.
        (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("netlab", None)
        return function(G, *arguments, **options)

    return staticmethod(run)


class Backend:
    """netlab reads NetworkX's own graphs, so nothing is converted."""

    network_simplex = _dispatched(flows.network_simplex)
    min_cost_flow = _dispatched(flows.min_cost_flow)
    min_cost_flow_cost = _dispatched(flows.min_cost_flow_cost)
    max_flow_min_cost = _dispatched(flows.max_flow_min_cost)

    @staticmethod
    def convert_from_nx(graph: Any, *arguments: Any, **options: Any) -> Any:
        return graph

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result
