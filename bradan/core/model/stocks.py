"""What methods take and give: stocks, histories, limits, forecasts and decisions."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from bradan.core.draws.draws import Array, Draws
from bradan.core.model.estimates import CannotEstimate, Caveat, Estimate
from bradan.words.messages import Message

Details: TypeAlias = Mapping[str, Sequence[Mapping[str, Any]]]
"""Named tables of working, as rows of plain values. They are stored with the run."""

_SEA_AGES = {"1SW": Message("1SW"), "MSW": Message("MSW")}
_SERIES = {"returns": Message("returns"), "spawners": Message("spawners")}


@dataclass(frozen=True, order=True, slots=True)
class Stock:
    """A place and a component: ``all``, a sea age (``1SW`` or ``MSW``) or a procedure's own class.

    ``kind`` says what the place is (river, region, country, complex) and ``group`` what it
    belongs to, such as a river's district. Neither is part of the stock's identity.
    """

    place: str
    component: str = "all"
    kind: str = field(default="river", compare=False, kw_only=True)
    group: str | None = field(default=None, compare=False, kw_only=True)

    def __str__(self) -> str:
        return self.place if self.component == "all" else f"{self.place} {self.component}"

    @property
    def label(self) -> str:
        """The stock's name as an argument of a `Message`, in which its sea age is translated."""
        if self.component == "all":
            return self.place
        age = _SEA_AGES.get(self.component) or Message.unit(self.component)
        return Message("{place} {component}", place=self.place, component=age)


@dataclass(frozen=True)
class History:
    """What is known of a stock's past.

    Attributes:
        years: Returns and spawners by year. A year without data is absent, never zero.
        series: Anything else by name and year, such as a fry index or pre-fishery abundance.
            ``killed``, ``released``, ``nets`` and ``count`` go to the ``river_history`` view.
        gaps: Years that have data but no estimate, with the reason. No later source fills them.
        left_out: Years whose record was rejected, with the reason. No later source fills them
            either, but a forecast passes over them, where a gap stops it.
        assumed: Returns assumed by convention, for a stock that is not measured. Later sources
            then add no years, and with no years at all this is the forecast.
        assumed_by: Set by Bradan to the source that made that assumption.
        failure: Set by Bradan when a source raised `CannotEstimate`.
    """

    years: Mapping[int, Estimate] = field(default_factory=dict)
    _: KW_ONLY
    series: Mapping[str, Mapping[int, Draws | float]] = field(default_factory=dict)
    gaps: Mapping[int, str] = field(default_factory=dict)
    left_out: Mapping[int, str] = field(default_factory=dict)
    assumed: Draws | None = None
    caveats: tuple[Caveat, ...] = ()
    details: Details = field(default_factory=dict)
    assumed_by: str | None = None
    failure: CannotEstimate | None = None

    def get(self, name: str = "returns") -> dict[int, Draws]:
        """``returns``, ``spawners`` or a named series, oldest first. It is never empty.

        Raises:
            CannotEstimate: There is no such series.
        """
        found: Mapping[int, Draws | float | None]
        if name in ("returns", "spawners"):
            found = {year: getattr(estimate, name) for year, estimate in self.years.items()}
        else:
            found = self.series.get(name, {})
        series = {
            year: value if isinstance(value, Draws) else Draws.exact(value, "")
            for year in sorted(found)
            if (value := found[year]) is not None
        }
        if series:
            return series
        if self.failure:
            raise self.failure
        if reasons := self.gaps or self.left_out:
            raise CannotEstimate(reasons[max(reasons)])
        raise CannotEstimate(
            Message(
                "it has no record of {what} to go on",
                what=_SERIES.get(name) or Message.unit(name.replace("_", " ")),
            )
        )

    def latest(self, count: int, name: str = "returns") -> dict[int, Draws]:
        """The latest years with data, at most ``count`` of them, oldest first.

        Raises:
            CannotEstimate: There are none, or one of them has data but no estimate.
        """
        if name == "returns" and not self.gaps:  # without working out the years before them
            newest = {year: self.years[year].returns for year in sorted(self.years)[-count:]}
            if newest and None not in newest.values():
                return cast("dict[int, Draws]", newest)
        series = self.get(name)
        window = sorted(series.keys() | self.gaps.keys())[-count:]
        for year in reversed(window):
            if year not in series:
                raise CannotEstimate(self.gaps[year])
        return {year: series[year] for year in window}


@dataclass(frozen=True)
class Limit:
    """A conservation limit.

    Attributes:
        draws: The limit as the risk analysis uses it.
        point: The single figure that is reported. It defaults to the median.
        references: Further reference points by name, such as an upper stock reference.
        eggs: The limit in eggs, if it was set in eggs and has been turned into fish.
        season: The limit in the coming season, where it moves from year to year, as one that was
            set in eggs does with the mix of the run. It takes the place of ``draws`` against a
            forecast that allows for good and bad years.
        earlier: For a limit that has changed, what it was, by the last year that each one held.
    """

    draws: Draws
    point: float | None = None
    _: KW_ONLY
    references: Mapping[str, Draws] = field(default_factory=dict)
    eggs: float | None = None
    season: Draws | None = None
    earlier: Mapping[int, Limit] = field(default_factory=dict)
    caveats: tuple[Caveat, ...] = ()
    details: Details = field(default_factory=dict)

    @property
    def value(self) -> float:
        """The figure that is reported as ``cl``."""
        return self.draws.median if self.point is None else self.point

    def in_year(self, year: int) -> Limit:
        """The limit that held in a past year."""
        ends = [last for last in self.earlier if last >= year]
        return self.earlier[min(ends)] if ends else self


