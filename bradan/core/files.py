"""Writing files so that an interruption, a full disk or an open file never leaves half of them."""

import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from bradan.core.errors import BradanError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Give a path to write, which takes the target's place only once the block succeeds."""
    with _explained(target), _scratch_folder(target.parent) as scratch:
        draft = scratch / target.name
        yield draft
        draft.replace(target)


def write_together(files: Mapping[Path, bytes | None]) -> None:
    """Write all the files in order, or leave all as they were. A content of None removes a file.

    Windows refuses to replace a file that Excel has open. Those already replaced are then put
    back, so that the set never mixes old files with new.
    """
    with ExitStack() as folders, ExitStack() as undo:
        scratch: dict[Path, Path] = {}
        for number, (target, content) in enumerate(files.items()):
            with _explained(target):
                if target.parent not in scratch:
                    scratch[target.parent] = folders.enter_context(_scratch_folder(target.parent))
                if content is not None:
                    (scratch[target.parent] / f"{number}.new").write_bytes(content)
                if target.exists():
                    shutil.copy2(target, scratch[target.parent] / f"{number}.old")
        for number, (target, content) in enumerate(files.items()):
            undo.callback(_put_back, scratch[target.parent] / f"{number}.old", target)
            with _explained(target):
                if content is None:
                    target.unlink(missing_ok=True)
                else:
                    (scratch[target.parent] / f"{number}.new").replace(target)
        undo.pop_all()


def _put_back(old: Path, target: Path) -> None:
    with suppress(OSError):  # a file that refused the new content still has the old
        if old.exists():
            old.replace(target)
        else:
            target.unlink(missing_ok=True)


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
