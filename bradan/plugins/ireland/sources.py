"""Returns and spawners from a river's annual records (SSCS 2012, Appendix V)."""

from collections import defaultdict
from statistics import fmean

from pydantic import Field

from bradan import Case, Caveat, DataSource, Draws, Estimate, History
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.catches import annual, catches_of, caveats_of


class SmallRiver(DataSource):
    """Assumes that a river with no count and hardly any rod catch has a fixed share of its limit.

    Returns are those spawners plus the recorded catch. The matter is settled for the river as a
    whole, before any other source is asked.
    """

    name = "small-river"
    citation = SSCS_2012

    small_river_catch: float = Field(default=10, ge=0)
    """A river is small if its mean rod catch, killed and released, is under this."""
    small_river_years: int = Field(default=5, ge=1)
    """The number of its latest years of rod records that the mean covers."""
    small_river_share: float = Field(default=0.33, ge=0)
    """The share of the limit that is assumed to spawn."""

    def history(self, case: Case) -> History:
        if case.rows("returns") or case.rows("counts"):
            return History()
        rods = annual(case.rows("rod_catch"), "all").rows
        recent = sorted(rods)[-self.small_river_years :]
        caught = [sum(row.killed + row.released for row in rods[year]) for year in recent]
        if caught and fmean(caught) >= self.small_river_catch:
            return History()
        limit, catches = case.limit(), catches_of(case)
        spawners = Draws.exact(self.small_river_share * limit.value, limit.draws.unit)
        years = rods.keys() | catches.nets.keys()
        why = f"a mean rod catch of {fmean(caught):.1f}" if caught else "no rod records"
        assumption = (
            f"With no count and {why}, spawners are assumed to be "
            f"{self.small_river_share:.0%} of the limit."
        )
        if catches.unknown():
            assumption += " Rod kill that is not split by sea age is left out of its returns."
        return History(
            {year: Estimate(spawners + catches.taken(year), spawners) for year in years},
            assumed=spawners,
            caveats=(
                Caveat("assumed", assumption),
                *caveats_of([row for year in recent for row in rods[year]]),
            ),
        )


class FryIndex(DataSource):
    """The catchment's mean catch of fry in five minutes of electrofishing, year by year."""

    name = "fry-index"
    citation = SSCS_2012

    def history(self, case: Case) -> History:
        surveys = defaultdict(list)
        for row in case.rows("fry_surveys"):
            surveys[row.year].append(row)
        means = {
            year: fmean([row.fry_per_5min for row in rows], [row.sites or 1 for row in rows])
            for year, rows in surveys.items()
        }
        return History(series={"fry_index": means})
