"""The network simplex method for pure networks, compiled, in integers."""

from .driver import solve

__all__ = ["solve"]
