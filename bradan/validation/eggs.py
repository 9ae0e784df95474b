"""Eggs and statuses by thresholds, in cases small enough to work out on paper."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from bradan import Advice
from bradan.testing import assess
from bradan.validation.check import Check, checks

_check = partial(Check, "Chaput (2015), status by eggs: exact cases", printed=False)

_GRILSE_RUN: list[dict[str, Any]] = [
    {"year": 2024, "component": "1SW", "spawners": 900},
    {"year": 2024, "component": "MSW", "spawners": 50},
]
_BIOLOGY: dict[str, Any] = {
    "conservation_limits": [{"cl": 1_000_000, "unit": "eggs"}],
    "fecundities": [
        {"component": "1SW", "female_share": 0.1, "fecundity": 3000},
        {"component": "MSW", "female_share": 0.7, "fecundity": 9000},
    ],
}


@checks("spawner-status", "supplied-spawners", "past-thresholds")
def looking_back() -> Iterator[Check]:
    """900 1SW (10% female, 3,000 eggs) and 50 MSW (70%, 9,000), against a million eggs."""
    found = _advice({**_BIOLOGY, "spawners": _GRILSE_RUN}, procedure="spawner-status", year=2024)
    yield _check("Attainment: (270,000 + 315,000) / 1,000,000", 0.585, found.attainment, 1e-9)
    yield _check("Its status", "critical", found.status)


@checks("supplied-limit", "forecast-thresholds")
def looking_ahead() -> Iterator[Check]:
    """Twice that run is forecast. It carries 1,170,000 eggs, at 615.8 for each fish."""
    twice = [row | {"spawners": 2 * row["spawners"]} for row in _GRILSE_RUN]
    found = _advice(
        {**_BIOLOGY, "spawners": twice},
        procedure="ireland-2012",
        year=2025,
        statuses=[{"name": "open", "surplus": 1, "harvest": True}, {"name": "shut"}],
    )
    yield _check("Attainment of a forecast in its own mix", 1.17, found.attainment, 1e-9)
    yield _check("Its surplus: 170,000 / 615.8", 276, found.surplus)
    yield _check("Its status, by a threshold of one fish", "open", found.status)


def _advice(tables: dict[str, Any], **settings: Any) -> Advice:
    given = {"rivers": [{}], **tables}
    data = {name: [{"river": "A", **row} for row in rows] for name, rows in given.items()}
    return assess(data, **settings).advice_for("A")
