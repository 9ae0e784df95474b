"""The kinds of method that plugins supply."""

from __future__ import annotations

import inspect
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field

from bradan.core.methods.case import Case, Study
from bradan.core.model.content import Section, Table
from bradan.core.model.risk import Fishery, Objective, Risk
from bradan.core.model.statuses import Gives, Status, fault_in
from bradan.core.model.stocks import (
    Decision,
    Details,
    Fit,
    Forecast,
    History,
    Limit,
    Population,
    SimulatedYear,
    Stock,
)
from bradan.core.records.records import Data, in_force
from bradan.core.results.run import Run
from bradan.core.settings.docstrings import describe_fields
from bradan.system.errors import BradanError
from bradan.system.progress import Progress
from bradan.words.messages import Message


class Method(BaseModel):
    """A named, versioned calculation whose pydantic fields are its settings.

    The first paragraph of the docstring describes it in ``bradan plugins`` and in reports.
    Raise ``version`` whenever a change can alter a result.
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
    )

    kind: ClassVar[str]
    name: ClassVar[str]
    version: ClassVar[str] = "1"
    citation: ClassVar[str] = ""

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        super().__pydantic_init_subclass__(**keywords)
        if not cls.__module__.startswith("bradan."):  # a plugin may read its own descriptions
            describe_fields(cls)

    @classmethod
    def summary(cls) -> str:
        """The first paragraph of the docstring, on one line."""
        return " ".join(inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0].split())

    def __hash__(self) -> int:
        # Settings may hold dictionaries, and a method must still serve as a key to Study.once.
        return hash(type(self))


class DataSource(Method):
    """Turns records into a stock's history.

    For each year, the first source in the procedure's order that has an estimate wins. A source
    of raw records may instead name the tables that it ``derives``, such as ``counts``, and every
    method then sees its rows beside the loaded ones.

    Such a source may also name the tables that it ``derives_from``, without which it has
    nothing to say. While they are all empty it is not asked, which saves time. A subclass does not
    inherit this, since it may read other tables.
    """

    kind = "data source"
    assumes: ClassVar[bool] = False
    """Its figures are assumed, not measured, so a report shows no past estimate or chance."""
    derives: ClassVar[tuple[str, ...]] = ()
    derives_from: ClassVar[tuple[str, ...]] = ()
    adds_rows: ClassVar[bool] = False

    def history(self, case: Case) -> History:
        """What this source knows of the stock. An empty history leaves it to the others."""
        return History()

    def derive(self, case: Case, table: str) -> Iterable[Mapping[str, Any]]:
        """Rows of a derived table for the case's place, which may carry ``caveats``.

        A year that has loaded rows, or rows from an earlier source, keeps those. It takes these
        as well only if the source declares ``adds_rows = True``.
        """
        return ()

    def simulated_records(self, case: Case, year: SimulatedYear) -> Data:
        """The rows that a simulated year would add to this source's own tables, by table.

        ``bradan evaluate`` continues the standard tables itself, so a source that reads or
        derives only those needs none. ``case`` has the real records, from before the simulation.
        """
        return {}


class LimitMethod(Method):
    """Gives a stock's conservation limit."""

    kind = "limit method"

    @abstractmethod
    def limit(self, case: Case) -> Limit:
        """The limit, or raise `CannotEstimate`."""

    def fit(self, study: Study, progress: Progress) -> Fit:
        """Fit a model for `limit` to read later with `Study.fit`, if this method needs one."""
        raise BradanError(f'The limit method "{self.name}" has nothing to fit.')

    def curve_for_simulation(self, case: Case) -> Callable[[float, int], float] | None:
        """The stock-recruitment curve behind the limit, if there is one, for ``bradan evaluate``.

        It takes the spawners and the number of a draw, and gives the median returns, in fish.
        """
        return None

    @classmethod
    def listed_figures(cls) -> Mapping[str, str]:
        """The keys of its ``limit_working`` row that ``bradan limits`` shows, with headings."""
        return {}

    @classmethod
    def listing_note(cls, workings: Sequence[Mapping[str, Any]]) -> str:
        """A note to go under a list of its limits, from their rows of ``limit_working``."""
        return ""

    @classmethod
    def fit_table(cls, fit: Fit) -> Table:
        """What ``bradan limits fit`` shows of a fit. By default, all its parameters."""
        keys = ("river", "parameter", "p10", "p50", "p90", "r_hat", "ess")
        columns = ("River", "Parameter", "10th", "Median", "90th", "R-hat", "ESS")
        rows = [[row.get(key) for key in keys] for row in fit.parameters]
        formats = dict.fromkeys(columns[2:6], ",.3f") | {"ESS": ",.0f"}
        return Table(fit.name, columns, rows, formats=formats)


