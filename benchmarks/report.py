"""Measured tables go straight into the manual, so that no figure is copied by hand."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "performance.md"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table whose columns line up as plain text too."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)


def publish(name: str, text: str, page: Path = PAGE) -> None:
    """Print `text`, and put it between ``<!-- name -->`` and ``<!-- /name -->`` in the page."""
    print(f"\n{text}\n", flush=True)
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    pattern = re.compile(f"{re.escape(opening)}.*?{re.escape(closing)}", re.DOTALL)
    old = page.read_text(encoding="utf-8")
    new, found = pattern.subn(lambda _: f"{opening}\n\n{text}\n\n{closing}", old)
    if found != 1:
        raise ValueError(f"{page.name} must hold {opening} and {closing} once")
    page.write_text(new, encoding="utf-8")


def machine() -> str:
    """The processor and the Python that the figures come from."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"
