"""What can go wrong, and the wording that the messages share."""

import difflib
from collections.abc import Iterable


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


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists the choices."""
    choices = {choice.casefold(): choice for choice in known}
    if nearest := difflib.get_close_matches(word.casefold(), choices, n=1, cutoff=0.5):
        return f'Did you mean "{choices[nearest[0]]}"?'
    names = sorted(choices.values())
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"
