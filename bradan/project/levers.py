"""What a what-if can change, under any procedure: settings, a place's figures, and its years.

`Levers` lists them with their present values, and turns new values into the arguments that
`Project.what_if` and `Project.assess` take.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypedDict, get_args, get_origin

from bradan.core.engine.plan import Plan
from bradan.core.methods.kinds import Method
from bradan.core.model.stocks import Stock
from bradan.core.records.committee import DECISIONS
from bradan.core.records.records import Records
from bradan.core.records.tables import InputTable, Row
from bradan.core.results.run import Run
from bradan.core.settings.docstrings import describe_fields
from bradan.project.folder import ProjectFolder, job
from bradan.system.errors import BradanError

_NOT_FIGURES = ("latitude", "longitude")


class Lever(NamedTuple):
    """One value that can be changed.

    Attributes:
        key: What `Levers.moved` knows it by.
        group: The method that has the setting, or the table and the row that have the figure.
        value: Its present value, as it would be typed.
        choices: The only values that it can take. With none, it is a number.
    """

    key: str
    group: str
    name: str
    meaning: str
    value: str
    choices: Sequence[str] = ()


class Trial(TypedDict):
    """The changes that make a what-if."""

    changes: dict[str, Any]
    adding: dict[str, list[dict[str, Any]]]
    without: list[str]


class _Cell(NamedTuple):
    table: str
    row: Row
    column: str


class Levers:
    """The levers of one stock's place, or with no stock those of the whole project.

    Attributes:
        settings: Each setting of the methods in use that is a number or one of a few choices.
        figures: The numbers in the place's standing records, such as its limit and its rates, and
            in those of its latest year.
        years: For each year in which the place has records, what leaves them out.
    """

    def __init__(self, plan: Plan, records: Records, stock: Stock | None = None) -> None:
        prefix = f"rivers.{json.dumps(stock.place, ensure_ascii=False)}." if stock else ""
        parts = plan.parts(stock)
        methods = (parts.rule, parts.forecast, parts.limit, parts.procedure, *parts.sources)
        self.settings = [lever for each in methods if each for lever in _settings(each, prefix)]
        self.figures: list[Lever] = []
        self.years: dict[int, list[str]] = defaultdict(list)
        self._cells: dict[str, _Cell] = {}
        self._tables, self._records = plan.tables, records.declaring(plan.tables)
        self._place = stock.place if stock else ""
        if stock:
            self._add_records(plan.config.year if plan.looks_back else plan.config.year - 1)

    def _add_records(self, last_year: int) -> None:
        editable = []
        for table in filter(_is_by_place, self._tables.values()):
            rows = self._records.rows(table.name, self._place)
            years = {year for row in rows if (year := _year(table, row))}
            years = {year for year in years if year <= last_year}
            for year in years:
                self.years[year].append(f"{table.name}:{self._place}:{year}")
            latest = max(years, default=None) if table.is_annual else None
            if table.key:
                editable += [(table, row) for row in rows if _year(table, row) in (None, latest)]
        for table, row in sorted(editable, key=lambda each: _year(*each) is not None):
            self._add_figures(table, row)

    def _add_figures(self, table: InputTable, row: Row) -> None:
        values = (getattr(row, name) for name in table.key if name != table.place)
        parts = [str(value) for value in values if value not in (None, "all")]
        group = ", ".join([table.name, *parts])
        for column in table.columns:
            value = getattr(row, column.name)
            is_figure = column.kind in ("integer", "number") and column.name not in _NOT_FIGURES
            if is_figure and value is not None and column.name not in table.key:
                key = f"{group}: {column.name}"
                self._cells[key] = _Cell(table.name, row, column.name)
                self.figures.append(Lever(key, group, column.name, column.doc, _typed(value)))

    def moved(self, values: Mapping[str, str], years: Iterable[int] = ()) -> Trial:
        """The what-if in which levers have these values, by key, and some years are left out.

        Raises:
            BradanError: A value is not a number, or not one of its lever's choices.
        """
        left_out = [year for year in years if year in self.years]
        figures = _changed(self.figures, values)
        cells = {self._cells[key]: value for key, value in figures.items()}
        return Trial(
            changes=_changed(self.settings, values),
            adding={
                name: rows
                for name in dict.fromkeys(cell.table for cell in cells)
                if (rows := list(self._new_rows(self._tables[name], cells, left_out)))
            },
            without=[text for year in left_out for text in self.years[year]],
        )

    def described(self, values: Mapping[str, str], years: Iterable[int] = ()) -> str:
        """The same what-if in a few words."""
        levers = {lever.key: lever for lever in (*self.figures, *self.settings)}
        changed = _changed(levers.values(), values)
        words = [f"{levers[key].name}={_typed(value)}" for key, value in changed.items()]
        return ", ".join([*words, *(f"without {year}" for year in years)])

    def _new_rows(
        self, table: InputTable, cells: Mapping[_Cell, Any], left_out: Sequence[int]
    ) -> Iterator[dict[str, Any]]:
        """The changed rows, and any others that must be given again with them.

        A row with no year displaces those of every year, and a list of places is checked whole.
        """
        changed = [cell.row for cell in cells if cell.table == table.name]
        is_dated = all(_year(table, row) for row in changed)
        own = self._records.rows(table.name, self._place)
        others = self._records.table(table.name) if table.lists_places else own
        for row in dict.fromkeys(changed if is_dated else others):
            if _year(table, row) not in left_out:
                yield {
                    name: cells.get(_Cell(table.name, row, name), getattr(row, name))
                    for name in table.names
                }


def unstored_run(project: ProjectFolder, changes: Mapping[str, Any], label: str) -> Run:
    """A what-if on every stock, as `Project.assess` would make it, but only in memory."""
    with job():
        engine, revision = project.engine(changes), project.revision()
        run = engine.assess(project.records_at(revision), progress=project.progress, cores=None)
    return replace(run, scenario=label, revision=revision.number, inputs=revision.inputs)


def _is_by_place(table: InputTable) -> bool:
    """Whether a table has records of listed places. Decisions and the reader's notes are not."""
    refers = any(each.name == table.place and each.references for each in table.columns)
    return (refers or table.lists_places) and table.name != DECISIONS.name


