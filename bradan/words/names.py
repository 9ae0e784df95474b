"""Matching names as people write them."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=2**16)
def folded(text: str) -> str:
    """The text without case, accents or repeated spaces, so that spellings of a name match."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


def names_in(cell: str | None) -> list[str]:
    """The names in a cell that lists several, separated by ``;`` or ``|``."""
    return [name.strip() for name in re.split(r"[;|]", cell or "") if name.strip()]
