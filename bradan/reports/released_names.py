"""The names by which programs know a report's tables, columns and charts.

Pages may be reworded, but a script that reads a CSV file or asks for a chart by name must keep
working. So a heading that is reworded is listed here, with the wording that was first released.
"""

from bradan.reports.wording import capital
from bradan.words.messages import Message

_RELEASED = {
    "Abundance appears": "PFA appears",
    "Added for downtime": "For downtime",
    "Added for the autumn": "Provisional",
    "Chance of enough fish": "Chance with no catch",
    "Conservation limits, and the fish needed at sea to meet them": (
        "Conservation limits and spawner escapement reserves"
    ),
    "Down, after spring": "Down, less kelts",
    "Enough spawners": "Met the limit",
    "Forecasts": "n",
    "How well each indicator followed past abundance": "Indicators against past PFA",
    "Input table": "Table",
    "Last year before the shift": "Break year",
    "Salmon counted": "Salmon, after factors",
    "The latest estimates against the numbers needed": (
        "The latest estimates against their reference points"
    ),
    "Too few spawners": "Below the limit",
    "{fishery}: the chance of leaving enough fish": (
        "{fishery}: the chance of meeting the reserve, by {kind}"
    ),
    "{place}: fish at sea in {year}": "{place}: PFA in {year}",
    "{stock}: fish at sea before fishing": "{stock}: pre-fishery abundance",
}


def released_name(words: str) -> str:
    """A title or heading in English, as it was first released."""
    if not isinstance(words, Message):
        return words
    if english := words.arguments.get("english"):
        return _RELEASED.get(english, str(english))
    former = _RELEASED.get(words.key)
    return former.format_map(words.arguments) if former else str.__str__(words)


def status_heading(label: str, name: str) -> Message:
    """A status as the heading of a column. Its label has been translated already."""
    return Message("{text}", text=capital(label), english=capital(name))
