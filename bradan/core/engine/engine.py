"""The engine: built once from plugins and settings, then asked about any records at any date."""

from __future__ import annotations

import copy
import datetime
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from bradan.core.engine.assessment import AsOf, Assessment
from bradan.core.engine.caution import OpenQuestion, cautious_records
from bradan.core.engine.in_season import InSeasonAssessment
from bradan.core.engine.plan import Plan
from bradan.core.engine.runs import collecting_seldom, complete
from bradan.core.methods.case import Study
from bradan.core.model.estimates import CannotEstimate, Caveat
from bradan.core.model.stocks import Fit, Stock
from bradan.core.records.questions import AS_READ, OPEN_QUESTIONS
from bradan.core.records.records import Data, Records
from bradan.core.registry.registry import Registry
from bradan.core.results.rows import Advice, DetailRow, plain
from bradan.core.results.run import Run
from bradan.core.settings.config import LAST_YEAR, Config
from bradan.system.errors import BradanError
from bradan.system.progress import Progress, quietly

WORKING = "limit_working"
"""The table of working in which a limit method shows how it reached its limit, in one row.

A method that gives a single figure may put the spread behind it in ``cl_p10`` and ``cl_p90``.
"""


class StockLimit(NamedTuple):
    """One stock's conservation limit, or the ``reason`` that it has none.

    Attributes:
        cl_low: Its 10th percentile, where it is uncertain; ``cl_high`` is its 90th.
        working: The row that its method gave as the table of working ``limit_working``.
    """

    river: str
    component: str
    method: str
    cl: float | None = None
    cl_low: float | None = None
    cl_high: float | None = None
    reason: str | None = None
    caveats: tuple[Caveat, ...] = ()
    working: Mapping[str, Any] = {}


def stock_limit(assessment: Assessment, stock: Stock) -> StockLimit:
    """A stock's limit as the assessment works it out."""
    row = StockLimit(stock.place, stock.component, assessment.plan.parts(stock).limit.name)
    try:
        limit = assessment.limit(stock)
    except CannotEstimate as outcome:
        return row._replace(reason=outcome.seen_from(str(stock)))
    working = plain(dict(next(iter(limit.details.get(WORKING, ())), {})))
    p10, p90 = _spread(working, *limit.draws.quantiles(0.1, 0.9))
    return row._replace(
        cl=float(limit.value), cl_low=p10, cl_high=p90, caveats=limit.caveats, working=working
    )


def limits_used(run: Run) -> list[StockLimit]:
    """The limits in a finished run."""
    workings = {(row["river"], row["component"]): row for row in run.detail(WORKING)}
    found = []
    for advice in run.advice:
        working = workings.get((advice.river, advice.component), {})
        reason = advice.reason if advice.cl is None else None
        place = advice.river, advice.component, advice.limit_method
        found.append(StockLimit(*place, advice.cl, *_spread(working), reason, working=working))
    return found


def _spread(
    working: Mapping[str, Any], p10: float | None = None, p90: float | None = None
) -> tuple[float | None, float | None]:
    p10, p90 = working.get("cl_p10", p10), working.get("cl_p90", p90)
    return (None, None) if p10 == p90 else (p10, p90)


