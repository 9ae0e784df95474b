"""Changing a project's own files: its data, its text and its settings.

A file that is replaced or removed is first copied into ``set-aside/``. An edit may give the
`version_of` the file that it started from, and is then refused if the file has changed since.
"""

import datetime
import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

import tomlkit

from bradan.core.settings.config import FILE_NAME, Config
from bradan.core.settings.mapping import FileMapping
from bradan.project.folder import ProjectFolder
from bradan.reader.files import SUFFIXES, Job
from bradan.reader.limits import FILE_BYTES
from bradan.system.errors import BradanError, suggestion
from bradan.system.files import write_together
from bradan.system.locks import turn
from bradan.words.english import listing

SET_ASIDE = "set-aside"

_EDITING = "editing a project's files"
_KINDS = {"data": SUFFIXES, "text": (".md",)}
"""The folders that may be written, and the endings of their files. None of these is ever run."""
_UNFIT = re.compile(
    r'[\x00-\x1f<>:"/\\|?*]|^[.~ ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I
)
"""What some system would refuse in a name, or take for a hidden file or a device."""


def check_name(name: str) -> None:
    """Refuse a name that is not a plain one for a file or a folder on every system."""
    if not name or len(name.encode(errors="replace")) > 200 or _UNFIT.search(name):
        raise BradanError(
            f'"{name}" cannot be the name of a file or folder here. Use a short name that starts '
            'with a letter or a digit, and has none of < > : " / \\ | ? *.'
        )


def path_of(project: ProjectFolder, name: str) -> Path:
    """The path of a data file such as ``data/counts.csv``, or a text such as ``text/summary.md``.

    Raises:
        BradanError: The name is that of any other file.
    """
    top, *rest = name.split("/")
    if top not in _KINDS or not rest:
        raise BradanError(f'"{name}" is not in the folder {" or ".join(_KINDS)}.')
    for part in rest:
        check_name(part)
    if PurePosixPath(name).suffix.lower() not in _KINDS[top]:
        raise BradanError(
            f"{name}: the folder {top} takes only {listing(_KINDS[top], 10)} files. Save it as one."
        )
    return project.folder / name


def files_in(project: ProjectFolder, top: str) -> list[str]:
    """The names of the files in ``data`` or ``text`` that may be replaced or removed."""
    paths = (path for path in (project.folder / top).rglob("[!.~]*") if path.is_file())
    fit = (path for path in paths if path.suffix.lower() in _KINDS[top])
    return sorted(path.relative_to(project.folder).as_posix() for path in fit)


def version_of(path: Path) -> str:
    """A hash of a file, or an empty text if there is no such file."""
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16] if path.is_file() else ""


def check_version(path: Path, version: str | None) -> None:
    """Refuse to go on if a file is not as it was when its version was taken."""
    if version is not None and version != version_of(path):
        raise BradanError(
            f"{path.name} has been changed since you opened it, so nothing was saved. Copy "
            "anything that you have typed, and open it again."
        )


def put(
    project: ProjectFolder, files: Mapping[str, bytes | None], version: str | None = None
) -> list[str]:
    """Write some data files or texts, all or none.

    Args:
        files: Each file's content by its name, or None to remove it.
        version: For a single file, the version that the edit started from.

    Returns:
        The names of the files whose earlier content has been set aside.
    """
    for name, content in files.items():
        if content and len(content) > FILE_BYTES:
            raise BradanError(f"{name} is over {FILE_BYTES / 1e6:,.0f} MB. Split it in several.")
    return _replace(project, {path_of(project, name): new for name, new in files.items()}, version)


def _replace(
    project: ProjectFolder, files: Mapping[Path, bytes | None], version: str | None
) -> list[str]:
    with turn(_EDITING):
        shelf, copies = _new_shelf(project), {}
        for path, content in files.items():
            check_version(path, version)
            if path.is_file() and path.read_bytes() != content:
                copies[shelf / path.relative_to(project.folder)] = path.read_bytes()
        write_together({**copies, **files})
    return [copy.relative_to(shelf).as_posix() for copy in copies]


def _new_shelf(project: ProjectFolder) -> Path:
    """An unused folder for what one edit sets aside, such as ``set-aside/2025-01-31-002``."""
    today = datetime.date.today()
    shelves = (project.folder / SET_ASIDE / f"{today}-{number:03d}" for number in count(1))
    return next(shelf for shelf in shelves if not shelf.exists())


def set_aside(project: ProjectFolder) -> list[str]:
    """The names of the files that have been set aside, newest first."""
    paths = (path for path in (project.folder / SET_ASIDE).glob("*/**/[!.]*") if path.is_file())
    return sorted((path.relative_to(project.folder).as_posix() for path in paths), reverse=True)


