"""Keeping the keys and arguments of a run's messages beside their English text.

The tables of results hold English, as analysts expect. ``store.messages`` says, for each field,
which of its texts were messages, so that a stored run can be reported in any language.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from bradan.core.model.estimates import Caveat
from bradan.storage import bulk
from bradan.storage.connection import Connection
from bradan.storage.plain_tables import MESSAGES
from bradan.words.messages import Message

Known: TypeAlias = Mapping[str, Message]
"""The messages of one field, by their English text."""


def save_messages(sql: Connection, run_id: int, fields: Mapping[str, Iterable[Any]]) -> None:
    """Store every message that is among, or inside, the values of some named fields."""
    rows = [
        (run_id, field, message, message.to_json())
        for field, values in fields.items()
        for message in _messages_in(values, {})
    ]
    columns = dict(zip(MESSAGES, zip(*rows, strict=True), strict=False))
    bulk.insert(sql, "store.messages", columns, MESSAGES)


def read_messages(sql: Connection, run_id: int) -> Mapping[str, Known]:
    """A run's messages by field. Each keeps the English that it was stored with."""
    found: dict[str, dict[str, Message]] = defaultdict(dict)
    files = "SELECT source_file, min(table_name) FROM store.loaded_files GROUP BY 1"
    tables = dict(sql.execute(files).fetchall())
    query = "SELECT field, text, message FROM store.messages WHERE run_id = ?"
    for field, text, message in sql.execute(query, [run_id]).fetchall():
        if '["file", ' in message:
            found[field][text] = _naming_tables(message, tables)
        else:
            found[field][text] = Message.from_json(message, english=text)
    return found


def _naming_tables(message: str, tables: Mapping[str, str]) -> Message:
    """Runs of format 2 name files in their warnings. Name each file's table instead."""

    def table_for(argument: re.Match[str]) -> str:
        table = tables.get(json.loads(argument[2]))
        return f'["{argument[1]}", "{table}"]' if table else argument[0]

    message = re.sub(r'\["(file|other)", ("(?:[^"\\]|\\.)*")\]', table_for, message)
    return Message.from_json(message.replace("{file}", "{table}").replace('["file",', '["table",'))


def restored(value: Any, known: Known) -> Any:
    """A value that was read back, with its messages in place of their English."""
    if isinstance(value, str):
        return known.get(value, value)
    if isinstance(value, Caveat):
        return Caveat(*(restored(text, known) for text in value))
    if isinstance(value, list | tuple):
        return type(value)(restored(each, known) for each in value)
    if isinstance(value, dict):
        return {restored(key, known): restored(each, known) for key, each in value.items()}
    return value


def _messages_in(values: Iterable[Any], found: dict[Message, None]) -> dict[Message, None]:
    for value in values:
        if isinstance(value, Message):
            found[value] = None
        elif isinstance(value, list | tuple):
            _messages_in(value, found)
        elif isinstance(value, dict):
            _messages_in([*value, *value.values()], found)
    return found
