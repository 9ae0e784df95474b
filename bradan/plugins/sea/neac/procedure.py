"""The North-East Atlantic procedure, and what a distant fishery's catch costs each stock."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Details,
    Fishery,
    Forecast,
    Message,
    Objective,
    Procedure,
    Stock,
    Study,
)
from bradan.plugins.literature import ICES_2012
from bradan.plugins.sea import (
    Tonnages,
    catch_characteristics,
    fish_per_tonne,
    recorded_catch,
    reserve_objective,
)
from bradan.plugins.sea.neac import units
from bradan.plugins.sea.neac.forecast import summed_forecast
from bradan.plugins.sea.neac.indicators import IndicatorFramework
from bradan.plugins.sea.neac.reconstruction import DISTANT, YEARS_TO_RETURN, reconstruction_of
from bradan.plugins.sea.neac.tables import ALL_EUROPEAN
from bradan.plugins.sea.neac.units import each_region

FAROES = Message("the Faroes")
WEST_GREENLAND = Message("West Greenland")
_KINDS = {
    FAROES: ("faroes_maturing", "faroes_non_maturing", "faroes_msw"),
    WEST_GREENLAND: ("greenland",),
}
_TABLE = "neac_distant_catches"


class Neac(Procedure):
    """Assesses the salmon of the North-East Atlantic and gives catch options for the Faroes.

    An option of c tonnes stands only if, for every management unit and sea age, in fish,

        Pr(PFA - West Greenland's catch - c x fish per tonne / Faroese share >= reserve) >= 0.95,

    with each catch raised by exp(M t) to the day of PFA (ICES 2012). The procedure has not been
    compared with ICES's own output.
    """

    name = "neac"
    version = "2"
    title = Message("Atlantic salmon from the North-East Atlantic")
    citation = ICES_2012
    sources = ("neac-reconstruction",)
    limit = "national-limit"
    forecast = "productivity-walk"
    rule = "reproductive-capacity"

    probability: float = Field(default=0.95, gt=0, lt=1)
    """The chance that a Faroes option must leave each management unit."""
    management_units: Literal["complex", "country"] = "complex"
    """The units whose chances decide. The chances of the other kind are shown beside them."""
    options: Tonnages = tuple(map(float, range(0, 201, 20)))
    """The catches to tabulate, in tonnes. No more than the largest is ever advised."""
    seasons: int = Field(default=3, ge=1, le=3)
    """The number of winters to advise on, from the one that starts in the advice year."""
    faroes_share: float = Field(default=0.084, gt=0, le=1)
    """The Faroese share of the whole catch. Home waters are taken to catch the rest."""
    greenland_catch_t: float | None = Field(default=None, ge=0)
    """The yearly catch at West Greenland to allow for, in tonnes. By default it is the larger of
    that fishery's recent catch and, in a project with its tables, the catch advised for it."""
    recent_catch_years: int = Field(default=5, ge=1)
    """The number of latest years whose mean is West Greenland's recent catch."""
    indicator_years: int = Field(default=10, ge=3)
    """The fewest years that an indicator needs."""
    indicator_r_squared: float = Field(default=0.2, gt=0, le=1)
    """The least r² against PFA that an indicator needs."""
    indicator_interval: float = Field(default=0.75, gt=0, lt=1)
    """The width of the prediction interval that a new value is set against."""
    indicator_majority: float = Field(default=0.5, ge=0, lt=1)
    """Reassess when more than this share of a stock's indicators fall outside on one side."""

    def stocks(self, study: Study) -> Iterable[Stock]:
        return units.stocks(study)

    def derived_forecast(self, case: Case) -> Forecast | None:
        return summed_forecast(case) if units.is_total(case) else None

    def fisheries(self, study: Study) -> Iterable[Fishery]:
        for year in range(study.year, study.year + self.seasons):
            yield Fishery(
                Message("Faroes {season}", season=f"{year}/{(year + 1) % 100:02}"),
                partial(self._objectives, study, year + 1),
                kind="faroes",
                unit="t",
                options=self.options,
                probability=self.probability,
                require="each",
                year=year,
                cap=max(self.options),
            )

    def details(self, study: Study) -> Details:
        return IndicatorFramework(
            self.indicator_years,
            self.indicator_r_squared,
            self.indicator_interval,
            self.indicator_majority,
        ).details(study)

    def fish_per_tonne(self, study: Study) -> dict[str, Array]:
        """The European fish that a tonne at the Faroes stands for, with home waters' share."""
        fish = faroes_fish_per_tonne(study)
        return {kind: count / self.faroes_share for kind, count in fish.items()}

    def _greenland_catch(self, study: Study) -> AssumedCatch:
        """The West Greenland catch to allow for. That fishery meets a cohort before the Faroes."""
        # Imported here, since that procedure builds on this one.
        from bradan.plugins.sea.north_america.procedure import european_catch

        if self.greenland_catch_t is not None:
            return european_catch(study, self.greenland_catch_t)
        recent = recent_catch(study, WEST_GREENLAND, self.recent_catch_years)
        if not study.table("nac_regions"):
            return recent
        try:
            advised = european_catch(study)
        except CannotEstimate as outcome:
            why = Message(
                "The catch advised for West Greenland could not be worked out: {reason}.",
                reason=outcome.seen_from(WEST_GREENLAND),
            )
            return recent._replace(sentences=(*recent.sentences, why))
        return advised if advised.total > recent.total else recent

    def _objectives(self, study: Study, spawning_year: int) -> list[Objective]:
        """An objective for each country and complex, for the fish that would spawn in this year.

        The MSW fish are the cohort of the year before. That cohort is also charged for the option's
        non-maturing 1SW fish, as if the same option had held in its first winter.
        """
        per_tonne = self.fish_per_tonne(study)
        greenland = study.once((self, "greenland catch"), lambda: self._greenland_catch(study))
        return [
            distant_objective(
                study.of(stock),
                spawning_year - YEARS_TO_RETURN[stock.component],
                per_tonne,
                greenland,
                binding=stock.kind == self.management_units,
            )
            for stock in study.stocks
            if stock.kind != "region"
        ]


class AssumedCatch(NamedTuple):
    """What the other fishery is taken to remove each year, and sentences that say so.

    ``fish`` are European fish, by the kinds of catch in the ``neac_distant_catches`` table.
    """

    fish: Mapping[str, Array]
    sentences: tuple[str, ...]

    @property
    def total(self) -> float:
        """The mean number of fish of all kinds."""
        return sum(float(np.mean(each)) for each in self.fish.values())


def recent_catch(study: Study, fishery: Message, count: int) -> AssumedCatch:
    """A fishery's mean recorded catch of European fish in this many latest years."""
    rows = study.table(_TABLE)[-count:]
    kinds = [k for k in _KINDS[fishery] if any(getattr(r, f"{k}_max") is not None for r in rows)]
    if not kinds:
        unknown = Message(
            "No catch was supplied for {fishery}, so this assumes that it takes no such fish.",
            fishery=fishery,
        )
        return AssumedCatch({}, (unknown,))
    years = [row.year for row in rows]
    found = {kind: [recorded_catch(study, _TABLE, kind, year) for year in years] for kind in kinds}
    fish = {
        kind: np.asarray(sum(each.values for each in catches if each) / len(years))
        for kind, catches in found.items()
    }
    sentence = Message(
        "This allows for a yearly catch of {fish:,.0f} European fish at {fishery}, the mean of "
        "{years:years}.",
        fishery=fishery,
        fish=AssumedCatch(fish, ()).total,
        years=years,
    )
    return AssumedCatch(fish, (sentence,))


def stated_catch(fishery: Message, tonnes: float, per_tonne: Mapping[str, Array]) -> AssumedCatch:
    """A catch in tonnes, counted as the fishery's own advice counts it."""
    sentence = Message(
        "This allows for a yearly catch of {tonnes:,g} t at {fishery}, and for the share of home "
        "waters that goes with it.",
        fishery=fishery,
        tonnes=tonnes,
    )
    return AssumedCatch({kind: tonnes * fish for kind, fish in per_tonne.items()}, (sentence,))


def faroes_fish_per_tonne(study: Study) -> dict[str, Array]:
    """European fish in a tonne at the Faroes, by age and maturity.

    Fish = 1000 x the European share / the mean weight in kg, split by the shares of each kind.
    """
    names = ("weight_kg", "european", "share_1sw", "maturing")
    weight_kg, european, young, maturing = catch_characteristics(
        study, "faroes_characteristics", *names, blank=ALL_EUROPEAN
    )
    fish = fish_per_tonne(european, weight_kg)
    return {
        "faroes_maturing": fish * young * maturing,
        "faroes_non_maturing": fish * young * (1 - maturing),
        "faroes_msw": fish * (1 - young),
    }


def distant_objective(
    case: Case,
    year: int,
    per_tonne: Mapping[str, Array],
    other: AssumedCatch,
    *,
    binding: bool = True,
) -> Objective:
    """The objective that a stock's PFA of a year keeps its reserve after both distant fisheries.

        PFA - cost(other fishery's fish) - tonnes x cost(fish per tonne) >= reserve

    The cost of European fish is the stock's share of them, raised by exp(M t). ``per_tonne`` is
    by the kinds of catch in the ``neac_distant_catches`` table.
    """
    objective = reserve_objective(case, year)
    return replace(
        objective,
        abundance=objective.abundance - _cost(case, other.fish),
        removed=_cost(case, per_tonne),
        binding=binding,
        assumptions=other.sentences,
    )


def _cost(case: Case, fish: Mapping[str, Array]) -> Array:
    """The PFA that a stock loses to these catches of European fish, summed over its regions."""
    kinds = [kind for kind, *_ in DISTANT[case.stock.component] if np.any(fish.get(kind, 0))]

    def of_region(region: Case) -> Array:
        return np.asarray(sum(reconstruction_of(region).cost(region, k) * fish[k] for k in kinds))

    return np.asarray(sum(each_region(case, of_region).values()), dtype=float)
