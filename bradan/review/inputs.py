"""How the inputs of two runs differ, and the steps that lead from the one's to the other's."""

from __future__ import annotations

import copy
import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias

from bradan.core.records.committee import DECISIONS
from bradan.core.records.questions import QUESTIONS, Edit, Question
from bradan.core.records.records import Records, in_order
from bradan.core.records.standard_tables import READING_NOTES, SEASONS
from bradan.core.records.tables import InputTable, Row
from bradan.core.results.run import Run
from bradan.review.wording import shown, spans
from bradan.words.english import counted
from bradan.words.messages import Message

Kind: TypeAlias = Literal[
    "new name",
    "revised data",
    "new year",
    "new limit",
    "answered question",
    "decision",
    "marked season",
    "setting",
    "method version",
]

_PRESENTATION = ("files", "report", "simulated", "evaluate", "in_season", "what_if")
"""Settings that cannot move a result, except through the records that a run has."""
_ROWS_LISTED = 4
_CHOICES = {"forecast": "forecast model", "limit": "limit method", "rule": "decision rule"}
_LIMITS = "_limits"
"""How the name of a table of supplied limits ends, as `conservation_limits` does."""


@dataclass(frozen=True)
class Inputs:
    """All that an assessment follows from, besides the code."""

    procedure: str
    config: Mapping[str, Any]
    records: Records
    fits: Mapping[str, int]

    @classmethod
    def of(cls, run: Run) -> Inputs:
        """The inputs of a run. A what-if's edits are already in its records."""
        config = {key: value for key, value in run.config.items() if key != "what_if"}
        return cls(run.procedure, config, run.records, run.fits)


@dataclass(frozen=True)
class Step:
    """One kind of difference between two runs, and the inputs once it is applied.

    Attributes:
        shared: What differs for every stock.
        by_place: What differs for a place or a stock, by its name.
    """

    kind: Kind
    inputs: Inputs
    shared: Sequence[str] = ()
    by_place: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def concerning(self, places: Sequence[str]) -> list[str]:
        """The differences in the inputs of some places or stocks."""
        names = dict.fromkeys(places)
        return [*self.shared, *(line for name in names for line in self.by_place.get(name, ()))]

    def everything(self) -> list[str]:
        """All the differences."""
        placed = (f"{name}, {line}" for name, lines in self.by_place.items() for line in lines)
        return [*self.shared, *placed]


def steps_between(before: Run, after: Run, names: Mapping[str, str]) -> list[Step]:
    """The steps that turn the inputs of ``before`` into those of ``after``.

    Their order is: new names, revised data, a new year, new limits, answers, each setting,
    decisions, and the marks on the season itself. ``names`` is what `new_names` gives. A step in
    which nothing differs is left out.
    """
    if names:
        before = replace(
            before,
            records=_renamed_records(before.records, names),
            config=_renamed_settings(before.config, names),
        )
    # A stock's name fixes its random draws, so a new one can move a surplus by a fish or two.
    told = {new: [f"renamed from {old}, so its random draws differ"] for old, new in names.items()}
    tables = {**before.records.tables, **after.records.tables}
    differing = [table for table in tables.values() if not _is_same(table, before, after)]
    differing = [table for table in differing if table.name != DECISIONS.name]
    limits = [table for table in differing if table.name.endswith(_LIMITS)]
    others = [table for table in differing if not table.name.endswith(_LIMITS)]
    # Going back a season, limits go first: the earlier year would hide those that came later.
    moves: list[Callable[[Inputs], Step]] = [
        lambda inputs: _new_year(inputs, others, after),
        lambda inputs: _new_limits(inputs, limits, after),
    ]
    steps = [Step("new name", Inputs.of(before), by_place=told)]
    marks = {SEASONS.name: _rows_of(after.records, SEASONS)}
    if before.year == after.year:  # The season's own marks wait for their step.
        held = [row for row in _rows_of(before.records, SEASONS) if row.year == after.year]
        held += [row for row in marks[SEASONS.name] if row.year != after.year]
        unmarked = _with_rows("marked season", Inputs.of(after), [SEASONS], {SEASONS.name: held})
        after = replace(after, records=unmarked.inputs.records)
    if before.year != after.year:  # The earlier season's decisions lapse.
        steps.append(_decisions(steps[-1].inputs, ()))
        before = replace(before, records=steps[-1].inputs.records)
    steps.append(_revised_data(before, others, after))
    for move in moves if after.year >= before.year else reversed(moves):
        steps.append(move(steps[-1].inputs))
    steps.append(_answers(steps[-1].inputs, before, after))
    steps += _settings(steps[-1].inputs, before, after)
    decided = [row for row in _rows_of(after.records, DECISIONS) if row.year == after.year]
    steps.append(_decisions(steps[-1].inputs, decided))
    steps.append(_with_rows("marked season", steps[-1].inputs, [SEASONS], marks))
    return [step for step in steps if step.shared or step.by_place]


