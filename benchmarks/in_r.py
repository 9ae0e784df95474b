"""The Irish surplus in lean R: the yardstick for speed, for Monte Carlo error and for machines."""

import csv
import shutil
import tempfile
from pathlib import Path

from benchmarks.measure import Cost, report, timed
from benchmarks.simulate import irish_project

DRAWS, RIVERS = 75_000, 2500
USUAL_MS = 23
"""Targets in seconds are for a machine on which lean R takes this long a river."""


def in_r(project: Path) -> tuple[Cost, dict[str, float]]:
    """The cost of the R script, and its unrounded surpluses."""
    if not shutil.which("Rscript"):
        raise SystemExit("Install R, and put Rscript on the PATH, to compare with it.")
    script, output = Path(__file__).with_name("irish.R"), project / "r.csv"
    cost = timed("Rscript", script, project / "data", output, DRAWS)
    with output.open(encoding="utf-8", newline="") as file:
        return cost, {row["river"]: float(row["margin"]) for row in csv.DictReader(file)}


def slowness() -> float:
    """What to multiply targets in seconds by on this machine. Without R, 1.

    It takes a whole country. R's first few hundred rivers each take half as long again, mostly in
    asking the system for memory, so a short run would make the targets too easy.
    """
    if not shutil.which("Rscript"):
        print("There is no Rscript on the PATH, so the targets are not scaled.")
        return 1.0
    with tempfile.TemporaryDirectory() as scratch:
        each = 1000 * in_r(irish_project(Path(scratch), RIVERS))[0].seconds / RIVERS
    report(f"Lean R, a river; targets are scaled by this over {USUAL_MS}", each, unit="ms")
    return each / USUAL_MS
