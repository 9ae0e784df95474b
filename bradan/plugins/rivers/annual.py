"""Which rows of an annual table serve a stock, and why the others do not."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import attrgetter
from types import SimpleNamespace
from typing import TypeAlias

from bradan import Case, Caveat, Message, Row, folded

_SPELLINGS = {
    "returns": ("returns", "supplied-returns"),
    "spawners": ("spawners", "eggs", "supplied-spawners"),
    "counts": (
        *("counts", "count", "counter", "trap", "counter-records"),
        *("counter_events", "counter_days", "counter_months"),
    ),
    "mark_recapture": ("mark-recapture",),
    "spawner_counts": ("spawner-counts", "snorkel"),
    "redd_counts": ("redds", "redd_counts"),
    "smolt_counts": ("smolts", "smolt_counts"),
    "rod_catch": ("rod-catch", "rod", "rods", "rod_logbooks", "logbooks"),
    "net_catch": ("net_catch", "net", "nets", "net_logbooks", "logbooks"),
    "fry_surveys": ("fry_surveys", "fry", "fry-index", "fry_counts", "electrofishing"),
}
"""For each table, the sources and tables that feed it: any may be named in ``seasons.source``."""


def _key(source: str) -> str:
    return "".join(filter(str.isalnum, folded(source)))


_SOURCES = {table: set(map(_key, names)) for table, names in _SPELLINGS.items()}


def marked_seasons(case: Case, table: str) -> dict[int, Row]:
    """By year, the row of ``seasons`` that bears on a table's records.

    A row with no source is about the river's angling, unless it says ``unreliable``, which holds
    for every record of the year. A row that names the source wins over it.
    """
    marks: dict[int, Row] = {}
    for row in case.rows("seasons"):
        if not row.source:
            if table == "rod_catch" or row.state == "unreliable":
                marks.setdefault(row.year, row)
        elif _key(row.source) in _SOURCES[table]:
            marks[row.year] = row
    return marks


def incomplete_years(case: Case, table: str) -> dict[int, Caveat]:
    """The years whose record was left out in reading it, or in deriving it from raw records."""
    return {
        row.year: Caveat(row.kind, Message.from_json(row.message) if row.message else row.text)
        for row in case.rows("reading_notes")
        if row.kind == "incomplete" and row.input_table == table and row.year is not None
    }


def known_parts(notes: Iterable[Row], table: str) -> list[Row]:
    """What ``reading_notes`` knows of a table's records that were left out, as its rows."""
    blank = dict.fromkeys(("killed", "released", "fish", "count", "returns", "spawners", "eggs"), 0)
    blanks = {**blank, "component": "all", "gear": "", "low": None, "high": None}
    return [
        SimpleNamespace(year=note.year, **(blanks | part))
        for note in notes
        if note.known and (note.kind, note.input_table) == ("incomplete", table)
        for part in json.loads(note.known)
    ]


def unknown_sources(case: Case) -> Iterator[Caveat]:
    """A mark for a misspelt source would otherwise be dropped unseen."""
    for source in sorted({row.source for row in case.rows("seasons") if row.source}):
        if not any(_key(source) in names for names in _SOURCES.values()):
            text = Message(
                'The seasons table names a source "{source}" that no built-in method reads. Did '
                "you mean counts, rod-catch or supplied-returns?",
                source=source,
            )
            yield Caveat("unused", text)


Years: TypeAlias = dict[int, list[Row]]
"""By year, the rows whose sum is one figure."""

RECORD_NAMES = {
    "returns": Message("supplied returns"),
    "spawners": Message("supplied spawners"),
    "counts": Message("count"),
    "rod_catch": Message("rod catch"),
    "net_catch": Message("net catch"),
}


def by_year(rows: Sequence[Row], component: str) -> tuple[Years, dict[int, Row]]:
    """A stock's rows, and the whole-river row of each year that has none for its sea age.

    A whole river takes its total, or else the sum of its sea ages.
    """
    totals = {row.year: [row] for row in rows if row.component == "all"}
    parts: Years = {}
    for row in rows if len(totals) < len(rows) else ():
        if row.component != "all" and component in ("all", row.component):
            parts.setdefault(row.year, []).append(row)
    if component == "all":
        return parts | totals, {}
    return parts, {year: row for year, (row,) in totals.items() if year not in parts}


