"""Network synthesis by generalized potentials.

O. O. Boldina, O. A. Kosorukov, E. V. Lavrushina and N. V. Ponomareva, "Generalized potentials
algorithm for optimal linear synthesis of a communication network" (in Russian, 2019),
doi:10.1134/S0002338819040024. Formula and statement numbers are that paper's.
"""

from . import claims, examples, printed
from .method import auxiliary, first_plan, pivot, solve
from .scaling import Curve, curve, scaled
from .steps import Plan, Step
from .tree import delta

__all__ = [
    "Curve",
    "Plan",
    "Step",
    "auxiliary",
    "claims",
    "curve",
    "delta",
    "examples",
    "first_plan",
    "pivot",
    "printed",
    "scaled",
    "solve",
]
