"""From electrofishing sheets to the fry index and to densities."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from pydantic import Field

from bradan import CannotEstimate, Case, Caveat, DataSource, History, Message, Row
from bradan.plugins.field_records.calibration import Calibration, calibrate
from bradan.plugins.field_records.removal import carle_strub
from bradan.plugins.field_records.visits import (
    Sites,
    Visit,
    site_key,
    timed_visits,
    visits_by_fish,
    visits_by_pass,
)
from bradan.plugins.literature import SSCS_2012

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
