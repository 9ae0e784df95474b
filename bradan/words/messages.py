"""Text that stays a key and arguments until a writer puts it into a language."""

from __future__ import annotations

import datetime
import json
from collections.abc import Iterable, Mapping, Sequence
from contextvars import ContextVar
from functools import lru_cache
from itertools import groupby
from string import Formatter
from typing import Any, Literal

SENTENCES = "{parts:sentences}"
"""The key of a message that only strings other messages together. It needs no translation."""


class Message(str):
    """English text that remembers how it was made, so that a report can translate it.

    The key is the English template, in the syntax of `str.format`. Write it as a literal, and as
    a whole sentence: ``Message("It has {fish:,.0f} fish to spare.", fish=1250.0)``.

    An argument may be a number, a date, another message, a list, or plain text. Plain text is
    taken to be the user's own, such as a river's name, and is never translated. A list reads
    "a, b and c". The format ``or`` makes that "a, b or c", ``years`` gives "2003 to 2005 and
    2008", and ``day`` leaves the year out of a date.
    """

    __slots__ = ("arguments", "key", "plural_key")

    key: str
    plural_key: str | None
    arguments: Mapping[str, Any]

    def __new__(cls, key: str, /, **arguments: object) -> Message:
        """Make the message, with its English text."""
        return _made(key, None, arguments)

    @staticmethod
    def plural(one: str, many: str, /, *, count: float, **arguments: object) -> Message:
        """A message whose wording depends on ``count``, by each language's own rules."""
        return _made(one, many, {"count": count, **arguments})

    @staticmethod
    def sentences(parts: Iterable[str]) -> Message:
        """Whole sentences, one after another. Empty ones are left out."""
        return _made(SENTENCES, None, {"parts": [part for part in parts if part]})

    @staticmethod
    @lru_cache(maxsize=256)
    def unit(name: str) -> Message:
        """A unit such as ``fish`` or ``kg``, which is translated where a catalogue has it."""
        return _made(name.replace("{", "{{").replace("}", "}}"), None, {})

    def to_json(self) -> str:
        """The key and the arguments as JSON, which `from_json` reads back."""
        return _JSON.encode(_encoded(self))

    @staticmethod
    def from_json(text: str, *, english: str | None = None) -> Message:
        """The message that `to_json` wrote. ``english`` is its text, if that was kept too."""
        message: Message = json.loads(text, object_hook=_decoded)
        if english is None or english == message:
            return message
        return _made(message.key, message.plural_key, message.arguments, english)

    def __str__(self) -> str:
        wording = CURRENT.get()
        return str.__str__(self) if wording is ENGLISH else wording.render(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _made, (self.key, self.plural_key, self.arguments, str.__str__(self))


class Wording:
    """Puts messages into English. Another language overrides the first four methods."""

    def template(self, key: str, plural_key: str | None, count: float) -> str:
        """The template for a key, in the form that suits the count if it has a plural."""
        return key if plural_key is None or count == 1 else plural_key

    def number(self, value: float, spec: str) -> str:
        """A number, by a format specification such as ``",.0f"`` or ``".0%"``."""
        return format(value, spec)

    def date(self, day: datetime.date, *, with_year: bool) -> str:
        """A date with the month as a word."""
        text = f"{day.day} {_MONTHS[day.month - 1]}"
        return f"{text} {day.year}" if with_year else text

    def listed(self, items: Sequence[str], link: Literal["and", "or"] = "and") -> str:
        """Items in a sentence: a, b and c."""
        return f"{', '.join(items[:-1])} {link} {items[-1]}" if len(items) > 1 else "".join(items)

    def render(self, message: Message) -> str:
        """A message as plain text."""
        return self._filled(message.key, message.plural_key, message.arguments)

    def _filled(self, key: str, plural_key: str | None, arguments: Mapping[str, Any]) -> str:
        pieces = []
        for literal, name, spec in _parsed(
            self.template(key, plural_key, arguments.get("count", 1))
        ):
            pieces.append(literal)
            if name is not None:
                pieces.append(self._argument(arguments[name], spec))
        return "".join(pieces)

    def _argument(self, value: Any, spec: str) -> str:
        if isinstance(value, str):
            return self.render(value) if self is not ENGLISH and type(value) is Message else value
        if isinstance(value, _NUMBER):
            return self.number(value, spec)
        if isinstance(value, datetime.date):
            return self.date(value, with_year=spec != "day")
        if spec == "sentences":
            return " ".join([self._argument(part, "") for part in value])
        if spec == "years":
            value, spec = _spans(value), ""
        items = [self._argument(item, "" if spec == "or" else spec) for item in value]
        return self.listed(items, "or" if spec == "or" else "and")


ENGLISH = Wording()

CURRENT: ContextVar[Wording] = ContextVar("wording", default=ENGLISH)
"""How `str` words a message. Set it to draw a chart: Matplotlib calls `str` on each label."""

_JSON = json.JSONEncoder(ensure_ascii=False)
_NUMBER = (int, float)
_PLAIN = (str, *_NUMBER, datetime.date)

_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def _made(
    key: str, plural_key: str | None, arguments: Mapping[str, Any], english: str | None = None
) -> Message:
    plain = dict(arguments)
    for name, value in arguments.items():
        if not isinstance(value, _PLAIN):
            plain[name] = _plain(value)
    message = str.__new__(Message, english or ENGLISH._filled(key, plural_key, plain))
    message.key, message.plural_key, message.arguments = key, plural_key, plain
    return message


def _plain(value: Any) -> Any:
    """An argument in a type that can be stored and translated."""
    if isinstance(value, _PLAIN):
        return value
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return _plain(value.tolist())
    return tuple(map(_plain, value)) if isinstance(value, Iterable) else str(value)


@lru_cache(maxsize=4096)
def _parsed(template: str) -> tuple[tuple[str, str | None, str], ...]:
    return tuple((text, name, spec or "") for text, name, spec, _ in Formatter().parse(template))


def _spans(years: Iterable[int]) -> list[int | Message]:
    """Years in order, with each run of three or more as one span."""
    spans: list[int | Message] = []
    for _, pairs in groupby(enumerate(sorted(set(years))), key=lambda pair: pair[1] - pair[0]):
        run = [year for _, year in pairs]
        spans += [Message("{first} to {last}", first=run[0], last=run[-1])] if run[2:] else run
    return spans


def _encoded(value: Any) -> Any:
    if isinstance(value, Message):
        arguments = [[name, _encoded(each)] for name, each in value.arguments.items()]
        return {"key": value.key, "plural": value.plural_key, "arguments": arguments}
    if isinstance(value, datetime.date):
        return {"date": [value.year, value.month, value.day]}
    return list(map(_encoded, value)) if isinstance(value, tuple) else value


def _decoded(fields: dict[str, Any]) -> Message | datetime.date:
    if "date" in fields:
        return datetime.date(*fields["date"])
    return _made(fields["key"], fields["plural"], dict(fields["arguments"]))
