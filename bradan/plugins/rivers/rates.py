"""Which exploitation rate raises each year's rod catch."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from bradan import Caveat, Message, Row, in_force
from bradan.plugins.rivers.annual import Years


class Rates:
    """A river's exploitation rates: the standing ones, and those for one year of catch.

    A standing rate raises every year's catch that has no rate of its own. Of several, the one
    with the latest ``from_year`` is in force.
    """

    def __init__(self, rows: Iterable[Row]) -> None:
        given = defaultdict(list)
        for row in rows:
            given[row.year, row.component].append(row)
        self._given = given
        self._by_year: dict[int | None, dict[str, Row]] = {}
        for (year, component), rivals in given.items():
            self._by_year.setdefault(year, {})[component] = in_force(rivals)[0]
        self._standing = self._by_year.pop(None, {})
        self.are_dated = any(rate.from_year for rate in self._standing.values())

    def in_force(self) -> list[Row]:
        """The standing rates, and then those of each year."""
        years = sorted(self._by_year.items(), key=lambda item: item[0] or 0)
        return [
            rate for rates in (self._standing, *dict(years).values()) for rate in rates.values()
        ]

    def for_catches(self, catches: Years, component: str) -> dict[int, list[Row]]:
        """By year, one rate for a stock's whole catch, or else one for each row of it.

        A year that lacks a rate is left out.
        """
        usual = _serving(self._standing, component)
        found = {year: [usual] for year in catches} if usual else {}
        for year in catches.keys() & self._by_year.keys() if usual else catches:
            own, ages = self._by_year.get(year, {}), [row.component for row in catches[year]]
            if rate := _serving(own, component):
                found[year] = [rate]
            elif not usual or own.keys() & ages:
                rates = [own.get(age) or _serving(self._standing, age) for age in ages]
                if all(rates):
                    found[year] = rates
        return found

    def change_after(self, year: int, rate: Row) -> tuple[Caveat, ...]:
        """A warning if this standing rate replaced another one after the year of a catch."""
        if year >= (rate.from_year or 0) or rate.year is not None:
            return ()
        standing = [*self._given[None, rate.component], *self._given[None, "all"]]
        earlier = [row for row in standing if (row.from_year or 0) < rate.from_year]
        if all(
            (row.min, row.likely, row.max) == (rate.min, rate.likely, rate.max) for row in earlier
        ):
            return ()
        text = Message(
            "The share of the run that rods catch was changed in {year}, and the new share is "
            "applied to earlier catches too. If it held only from then, give the earlier years "
            "their own rates, with the column year of exploitation_rates.",
            year=rate.from_year,
        )
        return (Caveat("rate", text),)


def _serving(rates: Mapping[str, Row], component: str) -> Row:
    """A component's own rate, or else the whole river's, or None."""
    return rates.get(component) or rates.get("all")
