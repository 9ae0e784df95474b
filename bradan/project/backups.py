"""A whole project in one zip archive, and a project made again from one."""

import os
import re
import shutil
import stat
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PureWindowsPath

from bradan.core.settings.config import FILE_NAME as SETTINGS
from bradan.project.folder import ProjectFolder
from bradan.storage import backup
from bradan.storage.connection import FILE_NAME as DATABASE
from bradan.storage.connection import log_of
from bradan.system.errors import BradanError
from bradan.system.files import replacing
from bradan.system.interrupts import stop_if_interrupted

_LEFT_OUT = shutil.ignore_patterns(
    *(".git", "__pycache__"),
    *(".writing-*", f".{DATABASE}.*", ".*.lock"),  # Bradan's own work in progress
    *("~$*", ".~lock.*", ".#*"),  # the marks that editors put beside an open file
)
_LEFT_OUT_AT_TOP = ("backups", DATABASE, f"{DATABASE}.wal")

_COMMENT = "A backup of a Bradan project, with {} entries."
"""Each file in a zip archive has a checksum, but the list of them has none. So they are counted."""

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def back_up_project(project: ProjectFolder, target: Path | None = None) -> Path:
    """Write a project's files and database to a new archive, by default in its ``backups/``.

    A ``target`` that ends in ``.duckdb`` gets the database alone, for use in other programs.
    """
    folder = project.folder
    target = target or backup.unused_name(folder, ".zip")
    if target.suffix.lower() == ".duckdb":
        backup.back_up(folder / DATABASE, target)
        warnings.warn(
            f"{target} is the database alone. For the whole project, name a .zip file.",
            stacklevel=3,
        )
        return target
    if target.suffix.lower() != ".zip":
        raise BradanError(f"{target}: a backup is a zip archive, so end its name in .zip.")
    backup.require_new(target)
    with replacing(target) as draft, draft.open("wb") as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            # The database goes first, so that the files are there for every run that it holds.
            if os.path.lexists(folder / DATABASE):
                copy = draft.with_name(DATABASE)
                backup.copy_database(folder / DATABASE, copy, shown_as=target)
                archive.write(copy, DATABASE, compresslevel=1)
            for path in _contents(folder):
                _add(archive, path, path.relative_to(folder).as_posix())
            archive.comment = _COMMENT.format(len(archive.infolist())).encode()
        file.flush()
        os.fsync(file.fileno())
    for name in _read_from_elsewhere(project):
        warnings.warn(
            f"{name} is outside the project, so it is not in the backup. Keep a copy yourself.",
            stacklevel=3,
        )
    return target


def restore(file: Path, folder: Path) -> None:
    """Make a project in a new or empty folder from a backup. Any fault leaves nothing there.

    A backup of the database alone goes into any folder that has no database.
    """
    if not file.is_file():
        raise BradanError(f"There is no backup at {file}.")
    if file.suffix.lower() == ".duckdb":
        _restore_database(file, folder)
        return
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise BradanError(
            f"{folder} is not an empty folder, and restoring never overwrites. Name a new one."
        )
    try:
        with zipfile.ZipFile(file) as archive:
            _check(archive)
            with _filling(folder) as draft:
                archive.extractall(draft)
    except _DAMAGE as error:
        raise BradanError(
            f"{file} is damaged, or is not a backup of a project: {error}. Nothing was restored. "
            "If it is still being copied, wait. Otherwise use another backup."
        ) from None
    except OSError as error:
        raise BradanError(
            f"{file} could not be restored to {folder}: {error.strerror or error}. Nothing was "
            "restored. Check that the backup is whole, that you may write there, and that the "
            "disk has room."
        ) from None


def _read_from_elsewhere(project: ProjectFolder) -> list[str]:
    """The files that the settings name outside the project's folder."""
    try:
        names = dict.fromkeys(mapping.file for mapping in project.config.files)
    except BradanError:  # A fault in the settings must not stop a backup.
        return []
    folder = project.folder.resolve()
    paths = {name: Path(os.path.normpath(folder / "data" / name)) for name in names}
    return [name for name, path in paths.items() if not path.is_relative_to(folder)]


