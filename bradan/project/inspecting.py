"""How a project's files were read, what stops them from loading, and which years they cover."""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from bradan.core.engine.caution import OpenQuestion
from bradan.core.records.questions import QUESTIONS, OpenQuestionsError, Question
from bradan.core.records.tables import InputTable
from bradan.project import editing
from bradan.project.folder import ProjectFolder
from bradan.project.project import Project
from bradan.reader.excerpts import Excerpt, Excerpts
from bradan.reader.files import Job
from bradan.reader.log import Fault, RefusalError, Spot
from bradan.storage.connection import quoted
from bradan.system.errors import BradanError, InputError

_MOST_EXCERPTS = 20
"""For a list of faults or questions, and for the places of one fault. Each reads its sheet."""


class Sheet(NamedTuple):
    """A file, or one sheet of it, and what it gave. The figures are None until it is loaded."""

    source: str
    table: str
    rows: int | None = None
    places: int | None = None
    first_year: int | None = None
    last_year: int | None = None


class Stranger(NamedTuple):
    """A name that is not listed, the names that are, and the nearest of those if any is near."""

    spot: Spot
    column: str
    name: str
    choices: Sequence[str]
    nearest: str | None


class Problem(NamedTuple):
    """A fault that stops the load."""

    message: str
    excerpt: Excerpt | None = None
    strangers: Sequence[Stranger] = ()


@dataclass(frozen=True)
class Inspection:
    """A project's files as they are now.

    Attributes:
        files: What each file fills, by its name. A file that is not read has an empty list, unless
            the settings skip it, when it is left out.
        blanks: The table of each file that is still as a new project has it, by the file's name.
        elsewhere: The files that are read from outside ``data/``.
        is_stopped: Nothing can be assessed, because of the problems or the questions.
        questions: Those about what files mean.
    """

    files: Mapping[str, Sequence[Sheet]]
    blanks: Mapping[str, InputTable] = field(default_factory=dict)
    elsewhere: Sequence[Path] = ()
    is_stopped: bool = False
    problems: Sequence[Problem] = ()
    questions: Sequence[tuple[OpenQuestion, Excerpt | None]] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()

    @property
    def rows(self) -> int:
        """The records that were loaded."""
        return sum(sheet.rows or 0 for sheets in self.files.values() for sheet in sheets)


def inspect(project: Project) -> Inspection:
    """Load the files if they have changed, and say what came of it. A fault raises no error."""
    try:
        jobs, answers = project.data_folder().jobs, project.config.answers
    except BradanError as error:
        return Inspection({}, is_stopped=True, problems=[Problem(str(error))])
    found = _listed(project, jobs)
    try:
        report = project.load()
        project.engine()  # to find any fault in a method's settings
    except BradanError as error:
        return _stopped(found, error, Excerpts(jobs, answers), project.tables)
    with project.database.held():
        loaded = {
            each[:2]: each for table in report.tables for each in _loaded(project, table.table)
        }
    files = {
        name: [loaded.get(sheet[:2], sheet._replace(rows=0)) for sheet in sheets]
        for name, sheets in found.files.items()
    }
    notes = [*report.notes, *report.repeated_notes]
    return replace(found, files=files, warnings=report.warnings, notes=notes)


def questions_on_records(project: Project) -> list[tuple[OpenQuestion, Excerpt | None]]:
    """The open questions about loaded records. This assesses each river that has one."""
    questions = project.questions()
    if not questions:
        return []
    asked = map(Question.from_row, project.records().table(QUESTIONS.name))
    spots = {each.id: _spot(each) for each in asked}
    excerpts = Excerpts(project.data_folder().jobs, project.config.answers)
    shown = (excerpts.at(spots[each.id]) for each in questions[:_MOST_EXCERPTS])
    return list(zip_longest(questions, shown))


def _listed(project: ProjectFolder, jobs: Sequence[Job]) -> Inspection:
    """What is known of the files before they are read."""
    skipped = [
        mapping.file for mapping in project.config.files if mapping.skip and not mapping.sheet
    ]
    files: dict[str, list[Sheet]] = {
        name: []
        for name in editing.files_in(project, "data")
        if not any(fnmatch(name, f"data/{pattern}") for pattern in skipped)
    }
    blanks, elsewhere = {}, []
    for job in jobs:
        file, sheet = job.sheet.file, Sheet(job.sheet.name, job.table.name)
        if sheet not in files.setdefault(file.name, []):
            files[file.name].append(sheet)
        if not file.name.startswith("data/"):
            elsewhere.append(file.path)
        elif _is_blank(job):
            blanks[file.name] = job.table
    order = list(project.tables)
    in_order = sorted(blanks.items(), key=lambda blank: order.index(blank[1].name))
    return Inspection(files, dict(in_order), elsewhere)


