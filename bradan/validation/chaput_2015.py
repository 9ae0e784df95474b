"""Egg rates, eggs per smolt and reference points (Chaput 2015)."""

from collections.abc import Iterator
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from bradan import Fit, Stock
from bradan.core.records.records import Data
from bradan.plugins.canada import SpawningHistory, egg_equivalent_kg, eggs_per_adult
from bradan.plugins.stock_recruit import BevertonHolt, ReferencePoints, Ricker
from bradan.testing import assess, study
from bradan.validation.check import Check, checks

# The printed figures here were transcribed by a model from a scan of the publication.

# Table 7: previous spawnings, proportion female, eggs per female, returns.
_MIRAMICHI = [
    *[(0, 0.17, 4574, 31410), (1, 0.16, 6490, 1580), (2, 0.44, 7930, 170), (3, 0.79, 8709, 30)],
    *[(0, 0.83, 7253, 7780), (1, 0.96, 8540, 1100), (2, 0.97, 9566, 360), (3, 0.97, 9465, 90)],
    (4, 1.0, 9975, 20),
]
_CONNE = [
    *[(0, 0.77, 3122, 3806), (1, 0.75, 3819, 383), (2, 0.75, 3813, 69), (3, 0.75, 4100, 14)],
    *[(4, 0.75, 4063, 2), (0, 0.75, 4100, 21)],
]

# Figure 13, recomputed: s_msy, s_gen and s_half_rmax in eggs, by eggs per smolt.
_FIGURE_13 = {
    Ricker.with_maximum(0.035, 25_000): {
        60: (649_646, 375_326, 450_382),
        120: (1_118_993, 313_038, 450_382),
        240: (1_453_083, 190_854, 450_382),
    },
    BevertonHolt(0.05, 25_000): {
        60: (366_025, 161_390, 500_000),
        120: (724_745, 159_267, 500_000),
        240: (1_232_051, 129_201, 500_000),
    },
}


@checks("fixed-egg-rate")
def egg_rates() -> Iterator[Check]:
    """The rates of Table 1, from the limits of rivers whose fish lay one egg each."""

    def eggs(region: str, lake_area_ha: float) -> float:
        """The eggs that 100 m² of river and these lakes need."""
        habitat = {"region": region, "lake_area_ha": lake_area_ha, "production_units": 100.0}
        one_egg_each = {"share_msw": 0, "fecundity_1sw": 1, "fecundity_msw": 1, "female_1sw": 1}
        tables: dict[str, dict[str, Any]] = {
            "rivers": {"wetted_area_m2": 100.0},
            "river_habitat": habitat,
            "spawner_biology": one_egg_each,
        }
        data = {name: [{"river": "Any", **row}] for name, row in tables.items()}
        rivers = study(data, procedure="canada-pa", year=2015, limit="fixed-egg-rate")
        return rivers.of(Stock("Any")).limit().value

    source = "Chaput (2015), Table 1"
    for region, rate in {"maritimes": 240, "labrador": 190, "quebec": 167}.items():
        yield Check(source, f"Eggs per 100 m², {region}", rate, eggs(region, 1), 1e-9)
    yield Check(source, "Eggs per 100 m², newfoundland", 240, eggs("newfoundland", 0), 1e-9)
    for region, rate in {"newfoundland": 368, "northern-peninsula": 150}.items():
        lake = eggs(region, 1) - eggs(region, 0)
        yield Check(source, f"Eggs per hectare of lake, {region}", rate, lake, 1e-9)


@checks("spawning-histories")
def lifetime_eggs() -> Iterator[Check]:
    """Eggs per adult and per smolt in the two rivers of Table 7."""
    source = "Chaput (2015), Table 7"
    for river, rows, return_rate, per_adult, per_smolt in (
        ("Miramichi", _MIRAMICHI, 0.0531, 2047, 118),
        ("Conne", _CONNE, 0.0456, 2458, 126),
    ):
        histories = [SpawningHistory(*row) for row in rows]
        yield Check(source, f"{river}, eggs per adult", per_adult, eggs_per_adult(histories), 1)
        data: Data = {
            "rivers": [{"river": river}],
            "return_rates": [{"river": river, "return_rate": return_rate}],
            "spawning_histories": [
                {"river": river, "maiden_sea_age": age, **each._asdict()}
                for age, each in enumerate(histories, 1)  # The ages serve only as keys here.
            ],
        }
        case = study(data, procedure="canada-pa", year=2015).of(Stock(river))
        computed = case.rows("eggs_per_smolt")[0].eggs_per_smolt
        yield Check(source, f"{river}, eggs per smolt", per_smolt, computed, 1)


