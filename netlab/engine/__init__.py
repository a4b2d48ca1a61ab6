"""The solvers for size: compiled network simplex methods, HiGHS, and the exact lift."""