def record_changes(before: Run, after: Run) -> list[str]:
    """A line for each record that differs between two runs of one year, and none across years."""
    if before.year != after.year:
        return []
    tables = {**before.records.tables, **after.records.tables}
    differing = [table for table in tables.values() if not _is_same(table, before, after)]
    rows = {table.name: _rows_of(after.records, table) for table in differing}
    return _with_rows("revised data", Inputs.of(before), differing, rows).everything()


def _is_same(table: InputTable, before: Run, after: Run) -> bool:
    """Whether the runs' hashes show that a table is the same, so that it need not be read."""
    edits = [Edit(*edit) for run in (before, after) for edit in run.config.get("what_if", ())]
    if any(edit.table == table.name for edit in edits):
        return False
    digests = before.inputs.get(table.name), after.inputs.get(table.name)
    return bool(before.inputs) and before.year == after.year and digests[0] == digests[1]


def _revised_data(before: Run, tables: Sequence[InputTable], after: Run) -> Step:
    """The step that takes the rows of ``after`` for the years that both runs had data for."""
    rows, earlier = {}, min(before, after, key=lambda run: run.year)
    for table in tables:
        old, new = _rows_of(before.records, table), _rows_of(after.records, table)
        is_shared = _shared_years(table, earlier)
        rows[table.name] = [*filter(is_shared, new), *(row for row in old if not is_shared(row))]
    return _with_rows("revised data", Inputs.of(before), tables, rows)


def _shared_years(table: InputTable, earlier: Run) -> Callable[[Row], bool]:
    """A test of whether a row is from no later a year than the earlier run had for its place.

    A question goes with the record that it is about.
    """

    @cache
    def latest_years(name: str) -> dict[str | None, int]:
        latest: dict[str | None, int] = {}
        if held := earlier.records.tables.get(name):
            for row in earlier.records.table(name):
                if (year := year_of(held, row)) is not None:
                    place = _place_of(held, row)
                    latest[place] = max(year, latest.get(place, year))
        return latest

    def is_shared(row: Row) -> bool:
        if (getattr(row, "from_year", None) or 0) > earlier.year:
            return False
        if table.name == QUESTIONS.name:
            name, year = row.input_table, row.year
        else:
            name, year = table.name, year_of(table, row)
        return (year or 0) <= latest_years(name).get(_place_of(table, row), earlier.year - 1)

    return is_shared


def _new_year(inputs: Inputs, tables: Sequence[InputTable], after: Run) -> Step:
    year = inputs.config["year"]
    moved = replace(inputs, config={**inputs.config, "year": after.year})
    rows = {table.name: _rows_of(after.records, table) for table in tables}
    step = _with_rows("new year", moved, tables, rows)
    season = [f"season {year} to {after.year}"] if year != after.year else []
    return replace(step, shared=[*season, *step.shared])


def _new_limits(inputs: Inputs, tables: Sequence[InputTable], after: Run) -> Step:
    refitted = [
        f"the fit of {name} from {inputs.fits.get(name, 'none')} to {after.fits.get(name, 'none')}"
        for name in {**inputs.fits, **after.fits}
        if inputs.fits.get(name) != after.fits.get(name)
    ]
    moved = replace(inputs, fits=after.fits)
    rows = {table.name: _rows_of(after.records, table) for table in tables}
    step = _with_rows("new limit", moved, tables, rows)
    return replace(step, shared=refitted)


