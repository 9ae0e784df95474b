"""The sea ages, sexes and fecundities that turn eggs into fish (White et al. 2016)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from bradan import CannotEstimate, Case, Caveat, Message, Row, Stream, in_force
from bradan.plugins.field_records import sea_ages
from bradan.plugins.stock_recruit.curves import Values

BiologySource: TypeAlias = Literal["best", "measured", "pre-2012"]

_MEASURES = ("share_msw", "fecundity_1sw", "fecundity_msw")
_PRE_2012 = {"share_msw": 0.075, "fecundity_1sw": 3400.0, "fecundity_msw": 8000.0}
_FEMALES = {"female_1sw": 0.60, "female_msw": 0.85}


class Spawners(NamedTuple):
    """The make-up of a river's spawners. Fecundity is in eggs per female."""

    share_msw: Values
    fecundity_1sw: Values
    fecundity_msw: Values
    female_1sw: float = _FEMALES["female_1sw"]
    female_msw: float = _FEMALES["female_msw"]

    def share(self, component: str) -> Values:
        """The share of spawners in a component. The two sea ages always sum to one."""
        return {"all": 1.0, "1SW": 1 - self.share_msw, "MSW": self.share_msw}[component]

    def eggs_per_fish(self, component: str = "all") -> Values:
        """Eggs per spawner of either sex."""
        small, large = self.female_1sw * self.fecundity_1sw, self.female_msw * self.fecundity_msw
        mixed = (1 - self.share_msw) * small + self.share_msw * large
        return {"all": mixed, "1SW": small, "MSW": large}[component]

    def in_mix(self, typical: Spawners, eggs_per_fish: float) -> Spawners:
        """The same spawners, with the MSW share at which typical ones carry so many eggs a fish.

        Where no share does, as when the eggs were supplied, the fecundities make up the rest.
        """
        small, large = float(typical.eggs_per_fish("1SW")), float(typical.eggs_per_fish("MSW"))
        share = float(typical.share_msw)
        if large != small:
            share = min(max((eggs_per_fish - small) / (large - small), 0), 1)
        rest = eggs_per_fish / typical._replace(share_msw=share).eggs_per_fish()
        return self._replace(
            share_msw=share,
            fecundity_1sw=self.fecundity_1sw * rest,
            fecundity_msw=self.fecundity_msw * rest,
        )

    def needed(self, eggs: Values, component: str = "all") -> Values:
        """The fish of a component among those that lay these eggs: White et al.'s equation 2."""
        return eggs / self.eggs_per_fish() * self.share(component)


class Range(NamedTuple):
    """The 10th, 50th and 90th percentiles, which serve as a triangle's ends and mode."""

    low: float
    median: float
    high: float


@dataclass(frozen=True)
class Biology:
    """What is known of a river's spawners."""

    ranges: dict[str, Range]
    female_1sw: float
    female_msw: float
    caveats: tuple[Caveat, ...]

    @property
    def typical(self) -> Spawners:
        """The medians."""
        return self._spawners([self.ranges[name].median for name in _MEASURES])

    def drawn(self, stream: Stream) -> Spawners:
        """Draws from independent triangles."""
        return self._spawners([stream.triangular(*self.ranges[name]).values for name in _MEASURES])

    def _spawners(self, values: list[Values]) -> Spawners:
        share_msw, fecundity_1sw, fecundity_msw = values
        return Spawners(share_msw, fecundity_1sw, fecundity_msw, self.female_1sw, self.female_msw)


def biology(case: Case, source: BiologySource) -> Biology:
    """Each value from ``spawner_biology``, or else the logbooks, or else as before 2012."""
    rows = [] if source == "pre-2012" else in_force(case.rows("spawner_biology"))
    local = rows[0] if rows else None
    ranges = _supplied(local) if local else {}
    caveats: tuple[Caveat, ...] = ()
    if source != "pre-2012" and len(ranges) < len(_MEASURES):
        logged, caveats = _from_logbooks(case)
        ranges = logged | ranges
    if lacking := [name for name in _MEASURES if name not in ranges]:
        if source == "measured":
            raise CannotEstimate(
                Message(
                    "it has no {columns:or} in spawner_biology, and too few logbook weights",
                    columns=lacking,
                )
            )
        ranges |= {name: Range(*[_PRE_2012[name]] * 3) for name in lacking}
        caveats = (_assumed(lacking),)
    given = {name: share for name in _FEMALES if (share := getattr(local, name, None)) is not None}
    if source == "measured" and (unknown := [name for name in _FEMALES if name not in given]):
        caveats += (_assumed(unknown),)
    found = Biology(ranges, **_FEMALES | given, caveats=caveats)
    if found.typical.eggs_per_fish() == 0:
        raise CannotEstimate(Message("its spawner_biology has no females among the spawners"))
    return found


def wetted_area(case: Case) -> float:
    """The river's wetted area in m²."""
    area: float | None = case.river.wetted_area_m2
    if not area:
        raise CannotEstimate(
            Message("it has no {column} in the rivers table", column="wetted_area_m2")
        )
    return area


def _assumed(names: list[str]) -> Caveat:
    usual = _PRE_2012 | _FEMALES
    values = {
        "share_msw": Message("an MSW share of {share:.1%}", share=usual["share_msw"]),
        "fecundity_1sw": Message("{eggs:,.0f} eggs a 1SW female", eggs=usual["fecundity_1sw"]),
        "fecundity_msw": Message("{eggs:,.0f} eggs an MSW female", eggs=usual["fecundity_msw"]),
        "female_1sw": Message("{share:.0%} females among 1SW fish", share=usual["female_1sw"]),
        "female_msw": Message("{share:.0%} females among MSW fish", share=usual["female_msw"]),
    }
    text = Message(
        "For want of the river's own values, the limit assumes Irish ones: {values}.",
        values=[values[name] for name in names],
    )
    return Caveat("assumed", text)


def _supplied(row: Row) -> dict[str, Range]:
    ranges = {}
    for name in _MEASURES:
        if (median := getattr(row, name)) is not None:
            low, high = getattr(row, f"{name}_low"), getattr(row, f"{name}_high")
            ranges[name] = Range(median if low is None else low, median, high or median)
    return ranges


def _from_logbooks(case: Case) -> tuple[dict[str, Range], tuple[Caveat, ...]]:
    try:
        found = sea_ages(case)
    except CannotEstimate:
        return {}, ()
    ranges = {name: Range(*getattr(found, name)) for name in _MEASURES}
    if found.basis != "national":
        return ranges, ()
    text = Message(
        "The limit uses national logbook weights, since the river has too few of its own."
    )
    return ranges, (Caveat("assumed", text),)
