"""An invented North-East Atlantic whose truth is known. It makes the ``neac-simulated`` example.

Nothing here calls the assessment's own code, so recovering the truth tests that code.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from tests.simulators.world import World

COUNTRIES = {
    "Boreal complex": {"Norvane": 4, "Skerrow": 3, "Tundmark": 2, "Vintrey": 1},
    "Temperate complex": {"Albray": 4, "Erinmoor": 3, "Gallaine": 2, "Lyonar": 1},
}
_PARTS = ("North", "South", "East", "West")
_FIRST_YEAR, _ADVICE_YEAR, _YEARS_AHEAD = 1985, 2025, 4
_FAROES_CLOSED, _HOME_CUTS = 2001, 2007
_EGGS = {"1SW": 2000, "MSW": 6500}
_MONTHS = {"1SW": (6, 9), "MSW": (16, 21)}
_UNREPORTED = (0.05, 0.25)


@dataclass
class _Region:
    name: str
    stock_complex: str
    country: str
    size: float
    smolt_ages: dict[int, float]
    months: dict[str, float]
    productivity: float = 0.0
    maturing: float = 0.0
    eggs: dict[int, float] = field(default_factory=dict)
    waiting: float = 0.0


def simulate(
    seed: int = 1, *, ceiling: bool | Literal["gradual"] = True, step: float = 0.06
) -> World:
    """Forty years of records from 20 regions, and the truth up to four years beyond them.

    Productivity and maturation are random walks whose steps have a correlation of 0.5 within a
    complex. With a ``ceiling``, eggs beyond a region's true limit add no recruits. A ``"gradual"``
    one is a Beverton-Holt curve through the same point. Without one, stocks grow without bound.
    """
    return _Ocean(np.random.default_rng(seed), ceiling, step).run()


class _Ocean:
    def __init__(self, random: np.random.Generator, ceiling: bool | str, step: float) -> None:
        self.random, self.ceiling, self.step = random, ceiling, step
        self.world, self.mortality = World(), random.uniform(0.02, 0.04)
        self.regions = [
            self._region(f"{_PARTS[index]} {country}" if count > 1 else country, group, country)
            for group, countries in COUNTRIES.items()
            for country, count in countries.items()
            for index in range(count)
        ]
        whole = sum(region.size for region in self.regions)
        self.shares = {region.name: round(region.size / whole, 4) for region in self.regions}

    def run(self) -> World:
        for index, region in enumerate(self.regions):
            self._describe(region, has_limits=index % 4 != 1)
        for year in range(_FIRST_YEAR - 1, _ADVICE_YEAR + _YEARS_AHEAD):
            common = {group: self.random.normal(size=2) for group in COUNTRIES}
            distant = self._distant_catches(year)
            for region in self.regions:
                steps = (common[region.stock_complex] + self.random.normal(size=2)) / np.sqrt(2)
                region.productivity += self.step * steps[0]
                region.maturing += self.step * steps[1]
                self._live(region, year, distant)
            self._indicate(year)
        self.world.add(
            "faroes_characteristics",
            weight_kg=(3.6, 4.4),
            european=(0.85, 0.95),
            share_1sw=(0.05, 0.15),
            maturing=(0.7, 0.85),
        )
        return self.world

    def _region(self, name: str, group: str, country: str) -> _Region:
        is_boreal = group == "Boreal complex"
        ages = {3: 0.3, 4: 0.5, 5: 0.2} if is_boreal else {1: 0.2, 2: 0.6, 3: 0.2}
        size = round(self.random.uniform(50, 300)) * 1e6
        months = {age: self.random.uniform(*ends) for age, ends in _MONTHS.items()}
        region = _Region(name, group, country, size, ages, months)
        region.productivity = np.log(1.2e-3) + self.random.normal(0, 0.1)
        region.maturing = (0.0 if is_boreal else 0.4) + self.random.normal(0, 0.15)
        region.eggs = dict.fromkeys(range(_FIRST_YEAR - 9, _FIRST_YEAR), 0.7 * size)
        return region

    def _describe(self, region: _Region, *, has_limits: bool) -> None:
        share = self.shares[region.name]
        self.world.add(
            "neac_regions",
            region=region.name,
            country=region.country,
            complex=region.stock_complex,
            eggs_1sw=_EGGS["1SW"],
            eggs_msw=_EGGS["MSW"],
            **{f"smolt_age_{age}": region.smolt_ages.get(age, 0) for age in range(1, 6)},
            faroes_1sw_share=share,
            faroes_msw_share=share,
            greenland_share=share,
        )
        self.world.truth[region.name, "egg limit", 0] = region.size
        for age, egg_share in (("1SW", 0.35), ("MSW", 0.65)) if has_limits else ():
            limit = round(region.size * egg_share / _EGGS[age])
            self.world.add("neac_limits", region=region.name, component=age, cl=limit)

    def _distant_catches(self, year: int) -> dict[str, float]:
        """The catches of a year. Each is stated as a range and drawn from it."""
        fishing = max(0, _FAROES_CLOSED - year) / (_FAROES_CLOSED - _FIRST_YEAR)
        usual = {"faroes_maturing": 8, "faroes_non_maturing": 2, "faroes_msw": 60, "greenland": 50}
        ranges = {
            catch: (round(900 * thousands * fishing), round(1100 * thousands * fishing))
            for catch, thousands in usual.items()
        }
        if year < _ADVICE_YEAR:
            self.world.add("neac_distant_catches", year=year, **ranges)
        return {catch: self.random.uniform(*ends) for catch, ends in ranges.items()}

    def _live(self, region: _Region, year: int, distant: dict[str, float]) -> None:
        eggs = sum(share * region.eggs[year - age - 2] for age, share in region.smolt_ages.items())
        if self.ceiling == "gradual":
            eggs = 2 * eggs / (1 + eggs / region.size)
        elif self.ceiling:
            eggs = min(eggs, region.size)
        pfa = np.exp(region.productivity) * eggs
        maturing = pfa / (1 + np.exp(-region.maturing))

        def cost(catch: str, months: int) -> float:
            share = self.shares[region.name] / sum(self.shares.values())
            return float(share * distant[catch] * np.exp(self.mortality * months))

        left = {
            "1SW": maturing - cost("faroes_maturing", 1),
            "MSW": region.waiting - cost("faroes_msw", 13),
        }
        region.waiting = pfa - maturing - cost("faroes_non_maturing", 1) - cost("greenland", 7)
        self._note(region, "1SW pfa", year, maturing)
        self._note(region, "MSW pfa", year, pfa - maturing)
        if year >= _FIRST_YEAR:
            region.eggs[year] = sum(self._come_home(region, year, *each) for each in left.items())

    def _come_home(self, region: _Region, year: int, age: str, left: float) -> float:
        returns = max(left, 50) * np.exp(-self.mortality * region.months[age])
        rates = (0.4, 0.6) if year < _FAROES_CLOSED else (0.3, 0.5)
        rates = (0.15, 0.3) if year >= _HOME_CUTS else rates
        killed = returns * self.random.uniform(*rates)
        declared = killed * (1 - self.random.uniform(*_UNREPORTED))
        if year < _ADVICE_YEAR:
            self.world.add(
                "neac_catches",
                region=region.name,
                year=year,
                component=age,
                catch=round(declared),
                unreported=_UNREPORTED,
                exploitation=rates,
            )
        self._note(region, f"{age} returns", year, returns)
        self._note(region, f"{age} spawners", year, returns - killed)
        return float((returns - killed) * _EGGS[age])

    def _note(self, region: _Region, quantity: str, year: int, fish: float) -> None:
        for place in {region.name, region.country, region.stock_complex}:
            key = (place, quantity, year)
            self.world.truth[key] = self.world.truth.get(key, 0.0) + float(fish)

    def _indicate(self, year: int) -> None:
        """Counters that follow their complex more or less well, up to the advice year itself."""
        if not _ADVICE_YEAR - 25 <= year <= _ADVICE_YEAR:
            return
        for group in COUNTRIES:
            for name, age, noise in (("A", "1SW", 0.08), ("B", "MSW", 0.08), ("C", "1SW", 0.7)):
                pfa = self.world.truth[group, f"{age} pfa", year - (age == "MSW")]
                self.world.add(
                    "neac_indicators",
                    indicator=f"{group.split()[0]} counter {name}",
                    stock=group,
                    component=age,
                    year=year,
                    value=round(pfa / 100 * self.random.lognormal(0, noise)),
                )
