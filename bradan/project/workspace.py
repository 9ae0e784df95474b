"""A project's folder: its settings, its plugins and its database, and engines made from them."""

from __future__ import annotations

import codecs
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bradan.core.engine.engine import Engine
from bradan.core.engine.plan import tables_for
from bradan.core.methods.kinds import Procedure
from bradan.core.records.records import Records
from bradan.core.records.tables import InputTable
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import FILE_NAME, Config
from bradan.storage import connection
from bradan.storage.database import Database
from bradan.storage.fits import StoredFits
from bradan.storage.inputs import Revision, newest_revision, records_at
from bradan.system.errors import BradanError, InputError
from bradan.system.locks import turn
from bradan.system.progress import Progress

if TYPE_CHECKING:
    from bradan.storage.loading import LoadReport


class Workspace:
    """What the functions behind `Project` work on.

    Attributes:
        on_load: Is told of each load that `revision` had to make.
    """

    def __init__(self, folder: Path, plugins: Iterable[object], progress: Progress) -> None:
        self.folder, self.progress, self._plugins = folder, progress, tuple(plugins)
        self.database = Database(folder / connection.FILE_NAME)
        self.fresh_runs: set[int | None] = set()  # made here, so by the very code now loaded
        self.on_load: Callable[[LoadReport], None] = _pass_on_warnings
        if not (folder / FILE_NAME).is_file():
            raise BradanError(
                f"{folder.resolve()} is not a project: it has no {FILE_NAME}. Name "
                'one with "bradan -C DIR", make one with "bradan init DIR", or try "bradan demo".'
            )

    @property
    def config(self) -> Config:
        """The settings, as ``bradan.toml`` has them now."""
        content = (self.folder / FILE_NAME).read_bytes()
        is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            return Config.parse(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            fault = f"{FILE_NAME}, line {line}: this is not UTF-8 text. Save it as UTF-8."
            raise InputError([fault]) from None

    @cached_property
    def registry(self) -> Registry:
        """The installed plugins and the project's own, whose code runs on first use."""
        with turn("importing plugins"):
            return Registry.discover(self.folder / "plugins", plugins=self._plugins)

    @property
    def tables(self) -> Mapping[str, InputTable]:
        """The input tables, as the project's procedure reads them."""
        procedure = self.registry.methods.get(self.config.procedure)
        if procedure and issubclass(procedure, Procedure):
            return tables_for(procedure, self.registry)
        return self.registry.tables

    def changed(self, changes: Mapping[str, Any] | None) -> Config:
        """The settings with some changed, by dotted key."""
        return self.config.changed(changes or {})

    def engine(
        self,
        config: Config | None = None,
        *,
        fits: Mapping[str, int] | None = None,
        procedure: str | None = None,
    ) -> Engine:
        """An engine with the project's plugins, and by default its settings and newest fits."""
        stored = StoredFits(self.database, fits)
        engine = Engine(config or self.config, plugins=self.registry, fits=stored)
        return engine.changed(procedure=procedure) if procedure else engine

    def revision(self) -> Revision:
        """The load of today's files, which is made now if they have changed since the last.

        Raises:
            BradanError: The files have faults, or no rows.
        """
        from bradan.project.loading import load_if_changed  # Reading files takes many modules.

        if report := load_if_changed(self):
            self.on_load(report)
        revision = newest_revision(self.database)
        if not revision.inputs:
            raise BradanError(f"No data are loaded. Fill in the tables in {self.folder / 'data'}.")
        return revision

    def records(self, revision: Revision | None = None) -> Records:
        """The records of a load, by default those of today's files."""
        return records_at(self.database, revision or self.revision(), self.registry.tables)


def _pass_on_warnings(report: LoadReport) -> None:
    for text in report.warnings:
        warnings.warn(text, stacklevel=2)
