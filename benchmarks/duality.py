"""The exact simplex method on small MPS files, beside HiGHS in floats, in CPU seconds.

python -m benchmarks.duality FOLDER [NAME ...]

FOLDER holds the Netlib problems as NAME.mps.gz. The table goes into docs/duality.md.
"""

import argparse
from pathlib import Path

import netlab as nl

from .report import ROOT, machine, publish, table
from .texts import COLUMNS, race

NAMES = ["afiro", "sc50b", "kb2", "blend", "recipe", "share2b", "scagr7", "boeing2"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=NAMES)
    options = parser.parse_args()
    rows = []
    for name in options.names:
        lp = nl.read(options.folder / f"{name}.mps.gz").to_lp()
        rows.append([name, *lp.shape, *race(lp, "simplex")[1]])
    header = ["Problem", "Rows", "Variables", *COLUMNS]
    publish("duality", f"{table(header, rows)}\n\n{machine()}.", ROOT / "docs" / "duality.md")


if __name__ == "__main__":
    main()
