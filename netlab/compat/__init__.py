"""Drop-ins for ``scipy.optimize.linprog`` and for NetworkX's minimum-cost flow functions."""

from .flows import max_flow_min_cost, min_cost_flow, min_cost_flow_cost, network_simplex
from .programs import linprog

__all__ = ["linprog", "max_flow_min_cost", "min_cost_flow", "min_cost_flow_cost", "network_simplex"]