@dataclass(slots=True)
class Annual:
    """One table's records of one stock.

    Attributes:
        trusted: The stock's rows that are not marked unreliable. They say what was killed.
        observed: Those that measure the run: they are whole, and not of a closed season.
        whole_river: The river's trusted rows of open seasons, of whichever sea ages there are.
        unsplit: The whole-river row of each year that has none for the stock's sea age.
        marks: The rows of ``seasons`` that bear on the table.
        incomplete: The years that were left out before they reached the table, with the warning.
        lacking: The years that lack a sea age which other years have.
        partial: What is known of the years that are incomplete or lack a sea age.
        classes: The sea ages or sizes that the river's rows have.
        only_age: The one sea age that a whole river's split records ever give, if so.
    """

    table: str
    trusted: Years = field(default_factory=dict)
    observed: Years = field(default_factory=dict)
    whole_river: Years = field(default_factory=dict)
    unsplit: dict[int, Row] = field(default_factory=dict)
    marks: dict[int, Row] = field(default_factory=dict)
    incomplete: dict[int, Caveat] = field(default_factory=dict)
    lacking: Collection[int] = ()
    partial: Years = field(default_factory=dict)
    classes: Collection[str] = ()
    only_age: str | None = None

    @property
    def name(self) -> Message:
        """What the records are, in words."""
        return RECORD_NAMES[self.table]

    @property
    def is_empty(self) -> bool:
        """Whether the table has nothing of the stock, not even a year that was left out."""
        return not (self.trusted or self.unsplit or self.marks or self.incomplete or self.lacking)

    def marked(self, state: str) -> list[int]:
        """The years that ``seasons`` gives this state."""
        return [year for year, mark in self.marks.items() if mark.state == state]

    def rejected(self) -> dict[int, str]:
        """The years that had a record which cannot be used, each with the reason as a clause."""
        return {
            year: Message(
                "its record for {year} ({record}) is left out", year=year, record=self.name
            )
            for year in (*self.marked("unreliable"), *self.incomplete, *self.partial)
        }

    def left_out(self) -> dict[int, str]:
        """Those of the rejected years of which nothing can be used."""
        return {year: why for year, why in self.rejected().items() if year not in self.partial}

    def partial_gaps(self) -> dict[int, str]:
        """The years that are known only in part, each with a reason that asks for the rest."""
        return {
            year: Message(
                "only part of its record for {year} ({record}) is known, so the missing figure "
                "is needed",
                year=year,
                record=self.name,
            )
            for year in self.partial
        }

    def gaps(self, years: Iterable[int]) -> dict[int, str]:
        """Why the whole-river records of these years cannot serve one sea age."""
        return {
            year: Message(
                "it is assessed by sea age, and its record for {year} ({record}) is not split "
                "into 1SW and MSW",
                year=year,
                record=self.name,
            )
            for year in years
        }

    def caveats(self, rows: Sequence[Row]) -> tuple[Caveat, ...]:
        """The warnings on one year's figure."""
        caveats: tuple[Caveat, ...] = rows[0].caveats if len(rows) == 1 else caveats_of(rows)
        if self.only_age and rows[0].component != "all":
            text = Message(
                "The records ({record}) are of {age} fish alone, so the river's run may be larger.",
                record=self.name,
                age=self.only_age,
            )
            return (*caveats, Caveat("partial", text))
        return caveats

    def caveats_by_year(self) -> dict[int, tuple[Caveat, ...]]:
        """The same of every observed year. It is empty if none can have any, as is usual."""
        rows = chain.from_iterable(self.observed.values())
        if not (self.only_age or any(map(attrgetter("caveats"), rows))):
            return {}
        return {year: self.caveats(its_rows) for year, its_rows in self.observed.items()}

    def warnings(self, relevant: Collection[int]) -> Iterator[Caveat]:
        """What was left out of these years, with one warning for each cause."""
        yield from (caveat for year, caveat in self.incomplete.items() if year in relevant)
        for state in ("closed", "unreliable"):
            reasons: dict[str | None, list[int]] = {}
            for year in self.marked(state):
                if year in relevant:
                    reasons.setdefault(self.marks[year].reason, []).append(year)
            for reason, years in reasons.items():
                yield Caveat(state, left_out_by_mark(self.name, state, years, reason))
        if years := [year for year in self.lacking if year in relevant]:
            text = Message(
                "Records for {years:years} ({record}) are left out, because they lack a sea age "
                "that other years have. If there were no such fish, enter 0.",
                years=years,
                record=self.name,
            )
            yield Caveat("partial", text)


