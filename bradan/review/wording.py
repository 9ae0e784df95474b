"""Phrases that the review commands share."""

from collections.abc import Iterable

from bradan.core.results.run import Run
from bradan.words.messages import Message


def name_of(run: Run) -> str:
    """A run's name, such as ``run 3``, with its label if it is a what-if."""
    return f'run {run.id} (what-if "{run.scenario}")' if run.scenario else f"run {run.id}"


def spans(numbers: Iterable[int], most: int = 6) -> str:
    """Whole numbers as runs, ``2003 to 2005 and 2007``, or just their range if runs are many."""
    present = set(numbers)
    if sum(number - 1 not in present for number in present) > most:
        return f"between {min(present)} and {max(present)}"
    return Message("{numbers:years}", numbers=sorted(present))


def shown(value: object) -> str:
    """An input value or a setting, much as a user would write it."""
    if value is None:
        return "blank"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def rounded(value: float) -> str:
    """A figure in whole units, or to three digits if it is small."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
