"""From electrofishing sheets to the fry index and to densities."""

import datetime
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import lgamma
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from bradan import CannotEstimate, Case, Caveat, DataSource, History, Message, Row
from bradan.plugins.literature import SSCS_2012

_HALF_CHI_SQUARE_95 = 1.9207
_MOST_FISH = 1000
"""The search for an estimate ends at this many times the catch."""


class Removal(NamedTuple):
    """The fish at a site, with a 95% interval, and the chance of capture in one pass."""

    fish: int
    low: int
    high: int
    capture_probability: float


def carle_strub(catches: Sequence[int]) -> Removal:
    """The maximum weighted likelihood estimate of Carle and Strub (1978), with a flat prior.

    With k passes, T fish caught and X = sum of (k - i) x catch i, the likelihood of N fish is

        L(N) = N! / (N - T)! x B(T + 1, kN - X - T + 1),

    and p = T / (kN - X). The interval holds every N whose log-likelihood is within 1.92 of the
    best. Unlike one from the standard error, it is skewed and never falls below the catch.

    Raises:
        CannotEstimate: There is one pass, no fish, or no downward trend in the catches.
    """
    k, total = len(catches), sum(catches)
    x = sum((k - i) * catch for i, catch in enumerate(catches, start=1))
    if k < 2:
        raise CannotEstimate(Message("it was fished only once"))
    if not total:
        raise CannotEstimate(Message("no fish were caught"))
    if 2 * x <= (k - 1) * total:
        raise CannotEstimate(Message("the catches ({catches}) do not decline", catches=catches))

    def log_likelihood(n: int) -> float:
        missed = k * n - x - total
        return (
            lgamma(n + 1) - lgamma(n - total + 1) + lgamma(missed + 1) - lgamma(missed + total + 2)
        )

    sizes = range(_MOST_FISH * total)
    best = bisect_left(
        sizes, True, total, key=lambda n: log_likelihood(n + 1) <= log_likelihood(n) + 1e-12
    )
    floor = log_likelihood(best) - _HALF_CHI_SQUARE_95
    low = bisect_left(sizes, True, total, best, key=lambda n: log_likelihood(n) >= floor)
    high = bisect_left(sizes, True, best, key=lambda n: log_likelihood(n) < floor) - 1
    return Removal(best, low, high, total / (k * best - x))


class Calibration(NamedTuple):
    """Fry per 100 m² = ``slope`` x fry per five minutes, from ``sites`` fished both ways."""

    slope: float
    standard_error: float
    sites: int


def calibrate(pairs: Sequence[tuple[float, float]], fewest: int) -> Calibration:
    """The ratio estimator, slope = sum of densities / sum of indices, from (index, density).

    The line goes through the origin, as no fry means no catch, and the ratio suits a scatter
    that grows with the count. Its variance is s² / (n x mean index²), where s² is the variance
    of density - slope x index.

    Raises:
        CannotEstimate: Too few sites were fished both ways, or they had no fry.
    """
    if len(pairs) < fewest:
        raise CannotEstimate(
            Message(
                "too few sites were fished both ways: {sites} of the {fewest} that are needed",
                sites=len(pairs),
                fewest=fewest,
            )
        )
    index, density = np.array(pairs).T
    if not (index.any() and density.any()):
        raise CannotEstimate(Message("the sites that were fished both ways had no fry"))
    slope = density.sum() / index.sum()
    error = (density - slope * index).std(ddof=1) / (np.sqrt(index.size) * index.mean())
    return Calibration(float(slope), float(error), index.size)


_STAGES = ("fry", "parr")


class Visit(NamedTuple):
    """The salmon of one life stage that were caught at a site in one day.

    Attributes:
        catches: The fish of each pass.
        minutes: The time fished, if it was a timed count.
        by_length: The length under which fish were taken to be fry, if a setting decided any.
        unstaged: Salmon with neither a life stage nor a length, which are in no catch.
        passes_assumed: Nothing says how many passes there were, so an empty last one is lost.
    """

    river: str
    site: str
    date: datetime.date
    life_stage: str
    catches: list[int]
    area_m2: float | None = None
    minutes: float | None = None
    by_length: float | None = None
    unstaged: int = 0
    passes_assumed: bool = False


def site_key(site: str) -> str:
    """A site's name without its case or extra spaces, so that two sheets agree on it."""
    return " ".join(site.casefold().split())


class Sites:
    """The rows of ``electrofishing_sites``."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = {(row.river, site_key(row.site), row.date): row for row in rows}

    def value(self, column: str, visit: Row) -> Any:
        """What the row for this visit gives, or else the site's row without a date."""
        for date in (visit.date, None):
            row = self.rows.get((visit.river, site_key(visit.site), date))
            if row and (value := getattr(row, column)) is not None:
                return value
        return None


def timed_visits(rows: Iterable[Row]) -> Iterator[Visit]:
    """The visits in ``fry_counts``."""
    for row in rows:
        yield Visit(row.river, row.site, row.date, "fry", [row.fry], minutes=row.minutes)


