"""A river's counted year: its total, the error of its filling, and the doubts about it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from bradan import Array, Caveat, Message
from bradan.plugins.field_records.filling_error import QUARTILES
from bradan.plugins.field_records.timing import whole_fish

_PEAK_SHARE = 0.1
_PEAK_FISH = 10
"""A peak month usually brings at least that share of the run, and this many fish."""


@dataclass
class CountedYear:
    """A river's year, summed over its counters.

    Attributes:
        sums: The working that is stored. ``counted`` is up less down, after the factors.
            ``filled`` and ``provisional`` are the salmon added for downtime and an unfinished
            autumn.
        msw: The salmon of the total that are MSW.
        added: By sea age, the salmon that were estimated.
        gaps: For each gap, those salmon, and draws of the true number over the estimated one.
        doubts: The days or fish behind each kind of warning.
        months: By counter, the fish that went up in each month, NaN if it mostly did not run.
    """

    sums: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    msw: float = 0
    added: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    gaps: list[tuple[dict[str, float], Array]] = field(default_factory=list)
    doubts: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    months: dict[str | None, Array] = field(default_factory=dict)

    @property
    def total(self) -> float:
        """The year's salmon."""
        return self.sums["counted"] + self.sums["filled"] + self.sums["provisional"]

    def counts(self) -> Iterator[dict[str, float | str]]:
        """Each sea age's count. If any of it was estimated, also its least value and quartiles."""
        for age, count in whole_fish(self.total, self.msw).items():
            gaps = [(filled[age], ratio) for filled, ratio in self.gaps if filled[age] > 0]
            spread = {}
            if (estimated := sum(fish for fish, _ in gaps)) >= 0.5:
                low = max(count - estimated, 0)
                quartiles = low + np.quantile(sum(fish * ratio for fish, ratio in gaps), QUARTILES)
                spread = dict(zip(("p25", "p50", "p75"), quartiles.tolist(), strict=True), low=low)
            yield {"component": age, "count": count, **spread}

    def seen(self) -> list[dict[str, float | str]]:
        """Each sea age's count, without the fish that were estimated."""
        ages = whole_fish(max(self.sums["counted"], 0), self.msw - self.added["MSW"])
        return [{"component": age, "count": count} for age, count in ages.items()]

    def why_rejected(self, most_filled: float) -> Message | None:
        """The reason that the year gives no count, if there is one."""
        unknown = round(self.sums["days_unknown"])
        if not (self.sums["days_run"] or self.total):  # which is no count, and not a count of 0
            unknown = round(self.sums["days_down"] + self.sums["days_unfinished"])
        if unknown:
            return Message.plural(
                "{count} day has no count and nothing to fill it from",
                "{count} days have no count and nothing to fill them from",
                count=unknown,
            )
        if self.total < 0:
            return Message("more fish were counted down than up")
        if (estimated := self.total - self.sums["counted"]) > most_filled * self.total:
            return Message(
                "{estimated:,.0f} of its {total:,.0f} fish would be estimated, not counted",
                estimated=estimated,
                total=self.total,
            )
        return None


def warnings_on(year: int, years: Mapping[int, CountedYear]) -> Iterator[Caveat]:
    """All that was estimated, assumed or left out in reaching a year's count."""
    sums, doubts = years[year].sums, years[year].doubts
    if sums["days_unfinished"]:
        text = Message.plural(
            "The count for {year} is provisional: {fish:,.0f} fish are estimated for its last day.",
            "The count for {year} is provisional: {fish:,.0f} fish are estimated for its last "
            "{count} days.",
            count=round(sums["days_unfinished"]),
            year=year,
            fish=sums["provisional"],
        )
        yield Caveat("provisional", text)
    if sums["days_down"]:
        text = Message.plural(
            "The count for {year} includes {fish:,.0f} fish estimated for {count:g} day of "
            "downtime.",
            "The count for {year} includes {fish:,.0f} fish estimated for {count:g} days of "
            "downtime.",
            count=round(sums["days_down"], 1),
            year=year,
            fish=sums["filled"],
        )
        yield Caveat("filled", text)
    if doubts["contradicted"]:
        text = Message(
            "In {year} the counter recorded {fish:,.0f} fish on days that are listed as downtime. "
            "They are kept, and nothing is added for those days. If they are false, remove them.",
            year=year,
            fish=doubts["contradicted"],
        )
        yield Caveat("contradiction", text)
    if doubts["assumed_empty"]:
        text = Message(
            "The counter's file lists only days with fish, so the other days are taken to have "
            "had none. Confirm or change this with the setting missing_days."
        )
        yield Caveat("assumed", text)
    if doubts["off_season"]:
        text = Message(
            "The counter runs for only part of each year, and no fish are added for the rest. "
            "Confirm or change this with the setting counted_months or missing_days."
        )
        yield Caveat("assumed", text)
    if doubts["unidentified"]:
        text = Message(
            "The count for {year} leaves out {fish:,.0f} fish whose species is not given.",
            year=year,
            fish=doubts["unidentified"],
        )
        yield Caveat("partial", text)
    if months := _empty_peak_months(year, years):
        text = Message.plural(
            "In {year} the counter saw no fish in month {months}, when many usually pass. If it "
            "was not running, list those days in counter_downtime.",
            "In {year} the counter saw no fish in months {months}, when many usually pass. If it "
            "was not running, list those days in counter_downtime.",
            count=len(months),
            year=year,
            months=months,
        )
        yield Caveat("zeros", text)
    before = {
        name for past in range(year - 5, year) if past in years for name in years[past].months
    }
    if absent := before - years[year].months.keys():
        text = Message(
            "The count for {year} may be low: it has nothing from {counters}.",
            year=year,
            counters=[
                f'"{name}"' if name else Message("the unnamed counter")
                for name in sorted(absent, key=str)
            ],
        )
        yield Caveat("incomplete", text)


def _empty_peak_months(year: int, years: Mapping[int, CountedYear]) -> list[int]:
    """The months in which a running counter saw nothing, though they usually bring many fish."""
    empty = np.zeros(12, dtype=bool)
    for name, fish in years[year].months.items():
        if not (fish == 0).any():
            continue
        others = [years[y].months[name] for y in years if y != year and name in years[y].months]
        usual = _usual(np.array(others)) if others else _between_neighbours(fish)
        empty |= (fish == 0) & (usual >= max(_PEAK_SHARE * usual.sum(), _PEAK_FISH))
    return [month for month in range(1, 13) if empty[month - 1]]


def _usual(years: Array) -> Array:
    """Each month's mean over the years in which it was counted."""
    return np.asarray(np.nansum(years, axis=0) / np.maximum(np.isfinite(years).sum(axis=0), 1))


def _between_neighbours(fish: Array) -> Array:
    """With no other year to go by, an empty month's share of the line between its neighbours."""
    (seen,) = np.nonzero(fish > 0)
    return np.interp(np.arange(12), seen, fish[seen], 0, 0) if seen.size else np.zeros(12)