def _decisions(inputs: Inputs, rows: Sequence[Row]) -> Step:
    """The step to these decisions, from any others on the season of the inputs."""
    year = inputs.config["year"]
    other_years = [row for row in _rows_of(inputs.records, DECISIONS) if row.year != year]
    return _with_rows("decision", inputs, [DECISIONS], {DECISIONS.name: [*other_years, *rows]})


def _answers(inputs: Inputs, before: Run, after: Run) -> Step:
    """One step for all the answers that differ."""
    lines = defaultdict(list)
    for river, line in answer_changes(before, after):
        lines[river].append(line)
    config = {**inputs.config, "answers": after.config.get("answers", {})}
    shared = lines.pop(None, [])
    by_place = {str(river): its for river, its in lines.items()}
    return Step("answered question", replace(inputs, config=config), shared, by_place)


def _settings(inputs: Inputs, before: Run, after: Run) -> Iterator[Step]:
    """A step for each key of the project, and one for all the keys of single places."""
    switch = SettingChange(("procedure",), inputs.procedure, after.procedure)
    # A run may follow a procedure other than its project's, so the two are set together.
    config = {**inputs.config, "procedure": after.config["procedure"]}
    inputs = replace(inputs, procedure=after.procedure, config=config)
    yield Step("setting", inputs, [str(switch)] if switch.old != switch.new else [])
    changes = setting_changes(config, after.config)
    for change in (change for change in changes if change.place is None):
        inputs = replace(inputs, config=_applied(inputs.config, change))
        kind: Kind = "new limit" if change.path == ("limit",) else "setting"
        yield Step(kind, inputs, [change.told(before, after)])
    by_place = defaultdict(list)
    for change in changes:
        if change.place is not None:
            by_place[change.place].append(change.told(before, after))
    yield Step("setting", replace(inputs, config=Inputs.of(after).config), by_place=by_place)


def _applied(config: Mapping[str, Any], change: SettingChange) -> dict[str, Any]:
    """A copy of the settings with one change made."""
    target = values = copy.deepcopy(dict(config))
    *tables, key = change.path
    for name in tables:
        if not isinstance(target.get(name), dict):
            if change.new is None:
                return values
            target[name] = {}
        target = target[name]
    if change.new is None:
        target.pop(key, None)
    else:
        target[key] = change.new
    return values


def _with_rows(
    kind: Kind, inputs: Inputs, tables: Sequence[InputTable], rows: Mapping[str, Sequence[Row]]
) -> Step:
    """The step that gives these tables new rows, and describes each row that differs."""
    old = inputs.records
    changes: defaultdict[str | None, list[RowChange]] = defaultdict(list)
    for table in tables:
        for change in _row_changes(table, _rows_of(old, table), rows[table.name]):
            changes[change.place].append(change)
    records = Records(
        {**old.tables, **{table.name: table for table in tables}},
        lambda t: sorted(rows[t.name], key=in_order) if t.name in rows else _rows_of(old, t),
    )
    return Step(
        kind,
        replace(inputs, records=records),
        _described(changes.pop(None, [])),
        {str(place): _described(each) for place, each in changes.items()},
    )


class RowChange(NamedTuple):
    """One input row that was added, removed or changed."""

    table: InputTable
    old: Row | None
    new: Row | None

    @property
    def row(self) -> Row:
        """The row as it last stood."""
        return self.old if self.new is None else self.new

    @property
    def place(self) -> str | None:
        """The place that the row belongs to, if its table has places."""
        return _place_of(self.table, self.row)

    def __str__(self) -> str:
        table, row = self.table, self.row
        key = [getattr(row, name) for name in table.key if name != table.place]
        label = " ".join([table.name, *(str(part) for part in key if part not in (None, "all"))])
        names = [name for name in table.names if name not in (*table.key, table.place)]
        if self.old is None or self.new is None:
            given = {name: getattr(row, name) for name in names}
            values = [f"{name} {shown(v)}" for name, v in given.items() if v is not None]
            what = f"{'added' if self.old is None else 'removed'}, {', '.join(values)}".rstrip(", ")
        else:
            pairs = {name: (getattr(self.old, name), getattr(row, name)) for name in names}
            what = ", ".join(
                f"{n} {shown(a)} to {shown(b)}" for n, (a, b) in pairs.items() if a != b
            )
        where = f" ({row.source_file}, row {row.source_row})" if row.source_row else ""
        return f"{label}: {what}{where}"