def visits_by_pass(rows: Iterable[Row], sites: Sites) -> Iterator[Visit]:
    """The visits in ``removal_passes``. Passes beyond the last row, if known of, were empty."""
    stages = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.pass_number):
        if row.species == "salmon":
            stages[row.river, row.site, row.date, row.life_stage].append(row)
    for (river, site, date, stage), passes in stages.items():
        catches = [row.fish for row in passes]
        catches += [0] * ((sites.value("passes", passes[0]) or 0) - len(catches))
        areas = [*(row.area_m2 for row in passes), sites.value("area_m2", passes[0])]
        yield Visit(river, site, date, stage, catches, next(filter(None, areas), None))


def visits_by_fish(
    rows: Iterable[Row], sites: Sites, known: Iterable[Visit], fry_under_mm: float
) -> Iterator[Visit]:
    """The visits in ``electrofishing_fish``, and the dated sites at which nothing was caught.

    A visit that is ``known`` from a sheet of totals is not counted again.
    """
    caught = defaultdict(list)
    for row in rows:
        caught[row.river, site_key(row.site), row.date].append(row)
    # A site is taken to have been empty only if the river has a sheet of fish for that year.
    surveyed = {(river, date.year) for river, _, date in caught}
    listed = {
        key
        for key, row in sites.rows.items()
        if row.date and (row.river, row.date.year) in surveyed
    }
    done = {(visit.river, site_key(visit.site), visit.date) for visit in known}
    for key in sorted((caught.keys() | listed) - done):
        fish = caught[key]
        yield from _stages(fish[0] if fish else sites.rows[key], fish, sites, fry_under_mm)


def _stages(visit: Row, fish: Sequence[Row], sites: Sites, fry_under_mm: float) -> Iterator[Visit]:
    passes, own_length = sites.value("passes", visit), sites.value("fry_under_mm", visit)
    count = max(passes or 1, *(row.pass_number for row in fish), 1)
    catches = {stage: [0] * count for stage in _STAGES}
    by_length, unstaged = None, 0
    for row in (row for row in fish if row.species == "salmon"):
        if (stage := row.life_stage) is None and row.length_mm is not None:
            stage = "fry" if row.length_mm < (own_length or fry_under_mm) else "parr"
            by_length = None if own_length else fry_under_mm
        if stage is None:
            unstaged += row.fish
        else:
            catches[stage][row.pass_number - 1] += row.fish
    area, minutes = sites.value("area_m2", visit), sites.value("minutes", visit)
    for stage in _STAGES:
        yield Visit(
            *(visit.river, visit.site, visit.date, stage, catches[stage], area, minutes),
            by_length=by_length,
            unstaged=unstaged,
            passes_assumed=passes is None,
        )


_SHEETS = ("fry_counts", "removal_passes", "electrofishing_fish")
_STAGE_NAMES = {"fry": Message("fry"), "parr": Message("parr")}


class SiteYear(NamedTuple):
    """A site in a year, which counts once however often it was fished."""

    river: str
    year: int
    site: str

    @classmethod
    def of(cls, visit: Visit) -> "SiteYear":
        return cls(visit.river, visit.date.year, site_key(visit.site))


