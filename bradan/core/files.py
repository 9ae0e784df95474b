"""Writing files so that an interruption, a full disk or an open file never leaves half of them."""

import secrets
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from bradan.core.errors import BradanError
from bradan.core.interrupts import stop_if_interrupted
from bradan.core.turns import turn

Content: TypeAlias = bytes | Callable[[Path], None] | None
"""A file's bytes, or a function that writes them to a path, or None to remove the file."""

SWAPPING = "swapping files"
"""The turn that is held while a set of files is part old and part new."""

# On Windows, a virus scanner or a synchroniser holds each new file for a moment.
_PAUSES_SECONDS = (0.05, 0.15, 0.4) if sys.platform == "win32" else ()


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Give a path to write, which takes the target's place only once the block succeeds."""
    with _explained(target), _scratch_folder(target.parent) as scratch:
        draft = scratch / target.name
        yield draft
        stop_if_interrupted()
        _move(draft, target)


def write_together(files: Mapping[Path, Content]) -> None:
    """Write all the files in order, or leave all as they were.

    Windows refuses to replace a file that Excel has open. Those already replaced are then put
    back, so that the set never mixes old files with new.
    """
    with ExitStack() as folders:
        scratch: dict[Path, Path] = {}
        old: dict[Path, Path] = {}
        new: dict[Path, Path] = {}
        for number, (target, content) in enumerate(files.items()):
            with _explained(target):
                if target.parent not in scratch:
                    scratch[target.parent] = folders.enter_context(_scratch_folder(target.parent))
                if content is not None:
                    new[target] = scratch[target.parent] / f"{number}.new"
                    _write(new[target], content)
                if target.exists():
                    old[target] = scratch[target.parent] / f"{number}.old"
                    shutil.copy2(target, old[target])
        with turn(SWAPPING), ExitStack() as undo:
            for target in files:
                undo.callback(_put_back, old.get(target), target)
                with _explained(target):
                    _move(new.get(target), target)
            undo.pop_all()


def _write(path: Path, content: bytes | Callable[[Path], None]) -> None:
    if callable(content):
        content(path)
    else:
        path.write_bytes(content)


def _move(source: Path | None, target: Path) -> None:
    """Put a file, or nothing, in the target's place."""

    def attempt() -> None:
        if source:
            source.replace(target)
        else:
            target.unlink(missing_ok=True)

    for pause in _PAUSES_SECONDS:
        with suppress(PermissionError):
            return attempt()
        time.sleep(pause)
    return attempt()


def _put_back(old: Path | None, target: Path) -> None:
    with suppress(OSError):  # a file that refused the new content still has the old
        _move(old, target)


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """A folder with its parent's permissions, which the files that are made in it then keep.

    On Windows, ``tempfile.mkdtemp`` makes one that colleagues cannot read, and retries without
    end where it may not write.
    """
    folder = parent / f".writing-{secrets.token_hex(4)}"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        with suppress(OSError):
            for file in folder.glob("*.old"):
                file.chmod(stat.S_IWRITE)  # Windows does not delete a read-only file
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BradanError(
            f"{target} could not be written: {error.strerror or error}. If it is open in Excel or "
            "another program, close it. Check too that you may write there, and that the disk has "
            "room."
        ) from None
