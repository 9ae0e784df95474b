"""The rows of a CSV or TSV file."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from bradan.reader import limits
from bradan.reader.cells import Lines
from bradan.reader.log import RefusalError, setting

_DELIMITERS = ",;\t|"
_FIGURE = re.compile(r"\d[\d./-]*")


def as_utf8(data: bytes, declared: str | None) -> tuple[bytes, str]:
    """A file's text as UTF-8, and the encoding that it was in."""
    from charset_normalizer import from_bytes

    encodings = ["utf_8", "utf_16", "cp1252"]
    if declared:
        encodings = [codecs.lookup(declared).name.removesuffix("-sig")]
    found = from_bytes(data, cp_isolation=encodings, threshold=1.0).best()
    if found is None:
        fix = setting('encoding = "..."')
        what = declared or "UTF-8, UTF-16 or cp1252"
        raise RefusalError(f"it is not {what} text. Save it again as CSV UTF-8. {fix}")
    text = str(found).removeprefix("\ufeff")
    if "\0" in text:
        raise RefusalError(
            "there is a zero byte here, so the file is damaged or is not text. Save it again as "
            "CSV or as a workbook.",
            row=text.count("\n", 0, text.index("\0")) + 1,
        )
    if re.match(r"(?i)\s*(<(!doctype|\?xml|html|head|meta|table|div|style)\b|mime-version:)", text):
        raise RefusalError(
            "it is a web page or an XML file, whatever its name says. Open it in a spreadsheet "
            "program, and save it again as an xlsx workbook or as CSV."
        )
    return text.encode(errors="replace"), found.encoding


def check_rows(data: bytes) -> None:
    """Refuse a file with too many rows before parsing any."""
    rows = max(data.count(b"\n"), data.count(b"\r"))
    if rows > limits.ROWS:
        raise RefusalError(
            f"it has {rows:,} rows, and the limit is {limits.ROWS:,}. Split it into several files."
        )


def likely_delimiters(data: bytes) -> list[str]:
    """The delimiters worth trying, the commonest in the first line first.

    Spaces are tried only if that line has no other, as in what R's ``write.table`` writes.
    """
    start = data[:1_000_000]
    line = start.partition(b"\n")[0]
    seen = [mark for mark in _DELIMITERS if mark.encode() in start] or [","]
    seen.sort(key=lambda mark: -line.count(mark.encode()))
    return seen + [" "] * (b" " in line and seen[0].encode() not in line)


def starts_quoted(data: bytes) -> bool:
    """Whether the first two lines start with a quotation mark, as those that R writes do."""
    return bool(re.match(rb'"[^\n]*\n"', data))


def lines(data: bytes, delimiter: str, *, keep_spaces: bool = False) -> Lines:
    """Each row with its number.

    Quotes are held to strictly, for an unclosed one would swallow the rows after it. Those
    in a ``#`` note are prose, and are taken out.
    """
    padded_quote = re.compile(rf'" +(?={re.escape(delimiter)}|\r|$)')
    number, at_start = 0, True

    def texts() -> Iterator[str]:
        nonlocal at_start
        for text in io.TextIOWrapper(io.BytesIO(data), "utf-8", newline=""):
            if len(text) > limits.LINE_LENGTH:
                raise RefusalError("this line is too long to be a table's row.", row=number + 1)
            if at_start and text[0] == "#":
                text = text.replace('"', "") if text[1:2] in " #" or text.count('"') % 2 else text
            at_start = False
            yield padded_quote.sub('"', text) if '" ' in text and delimiter != " " else text

    reader = csv.reader(texts(), delimiter=delimiter, skipinitialspace=not keep_spaces, strict=True)
    breaks_in_cells = 0
    try:
        for cells in reader:
            number, at_start = number + 1, True
            if reader.line_num - number > breaks_in_cells:
                breaks_in_cells = reader.line_num - number
                _check_no_row_inside(cells, delimiter, number)
            yield number, cells
    except csv.Error as error:
        problem = "is too long" if "limit" in str(error) else "has a quotation mark out of place"
        raise RefusalError(
            f'a cell {problem}. Close every " that opens a cell, and double any inside it.',
            row=number + 1,
        ) from None


def _check_no_row_inside(cells: list[str], delimiter: str, number: int) -> None:
    """Two stray quotes, such as ditto marks, make one well-formed cell of the rows between."""
    for line in (line for cell in cells for line in cell.splitlines()[1:]):
        parts = line.split(delimiter)
        if len(parts) == len(cells) > 1 and any(_FIGURE.fullmatch(part) for part in parts):
            raise RefusalError(
                "a quotation mark here takes the rows below into one cell. Close or remove it.",
                row=number,
            )
