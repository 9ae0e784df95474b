"""The salmon that entered each listed river: its catch and its spawners, in every year.

The sea catch is shared in proportion to these runs, so each river needs one for each year. VRL
knows its rivers in three degrees. Type 1 has simulated spawners, type 2 has one rough measure of
its run, and type 3 has only its official catch.

An *amount* is an array by year, measure (kg, then fish) and size class. NaN is unknown.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from bradan import Array, CannotEstimate, Case, Row, Study
from bradan.plugins.norway.attainment import yearly_attainment
from bradan.plugins.norway.biomass import CLASS_MEDIANS
from bradan.plugins.norway.tables import (
    ALL_RIVERS,
    RIVER_CATCH,
    ROUGH_YEARS,
    SIZES,
    YEARS,
    catch_names,
)

KG, FISH = 0, 1
"""The positions of the two measures in an amount."""

FISH_FOR_REGIONAL_WEIGHT = 5
FISH_FOR_OWN_WEIGHT = 4
FISH_FOR_SIZE_SHARES = 20
NEAREST_YEARS = 4

NOMINAL_KG = (2.0, 4.0, 8.0)
"""The weight of a fish of each size class, where there is no official catch to give one."""

USUAL_FEMALE_SHARE = 0.5
"""The female share of a river for which none is recorded."""


@dataclass(frozen=True, eq=False)
class RiverRun:
    """One river's wild salmon in each year.

    Attributes:
        listed: Its row of ``vrl_rivers``.
        river_type: 1, 2 or 3.
        target_kg: G, its spawning target, or NaN if it has none.
        catch: The amount killed in the river.
        spawners: The amount left to spawn, of both sexes.
        female_share: h, by year and size class.
        chance: The chance that the target was met in each year. Only type 1 has one.
        farmed_share: The share of farmed escapees in each year's catch. Only type 1 has one.
        filled: Whether each year's catch or spawners were taken from other years.
        stock: The name under which it has a status, if it has one.
    """

    listed: Row
    river_type: int
    target_kg: float
    catch: Array
    spawners: Array
    female_share: Array
    chance: Array
    farmed_share: Array
    filled: NDArray[np.bool_]
    stock: str | None = None

    @property
    def is_sub_stock(self) -> bool:
        """Whether another river's figures include this one's."""
        return bool(self.listed.sub_stock or self.listed.parent)

    @cached_property
    def run(self) -> Array:
        """I, the amount that entered the river: spawners plus river catch."""
        return self.spawners + self.catch

    @cached_property
    def is_known(self) -> NDArray[np.bool_]:
        """Whether each year's run is known, in both measures and all size classes."""
        return np.asarray(np.isfinite(self.run).all(axis=(1, 2)))


class RegionalCatch:
    """What a region's official river catch says of the size of its salmon.

    A size class that the region has never caught takes the weight of the whole country's.

    Args:
        catch: The amount caught in all the region's rivers.
        national: The amount caught in all Norway's rivers.

    Attributes:
        weight_kg: ΣKW/ΣK by year and size class, or over all years where ΣK is under 5.
        size_shares: Each size class's share of the catch of all years, by measure.
    """

    def __init__(self, catch: Array, national: Array) -> None:
        total, national_total = catch.sum(axis=0), national.sum(axis=0)
        national_kg = _known_or(_mean_weight(national_total), np.array(NOMINAL_KG))
        usual_kg = _known_or(_mean_weight(total), national_kg)
        self.weight_kg = _known_or(_mean_weight(catch, FISH_FOR_REGIONAL_WEIGHT), usual_kg)
        self.size_shares = _known_or(_size_shares(total), _size_shares(national_total))

    def weight_in(self, catch: Array) -> Array:
        """w by year and size class: a river's own if it caught four fish, or else the region's."""
        return _known_or(_mean_weight(catch, FISH_FOR_OWN_WEIGHT), self.weight_kg)


