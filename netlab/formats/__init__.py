"""Files in and out."""

from pathlib import Path
from typing import Any

from ..core.errors import InputError
from . import mps
from .text import load

__all__ = ["read"]


def read(path: str | Path) -> Any:
    """Read a problem from a file."""
    try:
        return mps.read(load(Path(path)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
