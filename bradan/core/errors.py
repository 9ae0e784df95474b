"""What can go wrong, and the wording that the messages share."""

import difflib
from collections.abc import Iterable

from bradan.core.words.messages import Message


class BradanError(Exception):
    """A fault that the user can mend. The message gives place, value, rule and fix."""


class InputError(BradanError):
    """Every fault found in the input files or settings, one message each in ``faults``."""

    def __init__(self, faults: Iterable[str]) -> None:
        self.faults = tuple(faults)
        super().__init__("\n".join(self.faults))

    def __reduce__(self) -> tuple[type["InputError"], tuple[tuple[str, ...]]]:
        return type(self), (self.faults,)


class PluginError(BradanError):
    """A plugin could not be used, or one of its methods failed."""


class CannotEstimate(Exception):  # noqa: N818 - a result, not an error
    """Raise this from a method when the data do not support an estimate.

    The run goes on, and the reason reaches the advice and the report. Write the reason as a
    clause without a capital or a full stop: ``"it has no conservation limit"``.
    """

    def __init__(self, reason: str, *, origin: str | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.origin = origin

    def seen_from(self, stock: str) -> str:
        """The reason, naming the stock that it arose in if that is another one."""
        if self.origin in (None, stock):
            return self.reason
        return Message(
            "{stock} cannot be estimated ({reason})", stock=self.origin, reason=self.reason
        )


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists the choices."""
    choices = {choice.casefold(): choice for choice in known}
    if nearest := difflib.get_close_matches(word.casefold(), choices, n=1, cutoff=0.5):
        return f'Did you mean "{choices[nearest[0]]}"?'
    names = sorted(choices.values())
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"