class Electrofishing(DataSource):
    """Turns electrofishing catches of young salmon into the fry index, and into densities.

    A timed count gives a site's index in fry per five minutes (SSCS 2012, Appendix VI). The
    falling catches of several passes give N fish (Carle and Strub 1978), and fish per 100 m²:

        index = 5 x fry / minutes        density = 100 x N / area
    """

    name = "electrofishing"
    citation = f"{SSCS_2012}; Carle and Strub (1978)"
    derives = ("fry_surveys",)
    derives_from = _SHEETS

    fewest_calibration_sites: int = Field(default=5, ge=2)
    """The sites, over all rivers, that must be fished both ways to relate index to density."""
    index_from_removals: bool = False
    """Let a site with no timed count join the index, by its calibrated fry density."""
    fry_under_mm: float = Field(default=80, ge=15)
    """A salmon with no life stage is a fry if it is shorter than this, and otherwise a parr."""

    def derive(self, case: Case, table: str) -> Iterator[Mapping[str, Any]]:
        if not any(map(case.rows, _SHEETS)):
            return
        visits = self._visits(case.rows)
        for year, sites in self._indices(case, visits).items():
            caveats = _warnings(year, [visit for visit in visits if visit.date.year == year])
            for site, index in sites.items():
                yield {"year": year, "site": site, "fry_per_5min": index, "caveats": caveats}

    def history(self, case: Case) -> History:
        if not any(map(case.rows, _SHEETS)):
            return History()
        visits = self._visits(case.rows)
        years, line = self._indices(case, visits), self._calibration(case)
        indices = [
            {
                "year": year,
                "sites": len(sites),
                "fry_per_5min": (index := fmean(sites.values())),
                "fry_per_100m2": line.slope * index if isinstance(line, Calibration) else None,
            }
            for year, sites in years.items()
        ]
        fitted = line._asdict() if isinstance(line, Calibration) else {"note": line}
        details = {
            "fry_indices": indices,
            "removal_densities": [_density(visit) for visit in visits if _is_removal(visit)],
            "fry_calibration": [fitted] if indices else [],
        }
        return History(details=details if case.stock.component != "MSW" else {})

    def _visits(self, rows: Callable[[str], Sequence[Row]]) -> list[Visit]:
        sites = Sites(rows("electrofishing_sites"))
        totals = [*timed_visits(rows("fry_counts")), *visits_by_pass(rows("removal_passes"), sites)]
        by_fish = visits_by_fish(rows("electrofishing_fish"), sites, totals, self.fry_under_mm)
        return sorted([*totals, *by_fish], key=lambda visit: visit[:4])

    def _indices(self, case: Case, visits: Sequence[Visit]) -> dict[int, dict[str, float]]:
        """Fry per five minutes, by year and site."""
        indices = _timed(visits)
        if self.index_from_removals and isinstance(line := self._calibration(case), Calibration):
            densities = _fry_densities(visits)
            indices = {site: density / line.slope for site, density in densities.items()} | indices
        years: dict[int, dict[str, float]] = defaultdict(dict)
        for each in sorted(indices):
            years[each.year][each.site] = indices[each]
        return years

    def _calibration(self, case: Case) -> Calibration | str:
        """The line through the sites of every river, or why there is none."""

        def fit() -> Calibration | str:
            visits = self._visits(case.table)
            indices, densities = _timed(visits), _fry_densities(visits)
            pairs = [(indices[site], densities[site]) for site in indices if site in densities]
            try:
                return calibrate(pairs, self.fewest_calibration_sites)
            except CannotEstimate as outcome:
                return outcome.reason

        return case.once((self, "calibration"), fit)


def _is_removal(visit: Visit) -> bool:
    return visit.minutes is None or len(visit.catches) > 1


def _timed(visits: Iterable[Visit]) -> dict[SiteYear, float]:
    """5 x fry of the first pass / minutes. Repeat visits are pooled."""
    fry, minutes = defaultdict[SiteYear, int](int), defaultdict[SiteYear, float](float)
    for visit in visits:
        if visit.minutes and visit.life_stage == "fry":
            fry[SiteYear.of(visit)] += visit.catches[0]
            minutes[SiteYear.of(visit)] += visit.minutes
    return {site: 5 * fry[site] / minutes[site] for site in fry}


def _density(visit: Visit) -> dict[str, Any]:
    """Salmon per 100 m², or the reason that there is no figure, with what was assumed."""
    found = dict.fromkeys(["fish", "per_100m2", "low", "high", "capture_probability"])
    notes: list[str] = []
    try:
        if visit.unstaged:
            raise CannotEstimate(Message("some salmon have neither a length nor a life stage"))
        fish, low, high, probability = carle_strub(visit.catches)
        found |= {"fish": fish, "capture_probability": probability}
        if not visit.area_m2:
            raise CannotEstimate(Message("the site has no area in electrofishing_sites"))
        scale = 100 / visit.area_m2
        found |= {"per_100m2": fish * scale, "low": low * scale, "high": high * scale}
    except CannotEstimate as outcome:
        notes.append(outcome.reason)
    if visit.passes_assumed:
        notes.append(Message("the last pass with fish is taken to be the last"))
    if visit.by_length:
        notes.append(Message("fry are taken to be under {length:g} mm", length=visit.by_length))
    return {
        "river": visit.river,
        "site": visit.site,
        "date": visit.date,
        "life_stage": _STAGE_NAMES[visit.life_stage],
        "catches": visit.catches,
        **found,
        "note": Message("{notes}", notes=notes) if notes else None,
    }


def _fry_densities(visits: Iterable[Visit]) -> dict[SiteYear, float]:
    """Empty sites count as zero: leaving them out would raise the index."""
    sites = defaultdict(list)
    for visit in visits:
        if visit.life_stage == "fry" and _is_removal(visit):
            is_empty = not (any(visit.catches) or visit.unstaged)
            if (density := 0.0 if is_empty else _density(visit)["per_100m2"]) is not None:
                sites[SiteYear.of(visit)].append(density)
    return {site: fmean(densities) for site, densities in sites.items()}


def _warnings(year: int, visits: Sequence[Visit]) -> tuple[Caveat, ...]:
    """What was assumed or left out in telling a year's fry from its parr."""
    caveats = []
    if length := max(visit.by_length or 0 for visit in visits):
        text = Message(
            "The fry index takes salmon under {length:g} mm to be fry. A site's own length can be "
            "given in electrofishing_sites.",
            length=length,
        )
        caveats.append(Caveat("assumed", text))
    if any(visit.unstaged for visit in visits):
        text = Message(
            "The fry index for {year} leaves out salmon with no length or life stage.",
            year=year,
        )
        caveats.append(Caveat("partial", text))
    return tuple(caveats)
