"""The fry index: young salmon as a sign of recent spawning (SSCS 2012, Appendix VI)."""

from collections import defaultdict
from statistics import fmean

from bradan import Case, Caveat, DataSource, History, Message
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.annual import caveats_of, left_out_by_mark
from bradan.plugins.rivers.seasons import marked_seasons

_RECENT_YEARS = 5


class FryIndex(DataSource):
    """Gives the mean number of young salmon (fry) caught in five minutes of electrofishing.

    For each year, in fry per five minutes (SSCS 2012, Appendix VI), where a row stands for one
    site or is the mean of several:

        index = sum of (sites x fry) / sum of sites
    """

    name = "fry-index"
    citation = SSCS_2012

    def history(self, case: Case) -> History:
        surveys = defaultdict(list)
        for row in case.rows("fry_surveys"):
            surveys[row.year].append(row)
        if not surveys:
            return History()
        recent = range(case.year - _RECENT_YEARS, case.year)
        caveats = []
        for year, mark in marked_seasons(case, "fry_surveys").items():
            if mark.state == "unreliable" and surveys.pop(year, None) and year in recent:
                text = left_out_by_mark(Message("fry survey"), mark.state, [year], mark.reason)
                caveats.append(Caveat(mark.state, text))
        caveats += caveats_of(row for year in recent for row in surveys.get(year, ()))
        means = {
            year: fmean([row.fry_per_5min for row in rows], [row.sites or 1 for row in rows])
            for year, rows in surveys.items()
        }
        return History(series={"fry_index": means}, caveats=tuple(dict.fromkeys(caveats)))
