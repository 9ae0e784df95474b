"""The little Markdown that the reference pages need."""

import inspect
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

_FIELDS = re.compile(r"^(Args|Raises):\n((?:    .*\n?)+)", re.MULTILINE)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table, or nothing if it has no rows."""
    lines = [" | ".join(" ".join(c.replace("|", r"\|").split()) for c in row) for row in rows]
    head = [" | ".join(headings), " | ".join("---" for _ in headings)]
    return "\n".join(f"| {line} |" for line in [*head, *lines]) if lines else ""


class Tables:
    """The tables of one page. A row that an earlier table had is named, and not repeated."""

    def __init__(self, *headings: str) -> None:
        self._headings = headings
        self._first: dict[tuple[str, ...], str] = {}

    def of(self, title: str, rows: Iterable[Sequence[str]]) -> str:
        """The table that goes under the heading ``title``."""
        own, shared = [], defaultdict(list)
        for row in map(tuple, rows):
            first = self._first.setdefault(row, title)
            if first == title:
                own.append(row)
            else:
                shared[first].append(row[0])
        links = [f"{', '.join(names)}, as in [{at}](#{at})" for at, names in shared.items()]
        sentence = f"It has {'; '.join(links)}." if links else ""
        return "\n\n".join(filter(None, [sentence, table(self._headings, own)]))


def code(*names: object) -> str:
    """Names in code type, with commas between."""
    return ", ".join(f"`{name}`" for name in names)


def attributes(docstring: str | None) -> tuple[str, dict[str, str]]:
    """A class's docstring without its list of attributes, and what that list says of each."""
    text, _, listed = inspect.cleandoc(docstring or "").partition("Attributes:\n")
    return text, _items(listed)


def prose(docstring: str | None) -> str:
    """A docstring, with its lists of arguments and errors as bullets."""

    def bullets(match: re.Match[str]) -> str:
        lead = "Raises " if match[1] == "Raises" else ""
        return "".join(f"- {lead}`{name}`: {text}\n" for name, text in _items(match[2]).items())

    return _FIELDS.sub(bullets, inspect.cleandoc(docstring or "")).replace("``", "`").strip()


def _items(listed: str) -> dict[str, str]:
    items = re.findall(r"^    (\w+): (.*(?:\n {8}.*)*)", listed, re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in items}
