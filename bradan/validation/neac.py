"""ICES's advice for 2012, as far as it can be checked without ICES's inputs."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from bradan.core.domain.risk import Objective
from bradan.core.domain.stocks import Stock
from bradan.core.engine.fisheries import assess_fishery
from bradan.core.uncertainty.draws import Draws
from bradan.plugins.neac import Neac
from bradan.testing.memory import study
from bradan.validation.check import Check
from bradan.validation.examples import published

_SOURCE = "ICES advice for 2012, in SSCS (2012), Appendix II"
_STATED_MONTHS = {"1SW": (6, 9), "MSW": (16, 21)}
_ONE_REGION = {"region": "R", "country": "R", "complex": "All", "eggs_1sw": 1, "eggs_msw": 1}


def checks() -> Iterator[Check]:
    """The reserves, the rule for Faroes options, and a reconstruction worked by hand."""
    yield from _reserves()
    for season, tonnes in advised_from_printed_chances().items():
        quantity = f"Faroes catch in {season}, from the printed chances (t)"
        yield Check(f"{_SOURCE}, Table 10.2.1", quantity, 0, tonnes)
    yield from _by_hand()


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


def _bearable(curve: dict[int, int]) -> Draws:
    """A hundred draws of the catch that a stock can bear, one for each percentage point."""
    return Draws(
        [max((t for t, percent in curve.items() if percent > n), default=-1) for n in range(100)]
    )


def _reserves() -> Iterator[Check]:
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


def _by_hand() -> Iterator[Check]:
    """900 declared, a tenth unreported, 40% exploitation, and 8 months at M = 0.03."""
    exact = {"unreported": 0.1, "exploitation": 0.4}
    ranges = {f"{name}_{end}": value for name, value in exact.items() for end in ("min", "max")}
    data = {
        "neac_regions": [_ONE_REGION | {"months_1sw_min": 8, "months_1sw_max": 8}],
        "neac_catches": [{"region": "R", "year": 2011, "component": "1SW", "catch": 900, **ranges}],
    }
    case = study(data, procedure="neac", year=2012, settings={"mortality": 0.03})
    history = case.of(Stock("R", "1SW")).history()
    check = partial(Check, "NEAC run reconstruction, worked by hand", printed=False, tolerance=0.01)
    for name, expected in (("returns", 2500), ("spawners", 1500), ("pfa", 3178.12)):
        yield check(f"1SW {name}", expected, history.get(name)[2011].median)
