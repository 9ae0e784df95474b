"""Regions, and the countries and stock complexes that they add up to."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from bradan import CannotEstimate, Case, Draws, Message, Row, Stock, Study
from bradan.plugins.sea import Series, attributed_to

T = TypeVar("T")

SEA_AGES = ("1SW", "MSW")


def stocks(study: Study) -> Iterator[Stock]:
    """Both sea ages of every complex, country and region. A country may span complexes."""
    regions = study.table("neac_regions")
    places: dict[str, tuple[str, str | None]] = {}
    for name in sorted({row.complex for row in regions}):
        places[name] = ("complex", None)
    for row in sorted(regions, key=lambda row: (row.complex, row.country)):
        complexes = sorted({each.complex for each in regions if each.country == row.country})
        places[row.country] = ("country", " and ".join(complexes))
    for row in sorted(regions, key=lambda row: (row.complex, row.country, row.region)):
        places.setdefault(row.region, ("region", row.country))
    for place, (kind, group) in places.items():
        yield from (Stock(place, age, kind=kind, group=group) for age in SEA_AGES)


def regions_of(case: Case) -> list[Row]:
    """The rows of ``neac_regions`` that make up a place. For a region, that is its own row."""
    rows, place = case.table("neac_regions"), case.stock.place
    found = [row for row in rows if place in (row.region, row.country, row.complex)]
    if not found or case.stock.component not in SEA_AGES:
        raise CannotEstimate(Message("it is not in the {table} table", table="neac_regions"))
    return found


def is_total(case: Case) -> bool:
    """Whether the stock is a sum of regions, not a region."""
    return all(row.region != case.stock.place for row in regions_of(case))


def each_region(case: Case, step: Callable[[Case], T]) -> dict[str, T]:
    """A step's result for each region of a place, by name. A failure names its region."""
    results = {}
    for row in regions_of(case):
        stock = Stock(row.region, case.stock.component, kind="region", group=row.country)
        with attributed_to(stock):
            results[row.region] = step(case.of(stock))
    return results


def sea_ages(case: Case) -> tuple[Case, Case]:
    """The 1SW and the MSW stock of the same place."""
    grilse, salmon = (case.of(replace(case.stock, component=age)) for age in SEA_AGES)
    return grilse, salmon


def by_sea_age(case: Case, name: str) -> tuple[Series, Series]:
    """A series of the 1SW and of the MSW stock of the same place."""

    def series(age: Case) -> Series:
        with attributed_to(age.stock):
            return age.history().get(name)

    grilse, salmon = map(series, sea_ages(case))
    return grilse, salmon


def origin_share(case: Case, column: str) -> float:
    """A region's share of a distant catch, scaled so that the regions' shares sum to one."""
    whole = sum(getattr(row, column) for row in case.table("neac_regions"))
    if not whole:
        raise CannotEstimate(
            Message(
                "the neac_regions table has no {column} to share out the catch by", column=column
            )
        )
    return float(getattr(regions_of(case)[0], column) / whole)


def check_in_fish(quantity: Draws) -> None:
    """Raise `CannotEstimate` unless the unit is fish, which the reconstruction needs."""
    if quantity.unit != "fish":
        unit = Message.unit(quantity.unit)
        raise CannotEstimate(
            Message("it is assessed in {unit}, and a region needs fish", unit=unit)
        )


def eggs_per_spawner(case: Case) -> float:
    """The eggs per spawner of this region and sea age, averaged over both sexes."""
    return float(getattr(regions_of(case)[0], f"eggs_{case.stock.component.lower()}"))
