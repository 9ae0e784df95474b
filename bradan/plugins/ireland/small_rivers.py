"""Rivers with too little catch to measure (SSCS 2012, "Estimating the total catch")."""

from itertools import count, islice
from statistics import fmean

from pydantic import Field

from bradan import Case, Caveat, DataSource, Draws, Estimate, History, Message, round_down
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.other_counts import surveyed_years
from bradan.plugins.rivers.annual import Annual, caveats_of
from bradan.plugins.rivers.catches import StockRecords, is_from_logbooks, records_of
from bradan.plugins.rivers.rod_catch import caught, nil_catches


class SmallRiver(DataSource):
    """Assumes that a river with no count and hardly any rod catch has a fixed share of its limit.

    A river is small if none of its latest five years of data has a count, a supplied estimate or a
    survey of adults or redds, and its rod catch averages under 10 fish in its latest five open
    seasons, or it has none. Then, in fish (SSCS 2012):

        spawners = 0.33 x limit        returns = spawners + killed + nets

    This is settled for the river as a whole, before any other source is asked.
    """

    name = "small-river"
    version = "2"
    citation = SSCS_2012
    assumes = True

    small_river_catch: float = Field(default=10, ge=0)
    """A river is small if its mean rod catch, killed and released, is under this."""
    small_river_years: int = Field(default=5, ge=1)
    """The number of its latest open seasons that the mean covers, and of its latest years of
    data in which a count keeps it from being small."""
    small_river_share: float = Field(default=0.33, ge=0)
    """The share of the limit that is assumed to spawn."""
    max_record_age: int = Field(default=10, ge=1)
    """A count older than this many years gives way to newer rod records in the test."""

    def history(self, case: Case) -> History:
        records = records_of(case)
        rods = records.rods
        catches = self._latest_catches(rods, case.year)
        if catches and fmean(catches.values()) >= self.small_river_catch:
            return History()
        if self._is_measured(records, surveyed_years(case), case.year):
            return History()
        limit = case.limit()
        spawners = Draws.exact(self.small_river_share * limit.value, limit.draws.unit)
        rejected = (
            records.spawners.rejected() | records.returns.rejected() | records.counts.rejected()
        )
        years = {
            year: Estimate(
                spawners + records.taken(year), spawners, records.net_doubts.get(year, ())
            )
            for year in (rods.whole_river.keys() | records.netted.keys()) - rejected.keys()
        }
        nil = nil_catches(rods)
        caveats = [
            Caveat("assumed", self._assumption(records, catches)),
            *(caveat for year in catches for caveat in caveats_of(rods.whole_river.get(year, ()))),
            *(caveat for year in catches for caveat in nil.get(year, ())),
        ]
        return History(years, assumed=spawners, caveats=tuple(caveats))

    def _latest_catches(self, rods: Annual, advice_year: int) -> dict[int, float]:
        """The river's catch in its latest open seasons.

        A logbook cannot show a season without fish, so there an open season with no row counts
        as none, which errs towards closing.
        """
        seasons = sorted(rods.whole_river)[-self.small_river_years :]
        if is_from_logbooks(rods, self.small_river_years):
            unknown = {*rods.marked("closed"), *rods.marked("unreliable"), *rods.incomplete}
            earlier = (year for year in count(advice_year - 1, -1) if year not in unknown)
            seasons = sorted(islice(earlier, self.small_river_years))
        return {year: caught(rods.whole_river.get(year, ())) for year in seasons}

    def _is_measured(self, records: StockRecords, surveyed: set[int], advice_year: int) -> bool:
        """Whether a count or an estimate is in the years that a forecast would use."""
        latest = sorted(surveyed.union(records.latest_years(self.small_river_years)))
        latest = latest[-self.small_river_years :]
        measures = (records.spawners, records.returns, records.counts)
        if not latest:  # The assumption must not stand in for a record that was rejected.
            return any(each.rejected() for each in measures)
        oldest = min(advice_year - self.max_record_age, latest[-1])
        if any(year in surveyed and year >= oldest for year in latest):
            return True
        recent = [year for year in latest if year >= oldest]
        return any(year in each.whole_river for each in measures for year in recent)

    def _assumption(self, records: StockRecords, catches: dict[int, float]) -> Message:
        share = self.small_river_share
        if not catches:
            return Message(
                "With no count and no rod records, spawners are assumed to be {share:.0%} of the "
                "limit.",
                share=share,
            )
        sentences = [
            Message(
                "With no recent count and a mean rod catch of {catch:.1f}, spawners are assumed to "
                "be {share:.0%} of the limit.",
                catch=round_down(fmean(catches.values()), 1),
                share=share,
            )
        ]
        if blank := catches.keys() - records.rods.whole_river.keys():
            sentences.append(
                Message(
                    "The logbooks have no fish for {years:years}, which counts as no catch unless "
                    "the seasons table says closed or unreliable.",
                    years=sorted(blank),
                )
            )
        if records.unshared_kill():
            sentences.append(
                Message("Rod kill that is not split by sea age is left out of its returns.")
            )
        return Message.sentences(sentences)
