"""Setting up the command's process: its arguments, its streams, and Ctrl-C."""

import io
import os
import signal
import sys
import threading
import time
from pathlib import Path

from bradan.core.files import SWAPPING
from bradan.core.turns import turn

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
