"""Canadian limits: egg deposition rates, and what fish are worth in eggs (Chaput 2015)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from pydantic import PositiveFloat

from bradan import RIVER, CannotEstimate, Case, Column, DataSource, InputTable, Limit, Message, Row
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
    version = "2"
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


class SpawningHistory(NamedTuple):
    """The adults that have one maiden sea age and one number of previous spawnings."""

    previous_spawnings: int
    proportion_female: float
    fecundity: float
    fish: float


def eggs_per_adult(histories: Sequence[SpawningHistory]) -> float:
    """The mean eggs of a returning adult of either sex: equation 4 of Table 6."""
    eggs = sum(each.fish * each.proportion_female * each.fecundity for each in histories)
    return eggs / sum(each.fish for each in histories)


def eggs_per_smolt(histories: Sequence[SpawningHistory], maiden_return_rate: float) -> float:
    """A smolt's lifetime eggs: equation 3 of Table 6.

    The return rate of maiden fish is raised to a lifetime rate by their share of all returns.
    """
    maidens = sum(each.fish for each in histories if each.previous_spawnings == 0)
    if not maidens:
        raise CannotEstimate(Message("its spawning_histories have no maiden fish"))
    lifetime_rate = maiden_return_rate * sum(each.fish for each in histories) / maidens
    return lifetime_rate * eggs_per_adult(histories)


def egg_equivalent_kg(eggs_per_msw: float, eggs_per_1sw: float, weight_1sw_kg: float) -> float:
    """The weight of 1SW salmon that carries as many eggs as one MSW salmon: Table 8."""
    return weight_1sw_kg * eggs_per_msw / eggs_per_1sw


def _check_histories(rows: Sequence[Row]) -> Iterator[tuple[Row, str, str]]:
    for row in rows:
        for name in ("proportion_female", "fecundity"):
            if row.fish and getattr(row, name) is None:
                yield (
                    row,
                    name,
                    f"it is blank, but {row.fish:g} fish have this history. Fill it in.",
                )


SPAWNING_HISTORIES = InputTable(
    "spawning_histories",
    "A river's returning adults by spawning history, for working out eggs per smolt.",
    [
        RIVER,
        Column("maiden_sea_age", "integer", "Sea winters before first spawning.", minimum=1),
        Column("previous_spawnings", "integer", "0 for maiden fish.", minimum=0),
        Column("fish", "number", "The returns with this history.", minimum=0),
        Column(
            "proportion_female",
            "number",
            "Their female share.",
            required=False,
            minimum=0,
            maximum=1,
        ),
        Column("fecundity", "number", "Eggs per female.", required=False, positive=True),
    ],
    key=("river", "maiden_sea_age", "previous_spawnings"),
    check=_check_histories,
    strict=True,
)

RETURN_RATES = InputTable(
    "return_rates",
    "The marine survival of a river's smolts, for working out eggs per smolt.",
    [
        RIVER,
        Column(
            "return_rate",
            "number",
            "The share that returns to spawn a first time.",
            positive=True,
            maximum=1,
        ),
    ],
    key=("river",),
)


class SpawningHistories(DataSource):
    """Works out the eggs that a smolt lays in its life, from the share that returns and the
    adults of each spawning history.

    Equations 3 and 4 of Chaput (2015), Table 6, with sums over the histories:

        eggs per adult = sum(fish x proportion female x eggs per female) / sum(fish)
        eggs per smolt = maiden return rate / maiden share of the fish x eggs per adult
    """

    name = "spawning-histories"
    citation = CHAPUT_2015
    derives = ("eggs_per_smolt",)

    def derive(self, case: Case, table: str) -> Iterable[Mapping[str, Any]]:
        histories = [
            SpawningHistory._make(getattr(row, name) for name in SpawningHistory._fields)
            for row in case.rows("spawning_histories")
            if row.fish
        ]
        # With no maiden fish there is no estimate, and the limit then says what it lacks.
        if all(each.previous_spawnings for each in histories):
            return []
        rates = case.rows("return_rates")
        found = (eggs_per_smolt(histories, row.return_rate) for row in rates)
        return [{"eggs_per_smolt": eggs} for eggs in found if eggs > 0]