class ForecastModel(Method):
    """Gives a stock's abundance in the advice year.

    A model whose draws cover the variation from one year to the next declares
    ``allows_for_good_and_bad_years = True``. Any other still sets the status and the quota, but
    the chances that Bradan shows for the coming season then come from the model ``predictive``.

    A hindcast that names no models tries them all. One that is slow or needs a long series, and
    would leave few years to compare the others on, stays out of that by being ``specialised``.
    """

    kind = "forecast model"
    allows_for_good_and_bad_years: ClassVar[bool] = False
    specialised: ClassVar[bool] = False

    @abstractmethod
    def forecast(self, case: Case) -> Forecast:
        """The forecast, or raise `CannotEstimate`."""

    def predicts(self, case: Case) -> str:
        """The series of the stock's history that a hindcast compares the forecast with."""
        return "returns"


class InSeasonModel(Method):
    """Updates a stock's forecast from its records of the season so far."""

    kind = "in-season model"

    @abstractmethod
    def update(self, case: Case, forecast: Forecast) -> Forecast:
        """The forecast on the day `Case.as_of`, given the one that was made before the season.

        `Case.this_season` has the season's rows. With nothing to add, return ``forecast``. A
        `SeasonForecast` can also give the expected count and the catch so far.
        """

    def counted(self, case: Case) -> float | None:
        """The fish counted so far. A stock with None is listed only if its forecast changes."""
        return None


class PopulationModel(Method):
    """Gives a stock's returns in the simulated futures of ``bradan evaluate``."""

    kind = "population model"

    @abstractmethod
    def returns(self, case: Case, population: Population) -> float:
        """The median returns, in fish, in ``population.year``.

        Bradan multiplies them by that year's deviation and by any change in marine survival.
        ``case`` has the real records, from before the simulation, and is the same in every future.
        """


class Rule(Method):
    """Gives each stock a status. List ``statuses`` from best to worst.

    ``gives`` declares what else comes with the status, such as the rule's own figures. A rule
    whose statuses depend on its settings lists its usual ones, and overrides `own_statuses`.
    """

    kind = "decision rule"
    statuses: ClassVar[Sequence[Status]]
    gives: ClassVar[Gives] = Gives()

    def own_statuses(self) -> Sequence[Status]:
        """The statuses under this rule's settings, best first. They become its ``statuses``."""
        return type(self).statuses

    def model_post_init(self, context: Any, /) -> None:
        statuses = tuple(self.own_statuses())
        if fault := fault_in(statuses, self.name):
            raise ValueError(fault)
        vars(self)["statuses"] = statuses  # as a cached property would, on a frozen model

    def unassessed(self, case: Case, reason: str) -> Decision:
        """The decision for a stock that could not be assessed. It may never allow harvest."""
        status = [status for status in self.statuses if not status.harvest][-1]
        text = Message("Not assessable: {reason}.", reason=reason)
        return Decision(status.name, text, clause=Message("not assessable"))