def river_runs(study: Study, years: range) -> Iterator[RiverRun]:
    """The run of every river in ``vrl_rivers``, in each of these years."""
    rivers = study.table(ALL_RIVERS.name)
    official_rows = _by_river(study.table(RIVER_CATCH.name))
    rough_rows = _by_river(study.table(ROUGH_YEARS.name))
    official = {
        river.river_id: _amount(official_rows[river.river_id], "killed", years) for river in rivers
    }
    caught: dict[str, Array] = defaultdict(lambda: np.zeros((len(years), 2, 3)))
    for river in rivers:
        catch = official[river.river_id]
        is_whole = np.isfinite(catch).all(axis=1, keepdims=True)
        caught[river.region] += np.where(is_whole, catch, 0)
    national = np.sum(list(caught.values()), axis=0)
    regions = {region: RegionalCatch(catch, national) for region, catch in caught.items()}

    cases = {case.river.river_id or case.stock.place: case for case in map(study.of, study.stocks)}
    for river in rivers:
        number, region = river.river_id, regions[river.region]
        if number in cases:
            yield _simulated_run(river, cases[number], region, years)
        elif rough_rows[number] or river.river_type == 2:
            yield _rough_run(river, rough_rows[number], region, years)
        else:
            # Half of the run is taken to have been caught.
            catch = official[number]
            female_share = np.full((len(years), 3), USUAL_FEMALE_SHARE)
            yield _unsimulated(river, 3, catch, catch, female_share)


def _simulated_run(river: Row, case: Case, region: RegionalCatch, years: range) -> RiverRun:
    """The run of a river of type 1::

        catch       = (killed + killed in the main stem) (1 - O/100)
        spawners kg = S / h
        spawners    = spawners kg / w

    S is the median female biomass of the size class. A catch that is unknown or was not reported
    takes the mean of the other years, and a year with no estimate takes `filled_females`.
    """
    rows = case.rows(YEARS.name)
    killed = _amount(rows, "killed", years)
    total, percent, unreported = _by_year(
        rows, ["killed_total", "farmed_percent", "catch_unknown"], years
    ).T
    # A blank size class had no catch if the others add up to the year's total.
    is_complete = total == np.nansum(killed[:, FISH], axis=1)
    killed[is_complete, FISH] = np.nan_to_num(killed[is_complete, FISH])
    killed[:, KG] = np.where(killed[:, FISH] == 0, np.nan_to_num(killed[:, KG]), killed[:, KG])
    killed += np.nan_to_num(_amount(rows, "main_stem", years))

    catch = np.where(killed == 0, 0, killed * (1 - percent / 100)[:, np.newaxis, np.newaxis])
    lacks_catch = (unreported == 1) | np.isnan(catch).any(axis=(1, 2))
    catch[lacks_catch] = np.nan
    catch = _known_or(catch, known_mean(catch))

    target_kg, females_kg = np.nan, np.full((len(years), 3), np.nan)
    chance, attained = np.full((2, len(years)), np.nan)
    with suppress(CannotEstimate):
        for size, name in enumerate(CLASS_MEDIANS):
            for year, kg in case.history().get(name).items():
                females_kg[years.index(year), size] = kg.median
        target_kg = case.limit().value
        for year, figures in yearly_attainment(case).items():
            if year in years:
                chance[years.index(year)] = figures.chance
                attained[years.index(year)] = figures.uncapped

    female_share = _by_year(rows, [f"female_share_{size}" for size in SIZES], years)
    female_share = _known_or(_known_or(female_share, known_mean(female_share)), USUAL_FEMALE_SHARE)
    spawners_kg = _over(filled_females(females_kg, attained, target_kg), female_share)
    return RiverRun(
        listed=river,
        river_type=1,
        target_kg=target_kg,
        catch=catch,
        spawners=_from_kg(spawners_kg, region.weight_in(catch)),
        female_share=female_share,
        chance=chance,
        farmed_share=np.where(total == 0, 0, percent / 100),
        filled=lacks_catch | np.isnan(females_kg).any(axis=1),
        stock=case.stock.place,
    )


def filled_females(females_kg: Array, attained: Array, target_kg: float) -> Array:
    """S, in kg of females by year and size class, with the years that lack it filled in::

        S = G x mean attainment x the size class's share of ΣS

    The mean and the sum are over the four nearest years that have an estimate, with ties to the
    earlier. If that sum is 0, the shares are those of all years. ``attained`` is each year's
    uncapped attainment. A river with no estimate at all stays unknown.
    """
    is_estimated = np.isfinite(females_kg).all(axis=1)
    estimated = np.flatnonzero(is_estimated)
    filled = females_kg.copy()
    if not estimated.size:
        return filled
    for index in np.flatnonzero(~is_estimated):
        nearest = estimated[np.argsort(np.abs(estimated - index), kind="stable")[:NEAREST_YEARS]]
        by_size = females_kg[nearest if females_kg[nearest].any() else estimated].sum(axis=0)
        filled[index] = target_kg * attained[nearest].mean() * _over(by_size, by_size.sum())
    return filled


