"""The weight of female salmon that spawned in a river, from its catches and counts.

The equations come first, then the random draws that feed them, then the data source.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array, Case, Caveat, DataSource, Draws, Estimate, History, Message, Row, Stock
from bradan.plugins.literature import FORSETH_2013
from bradan.plugins.norway.series import Branches, Series, regional_weights, river_weights, years_to
from bradan.plugins.norway.tables import SEA_CATCH, SIZES, YEARS

FEMALE_SHARE_ERROR = 0.05
RELEASE_MORTALITY = (0.04, 0.07, 0.15)
RECAPTURE = 0.2

# By size class. VRL's scripts weigh medium broodstock differently in the two branches.
FARMED_KG = (2, 5, 9)
BROODSTOCK_KG_IF_COUNTED = (2, 4, 8)
BROODSTOCK_KG_IF_CAUGHT = (2, 2, 8)


def biomass_from_count(
    counted: float, weight_kg: float, female_share: Array, seen: Array, broodstock_kg: float
) -> Array:
    """S, in kg of females, from a count made after the fishing season::

        S = C w f / p - B b

    C fish of mean weight w were counted, a share p of those present. A share f were female, and
    B b kg of females were taken as broodstock. S is never below 0.
    """
    return _less_broodstock(counted * weight_kg * female_share / seen, broodstock_kg)


def wild_killed_kg(
    killed: float, killed_kg: float, farmed: Array | float, farmed_kg: float
) -> Array | float:
    """The weight of the kill without its farmed escapees, or 0 if KW is::

        KW - farmed (KW + v) / (K + 1)

    An escapee has the mean weight of the K fish killed and one more of v kg.
    """
    each_kg = (killed_kg + farmed_kg) / (killed + 1) if killed_kg else 0
    return killed_kg - farmed * each_kg


def biomass_from_catch(
    killed_kg: Array | float,
    released_kg: float,
    female_share: Array,
    catch_share: Array,
    release_mortality: Array,
    broodstock_kg: float,
) -> Array:
    """S, in kg of females, from the rod catch::

        killed   = (wild kg killed) f
        released = RW (1 - 0.2 x) f
        S        = (killed + released) / x - killed - m released - B b

    The catch is a share x of the run, and 1 - 0.2 x allows for fish that were caught twice. A
    share f are female, and m of the released fish die. S is never below 0.
    """
    raising = 1 / catch_share
    spawners_kg = killed_kg * (raising - 1)
    if released_kg:
        spawners_kg += released_kg * (1 - RECAPTURE * catch_share) * (raising - release_mortality)
    return _less_broodstock(spawners_kg * female_share, broodstock_kg)


def _less_broodstock(females_kg: Array, broodstock_kg: float) -> Array:
    left = females_kg - broodstock_kg if broodstock_kg else females_kg
    return np.maximum(left, 0) if left.min() < 0 else left


def triangle(points: Sequence[float], lesser: Array, greater: Array) -> Array:
    """Draws of T(a, b, c), from the lesser and the greater of two uniform draws::

        a + (b - a) greater + (c - b) lesser

    This is exact, and several times as fast as inverting the distribution function.
    """
    low, mode, high = points
    draws: Array = low + (mode - low) * greater + (high - mode) * lesser
    return draws


def binomial_quantiles(trials: int, chance: float, steps: int) -> Array:
    """The quantiles of Binomial(trials, chance), at the middle of each of so many equal steps."""
    from scipy.special import bdtr

    mean, reach = trials * chance, 4 * math.sqrt(trials * chance * (1 - chance)) + 3
    least, most = max(0, int(mean - reach)), min(trials, int(mean + reach))
    below = bdtr(np.arange(least, most), trials, chance)
    edges = (below * steps + 0.5).astype(np.intp)
    quantiles: Array = np.bincount(edges, minlength=steps)[:steps].cumsum() + float(least)
    return quantiles


UNIT = "kg"

CLASS_MEDIANS = tuple(f"females_{size}_kg" for size in SIZES)
"""The series of a river's history that hold each size class's median, to share the sea catch by."""

UNIFORMS = 15
"""The uniform samples that a river needs. Each of the three size classes takes two for its rate,
two for its female share and one for its farmed escapees."""

SINGLE: Any = np.float32
"""Draws are held in single precision, which is ample for a weight of fish and twice as fast.
They are multiplied by Python floats, because a NumPy float64 would make the result double."""

_STEPS = 1024
"""The escapees in a catch are drawn from this many quantiles of their distribution."""


class _ClassDraws(NamedTuple):
    lesser: Array
    greater: Array
    female_error: Array
    farmed_step: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class RiverSampler:
    """Draws a river's biomass when it is asked for. All Norway's draws would fill a gigabyte.

    All years share one set of uniform samples, because new ones would take longer than the rest
    of the calculation. The samples are in random order, and each year starts at a different
    place in them, so the years are independent.
    """

    branches: Branches
    uniforms: Sequence[Draws]
    release_mortality: Array

    def biomass(self, index: int, *, keep: bool) -> Draws:
        """The kg of spawning females, of all sizes, in the year at this index of the series.

        With ``keep``, the draws stay in memory, for the regional sums to use again.
        """
        draw = partial(_biomass, self, index)
        drawn = cache(draw) if keep else draw
        return Draws.lazy(lambda: drawn().astype(np.float64), UNIT)

    def class_medians(self, index: int) -> list[float]:
        """The median kg of spawning females of each size class, in the year at this index."""
        middle = self.release_mortality.size // 2
        return [np.partition(kg, middle).item(middle) for kg in _class_biomass(self, index)]


@lru_cache(maxsize=1)
def _class_draws(river: RiverSampler) -> list[_ClassDraws]:
    """The random inputs of each size class, repeated once so that any year is a plain slice."""
    uniforms = np.array([each.values for each in river.uniforms], dtype=SINGLE)
    return [
        _ClassDraws(
            np.minimum(a, b),
            np.maximum(a, b),
            FEMALE_SHARE_ERROR * (c + d - 1),
            (e * _STEPS).astype(np.intp),
        )
        for a, b, c, d, e in np.tile(uniforms, 2).reshape(3, 5, -1)
    ]


@lru_cache(maxsize=64)
def _biomass(river: RiverSampler, index: int) -> Array:
    """Draws of the kg of spawning females in one year, summed over the size classes."""
    small, medium, large = _class_biomass(river, index)
    return small + medium + large


def _class_biomass(river: RiverSampler, index: int) -> Iterator[Array]:
    """Draws of the kg of spawning females in one year, for each size class in turn."""
    branches, draws = river.branches, river.release_mortality.size
    start = int(branches.series.years[index]) % draws
    for size, whole in enumerate(_class_draws(river)):
        year = _ClassDraws._make(each[start : start + draws] for each in whole)
        if branches.by_count[index, size]:
            yield _from_count(branches, index, size, year)
        elif branches.by_catch[index, size]:
            yield _from_catch(branches, index, size, year, river.release_mortality)
        else:
            yield np.zeros(draws, SINGLE)


def _from_count(branches: Branches, index: int, size: int, draws: _ClassDraws) -> Array:
    series, at = branches.series, (index, size)
    return biomass_from_count(
        counted=series.counted.item(at),
        weight_kg=branches.weight_kg.item(at),
        female_share=series.female_share.item(at) + draws.female_error,
        seen=triangle(series.seen[at].tolist(), draws.lesser, draws.greater),
        broodstock_kg=branches.broodstock.item(at) * BROODSTOCK_KG_IF_COUNTED[size],
    )


def _from_catch(
    branches: Branches, index: int, size: int, draws: _ClassDraws, release_mortality: Array
) -> Array:
    series, at = branches.series, (index, size)
    killed, percent = branches.killed.item(at), series.farmed_percent.item(index)
    farmed: Array | float = 0.0
    if killed and percent:
        quantiles = binomial_quantiles(round(killed), percent / 100, _STEPS)
        farmed = quantiles.astype(SINGLE).take(draws.farmed_step, mode="clip")
    killed_kg = branches.killed_kg.item(at)
    shares = branches.catch_share[at].tolist()
    return biomass_from_catch(
        killed_kg=wild_killed_kg(killed, killed_kg, farmed, FARMED_KG[size]),
        released_kg=branches.released_kg.item(at),
        female_share=series.female_share.item(at) + draws.female_error,
        catch_share=triangle(shares, draws.lesser, draws.greater),
        release_mortality=release_mortality,
        broodstock_kg=branches.broodstock.item(at) * BROODSTOCK_KG_IF_CAUGHT[size],
    )


_SIZE_NAMES = (Message("small"), Message("medium"), Message("large"))
_RECORDED = {"killed": "killed_total", "released": "released_total", "count": "counted_total"}


class FemaleBiomass(DataSource):
    """The weight of female salmon left to spawn, from a count of spawners where there is one, and
    otherwise from the rod catch and the share of the run that it is thought to be.

    Small, medium and large salmon are estimated apart and summed, in kg. The equations are those
    of `biomass_from_count` and `biomass_from_catch`.
    """

    name = "vrl-biomass"
    version = "2"
    citation = FORSETH_2013

    def history(self, case: Case) -> History:
        """An estimate for each year to be assessed, or the reason that there is none."""
        rows, series = _rows(case), _series(case)
        gaps = _unread_years(case, rows)
        caveats = [Caveat("incomplete", reason) for reason in dict.fromkeys(gaps.values())]
        if not rows or case.stock.component != "all":
            return History(gaps=gaps, caveats=tuple(caveats))

        own = river_weights(series)
        borrowed = (series.counted > 0) & np.isnan(own)
        weights = np.where(borrowed, _regional(case, rows), own) if borrowed.any() else own
        branches = Branches(series, weights)
        sampler = RiverSampler(
            branches, [case.stream.uniform() for _ in range(UNIFORMS)], _release_mortality(case)
        )
        faults = branches.faults()

        years = {}
        medians: dict[str, dict[int, float]] = defaultdict(dict)
        for index, row in enumerate(rows):
            if not row.assess:
                gaps[row.year] = Message("The records mark this year as not to be assessed.")
            elif index in faults:
                faulty = Message(
                    "There is no estimate for {year}, as its record is faulty.", year=row.year
                )
                gaps[row.year] = Message.sentences([faulty, *faults[index]])
                caveats.append(Caveat("incomplete", gaps[row.year]))
            elif reason := branches.why_no_estimate(index):
                gaps[row.year] = reason
            else:
                doubts = tuple(_doubts(row.year, branches.left_out[index], borrowed[index]))
                biomass = sampler.biomass(index, keep=row.year in years_to(case.year))
                years[row.year] = Estimate(None, biomass, doubts)
                if case.table(SEA_CATCH.name):
                    for name, kg in zip(CLASS_MEDIANS, sampler.class_medians(index), strict=True):
                        medians[name][row.year] = kg
        recorded = {
            name: {row.year: fish for row in rows if (fish := getattr(row, column)) is not None}
            for name, column in _RECORDED.items()
        }
        return History(years, series=recorded | medians, gaps=gaps, caveats=tuple(caveats))


def _rows(case: Case) -> list[Row]:
    return sorted(case.rows(YEARS.name), key=lambda row: row.year)


def _series(case: Case) -> Series:
    return Series.of(_rows(case))


def _unread_years(case: Case, rows: list[Row]) -> dict[int, str]:
    """The reason for each year that has no row: it could not be loaded, or was never given."""
    notes = defaultdict(list)
    for note in case.rows("reading_notes"):
        if note.kind == "incomplete" and note.input_table == YEARS.name and note.year:
            notes[note.year].append(Message.from_json(note.message) if note.message else note.text)
    gaps: dict[int, str] = {year: Message.sentences(texts) for year, texts in notes.items()}
    known = {*gaps, *(row.year for row in rows)}
    skipped = [
        year for year in range(min(known, default=case.year), case.year + 1) if year not in known
    ]
    absent = Message(
        "{table} has no row for this river in {years:years}.", table=YEARS.name, years=skipped
    )
    return gaps | dict.fromkeys(skipped, absent)


def _regional(case: Case, rows: list[Row]) -> Array:
    """The mean weights of the river's region, by year and size class."""
    region = case.river.district
    rivers = [row.river for row in case.table("rivers") if region and row.district == region]
    weights = case.once(
        (_regional, region or case.stock),
        lambda: regional_weights(
            [_series(case.of(Stock(r))) for r in rivers or [case.stock.place]]
        ),
    )
    return np.array([weights[row.year] for row in rows])


def _release_mortality(case: Case) -> Array:
    """Draws of m, the share of released fish that die. All rivers and years share them."""
    mortality = case.shared("vrl release mortality").triangular(*RELEASE_MORTALITY)
    return case.once(_release_mortality, lambda: mortality.values.astype(SINGLE))


def _doubts(year: int, left_out: Array, borrowed: Array) -> Iterator[Caveat]:
    """The warnings on one year's estimate.

    ``left_out`` marks the size classes that were caught but could not be estimated, and
    ``borrowed`` those that took the region's mean weight.
    """
    if sizes := [name for name, is_so in zip(_SIZE_NAMES, left_out, strict=True) if is_so]:
        text = Message(
            "In {year}, {sizes} salmon were caught, but the records give no way to estimate how "
            "many spawned. They are left out, so the estimate may be too low.",
            year=year,
            sizes=sizes,
        )
        yield Caveat("partial", text)
    if sizes := [name for name, is_so in zip(_SIZE_NAMES, borrowed, strict=True) if is_so]:
        text = Message(
            "In {year}, the {sizes} salmon that were counted are given the region's mean weight.",
            year=year,
            sizes=sizes,
        )
        yield Caveat("assumed", text)
