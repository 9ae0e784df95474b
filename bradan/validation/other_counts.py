"""Mark-recapture on the Conne, and the other surveys in cases that can be worked out on paper."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from bradan import History, Stock
from bradan.plugins.other_counts import chapman
from bradan.testing import study
from bradan.validation.check import Check, checks

_exact = partial(Check, "Other counts: exact cases", printed=False)

# Marked, examined and recaptured: the season's totals of the examples in C. J. Schwarz's packages.
_CONNE = {1987: (4975, 14_334, 971), 1991: (2753, 9884, 398)}


@checks("smolts")
def conne() -> Iterator[Check]:
    """Smolts on the Conne River, Newfoundland, with each season's catches pooled."""
    rows = [_marking(year, "smolt", *totals) for year, totals in _CONNE.items()]
    smolts = _history(mark_recapture=rows).get("smolts")
    check = partial(Check, "Conne River smolts, in Schwarz's R packages SPAS and BTSPAS")
    yield check("Smolts in 1991", 68_228, smolts[1991].median, 0.5)
    yield check("Their standard error", 3090, math.sqrt(chapman(*_CONNE[1991])[1]), 0.5)
    yield check("Smolts in 1987", 73_385, smolts[1987].median, 0.5)


@checks("smolts", "mark-recapture")
def marked_adults() -> Iterator[Check]:
    """10,000 smolts, and a year later 99 grilse marked, 49 examined and 9 recaptured."""
    history = _history(
        smolt_counts=[{"year": 2010, "smolts": 10_000}],
        mark_recapture=[_marking(2011, "adult", 99, 49, 9) | {"component": "1SW"}],
        rod_catch=[{"year": 2011, "component": "1SW", "killed": 20}],
    )
    spawners, rate = history.get("spawners")[2011], history.get("return_rate_1sw")[2010]
    yield _exact("Spawners: 100 × 50 / 10 − 1, less 20 killed", 479, spawners.median, 1e-6)
    yield _exact("Rate of return in per cent: 499 of 10,000", 4.99, rate.median, 0.005)


@checks("spawner-counts")
def snorkel() -> Iterator[Check]:
    """120 fish seen in half the river, where 80% of those present are seen."""
    row = {"year": 2011, "count": 120, "detection": 0.8, "share_surveyed": 0.5}
    spawners = _history(spawner_counts=[row]).get("spawners")[2011].median
    yield _exact("Snorkel count: 120 / (0.8 × 0.5)", 300, spawners, 0.05)


@checks("redds")
def redds() -> Iterator[Check]:
    """100 redds a year in half the river. Three of those years had 200, 400 and 800 spawners."""
    surveys = [{"year": year, "redds": 100, "share_surveyed": 0.5} for year in range(2007, 2012)]
    surveys[-1]["spawners_per_redd"] = 2.5
    counts = [{"year": 2007 + step, "count": 200 * 2**step} for step in range(3)]
    spawners = _history(redd_counts=surveys, counts=counts).get("spawners")
    yield _exact("Redds, by a supplied ratio: 100 / 0.5 × 2.5", 500, spawners[2011].median, 0.05)
    yield _exact(
        "By the geometric mean of 1, 2 and 4: 100 / 0.5 × 2", 400, spawners[2010].median, 4
    )


@checks("estuary-catch")
def estuary() -> Iterator[Check]:
    """600 fish netted in the estuary of two rivers, which counted 1,500 and 900."""
    returns = _history(
        rivers=[{"estuary": "Mouth"}, {"river": "B", "estuary": "Mouth"}],
        counts=[{"year": 2011, "count": 1500}, {"river": "B", "year": 2011, "count": 900}],
        net_catch=[{"river": "Mouth", "year": 2011, "gear": "draft", "fish": 600}],
    ).get()
    yield _exact("Estuary: 1,500 + 600 × 1,500 / 2,400", 1875, returns[2011].median, 1e-6)


def _marking(year: int, stage: str, *totals: int) -> dict[str, Any]:
    columns = ("marked", "examined", "recaptured")
    return {"year": year, "stage": stage, **dict(zip(columns, totals, strict=True))}


def _history(**tables: list[dict[str, Any]]) -> History:
    given: dict[str, list[dict[str, Any]]] = {"rivers": [{}], **tables}
    data = {name: [{"river": "A", **row} for row in rows] for name, rows in given.items()}
    return study(data, procedure="ireland-2012", year=2012).of(Stock("A")).history()
