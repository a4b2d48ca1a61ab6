"""What a long run tells the person who waits for it. Nothing here reaches a batch-run notebook."""

import functools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 2.0  # seconds that a run may take in silence


@contextmanager
def progress(label: str, unit: str = "pivots") -> Iterator[Callable[..., None]]:
    """Yield ``show(count, note="")``, which keeps a counter on stderr once the run is long."""
    due = time.monotonic() + PATIENCE
    watched = sys.stderr is not None and (sys.stderr.isatty() or _kernel_is_attended())
    bar = None

    def show(count: int, note: str = "") -> None:
        nonlocal bar
        if not watched or time.monotonic() < due:
            return
        if bar is None:
            from tqdm import tqdm

            bar = tqdm(desc=label, unit=f" {unit}", unit_scale=True, initial=count, leave=False)
        bar.set_postfix_str(note, refresh=False)
        bar.update(count - bar.n)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()


@functools.cache
def notice(message: str) -> None:
    """Print `message` on stderr, once in the life of the process."""
    if sys.stderr is not None and _kernel_is_attended() is not False:
        print(message, file=sys.stderr, flush=True)


def _kernel_is_attended() -> bool | None:
    """Whether the Jupyter client could answer a prompt, as no batch run can; None outside one."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        return None
    return bool(shell.kernel.get_parent().get("content", {}).get("allow_stdin"))  # type: ignore[union-attr]
