"""What a program or a notebook can do with a project's folder."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from bradan.core.engine.caution import OpenQuestion
from bradan.core.engine.engine import StockLimit, limits_used
from bradan.core.engine.seasonal import with_season
from bradan.core.methods.case import Study
from bradan.core.model.content import Section
from bradan.core.model.stocks import Fit
from bradan.core.results.evaluation import Evaluation
from bradan.core.results.frames import Rows
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.hindcast.scores import Hindcast
from bradan.in_season.hindcast import HindcastByDate, hindcast_by_date
from bradan.in_season.update import InSeason, in_season
from bradan.project import (
    assessing,
    backups,
    bulletins,
    creating,
    deciding,
    finalising,
    publishing,
    questions,
    reporting,
    review,
)
from bradan.project.folder import ProjectFolder, job
from bradan.project.what_ifs import Additions
from bradan.review.diff import Diff
from bradan.review.replay import Replay
from bradan.storage.evaluations import read_evaluation
from bradan.storage.export import export
from bradan.storage.query import query
from bradan.system.errors import BradanError, suggestion
from bradan.system.progress import Progress, quietly
from bradan.words.names import folded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Project(ProjectFolder):
    """A folder with ``bradan.toml``, ``data/`` and the database ``bradan.duckdb``.

    It keeps no connection open, so it never locks other programs out. ``progress`` may be
    ``rich.progress.track`` or ``tqdm``. ``plugins`` are modules, method classes or input tables to
    use besides the installed ones, such as a rule written in a notebook.

    Threads may share a project. Long jobs, such as `assess` and `report`, then take turns, and
    questions, such as `runs` and `sql`, are answered meanwhile.

    Wherever a method takes ``changes``, they are settings to change, by dotted key. Wherever it
    takes a ``run``, that is a `Run` or its number, and by default the newest official one.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str] = ".",
        *,
        plugins: Iterable[object] = (),
        progress: Progress = quietly,
    ) -> None:
        super().__init__(folder, plugins=plugins, progress=progress)
        publishing.recover(self)

    @classmethod
    def create(
        cls,
        folder: str | os.PathLike[str],
        example: str | None = None,
        *,
        procedure: str | None = None,
        progress: Progress = quietly,
    ) -> Self:
        """Make a project from an example, or with commented settings and empty tables.

        A project that is not an example follows ``procedure``, which is ``ireland`` by default.
        """
        creating.create(Path(folder), example, procedure)
        return cls(folder, progress=progress)

    # From files to a report

    def run(self) -> Run:
        """Load the data, assess it, and write the HTML report."""
        with job():
            self.load()
            run = self.assess()
            self.report(run=run)
        return run

    def assess(
        self,
        changes: Mapping[str, Any] | None = None,
        *,
        adding: Additions = (),
        without: Iterable[str] = (),
        label: str | None = None,
        procedure: str | None = None,
        cores: int | None = 1,
    ) -> Run:
        """Advise on every stock from today's files, and store the run.

        Args:
            changes: With these, or with any of the next three, the run is a what-if. It never
                becomes the latest advice, and the project's records stay as they are.
            adding: Rows that add to the records, or replace those with the same key. Give files
                that are named after their tables, or dictionaries by the name of the table.
            without: Records to leave out, each as ``"counts:Moy:2023"``.
            label: A name for the what-if. By default, its changes.
            procedure: Another procedure to give official advice under, from the same data.
            cores: With None, a large run uses them all. The results are the same on any number.
        """
        with job():
            settings, described = assessing.what_if(self, changes, adding, without)
            return assessing.assess(self, settings, described, label, procedure, cores)

    def questions(self) -> list[OpenQuestion]:
        """The open questions about the files, with those that change the advice first."""
        with job():
            return questions.open_questions(self)

    def answer(self, id: str, answer: str) -> None:
        """Settle a question, by a line in ``bradan.toml``. It lapses if the figure changes."""
        with job():
            questions.answer(self, id, answer)

    def decide(
        self,
        river: str,
        *,
        status: str | None = None,
        surplus: int | None = None,
        reason: str = "",
        decided_by: str = "",
        component: str = "all",
    ) -> list[Advice]:
        """Record the committee's decision on a stock for this season, in ``data/decisions.csv``.

        It replaces any earlier one. With no status and no surplus, that one is withdrawn. This
        gives the river's advice as it now is, which the next `assess` stores.
        """
        with job():
            decision = {
                "river": self.what_if(river)[0].river,
                "component": component,
                "year": self.config.year,
                "status": status or None,
                "surplus": surplus,
                "reason": reason,
                "decided_by": decided_by,
            }
            if status or surplus is not None:  # A faulty one is refused before it is written.
                self.what_if(river, adding={"decisions": [decision]})
            deciding.record(self, decision)
            return self.what_if(river)

    def report(
        self,
        format: str = "html",
        run: Run | int | None = None,
        *,
        district: str | None = None,
        river: str | None = None,
        language: str | None = None,
        brief: bool = False,
        revise: bool = False,
    ) -> Path:
        """Write a report into ``reports/``, and warn if the run no longer matches the data.

        Args:
            format: ``html``, ``pdf``, ``docx``, ``xlsx`` or ``csv``.
            district: Limit the report to this district.
            river: Limit the report to this river, or other place.
            language: A code such as ``fr``, which then ends the file's name.
            brief: Write the one-page brief, as ``html``, ``pdf`` or ``docx``.
            revise: For a final run, publish today's text and templates in place of those that
                it was published with. The earlier wording is kept.
        """
        with job():
            request = publishing.Request(district, river, language, brief)
            return publishing.report(self, self.get_run(run), [format], request, revise=revise)[0]

    def finalise(self, run: Run | int | None = None, *, strict: bool = True) -> Run:
        """Mark a run as final, for good, and write its reports again without their DRAFT mark.

        It is refused if it no longer matches the files or the settings, has under 4,000 draws, or
        rests on an open question. With ``strict=False`` it is made final all the same, and its
        report says so.
        """
        with job():
            review = finalising.refuse if strict else finalising.warn
            return finalising.finalise(self, self.get_run(run), review)[0]

    # In memory, storing nothing

    def what_if(
        self,
        river: str,
        changes: Mapping[str, Any] | None = None,
        *,
        adding: Additions = (),
        without: Iterable[str] = (),
    ) -> list[Advice]:
        """The advice on one river's stocks, with the changes that `assess` takes.

        Any doubtful records of other rivers are read as the official advice reads them.
        """
        with job():
            settings, _ = assessing.what_if(self, changes, adding, without)
            others = [q for q in self.record_questions() if folded(q.river or "") != folded(river)]
            answers = {**self.config.answers, **{each.id: each.reading for each in others}}
            assessment = self.engine({"answers": answers, **settings}).assessment(self.records())
            stocks = [each for each in assessment.stocks if folded(each.place) == folded(river)]
            if not stocks:
                fix = suggestion(river, (each.place for each in assessment.stocks))
                raise BradanError(f'"{river}" is not assessed. {fix}')
            return [with_season(assessment, stock).advice for stock in stocks]

    def study(self, changes: Mapping[str, Any] | None = None) -> Study:
        """The loaded data as methods see it, for looking at draws."""
        return self.engine(changes).study(self.records())

    # In season

    def in_season(
        self,
        as_of: datetime.date | str,
        *,
        river: str | None = None,
        changes: Mapping[str, Any] | None = None,
    ) -> InSeason:
        """Update each counted river's forecast from its records up to a day. Nothing is stored.

        The season is that day's year. As text, the day is written ``2024-06-15``.
        """
        with job():
            return in_season(self.engine(changes), self.records(), as_of, river, self.progress)

    def bulletin(
        self, season: InSeason, format: str = "html", *, language: str | None = None
    ) -> Path:
        """Write the bulletin of an update into ``reports/``, in any format of the report."""
        with job():
            return bulletins.write_bulletin(self, season, format, language)

    def hindcast_by_date(
        self, *, river: str | None = None, changes: Mapping[str, Any] | None = None
    ) -> HindcastByDate:
        """Replay past seasons, to show from which day an update is worth acting on."""
        with job():
            return hindcast_by_date(
                self.engine(changes),
                self.records(),
                river,
                self.progress,
                draws=(changes or {}).get("draws"),
            )

    # Testing a rule on simulated futures

    def evaluate(
        self,
        changes: Mapping[str, Any] | None = None,
        *,
        years: int | None = None,
        replicates: int | None = None,
        cores: int | None = None,
    ) -> Evaluation:
        """Try the project's strategy, and those in ``[evaluate]``, in a closed loop.

        The result is stored, and never becomes advice. Its tables are ``results``, ``by_river``
        and ``spawners``.

        Args:
            changes: Such as ``{"evaluate.sigma": 0.5}``, or ``{"evaluate.strategies": {...}}``.
            years: The years in each future.
            replicates: The number of futures.
            cores: By default, all of them. The numbers are the same on any.
        """
        sizes = {"evaluate.years": years, "evaluate.replicates": replicates}
        given = {key: size for key, size in sizes.items() if size is not None}
        with job():
            return assessing.evaluate(self, {**(changes or {}), **given}, cores)

    def get_evaluation(self, number: int | None = None) -> Evaluation:
        """A stored evaluation, by default the newest."""
        return read_evaluation(self.database, number)

    def report_evaluation(
        self, evaluation: Evaluation, format: str = "html", *, language: str | None = None
    ) -> Path:
        """Write the report of an evaluation into ``reports/``, in any format of the report."""
        with job():
            return bulletins.write_evaluation(self, evaluation, format, language)

    # Conservation limits

    @property
    def limit_method(self) -> str:
        """The name of the limit method for stocks that have no choice of their own."""
        return self.engine().plan.parts().limit.name

    def limits(
        self, changes: Mapping[str, Any] | None = None, *, method: str | None = None
    ) -> list[StockLimit]:
        """Every stock's limit from the loaded data. Nothing is stored.

        ``method`` is a limit method for every stock, in place of those that the settings choose.
        """
        with job():
            engine = self.engine().changed(changes, limit=method)
            return engine.limits(self.records(), progress=self.progress)

    def fit_limits(
        self, changes: Mapping[str, Any] | None = None, *, method: str | None = None
    ) -> Fit:
        """Fit a limit method's model to the loaded data, and store it for later runs.

        By default ``method`` is the project's own, or the hierarchical Ricker model if that has
        nothing to fit.
        """
        with job():
            return assessing.fit_limits(self, changes or {}, method)

    def limits_used(self, run: Run | int | None = None) -> list[StockLimit]:
        """The limits in a stored run."""
        return limits_used(self.get_run(run))

    # Questioning advice

    def explain(self, name: str, run: Run | int | None = None) -> Section:
        """The chain from a river's input rows to its advice.

        ``name`` is a place, an alias, or one stock such as ``"Moy MSW"``.
        """
        with job():
            return review.explain_run(self, self.get_run(run), name)

    def diff(self, before: Run | int | None = None, after: Run | int | None = None) -> Diff:
        """The stocks whose status or surplus differs between two runs, each with its causes.

        By default ``after`` is the newest official run, and ``before`` the one that came before it.
        """
        with job():
            return review.diff_runs(self, before, self.get_run(after))

    def replay(self, run: Run | int | None = None, *, tolerance: float | None = None) -> Replay:
        """Make a run again from the data revision, settings and fits that it used. Store nothing.

        ``tolerance`` is a relative difference to allow in place of each figure's Monte Carlo error.
        """
        with job():
            return review.replay_run(self, self.get_run(run), tolerance)

    def side_by_side(self, what_if: Run | int) -> Section:
        """A what-if beside the official advice on the same data.

        If no stored run has those data and the settings in ``bradan.toml``, the official advice
        is worked out afresh, so that nothing but the what-if's own changes can show.
        """
        with job():
            return review.side_by_side(self, self.get_run(what_if))

    def hindcast(
        self, *models: str, min_years: int = 5, changes: Mapping[str, Any] | None = None
    ) -> Hindcast:
        """Forecast each past year from the years before it, and score the models.

        The scores are stored, and reports then show them.

        Args:
            models: Forecast models by name. By default, the project's and every general one.
            min_years: The years of data that a stock needs before its first forecast.
            changes: The scores are then not stored.
        """
        with job():
            return assessing.hindcast(self, models, min_years, changes or {})

    def charts(self, run: Run | int | None = None) -> list[str]:
        """The name of every chart in a run's report, plugins' charts included."""
        with job():
            document = reporting.document_of(self, self.get_run(run))
            return [placed.name for placed in document.charts]

    def chart(self, name: str, run: Run | int | None = None, *, axes: Axes | None = None) -> Figure:
        """Draw one of `charts` on a Matplotlib figure, which shows itself in a notebook.

        Give ``axes`` to draw on a figure of your own.
        """
        with job():
            return reporting.chart(self, self.get_run(run), name, axes)

    # The database

    def sql(self, statement: str, parameters: Sequence[Any] = ()) -> Rows:
        """Run a query, with ``?`` for each parameter. It cannot write to the database or a file."""
        return query(self.database.path, statement, parameters)

    def export(
        self,
        *names: str,
        format: Literal["csv", "parquet"] = "csv",
        folder: str | os.PathLike[str] | None = None,
    ) -> list[Path]:
        """Write tables and views, by default all that have rows, into ``exports/`` or a folder."""
        target = self.folder / "exports" if folder is None else Path(folder)
        return export(self.database.path, names, target, format)

    def backup(self, file: str | os.PathLike[str] | None = None) -> Path:
        """Copy the whole project to a new ``.zip`` file, by default in ``backups/``."""
        return backups.back_up_project(self, None if file is None else Path(file))

    @classmethod
    def restore(cls, file: str | os.PathLike[str], folder: str | os.PathLike[str]) -> Self:
        """Bring a project back from a backup, into a new or empty folder."""
        backups.restore(Path(file), Path(folder))
        return cls(folder)

    def __repr__(self) -> str:
        return f"<Project {self.folder.resolve()}>"
