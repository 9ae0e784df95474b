"""What it costs to write the database by way of a copy, and to back it up, after 100 runs."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from benchmarks.measure import report
from benchmarks.simulate import irish_project
from bradan import Project
from bradan.storage.database import Database
from bradan.storage.runs import save_run

RIVERS, RUNS = 150, 100


def seconds(job: Callable[[], object], repeats: int) -> float:
    """The median time of a job."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return median(times)


def main(folder: Path) -> None:
    """Store a run of simulated rivers many times over, and time the last writes."""
    project = Project(irish_project(folder, RIVERS))
    project.load()
    run, database = project.assess(), Database(folder / "bradan.duckdb")
    for _ in range(RUNS - 1):
        save_run(database, run)

    def write_nothing() -> None:
        with database.writing():
            pass

    report(f"The database, with {RUNS} runs", database.path.stat().st_size / 1e6, unit="MB")
    report("A write that changes nothing", seconds(write_nothing, 9), unit="s")
    report("Storing a run", seconds(lambda: save_run(database, run), 9), unit="s")
    report("A backup", seconds(project.backup, 1), unit="s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
