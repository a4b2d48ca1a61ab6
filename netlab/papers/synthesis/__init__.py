"""Network synthesis by generalized potentials.

O. O. Boldina, O. A. Kosorukov, E. V. Lavrushina and N. V. Ponomareva, "Generalized potentials
algorithm for optimal linear synthesis of a communication network" (in Russian, 2019),
doi:10.1134/S0002338819040024. Formula and statement numbers are that paper's.
"""

from .method import first_plan, pivot, solve
from .steps import Plan, Step
from .tree import delta

__all__ = ["Plan", "Step", "delta", "first_plan", "pivot", "solve"]
