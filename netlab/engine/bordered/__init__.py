"""The simplex method for a generalized network bordered by side rows, compiled, in floats."""

from .driver import solve

__all__ = ["solve"]
