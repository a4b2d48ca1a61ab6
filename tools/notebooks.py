"""Re-execute the notebooks in place, or export them as a static site.

python tools/notebooks.py execute [NOTEBOOK ...]
python tools/notebooks.py site FOLDER
"""

import argparse
import os
import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbconvert import HTMLExporter

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
WIDGET = "application/vnd.jupyter.widget-view+json"
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def execute(path: Path) -> None:
    """Run a notebook, and save it so that a second run changes no byte."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL})
    NotebookClient(
        notebook,
        timeout=300,
        record_timing=False,
        store_widget_state=False,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for number, cell in enumerate(notebook.cells):
        cell.id, cell.metadata = f"cell-{number}", {}
        for output in cell.get("outputs", []):
            # A saved widget has no kernel behind it; without it, the static view shows.
            output.get("data", {}).pop(WIDGET, None)
    nbformat.write(notebook, path)


def site(folder: Path) -> None:
    """One page for each notebook, with the tour as the index."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in NOTEBOOKS:
        page, _ = HTMLExporter().from_filename(os.fspath(path))
        page = re.sub(r'href="(\w+)\.ipynb', r'href="\1.html', page)
        (folder / f"{path.stem}.html").write_text(page, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["execute", "site"])
    parser.add_argument("paths", nargs="*", type=Path)
    arguments = parser.parse_args()
    if arguments.command == "site":
        site(arguments.paths[0])
    else:
        for path in arguments.paths or NOTEBOOKS:
            print(path.name, flush=True)
            execute(path)


if __name__ == "__main__":
    main()
