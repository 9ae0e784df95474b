"""Transported egg rates, and eggs to fish (White et al. 2016)."""

from collections.abc import Iterator
from typing import Any

from bradan import Stock
from bradan.testing import study
from bradan.validation.check import Check, checks

_AREA_M2 = 1_000_000.0

# The 10th, 50th and 90th percentiles of s_opt at 54°N, from the same model and priors in JAGS.
_JAGS = {10: 0.95, 50: 3.8, 90: 14}


@checks("hierarchical-ricker")
def transported_egg_rate() -> Iterator[Check]:
    """The fit that ships with Bradan, against the same model in JAGS."""
    working = _working(54)
    for level, rate in _JAGS.items():
        yield Check(
            "Model of Prévost et al. (2003), fitted in JAGS",
            f"Eggs per m² of a new river at 54°N, {level}th percentile",
            rate,
            working[f"egg_rate_p{level}"],
            tolerance=0.1 * rate,
            printed=False,
        )
    # The median of the triangle (0.95, 3.8, 14) is 14 - sqrt(13.05 x 10.2 / 2) = 5.84, and a
    # spawner of the biology used before 2012 lays 2,397 eggs.
    source = "White et al. (2016), equation 2"
    quantity = "Median of the triangle that stands in for the egg rate at 54°N"
    yield Check(source, quantity, 5.84, working["egg_rate_used"], 0.58, printed=False)
    quantity = "Limit of 100 ha at that egg rate, pre-2012 biology"
    yield Check(source, quantity, 2436, working["cl"], 244, printed=False)


@checks("stock-recruit")
def eggs_to_fish() -> Iterator[Check]:
    """Equation 2, at an egg rate that is known exactly."""
    source = "White et al. (2016), equation 2"
    # A hockey stick that bends at exactly 3.8 eggs per m², with the biology used before 2012.
    curve = {"river": "Any", "curve": "hockey-stick", "alpha": 2.0, "r_max_per_m2": 7.6}
    working = _working(54, {"stock_recruit_curves": [curve]}, limit="stock-recruit")
    for name, key, fish in (
        ("Total", "cl", 1585.3),
        ("1SW", "cl_1sw", 1466.4),
        ("MSW", "cl_msw", 118.9),
    ):
        quantity = f"{name} limit of 100 ha at 3.8 eggs per m², pre-2012 biology"
        yield Check(source, quantity, fish, working[key], 0.05, printed=False)


def _working(
    latitude: float, tables: dict[str, Any] | None = None, limit: str = "hierarchical-ricker"
) -> dict[str, Any]:
    river = {"river": "Any", "latitude": latitude, "wetted_area_m2": _AREA_M2}
    data = {"rivers": [river], **(tables or {})}
    rivers = study(data, procedure="ireland-2016", year=2016, limit=limit)
    found = rivers.of(Stock("Any")).limit()
    return {"cl": found.value, **found.details["limit_working"][0]}
