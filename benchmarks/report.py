"""``bradan run`` and every report format, for simulated rivers with 40 years of records."""

import tempfile
import time
from pathlib import Path

from benchmarks.in_r import slowness
from benchmarks.measure import best_of, bradan, report, seconds_of
from benchmarks.simulate import YEAR, irish_project
from bradan import Project
from bradan.reports import FORMATS

RIVERS, MANY_RIVERS = 150, 1500
REPEATS = 3


def main() -> None:
    """Time each command as a whole process. For the smaller project, give the best of a few."""
    scale = slowness()
    with tempfile.TemporaryDirectory() as scratch:
        # Each in a new project, so that every run makes its database and loads every row.
        folders = [irish_project(Path(scratch, str(n)), RIVERS) for n in range(REPEATS)]
        first = min(seconds_of("-C", folder, "run") for folder in folders)
        report(f"bradan run, {RIVERS} rivers, new project", first, 4 * scale, "s")
        (page,) = (folders[0] / "reports").glob("*.html")
        report("Size of the HTML report", page.stat().st_size / 1e6, 5, "MB")
        again = min(seconds_of("-C", folders[0], "run") for _ in range(REPEATS))
        report(f"bradan run, {RIVERS} rivers, run again", again, 4 * scale, "s")
        _with_last_season(folders[1])
        _formats(folders[0], irish_project(Path(scratch, "many"), MANY_RIVERS), scale)


def _with_last_season(folder: Path) -> None:
    settings = folder / "bradan.toml"
    text = settings.read_text(encoding="utf-8")
    settings.write_text(text.replace(str(YEAR), str(YEAR - 1)), encoding="utf-8")
    bradan("-C", folder, "assess")
    settings.write_text(text, encoding="utf-8")
    compared = min(seconds_of("-C", folder, "run") for _ in range(REPEATS))
    report(f"bradan run, {RIVERS} rivers, with last season", compared, unit="s")


def _one_chart(project: Project, scale: float) -> None:
    """The first chart imports Matplotlib and reads the run, which then stays with the project."""
    for river, target in (("0001", None), ("0750", 0.3 * scale)):
        began = time.perf_counter()
        project.chart(f"Simulated {river}: History")
        label = "a later one" if target else f"A first chart, of {MANY_RIVERS:,} rivers"
        report(label, time.perf_counter() - began, target, "s")


def _formats(few: Path, many: Path, scale: float) -> None:
    bradan("-C", many, "load")
    bradan("-C", many, "assess")
    _one_chart(Project(many), scale)
    for kind in FORMATS:
        small = best_of(REPEATS, "-C", few, "report", "--format", kind)
        large = bradan("-C", many, "report", "--format", kind)
        report(
            f"{kind}, {RIVERS} rivers", small.seconds, 7 * scale if kind == "docx" else None, "s"
        )
        report(f"{kind}, {MANY_RIVERS:,} rivers", large.seconds, unit="s")
        report(f"  against {RIVERS} rivers", large.seconds / small.seconds, 12, "x")
        report("  peak memory", large.peak_mb, 1500, "MB")


if __name__ == "__main__":
    main()
