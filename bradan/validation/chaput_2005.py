"""Catch advice for West Greenland in 2003 (Chaput et al. 2005)."""

from collections.abc import Iterator
from functools import partial

from bradan.core.results.run import Run
from bradan.validation.check import Check
from bradan.validation.examples import example_run

_SOURCE = "Chaput et al. (2005)"
_SHARES = {"Gulf": 38, "Québec": 26, "Labrador": 18, "Scotia-Fundy": 7, "USA": 2}
_CHANCES_WITH_NO_CATCH = {
    "Labrador": 1.2,
    "Newfoundland": 77.1,
    "Québec": 3.1,
    "Gulf": 70.0,
    "Scotia-Fundy": 77.3,
}
_ASSUMED = (
    "The annual series behind the paper's forecast was printed only as figures. The example "
    "assumes a triangle of abundance from the paper's text, which is not the paper's distribution."
)


def checks() -> Iterator[Check]:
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
    yield check(
        "Catch advised for 2003 (t)", 0, "none" if fishery.surplus is None else fishery.surplus
    )
    yield check("The region that limits it", "Labrador MSW", str(fishery.limiting))
    total = run.advice_for("North America", "MSW").cl or 0
    yield Check(f"{_SOURCE}, Table 1", "2SW requirement of North America", 152_548, total)
    yield from _risk_table(run)


def _risk_table(run: Run) -> Iterator[Check]:
    options = (row for row in run.options if row.kind == "west-greenland" and row.option == 0)
    chances = {row.river: 100 * row.probability for row in options}
    for region, printed in _CHANCES_WITH_NO_CATCH.items():
        quantity = f"{region}: chance of meeting its objective with no catch (%)"
        yield Check(
            f"{_SOURCE}, Table 7", quantity, printed, chances[region], 1, known_mismatch=_ASSUMED
        )