def _contents(folder: Path, parents: tuple[Path, ...] = ()) -> Iterator[Path]:
    """The files and folders to keep. A link counts as what it leads to, unless that is a circle."""
    with _reading(folder):
        names = sorted(path.name for path in folder.iterdir())
    unwanted = {*_LEFT_OUT(folder, names), *(() if parents else _LEFT_OUT_AT_TOP)}
    parents = (*parents, folder.resolve())
    for path in (folder / name for name in names if name not in unwanted):
        with _reading(path):
            kind = path.stat().st_mode
            is_environment = (path / "pyvenv.cfg").exists()
        if stat.S_ISREG(kind) and not _is_backup(path):
            yield path
        elif stat.S_ISDIR(kind) and not is_environment and path.resolve() not in parents:
            yield path
            yield from _contents(path, parents)


def _is_backup(path: Path) -> bool:
    if path.suffix.lower() != ".zip":
        return False
    with suppress(OSError, *_DAMAGE), zipfile.ZipFile(path) as archive:
        return _count_of(archive) is not None
    return False


def _add(archive: zipfile.ZipFile, path: Path, name: str) -> None:
    if not _is_safe(name):
        raise BradanError(f"{path!r} has a name that could not be restored. Rename it.")
    with _reading(path):
        entry = zipfile.ZipInfo.from_file(path, name, strict_timestamps=False)
        content = b"" if entry.is_dir() else path.read_bytes()
    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Tell trouble with the project's files from trouble with the backup's disk."""
    try:
        yield
    except OSError as error:
        raise BradanError(
            f"{path} could not be read: {error.strerror}. No backup was made, since it would not "
            "be whole. Make that readable, or move it out of the project."
        ) from None


def _count_of(archive: zipfile.ZipFile) -> int | None:
    """The number of entries that a backup was written with, or None for another zip archive."""
    found = re.fullmatch(_COMMENT.format(r"(\d+)").encode(), archive.comment)
    return int(found[1]) if found else None


def _check(archive: zipfile.ZipFile) -> None:
    """Refuse an archive whose list of entries is not that of one whole project."""
    names = archive.namelist()
    if _count_of(archive) not in (None, len(names)):
        raise zipfile.BadZipFile(f"it has {len(names)} of its {_count_of(archive)} entries")
    if SETTINGS not in names:
        raise zipfile.BadZipFile(f"it has no {SETTINGS}")
    seen = set()
    for entry in archive.infolist():
        if not _is_safe(entry.filename) or stat.S_ISLNK(entry.external_attr >> 16):
            raise zipfile.BadZipFile(f"{entry.filename!r} is not a plain file within the project")
        if (path := Path(entry.filename)) in seen:
            raise zipfile.BadZipFile(f"it has {entry.filename!r} twice")
        seen.add(path)


def _is_safe(name: str) -> bool:
    """Whether a name is text, and stays within a folder on every system."""
    path = PureWindowsPath(name)
    is_text = name == name.encode(errors="replace").decode()
    is_stream = sys.platform == "win32" and ":" in name
    return is_text and not (path.anchor or ".." in path.parts or is_stream)


@contextmanager
def _filling(folder: Path) -> Iterator[Path]:
    """Give a folder to write in, whose contents move to an empty one if the block succeeds."""
    draft = folder / f".writing-{os.getpid()}"
    with ExitStack() as undo:
        if not folder.exists():
            folder.mkdir(parents=True)
            undo.callback(folder.rmdir)
        draft.mkdir()
        undo.callback(shutil.rmtree, draft)
        yield draft
        stop_if_interrupted()
        # Without its settings a folder is no project, so they come last.
        for path in sorted(draft.iterdir(), key=lambda path: path.name == SETTINGS):
            undo.callback(path.rename(folder / path.name).rename, path)
        undo.pop_all()
    draft.rmdir()


def _restore_database(file: Path, folder: Path) -> None:
    for path in (folder / DATABASE, log_of(folder / DATABASE)):
        if os.path.lexists(path):
            raise BradanError(
                f"{path} is already there, and restoring never overwrites. Move it to another "
                "folder first."
            )
    backup.verify(file)
    backup.back_up(file, folder / DATABASE)
    warnings.warn(
        f"{file} held the database alone. The project also needs your own copies of {SETTINGS}, "
        "data/, text/ and published/.",
        stacklevel=4,
    )
