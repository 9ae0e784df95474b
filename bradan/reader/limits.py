"""The most that the reader takes on. Each limit is far above real use."""

from bradan.reader.log import RefusalError

FILE_BYTES = 500_000_000
"""The size of a file, and of what a workbook unpacks to."""
ROWS = 5_000_000
COLUMNS = 5_000
CELLS = 20_000_000
"""The rectangle from a sheet's first cell to its last, or the cells of a wide table."""
LINE_LENGTH = 1_000_000
TEXT_LENGTH = 1_000
_FREE_CELLS = 5_000_000


def check_size(size: int, what: str) -> None:
    """Refuse a file that is too large."""
    if size > FILE_BYTES:
        raise RefusalError(
            f"{what} {size / 1e6:,.0f} MB, and the limit is {FILE_BYTES / 1e6:,.0f} MB. "
            "Split it into several files."
        )


def check_extent(rows: int, columns: int) -> None:
    """Refuse a sheet that reaches too far. One stray cell can ask for gigabytes of memory."""
    if rows > ROWS or columns > COLUMNS or rows * columns > CELLS:
        raise RefusalError(
            f"it reaches row {rows:,} and column {columns:,}, and the limits are {ROWS:,} rows, "
            f"{COLUMNS:,} columns and {CELLS:,} cells. Delete any stray cells, or split it."
        )


class Allowance:
    """What a workbook may grow to in memory, given its size on disk.

    A workbook is compressed, and can give one long text or one row any number of times. Real ones
    stay far below these bounds, which keep a small file from exhausting the memory.
    """

    def __init__(self, size: int) -> None:
        self._bytes = 50_000_000 + 200 * size
        self._cells = _FREE_CELLS + 2 * size
        self._characters = 50_000_000 + 50 * size
        self._sheet_cells = 0

    def check_unpacked(self, size: int) -> None:
        """Refuse an archive that unpacks to too much."""
        check_size(size, "it unpacks to")
        if size > self._bytes:
            raise RefusalError(
                f"it unpacks to {size / 1e6:,.0f} MB, far more than a workbook of its size holds. "
                "Save its sheets as CSV."
            )

    def check_extent(self, rows: int, columns: int) -> None:
        """Refuse a sheet that reaches too far, with those before it."""
        check_extent(rows, columns)
        self._sheet_cells = rows * columns
        if self._sheet_cells > self._cells:
            raise RefusalError(
                f"it reaches row {rows:,} and column {columns:,}, far more than a workbook of its "
                "size fills. Delete any stray cells, or save it as CSV."
            )

    def next_sheet(self) -> None:
        """Start on another sheet, with what the last has left."""
        self._cells, self._sheet_cells = self._cells - self._sheet_cells, 0

    def count_text(self, length: int, row: int, times: int = 1) -> None:
        """Count a cell's text, and refuse a workbook that holds too much."""
        self._characters -= length * times
        if self._characters < 0:
            what = "its cells hold far more text than a workbook of its size has"
            if length > TEXT_LENGTH:
                what = f"a cell has {length:,} characters, and the limit is {TEXT_LENGTH:,}"
            raise RefusalError(f"{what}. Shorten the text, or delete its column.", row)