class SettingChange(NamedTuple):
    """One key of ``bradan.toml``. A value of None is the default."""

    path: tuple[str, ...]
    old: Any
    new: Any

    @property
    def place(self) -> str | None:
        """The place or stock that the key is for, if it is not for the whole project."""
        return self.path[1] if self.path[0] == "rivers" else None

    @property
    def is_answer(self) -> bool:
        """Whether the key is the id of a question."""
        return self.path[0] == "answers"

    def __str__(self) -> str:
        return self.told()

    def told(self, before: Run | None = None, after: Run | None = None) -> str:
        """The change in words. Where a run is given, a default is shown by its value there."""
        key = ".".join(step for step in self.path if step != "settings")
        old, new = self._value(self.old, before), self._value(self.new, after)
        return Message("{setting} from {old} to {new}", setting=key, old=old, new=new)

    def _value(self, given: Any, run: Run | None) -> str:
        if given is not None:
            return shown(given)
        path = self.path[2:] if self.place else self.path
        *tables, key = path[1:] if path[0] == "settings" else path
        usual = [use for use in run.methods if not use.stocks] if run else []
        # The chosen method is listed before any other of its kind that the run drew on.
        chosen = [use.name for use in usual if use.kind == _CHOICES.get(key) and not tables]
        values = set(chosen[:1]) | {
            shown(use.settings[key])
            for use in usual
            if tables in ([], [use.name]) and use.settings.get(key) is not None
        }
        return values.pop() if len(values) == 1 else Message("the default")


def _place_of(table: InputTable, row: Row) -> str | None:
    """The place that a row belongs to, if its table has places."""
    return getattr(row, table.place) if table.place in table.names else None


def year_of(table: InputTable, row: Row) -> int | None:
    """The year that a row was observed in, if it is an observation."""
    when = getattr(row, table.time) if table.time else None
    return when.year if isinstance(when, datetime.date) else when


def _rows_of(records: Records, table: InputTable) -> Sequence[Row]:
    """The rows of a table, or none if these records have no such table."""
    return records.table(table.name) if table.name in records.tables else ()


def _row_changes(table: InputTable, before: Sequence[Row], after: Sequence[Row]) -> list[RowChange]:
    """The rows whose values differ. A row that only moved within or between files does not."""
    removed, added = _missing(before, after), _missing(after, before)
    if not table.key:
        return [RowChange(table, row, None) for row in removed] + [
            RowChange(table, None, row) for row in added
        ]
    old, new = (
        {tuple(getattr(row, name) for name in table.key): row for row in rows}
        for rows in (removed, added)
    )
    return [RowChange(table, old.get(key), new.get(key)) for key in old | new]


def _described(changes: Sequence[RowChange]) -> list[str]:
    """A line for each change, or just one for a table that has many.

    Loading writes the reader's notes and questions, so they are not shown as the user's rows.
    """
    by_table = defaultdict(list)
    for change in changes:
        by_table[change.table.name].append(change)
    lines: list[str] = []
    for name, each in by_table.items():
        if name == QUESTIONS.name:
            lines += map(_question_change, each)
        elif len(each) <= _ROWS_LISTED and name != READING_NOTES.name:
            lines += map(str, each)
        else:
            years = spans(year for c in each if (year := year_of(c.table, c.row)) is not None)
            lines.append(f"{name}: {counted(len(each), 'row')}{f', {years}' if years else ''}")
    return lines


def _question_change(change: RowChange) -> str:
    what = "arose" if change.old is None else "lapsed" if change.new is None else "changed"
    return f'the question "{change.row.question}" {what}'


def questions_of(run: Run) -> dict[str, Question]:
    """The questions about the records of a run, answered or not, by their id."""
    return {row.id: Question.from_row(row) for row in _rows_of(run.records, QUESTIONS)}


