"""Finding the encoding of a text file."""

import codecs
import re

from bradan.reader.findings import RefusalError, setting

FALLBACK = "cp1252"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")


def encoding_of(data: bytes, declared: str | None) -> str:
    """An encoding that decodes all the data: by its mark, as declared, UTF-16, UTF-8 or cp1252.

    Statistical detectors get short files wrong, and most of these files are short.
    """
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or declared or _unmarked_utf16(data[:4096]) or _utf8_or_fallback(data)
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(data, final=True)
    except UnicodeError as error:
        start = min(getattr(error, "start", 0), len(data) - 1)
        raise RefusalError(
            f"the byte 0x{data[start]:02X} is not {encoding.removesuffix('-sig')} text. Save the "
            f"""file as UTF-8. {setting('encoding = "..."')}""",
            row=data.count(b"\n", 0, start) + 1,
        ) from None
    if "\0" in text:
        raise RefusalError(
            "there is a zero byte here, so the file is damaged or is not text. Save it again as "
            "CSV or as a workbook.",
            row=text.count("\n", 0, text.index("\0")) + 1,
        )
    return encoding


def _unmarked_utf16(head: bytes) -> str | None:
    """Latin letters in UTF-16 leave every other byte zero."""
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def _utf8_or_fallback(data: bytes) -> str:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with one stray byte must be refused: as cp1252 every accent would be garbled.
        return "utf-8" if _UTF8_LETTER.search(data) else FALLBACK
    return "utf-8"
