"""The path from one run's inputs to another's, one kind of difference at a time."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from bradan.core.records.records import Records, in_order
from bradan.core.records.tables import InputTable, Row
from bradan.core.results.run import Run
from bradan.review.renaming import renamed_records, renamed_settings
from bradan.review.revisions import (
    Revision,
    SettingChange,
    described,
    place_of,
    revisions,
    rows_of,
    setting_changes,
    year_of,
)

Kind: TypeAlias = Literal[
    "new name", "revised data", "new year", "new limit", "setting", "method version"
]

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
        """The inputs of a stored run."""
        return cls(run.procedure, run.config, run.records, run.fits)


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
    """New names, revised data, a new year, new limits, then each setting, to reach ``after``."""
    if names:
        before = replace(
            before,
            records=renamed_records(before.records, names),
            config=renamed_settings(before.config, names),
        )
    # A stock's name fixes its random draws, so a new one can move a surplus by a fish or two.
    told = {new: [f"renamed from {old}, so its random draws differ"] for old, new in names.items()}
    tables = {**before.records.tables, **after.records.tables}
    differing = [table for table in tables.values() if not _is_same(table, before, after)]
    limits = [table for table in differing if table.name.endswith(_LIMITS)]
    others = [table for table in differing if not table.name.endswith(_LIMITS)]
    # Going back a season, limits go first: the earlier year would hide those that came later.
    moves: list[Callable[[Inputs], Step]] = [
        lambda inputs: _new_year(inputs, others, after),
        lambda inputs: _new_limits(inputs, limits, after),
    ]
    steps = [
        Step("new name", Inputs.of(before), by_place=told),
        _revised_data(before, others, after),
    ]
    for move in moves if after.year >= before.year else reversed(moves):
        steps.append(move(steps[-1].inputs))
    steps += _settings(steps[-1].inputs, before, after)
    return [step for step in steps if step.shared or step.by_place]


def _is_same(table: InputTable, before: Run, after: Run) -> bool:
    """Whether the hashes alone show it, which saves reading a million logbook rows twice."""
    digests = before.inputs.get(table.name), after.inputs.get(table.name)
    return bool(before.inputs) and before.year == after.year and digests[0] == digests[1]


def _revised_data(before: Run, tables: Sequence[InputTable], after: Run) -> Step:
    """The later run's rows for the years that both runs had data for."""
    rows = {}
    for table in tables:
        old, new = rows_of(before.records, table), rows_of(after.records, table)
        is_shared = _shared_years(table, min(before, after, key=lambda run: run.year))
        rows[table.name] = [*filter(is_shared, new), *(row for row in old if not is_shared(row))]
    return _with_rows("revised data", Inputs.of(before), tables, rows)


def _shared_years(table: InputTable, earlier: Run) -> Callable[[Row], bool]:
    """A test for rows that do not come after all that the earlier run had for their place."""
    latest: dict[str | None, int] = {}
    for row in rows_of(earlier.records, table):
        if (year := year_of(table, row)) is not None:
            place = place_of(table, row)
            latest[place] = max(year, latest.get(place, year))

    def is_shared(row: Row) -> bool:
        if (getattr(row, "from_year", None) or 0) > earlier.year:
            return False
        return (year_of(table, row) or 0) <= latest.get(place_of(table, row), earlier.year - 1)

    return is_shared


def _new_year(inputs: Inputs, tables: Sequence[InputTable], after: Run) -> Step:
    year = inputs.config["year"]
    moved = replace(inputs, config={**inputs.config, "year": after.year})
    rows = {table.name: rows_of(after.records, table) for table in tables}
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
    rows = {table.name: rows_of(after.records, table) for table in tables}
    step = _with_rows("new limit", moved, tables, rows)
    return replace(step, shared=refitted)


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
    yield Step("setting", replace(inputs, config=after.config), by_place=by_place)


def _applied(config: Mapping[str, Any], change: SettingChange) -> dict[str, Any]:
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
    old = inputs.records
    changes: defaultdict[str | None, list[Revision]] = defaultdict(list)
    for table in tables:
        for revision in revisions(table, rows_of(old, table), rows[table.name]):
            changes[revision.place].append(revision)
    records = Records(
        {**old.tables, **{table.name: table for table in tables}},
        lambda t: sorted(rows[t.name], key=in_order) if t.name in rows else rows_of(old, t),
    )
    return Step(
        kind,
        replace(inputs, records=records),
        described(changes.pop(None, [])),
        {str(place): described(each) for place, each in changes.items()},
    )
