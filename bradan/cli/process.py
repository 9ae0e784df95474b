"""The command's process: its arguments, its streams, Ctrl-C, and running out of memory."""

import errno
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bradan.system.errors import BradanError
from bradan.system.files import SWAPPING
from bradan.system.locks import turn

_ADVICE = (
    "There is not enough memory to finish. Lower the number of draws: set draws = 4096 in "
    "bradan.toml, or give --set draws=4096 (--draws for mixed-stock). For a fit, lower samples or "
    "chains. If these are low already, close other programs or use a machine with more memory."
)


@contextmanager
def explaining_lack_of_memory() -> Iterator[None]:
    """Say what to lower, in place of a traceback or of blaming the method that was running."""
    try:
        yield
    except Exception as error:
        if _is_lack_of_memory(error):
            raise BradanError(_ADVICE) from error
        raise


def _is_lack_of_memory(error: BaseException | None) -> bool:
    """Whether an error, or any that caused it, is a lack of memory."""
    if error is None:
        return False
    return (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or type(error).__name__ == "OutOfMemoryException"  # DuckDB's, which is slow to import
        or _is_lack_of_memory(error.__cause__)
    )


_GRACE_SECONDS = 3


def arguments() -> list[str]:
    """The arguments as they were typed, but for a path that starts at the home folder.

    Windows' shells leave ``~`` to the program. Click would also expand it in the label
    ``~10% less``, along with every ``%NAME%``, ``$NAME`` and ``*``.
    """
    if sys.platform != "win32":
        return sys.argv[1:]
    return [
        f"{Path.home()}{word[1:]}" if word[:2] in ("~", "~/", "~\\") else word
        for word in sys.argv[1:]
    ]


def set_encodings() -> None:
    """Write files and pipes in UTF-8, where Windows would use a code page that lacks letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            # An old terminal cannot show every river's name.
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")


def enforce_ctrl_c() -> None:
    """End the process soon after Ctrl-C, even if it is deep in a sampler or a typesetter.

    Python acts on a signal only between its own statements, but writes its number to a pipe at
    once. To the database such an end is a kill, after which it holds the old state or the new.
    """
    if threading.current_thread() is not threading.main_thread():
        return
    reader, writer = os.pipe()
    if sys.platform != "win32":
        os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer)
    threading.Thread(target=_end_after_ctrl_c, args=[reader], daemon=True).start()


def _end_after_ctrl_c(signals: int) -> None:
    while signal.SIGINT not in os.read(signals, 1):
        pass
    time.sleep(_GRACE_SECONDS)
    from multiprocessing import active_children

    with turn(SWAPPING):
        for worker in active_children():  # On Windows, one that is still starting would fail aloud.
            worker.terminate()
        os.write(2, b"\nAborted!\n")
        os._exit(1)
