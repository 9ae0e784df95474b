"""From a river's records to its history, in cases small enough to work out on paper."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from bradan import History, Stock
from bradan.testing import study
from bradan.validation.check import Check, checks

_check = partial(Check, "SSCS (2012), records of a river: exact cases", printed=False)


@checks("small-river", "catch-records")
def small_river() -> Iterator[Check]:
    """A limit of 300, and a rod catch of 4 fish killed and 3 released."""
    history = _history(
        conservation_limits=[{"cl": 300}], rod_catch=[{"year": 2011, "killed": 4, "released": 3}]
    )
    yield _check("Small river: 33% of 300, and 4 killed", 103, history.get()[2011].median, 1e-9)
    yield _check("Its rod kill", 4, history.get("killed")[2011].median)


@checks("counter-records")
def counter() -> Iterator[Check]:
    """100 fish up and 10 down in each month. Those going down to the end of May are kelts."""
    history = _history(
        counter_months=[{"year": 2011, "month": m, "up": 100, "down": 10} for m in range(1, 13)],
        counter_factors=[{"salmon_share": 0.8, "validation": 1.1, "raising": 2}],
    )
    spawners = history.get("spawners")[2011].median
    yield _check("Counter: (1,200 − 70) × 0.8 × 1.1 × 2", 1988.8, spawners, 0.5)


@checks("logbooks")
def logbooks() -> Iterator[Check]:
    """20 fish killed and 10 released each year, in the two thirds of logbooks that came back."""
    years = range(2007, 2012)
    history = _history(
        rod_logbooks=[
            {"date": date(year, 7, day), "released": day > 20}
            for year in years
            for day in range(1, 31)
        ],
        logbook_raising=[{"year": year, "factor": 1.5} for year in years],
        exploitation_rates=[{"min": 0.1, "likely": 0.1, "max": 0.1}],
    )
    spawners = history.get("spawners")[2011].median
    yield _check("Logbooks: spawners = 1.5 × 30 / 0.1 − 1.5 × 20", 420, spawners, 1e-6)


@checks("electrofishing", "fry-index")
def fry_index() -> Iterator[Check]:
    """Two sites with 12 fry in five minutes, and two with 40 in ten."""
    history = _history(
        fry_counts=[
            {"site": str(site), "date": date(2011, 8, 1), "fry": fry, "minutes": minutes}
            for site, (fry, minutes) in enumerate([(12, 5), (40, 10)] * 2)
        ]
    )
    yield _check("Fry index: the mean of 12 and 20", 16, history.get("fry_index")[2011].median)


def _history(**tables: list[dict[str, Any]]) -> History:
    given: dict[str, list[dict[str, Any]]] = {
        "rivers": [{}],
        "conservation_limits": [{"cl": 1000}],
        **tables,
    }
    data = {name: [{"river": "A", **row} for row in rows] for name, rows in given.items()}
    return study(data, procedure="ireland-2012", year=2012).of(Stock("A")).history()
