"""The default forecast on real series, each forecast one year ahead from earlier years alone.

To compare with another version of Bradan, run this file with that version's Python.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from benchmarks import field_series
from benchmarks.field_series import Annual
from benchmarks.measure import report
from bradan import Stock
from bradan.hindcast.forecasts import crps
from bradan.testing import study

MIN_YEARS, DRAWS = 5, 4096


class Trial(NamedTuple):
    """One forecast: whether its 75% level held, and its CRPS on logs."""

    year: int
    held: bool
    crps: float


def tried(series: Annual, procedure: str = "ireland") -> tuple[list[Trial], list[bool]]:
    """Every river's trials, and whether each year's total was inside its 90% interval.

    The forecast is the procedure's own default.
    """
    data: dict[str, Any] = {
        "rivers": [{"river": river} for river in series],
        "returns": [
            {"river": river, "year": year, "returns": fish}
            for river, years in series.items()
            for year, fish in years.items()
        ],
    }
    settings: dict[str, Any] = {
        "procedure": procedure,
        "sources": ["supplied-returns"],
        "draws": DRAWS,
    }
    trials, totals = [], []
    for year in sorted({year for years in series.values() for year in sorted(years)[MIN_YEARS:]}):
        seen = study(data, year=year, **settings)
        total, whole = np.zeros(DRAWS), 0.0
        for river, years in series.items():
            if year in sorted(years)[MIN_YEARS:]:
                draws, outcome = seen.of(Stock(river)).forecast().abundance, years[year]
                score = crps(np.log1p(draws.values), math.log1p(outcome))
                trials.append(Trial(year, outcome >= draws.quantile(0.25), score))
                total, whole = total + draws.values, whole + outcome
        totals.append(bool(np.quantile(total, 0.05) <= whole <= np.quantile(total, 0.95)))
    return trials, totals


def held(trials: Sequence[Trial]) -> tuple[float, float]:
    """The share of 75% levels that held, and its standard error with each year as a cluster."""
    share = fmean(trial.held for trial in trials)
    excess: dict[int, float] = defaultdict(float)
    for trial in trials:
        excess[trial.year] += trial.held - share
    squares = sum(each**2 for each in excess.values()) * len(excess) / (len(excess) - 1)
    return share, math.sqrt(squares) / len(trials)


def show(name: str, trials: Sequence[Trial], totals: Sequence[bool] = ()) -> None:
    """Print one set's scores."""
    share, error = held(trials)
    total = f", total inside in {sum(totals)} of {len(totals)} years" if totals else ""
    score = fmean(trial.crps for trial in trials)
    print(f"{name:<36} n {len(trials):>5}, held {share:.1%} ± {error:.1%}, CRPS {score:.4f}{total}")


def changing(trend: float, step: float, rivers: int = 50, years: int = 25) -> Annual:
    """Simulated rivers whose level wanders and has a trend, with yearly noise of 0.3 on logs."""
    generator = np.random.default_rng(1)
    logs = np.cumsum(generator.normal(trend, step, (rivers, years)), axis=1)
    fish = 2000 * np.exp(logs + generator.normal(0, 0.3, logs.shape))
    return {
        f"Simulated {index}": dict(enumerate(row, 2000)) for index, row in enumerate(fish.tolist())
    }


def main() -> None:
    """Score each set as its own project, then all together, then simulated trends."""
    norway = field_series.norway()
    sets = {
        "France": field_series.france(),
        "Baltic": field_series.baltic(),
        "Québec": field_series.quebec(),
        "Norway": norway,
    }
    results = {name: tried(series) for name, series in sets.items()}
    for name, series in sets.items():
        for procedure, result in (
            ("ireland", results[name]),
            ("canada-pa", tried(series, "canada-pa")),
        ):
            show(f"{name}, {procedure}", *result)
            share, error = held(result[0])
            report("75% level, standard errors from 75%", abs(share - 0.75) / error, 2)
    pooled = [trial for trials, _ in results.values() for trial in trials]
    show("Pooled", pooled)
    share, error = held(pooled)
    report("pooled 75% level, standard errors from 75%", abs(share - 0.75) / error, 2)
    inside = 100 * fmean(results["Norway"][1])
    report("Norwegian total inside its 90% interval", inside, 80, "%", at_least=True)
    report("Norwegian total inside its 90% interval", inside, 97, "%")
    longest = max(map(len, norway.values()))
    show("Norway, unbroken series", *tried({k: v for k, v in norway.items() if len(v) == longest}))
    for name, step in (("steady", 0.03), ("wandering", 0.15)):
        for trend in (-0.05, 0, 0.05):
            show(f"Simulated, {name}, {trend:+.0%} a year", tried(changing(trend, step))[0])


if __name__ == "__main__":
    main()
