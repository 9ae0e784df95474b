"""The West Greenland procedure: what a catch in tonnes there leaves each North American region."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Caveat,
    Details,
    Draws,
    Fishery,
    Forecast,
    Message,
    Objective,
    Procedure,
    Risk,
    Stock,
    Study,
    round_down,
)
from bradan.plugins.literature import CHAPUT_2005
from bradan.plugins.sea import (
    Tonnages,
    attributed_to,
    catch_characteristics,
    common_years,
    fish_per_tonne,
    no_fish,
    reserve_objective,
    stacked,
)
from bradan.plugins.sea.neac import Neac
from bradan.plugins.sea.neac.procedure import (
    FAROES,
    WEST_GREENLAND,
    AssumedCatch,
    distant_objective,
    recent_catch,
    stated_catch,
)
from bradan.plugins.sea.north_america.reconstruction import (
    continent,
    is_continent,
    lagged_spawners,
    raising_from_home,
    region_row,
    regions,
)

_OLDEST_SHARES = 10
"""The newest year behind the regions' shares may be this many years old, and no more."""

_BINS = 40
_EUROPE_NOT_JUDGED = Message("Its effect on European salmon was not judged.")


class WestGreenland(Procedure):
    """Gives catch options for West Greenland that leave each North American region enough fish.

    Some regions must meet their conservation limits, and others must see their returns rise. With
    s a region's share of lagged spawners, an option of c tonnes leaves it, in 2SW fish,

        returns = s (PFA - c x North American fish per tonne / Greenland's share) exp(-11 M).

    The option stands if all regions meet their objectives at once with the required chance
    (Chaput et al. 2005).
    """

    name = "west-greenland"
    version = "3"
    title = Message("Atlantic salmon at West Greenland")
    citation = CHAPUT_2005
    sources = ("nac-reconstruction",)
    limit = "spawner-requirement"
    forecast = "phase-shift"
    rule = "reproductive-capacity"

    probability: float = Field(default=0.75, gt=0, lt=1)
    """The chance of meeting all the objectives at once that an option must leave."""
    options: Tonnages = tuple(map(float, range(0, 101, 10)))
    """The catches to tabulate, in tonnes. No more than the largest is ever advised."""
    greenland_share: float = Field(default=0.4, gt=0, le=1)
    """West Greenland's share of the whole catch. Home waters are taken to catch the rest."""
    share_years: int = Field(default=5, ge=1)
    """The number of latest years whose lagged spawners share the fish among the regions."""
    rise: float = Field(default=0.25, ge=0)
    """The rise in returns that a rebuilding region needs. The paper uses 0.10 and 0.25."""
    baseline_years: int = Field(default=5, ge=1)
    """The number of years whose mean returns that rise is measured from."""
    baseline_end: int | None = None
    """The last of those years. By default, the region's latest. Fix it to hold the goal still."""
    european_stock: str | None = None
    """A complex of the `neac` procedure whose non-maturing fish must keep their reserve too."""
    faroes_catch_t: float | None = Field(default=None, ge=0)
    """The yearly catch at the Faroes that those fish must also bear, in tonnes. By default it is
    that fishery's recent catch."""
    recent_catch_years: int = Field(default=5, ge=1)
    """The number of latest years whose mean is the Faroes' recent catch."""

    def stocks(self, study: Study) -> Iterable[Stock]:
        members = regions(study)
        if members:
            yield from (case.stock for case in (continent(study), *members))

    def derived_forecast(self, case: Case) -> Forecast | None:
        if is_continent(case):
            return None
        with attributed_to(continent(case).stock):
            whole = continent(case).forecast()
        (shares, years), caveats = self._allocation(case), whole.caveats
        if years[-1] < case.year - 2:
            note = Message(
                "The regions' shares rest on the parents of the fish of {years:years}.", years=years
            )
            caveats += (Caveat("stale", note),)
        abundance = whole.abundance * shares[case.stock]
        return Forecast(abundance, quantity=whole.quantity, caveats=caveats)

    def fisheries(self, study: Study) -> Iterable[Fishery]:
        yield Fishery(
            WEST_GREENLAND,
            lambda: self._objectives(study),
            kind="west-greenland",
            unit="t",
            options=self.options,
            probability=self.probability,
            cap=max(self.options),
        )

    def details(self, study: Study) -> Details:
        tables: dict[str, list[dict[str, Any]]] = {}
        with suppress(CannotEstimate):  # The fishery's own row gives the reason.
            tables["pfa_distribution"] = _histogram(continent(study).forecast().abundance)
            objectives = self._objectives(study)
            tables["regional_objectives"] = list(self._described(study, objectives))
            tables["joint_objectives"] = list(self._by_kind(study, objectives))
            tables["fish_per_tonne"] = list(_fish_in_a_tonne(study))
        return tables

    def fish_per_tonne(self, study: Study) -> tuple[Array, Array]:
        """North American and European fish that a tonne stands for, with home waters' share."""
        american, european = greenland_fish_per_tonne(study)
        return american / self.greenland_share, european / self.greenland_share

    def advised_tonnes(self, study: Study) -> int:
        """The largest catch, in tonnes, that meets all the objectives with the required chance."""
        margin = Risk(*self._objectives(study)).margin(self.probability)
        return round_down(max(0.0, min(margin, max(self.options))))

    def _allocation(self, study: Study) -> Allocation:
        count = continent(study).configured(self).share_years
        return study.once(("regional shares", count), lambda: allocate(study, count))

    def _objectives(self, study: Study) -> list[Objective]:
        american, european = self.fish_per_tonne(study)
        objectives = []
        for region in regions(study):
            objective = reserve_objective(region, study.year)
            removed = american * self._allocation(study).shares[region.stock]
            objective = replace(objective, removed=removed, name=Message("conservation limit"))
            if region_row(region).objective == "rebuilding":
                with attributed_to(region.stock):
                    objective = region.configured(self)._rebuilding(region, objective)
            objectives.append(objective)
        if self.european_stock:
            case = study.under(Neac.name).of(Stock(self.european_stock, "MSW", kind="complex"))
            faroes = self._faroes_catch(case)
            objectives.append(distant_objective(case, study.year, {"greenland": european}, faroes))
        elif study.table("neac_regions"):
            objectives = [replace(each, assumptions=(_EUROPE_NOT_JUDGED,)) for each in objectives]
        return objectives

    def _faroes_catch(self, european: Case) -> AssumedCatch:
        if self.faroes_catch_t is None:
            return recent_catch(european, FAROES, self.recent_catch_years)
        per_tonne = (
            european.configured(Neac()).fish_per_tonne(european) if self.faroes_catch_t else {}
        )
        return stated_catch(FAROES, self.faroes_catch_t, per_tonne)

    def _rebuilding(self, region: Case, objective: Objective) -> Objective:
        """The objective, with a rise on the region's baseline returns as its target."""
        baseline = stacked(region.history().get("returns"), self._baseline(region)).mean(axis=0)
        target = Draws((1 + self.rise) * baseline * raising_from_home(region))
        return replace(objective, target=target, name=Message("{rise:.0%} rise", rise=self.rise))

    def _baseline(self, region: Case) -> range:
        returns = region.history().get("returns")
        end = self.baseline_end or max(returns)
        years = range(end - self.baseline_years + 1, end + 1)
        missing = set(years) - returns.keys()
        if missing:
            raise CannotEstimate(
                Message("its baseline lacks the returns of {years:years}", years=sorted(missing))
            )
        return years

    def _described(self, study: Study, objectives: Sequence[Objective]) -> Iterator[dict[str, Any]]:
        for region, objective in zip(regions(study), objectives, strict=False):
            aim = objective.name
            if region_row(region).objective == "rebuilding":
                own = region.configured(self)
                aim = Message(
                    "{rise:.0%} rise on the mean of {years:years}",
                    rise=own.rise,
                    years=own._baseline(region),
                )
            yield {
                "region": region.stock.place,
                "objective": aim,
                "share": self._allocation(study).shares[region.stock].mean(),
                "returns_needed": (objective.target / raising_from_home(region)).median,
                "returns_expected": (objective.abundance / raising_from_home(region)).median,
            }

    def _by_kind(self, study: Study, objectives: Sequence[Objective]) -> Iterator[dict[str, Any]]:
        """The chance that all regions with one kind of objective meet it at once."""
        kinds = {region.stock: region_row(region).objective for region in regions(study)}
        for kind in sorted(set(kinds.values())):
            risk = Risk(*(each for each in objectives if kinds.get(each.stock) == kind))
            for option, chance in zip(self.options, risk.curve(self.options), strict=True):
                yield {"objective": kind, "option": option, "probability": chance}


