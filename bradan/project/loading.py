"""From the files in ``data/`` to the database."""

import tempfile
from pathlib import Path

from bradan.core.errors import PluginError
from bradan.core.records.tables import Row
from bradan.project.workspace import Workspace
from bradan.storage.backup import back_up
from bradan.storage.database import Database
from bradan.storage.inputs import newest_revision, records_at
from bradan.storage.loading import LoadReport, store
from bradan.storage.reading import read_data


class Loading(Workspace):
    """The part of `Project` that loads."""

    def load(self, *, check: bool = False, prune: bool = False) -> LoadReport:
        """Read ``data/`` and store what is new as a revision. Any fault leaves all as it was.

        Args:
            check: Only say what would change.
            prune: Also withdraw the rows of files that are no longer in ``data/``.

        Raises:
            InputError: With every fault in the files.
        """
        if prune and self.plugin_faults:
            refusal = (
                "Nothing is pruned while a plugin is broken, since its files would look absent."
            )
            raise PluginError("\n".join([refusal, *self.plugin_faults]))
        mappings, tables, database = self.config.files, self._registry.tables, self._database
        stored = records_at(database, newest_revision(database))

        def rows_of(name: str) -> tuple[Row, ...]:
            return stored.table(name) if name in stored.tables and not prune else ()

        intake = read_data(self.folder / "data", tables, mappings, rows_of, self._progress)
        if not check:
            return store(database, intake, tables, prune=prune)
        with tempfile.TemporaryDirectory() as scratch:
            trial = Database(Path(scratch) / database.path.name)
            if database.exists():
                back_up(database.path, trial.path)
            return store(trial, intake, tables, prune=prune)