class DecisionRule(Rule):
    """Turns the risk in a forecast into a status and, by default, a quota.

    List ``statuses`` from best to worst. A rule with no quota says ``gives = Gives(quota=False)``.
    """

    probability: float = Field(default=0.75, gt=0, lt=1)
    """The chance of meeting the limit that the advised catch must leave."""

    def objective(self, case: Case) -> Objective:
        """What the stock must achieve. By default, the forecast must reach the limit."""
        limit, forecast = case.limit(), case.forecast()
        target = limit.season if limit.season and forecast.is_season else limit.draws
        return Objective(case.stock, forecast.abundance, target)

    @abstractmethod
    def decide(self, case: Case, risk: Risk) -> Decision:
        """The decision for a stock that could be assessed."""


class StatusRule(Rule):
    """Gives a status from a stock's past, with no forecast and no quota.

    List ``statuses`` from best to worst, and declare the rule's own figures in ``gives``.
    """

    gives = Gives(forecast=False, quota=False)

    @abstractmethod
    def judge(self, case: Case) -> Decision:
        """The decision, or raise `CannotEstimate`."""


class Procedure(Method):
    """A named choice of methods, with their settings in ``defaults`` by method name.

    Defaults under ``"*"`` go to every method that has the setting. ``title`` heads the report.
    ``forecast`` may be left out if the rule needs none, and ``in_season`` may name an in-season
    model. With ``looks_back = True``, the year is the last one assessed, and its records are seen.
    ``report_terms`` rewords a report's standard headings: ``{"District": Message("Region")}``.
    """

    kind = "procedure"
    title: ClassVar[str] = Message("Salmon catch advice")
    sources: ClassVar[Sequence[str]]
    limit: ClassVar[str]
    forecast: ClassVar[str | None] = None
    rule: ClassVar[str]
    defaults: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    in_season: ClassVar[str] = "run-timing"
    looks_back: ClassVar[bool] = False
    report_terms: ClassVar[Mapping[str, str]] = {}
    components: ClassVar[Mapping[str, Sequence[str]]] = {}

    @abstractmethod
    def stocks(self, study: Study) -> Iterable[Stock]:
        """The stocks to advise on."""

    def derived_forecast(self, case: Case) -> Forecast | None:
        """A forecast that follows from other stocks', as their sum or a share of one.

        None leaves the stock to its forecast model.
        """
        return None

    def fisheries(self, study: Study) -> Iterable[Fishery]:
        """The fisheries that take from several stocks."""
        return ()

    def details(self, study: Study) -> Details:
        """Tables of working that belong to the whole run."""
        return {}


class RiverProcedure(Procedure):
    """A procedure that advises on every river in the ``rivers`` table.

    A river that is split has the stocks 1SW and MSW, unless ``components`` names other classes of
    fish, each with its further spellings: ``{"small": ("under 3 kg",), "large": ()}``.
    """

    split: bool | None = None
    """Assess the components, such as 1SW and MSW, apart. By default a river is split when its
    supplied limits are."""

    def stocks(self, study: Study) -> Iterable[Stock]:
        """Each river whole or split, never both, so that no surplus is counted twice."""
        components = tuple(self.components or ("1SW", "MSW"))
        for river in study.table("rivers"):
            case = study.of(Stock(river.river))
            split = case.configured(self).split
            if split is None:
                limits = in_force(case.rows("conservation_limits"))
                split = any(row.component != "all" for row in limits)
            for component in components if split else ("all",):
                yield Stock(river.river, component, group=river.district)


class ReportSection(Method):
    """Adds to the report, in every format, from a stored run.

    ``position`` is ``summary`` (on the first page), ``body``, ``river`` (on each place's sheet)
    or ``appendix``. Within a position, sections with a lower ``order`` come first. ``replaces``
    names sections that are left out of any report that has this one, such as ``fisheries``.
    """

    kind = "report section"
    position: ClassVar[Literal["summary", "body", "river", "appendix"]] = "body"
    order: ClassVar[int] = 50
    replaces: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def build(self, run: Run) -> Section | None:
        """The section, or None if it has nothing to say of this run.

        On a river's sheet, and in a report limited to some places, the run holds only those.
        """
