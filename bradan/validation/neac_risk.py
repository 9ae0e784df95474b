"""Supplied returns, the ceiling on recruits, and the two distant fisheries, in exact cases."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from bradan import Stock
from bradan.testing import assess, study
from bradan.validation.check import Check, checks
from bradan.validation.examples import exact_ranges

_check = partial(Check, "NEAC risk: exact cases", printed=False)
_SETTINGS = {"mortality": 0.03, "step_prior": 0.01}


@checks("neac-reconstruction")
def supplied_returns() -> Iterator[Check]:
    """Returns of 2,000, with a 90% interval of 1,500 to 4,000."""
    data = _region({2011: 1000}, returns=2000, returns_low=1500, returns_high=4000, interval=0.9)
    history = study(data, procedure="neac", year=2012, draws=4096).of(Stock("R", "1SW")).history()
    for share, stated in ((0.05, 1500), (0.5, 2000), (0.95, 4000)):
        found = history.get()[2011].quantile(share)
        yield _check(f"Supplied returns at {share:.0%}", stated, found, 10)


@checks("productivity-walk")
def ceiling() -> Iterator[Check]:
    """Returns that never changed while spawners went between 1,000 and 2,000."""
    data = _region({year: 1000 * (1 + year // 4 % 2) for year in range(1985, 2012)}, returns=3000)
    ocean = study(data, procedure="neac", year=2012, draws=256, settings={"mortality": 0.03})
    found = ocean.of(Stock("R", "1SW")).forecast().abundance.median
    yield _check("PFA of full rivers: 3,000 exp(8 M)", 3000 * math.exp(0.24), found, 5)


@checks()
def both_fisheries() -> Iterator[Check]:
    """80,000 MSW returns to spare, and 100 t at West Greenland at 500 European fish a tonne."""
    data = _region(dict.fromkeys(range(1995, 2012), 50_000), returns=100_000)
    data["neac_limits"] = [
        {"region": "R", "component": age, "cl": 20_000} for age in ("1SW", "MSW")
    ]
    data["faroes_characteristics"] = [exact_ranges(weight_kg=4, share_1sw=0, maturing=0)]
    data["greenland_characteristics"] = [
        exact_ranges(american_share=0.5, american_kg=2.5, european_kg=2.5, age_correction=1)
    ]
    settings = _SETTINGS | {"greenland_catch_t": 100}
    run = assess(data, procedure="neac", year=2012, draws=64, settings=settings)
    left = 80_000 * math.exp(0.03 * 18) - 100 * 500 * math.exp(0.03 * 7)
    tonnes = math.floor(left / (250 / 0.084 * math.exp(0.03 * 13)))
    yield _check("Faroes catch after West Greenland's (t)", tonnes, run.fisheries[0].surplus)
    judged = {row.component for row in run.options if row.kind == "faroes"}
    yield _check("Sea ages that it is judged on", 2, len(judged))


def _region(spawners: dict[int, int], **figures: float) -> dict[str, list[dict[str, Any]]]:
    """One region with these spawners by year and the same returns in every year, at each age."""
    region = {"region": "R", "country": "R", "complex": "All", "eggs_1sw": 1, "eggs_msw": 1}
    shares = ("smolt_age_2", "faroes_1sw_share", "faroes_msw_share", "greenland_share")
    return {
        "neac_regions": [
            {**region, **dict.fromkeys(shares, 1), **exact_ranges(months_1sw=8, months_msw=18)}
        ],
        "neac_returns": [
            {"region": "R", "year": year, "component": age, "spawners": fish, **figures}
            for year, fish in spawners.items()
            for age in ("1SW", "MSW")
        ],
    }
