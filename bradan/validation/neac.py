"""The North-East Atlantic procedure, against ICES's advice for 2012 and in exact cases.

ICES's inputs are not public, so only its printed chances and reserves can be compared.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from bradan import Draws, Objective, Stock
from bradan.core.engine.fisheries import assess_fishery
from bradan.plugins.sea.neac import Neac
from bradan.testing import assess, study
from bradan.validation.check import Check, checks, exact_ranges, published

_SOURCE = "ICES advice for 2012, in SSCS (2012), Appendix II"
_STATED_MONTHS = {"1SW": (6, 9), "MSW": (16, 21)}
_ONE_REGION = {"region": "R", "country": "R", "complex": "All", "eggs_1sw": 1, "eggs_msw": 1}

_risk_check = partial(Check, "NEAC risk: exact cases", printed=False)


@checks()
def faroes_options() -> Iterator[Check]:
    """The rule for Faroes options, applied to the printed chances."""
    for season, tonnes in advised_from_printed_chances().items():
        quantity = f"Faroes catch in {season}, from the printed chances (t)"
        yield Check(f"{_SOURCE}, Table 10.2.1", quantity, 0, tonnes)


def advised_from_printed_chances(probability: float = 0.95) -> dict[str, int]:
    """Bradan's advice by season, given draws that have just the printed chances."""
    chances: dict[str, dict[Stock, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
    for row in published("faroes_2012_options"):
        if row["complex"] != "all":
            curve = chances[row["season"]][Stock(row["complex"], row["age_group"])]
            curve[int(row["tac_t"])] = int(row["probability_meeting_cl_pct"])
    procedure, advised = Neac.model_validate({"probability": probability}), {}
    fisheries = procedure.fisheries(study({}, procedure="neac", year=2012))
    for fishery, (season, curves) in zip(fisheries, chances.items(), strict=True):
        objectives = [Objective(s, _bearable(c), Draws.exact(0)) for s, c in curves.items()]
        advised[season] = assess_fishery(fishery, objectives, 2012)[0].surplus or 0
    return advised


@checks("national-limit")
def reserves() -> Iterator[Check]:
    """The return times are not printed, only their ranges. So this shows plausibility alone."""
    for row in published("neac_2012_reference_points"):
        age, limit, reserve = row["age_group"], float(row["cl_fish"]), float(row["ser_fish"])
        data = {
            "neac_regions": [_ONE_REGION],
            "neac_limits": [{"region": "R", "component": age, "cl": limit}],
        }
        case = study(data, procedure="neac", year=2012, draws=1024).of(Stock("R", age))
        low, high = case.limit().references["reserve"].quantiles(0.25, 0.75)
        name, (earliest, latest) = f"{row['complex']} {age}", _STATED_MONTHS[age]
        yield Check(
            f"{_SOURCE}, reference points",
            f"{name}: months to return that the reserve implies, in the stated range",
            (earliest + latest) / 2,
            math.log(reserve / limit) / 0.03,
            (latest - earliest) / 2,
        )
        yield Check(
            f"{_SOURCE}, reference points",
            f"{name}: reserve, within the middle half of Bradan's draws",
            reserve,
            round((low + high) / 2),
            round((high - low) / 2),
        )


@checks("neac-reconstruction")
def reconstruction() -> Iterator[Check]:
    """900 declared, a tenth unreported, 40% exploitation, and 8 months at M = 0.03."""
    ranges = exact_ranges(unreported=0.1, exploitation=0.4)
    data = {
        "neac_regions": [_ONE_REGION | exact_ranges(months_1sw=8)],
        "neac_catches": [{"region": "R", "year": 2011, "component": "1SW", "catch": 900, **ranges}],
    }
    case = study(data, procedure="neac", year=2012, settings={"mortality": 0.03})
    history = case.of(Stock("R", "1SW")).history()
    check = partial(Check, "NEAC run reconstruction, an exact case", printed=False, tolerance=0.01)
    for name, expected in (("returns", 2500), ("spawners", 1500), ("pfa", 3178.12)):
        yield check(f"1SW {name}", expected, history.get(name)[2011].median)


@checks("neac", "productivity-walk", "reproductive-capacity")
def steady_state() -> Iterator[Check]:
    """A region with 2,500 returns of each sea age every year, so that its future is known.

    Its 1SW fish exceed their reserve by 1,500 exp(8 M), and its MSW fish fall short of theirs.
    """
    years = range(1990, 2012)
    data = _region_with_catches(
        {(year, age): (2500, 1500) for year in years for age in ("1SW", "MSW")}
    )
    data["neac_limits"] = [
        {"region": "R", "component": age, "cl": limit}
        for age, limit in (("1SW", 1000), ("MSW", 3000))
    ]
    data["faroes_characteristics"] = [exact_ranges(weight_kg=4, share_1sw=0.5, maturing=0.5)]
    run = assess(data, procedure="neac", year=2012, draws=512, settings={"mortality": 0.03})
    check = partial(Check, "NEAC forecast and status: a steady state", printed=False)
    yield check("Stocks: a region and its complex, by sea age", 4, len(run.advice))
    for age, months, status in (("1SW", 8, "full-capacity"), ("MSW", 17, "suffering")):
        advice = run.advice_for("All", age)
        yield check(f"{age} PFA", 2500 * math.exp(0.03 * months), advice.forecast, 5)
        yield check(f"{age} status", status, advice.status)
    yield check("The stock that closes the Faroes", "All MSW", run.fisheries[0].limiting)


@checks("national-limit")
def hockey_stick() -> Iterator[Check]:
    """Returns that are exactly 8 min(spawners, 1,500), four years on for 1SW and five for MSW."""
    spawners = {year: 500 + 250 * (year * 7 % 11) for year in range(1980, 2012)}
    data = _region_with_catches(
        {
            (year, age): (8 * min(spawners[year - lag], 1500), spawners[year])
            for year in range(1985, 2012)
            for age, lag in (("1SW", 4), ("MSW", 5))
        }
    )
    regions = study(data, procedure="neac", year=2012, draws=256, settings={"mortality": 0.03})
    limit = regions.of(Stock("R", "1SW")).limit().value
    source = "NEAC national limit: an exact hockey stick"
    yield Check(source, "1SW limit", 1500, limit, 0.01, printed=False)


@checks("neac-reconstruction")
def supplied_returns() -> Iterator[Check]:
    """Returns of 2,000, with a 90% interval of 1,500 to 4,000."""
    data = _region_with_returns(
        {2011: 1000}, returns=2000, returns_low=1500, returns_high=4000, interval=0.9
    )
    history = study(data, procedure="neac", year=2012, draws=4096).of(Stock("R", "1SW")).history()
    for share, stated in ((0.05, 1500), (0.5, 2000), (0.95, 4000)):
        found = history.get()[2011].quantile(share)
        yield _risk_check(f"Supplied returns at {share:.0%}", stated, found, 10)


@checks("productivity-walk")
def ceiling() -> Iterator[Check]:
    """Returns that never changed while spawners went between 1,000 and 2,000."""
    data = _region_with_returns(
        {year: 1000 * (1 + year // 4 % 2) for year in range(1985, 2012)}, returns=3000
    )
    ocean = study(data, procedure="neac", year=2012, draws=256, settings={"mortality": 0.03})
    found = ocean.of(Stock("R", "1SW")).forecast().abundance.median
    yield _risk_check("PFA of full rivers: 3,000 exp(8 M)", 3000 * math.exp(0.24), found, 5)


@checks()
def both_fisheries() -> Iterator[Check]:
    """80,000 MSW returns to spare, and 100 t at West Greenland at 500 European fish a tonne."""
    data = _region_with_returns(dict.fromkeys(range(1995, 2012), 50_000), returns=100_000)
    data["neac_limits"] = [
        {"region": "R", "component": age, "cl": 20_000} for age in ("1SW", "MSW")
    ]
    data["faroes_characteristics"] = [exact_ranges(weight_kg=4, share_1sw=0, maturing=0)]
    data["greenland_characteristics"] = [
        exact_ranges(american_share=0.5, american_kg=2.5, european_kg=2.5, age_correction=1)
    ]
    settings = {"mortality": 0.03, "step_prior": 0.01, "greenland_catch_t": 100}
    run = assess(data, procedure="neac", year=2012, draws=64, settings=settings)
    left = 80_000 * math.exp(0.03 * 18) - 100 * 500 * math.exp(0.03 * 7)
    tonnes = math.floor(left / (250 / 0.084 * math.exp(0.03 * 13)))
    yield _risk_check("Faroes catch after West Greenland's (t)", tonnes, run.fisheries[0].surplus)
    judged = {row.component for row in run.options if row.kind == "faroes"}
    yield _risk_check("Sea ages that it is judged on", 2, len(judged))


def _bearable(curve: dict[int, int]) -> Draws:
    """A hundred draws of the catch that a stock can bear, one for each percentage point."""
    return Draws(
        [max((t for t, percent in curve.items() if percent > n), default=-1) for n in range(100)]
    )


def _region_with_catches(
    runs: dict[tuple[int, str], tuple[int, int]],
) -> dict[str, list[dict[str, Any]]]:
    """The tables of one region whose returns and spawners, by year and sea age, are exact."""
    catches = [
        {"region": "R", "year": year, "component": age, "catch": returns - spawners}
        | exact_ranges(unreported=0, exploitation=1 - spawners / returns)
        for (year, age), (returns, spawners) in runs.items()
    ]
    biology = {"smolt_age_2": 1, "faroes_1sw_share": 1, "faroes_msw_share": 1}
    biology |= exact_ranges(months_1sw=8, months_msw=17)
    return {"neac_regions": [_ONE_REGION | biology], "neac_catches": catches}


def _region_with_returns(
    spawners: dict[int, int], **figures: float
) -> dict[str, list[dict[str, Any]]]:
    """One region with these spawners by year and the same returns in every year, at each age."""
    shares = ("smolt_age_2", "faroes_1sw_share", "faroes_msw_share", "greenland_share")
    return {
        "neac_regions": [
            {**_ONE_REGION, **dict.fromkeys(shares, 1), **exact_ranges(months_1sw=8, months_msw=18)}
        ],
        "neac_returns": [
            {"region": "R", "year": year, "component": age, "spawners": fish, **figures}
            for year, fish in spawners.items()
            for age in ("1SW", "MSW")
        ],
    }
