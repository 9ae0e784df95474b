"""One command at a time writes ``reports/`` and ``published/``, and ends what another left.

Making a run final changes both those files and the database. The files are swapped first, and the
mark in the database then decides: the swap is kept if the run is final, and undone if it is not.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from bradan.core.results.run import Run
from bradan.project.workspace import Workspace
from bradan.reports.folder import JOURNAL
from bradan.storage.runs import RunSummary, list_runs
from bradan.system.files import Swap, explained

LOCK = ".reports.lock"


@contextmanager
def sole_writer(workspace: Workspace) -> Iterator[None]:
    """A block in which no other process or thread writes reports. It waits for any that does."""
    from filelock import FileLock  # It is slow to import, and most commands do not need it.

    with ExitStack() as held:
        with explained(workspace.folder / "reports"):
            held.enter_context(FileLock(workspace.folder / LOCK))
        _end_swap(workspace)
        try:
            yield
        finally:
            _end_swap(workspace)
        for tables in (workspace.folder / "reports").glob("*-tables"):
            with suppress(OSError):  # Only a folder whose tables have all been taken away goes.
                tables.rmdir()


def recover(workspace: Workspace) -> None:
    """Keep or undo the swap of a command that was killed, if there is one."""
    if (workspace.folder / JOURNAL).exists():
        with sole_writer(workspace):
            pass


def once_final(run: Run | RunSummary) -> str:
    """The label of a swap that is to be kept only if this run is made final."""
    return f"finalise run {run.id}"


def _end_swap(workspace: Workspace) -> None:
    if not (workspace.folder / JOURNAL).exists():
        return
    swap = Swap.left_in(workspace.folder / JOURNAL)
    runs = list_runs(workspace.database) if swap.label else []
    if any(run.final and swap.label == once_final(run) for run in runs):
        swap.keep()
    else:
        swap.undo()
