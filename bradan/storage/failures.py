"""Failures with a database file, put in plain words.

Advice to restore a backup can cost a season's final runs, so a file is called damaged only on
DuckDB's own evidence. The rest of an error is in the words of the operating system, in any
language, and a cause that is not recognised is passed on as it was given.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from bradan.system.errors import BradanError

# Other errors are about a statement, whose text they quote.
_ABOUT_A_FILE = re.compile(
    "(IO|FATAL|Serialization) Error: |TransactionContext Error: Failed to commit"
    "|Connection Error: Can't open|Binder Error: Unique file handle conflict"
)

_IN_USE = (
    "set lock on file.*(conflicting lock|temporarily unavailable)|another process|already open"
    "|sharing violation|different configuration|handle conflict"
)
_OPEN_ON_WINDOWS = (5, 32)
"""The codes with which Windows refuses to replace a file that is open."""
_DAMAGE = re.compile(
    r"(IO Error: )?(Corrupt database file|Could not read (enough|all) bytes"
    r'|The file ".*" exists, but it is not a valid DuckDB|Extension ".*sqlite)'
)

_CAUSES = {
    _IN_USE: "{path} is in use by another program{holder}. Nothing was changed. Wait for it to "
    "finish, or close it, and try again.",
    "no space|not enough space|disk (is )?full|quota|too large": "There is no room on the disk "
    "for {path}. It holds what it did. Free some space.",
    "permission denied|read-only file|access (is )?denied|not permitted|write.protected": "You "
    "have no permission to change or read {path}. It holds what it did. Work on a copy of the "
    "project, or have its permissions changed.",
    "replaying WAL|corrupt WAL|WAL .*does not match": "{log} is not a log that {path} can "
    "take in, and may be left from an earlier database. Both were left as they are. Move the log "
    "to another folder, and the database will open without it. DuckDB said: {said}",
    "newer version|version number|^serialization error": "{path} seems to have been written by a "
    "newer DuckDB, and was left as it is. Upgrade Bradan. DuckDB said: {said}",
}
_DAMAGED = (
    "{path} is damaged, or is not a database, and was left as it is. If it is still being copied "
    "or synchronised, wait. Otherwise restore a backup, or move it away and load the data again. "
    "DuckDB said: {said}"
)
_UNKNOWN = (
    "{path} could not be opened or written, and holds what it did. Close any program that has it "
    "open. Check that its drive is connected and has room, and that you may write there. Then try "
    "again. The cause given was: {said}"
)


@contextmanager
def explained(
    path: Path, kinds: tuple[type[Exception], ...] = (duckdb.Error, UnicodeDecodeError, OSError)
) -> Iterator[None]:
    """Turn these kinds of trouble with a file into a message. Anything else passes through."""
    try:
        yield
    except Exception as error:
        cause = getattr(error, "orig", None) or error  # SQLAlchemy wraps the driver's error
        if isinstance(cause, duckdb.InterruptException) or str(cause) == "Query interrupted":
            raise KeyboardInterrupt from None
        if isinstance(cause, kinds) and (message := _explanation(path, cause)):
            raise BradanError(message) from error
        raise


def _explanation(path: Path, error: Exception) -> str | None:
    """What went wrong with a file and what to do, or None if the file is not the trouble."""
    if not (said := _words_of(error)):
        return None
    if _DAMAGE.match(said) or _is_cut_short(path, said):
        text = _DAMAGED
    elif is_in_use(error):
        text = _CAUSES[_IN_USE]
    else:
        text = next((text for cause, text in _CAUSES.items() if _mentions(error, cause)), _UNKNOWN)
    process = re.search(r"([^\\/ ]+) \(PID (\d+)\)", said)
    holder = f" ({process[1]}, process {process[2]})" if process else ""
    return text.format(path=path, log=f"{os.path.realpath(path)}.wal", said=said, holder=holder)


def is_in_use(error: Exception) -> bool:
    """Whether another program has the file open, or another command has its lock."""
    is_refused_by_windows = getattr(error, "winerror", None) in _OPEN_ON_WINDOWS
    is_locked = isinstance(error, TimeoutError) and error.errno is None
    return is_refused_by_windows or is_locked or _mentions(error, _IN_USE)


def _is_cut_short(path: Path, said: str) -> bool:
    """Whether a read failed on Windows because it was past the end of the file."""
    read = re.search(r"ReadFile\(location: (\d+)", said)
    try:
        return bool(read and f'{path.name}"' in said and int(read[1]) >= path.stat().st_size)
    except OSError:
        return False


def _mentions(error: Exception, pattern: str) -> bool:
    """Whether an error's text matches a pattern, outside its paths, which may hold any word."""
    without_paths = re.sub(r'"[^"]*"', "", _words_of(error))
    return bool(re.search(pattern, without_paths, re.IGNORECASE))


def _words_of(error: Exception) -> str:
    """An error about a file on one line, or else nothing."""
    if isinstance(error, OSError):
        return error.strerror or str(error)
    if isinstance(error, UnicodeDecodeError):
        # Windows may word it in its own code page, which DuckDB then takes for UTF-8.
        said = error.object[:2000].decode(errors="replace")
    else:
        said = str(error) if isinstance(error, duckdb.Error) else ""
    return " ".join(said.split()) if _ABOUT_A_FILE.match(said) else ""
