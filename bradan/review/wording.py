"""Phrases that the review commands share."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from bradan.core.results.run import Run


def name_of(run: Run) -> str:
    """``run 3``, with the label of a what-if."""
    return f'run {run.id} (what-if "{run.scenario}")' if run.scenario else f"run {run.id}"


def counted(count: int, noun: str) -> str:
    """``1 stock``, ``2 stocks``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def spans(numbers: Iterable[int], most: int = 6) -> str:
    """Whole numbers as runs: ``2003–2005, 2007``."""
    steps = groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in run] for _, run in steps]
    if len(runs) > most:
        return f"between {runs[0][0]} and {runs[-1][-1]}"
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def some(items: Sequence[str], most: int = 3) -> str:
    """The first few of a list, and how many more there are."""
    rest = [f"and {len(items) - most:,} more"] if len(items) > most else []
    return "; ".join([*items[:most], *rest])


def shown(value: object) -> str:
    """An input value or a setting, much as a user would write it."""
    if value is None:
        return "blank"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