def _rough_run(river: Row, rows: Sequence[Row], region: RegionalCatch, years: range) -> RiverRun:
    """The run of a river of type 2, from the first of four measures that each year has::

        share killed r   spawners    = catch / r - catch
        run N            spawners    = N z - catch
        spawners N       spawners    = N z
        attainment M     spawners kg = G M z / h

    z is the size class's share of the fish killed and released: that year's if there were 20,
    otherwise the river's over all years if there were 20, and otherwise the region's. A year with
    none of the measures is unknown, as is one with a share killed but no catch to raise.
    """
    catch = _amount(rows, "killed", years)
    handled = catch + np.nan_to_num(_amount(rows, "released", years))
    weight_kg = region.weight_in(handled)
    usual = _size_shares(np.nansum(handled, axis=0), FISH_FOR_SIZE_SHARES)
    shares = _known_or(
        _size_shares(handled, FISH_FOR_SIZE_SHARES), _known_or(usual, region.size_shares)
    )
    names = ["female_share", "catch_rate", "run", "spawners", "attainment"]
    female, rate, run, counted, attained = _by_year(rows, names, years).T[..., np.newaxis]

    was_fished = catch.any(axis=(1, 2), keepdims=True)
    spawners = np.where(was_fished, catch / rate[..., np.newaxis] - catch, np.nan)
    for estimate in (
        np.maximum(_from_fish(run * shares[:, FISH], weight_kg) - catch, 0),
        _from_fish(counted * shares[:, FISH], weight_kg),
        _from_kg(_over(_target_of(river) * attained * shares[:, KG], female), weight_kg),
    ):
        spawners = _known_or(spawners, estimate)
    return _unsimulated(river, 2, catch, spawners, np.repeat(female, 3, axis=1))


def _unsimulated(
    river: Row, river_type: int, catch: Array, spawners: Array, female_share: Array
) -> RiverRun:
    unknown = np.full(len(catch), np.nan)
    return RiverRun(
        listed=river,
        river_type=river_type,
        target_kg=_target_of(river),
        catch=catch,
        spawners=spawners,
        female_share=female_share,
        chance=unknown,
        farmed_share=unknown,
        filled=np.zeros(len(catch), dtype=bool),
    )


def _target_of(river: Row) -> float:
    return river.target or np.nan


def _by_river(rows: Iterable[Row]) -> Mapping[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.river_id].append(row)
    return groups


def _by_year(rows: Iterable[Row], columns: Sequence[str], years: range) -> Array:
    """Columns of one river's rows, as an array by year and column.

    A year that is given twice counts once. Where its rows disagree, the value is unknown.
    """
    read = attrgetter(*columns)
    found: dict[int, tuple[float | None, ...]] = {}
    for row in rows:
        values = read(row)
        if found.setdefault(row.year, values) != values:
            pairs = zip(found[row.year], values, strict=True)
            found[row.year] = tuple(one if one == other else None for one, other in pairs)
    blank = (None,) * len(columns)
    return np.array([found.get(year, blank) for year in years], dtype=float)


def _amount(rows: Iterable[Row], fate: str, years: range) -> Array:
    """The amount of a catch, such as ``killed``, from one river's rows."""
    return _by_year(rows, catch_names(fate), years).reshape(-1, 2, 3)


def _from_kg(kg: Array, weight_kg: Array) -> Array:
    return np.stack([kg, np.where(kg == 0, 0, kg / weight_kg)], axis=1)


def _from_fish(fish: Array, weight_kg: Array) -> Array:
    return np.stack([np.where(fish == 0, 0, fish * weight_kg), fish], axis=1)


def _mean_weight(amount: Array, least_fish: float = 0) -> Array:
    """The kg per fish of each size class, or NaN without a weight or with too few fish."""
    kg, fish = amount[..., KG, :], amount[..., FISH, :]
    return kg / np.where((kg > 0) & (fish > 0) & (fish >= least_fish), fish, np.nan)


def _size_shares(amount: Array, least_fish: float = 0) -> Array:
    """Each size class's share of an amount, or NaN if there are too few fish."""
    total = amount.sum(axis=-1, keepdims=True)
    is_enough = (total > 0) & (total[..., [FISH], :] >= least_fish)
    return amount / np.where(is_enough, total, np.nan)


def known_mean(values: Array) -> Array:
    """The mean of the known values along the first axis, or NaN where there are none."""
    count = np.isfinite(values).sum(axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(count, count, np.nan))


def _known_or(values: Array, otherwise: Array | float) -> Array:
    return np.where(np.isnan(values), otherwise, values)


def _over(part: Array, divisor: Array) -> Array:
    """The quotient, which is 0 where the divisor is 0. What is unknown stays so."""
    return part / np.where(divisor == 0, np.inf, divisor)
