"""From the files in ``data/`` to the database."""

import tempfile
from pathlib import Path

from bradan.core.errors import PluginError
from bradan.core.progress import busy
from bradan.core.records.tables import Row
from bradan.project.workspace import Workspace
from bradan.storage.backup import back_up
from bradan.storage.database import Database
from bradan.storage.inputs import newest_revision, records_at
from bradan.storage.loading import LoadReport, repeated, store
from bradan.storage.reading import DataFolder


def load(workspace: Workspace, *, check: bool, prune: bool = True) -> LoadReport:
    """Read ``data/`` and store what is new. With ``check``, store it in a copy that is dropped."""
    config, registry, database = workspace.config, workspace.registry, workspace.database
    if prune and registry.faults:
        refusal = "Nothing is pruned while a plugin is broken, since its files would look absent."
        raise PluginError("\n".join([refusal, *map(str, registry.faults)]))
    tables, offered = workspace.tables, registry.file_mappings.get(config.procedure, ())
    folder = DataFolder(workspace.folder / "data", tables, config.files, offered)
    digest = folder.digest()
    with database.held():
        if not (check or prune) and (report := repeated(database, digest)):
            return report
        stored = records_at(database, newest_revision(database))

    def rows_of(name: str) -> tuple[Row, ...]:
        return stored.table(name) if name in stored.tables else ()

    intake = folder.read(rows_of, workspace.progress, prune=prune)
    with busy(workspace.progress, "Storing the records"):
        if not check:
            return store(database, intake, tables, prune=prune, digest=digest)
        with tempfile.TemporaryDirectory() as scratch:
            trial = Database(Path(scratch) / database.path.name)
            if database.exists():
                back_up(database.path, trial.path)
            return store(trial, intake, tables, prune=prune, digest=digest)


def data_folder(workspace: Workspace) -> DataFolder:
    """The project's files as they are now, each paired with its table."""
    config = workspace.config
    offered = workspace.registry.file_mappings.get(config.procedure, ())
    return DataFolder(workspace.folder / "data", workspace.tables, config.files, offered)