def _year(table: InputTable, row: Row) -> int | None:
    when = getattr(row, table.time) if table.time else None
    return getattr(when, "year", when)


def _settings(method: Method, prefix: str) -> Iterator[Lever]:
    describe_fields(type(method))
    for name, field in type(method).model_fields.items():
        value = getattr(method, name)
        choices: tuple[object, ...] = ()
        if isinstance(value, bool):
            choices = (True, False)
        elif get_origin(field.annotation) is Literal:
            choices = get_args(field.annotation)
        elif not isinstance(value, int | float):
            continue
        name = field.alias or name
        key = f"{prefix}settings.{method.name}.{name}"
        meaning = " ".join((field.description or "").replace("`", "").split())
        yield Lever(key, method.name, name, meaning, _typed(value), tuple(map(_typed, choices)))


def _typed(value: object) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(value).removesuffix(".0")


def _changed(levers: Iterable[Lever], values: Mapping[str, str]) -> dict[str, Any]:
    typed = {lever: values.get(lever.key, lever.value).strip() for lever in levers}
    return {lever.key: _value(lever, text) for lever, text in typed.items() if text != lever.value}


def _value(lever: Lever, text: str) -> Any:
    if text in lever.choices:
        return {"true": True, "false": False}.get(text, int(text) if text.isdecimal() else text)
    if not lever.choices:
        with suppress(ValueError):
            number = float(text)
            return int(number) if number.is_integer() else number
    wanted = " or ".join(lever.choices) or "a number"
    raise BradanError(f'{lever.group}, {lever.name}: "{text}" is not {wanted}. Correct it.')
