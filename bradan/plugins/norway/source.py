"""From a river's catches and counts to its female spawning biomass."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from bradan import Array, Case, Caveat, DataSource, Estimate, History, Message, Row, Stock
from bradan.plugins.literature import FORSETH_2013
from bradan.plugins.norway.attainment import years_to
from bradan.plugins.norway.biomass import RELEASE_MORTALITY
from bradan.plugins.norway.branches import Branches
from bradan.plugins.norway.sampling import SINGLE, UNIFORMS, RiverSampler
from bradan.plugins.norway.series import Series
from bradan.plugins.norway.tables import YEARS
from bradan.plugins.norway.weights import regional_weights, river_weights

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
        recorded = {
            name: {row.year: fish for row in rows if (fish := getattr(row, column)) is not None}
            for name, column in _RECORDED.items()
        }
        return History(years, series=recorded, gaps=gaps, caveats=tuple(caveats))


def _rows(case: Case) -> list[Row]:
    return sorted(case.rows(YEARS.name), key=lambda row: row.year)


def _series(case: Case) -> Series:
    return Series.of(_rows(case))


def _unread_years(case: Case, rows: list[Row]) -> dict[int, str]:
    """The years whose rows could not be loaded, and any others that the series skips."""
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
    """m, which is one sample for all rivers and years."""
    mortality = case.shared("vrl release mortality").triangular(*RELEASE_MORTALITY)
    return case.once(_release_mortality, lambda: mortality.values.astype(SINGLE))


def _doubts(year: int, left_out: Array, borrowed: Array) -> Iterator[Caveat]:
    """Warnings on one year's estimate, given the size classes that each concerns."""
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
