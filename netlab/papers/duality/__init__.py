"""Linear programming, duality and the simplex method, after the textbook chapter."""

from .simplex import Step, solve
from .tableau import Pivot, Tableau

__all__ = ["Pivot", "Step", "Tableau", "solve"]
