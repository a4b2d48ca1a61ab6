"""The exact simplex method on small MPS files, beside HiGHS in floats, in CPU seconds.

python -m benchmarks.duality FOLDER [NAME ...]

FOLDER holds the Netlib problems as NAME.mps.gz. The table goes into docs/duality.md.
"""

import argparse
import math
import time
from pathlib import Path

from scipy.optimize import linprog

import netlab as nl

from .report import ROOT, machine, publish, table

NAMES = ["afiro", "sc50b", "kb2", "blend", "recipe", "share2b", "scagr7", "boeing2"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=NAMES)
    options = parser.parse_args()
    rows = []
    for name in options.names:
        lp = nl.read(options.folder / f"{name}.mps.gz").to_lp()
        arguments = lp.to_scipy()
        began = time.process_time()
        solution = nl.solve(lp, method="simplex")
        between = time.process_time()
        expected = lp.sign * linprog(**arguments).fun + lp.constant
        ours, theirs = between - began, time.process_time() - between
        if not math.isclose(solution.objective, expected, rel_tol=1e-7):
            raise SystemExit(f"{name}: {float(solution.objective)}, but HiGHS has {expected}")
        times = f"{ours:.2f}", f"{theirs:.3f}", f"{ours / theirs:.0f}"
        rows.append([name, *lp.shape, solution.iterations, *times])
    header = ["Problem", "Rows", "Variables", "Pivots", "Exact (s)", "HiGHS (s)", "Ratio"]
    publish("duality", f"{table(header, rows)}\n\n{machine()}.", ROOT / "docs" / "duality.md")


if __name__ == "__main__":
    main()