def put_back(project: ProjectFolder, copy: str) -> None:
    """Put one of the `set_aside` files where it was. What is there now is set aside in turn."""
    if copy not in set_aside(project):
        raise BradanError(f"There is no file {copy}.")
    name, content = copy.split("/", 2)[2], (project.folder / copy).read_bytes()
    path = project.folder / name if name == FILE_NAME else path_of(project, name)
    _replace(project, {path: content}, None)


def replace_settings(project: ProjectFolder, text: str, version: str | None = None) -> None:
    """Give ``bradan.toml`` a new text, unless that has faults."""
    project.engine_for(Config.parse(text))
    _replace(project, {project.folder / FILE_NAME: text.encode()}, version)


@contextmanager
def _settings(project: ProjectFolder) -> Iterator[tomlkit.TOMLDocument]:
    """The settings to change. They are then checked, and saved with their comments."""
    with turn(_EDITING):
        document = tomlkit.parse(project.settings_text())
        yield document
        text = tomlkit.dumps(document)
        Config.parse(text)
        write_together({project.folder / FILE_NAME: text.encode()})


def read_as(project: ProjectFolder, name: str, table: str) -> None:
    """Say which table a data file fills, where its name does not."""
    if table not in project.tables:
        raise BradanError(f'There is no table "{table}". {suggestion(table, project.tables)}')
    file = path_of(project, name).relative_to(project.folder / "data").as_posix()
    with _settings(project) as document:
        _add_entry(document, FileMapping(file=file, table=table))


def _add_entry(document: tomlkit.TOMLDocument, mapping: FileMapping) -> None:
    entry = tomlkit.table()
    entry.update(mapping.model_dump(exclude_defaults=True))
    entry.trivia.indent = "\n"
    document.setdefault("files", tomlkit.aot()).append(entry)


def match_column(project: ProjectFolder, source: str, table: str, column: str, header: str) -> None:
    """Say which header holds a column, in a file or a sheet such as ``data/all.xlsx [counts]``."""
    with _entry_for(project, source, table) as entry:
        entry.setdefault("columns", tomlkit.inline_table())[column] = header


def match_name(
    project: ProjectFolder, source: str, table: str, column: str, written: str, meant: str
) -> None:
    """Say which listed river, or other place, a name in a file or a sheet stands for."""
    with _entry_for(project, source, table) as entry:
        values = entry.setdefault("values", tomlkit.inline_table())
        values.setdefault(column, tomlkit.inline_table())[written] = meant


@contextmanager
def _entry_for(project: ProjectFolder, source: str, table: str) -> Iterator[Any]:
    """The ``[[files]]`` entry under which a sheet is read. It is added if there is none."""
    with _settings(project) as document:
        jobs = project.data_folder().jobs
        own = [job for job in jobs if (job.sheet.name, job.table.name) == (source, table)]
        if not own:
            raise BradanError(f"{source} is no longer read as {table}. Look at the files again.")
        mappings = list(project.config.files)
        wanted = own[0].mapping
        if not any(_is_same(mapping, wanted) for mapping in mappings):
            wanted, *others = _present_mappings(project, own[0], jobs)
            for mapping in (wanted, *others):
                mappings.append(mapping)
                _add_entry(document, mapping)
        entries: Any = document["files"]
        yield entries[[_is_same(mapping, wanted) for mapping in mappings].index(True)]


def _is_same(one: FileMapping, other: FileMapping) -> bool:
    return (one.file, one.sheet, one.table) == (other.file, other.sheet, other.table)


def _present_mappings(project: ProjectFolder, job: Job, jobs: list[Job]) -> list[FileMapping]:
    """Entries that have a file read just as it is now. The first is the one for this job.

    An entry of the project's displaces a plugin's, and one that picks a sheet stops the workbook's
    name from claiming the others. So those are written out too.
    """
    offered = project.registry.file_mappings.get(project.config.procedure, ())
    if alike := [mapping for mapping in offered if _is_same(mapping, job.mapping)]:
        return alike
    file = job.sheet.file.name.removeprefix("data/")
    others = [each for each in jobs if each.sheet.file is job.sheet.file and each is not job]
    if not job.sheet.tab:
        return [FileMapping(file=file, table=job.mapping.table)]
    if not job.mapping.table and all(each.table is job.table for each in others):
        return [FileMapping(file=file)]
    picked = [job, *(each for each in others if each.tentative)]
    return [
        FileMapping(file=file, sheet=each.sheet.title, table=each.table.name) for each in picked
    ]
