"""The in-season update and the year effect, against exact cases and simulated truth."""

import datetime
from collections.abc import Iterator
from functools import partial

import numpy as np

from bradan import Engine, Stock
from bradan.testing import study
from bradan.validation.check import Check, checks

_check = partial(Check, "Forecast models: exact cases and simulated truth", printed=False)


@checks("run-timing")
def run_timing() -> Iterator[Check]:
    """Two fifths of each past run came on 1 June and the rest on 1 August.

    So 4,000 fish by 1 July are a run of 10,000, whatever was forecast before the season.
    """
    runs = dict(enumerate([4000, 6500, 5000, 7000, 4500, 6000, 5500, 5000, 10_000], 2016))
    counts = [
        {"river": "A", "date": datetime.date(year, month, 1), "up": run * fifths // 5}
        for year, run in runs.items()
        for month, fifths in ((6, 2), (8, 3))
    ]
    june = datetime.date(2024, 6, 20)
    data = {
        "rivers": [{"river": "A", "rods_above_counter": True}],
        "conservation_limits": [{"river": "A", "cl": 6000}],
        "counter_days": counts,
        "rod_logbooks": [{"river": "A", "date": june, "released": False, "fish": 300}],
    }
    engine = Engine({"procedure": "ireland-2012", "settings": {"missing_days": "no-fish"}})
    (july,), (december,) = (
        engine.advise(engine.records(data), datetime.date(2024, month, 1)) for month in (7, 12)
    )
    yield _check("run-timing, the run when two fifths have passed", 10_000, july.forecast, 30)
    quantity = "run-timing, surplus of 10,000 fish over a limit of 6,000 after a catch of 300"
    yield _check(quantity, 3700, december.surplus, 1)


@checks()
def year_effect() -> Iterator[Check]:
    """Twenty steady rivers over forty years, with half of their variance in common."""
    generator = np.random.default_rng(1)
    shared, own = generator.normal(size=40), generator.normal(size=(20, 40))
    logs = 0.3 * (shared / shared.std() + own)
    data = {
        "rivers": [{"river": f"R{index}"} for index in range(20)],
        "returns": [
            {"river": f"R{river}", "year": 1980 + year, "returns": float(1000 * np.exp(value))}
            for (river, year), value in np.ndenumerate(logs)
        ],
    }
    coast = study(data, procedure="ireland-2012", year=2020, forecast="predictive", draws=2048)
    draws = np.log([coast.of(Stock(f"R{i}")).forecast().abundance.values for i in range(20)])
    correlation = float(np.corrcoef(draws)[np.triu_indices(20, 1)].mean())
    yield _check("predictive, correlation between simulated rivers", 0.5, correlation, 0.08)
    yield _check("predictive, their typical run", 1000, float(np.exp(np.median(draws))), 200)
