"""The input tables that a committee fills in: its decisions, and its shares of each quota."""

from collections.abc import Iterator, Sequence

from bradan.core.records.tables import COMPONENT, RIVER, Column, InputTable, Row
from bradan.words.names import folded

_EVERY_RIVER = ("all rivers", "all other rivers", "other rivers", "all others", "others")


def shared_by(place: str) -> str:
    """The place of a row of ``allocations``, in a form that is the same however it is typed."""
    return "all" if folded(place) in map(folded, _EVERY_RIVER) else folded(place)


def _decides_something(rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    for row in rows:
        if row.status is None and row.surplus is None:
            yield row, "status", "a decision needs a status, a surplus or both. Fill one in."


DECISIONS = InputTable(
    "decisions",
    "The committee's decisions, each of which replaces the method's result for one season.",
    [
        RIVER,
        COMPONENT,
        Column("year", "year", "The season that it is for.", synonyms=("season",)),
        Column(
            "status", "text", "One of the rule's statuses.", required=False, synonyms=("decision",)
        ),
        Column(
            "surplus",
            "integer",
            "The fish that may be taken.",
            required=False,
            minimum=0,
            synonyms=("quota",),
        ),
        Column("reason", "text", "Why. The report gives this as it is written."),
        Column("decided_by", "text", "Who decided. The report gives this too."),
    ],
    key=("river", "component", "year"),
    observed="",
    check=_decides_something,
    strict=True,
)

ALLOCATIONS = InputTable(
    "allocations",
    "Each gear's share of a surplus.",
    [
        Column(
            "river",
            "text",
            "A river, a district or a shared estuary. For all other rivers, `all` or a blank.",
            required=False,
            default="all",
            synonyms=("district", "place"),
        ),
        Column("gear", "text", "The gear, such as `rod` or `draft`."),
        Column("share", "number", "Its share, as 0.6 or 60%.", minimum=0, maximum=1),
    ],
    key=("river", "gear"),
    place="",  # A row may be for a district or for all, and so is no one river's.
    strict=True,
)