def answer_changes(before: Run, after: Run) -> Iterator[tuple[str | None, str]]:
    """For each answer that differs, the river that it is about, if known, and a clause on it."""
    changes = [each for each in setting_changes(before.config, after.config) if each.is_answer]
    questions = questions_of(before) | questions_of(after) if changes else {}
    for (_, id), old, new in changes:
        # A question about a whole file is settled in loading, and only its id is kept.
        question = questions.get(id)
        asked = f'the question "{question.text}"' if question else f"the question {id}"
        meanings = {each.name: each.meaning for each in question.answers} if question else {}
        if new is None:
            line = f'the answer "{old}" to {asked} was withdrawn'
        else:
            line = f'{asked} was answered "{new}"'
            if old is not None:
                line += f' in place of "{old}"'
            if new in meanings:
                line += f", so {meanings[new]}"
        yield question.river if question else None, line


def setting_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[SettingChange]:
    """The settings that differ and can move a result, except the year.

    The choice of a method comes before that method's settings, and single rivers come last.
    """
    old, new = dict(_leaves(before)), dict(_leaves(after))
    return [
        SettingChange(path, old.get(path), new.get(path))
        for path in sorted(old | new, key=lambda path: (path[0] == "rivers", len(path), path))
        if old.get(path) != new.get(path) and path[0] not in ("year", *_PRESENTATION)
    ]


def version_changes(before: Run, after: Run) -> dict[str, str]:
    """A phrase for each method that both runs used, in different versions."""
    old = {use.name: use.version for use in before.methods}
    return {
        use.name: f"{use.name} from version {old[use.name]} to {use.version}"
        for use in after.methods
        if old.get(use.name, use.version) != use.version
    }


def package_changes(before: Run, after: Run) -> list[str]:
    """A phrase for each piece of software that both runs used, in different versions."""
    return [
        f"{name} from {before.packages[name]} to {version}"
        for name, version in after.packages.items()
        if before.packages.get(name, version) != version
    ]


def _missing(rows: Sequence[Row], others: Sequence[Row]) -> list[Row]:
    """The rows that ``others`` lacks. A row given twice in one and once in the other is one."""

    def values(row: Row) -> tuple[Any, ...]:
        return tuple(row[: row._fields.index("source_file")])

    spare = Counter(map(values, others))
    missing = []
    for row in rows:
        if spare[key := values(row)]:
            spare[key] -= 1
        else:
            missing.append(row)
    return missing


def _leaves(values: Mapping[str, Any], *path: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, *path, key)
        else:
            yield (*path, key), value


def new_names(before: Run, after: Run) -> dict[str, str]:
    """The name in ``after`` of each place that ``before`` knows by another.

    A place is followed by its id, or else by a former name or an alias in either run.
    """
    links = {old.name: new.name for old in before.places if (new := after.place(old.name, old.id))}
    for new in after.places:
        if new.name not in links.values() and (found := before.place(new.name, new.id)):
            links.setdefault(found.name, new.name)
    # Where several places have been merged into one, none of them is that place.
    claims = Counter(links.values())
    return {old: new for old, new in links.items() if old != new and claims[new] == 1}


def _renamed_records(records: Records, names: Mapping[str, str]) -> Records:
    """The same records, with new names in every column that names a place."""

    def fetch(table: InputTable) -> list[Row]:
        columns = [
            c.name for c in table.columns if c.references or c.name in (table.place, "parent")
        ]

        def renamed(row: Row) -> Row:
            new = {name: names[old] for name in columns if (old := getattr(row, name)) in names}
            return row._replace(**new) if new else row

        return sorted(map(renamed, records.table(table.name)), key=in_order)

    return Records(records.tables, fetch)


def _renamed_settings(settings: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    """The same settings, with new names in every key that names a place or one of its stocks."""

    def renamed(key: str) -> str:
        place, _, component = key.rpartition(" ")
        return names.get(key) or (f"{names[place]} {component}" if place in names else key)

    return {
        renamed(key): _renamed_settings(value, names) if isinstance(value, Mapping) else value
        for key, value in settings.items()
    }
