"""River decisions a second: `Engine.advise` on one core, in memory, at 1,024 draws.

The rivers are simulated, and start with 40 years of records. As in a closed loop, a year's rows
are added after each season's advice, and that is timed too.
"""

import time
from typing import Any

import numpy as np

from benchmarks.measure import report
from bradan import Engine

RIVERS = [f"Simulated {number + 1:02d}" for number in range(20)]
FIRST_SEASON, SEASONS, PAST_YEARS = 2025, 30, 40
REPEATS = 3

Data = dict[str, list[dict[str, Any]]]


def observed(years: range, generator: np.random.Generator, *, has_counter: bool) -> Data:
    """Every river's catches in some years, and its counts if it has a counter."""
    data: Data = {"rod_catch": [], "net_catch": [], "counts": []}
    for river in RIVERS:
        for year in years:
            run, key = 1200 * generator.lognormal(0, 0.3), {"river": river, "year": year}
            killed, released, netted = generator.poisson(run * np.array([0.09, 0.06, 0.05]))
            data["rod_catch"].append(key | {"killed": int(killed), "released": int(released)})
            data["net_catch"].append(key | {"gear": "draft", "fish": int(netted)})
            if has_counter:
                ends = {"low": round(0.8 * run), "high": round(run)}
                data["counts"].append(key | {"count": round(0.9 * run), **ends})
    return data


def decisions_a_second(forecast: str, *, has_counter: bool) -> float:
    """The best of a few passes through the seasons, in CPU time."""
    generator = np.random.default_rng(1)
    engine = Engine({"procedure": "ireland-2012", "forecast": forecast, "draws": 1024})
    rate = {"min": 0.07, "likely": 0.15, "max": 0.35}
    past = engine.records(
        {
            "rivers": [{"river": river} for river in RIVERS],
            "conservation_limits": [{"river": river, "cl": 1000} for river in RIVERS],
            "exploitation_rates": [{"river": river, **rate} for river in RIVERS],
            **observed(
                range(FIRST_SEASON - PAST_YEARS, FIRST_SEASON), generator, has_counter=has_counter
            ),
        }
    )
    seasons = {
        year: observed(range(year, year + 1), generator, has_counter=has_counter)
        for year in range(FIRST_SEASON, FIRST_SEASON + SEASONS)
    }

    def one_pass() -> float:
        records, decided, start = past, 0, time.process_time()
        for year, rows in seasons.items():
            decided += sum(advice.assessed for advice in engine.advise(records, year))
            records = records.adding(rows)
        return decided / (time.process_time() - start)

    return max(one_pass() for _ in range(REPEATS))


def main() -> None:
    """Measure the Irish procedure, and the same with a forecast that reads all the years."""
    for forecast, target in (("recent-mean", 1000), ("predictive", None)):
        for source, has_counter in (("rod catch", False), ("counter", True)):
            speed = decisions_a_second(forecast, has_counter=has_counter)
            report(f"Decisions a second, {source}, {forecast}", speed, target, at_least=True)


if __name__ == "__main__":
    main()