def _is_blank(job: Job) -> bool:
    """Whether a file has comments and a header, and no more."""
    try:
        data = job.sheet.file.data
    except RefusalError:
        return False
    header = ",".join(job.table.names).encode()
    return data.startswith(b"#") and data.rstrip().endswith(header)


def _stopped(
    found: Inspection, error: BradanError, excerpts: Excerpts, tables: Mapping[str, InputTable]
) -> Inspection:
    faults = list(error.faults) if isinstance(error, InputError) else [str(error)]
    questions = []
    if isinstance(error, OpenQuestionsError):
        faults = [fault for fault in faults if isinstance(fault, Fault)]  # The rest ask those.
        questions = [
            (OpenQuestion.of(each, changes_advice=True), excerpts.at(_spot(each)))
            for each in error.questions
        ]
    problems = [_problem(fault, excerpts, tables) for fault in faults[:_MOST_EXCERPTS]]
    problems += map(Problem, faults[_MOST_EXCERPTS:])
    return replace(found, is_stopped=True, problems=problems, questions=questions)


def _spot(question: Question) -> Spot:
    return Spot(
        question.input_table or "", question.source_file or "", question.source_row or 0, ""
    )


def _problem(fault: str, excerpts: Excerpts, tables: Mapping[str, InputTable]) -> Problem:
    spots = fault.spots[:_MOST_EXCERPTS] if isinstance(fault, Fault) else ()
    found = list(filter(None, map(excerpts.at, spots)))
    strangers = {}
    for excerpt in found:
        for column, name in excerpt.unknown:
            choices = excerpts.choices(tables[excerpt.spot.table], column)
            nearest = next(iter(difflib.get_close_matches(name, choices, n=1, cutoff=0.8)), None)
            stranger = Stranger(excerpt.spot, column, name, choices, nearest)
            strangers[excerpt.spot.source, name] = stranger
    return Problem(fault, found[0] if found else None, list(strangers.values()))


def _loaded(project: ProjectFolder, name: str) -> Iterator[Sheet]:
    """What each source has given to a table."""
    if table := project.tables.get(name):
        places = f"count(DISTINCT {quoted(table.place)})" if table.place in table.names else "NULL"
        year = _year_in(table)
        statement = f"""SELECT source_file, count(*), {places}, min({year}), max({year})
            FROM main.{quoted(name)} GROUP BY source_file"""
        for source, *figures in project.database.rows(statement):
            yield Sheet(source, name, *figures)


def _year_in(table: InputTable) -> str:
    """SQL for the year of a record."""
    if not table.time:
        return "NULL"
    is_date = any(each.name == table.time and each.kind == "date" for each in table.columns)
    return f"year({quoted(table.time)})" if is_date else quoted(table.time)


def coverage(project: ProjectFolder) -> dict[str, dict[int, list[str]]]:
    """For each listed place, the tables that have a record of it in each year.

    The places are the rivers, or where no dated record names a river, those of any other list.
    """
    filled, tables = project.revision().inputs, project.tables
    lists = {
        table.name: str(column.references)
        for table in tables.values()
        for column in table.columns
        if table.name in filled and table.time
        if column.name == table.place and column.references in filled
    }
    of_rivers = {name: listed for name, listed in lists.items() if listed == "rivers"}
    grid: dict[str, dict[int, list[str]]] = {}
    with project.database.held():
        for name, listed in (of_rivers or lists).items():
            table, place = tables[name], quoted(tables[listed].place)
            statement = f"""SELECT DISTINCT listed.{place}, dated.year
                FROM main.{quoted(listed)} listed LEFT JOIN (
                    SELECT {quoted(table.place)} AS place, {_year_in(table)} AS year
                    FROM main.{quoted(name)}
                ) dated ON dated.place = listed.{place}"""
            for river, year in project.database.rows(statement):
                years = grid.setdefault(river, {})
                if year is not None:
                    years.setdefault(year, []).append(name)
    return grid
