"""The Canadian procedure, and the three zones of the precautionary approach (Chaput 2015)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from pydantic import Field

from bradan import (
    CannotEstimate,
    Case,
    Caveat,
    Decision,
    DecisionRule,
    Message,
    Risk,
    Status,
    in_force,
    round_down,
)
from bradan.plugins.literature import CHAPUT_2015
from bradan.plugins.rivers import AgeOrSizeProcedure, egg_series, upper_for_forecast
from bradan.plugins.rivers.classes import BEST_SOURCE_FIRST
from bradan.plugins.stock_recruit import MSY_RATE, REMOVAL_RATE

# Blue, amber and dark red differ in lightness as well as hue, for colour-blind readers.
HEALTHY = Status(
    "healthy",
    harvest=True,
    colour="#0072b2",
    meaning=Message("The stock is strong enough to be fished at the full rate."),
)
CAUTIOUS = Status(
    "cautious",
    harvest=True,
    colour="#e69f00",
    meaning=Message("The stock is above its limit but not strong. The catch is reduced, or none."),
)
CRITICAL = Status(
    "critical",
    harvest=False,
    colour="#8c1d18",
    meaning=Message("The stock is below its limit. As few fish as possible should be killed."),
)
NOT_ASSESSED = Status(
    "not-assessed",
    harvest=False,
    ranked=False,
    colour="#767676",
    meaning=Message("Too little is known to place the stock, so no catch is advised."),
)
_NOISE = 1e-9
_CLAUSES = {
    HEALTHY: Message("healthy zone"),
    CAUTIOUS: Message("cautious zone"),
    CRITICAL: Message("critical zone"),
}


class Zones(NamedTuple):
    """The three reference points of the precautionary diagram."""

    limit: float
    upper: float
    max_rate: float

    def status(self, abundance: float) -> Status:
        """The zone that an abundance before fishing lies in."""
        if _shortfall(abundance, self.limit) > 0:
            return CRITICAL
        return CAUTIOUS if _shortfall(abundance, self.upper) > 0 else HEALTHY

    def rate(self, abundance: float) -> float:
        """The removal rate, which climbs in a straight line through the cautious zone."""
        if abundance >= self.upper:
            return self.max_rate
        if abundance <= self.limit:
            return 0.0
        return self.max_rate * (abundance - self.limit) / (self.upper - self.limit)


class PrecautionaryRule(DecisionRule):
    """Compares the fish expected before fishing with the limit and with a higher, healthy level.
    The share that may be taken climbs from nothing at the limit to its greatest at that level,
    and is cut if it would put the spawners at risk.

    With A the median forecast, L the limit and U the upper stock reference, all in fish, and H the
    greatest removal rate (Chaput 2015):

        rate = H x (A - L) / (U - L), kept within 0 to H
        removals = min(rate x A, the largest c with Pr(forecast - c >= L) >= probability)

    H is never above the rate for maximum sustainable yield, where the river's curve gives one.
    """

    name = "precautionary-rule"
    version = "3"
    citation = CHAPUT_2015
    statuses = (HEALTHY, CAUTIOUS, CRITICAL, NOT_ASSESSED)

    probability: float = Field(default=0.95, gt=0, lt=1)
    """The chance of spawners meeting the limit that removals must leave."""
    max_record_age: int = Field(default=10, ge=1)
    """A river is not assessed if its newest record is more than this many years old."""

    def decide(self, case: Case, risk: Risk) -> Decision:
        self._require_recent_record(case)
        abundance, limit = risk.objectives[0].abundance.median, case.limit().value
        zones: Zones | None
        try:
            zones, caveats = _zones(case)
        except CannotEstimate:
            if _shortfall(abundance, limit) <= 0:
                raise
            zones, caveats = None, ()  # below the limit, nothing else is needed
        status = zones.status(abundance) if zones else CRITICAL
        by_rate = round_down(zones.rate(abundance) * abundance) if zones else 0
        by_risk = risk.surplus(self.probability)
        surplus = min(by_rate, by_risk)
        is_cut = status != CRITICAL and by_risk < by_rate
        doubt = 1 + 2 * risk.error(0.5)
        edges = zones[:2] if zones else (limit,)
        working = {
            "abundance": abundance,
            "limit": limit,
            "upper": zones.upper if zones else None,
            "max_rate": zones.max_rate if zones else None,
            "rate": surplus / abundance if surplus > 0 else 0.0,
        }
        standing = _standing(status, abundance, limit, zones)
        if case.forecast().is_season:
            removals = self._removals(status, abundance, by_rate, by_risk)
        else:
            removals = _removals_with_no_chance(abundance, surplus)
        return Decision(
            status.name,
            Message.sentences([standing, removals]),
            surplus=surplus,
            borderline=any(abs(abundance - edge) <= doubt for edge in edges),
            clause=Message("risk to the limit") if is_cut else _CLAUSES[status],
            turning_points=tuple(_turning_points(status, abundance, limit, zones)),
            series=egg_series(case),
            caveats=caveats,
            details={"precautionary_zones": [working]},
        )

    def unassessed(self, case: Case, reason: str) -> Decision:
        return replace(super().unassessed(case, reason), series=egg_series(case))

    def _require_recent_record(self, case: Case) -> None:
        newest = max(case.history().years, default=case.year)
        if case.year - newest > self.max_record_age:
            raise CannotEstimate(
                Message("its series ends in {year}, too long ago to forecast from", year=newest)
            )

    def _removals(self, status: Status, abundance: float, by_rate: int, by_risk: int) -> str:
        if by_risk < 0 and status != CRITICAL:
            return Message(
                "No fish should be taken: even with no catch, the chance that enough will spawn "
                "is under {chance:.0%}.",
                chance=self.probability,
            )
        if (allowed := min(by_rate, by_risk)) < 1:
            return Message("No fish should be taken.")
        if by_risk < by_rate:
            return Message(
                "Up to {fish:,} fish may be taken. A run of this size would usually allow "
                "{usual:,}, but that would leave a chance of under {chance:.0%} that enough "
                "spawn.",
                fish=allowed,
                usual=by_rate,
                chance=self.probability,
            )
        return Message(
            "Up to {fish:,} fish may be taken, which is {share:.0%} of the run. That leaves a "
            "chance of at least {chance:.0%} that enough will spawn.",
            fish=allowed,
            share=allowed / abundance,
            chance=self.probability,
        )


def _removals_with_no_chance(abundance: float, allowed: int) -> str:
    """The removals, where the forecast's spread says nothing of the coming season."""
    if allowed < 1:
        return Message("No fish should be taken.")
    return Message(
        "Up to {fish:,} fish may be taken, which is {share:.0%} of the forecast.",
        fish=allowed,
        share=allowed / abundance,
    )


