"""The workbench's pages and what-ifs, on 150 simulated rivers and on all Norway.

A page's first visit draws it, and later ones use what was kept. Both are shown. Norway needs
``BRADAN_FIELD_DATA``, as the tests do.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote, urlencode
from urllib.request import Request, urlopen

from benchmarks.measure import report
from benchmarks.norway import norwegian_project
from benchmarks.simulate import YEAR, irish_project
from bradan import Project

RIVERS = 150
REPEATS = 7
PAGES = ("records", "coverage", "advice", "what-if", "publish", "ask")


@contextmanager
def workbench(folder: Path) -> Iterator[str]:
    """The address of a workbench in a process of its own."""
    command = [sys.executable, "-m", "bradan", "-C", folder, "open", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield server.stdout.readline().decode().strip()
        finally:
            server.terminate()


def seconds_for(address: str, form: Mapping[str, object] | None = None) -> float:
    """The time to fetch a page, or to send a form as the workbench's script does."""
    request = Request(address)
    if form is not None:
        request = Request(address, urlencode(form).encode(), {"X-Workbench": ""})
    start = time.perf_counter()
    with urlopen(request) as response:
        response.read()
    return time.perf_counter() - start


def pages(label: str, address: str, rivers: list[str], target: float) -> None:
    """Time each page, and the pages of some rivers that have not been visited."""
    for page in PAGES:
        first, *later = (seconds_for(address + page) for _ in range(REPEATS))
        report(f"{label}: {page}", statistics.median(later), target, "s")
        report("  its first visit", first, unit="s")
    times = [seconds_for(f"{address}rivers/{quote(river)}") for river in rivers[:REPEATS]]
    report(f"{label}: a river's first visit", statistics.median(times), target, "s")


def what_ifs(address: str, river: str) -> None:
    """Time each kind of change to one river."""
    changes = {
        "a setting": {f'rivers."{river}".settings.irish-rule.probability': 0.9},
        "the limit": {"conservation_limits: cl": 500},
        "a year left out": {"without": YEAR - 1},
    }
    for name, change in changes.items():
        form = {"river": river, **change}
        times = [seconds_for(f"{address}what-if/try", form) for _ in range(REPEATS)]
        report(f"{RIVERS} rivers: what-if on {name}", statistics.median(times), 0.2, "s")


def assessed_rivers(folder: Path) -> list[str]:
    """Assess a project, and name its rivers."""
    return [each.river for each in Project(folder).assess(cores=None).advice if each.assessed]


def main() -> None:
    """Measure both projects."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = irish_project(Path(scratch, "irish"), RIVERS)
        rivers = assessed_rivers(folder)
        with workbench(folder) as address:
            pages(f"{RIVERS} rivers", address, rivers, 0.3)
            what_ifs(address, rivers[0])
        agency = Path(os.environ.get("BRADAN_FIELD_DATA", "field-data"), "norway")
        if not agency.is_dir():
            raise SystemExit("There is no field data here. Set BRADAN_FIELD_DATA to its folder.")
        folder = norwegian_project(agency, Path(scratch, "norway"))
        rivers = assessed_rivers(folder)
        with workbench(folder) as address:
            pages("Norway", address, rivers, 1)
            form = {"river": rivers[0], "without": 2023}
            times = [seconds_for(f"{address}what-if/try", form) for _ in range(REPEATS)]
            report("Norway: what-if on a year left out", statistics.median(times), unit="s")


if __name__ == "__main__":
    main()
