"""From the files in ``data/`` to the database."""

import tempfile
from pathlib import Path

from bradan.project.workspace import Workspace
from bradan.reader import DataFolder
from bradan.storage.backup import back_up
from bradan.storage.database import Database
from bradan.storage.loading import LoadReport, repeated, store
from bradan.system.progress import busy


def load(workspace: Workspace, *, check: bool) -> LoadReport:
    """Read ``data/`` and store what is new. With ``check``, store it in a copy that is dropped."""
    folder, database = data_folder(workspace), workspace.database
    if not check:
        return repeated(database, folder.digest()) or _load(workspace, folder, database)
    with tempfile.TemporaryDirectory() as scratch:
        trial = Database(Path(scratch) / database.path.name)
        if database.exists():
            back_up(database.require(), trial.path)
        return _load(workspace, folder, trial)


def load_if_changed(workspace: Workspace) -> LoadReport | None:
    """Load, unless the files, mappings and tables are those of the last load."""
    folder, database = data_folder(workspace), workspace.database
    return None if repeated(database, folder.digest()) else _load(workspace, folder, database)


def data_folder(workspace: Workspace) -> DataFolder:
    """The project's files as they are now, each paired with its table."""
    config = workspace.config
    offered = workspace.registry.file_mappings.get(config.procedure, ())
    return DataFolder(workspace.folder / "data", workspace.tables, config.files, offered)


def _load(workspace: Workspace, folder: DataFolder, database: Database) -> LoadReport:
    digest = folder.digest()  # Reading adds to the findings that it covers.
    intake = folder.read(workspace.progress)
    broken = list(map(str, workspace.registry.faults))
    with busy(workspace.progress, "Storing the records"):
        return store(database, intake, workspace.tables, digest=digest, broken_plugins=broken)