def annual(case: Case, table: str, column: str | None = None) -> Annual:
    """Sort one table's rows for the case's stock, or only those that have a value in a column."""
    rows, component = case.rows(table), case.stock.component
    if column:
        rows = tuple(row for row in rows if getattr(row, column) is not None)
    marks, incomplete = marked_seasons(case, table), incomplete_years(case, table)
    if case.year in marks and not (case.looks_back or any(row.year == case.year for row in rows)):
        del marks[case.year]  # The coming season has no record for its mark to set aside.
    if not (rows or incomplete):
        # A logbook has no rows for a closed season, so the rods keep their marks.
        return Annual(table, marks=marks if table == "rod_catch" else {})
    if table != "rod_catch":
        recorded = {row.year for row in rows}
        marks = {
            year: mark for year, mark in marks.items() if year in recorded or year in incomplete
        }
    closed = {year for year, mark in marks.items() if mark.state == "closed"}
    if unreliable := {year for year, mark in marks.items() if mark.state == "unreliable"}:
        rows = tuple(row for row in rows if row.year not in unreliable)
    trusted, unsplit = by_year(rows, component)
    whole_river = _without(trusted if component == "all" else by_year(rows, "all")[0], closed)
    ages = {row.component for row in rows if row.component != "all"}
    if not (ages or marks or incomplete):  # nothing more to sort out, as is usual
        return Annual(table, trusted, trusted, whole_river, unsplit)
    lacking = _lacking(whole_river, ages, component)
    observed = _without(trusted, closed.union(lacking))
    # A note on one row does not spoil a year whose figure for this stock is whole.
    is_whole = observed if component != "all" or len(ages) != 1 else ()
    incomplete = {
        y: note for y, note in incomplete.items() if y not in is_whole and y not in closed
    }
    in_part = {*incomplete, *lacking} - unreliable
    known = [*rows, *known_parts(case.rows("reading_notes"), table)] if in_part else []
    return Annual(
        table,
        partial=_known(known, in_part, component),
        trusted=trusted,
        observed=_without(observed, incomplete.keys()),
        whole_river=whole_river,
        unsplit={year: row for year, row in unsplit.items() if year not in closed},
        marks=marks,
        incomplete=incomplete,
        lacking=[year for year in lacking if year not in incomplete],
        classes=ages,
        only_age=min(ages) if component == "all" and len(ages) == 1 else None,
    )


def caveats_of(rows: Iterable[Row]) -> tuple[Caveat, ...]:
    """The warnings that came with rows derived from raw records."""
    return tuple([caveat for row in rows for caveat in row.caveats])


def left_out_by_mark(
    record: Message, state: str, years: Sequence[int], reason: str | None
) -> Message:
    """The warning on records that ``seasons`` sets aside, with the user's own reason."""
    if state == "closed":
        text = Message(
            "Records for {years:years} ({record}) are not used: a closed season says nothing of "
            "the number of fish.",
            years=years,
            record=record,
        )
    else:
        text = Message(
            "Records for {years:years} ({record}) are left out, because they are marked as "
            "unreliable.",
            years=years,
            record=record,
        )
    if not reason:
        return text
    return Message.sentences([text, Message('The reason given is "{reason}".', reason=reason)])


def _known(rows: Iterable[Row], years: Collection[int], component: str) -> Years:
    """A stock's rows of some years. A whole river's total is not added to its own parts."""
    rows = [row for row in rows if row.year in years]
    with_total = {row.year for row in rows if row.component == component}
    known: Years = {}
    for row in rows:
        if row.component == component or (component == "all" and row.year not in with_total):
            known.setdefault(row.year, []).append(row)
    return known


def _lacking(whole_river: Mapping[int, Sequence[Row]], ages: set[str], component: str) -> list[int]:
    needed = ages if component == "all" else ages & {component}
    if len(ages) < 2 or not needed:
        return []
    return [
        year
        for year, rows in whole_river.items()
        if len(rows) < len(ages)
        and rows[0].component != "all"
        and not needed <= {row.component for row in rows}
    ]


def _without(rows: Years, years: Collection[int]) -> Years:
    return {year: rows[year] for year in rows if year not in years} if years else rows
