"""Myagkov's horizontal bordering method, and the description of extreme points behind it."""

from .extreme import is_extreme
from .kernel import deficit_matrix
from .linear import solve, to_vertex

__all__ = ["deficit_matrix", "is_extreme", "solve", "to_vertex"]
