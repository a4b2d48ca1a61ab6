"""Myagkov's horizontal bordering method, and the description of extreme points behind it."""

from .claims import is_nondegenerate, theorem_5_as_printed, theorem_5_repaired, vertices
from .convex import minimize
from .extreme import is_extreme
from .kernel import deficit_matrix
from .linear import solve, to_vertex

__all__ = [
    "deficit_matrix",
    "is_extreme",
    "is_nondegenerate",
    "minimize",
    "solve",
    "theorem_5_as_printed",
    "theorem_5_repaired",
    "to_vertex",
    "vertices",
]
