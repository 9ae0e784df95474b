"""What a catch at the Faroes or West Greenland means for a stock's objective."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bradan import Array, Case, Message, Objective, Study
from bradan.plugins.marine import characteristics, fish_per_tonne, recorded_catch, reserve_objective
from bradan.plugins.neac.reconstruction import DISTANT, reconstruction_of
from bradan.plugins.neac.tables import ALL_EUROPEAN
from bradan.plugins.neac.units import each_region

FAROES = Message("the Faroes")
WEST_GREENLAND = Message("West Greenland")
_KINDS = {
    FAROES: ("faroes_maturing", "faroes_non_maturing", "faroes_msw"),
    WEST_GREENLAND: ("greenland",),
}
_TABLE = "neac_distant_catches"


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
    weight_kg, european, young, maturing = characteristics(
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
    """A stock's PFA of one year must keep its reserve after both distant fisheries.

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
    kinds = [kind for kind, *_ in DISTANT[case.stock.component] if np.any(fish.get(kind, 0))]

    def of_region(region: Case) -> Array:
        return np.asarray(sum(reconstruction_of(region).cost(region, k) * fish[k] for k in kinds))

    return np.asarray(sum(each_region(case, of_region).values()), dtype=float)
