"""``bradan in-season``: its cost on 70 simulated rivers, and its skill on real daily counts."""

import datetime
import math
import tempfile
from itertools import accumulate
from pathlib import Path
from random import Random
from statistics import fmean, median
from typing import NamedTuple

from benchmarks import field_series
from benchmarks.field_series import Daily
from benchmarks.measure import best_of, bradan, report
from bradan import Engine, SeasonForecast, Stock
from tests.simulators.in_season import daily_run
from tests.simulators.world import World

RIVERS, SEASONS = 70, 25
EARLIER_SEASONS, TIMING_SEASONS = 8, 15
SHARES = (0.25, 0.5, 0.75)


class Trial(NamedTuple):
    """One update. Errors are absolute, on logs. ``simple`` is the count over the usual share."""

    share: float
    held: bool
    inside_90: bool
    error: float
    simple_error: float


def simulated_project(folder: Path) -> Path:
    """A row for every day of 25 past seasons and of this one."""
    world, random = World(), Random(1)
    for river in (f"Simulated {index}" for index in range(RIVERS)):
        usual, peak = random.uniform(300, 3000), random.uniform(160, 220)
        world.add("rivers", river=river)
        world.add("conservation_limits", river=river, cl=round(0.7 * usual))
        for year in range(2024 - SEASONS, 2025):
            counts = daily_run(random, year, usual * random.lognormvariate(0, 0.3), peak)
            for day, up in counts.items():
                world.add("counter_days", river=river, date=day, up=up)
    world.write(folder / "data")
    (folder / "bradan.toml").write_text('procedure = "ireland-2012"\nyear = 2024\nsimulated = true')
    return folder


def tried(series: Daily) -> list[Trial]:
    """Update each season on the days when each of `SHARES` had usually passed in earlier ones."""
    engine = Engine({"procedure": "ireland-2012", "draws": 2048})
    rows = [
        {"river": river, "date": day, "up": fish}
        for river, days in series.items()
        for day, fish in days.items()
    ]
    records = engine.records({"rivers": [{"river": name} for name in series], "counter_days": rows})
    trials = []
    for river, days in series.items():
        cumulative = _cumulative(days)
        for index, year in list(enumerate(cumulative))[EARLIER_SEASONS:]:
            earlier = list(cumulative.values())[max(index - TIMING_SEASONS, 0) : index]
            usual = [median(each[day] / each[-1] for each in earlier) for day in range(366)]
            outcome = cumulative[year][-1]
            for share in SHARES:
                day = next(day for day, passed in enumerate(usual) if passed >= share)
                as_of = datetime.date(year, 1, 1) + datetime.timedelta(day)
                forecast = engine.study(records, as_of).of(Stock(river)).forecast()
                assert isinstance(forecast, SeasonForecast)
                low, q25, middle, high = forecast.run.quantiles(0.05, 0.25, 0.5, 0.95)
                simple = max(cumulative[year][day], 1) / usual[day]
                errors = (abs(math.log(each / outcome)) for each in (middle, simple))
                trials.append(Trial(share, outcome >= q25, low <= outcome <= high, *errors))
    return trials


def _cumulative(days: dict[datetime.date, int]) -> dict[int, list[int]]:
    """By year, the count to the end of each day."""
    years = {day.year: [0] * 366 for day in sorted(days)}
    for day, fish in days.items():
        years[day.year][day.timetuple().tm_yday - 1] = fish
    return {year: list(accumulate(fish)) for year, fish in years.items()}


def skill(name: str, series: Daily) -> tuple[float, float]:
    """Print the scores. Give the pooled percentages: held, and the cut in the error."""
    trials = tried(series)
    for label, shares in [*((f"{share:.0%}", [share]) for share in SHARES), ("pooled", SHARES)]:
        chosen = [trial for trial in trials if trial.share in shares]
        _, held, inside, error, simple = map(fmean, zip(*chosen, strict=True))
        print(
            f"{name} {label:<7} n {len(chosen):>3}, 75% held {held:.1%}, in 90% {inside:.1%}, "
            f"error {error:.3f}, count / usual share {simple:.3f}"
        )
    return 100 * held, 100 * (1 - error / simple)


def main(folder: Path) -> None:
    """Measure every target. The real series are skipped where there is no copy of them."""
    project = simulated_project(folder)
    report(f"load, {RIVERS} rivers", bradan("-C", project, "load").seconds, unit="s")
    command = ("-C", project, "in-season", "--as-of", "2024-07-01")
    cost = best_of(3, *command, "--format", "json")
    report(f"in-season, {RIVERS} rivers, {SEASONS} seasons", cost.seconds, 5, "s")
    report(f"in-season, {RIVERS} rivers, {SEASONS} seasons", cost.peak_mb, 1000, "MB")
    report("the same with its bulletin", best_of(3, *command).seconds, unit="s")
    cost = bradan("-C", project, "in-season", "--hindcast")
    report(f"in-season --hindcast, {RIVERS} rivers, {SEASONS} seasons", cost.seconds, 30, "s")
    report("the same", cost.peak_mb, unit="MB")
    if field_series.FOLDER.is_dir():
        held, cut = skill("Bonneville", field_series.bonneville())
        report("Bonneville, 75% level held", held, 70, "%", at_least=True)
        report("Bonneville, 75% level held", held, 80, "%")
        report("Bonneville, error below that of count / usual share", cut, 20, "%", at_least=True)
        skill("Vichy", field_series.vichy())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
