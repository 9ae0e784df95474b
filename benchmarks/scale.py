"""``bradan assess`` of 2,500 simulated rivers, beside the same calculation in lean R.

Monte Carlo error is the root mean square gap, over 150 rivers, between the unrounded surplus and
its value from 1,048,576 Sobol draws under another seed.
"""

import math
import shutil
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
ENOUGH_DRAWS = 8192
"""Half the default: the fewest Sobol draws, as a power of two, that are as precise as R's."""


def margins(project: Path, **changes: int) -> dict[str, float]:
    """Bradan's unrounded surpluses."""
    engine, records = Project(project).engine(changes), Project(project).records()
    return {  # a study each, to hold few draws at once
        stock.place: Risk(engine.study(records).of(stock).objective()).margin(0.75)
        for stock in engine.study(records).stocks
    }


def error(found: Mapping[str, float], truth: Mapping[str, float]) -> float:
    """The root mean square gap, in fish."""
    return math.sqrt(fmean((found[river] - truth[river]) ** 2 for river in truth))


def against_r(few: Path, many: Path) -> None:
    """Speed, memory and Monte Carlo error, by default and with only the draws that match R."""
    leaner = shutil.copytree(many, many.with_name("leaner"))
    with (leaner / "bradan.toml").open("a", encoding="utf-8") as settings:
        settings.write(f"draws = {ENOUGH_DRAWS}\n")
    # R's one long run averages out a machine's noise, so it is set against Bradan's median.
    times = {
        project: [seconds_of("-C", project, "assess") for _ in range(2)]
        for project in (many, leaner)
    }
    theirs = in_r(many)[0].seconds
    for project, its_times in reversed(times.items()):
        its_times += (seconds_of("-C", project, "assess") for _ in range(3))
    report(f"Lean R, {MANY:,} rivers", theirs, unit="s")
    report(f"  a river, where other targets assume {USUAL_MS}", 1000 * theirs / MANY, unit="ms")
    truth = margins(few, draws=2**20, seed=2)
    r_error = error(in_r(few)[1], truth)
    report("  Monte Carlo error", r_error, unit="fish")
    for project, its_times in times.items():
        ours, draws = median(its_times), Project(project).config.draws
        report(f"assess, {MANY:,} rivers, {draws:,} draws, median of five", ours, unit="s")
        report("  the quickest of them", min(its_times), unit="s")
        report("  the slowest", max(its_times), unit="s")
        report("  R's time over Bradan's", theirs / ours, 10, "x", at_least=True)
        report("  peak memory, all processes", bradan("-C", project, "assess").peak_mb, 1000, "MB")
        report("  Monte Carlo error", error(margins(few, draws=draws), truth), r_error, "fish")
    report("assess on one core", bradan("-C", many, "assess", "--cores", 1).seconds, unit="s")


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
