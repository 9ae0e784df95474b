"""Rivers summed by region, draw by draw."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from bradan import Array, CannotEstimate, Draws, Study
from bradan.plugins.norway.attainment import attainment, years_to


@dataclass
class _Sum:
    """The rivers of a region that have an estimate in one year."""

    rivers: int = 0
    biomass: Any = 0.0
    target_draws: Any = 0.0
    target: float = 0.0
    attained_kg: float = 0.0

    def add(self, biomass: Array, target_draws: Array, target: float, attained: float) -> None:
        self.rivers += 1
        self.biomass = self.biomass + biomass
        self.target_draws = self.target_draws + target_draws
        self.target += target
        self.attained_kg += attained * target


def regional_sums(study: Study) -> Iterator[dict[str, Any]]:
    """A row for each region in each of the last four years. A region of None is the nation.

    Only rivers with an estimate in the year add to its biomass, and only they add to its target.
    A sub-stock adds nothing in a year when its main river does. ``chance`` compares the two sums.
    ``attainment_capped`` is the mean of the rivers' own, weighted by their targets, so that one
    river's surplus cannot hide another's shortfall.
    """
    parents = {row.river: row.parent for row in study.table("rivers")}
    found = {}
    for stock in study.stocks:
        with suppress(CannotEstimate):
            case = study.of(stock)
            found[stock] = case.history().get("spawners"), case.limit()
    estimated = {stock.place: biomass for stock, (biomass, _) in found.items()}

    sums: dict[tuple[str | None, int], _Sum] = defaultdict(_Sum)
    for stock, (biomass, limit) in found.items():
        target = limit.draws.values
        above = [estimated.get(river, {}) for river in _ancestors(stock.place, parents)]
        for year in years_to(study.year):
            is_counted = any(year in main for main in above)
            if year in biomass and biomass[year].unit == limit.draws.unit and not is_counted:
                values = biomass[year].values
                attained = attainment(values, target).capped
                for region in dict.fromkeys([stock.group, None]):
                    sums[region, year].add(values, target, limit.value, attained)

    for (region, year), total in sums.items():
        median, low, high = Draws(total.biomass).quantiles(0.5, 0.025, 0.975)
        yield {
            "region": region,
            "year": year,
            "rivers": total.rivers,
            "biomass": median,
            "biomass_low": low,
            "biomass_high": high,
            "target": total.target,
            "chance": float(np.mean(total.biomass > total.target_draws)),
            "attainment_capped": total.attained_kg / total.target,
        }


def _ancestors(river: str, parents: Mapping[str, str | None]) -> list[str]:
    line = [river]
    while (parent := parents.get(line[-1])) and parent not in line:
        line.append(parent)
    return line[1:]
