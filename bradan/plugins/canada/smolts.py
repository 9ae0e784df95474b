"""What a smolt, or a large salmon, is worth in eggs (Chaput 2015, Tables 6 to 8)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from bradan import RIVER, CannotEstimate, Case, Column, DataSource, InputTable, Message, Row
from bradan.plugins.literature import CHAPUT_2015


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
