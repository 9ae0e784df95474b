"""Fixed egg deposition rates, and CAFSAC's way from eggs to fish (Chaput 2015, Table 1)."""

from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from pydantic import PositiveFloat

from bradan import RIVER, CannotEstimate, Case, Column, InputTable, Limit, Message
from bradan.plugins.literature import CHAPUT_2015
from bradan.plugins.stock_recruit import DerivedLimit, EggRate, Spawners, wetted_area

Region: TypeAlias = Literal["maritimes", "newfoundland", "northern-peninsula", "labrador", "quebec"]


class Rate(NamedTuple):
    """Eggs for each 100 m² of river, and for each hectare of lake."""

    per_100_m2: float
    per_lake_ha: float = 0


RATES: dict[str, Rate] = {
    "maritimes": Rate(240),
    "newfoundland": Rate(240, 368),
    "northern-peninsula": Rate(240, 150),
    "labrador": Rate(190),
    "quebec": Rate(167),
}

RIVER_HABITAT = InputTable(
    "river_habitat",
    "What a Canadian fixed egg rate needs besides wetted area.",
    [
        RIVER,
        Column(
            "region",
            "text",
            "The region whose rate applies.",
            choices={
                "maritimes": ("maritime provinces",),
                "newfoundland": ("insular newfoundland",),
                "northern-peninsula": (),
                "labrador": (),
                "quebec": ("québec",),
            },
        ),
        Column("lake_area_ha", "number", "Lakes that parr use.", required=False, minimum=0),
        Column(
            "production_units",
            "number",
            "Québec's units of production: wetted area in m², weighted by its quality.",
            required=False,
            positive=True,
        ),
    ],
    key=("river",),
)


def cafsac(eggs: Any, spawners: Spawners) -> tuple[Any, Any]:
    """The 1SW and MSW fish for an egg requirement (CAFSAC 1991, as given by Chaput 2015).

    MSW fish lay all the eggs. 1SW males then make up the sex ratio:

        1SW = MSW (female share of MSW - male share of MSW) / male share of 1SW
    """
    if spawners.female_msw == 0 or spawners.female_1sw == 1:
        raise CannotEstimate(Message("the CAFSAC conversion needs MSW females and 1SW males"))
    large = eggs / spawners.eggs_per_fish("MSW")
    lacking_males = large * max(2 * spawners.female_msw - 1, 0)
    return lacking_males / (1 - spawners.female_1sw), large


class FixedEggRate(DerivedLimit):
    """The limit is the fish that lay a fixed number of eggs on each part of the river's habitat,
    lakes included.

    With the regional rates of Chaput (2015), Table 1:

        eggs = eggs per 100 m² x area in m² / 100 + eggs per hectare x lake area in hectares
        fish = eggs / eggs per spawner of either sex
    """

    name = "fixed-egg-rate"
    citation = CHAPUT_2015

    region: Region | None = None
    """The region of rivers that are not in the `river_habitat` table."""
    eggs_per_100_m2: PositiveFloat | None = None
    """A rate for river habitat in place of the region's."""
    conversion: Literal["age-shares", "cafsac", "1sw"] = "age-shares"
    """Who lays the eggs: both sea ages in their `age-shares`; MSW fish, with enough 1SW fish for
    equal sexes (`cafsac`); or `1sw` fish alone, as in Newfoundland."""

    def derived(self, case: Case) -> Limit:
        habitat = next(iter(case.rows("river_habitat")), None)
        region = habitat.region if habitat else self.region
        if region is None and self.eggs_per_100_m2 is None:
            raise CannotEstimate(
                Message("it has no region, in the river_habitat table or as a setting")
            )
        rate = RATES[region] if region else Rate(0)
        area = getattr(habitat, "production_units", 0) if region == "quebec" else wetted_area(case)
        if not area:
            raise CannotEstimate(
                Message("Québec's rate needs its production_units in river_habitat")
            )
        eggs = (self.eggs_per_100_m2 or rate.per_100_m2) * area / 100
        if rate.per_lake_ha:
            if (lakes := getattr(habitat, "lake_area_ha", None)) is None:
                raise CannotEstimate(
                    Message("it has no lake_area_ha in river_habitat; give 0 for no lakes")
                )
            eggs += rate.per_lake_ha * lakes
        basis = (
            Message("set rate") if self.eggs_per_100_m2 else Message("{region} rate", region=region)
        )
        return self.from_eggs(case, EggRate(np.array([eggs / area]), area, basis))

    def fish(self, eggs: Any, spawners: Spawners, component: str) -> Any:
        if self.conversion == "age-shares":
            return spawners.needed(eggs, component)
        if self.conversion == "cafsac":
            small, large = cafsac(eggs, spawners)
        elif spawners.female_1sw == 0:
            raise CannotEstimate(Message("its spawner_biology has no 1SW females to lay the eggs"))
        else:
            small, large = eggs / spawners.eggs_per_fish("1SW"), 0.0
        return {"1SW": small, "MSW": large, "all": small + large}[component]
