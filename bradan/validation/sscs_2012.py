"""The Irish advice of the Standing Scientific Committee on Salmon (2012)."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from bradan.core.records.records import Data
from bradan.core.results.run import Run
from bradan.plugins.rivers import rod_spawners
from bradan.testing import assess
from bradan.validation.check import Check, KnownMismatch, checks, example_run, published

_UNREPRODUCED = (
    "No reading of the printed inputs that we tried gives the printed surpluses of the Fane and "
    "the Castletown, although the printed single draw follows from them."
)
_ALLOCATION = (
    "The report does not say how it shares an estuary's catch. Bradan shares the survivors by "
    "chance, in proportion to forecast abundance, so the weakest river sets the catch."
)


def _one_draw(run: Run) -> Iterator[Check]:
    catches = {(row.river, row.year): row for row in run.records.table("rod_catch")}
    for row in published("dundalk_2008_draw"):
        catch, rate = catches[row["river"], int(row["year"])], float(row["exploitation_rate"])
        spawners = partial(rod_spawners, catch.killed + catch.released, catch.killed)
        # The rate is printed to three decimals, and the spawners to a whole fish.
        rounding = spawners(rate - 0.0005) - spawners(rate) + 0.5
        yield Check(
            "SSCS (2012), Appendix V: one draw for Dundalk",
            f"{row['river']} spawners in {row['year']}",
            float(row["spawners"]),
            spawners(rate),
            round(rounding, 2),
        )


@checks("ireland-2012", "counts", "rod-catch", "supplied-limit", "recent-mean", "irish-rule")
def dundalk() -> Iterator[Check]:
    """The worked example for 2008."""
    run = example_run("dundalk-2008")
    yield from _one_draw(run)
    check = partial(Check, "SSCS (2012), Appendix V: Dundalk advice for 2008")
    for river, surplus, tolerance, status in (
        ("Fane", 196, 2, "open"),
        ("Castletown", 0, 1, "catch-and-release"),
        ("Glyde", -1636, 2, "closed"),
        ("Dee", -2088, 0, "closed"),
        ("Flurry", -70, 0, "closed"),
    ):
        advice = run.advice_for(river)
        yield check(f"{river} surplus", surplus, advice.surplus, tolerance, printed=False)
        yield check(f"{river} status", status, advice.status, printed=False)
    for river, surplus, pinned in (("Fane", 214, 196), ("Castletown", 43, 0)):
        known = KnownMismatch(_UNREPRODUCED, pinned, 1)
        yield check(f"{river} surplus", surplus, run.advice_for(river).surplus, 2, mismatch=known)
    known = KnownMismatch(_UNREPRODUCED, "catch-and-release")
    yield check("Castletown status", "open", run.advice_for("Castletown").status, mismatch=known)
    for river in ("Glyde", "Dee", "Flurry"):
        yield check(f"{river} harvest", "no", "yes" if run.advice_for(river).harvest else "no")


@checks()
def national() -> Iterator[Check]:
    """The tables of advice for 2012."""
    run = example_run("ireland-2012")
    check = partial(Check, "SSCS (2012), Tables 1 to 4: the rule applied to published surpluses")
    expected = published("ireland_2012_status")
    statuses = [run.advice_for(row["river"], row["component"]).status for row in expected]
    agreed = sum(row["status"] == status for row, status in zip(expected, statuses, strict=True))
    yield check("Stocks with the expected status", len(expected), agreed, printed=False)
    for status, count in (("open", 69), ("catch-and-release", 26), ("closed", 56)):
        yield check(f"Stocks {status}", count, Counter(statuses)[status], printed=False)

    check = partial(Check, "SSCS (2012), Table 1: shared estuaries")
    joint = {fishery.fishery: fishery.surplus for fishery in run.fisheries}
    yield check("Castlemaine surplus", 3600, joint["Castlemaine"], 50, printed=False)
    for name, surplus, pinned in (
        ("Castlemaine", 6246, 3602),
        ("Killary", 751, 715),
        ("Owenmore/Owenduff", 3367, 3553),
    ):
        known = KnownMismatch(_ALLOCATION, pinned, 5)
        yield check(f"{name} surplus", surplus, joint[name], 10, mismatch=known)


@checks("ireland-2016", "supplied-returns")
def uncertain_limit() -> Iterator[Check]:
    """Exact returns against a triangular limit, whose 75th percentile is known exactly."""
    check = partial(Check, "White et al. (2016): 1,500 fish against a limit of 800, 1,000, 1,600")
    data: Data = {
        "rivers": [{"river": "A"}],
        "conservation_limits": [{"river": "A", "cl_low": 800, "cl": 1000, "cl_high": 1600}],
        "returns": [{"river": "A", "year": 2015, "returns": 1500}],
    }
    advice = assess(data, procedure="ireland-2016", year=2016).advice_for("A")
    yield check("Surplus", 246, advice.surplus, printed=False)
    yield check("Attainment", 1.197, advice.attainment, 0.0005, printed=False)
