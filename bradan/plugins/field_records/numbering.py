"""Telling a column of serial numbers from a column of numbers of fish."""

from collections import Counter
from collections.abc import Iterable

from bradan import InputError, Row

_SUSPECT = 6


def refuse_row_numbers(rows: Iterable[Row]) -> None:
    """Stop if the numbers of fish climb by one a row, as under a header such as "Number".

    Raises:
        InputError: They do so for six rows, and for most of the rows of several fish.
    """
    several = [row for row in rows if row.fish > 1 and row.source_row]
    in_file = Counter(row.source_file for row in several)
    in_step = Counter((row.source_file, row.source_row - row.fish) for row in several)
    for (file, _), count in in_step.items():
        if count >= _SUSPECT and count > in_file[file] / 2:
            raise InputError(
                [
                    f"{file}: the number of fish climbs by one from row to row, so that column "
                    "seems to number the rows. Name it under `ignore` in the file's mapping."
                ]
            )
