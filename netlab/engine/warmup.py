"""When "auto" has the kernels compiled: once doing without them has cost as much as compiling.

Until then HiGHS answers, and its time goes on an account beside numba's cache, one for each
package of kernels. So someone who solves a few problems never waits, and someone who keeps
solving loses at most the compiling time again. Nothing here imports numba.
"""

import functools
import hashlib
import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from netlab.core.clock import Clock
from netlab.core.program import LinearProgram

COMPILING = {"pure": 7.0, "bordered": 20.0}  # about how many seconds each package takes
_HIGHS = 1e-9  # HiGHS's seconds on a network, roughly, for each row times each entry

_spent: dict[str, float] = {}  # this process's copy of the accounts; infinite once compiled
loaded: set[str] = set()  # the kernels that have run in this process


def is_due(kernels: str, lp: LinearProgram, clock: Clock) -> bool:
    """Whether these kernels are compiled, or it is time to compile them for this problem."""
    spent, cost = _balance(kernels), COMPILING[kernels]
    expected = _HIGHS * lp.shape[0] * len(lp.A.data)
    if spent < math.inf and expected < clock.remaining < 2 * cost:
        return False  # HiGHS should meet the limit, and the compiler may not
    return spent + expected >= cost


@contextmanager
def waiting(kernels: str) -> Iterator[None]:
    """Put the time of a block, or of a decorated function, down to the want of these kernels."""
    begun = time.process_time()
    try:
        yield
    finally:
        _record(kernels, _balance(kernels) + time.process_time() - begun)


def compiled(kernels: str) -> None:
    """Note that these kernels have run, so that "auto" uses them from now on."""
    loaded.add(kernels)
    if _balance(kernels) < math.inf:
        _record(kernels, math.inf)


def _balance(kernels: str) -> float:
    """An account that is missing, damaged, or about kernels that are gone counts as empty."""
    known = _spent.get(kernels, 0.0)
    if known < math.inf and (path := _account(kernels)):
        with suppress(OSError, ValueError):
            stamp, seconds = path.read_text("ascii").split()
            gone = seconds == "inf" and not any(path.parent.rglob("*.nbi"))
            if stamp == _stamp(kernels) and not gone:
                known = _spent[kernels] = max(known, float(seconds))
    return known


def _record(kernels: str, seconds: float) -> None:
    _spent[kernels] = seconds
    if path := _account(kernels):
        with suppress(OSError):  # a lost or torn entry only puts off the compiling
            path.write_text(f"{_stamp(kernels)} {seconds}", "ascii")


@functools.cache
def _account(kernels: str) -> Path | None:
    """A file in the first writable one of the folders that numba tries."""
    package = Path(__file__).parent / kernels
    name = f"netlab-{kernels}-{_digest(os.fsencode(package))}.{sys.implementation.cache_tag}.txt"
    home = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform)
    user = Path(os.path.expanduser(home or os.environ.get("XDG_CACHE_HOME", "~/.cache")), "numba")
    named = os.environ.get("NUMBA_CACHE_DIR")
    for folder in ([Path(named)] if named else []) + [package / "__pycache__", user]:
        with suppress(OSError):
            os.makedirs(folder, exist_ok=True)
            if os.access(folder, os.W_OK):
                return (folder / name).absolute()
    return None


@functools.cache
def _stamp(kernels: str) -> str:
    """What changes when the kernels, or the compiler, are replaced."""
    files = sorted((Path(__file__).parent / kernels).glob("*.py"))
    if (numba := find_spec("numba")) and numba.origin:
        files += Path(numba.origin).parent.glob("_version.py")
    return _digest(b"".join(file.read_bytes() for file in files))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