class Allocation(NamedTuple):
    """Each region's share of the fish, and the years of lagged spawners that it rests on."""

    shares: dict[Stock, Array]
    years: list[int]


def greenland_fish_per_tonne(study: Study) -> tuple[Array, Array]:
    """North American and European 1SW fish in a tonne (Chaput et al. 2005).

    For the continent C, fish = 1000 propC / (ACF (propNA WtNA + propE WtE)), with the mean
    weights Wt in kg and ACF the correction for older fish.
    """
    names = ("american_share", "american_kg", "european_kg", "age_correction")
    american, american_kg, european_kg, correction = catch_characteristics(
        study, "greenland_characteristics", *names
    )
    weight_kg = correction * (american * american_kg + (1 - american) * european_kg)
    return fish_per_tonne(american, weight_kg), fish_per_tonne(1 - american, weight_kg)


def allocate(study: Study, count: int) -> Allocation:
    """Each region's share of all lagged spawners, as a mean of this many latest years."""
    series = {region.stock: lagged_spawners(region) for region in regions(study)}
    years = [year for year in common_years(series.values()) if year <= study.year][-count:]
    if len(years) < count:
        raise CannotEstimate(
            Message(
                "sharing the fish among the regions takes {fewest} years in which all their "
                "parents are known, and there are {count}",
                fewest=count,
                count=len(years),
            )
        )
    if study.year - years[-1] > _OLDEST_SHARES:
        raise CannotEstimate(
            Message(
                "the regions' shares would rest on the parents of the fish of {years:years}, "
                "which is too long ago",
                years=years,
            )
        )
    spawners = np.array(np.broadcast_arrays(*(stacked(each, years) for each in series.values())))
    whole = spawners.sum(axis=0)
    if not whole.all():
        raise CannotEstimate(no_fish(years))
    return Allocation(dict(zip(series, (spawners / whole).mean(axis=1), strict=True)), years)


