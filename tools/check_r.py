"""Opens every documented view from R, and runs the manual's R examples.

Run ``python -m tools.check_r`` in a checkout, with the ``test`` extra. It needs ``Rscript`` on the
path, with the packages DBI and duckdb: conda-forge's ``r-base r-dbi r-duckdb``.

The views are read from each example project, from one with a committee's decisions and quotas, and
from each frozen format after its upgrade. A page's R blocks run as one script, after its other
blocks. A ``text`` block that follows an R block must be in what R prints.
"""

import csv
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import chdir
from itertools import pairwise
from pathlib import Path
from types import ModuleType

import click

from bradan import Project
from bradan.core.registry.registry import Registry
from bradan.project.creating import examples
from bradan.storage.connection import FILE_NAME
from bradan.storage.query import catalogue
from bradan.storage.views import views
from tests.docs.test_manual import PAGES, ROOT, follow, tokens


@click.command(help=__doc__)
@click.argument("names", metavar="[EXAMPLE]...", nargs=-1, type=click.Choice(list(examples())))
@click.option("--keep", type=click.Path(path_type=Path), help="Work in this new folder.")
def main(names: Sequence[str], keep: Path | None) -> None:
    """Check the views of some examples, by default all, and then the manual."""
    if not shutil.which("Rscript"):
        raise click.ClickException("Rscript is not on the path.")
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as scratch:
        folder = (keep or Path(scratch)).absolute()
        check_views(list(projects(names or list(examples()), folder)), folder / "views.csv")
        for page in PAGES:
            check_page(page, folder / "manual" / page.relative_to(ROOT))


def projects(names: Sequence[str], folder: Path) -> Iterator[Project]:
    """Fresh projects, and then each frozen one: as its upgrade leaves it, and after new work."""
    for name in names:
        project = Project.create(folder / name, name)
        project.load()
        project.assess()
        yield project
    yield after_a_meeting(folder / "meeting")
    for archive in sorted(ROOT.glob("tests/formats/format-*.zip")):
        for stage in ("upgraded", "reassessed"):
            shutil.unpack_archive(archive, folder / f"{archive.stem}-{stage}")
            project = Project(folder / f"{archive.stem}-{stage}")
            if stage == "reassessed":
                project.load()
                project.assess()
                project.evaluate({"draws": 256}, years=2, replicates=2, cores=1)
            yield project


def after_a_meeting(folder: Path) -> Project:
    """A project with rows in the committee's tables, which no example has."""
    project = Project.create(folder, "tutorial-simulated")
    files = {
        "allocations.csv": "river,gear,share\nAshbeck,rod,67%\nAshbeck,draft,33%\n",
        "seasons.csv": "river,year,state,reason\nGlenmorrow,2022,closed,Pollution\n",
    }
    for name, text in files.items():
        (folder / "data" / name).write_text(text, encoding="utf-8")
    project.load()
    project.decide("Ashbeck", surplus=200, reason="The rate is in doubt", decided_by="the chair")
    project.assess()
    return project


def check_views(projects: Sequence[Project], listing: Path) -> None:
    """Have R read every view that the databases have, which must include all the documented."""
    results = {view.name for view in views()}
    unseen = set(Registry.discover(built_in_only=True).tables)
    rows = []
    for database in (project.folder / FILE_NAME for project in projects):
        found = {name: (size, " ".join(columns)) for name, size, _, columns in catalogue(database)}
        if missing := results - found.keys():
            raise click.ClickException(f"{database} lacks the views {sorted(missing)}.")
        unseen -= found.keys()
        rows += [(database, name, *shape) for name, shape in found.items()]
    if unseen:
        raise click.ClickException(f"No database has the input tables {sorted(unseen)}.")
    with listing.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("database", "name", "rows", "columns"), *rows])
    click.echo(rscript(Path(__file__).with_name("open_views.R"), listing), nl=False)
    names = {name for _, name, *_ in rows}
    empty = names - {name for _, name, size, _ in rows if size}
    click.echo(f"They are {len(names)} different views, in {len(projects)} databases.")
    click.echo(f"Empty in all of them: {', '.join(sorted(empty)) or 'none'}.")


def check_page(page: Path, folder: Path) -> None:
    """Follow a page in an empty folder, if it has any R."""
    fences = [(each.info.split(" ")[0], each.content) for each in tokens(page) if each.info]
    if not (blocks := [code for language, code in fences if language == "r"]):
        return
    folder.mkdir(parents=True)
    (script := folder / "page.R").write_text("\n".join(blocks), encoding="utf-8")
    sys.modules["__manual__"] = ModuleType("__manual__")
    with chdir(folder):
        follow(page)
        printed = rscript(script)
    for (before, _), (language, shown) in pairwise(fences):
        is_printed = " ".join(shown.split()) in " ".join(printed.split())
        if (before, language) == ("r", "text") and not is_printed:
            raise click.ClickException(f"{page} shows:\n{shown}But R printed:\n{printed}")
    click.echo(f"Ran the R in {page.relative_to(ROOT)}.")


def rscript(*arguments: Path) -> str:
    """What an R script prints. It must succeed."""
    command = ["Rscript", "--no-init-file", *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        raise click.ClickException(f"{arguments[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


if __name__ == "__main__":
    main()
