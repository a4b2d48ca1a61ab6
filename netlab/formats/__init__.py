"""Problems and solutions in files: MPS, DIMACS, CSV and JSON."""

from .files import read, write

__all__ = ["read", "write"]
