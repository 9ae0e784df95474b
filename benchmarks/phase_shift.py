"""The speed of the phase-shift fits, and how often they find shifts that are there or not."""

import time

import numpy as np

from benchmarks.measure import report
from bradan.plugins.sea.north_america.forecasts import Criterion, DataSets

YEARS = np.arange(1977, 2002)
PAPER_BREAKS, ALL_BREAKS = range(1985, 1994), range(1981, 1997)
TRUE_BREAK, SD = 1989, 0.3


def simulated(
    count: int, shift: float = 0.0, autocorrelation: float = 0.0, *, index: bool = True
) -> DataSets:
    """Independent series of 25 years, with a shift of so many standard deviations after 1989."""
    random = np.random.default_rng(1)
    noise = random.normal(0, SD, (YEARS.size, count))
    for year in range(1, YEARS.size):
        noise[year] = (
            autocorrelation * noise[year - 1] + np.sqrt(1 - autocorrelation**2) * noise[year]
        )
    level = np.log(400_000) - shift * SD * (YEARS > TRUE_BREAK)[:, None]
    if not index:
        return DataSets(YEARS, level + noise)
    spawners = random.normal(0, 0.2, (YEARS.size + 1, count))
    return DataSets(YEARS, level + spawners[:-1] + noise, np.log(70_000) + spawners)


def breaks_found(data: DataSets, breaks: range, criterion: Criterion = "paper") -> np.ndarray:
    """The break year chosen in each series, or 0 where a model without a shift was."""
    candidates = list(data.candidates(breaks))
    chosen, _ = data.select(candidates, criterion)
    return np.array([candidate.break_year or 0 for candidate in candidates])[chosen]


def main() -> None:
    """Print each figure beside its target."""
    data = simulated(10_000, shift=3)
    for breaks in (PAPER_BREAKS, ALL_BREAKS):
        start = time.perf_counter()
        breaks_found(data, breaks)
        report(
            f"6 models, {len(breaks)} break years, 10,000 data sets",
            time.perf_counter() - start,
            2,
            "s",
        )
    for criterion in ("paper", "aic"):
        print(f"Series in which the criterion '{criterion}' finds a shift")
        for label, series, breaks in (
            ("none there; 9 break years", simulated(10_000), PAPER_BREAKS),
            ("none there; 16 break years", simulated(10_000), ALL_BREAKS),
            ("none there; 16 break years, no index", simulated(10_000, index=False), ALL_BREAKS),
            (
                "none there; 16 break years, autocorrelation 0.5",
                simulated(10_000, 0, 0.5),
                ALL_BREAKS,
            ),
            ("1 sd; 16 break years", simulated(10_000, 1), ALL_BREAKS),
            ("3 sd; 16 break years", data, ALL_BREAKS),
        ):
            found = breaks_found(series, breaks, criterion)
            report(f"  {label}", 100 * np.mean(found > 0), unit="%")
        report(
            "    and within a year of the truth",
            100 * np.mean(abs(found - TRUE_BREAK) <= 1),
            unit="%",
        )


if __name__ == "__main__":
    main()
