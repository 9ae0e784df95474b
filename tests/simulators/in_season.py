"""Invented rivers with daily counts. They make the ``in-season-simulated`` example."""

import datetime
from random import Random
from statistics import NormalDist

from tests.simulators.world import World

_TODAY = datetime.date(2024, 7, 31)
_MONTHS = range(5, 10)
"""The counters run from May to September."""

# The first season, the usual run, the run of 2024, the limit, and the usual peak day of the year.
_RIVERS = {
    "Ardvoy": (2015, 2000, 950, 1400, 175),
    "Brackan": (2019, 900, 1700, 1000, 185),
    "Corrie": (2019, 220, 240, 120, 170),
    "Dunlow": (2022, 600, 600, 450, 190),
}


def daily_run(random: Random, year: int, fish: float, peak: float) -> dict[datetime.date, int]:
    """A bell-shaped run whose peak moves by about six days a year, and which comes in pulses."""
    first = datetime.date(year, 1, 1)
    days = [first + datetime.timedelta(day) for day in range(365 + (year % 4 == 0))]
    bell = NormalDist(random.gauss(peak, 6), 28)
    weights = [
        bell.pdf(index) * random.gammavariate(2, 1) * (day.month in _MONTHS)
        for index, day in enumerate(days)
    ]
    counts = dict.fromkeys(days, 0)
    for day in random.choices(days, weights, k=round(fish)):
        counts[day] += 1
    return counts


def simulate(seed: int = 1) -> World:
    """A poor run, a strong one with an outage, a file of days with fish, and a new counter."""
    world, random = World(), Random(seed)
    for river, (first_year, usual, this_year, limit, peak) in _RIVERS.items():
        world.add("rivers", river=river, rods_above_counter="yes")
        world.add("conservation_limits", river=river, cl=limit)
        for year in range(first_year, _TODAY.year + 1):
            fish = this_year if year == _TODAY.year else usual * random.lognormvariate(0, 0.3)
            counts = daily_run(random, year, fish, peak)
            world.truth["count", river, year] = sum(counts.values())
            for day, up in counts.items():
                is_down = river == "Brackan" and "2024-06-10" <= str(day) <= "2024-06-19"
                is_listed = up > 0 if river == "Corrie" else day.month in _MONTHS and not is_down
                if is_listed and day <= _TODAY:
                    world.add("counter_days", river=river, date=day, up=up)
    for week in range(12):
        day = datetime.date(2024, 5, 11) + datetime.timedelta(weeks=week)
        world.add(
            "rod_logbooks", river="Ardvoy", date=day, released="no", fish=random.randint(2, 9)
        )
    return world