@dataclass(frozen=True)
class Forecast:
    """Abundance before fishing in the advice year.

    Attributes:
        years: The past years that it rests on. Their sources and caveats reach the advice.
        quantity: The series of the history that it continues, such as ``pfa``. For a model's
            forecast, Bradan sets it to what the model `predicts`.
        outlook: Abundance in other years, for models that forecast several.
        meaning: A sentence that says what the figure is, where it is no more than a summary of
            past years.
        is_season: Set by Bradan from the model's ``allows_for_good_and_bad_years``. If it is
            false, a rule must not word the spread of the draws as a chance for the coming season.
    """

    abundance: Draws
    years: tuple[int, ...] = ()
    _: KW_ONLY
    quantity: str = "returns"
    outlook: Mapping[int, Draws] = field(default_factory=dict)
    meaning: str = ""
    is_season: bool = True
    caveats: tuple[Caveat, ...] = ()
    details: Details = field(default_factory=dict)


@dataclass(frozen=True)
class Decision:
    """A rule's verdict on one stock.

    Attributes:
        status: The name of one of the rule's statuses.
        reason: A plain sentence with the numbers.
        surplus: The largest catch advised, negative for a deficit. It defaults to the risk
            engine's figure at the rule's probability, as does ``attainment``. If the rule gives
            one, it is a quota: under 1, there is no harvest whatever the status.
        clause: A few words that name the part of the rule that decided.
        turning_points: Sentences that say what would have to change for the status to change.
        figures: The value of each `Figure` that the rule declares, or None where it is unknown.
        p_meet_cl: The chance of meeting the limit. It defaults to the risk engine's, if any.
        years: The past years that it rests on, if not the forecast's. Their warnings reach the
            advice.
        series: The rule's figures for past years, by name and year. ``p_meet_cl`` goes to the
            view ``river_history``, and the rest to ``run_series``. That view also shows ``eggs``,
            and ``cl`` and ``attainment`` in place of the usual ones.
    """

    status: str
    reason: str
    _: KW_ONLY
    surplus: int | None = None
    attainment: float | None = None
    borderline: bool = False
    clause: str = ""
    turning_points: tuple[str, ...] = ()
    figures: Mapping[str, float | None] = field(default_factory=dict)
    p_meet_cl: float | None = None
    years: tuple[int, ...] = ()
    series: Mapping[str, Mapping[int, Draws | float]] = field(default_factory=dict)
    caveats: tuple[Caveat, ...] = ()
    details: Details = field(default_factory=dict)


@dataclass(frozen=True)
class Fit:
    """A posterior that is slow to make, so it is stored and reused by later runs.

    Attributes:
        name: What methods ask for it by. A newer fit of the same name supersedes it.
        arrays: The posterior draws.
        parameters: Rows for the ``sr_parameters`` view, with the keys ``river``, ``parameter``,
            ``p10``, ``p50``, ``p90``, ``r_hat`` and ``ess``.
        about: Plain values that describe it: settings, diagnostics, a digest of its data.
        id: Set by Bradan when the fit is stored.
    """

    name: str
    arrays: Mapping[str, NDArray[Any]]
    parameters: Sequence[Mapping[str, Any]] = ()
    about: Mapping[str, Any] = field(default_factory=dict)
    id: int | None = None


@dataclass(frozen=True, kw_only=True)
class SeasonForecast(Forecast):
    """A forecast made during the season. ``abundance`` is still the whole season's, before fishing.

    Attributes:
        run: The season's whole count, with the fish that the counter misses while it is down.
        caught: The catch so far, or None if there is no record of it. Bradan takes it off the
            abundance that the rule judges.
        unrecorded: The catch so far that is assumed for fisheries with no record yet. Bradan
            takes it off too.
        usual_share: The share of the run that has usually passed by this day.
        cumulative: For the chart, by year, the count to the end of each day from 1 January.
    """

    run: Draws
    caught: float | None = None
    unrecorded: float = 0
    usual_share: float | None = None
    cumulative: Mapping[int, Array] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Population:
    """One stock in one simulated future, as a population model sees it. Numbers are in fish.

    Attributes:
        year: The year whose returns are wanted.
        spawners: The true spawners by year, for at least the thirty years before it.
        limit: The spawners that the stock truly needs.
        lag: The years from spawning to return, as ``[evaluate]`` sets them.
        curve: The median returns from some spawners: this future's draw of the stock's fitted
            curve, or else a Ricker curve with its optimum at the limit.
        generator: For any randomness of the model's own. Every strategy gets the same numbers.
    """

    year: int
    spawners: Mapping[int, float]
    limit: float
    lag: int
    curve: Callable[[float], float]
    generator: np.random.Generator


@dataclass(frozen=True, kw_only=True)
class SimulatedYear:
    """What truly happened to one stock in one simulated year. Numbers are in fish.

    Attributes:
        returns: The fish that came back, before any home fishery.
        spawners: The true spawners by year, up to and including this one.
        is_fished: Rods were allowed, if only to catch and release. If not, there is no rod record.
        killed: Fish kept by rods. ``released`` were put back, and ``netted`` taken by other gear.
        rod_rate: The share of the run that rods are believed to catch. The true share varies.
        survey_error: A factor with a mean of 1, for the error of this year's survey.
    """

    year: int
    returns: float
    spawners: Mapping[int, float]
    is_fished: bool
    killed: float
    released: float
    netted: float
    rod_rate: float
    survey_error: float
