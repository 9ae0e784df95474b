"""The engine: built once from plugins and settings, then asked about any records as of any date."""

from __future__ import annotations

import copy
import datetime
from collections.abc import Iterable, Mapping
from typing import Any

from bradan.core.domain.stocks import Fit, Stock
from bradan.core.engine.assessment import AsOf, Assessment
from bradan.core.engine.in_season import InSeasonAssessment
from bradan.core.engine.limits import StockLimit, stock_limit
from bradan.core.engine.plan import Plan
from bradan.core.engine.runs import collecting_seldom, complete
from bradan.core.errors import BradanError
from bradan.core.methods.case import Asker, Study
from bradan.core.progress import Progress, quietly
from bradan.core.records.records import Data, Records
from bradan.core.registry.registry import Registry
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.core.settings.config import LAST_YEAR, Config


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
        self._plan = Plan(settings, plugins)

    @property
    def config(self) -> Config:
        """The settings."""
        return self._plan.config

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
        engine._plan = self._plan.changed(changes or {}, procedure, limit=limit, forecast=forecast)
        return engine

    def records(self, data: Data) -> Records:
        """Records from rows given as dictionaries by table name. Their values are not checked."""
        return Records.of(self._plan.tables, data)

    def study(self, records: Records, as_of: AsOf | None = None) -> Study:
        """The records as methods see them. Each step is worked out only when it is asked for."""
        return Study(assessment_of(self, records, as_of), Asker("study"))

    def advise(self, records: Records, as_of: AsOf | None = None) -> list[Advice]:
        """The advice on every stock, and no more. Use this in a loop.

        It makes no second forecast. So where the chosen one does not allow for good and bad years,
        the season's chance is None, and only `assess` gives it.
        """
        assessment = assessment_of(self, records, as_of)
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
        return complete(assessment_of(self, records, as_of), progress, cores)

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
        assessment = assessment_of(engine, records, as_of)
        stocks: Iterable[Stock] = progress(assessment.stocks, "Deriving limits")
        return [stock_limit(assessment, stock) for stock in stocks]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_fits": dict(self._fits)}  # stored fits are otherwise read late

    def __repr__(self) -> str:
        return f"<Engine {self._plan.parts().procedure.name}>"


def plan_of(engine: Engine) -> Plan:
    """An engine's methods and plugins, for Bradan's own commands."""
    return engine._plan


def assessment_of(engine: Engine, records: Records, as_of: AsOf | None = None) -> Assessment:
    """An engine's work on some records, for Bradan's own commands that look inside it."""
    if as_of is None and not engine._has_year:
        raise BradanError('The settings have no "year", so give as_of, such as as_of=2025.')
    if isinstance(as_of, datetime.datetime):
        as_of = as_of.date()
    if isinstance(as_of, datetime.date) and engine._plan.looks_back:
        raise BradanError(
            f'The procedure "{engine._plan.parts().procedure.name}" looks back on whole seasons, '
            f"and has no forecast to update on {as_of}. Give a year."
        )
    if isinstance(as_of, datetime.date):
        return InSeasonAssessment(assessment_of(engine, records, as_of.year), as_of)
    return Assessment(engine._plan, records, as_of, engine._fits)