def european_catch(study: Study, tonnes: float | None = None) -> AssumedCatch:
    """The European fish in a catch at West Greenland, which by default is the one advised."""
    greenland = study.under(WestGreenland.name)
    procedure = greenland.of(Stock(WEST_GREENLAND)).configured(WestGreenland())
    tonnes = procedure.advised_tonnes(greenland) if tonnes is None else tonnes
    per_tonne = {"greenland": procedure.fish_per_tonne(greenland)[1]} if tonnes else {}
    return stated_catch(WEST_GREENLAND, tonnes, per_tonne)


def _fish_in_a_tonne(study: Study) -> Iterator[dict[str, Any]]:
    origins = (Message("North American"), Message("European"))
    for origin, fish in zip(origins, greenland_fish_per_tonne(study), strict=True):
        median, low, high = Draws(fish).quantiles(0.5, 0.05, 0.95)
        yield {"origin": origin, "median": median, "p5": low, "p95": high}


def _histogram(abundance: Draws) -> list[dict[str, Any]]:
    values = abundance.values
    counts, edges = np.histogram(values, _BINS, (0, 1.1 * abundance.quantile(0.99)))
    return [
        {"low": low, "high": high, "share": count / values.size}
        for low, high, count in zip(edges, edges[1:], counts, strict=False)
    ]
