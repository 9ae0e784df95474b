"""Transported limits beside the 30 that SSCS (2012) prints in its Appendix III.

This is a comparison, not a reproduction: Ireland's limits rest on inputs that are not published.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from statistics import median

from bradan import Stock
from bradan.testing import study
from bradan.validation.check import Check, KnownMismatch, checks, published

# Model-made, from the rough position of the town or coast that each fishery district is named for.
DISTRICT_LATITUDES = {
    "Kerry": 52.1,
    "Lismore": 52.1,
    "Waterford": 52.3,
    "Wexford": 52.3,
    "Limerick": 52.7,
    "Galway": 53.3,
    "Connemara": 53.4,
    "Ballinakill": 53.6,
    "Drogheda": 53.7,
    "Ballina": 54.1,
    "Bangor": 54.1,
    "Sligo": 54.3,
    "Ballyshannon": 54.5,
    "Letterkenny": 54.9,
}

_GAP = (
    "Bradan transports each limit from the printed wetted area, with its fit to 13 European rivers "
    "and Ireland's biology before 2012. The report's own fit and river biology are not printed. "
    "Nor are latitudes, so each river takes a model-made, rough one for its fishery district. "
    "A transported limit is no stand-in for an agency's own."
)
_DRIFT = 0.01
"""How far a limit may move from its pinned value, as a share."""


@checks("hierarchical-ricker")
def appendix_iii() -> Iterator[Check]:
    """Each limit with triangles, and the gap over all 30 with triangles and without."""
    rows = published("ireland_2012_limits")
    latitudes = {row["river"]: DISTRICT_LATITUDES[row["district"]] for row in rows}
    check = partial(Check, "SSCS (2012), Appendix III: limits compared with transported ones")
    triangles = ratios(latitudes, "triangle")
    for row in rows:
        printed, pinned = float(row["cl"]), float(row["pinned"])
        known = KnownMismatch(_GAP, pinned, _DRIFT * pinned)
        yield check(row["river"], printed, printed * triangles[row["river"]], 0.5, mismatch=known)
    posterior = ratios(latitudes, "posterior")
    for quantity, ratio, pinned in (
        ("Median ratio to the printed limit", median(triangles.values()), 1.051),
        ("Least ratio", min(triangles.values()), 0.711),
        ("Greatest ratio", max(triangles.values()), 3.415),
        (
            "Median ratio with the posterior in place of triangles",
            median(posterior.values()),
            0.685,
        ),
    ):
        known = KnownMismatch(_GAP, pinned, _DRIFT * pinned)
        yield check(quantity, 1, ratio, printed=False, mismatch=known)


def ratios(latitudes: Mapping[str, float], distribution: str) -> dict[str, float]:
    """Bradan's transported limit over the printed one, for the rivers that have a latitude."""
    rows = {row["river"]: row for row in published("ireland_2012_limits")}
    places = [
        {"river": river, "latitude": north, "wetted_area_m2": float(rows[river]["wetted_area_m2"])}
        for river, north in latitudes.items()
    ]
    rivers = study(
        {"rivers": places},
        procedure="ireland-2016",
        year=2012,
        limit="hierarchical-ricker",
        settings={"distribution": distribution},
    )
    return {
        river: rivers.of(Stock(river)).limit().value / float(rows[river]["cl"])
        for river in latitudes
    }
