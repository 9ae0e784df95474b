"""What the reader has to say: faults, warnings and notes, each with its place.

One cause gives one message, with a count and the first few places.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple, TypeAlias

from bradan.system.errors import InputError
from bradan.words.english import listing

_APART = 3
"""Up to this many findings of one cause are each given in full."""
_EXAMPLES = 5

_IN_MAPPING = "in this file's [[files]] entry in bradan.toml."
_SETTING = re.compile(rf" (?:Or|If [^.]*,) set .* {re.escape(_IN_MAPPING)}$")
_QUOTED = re.compile(r'"[^"]*"')
_PARTICULARS = re.compile(r'(?:(?:"[^"]*"|(?:rows? )?-?\d[\d,.]*)(?:,? (?:to |and |more)?)?)+')


class RefusalError(Exception):
    """A cell or a whole source cannot be read. Whoever catches this knows the place."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


class UnsettledError(RefusalError):
    """One setting would mend the whole column, so only its first such cell is reported."""


class Finding(NamedTuple):
    """One thing said of a source.

    Findings share a cause if their ``cause`` is the same, or else if their messages differ only
    in figures and quoted values.
    """

    table: str
    source: str
    column: str
    message: str
    cause: str

    @property
    def value(self) -> str:
        """The cell in quotes that the message starts with, if it does."""
        return found[0] if (found := _QUOTED.match(self.message)) else ""


Found: TypeAlias = dict[Finding, list[int]]
"""The rows at which each finding was made. Row 0 stands for the whole source."""


class Findings:
    """Gathers everything, so that the user can mend all faults in one go.

    A ``lone`` file has no project, so its messages lose the sentence that `setting` gave them.
    """

    def __init__(self, *, lone: bool = False) -> None:
        self.table = ""
        """The table that is being read."""
        self._lone = lone
        self._faults: Found = defaultdict(list)
        self._warnings: Found = defaultdict(list)
        self._notes: Found = defaultdict(list)

    def fault(
        self, source: str, message: str, row: int | None = None, column: str = "", cause: str = ""
    ) -> None:
        """Record something that stops the load."""
        self._faults[Finding(self.table, source, column, message, cause)].append(row or 0)

    def warn(
        self, source: str, message: str, row: int | None = None, column: str = "", cause: str = ""
    ) -> None:
        """Record something that is allowed but unlikely."""
        self._warnings[Finding(self.table, source, column, message, cause)].append(row or 0)

    def note(self, source: str, message: str) -> None:
        """Record something that was skipped or interpreted."""
        self._notes[Finding("", source, "", message, "")] = [0]

    def so_far(self) -> list[list[Finding]]:
        """The faults, the warnings and the notes that have been recorded."""
        return [list(found) for found in (self._faults, self._warnings, self._notes)]

    def pardon(self, sources: Collection[str]) -> Found:
        """Make warnings of this table's faults in some sources, and give them."""
        pardoned = {
            fault: self._faults.pop(fault)
            for fault in list(self._faults)
            if fault.table == self.table and fault.source in sources
        }
        for fault, rows in pardoned.items():
            message = f"{_SETTING.sub('', fault.message)} It was left out."
            self._warnings[fault._replace(message=message)] += rows
        return pardoned

    def raise_faults(self) -> None:
        """Raise `InputError` with the faults in order of file and row, if there are any."""
        if self._faults:
            ordered = sorted(self._faults.items(), key=lambda item: (item[0].source, min(item[1])))
            raise InputError(self._said(dict(ordered)))

    def warnings(self) -> list[str]:
        """The warnings, in the order that they arose."""
        return self._said(self._warnings)

    def notes(self) -> list[str]:
        """The notes, in the order that they arose."""
        return self._said(self._notes)

    def _said(self, found: Found) -> list[str]:
        causes: dict[tuple[str, str], list[Finding]] = defaultdict(list)
        for finding in found:
            column = finding.column.partition(" for ")[0]  # a wide table's "count for 2024"
            causes[column, finding.cause or _PARTICULARS.sub("", finding.message)].append(finding)
        groups = {
            group[0]: group
            for alike in causes.values()
            for group in ([[one] for one in alike] if len(alike) <= _APART else [alike])
        }
        lines = (self._line(groups[first], found) for first in found if first in groups)
        return list(dict.fromkeys(lines))

    def _line(self, group: list[Finding], found: Found) -> str:
        first = group[0]
        message = _SETTING.sub("", first.message) if self._lone else first.message
        line = f"{place(first.source, min(found[first]), first.column)}: {message}"
        others = sum(len(set(found[finding])) for finding in group) - 1
        if not others:
            return line
        if len(group) == 1:
            where = rows_listing(sorted(set(found[first]))[1:])
        else:
            where = "; ".join(islice(_examples(group, found), _EXAMPLES))
            where += "; and so on" * (len(group) > _EXAMPLES + 1)
        return f"{line} There {'is' if others == 1 else 'are'} {others:,} more like it: {where}."


def _examples(group: list[Finding], found: Found) -> Iterator[str]:
    """The first place of each finding after the first, with its value if that is another."""
    first = group[0]
    for finding in group[1:]:
        row = min(found[finding])
        source = "" if row and finding.source == first.source else finding.source
        yield place(source, row) + (f" ({finding.value})" if finding.value != first.value else "")


def place(source: str, row: int | None = None, column: str = "") -> str:
    """A place as messages give it: ``data/counts.csv, row 14, river``."""
    return ", ".join(filter(None, [source, f"row {row}" if row else "", column]))


def setting(text: str, when: str = "") -> str:
    """A message's last sentence, which offers a mapping in place of a change to the file."""
    return f"{f'If {when},' if when else 'Or'} set {text} {_IN_MAPPING}"


def rows_listing(numbers: Iterable[int]) -> str:
    """``row 3``, or ``rows 3 to 7 and 9``."""
    rows = sorted(set(numbers))
    parts: list[object] = []
    for _, pairs in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
        run = [row for _, row in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return f"row{'s' if len(rows) > 1 else ''} {listing(parts)}"