@checks()
def egg_equivalents() -> Iterator[Check]:
    """The weights of Table 8."""
    # The printed eggs per fish, and the mean weight of 1SW fish. The answers are printed whole.
    for river, inputs, printed in (
        ("Miramichi", (5862, 318, 1.38), 26),
        ("Saint-Jean", (5119, 57, 1.63), 147),
        ("De la Trinité", (6697, 524, 1.88), 24),
    ):
        quantity = f"{river}, kg of 1SW salmon with the eggs of one MSW salmon"
        yield Check("Chaput (2015), Table 8", quantity, printed, egg_equivalent_kg(*inputs), 1)


@checks()
def reference_points() -> Iterator[Check]:
    """The limits of the curves in Figure 13."""
    for curve, rows in _FIGURE_13.items():
        form = "Ricker" if isinstance(curve, Ricker) else "Beverton-Holt"
        for eggs, expected in rows.items():
            points = ReferencePoints(curve, eggs_per_smolt=eggs)
            for name, value in zip(("s_msy", "s_gen", "s_half_rmax"), expected, strict=True):
                quantity, computed = f"{form} {name}, {eggs} eggs per smolt", points[name].draws[0]
                source = "Chaput (2015), Figure 13"
                yield Check(source, quantity, value, float(computed), 1, printed=False)


@checks("canada-pa", "precautionary-rule")
def zones() -> Iterator[Check]:
    """Exact returns in each zone. Halfway through the cautious one, the rate is 20%."""
    cases = {800: ("critical", -200), 1500: ("cautious", 300), 3000: ("healthy", 1200)}
    tables: dict[str, dict[str, float]] = {
        "rivers": {},
        "conservation_limits": {"cl": 1000},
        "upper_references": {"upper_reference": 2000, "removal_rate": 0.4},
    }
    data = {name: [{"river": str(fish), **row} for fish in cases] for name, row in tables.items()}
    data["returns"] = [{"river": str(fish), "year": 2014, "returns": fish} for fish in cases]
    run = assess(data, procedure="canada-pa", year=2015, forecast="last-year")
    source = "Chaput (2015), the three zones: limit 1,000, upper reference 2,000, greatest rate 40%"
    check = partial(Check, source, printed=False)
    for fish, (zone, removals) in cases.items():
        advice = run.advice_for(str(fish))
        yield check(f"Zone of {fish:,} fish", zone, advice.status)
        yield check(f"Removals from {fish:,} fish", removals, advice.surplus)


@checks("stock-recruit")
def predictive_s_lrp() -> Iterator[Check]:
    """A hockey stick in fish, with R_max 8,000, sigma 0.3 and log slope ~ Normal(log 4, 0.4).

    Below the bend, log recruits then have a standard deviation of sqrt(0.3² + 0.4²) = 0.5, so
    S_LRP = 4,000 / 4 x exp(0.6745 x 0.5) = 1,401. The few draws whose bend lies below that add
    under 1%. The median of the draws' own values would be 1,224.
    """
    log_slope = NormalDist(np.log(4), 0.4)
    alpha = np.exp([[log_slope.inv_cdf((n + 0.5) / 1024)] for n in range(1024)])
    arrays = {"alpha": alpha, "r_max": np.full_like(alpha, 8000), "sigma": np.full(1024, 0.3)}
    about = {"curve": "hockey-stick", "stage": "eggs", "converged": True}
    fit = Fit("hockey-stick-eggs", arrays, about=about | {"rivers": ["A"], "rivers_in_fish": ["A"]})
    rivers = study(
        {"rivers": [{"river": "A"}]},
        fits=[fit],
        procedure="canada-pa",
        year=2015,
        settings={"curve": "hockey-stick"},
    )
    source, limit = "Chaput (2015), Table 2: an exact case", rivers.of(Stock("A")).limit().value
    yield Check(source, "S_LRP of an uncertain hockey stick", 1401, limit, 14, printed=False)
