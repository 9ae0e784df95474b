"""A project's folder: its settings, its plugins and its database."""

import codecs
import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from bradan.core.errors import BradanError, InputError
from bradan.core.progress import Progress, quietly
from bradan.core.registry.registry import Registry
from bradan.core.results.frames import Rows
from bradan.core.settings import config
from bradan.core.settings.config import Config
from bradan.storage import connection, query
from bradan.storage.backup import back_up
from bradan.storage.database import Database
from bradan.storage.export import export


class Workspace:
    """What every part of `Project` builds on."""

    def __init__(
        self,
        folder: str | os.PathLike[str] = ".",
        *,
        plugins: Iterable[object] = (),
        progress: Progress = quietly,
    ) -> None:
        self.folder = Path(folder)
        self._plugins, self._progress = tuple(plugins), progress
        self._database = Database(self.folder / connection.FILE_NAME)
        if not (self.folder / config.FILE_NAME).is_file():
            raise BradanError(
                f"{self.folder.resolve()} is not a project: it has no {config.FILE_NAME}. Name "
                'one with "bradan -C DIR", make one with "bradan init DIR", or try "bradan demo".'
            )

    @property
    def config(self) -> Config:
        """The settings, as ``bradan.toml`` has them now."""
        content = (self.folder / config.FILE_NAME).read_bytes()
        is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            return Config.parse(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            fault = f"{config.FILE_NAME}, line {line}: this is not UTF-8 text. Save it as UTF-8."
            raise InputError([fault]) from None

    @cached_property
    def _registry(self) -> Registry:
        """The installed plugins and the project's own, whose code runs on first use."""
        registry = Registry.discover(self.folder / "plugins")
        for plugin in self._plugins:
            registry.include(plugin)
        return registry

    @property
    def plugin_faults(self) -> list[str]:
        """Each plugin that could not be loaded, with the cause."""
        return list(map(str, self._registry.faults))

    def sql(self, statement: str, parameters: Sequence[Any] = ()) -> Rows:
        """Run a query, with ``?`` for each parameter. It cannot write to the database or a file."""
        return query.query(self._database.path, statement, parameters)

    def export(
        self,
        *names: str,
        format: Literal["csv", "parquet"] = "csv",
        folder: str | os.PathLike[str] | None = None,
    ) -> list[Path]:
        """Write tables and views, by default all that have rows, into ``exports/`` or a folder."""
        target = self.folder / "exports" if folder is None else Path(folder)
        return export(self._database.path, names, target, format)

    def backup(self, file: str | os.PathLike[str] | None = None) -> Path:
        """Copy the database to a new file, by default in ``backups/``."""
        return back_up(self._database.require(), None if file is None else Path(file))

    def __repr__(self) -> str:
        return f"<Project {self.folder.resolve()}>"
