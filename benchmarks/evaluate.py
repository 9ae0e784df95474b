"""``bradan evaluate``: its time and memory, and the reference cases at full size.

Give ``speed``, ``memory`` or ``checks`` to run only that part.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Cost, bradan, report, timed
from benchmarks.simulate import irish_project
from bradan import Engine
from bradan.evaluation.simulation import evaluate

RIVERS = 20

REFERENCE = {0.0: (0, 1000, 1), 0.3: (0.528, 553, 0.906), 0.5: (0.611, 462, 0.774)}
"""By sigma: the share of years under the limit, the mean catch and the share of years open."""


def cost(years: int, futures: int) -> Cost:
    """One strategy, on two cores. Every river has 40 years of rod catch."""
    with tempfile.TemporaryDirectory() as scratch:
        bradan("-C", irish_project(Path(scratch), RIVERS), "load")
        command = [sys.executable, "-m", "bradan", "-C", scratch, "evaluate", "--cores", 2]
        sizes = ["--years", years, "--replicates", futures]
        return timed(*command, *sizes, "--set", "evaluate.yardsticks=[]", with_workers=True)


def speed() -> None:
    """The whole command, with its report."""
    seconds, peak_mb = cost(30, 200)
    report(f"bradan evaluate, {RIVERS} rivers x 30 years x 200 futures", seconds, 120, "s")
    report("Its memory, in all its processes", peak_mb, 1000, "MB")


def memory() -> None:
    """Short futures, since it is their number that is in question."""
    few, many = (cost(1, futures).peak_mb for futures in (200, 2000))
    report("Memory for 2,000 futures, over that for 200", many / few, 1.1, "x")


def checks() -> None:
    """A counted river with a limit of 1,000 and ten years of 2,000 returns and 1,000 spawners."""
    past = [{"river": "Simulated", "year": year} for year in range(2010, 2020)]
    data = {
        "rivers": [{"river": "Simulated"}],
        "conservation_limits": [{"river": "Simulated", "cl": 1000}],
        "counts": [row | {"count": 1000} for row in past],
        "rod_catch": [row | {"killed": 1000} for row in past],
    }
    for sigma, expected in REFERENCE.items():
        world = {"sigma": sigma, "count_cv": 0, "release_mortality": 0, "yardsticks": []}
        world["replicates"] = 1000 if sigma else 2
        engine = Engine({"procedure": "ireland-2012", "year": 2020, "evaluate": world})
        (found,) = evaluate(engine, engine.records(data)).results.to_dicts()
        for name, wanted in zip(
            ("p_below_limit", "mean_catch", "share_open"), expected, strict=True
        ):
            value, error = found[name], found[f"{name}_se"]
            label = f"sigma {sigma}, {name}: {value:.4g} ± {error:.2g}, off {wanted} by"
            report(label, abs(value - wanted) / (error or 1e-6), 3, "s.e.")


if __name__ == "__main__":
    for part in (speed, memory, checks):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