class Engine:
    """A procedure with its settings, ready to be asked about records. It works in memory.

    ``as_of`` is a season, and defaults to the setting ``year``. Methods then see only what was
    observed before that season, or up to its end if the procedure looks back. Given a date, the
    engine also updates each forecast from that season's records up to that day.

    An engine, its records and its results can be pickled, and so sent to another process.

    Args:
        settings: The keys of ``bradan.toml``. Only ``procedure`` is needed.
        plugins: Modules, method classes or input tables, besides the installed plugins.
        fits: Fitted models for the limit methods that need one.

    Attributes:
        plan: The methods, with their settings, that apply to each stock.
    """

    def __init__(
        self,
        settings: Mapping[str, Any] | Config,
        *,
        plugins: Iterable[object] | Registry = (),
        fits: Iterable[Fit] | Mapping[str, Fit] | None = None,
    ) -> None:
        self._has_year = isinstance(settings, Config) or "year" in settings
        if not isinstance(settings, Config):
            settings = Config.of({"year": LAST_YEAR, **settings})
        if not isinstance(plugins, Registry):
            plugins = Registry.discover(plugins=plugins)
        self._fits = fits if isinstance(fits, Mapping) else {fit.name: fit for fit in fits or ()}
        self.plan = Plan(settings, plugins)

    @property
    def config(self) -> Config:
        """The settings."""
        return self.plan.config

    def changed(
        self,
        changes: Mapping[str, Any] | None = None,
        *,
        procedure: str | None = None,
        limit: str | None = None,
        forecast: str | None = None,
    ) -> Engine:
        """Another engine with the same plugins and fits.

        Args:
            changes: Settings to change, by dotted key.
            procedure: A procedure to follow as it stands, without the project's departures.
            limit: A limit method for every stock, whatever the settings choose for it.
            forecast: A forecast model for every stock, likewise.
        """
        engine = copy.copy(self)
        engine._has_year |= "year" in (changes or {})
        engine.plan = self.plan.changed(changes or {}, procedure, limit=limit, forecast=forecast)
        return engine

    def records(self, data: Data) -> Records:
        """Records from rows given as dictionaries by table name. Their values are not checked."""
        return Records.of(self.plan.tables, data)

    def assessment(self, records: Records, as_of: AsOf | None = None) -> Assessment:
        """The engine's work on some records, with no step worked out yet.

        It rests on the records as a what-if has changed them, and on the most cautious reading of
        any that are in doubt.
        """
        return self._assessment(self._settled(records, as_of)[0], as_of)

    def questions(self, records: Records, as_of: AsOf | None = None) -> list[OpenQuestion]:
        """The open questions about the records, with those that change the advice first."""
        return self._settled(records, as_of)[1]

    def _supposed(self, records: Records) -> Records:
        if not self.config.what_if:
            return records
        return records.declaring(self.plan.tables).edited(self.config.what_if)

    def _settled(self, records: Records, as_of: AsOf | None) -> tuple[Records, list[OpenQuestion]]:
        assess = partial(self._assessment, as_of=as_of)
        return cautious_records(self._supposed(records), self.config.answers, assess)

    def _assessment(self, records: Records, as_of: AsOf | None) -> Assessment:
        if as_of is None and not self._has_year:
            raise BradanError('The settings have no "year", so give as_of, such as as_of=2025.')
        if isinstance(as_of, datetime.datetime):
            as_of = as_of.date()
        if isinstance(as_of, datetime.date) and self.plan.looks_back:
            raise BradanError(
                f'The procedure "{self.plan.parts().procedure.name}" looks back on whole seasons, '
                f"and has no forecast to update on {as_of}. Give a year."
            )
        if isinstance(as_of, datetime.date):
            return InSeasonAssessment(self._assessment(records, as_of.year), as_of)
        return Assessment(self.plan, records, as_of, self._fits)

    def study(self, records: Records, as_of: AsOf | None = None) -> Study:
        """The records as methods see them. Each step is worked out only when it is asked for."""
        return Study(self.assessment(records, as_of), "study")

    def advise(self, records: Records, as_of: AsOf | None = None) -> list[Advice]:
        """The advice on every stock, and no more. Use this in a loop.

        It makes no second forecast. So where the chosen one does not allow for good and bad years,
        the season's chance is None, and only `assess` gives it.
        """
        assessment = self.assessment(records, as_of)
        with collecting_seldom():
            advice = [assessment.advice(stock) for stock in assessment.stocks]
            assessment.forget()
        return advice

    def assess(
        self,
        records: Records,
        as_of: AsOf | None = None,
        *,
        progress: Progress = quietly,
        cores: int | None = 1,
    ) -> Run:
        """The advice on every stock and fishery, with the history and the working behind it.

        With ``cores=None``, a large run uses every core. The results are the same on any number.
        """
        settled, questions = self._settled(records, as_of)
        run = complete(self._assessment(settled, as_of), progress, cores)
        asked = [_as_detail(question) for question in questions if question.changes_advice]
        if settled is records:
            return run
        # As in a stored run, the records keep their questions and are not edited by any answer.
        loaded = self._assessment(self._supposed(records), run.year).records
        return replace(run, details=[*run.details, *asked], records=loaded)

    def limits(
        self,
        records: Records,
        as_of: AsOf | None = None,
        *,
        method: str | None = None,
        progress: Progress = quietly,
    ) -> list[StockLimit]:
        """Every stock's conservation limit, by its own limit method or by the one named."""
        engine = self.changed(limit=method) if method else self
        assessment = engine.assessment(records, as_of)
        stocks: Iterable[Stock] = progress(assessment.stocks, "Deriving limits")
        return [stock_limit(assessment, stock) for stock in stocks]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_fits": dict(self._fits)}  # stored fits are otherwise read late

    def __repr__(self) -> str:
        return f"<Engine {self.plan.parts().procedure.name}>"


def _as_detail(question: OpenQuestion) -> DetailRow:
    """An open question as a row of working. That is published, so it names no file."""
    data = {
        "id": question.id,
        "question": question.question,
        "reading": question.answers[question.reading or AS_READ],
        "otherwise": question.otherwise,
        "answers": list(question.answers),
    }
    return DetailRow(OPEN_QUESTIONS, question.river, None, data)
