"""Whether the North-East Atlantic's stated chances hold, in simulated worlds.

    python -m benchmarks.neac_calibration [WORLDS]

Each forecast sees only the years before its own. The model was developed on worlds 0 to 35, and
these start at 1,000.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import Any, Literal, NamedTuple

import numpy as np

from benchmarks.measure import report
from bradan import Array, CannotEstimate, Engine, Stock, Study
from tests.simulators.neac import simulate
from tests.simulators.world import World

FIRST_WORLD = 1000
VERSION_1 = {"density_dependence": False, "year_effects": False}
_YEARS, _NOW = range(1997, 2024), 2025


class Trial(NamedTuple):
    """Whether a forecast's 75% level was reached, by the true PFA and by its later estimate."""

    world: int
    year: int
    kind: str
    truth_held: bool
    estimate_held: bool
    log_error: float


def forecasts(
    seed: int,
    *,
    every: int = 3,
    regions: int = 20,
    ceiling: bool | Literal["gradual"] = True,
    settings: Mapping[str, Any] | None = None,
) -> Iterator[Trial]:
    """One world's forecasts of every stock, in each ``every``-th year."""
    world = simulate(seed, ceiling=ceiling)
    years = _YEARS[seed % every :: every]
    now, *earlier = _studies(world, seed, [_NOW, *years], settings or {}, regions)
    stocks = _stocks(now, regions)
    for past in earlier:
        for stock in stocks:
            with suppress(CannotEstimate):  # The first years have too little before them.
                level, median = past.of(stock).forecast().abundance.quantiles(0.25, 0.5)
                truth = world.truth[stock.place, f"{stock.component} pfa", past.year]
                estimate = now.of(stock).history().get("pfa")[past.year].median
                held = truth >= level, estimate >= level
                yield Trial(seed, past.year, stock.kind, *held, np.log(median / truth))


def ranks_of_truth(seeds: Iterable[int], regions: int = 20) -> dict[tuple[str, str], Array]:
    """The share of draws below each true past value. Honest intervals make these uniform."""
    ranks: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for seed in seeds:
        world = simulate(seed)
        (ocean,) = _studies(world, seed, [_NOW], {}, regions)
        for stock in _stocks(ocean, regions):
            for name in ("returns", "spawners", "pfa"):
                ranks[name, stock.kind] += [
                    np.mean(fish.values < world.truth[stock.place, f"{stock.component} {name}", y])
                    for y, fish in ocean.of(stock).history().get(name).items()
                ]
    return {key: np.array(shares) for key, shares in sorted(ranks.items())}


def fitted_limits(seed: int) -> Iterator[Array]:
    """Each region's fitted limit and the ends of its 95% interval, over the true limit."""
    world = simulate(seed)
    del world.tables["neac_limits"]
    (ocean,) = _studies(world, seed, [_NOW], {}, 20)
    for row in world.tables["neac_regions"]:
        (fit,) = ocean.of(Stock(row["region"], "1SW")).limit().details["limit_working"]
        eggs = np.array([fit["eggs"], fit["eggs_low"], fit["eggs_high"]])
        yield eggs / world.truth[row["region"], "egg limit", 0]


def spread_over_mortality(worlds: int) -> list[int]:
    """The first seed whose natural mortality is in each of so many equal parts of its range.

    A world has one mortality, which moves all its true PFA together, so random worlds say little.
    """
    seeds: dict[int, int] = {}
    for seed in count(FIRST_WORLD):
        # Mortality is the first number that a world draws.
        seeds.setdefault(int(worlds * np.random.default_rng(seed).uniform()), seed)
        if len(seeds) == worlds:
            break
    return [seeds[part] for part in range(worlds)]


def coverage(ranks: Array, width: float) -> float:
    """The share of true values inside the central interval of this width."""
    return float(np.mean(abs(ranks - 0.5) < width / 2))


def _studies(
    world: World, seed: int, years: Sequence[int], settings: Mapping[str, Any], regions: int
) -> Iterator[Study]:
    if regions < len(world.tables["neac_regions"]):
        # Each region stands alone, or all of them would have to be fitted.
        settings = {**settings, "step_correlation": 0, "pool_ceilings": False}
    engine = Engine({"procedure": "neac", "draws": 256, "seed": seed, "settings": settings})
    records = engine.records(world.tables)
    return (engine.study(records, year) for year in years)


def _stocks(study: Study, regions: int) -> list[Stock]:
    """Both sea ages of this many regions, and of the complexes if that is all of them."""
    names = [row.region for row in study.table("neac_regions")]
    chosen = names[:: len(names) // regions]
    return [
        stock
        for stock in study.stocks
        if stock.place in chosen or (stock.kind == "complex" and chosen == names)
    ]


def _held(trials: Sequence[Trial], outcome: str) -> str:
    """The share that held, and its standard errors counted by year and by world.

    Regions share their years, and a world has one natural mortality, so forecasts are not
    independent.
    """
    held = np.array([getattr(trial, outcome) for trial in trials], dtype=float)
    errors = []
    for unit in ("year", "world"):
        _, group = np.unique([getattr(trial, unit) for trial in trials], return_inverse=True)
        sums = np.bincount(group, held - held.mean())
        errors.append(np.sqrt(sums @ sums * sums.size / (sums.size - 1)) / held.size)
    return f"{held.mean():.1%} (standard error {errors[0]:.1%} by year, {errors[1]:.1%} by world)"


def _print_forecasts(title: str, seeds: Iterable[int], **options: Any) -> None:
    trials = [trial for seed in seeds for trial in forecasts(seed, **options)]
    for kind in dict.fromkeys(trial.kind for trial in trials):
        own = [trial for trial in trials if trial.kind == kind]
        errors = np.array([trial.log_error for trial in own])
        print(f"{title}, {len(own):,} forecasts of a {kind}. The 75% level (target 70% to 80%):")
        print(f"  held against the truth in {_held(own, 'truth_held')}")
        print(f"  held against the later estimate in {_held(own, 'estimate_held')}")
        print(f"  log error: mean {errors.mean():+.3f}, deviation {errors.std():.3f}", flush=True)


def main(worlds: int = 27) -> None:
    """Print each figure. The other kinds of world use a third of the worlds."""
    seeds = spread_over_mortality(worlds)
    _print_forecasts("The example's kind of world", seeds, every=9)
    _print_forecasts("The same, by version 1", seeds, every=9, settings=VERSION_1)
    _print_forecasts("A gradual ceiling", seeds[1::3], every=9, ceiling="gradual")
    _print_forecasts("No ceiling", seeds[1::3], every=9, ceiling=False)
    for (name, kind), ranks in ranks_of_truth(seeds, regions=4).items():
        for width in (0.5, 0.95):
            report(f"{name}, {kind}, {width:.0%} interval", 100 * coverage(ranks, width), unit="%")
    best, low, high = np.array([each for seed in seeds[2::6] for each in fitted_limits(seed)]).T
    tenth, median, ninth = np.quantile(best, [0.1, 0.5, 0.9])
    print(f"{best.size} fitted limits over the truth: {median:.2f} ({tenth:.2f} to {ninth:.2f})")
    print(f"  truth above the interval {np.mean(high < 1):.0%}, below it {np.mean(low > 1):.0%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