def _shortfall(abundance: float, level: float) -> int:
    """The whole fish that an abundance lacks to reach a level. It is zero or less if it does."""
    return -round_down(abundance - level)


def _zones(case: Case) -> tuple[Zones, tuple[Caveat, ...]]:
    """Supplied values, or else the medians that the limit method derived.

    A removal rate above that for maximum sustainable yield is lowered to it, with a warning.
    """
    limit, component = case.limit(), case.stock.component
    rows = in_force(row for row in case.rows("upper_references") if row.component == component)
    if (upper := upper_for_forecast(case)) is None:
        raise CannotEstimate(
            Message("it has no upper stock reference; give one in upper_references")
        )
    if upper < limit.value or (upper == limit.value and not limit.eggs):
        raise CannotEstimate(
            Message(
                "its upper stock reference, {upper:,.0f}, is not above its limit, {limit:,.0f}; "
                "choose another upper_point, or give one in upper_references",
                upper=upper,
                limit=limit.value,
            )
        )
    if rows and rows[0].removal_rate is not None:
        rate = float(rows[0].removal_rate)
    elif REMOVAL_RATE in limit.references:
        rate = limit.references[REMOVAL_RATE].median
    else:
        raise CannotEstimate(Message("it has no removal rate; give one in upper_references"))
    msy_rate = limit.references[MSY_RATE].median if MSY_RATE in limit.references else 1.0
    if rate <= msy_rate + _NOISE:
        return Zones(limit.value, upper, rate), ()
    text = Message(
        "The greatest removal rate is lowered from {rate:.1%} to {msy_rate:.1%}, which is the "
        "rate for maximum sustainable yield.",
        rate=rate,
        msy_rate=msy_rate,
    )
    return Zones(limit.value, upper, msy_rate), (Caveat("reference", text),)


def _standing(status: Status, abundance: float, limit: float, zones: Zones | None) -> Message:
    if zones is None or status == CRITICAL:
        return Message(
            "About {fish:,.0f} fish are expected, fewer than the {limit:,.0f} that need to spawn.",
            fish=abundance,
            limit=limit,
        )
    if status == CAUTIOUS:
        return Message(
            "About {fish:,.0f} fish are expected. That covers the {limit:,.0f} that need to spawn, "
            "but is short of the {upper:,.0f} that mark a healthy stock.",
            fish=abundance,
            limit=limit,
            upper=zones.upper,
        )
    return Message(
        "About {fish:,.0f} fish are expected, and {upper:,.0f} or more mark a healthy stock.",
        fish=abundance,
        upper=zones.upper,
    )


def _turning_points(
    status: Status, abundance: float, limit: float, zones: Zones | None
) -> Iterator[Message]:
    def to(zone: Status, level: float) -> Message:
        name = Message.unit(zone.name)
        if (more := _shortfall(abundance, level)) > 0:
            return Message(
                "With {fish:,} more fish forecast it would be {zone}.", fish=more, zone=name
            )
        return Message(
            "With {fish:,} fewer fish forecast it would be {zone}.", fish=1 - more, zone=name
        )

    if status == CRITICAL:
        yield to(CAUTIOUS, limit)
    elif zones and status == CAUTIOUS:
        yield from (to(HEALTHY, zones.upper), to(CRITICAL, limit))
    elif zones:
        yield to(CAUTIOUS, zones.upper)


class CanadaPA(AgeOrSizeProcedure):
    """Places each river in the healthy, cautious or critical zone of Canada's precautionary
    approach, and advises how many fish may be taken.

    The reference points, in fish, are supplied or come from the river's stock-recruitment curve
    (Chaput 2015): the limit is S_LRP, the upper reference 0.8 R_msy and the greatest rate h_msy.
    """

    name = "canada-pa"
    version = "3"
    citation = CHAPUT_2015
    title = "Salmon stock status under the precautionary approach"
    sources = (
        *BEST_SOURCE_FIRST,
        "catch-records",
        "spawning-histories",
        "smolts",
        "estuary-catch",
    )
    limit = "stock-recruit"
    forecast = "predictive"
    rule = "precautionary-rule"
    defaults = {
        "*": {
            "prefer_supplied": True,
            "uncertain_limit": False,
            "biology": "measured",  # Irish fecundities must never stand in for Canadian ones
            "limit_point": "s_lrp",
            "upper_point": "r_msy_80",
            "removal_point": "h_msy",
        },
        "forecast-thresholds": {"probability": 0.95},
    }
