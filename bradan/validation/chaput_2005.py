"""Catch advice for West Greenland in 2003 (Chaput et al. 2005)."""

import math
from collections.abc import Iterator
from functools import partial

from bradan import Run, Stock
from bradan.core.records.records import Data
from bradan.testing import study
from bradan.validation.check import Check, KnownMismatch, checks, exact_ranges, example_run

_SOURCE = "Chaput et al. (2005)"
_SHARES = {"Gulf": 38, "Québec": 26, "Labrador": 18, "Scotia-Fundy": 7, "USA": 2}
# As printed, and as Bradan gives them.
_CHANCES_WITH_NO_CATCH = {
    "Labrador": (1.2, 0.01),
    "Newfoundland": (77.1, 94.15),
    "Québec": (3.1, 17.11),
    "Gulf": (70.0, 73.36),
    "Scotia-Fundy": (77.3, 83.12),
}
_ASSUMED = (
    "The annual series behind the paper's forecast was printed only as figures. The example "
    "assumes a triangle of abundance from the paper's text, which is not the paper's distribution."
)


@checks("west-greenland", "spawner-requirement", "supplied-pfa")
def advice_for_2003() -> Iterator[Check]:
    """The catch in fish, the regions' shares, and the advice."""
    run = example_run("greenland-2003")
    check = partial(Check, f"{_SOURCE}, Results")
    american = run.detail("fish_per_tonne")[0]
    for key, name, printed in (
        ("median", "median", 12_900),
        ("p5", "5th percentile", 10_700),
        ("p95", "95th percentile", 15_500),
    ):
        # The paper rounds to hundreds.
        yield check(f"North American fish in 50 t, {name}", printed, 50 * american[key], 50)
    shares = {row["region"]: row["share"] for row in run.detail("regional_objectives")}
    for region, percent in _SHARES.items():
        yield check(f"{region}'s share of the fish (%)", percent, 100 * shares[region], 0.5)
    (fishery,) = run.fisheries
    yield check("Catch advised for 2003 (t)", 0, fishery.surplus)
    yield check("The region that limits it", "Labrador MSW", str(fishery.limiting))
    total = run.advice_for("North America", "MSW").cl or 0
    yield Check(f"{_SOURCE}, Table 1", "2SW requirement of North America", 152_548, total)
    yield from _risk_table(run)


def _risk_table(run: Run) -> Iterator[Check]:
    options = (row for row in run.options if row.kind == "west-greenland" and row.option == 0)
    chances = {row.river: 100 * row.probability for row in options}
    for region, (printed, pinned) in _CHANCES_WITH_NO_CATCH.items():
        quantity = f"{region}: chance of meeting its objective with no catch (%)"
        known = KnownMismatch(_ASSUMED, pinned, 0.1)
        yield Check(f"{_SOURCE}, Table 7", quantity, printed, chances[region], 1, mismatch=known)


@checks("nac-reconstruction")
def reconstruction() -> Iterator[Check]:
    """Equation 1 on exact inputs: (1,000 exp(0.03) + 200) exp(0.3) + 50 + 400."""
    data: Data = {
        "nac_regions": [{"region": "R", "cl": 500, "smolt_age_3": 1}],
        "nac_returns": [{"region": "R", "year": 2001, **exact_ranges(returns=1000, spawners=800)}],
        "nac_catches": [
            {"year": 2000, **exact_ranges(greenland=400, home_1sw=50, home_2sw=0)},
            {"year": 2001, **exact_ranges(greenland=0, home_1sw=0, home_2sw=200)},
        ],
    }
    regions = study(data, procedure="west-greenland", year=2003, draws=256)
    history = regions.of(Stock("North America", "MSW", kind="complex")).history()
    check = partial(Check, f"{_SOURCE}, equation 1: an exact case", printed=False)
    yield check("PFA", 2110.94, history.get("pfa")[2000].median, 0.01)
    yield check("Lagged spawners, five years on", 800, history.get("lagged_spawners")[2006].median)


@checks("phase-shift")
def phase_shift() -> Iterator[Check]:
    """Ten years near 4,000 fish and then ten near 1,000, each a tenth up or down on logs."""
    returns = [
        {"river": "A", "year": year, "returns": level * math.exp(0.1 * (-1) ** year)}
        for first, level in ((1982, 4000), (1992, 1000))
        for year in range(first, first + 10)
    ]
    data: Data = {"rivers": [{"river": "A"}], "returns": returns}
    rivers = study(data, procedure="ireland-2012", year=2002, forecast="phase-shift", draws=1024)
    forecast = rivers.of(Stock("A")).forecast()
    best = max(forecast.details["phase_selection"], key=lambda row: row["data_sets"])
    check = partial(Check, f"{_SOURCE}, phase shifts: an exact case", printed=False)
    yield check("Last year of the high phase", "1991", str(best["break_year"]))
    # Student's t on 18 degrees of freedom: 1,000 exp(-0.6884 x 0.1054 x sqrt(1 + 1/10)) = 926.7.
    yield check("Forecast, median", 1000, forecast.abundance.median, 5)
    yield check("Forecast, 25th percentile", 926.7, forecast.abundance.quantile(0.25), 5)
