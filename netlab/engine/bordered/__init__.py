"""The simplex method for a generalized network bordered by side rows, compiled, in floats.

presolve    infeasibility that shows in the bounds
driver      which start to take, and when to give it up
form        a LinearProgram in, a Solution out
paths       a start from cheapest paths
estimate    a rough optimum from a first-order method
phases      from that, or from any basis, to a proven status
sifting     the same on a part of the columns
simplex     the basis and its point; runs the kernels in slices
dual, primal, pivots, planting      the pivoting kernels
basis, forest, border               solves with the basis: its network part, and D
network, sparse                     the arrays that they all share
"""

from .driver import solve

__all__ = ["solve"]
