"""Open, catch-and-release or closed, and why (SSCS 2012; White et al. 2016, Table 3)."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from pydantic import Field

from bradan import (
    Case,
    Caveat,
    Decision,
    DecisionRule,
    Details,
    Forecast,
    Message,
    Objective,
    Risk,
    Status,
    round_down,
)
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers import egg_series

IMPOUNDED = Message("No fish may be taken, because the river lies above a dam (it is impounded).")
ASSUMED = Message("No fish may be taken until its spawners are measured.")
STAYS_CLOSED = Message("With nothing to show that fishing is safe, it is closed.")


class Evidence(NamedTuple):
    """All that a status depends on.

    Attributes:
        margin: The surplus before rounding, in the unit of the limit.
        barred: A sentence on why the stock may not open whatever its surplus, or nothing.
    """

    margin: float
    attainment: float
    limit: float
    fry_index: float | None
    barred: str

    @property
    def surplus(self) -> int:
        """Whole fish to spare, or a negative number if fish are lacking."""
        return round_down(self.margin)

    def plus(self, fish: float) -> "Evidence":
        """The same stock with more fish."""
        more = self.attainment + fish / self.limit
        return Evidence(self.margin + fish, more, self.limit, self.fry_index, self.barred)


def too_old(newest: int, most: int) -> Message:
    """Why a river that has long gone unmeasured may not open."""
    return Message.plural(
        "No fish may be taken, because its newest record, of {year}, is over {count} year old.",
        "No fish may be taken, because its newest record, of {year}, is over {count} years old.",
        count=most,
        year=newest,
    )


def too_few(years: Sequence[int]) -> Message:
    """Why a river with one or two old years may not open."""
    return Message(
        "No fish may be taken, because its records for {years:years} are too few and too old to "
        "open it on.",
        years=years,
    )


def outlook(
    evidence: Evidence, forecast: Forecast, probability: float, *, is_assumed: bool
) -> Iterator[str]:
    """What the stock needs, and how many fish can be counted on."""
    fish = Message.unit(forecast.abundance.unit)
    yield Message(
        "This stock needs {limit:,.0f} {unit} to spawn (its conservation limit).",
        limit=evidence.limit,
        unit=fish,
    )
    # Rounded down, so that a stock just under a threshold never appears to meet it.
    share, chance, surplus = round_down(evidence.attainment, 2), 100 * probability, evidence.surplus
    if is_assumed:
        yield Message(
            "Too few salmon are caught or counted to measure it, so returns from the sea are "
            "assumed to be {share:.0%} of that.",
            share=share,
        )
    elif not forecast.is_season:
        yield forecast.meaning or Message("Its forecast rests on past years alone.")
        yield from _without_chance(evidence, fish)
    elif surplus > 0:
        yield Message(
            "There is a chance of {chance:g}% that at least {share:.0%} of that number will "
            "return from the sea, leaving {surplus:,} {unit} to spare (the surplus).",
            chance=chance,
            share=share,
            surplus=surplus,
            unit=fish,
        )
    elif surplus < 0:
        yield Message(
            "Only {share:.0%} of that number can be counted on to return from the sea (with a "
            "chance of {chance:g}%), which is {deficit:,} {unit} short.",
            chance=chance,
            share=share,
            deficit=-surplus,
            unit=fish,
        )
    else:
        yield Message(
            "Just that number can be counted on to return from the sea (with a chance of "
            "{chance:g}%), leaving none to spare.",
            chance=chance,
        )


def _without_chance(evidence: Evidence, unit: Message) -> Iterator[Message]:
    """The same of a forecast whose spread is only the error in the records behind it."""
    yield Message(
        "Allowing for any error in the records, but not for good and bad years, it is counted as "
        "{share:.0%} of the limit.",
        share=round_down(evidence.attainment, 2),
    )
    if evidence.surplus > 0:
        yield Message(
            "That leaves {surplus:,} {unit} to spare (the surplus).",
            surplus=evidence.surplus,
            unit=unit,
        )
    elif evidence.surplus < 0:
        yield Message("That is {deficit:,} {unit} short.", deficit=-evidence.surplus, unit=unit)
    else:
        yield Message("That leaves none to spare.")


def fry_found(index: float, threshold: float, *, is_enough: bool) -> Message:
    """What electrofishing found, and what follows from it."""
    if is_enough:
        return Message(
            "But surveys caught {index:.1f} young salmon (fry) in five minutes, and {threshold:g} "
            "is enough for anglers to fish if they put every salmon back.",
            index=round_down(index, 1),
            threshold=threshold,
        )
    return Message(
        "Surveys caught {index:.1f} young salmon (fry) in five minutes, under the {threshold:g} "
        "that would allow catch-and-release.",
        index=round_down(index, 1),
        threshold=threshold,
    )


# Blue, amber and dark red differ in lightness too, so that they suit colour-blind readers.
OPEN = Status(
    "open",
    harvest=True,
    meaning=Message("Salmon may be taken, up to the number that the river can spare."),
    colour="#0072b2",
)
RELEASE = Status(
    "catch-and-release",
    harvest=False,
    meaning=Message("Anglers may fish, but must put every salmon back alive."),
    colour="#e69f00",
)
CLOSED = Status(
    "closed", harvest=False, meaning=Message("No fishing for salmon."), colour="#7f1d1d"
)

BY_SURPLUS = Message("surplus")
BY_ATTAINMENT = Message("attainment")
BY_FRY = Message("fry index")
BELOW_THRESHOLDS = Message("below thresholds")

_FEMALE_SHARE = {"1SW": 0.60, "MSW": 0.85, "all": 0.925 * 0.60 + 0.075 * 0.85}
_FEW_YEARS = 2
_NOISE = 1e-9


class IrishRule(DecisionRule):
    """Opens a stock that has fish to spare, and allows catch-and-release on one that is near its
    limit or has plenty of young fish. A river above a dam, or not lately measured, never opens.

    With the forecast R and the limit CL in fish (SSCS 2012; White et al. 2016, Table 3):

        surplus = the largest whole c with Pr(R - c >= CL) >= 0.75, and at most 2 CL
        attainment = the 25th percentile of R / CL, and at most 3

    The stock is open if surplus >= 1. Otherwise it is catch-and-release if attainment >= 0.65, or
    if the fry index is at least 17 fry in five minutes. Otherwise it is closed.
    """

    name = "irish-rule"
    version = "3"
    citation = SSCS_2012
    statuses = (OPEN, RELEASE, CLOSED)

    min_surplus: int = Field(default=1, ge=1)
    """The least surplus that opens a river."""
    max_recruits_per_spawner: float = Field(default=3, ge=1)
    """The cap on attainment. The surplus is capped at one less than this, times the limit."""
    catch_and_release: float = Field(default=0.65, ge=0, le=1)
    """The attainment that allows catch-and-release."""
    fry_threshold: float = Field(default=17, ge=0)
    """The fry index, in fry per five minutes, that allows catch-and-release."""
    fry_years: int = Field(default=5, ge=1)
    """The number of years before the advice year that the fry index covers."""
    max_record_age: int = Field(default=10, ge=1)
    """A river does not open if its newest record is more than this many years old."""
    max_age_of_few: int = Field(default=2, ge=1)
    """The same for a river that has only one or two years on record within `max_record_age`."""
    sex_ratio: bool = False
    """Require enough females among the spawners, which by chance may be mostly male."""
    proportion_female: float | None = Field(default=None, gt=0, le=1)
    """The female share for `sex_ratio`. By default 0.60 of 1SW, 0.85 of MSW and 0.62 of all."""
    female_cv: float = Field(default=0, ge=0, lt=1)
    """The female share varies on a triangle that reaches this fraction of it either way."""

    def objective(self, case: Case) -> Objective:
        objective = super().objective(case)
        if not self.sex_ratio:
            return objective
        share = self.proportion_female or _FEMALE_SHARE[case.stock.component]
        return objective.with_sex_ratio(case.stream, share, self.female_cv)

    def decide(self, case: Case, risk: Risk) -> Decision:
        limit, cap = case.limit().value, self.max_recruits_per_spawner
        fry_index, details = self._fry_index(case)
        barred, caveats = self._bar(case)
        evidence = Evidence(
            margin=min(risk.margin(self.probability), (cap - 1) * limit),
            attainment=min(risk.attainment(self.probability), cap),
            limit=limit,
            fry_index=fry_index,
            barred=barred,
        )
        status, clause = self._status(evidence)
        doubt = 1 + 2 * risk.error(self.probability)
        opening = outlook(
            evidence,
            case.forecast(),
            self.probability,
            is_assumed=case.history().assumed is not None,
        )
        return Decision(
            status.name,
            Message.sentences([*opening, *self._verdict(evidence, clause)]),
            surplus=evidence.surplus,
            attainment=evidence.attainment,
            borderline=any(
                self._status(evidence.plus(n))[0] is not status for n in (-doubt, doubt)
            ),
            clause=clause,
            turning_points=tuple(self._turning_points(evidence, status)),
            series=egg_series(case),
            caveats=caveats,
            details=details,
        )

    def unassessed(self, case: Case, reason: str) -> Decision:
        fry_index, details = self._fry_index(case)
        why = Message("Not assessable: {reason}.", reason=reason)
        if fry_index is not None and self._has_enough_fry(fry_index):
            fry = fry_found(fry_index, self.fry_threshold, is_enough=True)
            return Decision(
                RELEASE.name,
                Message.sentences([why, fry]),
                clause=BY_FRY,
                series=egg_series(case),
                details=details,
            )
        return Decision(
            CLOSED.name,
            Message.sentences([why, STAYS_CLOSED]),
            clause=Message("not assessable"),
            turning_points=(self._fry_needed(),),
            series=egg_series(case),
            details=details,
        )

    def _status(self, evidence: Evidence) -> tuple[Status, str]:
        if evidence.surplus >= self.min_surplus and not evidence.barred:
            return OPEN, BY_SURPLUS
        if evidence.attainment >= self.catch_and_release - _NOISE:
            return RELEASE, BY_ATTAINMENT
        if self._has_enough_fry(evidence.fry_index):
            return RELEASE, BY_FRY
        return CLOSED, BELOW_THRESHOLDS

    def _bar(self, case: Case) -> tuple[str, tuple[Caveat, ...]]:
        """Why the stock may not open whatever its surplus, and the warning that says so."""
        history = case.history()
        if case.river.impounded:
            text = Message("The river is impounded, so it is never opened.")
            return IMPOUNDED, (Caveat("impounded", text),)
        if history.assumed is not None:
            return ASSUMED, ()
        newest = max(history.years, default=case.year)
        if case.year - newest > self.max_record_age:
            text = Message("The river cannot open on records that end in {year}.", year=newest)
            return too_old(newest, self.max_record_age), (Caveat("outdated", text),)
        usable = sorted(year for year in history.years if case.year - year <= self.max_record_age)
        if len(usable) <= _FEW_YEARS and case.year - newest > self.max_age_of_few:
            text = Message("The river cannot open on records that end in {year}.", year=newest)
            return too_few(usable), (Caveat("outdated", text),)
        return "", ()

    def _fry_index(self, case: Case) -> tuple[float | None, Details]:
        """The unweighted mean of the annual catchment means."""
        if not case.history().series.get("fry_index"):
            return None, {}
        means = case.history().get("fry_index")
        years = [year for year in means if year >= case.year - self.fry_years]
        if not years:
            return None, {}
        index = fmean(means[year].median for year in years)
        return index, {"fry_index": [{"fry_index": index, "years": years}]}

    def _has_enough_fry(self, fry_index: float | None) -> bool:
        return fry_index is not None and fry_index >= self.fry_threshold - _NOISE

    def _verdict(self, evidence: Evidence, clause: str) -> Iterator[str]:
        """The sentences that lead from the outlook to the status."""
        if evidence.attainment >= (cap := self.max_recruits_per_spawner):
            yield Message("As a precaution, no more than {cap:.0%} is counted.", cap=cap)
        if clause == BY_SURPLUS:
            yield Message("That surplus may be taken.")
            return
        if evidence.surplus >= 1:
            yield evidence.barred or Message(
                "No fish may be taken, because it takes a surplus of {least:,} to open.",
                least=self.min_surplus,
            )
        needed = 100 * self.catch_and_release
        if clause == BY_ATTAINMENT:
            yield Message(
                "Anglers may fish if they put every salmon back, which is allowed from "
                "{needed:g}% of the limit.",
                needed=needed,
            )
        elif clause == BY_FRY:
            yield Message("Catch-and-release usually needs {needed:g}%.", needed=needed)
        else:
            yield Message(
                "It is closed, as even catch-and-release needs {needed:g}%.", needed=needed
            )
        if clause != BY_ATTAINMENT and evidence.fry_index is not None:
            yield fry_found(evidence.fry_index, self.fry_threshold, is_enough=clause == BY_FRY)

    def _fry_needed(self) -> str:
        return Message(
            "A fry index of {threshold:g} or more would allow catch-and-release.",
            threshold=self.fry_threshold,
        )

    def _turning_points(self, evidence: Evidence, status: Status) -> Iterator[str]:
        to_open = self.min_surplus - evidence.surplus
        to_release = (self.catch_and_release - evidence.attainment) * evidence.limit
        if status is not OPEN:
            yield evidence.barred or Message(
                "A forecast {fish:,} higher would open it.", fish=to_open
            )
        elif evidence.attainment < self.max_recruits_per_spawner:
            yield Message("A forecast {fish:,} lower would end the harvest.", fish=1 - to_open)
        else:
            yield Message(
                "The forecast would have to fall by over {fish:,} to end the harvest.",
                fish=-to_open,
            )
        if status is CLOSED:
            yield Message(
                "A forecast {fish:,} higher would allow catch-and-release.",
                fish=-round_down(-to_release),
            )
            yield self._fry_needed()
        elif status is RELEASE and not self._has_enough_fry(evidence.fry_index):
            yield Message(
                "A forecast {fish:,} lower would close it.", fish=round_down(-to_release) + 1
            )
        elif status is RELEASE and to_release > 0:
            yield Message(
                "A fry index under {threshold:g} would close it.", threshold=self.fry_threshold
            )
