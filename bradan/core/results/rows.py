"""The rows of a run's results. The database's result tables are made from these classes."""

from __future__ import annotations

import datetime
import json
import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, NamedTuple, TypeAlias

from pydantic_core import to_json

from bradan.core.model.estimates import Caveat
from bradan.core.model.stocks import Stock
from bradan.words.messages import Message

_AS_THEY_ARE = frozenset({str, int, bool, type(None), Message})


def plain(value: Any) -> Any:
    """The same value in JSON's types, as it will be when read back. Messages stay messages.

    NumPy values become Python ones, a number that is not finite becomes None, and a date or a
    time becomes text.
    """
    if type(value) in _AS_THEY_ARE:
        return value
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {_plain_key(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta | bytes):
        return str(value)
    return json.loads(to_json(value, inf_nan_mode="null", fallback=lambda array: array.tolist()))


def _plain_key(key: object) -> str:
    return key if isinstance(key, Message) else str(plain(key))


INTERVAL = (0.025, 0.975)
"""The quantiles that the columns ending in ``_low`` and ``_high`` hold."""

_Id: TypeAlias = Annotated[str, "The place's id, which stays the same when it is renamed."]
_River: TypeAlias = Annotated[str, "The river, or the region, country or complex."]
_Component: TypeAlias = Annotated[str, "all, a sea age (1SW or MSW) or another class of fish."]
_Low: TypeAlias = Annotated[float | None, "The lower end of its 95% interval."]
_High: TypeAlias = Annotated[float | None, "The upper end of its 95% interval."]
_Unit: TypeAlias = Annotated[str | None, "What the quantities count, such as fish or eggs."]


class Advice(NamedTuple):
    """The advice on one stock."""

    river: _River
    component: _Component
    kind: Annotated[str, "What the place is: river, region, country or complex."]
    district: Annotated[str | None, "The district or larger unit that the place belongs to."]
    status: Annotated[str, "The status that the rule gave, or that the committee decided."]
    harvest: Annotated[bool | None, "Fish may be killed; null if the rule says nothing of fishing."]
    cl: Annotated[float | None, "The conservation limit."]
    cl_low: _Low
    cl_high: _High
    forecast: Annotated[float | None, "The median forecast of abundance before fishing."]
    surplus: Annotated[
        int | None, "The surplus; negative for a deficit; null if not assessable or with no quota."
    ]
    surplus_error: Annotated[float | None, "The Monte Carlo standard error of the surplus."]
    attainment: Annotated[float | None, "The multiple of the limit reached with that probability."]
    probability: Annotated[float | None, "The chance that the rule requires of the forecast."]
    p_meet_cl: Annotated[
        float | None,
        "The share of the forecast's draws that meet the limit, with no catch. For the coming "
        "season's chance, use season_p_meet_cl. Looking back, the chance that the limit was met.",
    ]
    unit: _Unit
    basis: Annotated[str | None, "The data sources behind the advice."]
    years: Annotated[tuple[int, ...], "The years behind the advice."]
    borderline: Annotated[bool, "Monte Carlo error or a single fish could change the status."]
    reason: Annotated[str, "Why, in a sentence."]
    clause: Annotated[str, "The part of the rule that decided."]
    turning_points: Annotated[tuple[str, ...], "What would have to change for another status."]
    caveats: Annotated[tuple[Caveat, ...], "Warnings, each with a kind and a sentence."]
    limit_method: Annotated[str, "The limit method used."]
    forecast_model: Annotated[str | None, "The forecast model used, if any."]
    rule: Annotated[str, "The decision rule used."]
    river_id: _Id = ""
    assessed: Annotated[bool, "False where the data do not support an assessment."] = True
    figures: Annotated[dict[str, float | None], "The rule's own figures, by name."] = {}
    season_p_meet_cl: Annotated[
        float | None,
        "The chance of meeting the limit in the coming season with no catch, allowing for good and "
        "bad years.",
    ] = None
    season_surplus: Annotated[
        int | None, "The surplus at the rule's probability, allowing for good and bad years."
    ] = None
    season_model: Annotated[str | None, "The forecast model behind the season's figures."] = None
    method_status: Annotated[str | None, "The status that the rule gave."] = None
    method_surplus: Annotated[int | None, "The surplus that the rule gave."] = None
    departure: Annotated[
        str | None, "The committee's decision, or the mark of a closed season; null if none."
    ] = None

    @property
    def is_season(self) -> bool:
        """Whether the forecast behind the status allows for good and bad years."""
        return self.season_model == self.forecast_model

    @property
    def chance(self) -> float | None:
        """The chance to show: the coming season's, or that of a rule which makes no forecast."""
        return self.p_meet_cl if self.is_season else self.season_p_meet_cl

    @property
    def stock(self) -> Stock:
        """The stock that this advice is for."""
        return Stock(self.river, self.component, kind=self.kind, group=self.district)


class HistoryRow(NamedTuple):
    """One stock in one past year."""

    river: _River
    component: _Component
    year: Annotated[int, "The year."]
    killed: Annotated[float | None, "Fish killed by rods."]
    released: Annotated[float | None, "Fish released by rods."]
    nets: Annotated[float | None, "Fish taken in nets."]
    count: Annotated[float | None, "Fish counted."]  # type: ignore[assignment]
    returns: Annotated[float | None, "The median estimate of returns; null if there is none."]
    returns_low: _Low
    returns_high: _High
    spawners: Annotated[float | None, "The median estimate of spawners."]
    spawners_low: _Low
    spawners_high: _High
    cl: Annotated[float | None, "The conservation limit that the run used."]
    attainment: Annotated[float | None, "Spawners, or returns where they are unknown, over cl."]
    source: Annotated[str | None, "The data source of the estimate."]
    note: Annotated[str | None, "Why there is no estimate, or what to beware of in it."]
    river_id: _Id = ""
    p_meet_cl: Annotated[
        float | None, "The chance that spawners met the limit, where the rule gives it."
    ] = None
    unit: Annotated[str | None, "What returns and spawners count, such as fish or kg."] = None


class SeriesRow(NamedTuple):
    """One value of a further series, a forecast or a reference point."""

    river: _River
    component: _Component
    name: Annotated[str, "The quantity: forecast, or a name that its method chose."]
    year: Annotated[int | None, "The year; null for a reference point."]
    median: Annotated[float, "The median."]
    low: _Low
    high: _High
    p25: Annotated[float, "The 25th percentile."]
    p75: Annotated[float, "The 75th percentile."]
    unit: _Unit


class OptionRow(NamedTuple):
    """One catch option's risk to one stock."""

    fishery: Annotated[str, "The fishery. A stock's own fishery has the stock's name."]
    kind: Annotated[str, "single-stock, or the kind of mixed-stock fishery."]
    year: Annotated[int, "The season."]
    option: Annotated[float, "The catch."]
    unit: Annotated[str, "The unit of the catch."]
    river: _River
    component: _Component
    objective: Annotated[str, "What the stock should achieve."]
    binding: Annotated[bool, "Whether the objective restricts the catch."]
    probability: Annotated[float, "The season's chance of meeting the objective after this catch."]
    p_all: Annotated[float, "The chance of meeting all binding objectives at once."]


class FisheryRow(NamedTuple):
    """The advice on a mixed-stock fishery in one season."""

    fishery: Annotated[str, "The fishery."]
    kind: Annotated[str, "The kind of fishery, such as estuary."]
    year: Annotated[int, "The season."]
    surplus: Annotated[int | None, "The largest catch advised; null if not assessable."]
    unit: Annotated[str, "The unit of the catch."]
    probability: Annotated[float, "The chance required."]
    p_all: Annotated[float | None, "The chance of meeting all objectives at once with no catch."]
    limiting: Annotated[str | None, "The stock that limits the catch."]
    members: Annotated[tuple[str, ...], "The places whose objectives bind."]
    reason: Annotated[str, "Why, in a sentence."]


class QuotaRow(NamedTuple):
    """One gear's part of one stock's surplus."""

    river: _River
    component: _Component
    gear: Annotated[str, "The gear, followed by its estuary if it fishes a shared one."]
    fish: Annotated[int, "Its quota."]


class DetailRow(NamedTuple):
    """One row of a method's working."""

    name: Annotated[str, "The table of working that the row belongs to."]
    river: Annotated[str | None, "The place; null for working that belongs to the whole run."]
    component: Annotated[str | None, "The sea age."]
    data: Annotated[dict[str, Any], "The row, as JSON."]


class MethodUse(NamedTuple):
    """A method as a run used it."""

    kind: Annotated[str, "The kind of method."]
    name: Annotated[str, "Its name."]
    version: Annotated[str, "Its version."]
    plugin: Annotated[str, "The plugin that supplied it."]
    summary: Annotated[str, "What it does."]
    citation: Annotated[str, "Where it is published."]
    settings: Annotated[dict[str, Any], "Its settings, as JSON."]
    stocks: Annotated[tuple[str, ...], "The stocks with these settings; empty for all the rest."]


class Place(NamedTuple):
    """A river, or another place that a run advises on."""

    name: Annotated[str, "Its name in this run."]
    id: _Id
    former_names: Annotated[tuple[str, ...], "The names that it had before."] = ()
    aliases: Annotated[tuple[str, ...], "Its other names."] = ()
    parent: Annotated[str | None, "The place whose figures include this one's."] = None
    district: Annotated[str | None, "The district or larger unit that it belongs to."] = None
    latitude: Annotated[float | None, "Degrees north."] = None
    longitude: Annotated[float | None, "Degrees east."] = None


ROW_CLASSES: Mapping[str, Any] = {
    "advice": Advice,
    "history": HistoryRow,
    "series": SeriesRow,
    "options": OptionRow,
    "fisheries": FisheryRow,
    "quotas": QuotaRow,
    "methods": MethodUse,
}
