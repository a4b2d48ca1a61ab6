"""The simplex method for a generalized network bordered by side rows, compiled, in floats.

driver      a LinearProgram in, a Solution out
estimate    a rough optimum from a first-order method
phases      from that, or from any basis, to a proven status
simplex     the basis and its point; runs the kernels in slices
dual, primal, pivots, planting      the pivoting kernels
basis, forest, border               solves with the basis: its network part, and D
network, sparse                     the arrays that they all share
"""

from .driver import solve

__all__ = ["solve"]
