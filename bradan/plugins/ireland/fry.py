"""The fry index: young salmon as a sign of recent spawning (SSCS 2012, Appendix VI)."""

import math
from collections import defaultdict
from statistics import fmean
from typing import Any

from pydantic import Field

from bradan import Case, Caveat, DataSource, History, Message, Row, SimulatedYear
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.annual import caveats_of, left_out_by_mark, marked_seasons

_RECENT_YEARS = 5


class FryIndex(DataSource):
    """Gives the mean number of young salmon (fry) caught in five minutes of electrofishing.

    For each year, in fry per five minutes (SSCS 2012, Appendix VI), where a row stands for one
    site or is the mean of several:

        index = sum of (sites x fry) / sum of sites

    A survey of only a few sites is not catchment wide, and is left out. A mean that does not say
    how many sites it has is taken to be of the catchment.
    """

    name = "fry-index"
    version = "2"
    citation = SSCS_2012

    fewest_sites: int = Field(default=4, ge=1)
    """A year's survey of fewer sites is left out. No survey in SSCS (2012) has fewer than four."""

    def history(self, case: Case) -> History:
        surveys: dict[int, list[Row]] = defaultdict(list)
        for row in case.rows("fry_surveys"):
            surveys[row.year].append(row)
        if not surveys:
            return History(series={"fry_index": {}})
        recent = range(case.year - _RECENT_YEARS, case.year)
        caveats = []
        for year, mark in marked_seasons(case, "fry_surveys").items():
            if mark.state == "unreliable" and surveys.pop(year, None) and year in recent:
                text = left_out_by_mark(Message("fry survey"), mark.state, [year], mark.reason)
                caveats.append(Caveat(mark.state, text))
        thin = [year for year, rows in surveys.items() if _sites(rows) < self.fewest_sites]
        surveys = {year: rows for year, rows in surveys.items() if year not in thin}
        if years := sorted(set(thin).intersection(recent)):
            text = Message(
                "Fry surveys of {years:years} are left out, because it takes {fewest} sites to "
                "stand for a catchment.",
                years=years,
                fewest=self.fewest_sites,
            )
            caveats.append(Caveat("incomplete", text))
        caveats += caveats_of(row for year in recent for row in surveys.get(year, ()))
        means = {
            year: fmean([row.fry_per_5min for row in rows], [row.sites or 1 for row in rows])
            for year, rows in surveys.items()
        }
        return History(series={"fry_index": means}, caveats=tuple(dict.fromkeys(caveats)))

    def simulated_records(self, case: Case, year: SimulatedYear) -> dict[str, list[dict[str, Any]]]:
        """A river that was surveyed in the last five years is surveyed in every simulated one.

        Its fry stay in their recent proportion to the spawners of the year before:

            index(t) = k x spawners(t - 1) x error        k = sum of indices / sum of spawners
        """
        series = case.history().series.get("fry_index", {})
        recent = [when for when in series if when >= case.year - _RECENT_YEARS]
        parents = sum(year.spawners[when - 1] for when in recent)
        if not parents:
            return {}
        per_spawner = sum(case.history().get("fry_index")[when].median for when in recent) / parents
        fry = per_spawner * year.spawners[year.year - 1] * year.survey_error
        site = f"simulated {case.stock.component}"
        row = {"river": case.stock.place, "year": year.year, "site": site, "fry_per_5min": fry}
        return {"fry_surveys": [{**row, "sites": self.fewest_sites}]}


def _sites(rows: list[Row]) -> float:
    """The sites of a year's survey. There is no end to those of a mean that does not give them."""
    return sum(row.sites or (1 if row.site else math.inf) for row in rows)
