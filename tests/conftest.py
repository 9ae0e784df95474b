import gc
import os
import shutil
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock

import pytest
from click.testing import CliRunner
from hypothesis import settings

# Each core has a test process of its own, and that process has a great many lasting objects.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)
# Otherwise every process that a test starts would compile Bradan afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session", autouse=True)
def _built_in_plugins_only():
    """Whatever else is installed here must not change what these tests see."""
    ours = [point for point in entry_points(group="bradan") if point.module.startswith("bradan.")]
    with mock.patch("bradan.core.registry.registry.entry_points", return_value=ours):
        yield


@pytest.fixture(scope="session")
def field_data():
    """The folder of other people's real data files, which are read in place."""
    folder = ROOT / os.environ.get("BRADAN_FIELD_DATA", "../shared/field-data")
    if not folder.is_dir():
        pytest.skip("no field data here; set BRADAN_FIELD_DATA to its folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def cli():
    """Run the command line in this process. It must succeed unless ok=False."""
    from bradan.cli import main

    def invoke(*arguments, ok=True):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert (result.exit_code == 0) == ok, result.output
        return result

    return invoke


@pytest.fixture(scope="session")
def _dundalk(tmp_path_factory):
    from bradan import Project

    project = Project.create(tmp_path_factory.mktemp("dundalk"), "dundalk-2008")
    project.load()
    project.assess()
    return project.folder


@pytest.fixture
def dundalk(_dundalk, tmp_path):
    """A fresh copy of the Dundalk example, loaded and assessed once."""
    from bradan import Project

    return Project(shutil.copytree(_dundalk, tmp_path / "dundalk"))


@pytest.fixture(scope="session")
def _blank_database(tmp_path_factory):
    from bradan.core.registry.registry import Registry
    from bradan.storage.database import Database
    from bradan.storage.declarations import declare

    path = tmp_path_factory.mktemp("blank") / "bradan.duckdb"
    with Database(path).writing() as sql:
        declare(sql, Registry.discover(built_in_only=True).tables.values())
    return path


@pytest.fixture(autouse=True)
def _copy_new_databases(request, monkeypatch):
    """Making a database takes a third of a second, so only the tests of storage do it afresh."""
    if request.path.parent.name not in ("api", "faults", "formats", "storage"):
        blank = request.getfixturevalue("_blank_database")
        monkeypatch.setattr("bradan.storage.database._create", partial(shutil.copyfile, blank))


@pytest.fixture(autouse=True)
def _open_databases_as_commands_do(request, monkeypatch):
    """The tests of programs and of faults start as a program does, with pandas in reach."""
    is_program = request.path.parent.name in ("api", "faults", "formats", "promises")
    monkeypatch.setattr("bradan.storage.connection._is_claimed", not is_program)
