"""``bradan assess`` of 2,500 simulated rivers, beside the same calculation in lean R.

Monte Carlo error is the root mean square gap, over 150 rivers, between the unrounded surplus and
its value from 1,048,576 Sobol draws under another seed.
"""

import math
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean, median

from benchmarks.in_r import RIVERS, USUAL_MS, in_r
from benchmarks.measure import best_of, bradan, report, seconds_of
from benchmarks.simulate import irish_project
from bradan import Project, Risk

FEW, SOME, MANY = 150, 250, RIVERS
PROCEDURES = ("ireland", "ireland-2012")
PUBLISHED = {"procedure": "ireland-2012"}
"""What the R script follows."""


def margins(project: Path, **changes: int) -> dict[str, float]:
    """Bradan's unrounded surpluses by the published method."""
    engine, records = Project(project).engine(PUBLISHED | changes), Project(project).records()
    return {  # a study each, to hold few draws at once
        stock.place: Risk(engine.study(records).of(stock).objective()).margin(0.75)
        for stock in engine.study(records).stocks
    }


def error(found: Mapping[str, float], truth: Mapping[str, float]) -> float:
    """The root mean square gap, in fish."""
    return math.sqrt(fmean((found[river] - truth[river]) ** 2 for river in truth))


def against_r(few: Path, many: Path) -> None:
    """Speed and memory under the default and the published procedure, and Monte Carlo error."""
    commands = {name: ("-C", many, "assess", "--procedure", name) for name in PROCEDURES}
    # R's one long run averages out a machine's noise, so it is set against Bradan's median.
    times = {name: [seconds_of(*command)] for name, command in commands.items()}
    theirs = in_r(many)[0].seconds
    for name, command in commands.items():
        times[name] += (seconds_of(*command) for _ in range(2))
    report(f"Lean R, {MANY:,} rivers", theirs, unit="s")
    report(f"  a river, where other targets assume {USUAL_MS}", 1000 * theirs / MANY, unit="ms")
    for name, command in commands.items():
        ours = median(times[name])
        report(f"assess under {name}, {MANY:,} rivers, median of three", ours, unit="s")
        report("  R's time over Bradan's", theirs / ours, 7, "x", at_least=True)
        report("  peak memory, all processes", bradan(*command).peak_mb, 1000, "MB")
    report("assess on one core", bradan("-C", many, "assess", "--cores", 1).seconds, unit="s")
    truth = margins(few, draws=2**20, seed=2)
    r_error = error(in_r(few)[1], truth)
    report("Monte Carlo error in R", r_error, unit="fish")
    report("  in Bradan", error(margins(few), truth), r_error, "fish")


def growth(few: Path, some: Path, many: Path) -> None:
    """How commands slow as rivers and runs are added."""
    small, large = (best_of(2, "-C", project, "assess") for project in (some, many))
    report(f"assess, {MANY:,} rivers over {SOME}", large.seconds / small.seconds, MANY / SOME, "x")
    query = "SELECT status, count(*) FROM latest_advice GROUP BY status"
    report(f"sql, {MANY:,} rivers", best_of(5, "-C", many, "sql", query).seconds, 0.6, "s")
    report("--help", best_of(5, "--help").seconds, 0.3, "s")
    runs = [bradan("-C", few, "assess").seconds for _ in range(102)]
    report(f"assess, {FEW} rivers, median of runs 1 to 5", median(runs[:5]), unit="s")
    report(f"assess, {FEW} rivers, median of runs 98 to 102", median(runs[-5:]), unit="s")


def main(folder: Path) -> None:
    """Compare with R. ``--growth`` adds a few minutes of further figures."""
    projects = {size: irish_project(folder / str(size), size) for size in (FEW, SOME, MANY)}
    for size, project in projects.items():
        report(f"load, {size:,} rivers", bradan("-C", project, "load").seconds, unit="s")
    against_r(projects[FEW], projects[MANY])
    if "--growth" in sys.argv:
        growth(*projects.values())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
