"""Writing files so that an interruption, a full disk or an open file never leaves half of them."""

import hashlib
import json
import secrets
import shutil
import stat
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Self, TypeAlias

from bradan.system.errors import BradanError
from bradan.system.interrupts import stop_if_interrupted
from bradan.system.locks import turn

Content: TypeAlias = bytes | Callable[[Path], None] | None
"""A file's bytes, or a function that writes them to a path, or None to remove the file."""

SWAPPING = "swapping files"
"""The turn that is held while a set of files is part old and part new."""

_SCRATCH = ".writing-"

# On Windows, a virus scanner or a synchroniser holds each new file for a moment.
_PAUSES_SECONDS = (0.05, 0.15, 0.4) if sys.platform == "win32" else ()


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Give a path to write, which takes the target's place only once the block succeeds."""
    scratch = target.parent / _scratch_name()
    try:
        with explained(target):
            scratch.mkdir(parents=True)
            yield scratch / target.name
            stop_if_interrupted()
            _move(scratch / target.name, target)
    finally:
        _discard(scratch)


def write_together(files: Mapping[Path, Content]) -> None:
    """Write all the files in order, or leave all as they were.

    Windows refuses to replace a file that Excel has open. Those already replaced are then put
    back, so that the set never mixes old files with new.
    """
    swap = Swap()
    swap.make(files)
    swap.keep()


class _Change(NamedTuple):
    """One file of a swap, the folder that holds its copies, and its hash before and after."""

    target: Path
    scratch: Path
    old: str | None = None
    new: str | None = None


class Swap:
    """A change to a set of files, which can be undone until it is kept.

    Attributes:
        journal: A file, in a folder above all the others, that lists the changes until they are
            kept or undone. With it, another process can end the swap of one that was killed.
        label: Tells that process what the swap was for.
    """

    def __init__(self, journal: Path | None = None, label: str = "") -> None:
        self.journal, self.label = journal, label
        self._changes: list[_Change] = []

    @classmethod
    def left_in(cls, journal: Path) -> Self:
        """The swap that a journal lists."""
        try:
            label, rows = json.loads(journal.read_bytes())
            swap = cls(journal, label)
            for target, scratch, old, new in rows:
                if not (
                    is_inside(target) and is_inside(scratch) and _SCRATCH in Path(scratch).name
                ):
                    raise ValueError(target)
                folder = journal.parent
                swap._changes.append(_Change(folder / target, folder / scratch, old, new))
        except (ValueError, TypeError):
            raise BradanError(
                f"{journal} should list the files that a stopped command was writing, but it is "
                "damaged. Delete it, and write the reports again."
            ) from None
        return swap

    def make(self, files: Mapping[Path, Content]) -> None:
        """Put the files in place. If that fails, all are left as they were."""
        name = _scratch_name()
        try:
            self._record([_Change(target, _nearest_folder(target) / name) for target in files])
            self._record([self._stage(*each) for each in enumerate(files.values())])
            with turn(SWAPPING):
                for number, (target, scratch, _, new) in enumerate(self._changes):
                    with explained(target):
                        target.parent.mkdir(parents=True, exist_ok=True)
                        _move(scratch / f"{number}.new" if new else None, target)
        except BaseException:
            self.undo()
            raise

    def keep(self) -> None:
        """End the swap with the files as they now are."""
        self._record([_Change(each.target, each.scratch) for each in self._changes])
        self._clear_up()

    def undo(self) -> None:
        """End the swap with the files as they were. One that has been edited since is renamed."""
        for number, (target, scratch, old, new) in reversed(list(enumerate(self._changes))):
            with explained(target):
                now = _hash(target)
                if old in (new, now):
                    continue
                if now not in (None, new):
                    token = scratch.name.removeprefix(_SCRATCH)
                    edited = target.rename(target.with_name(f"edited-{token}-{target.name}"))
                    warnings.warn(f"{target} had been edited, and is now {edited}.", stacklevel=2)
                _move(scratch / f"{number}.old" if old else None, target)
        self._clear_up()

    def _stage(self, number: int, content: Content) -> _Change:
        """Write a file's new content, and a copy of its old, into its scratch folder."""
        target, scratch, *_ = self._changes[number]
        old, new = scratch / f"{number}.old", scratch / f"{number}.new"
        with explained(target):
            scratch.mkdir(exist_ok=True)
            if content is not None:
                _write(new, content)
            if target.exists():
                shutil.copy2(target, old)
            return _Change(target, scratch, _hash(old), _hash(new))

    def _record(self, changes: list[_Change]) -> None:
        """Note what `undo` would have to do, which is nothing for a change with no hashes."""
        if self.journal:
            folder, draft = self.journal.parent, self.journal.with_suffix(".new")
            rows = [
                [
                    target.relative_to(folder).as_posix(),
                    scratch.relative_to(folder).as_posix(),
                    *rest,
                ]
                for target, scratch, *rest in changes
            ]
            with explained(self.journal):
                draft.write_text(json.dumps([self.label, rows]), encoding="utf-8")
                _move(draft, self.journal)
        self._changes = changes

    def _clear_up(self) -> None:
        for scratch in {each.scratch for each in self._changes}:
            _discard(scratch)
        for target, scratch, *_ in self._changes:
            for folder in target.parents[: target.parents.index(scratch.parent)]:
                with suppress(OSError):  # The swap made this folder, which stays if it has files.
                    folder.rmdir()
        if self.journal:
            _move(None, self.journal)


def is_inside(name: str) -> bool:
    """Whether a path that was read from a file stays within the folder that it starts from."""
    return not Path(name).anchor and ".." not in Path(name).parts


def _write(path: Path, content: bytes | Callable[[Path], None]) -> None:
    if callable(content):
        content(path)
    else:
        path.write_bytes(content)


def _hash(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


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


def _nearest_folder(target: Path) -> Path:
    """The closest folder above a file that is already there, and so is on the same disk."""
    return next((folder for folder in target.parents if folder.is_dir()), target.parent)


def _scratch_name() -> str:
    """A name for a folder in which files are made, and take their permissions from its parent.

    On Windows, ``tempfile.mkdtemp`` makes one that colleagues cannot read, and retries without
    end where it may not write.
    """
    return f"{_SCRATCH}{secrets.token_hex(4)}"


def _discard(scratch: Path) -> None:
    with suppress(OSError):
        for file in scratch.glob("*.old"):
            file.chmod(stat.S_IWRITE)  # Windows does not delete a read-only file
    shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def explained(target: Path) -> Iterator[None]:
    """A block in which a failure to write a file becomes a message that names it."""
    try:
        yield
    except OSError as error:
        raise BradanError(
            f"{target} could not be written: {error.strerror or error}. If it is open in Excel or "
            "another program, close it. Check too that you may write there, and that the disk has "
            "room."
        ) from None
