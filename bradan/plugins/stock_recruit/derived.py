"""What every limit that starts from an egg deposition rate has in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, TypeAlias

from pydantic import Field

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Caveat,
    Details,
    Draws,
    Limit,
    LimitMethod,
    Message,
    Stream,
)
from bradan.plugins.rivers import SuppliedLimit, own_mix
from bradan.plugins.stock_recruit.biology import BiologySource, Spawners, biology
from bradan.plugins.stock_recruit.curves import Values

WORKING = "limit_working"
"""The table of working, a row for each stock, that `bradan limits` and the report read."""

Distribution: TypeAlias = Literal["triangle", "posterior"]

PERCENTILES = (0.1, 0.5, 0.9)


@dataclass(frozen=True)
class EggRate:
    """The eggs that each m² of a river needs.

    Attributes:
        basis: A few words on where the rate comes from.
        references: Further reference points. Those in ``eggs`` are per m², and become fish too.
    """

    per_m2: Array
    area_m2: float
    basis: str
    _: KW_ONLY
    references: Mapping[str, Draws] = field(default_factory=dict)
    caveats: tuple[Caveat, ...] = ()
    details: Details = field(default_factory=dict)


class DerivedLimit(LimitMethod):
    """A limit in fish that is derived from what the river's habitat needs."""

    prefer_supplied: bool = False
    """Use the `conservation_limits` table for the rivers that are in it."""
    uncertain_limit: bool = True
    """Carry the limit's uncertainty into the risk. Otherwise the risk uses the point limit."""
    percentile: float = Field(default=50, gt=0, lt=100)
    """The percentile of the limit that is the point limit. Québec takes the 75th."""
    distribution: Distribution = "triangle"
    """As in White et al. (2016), stand in for the egg rate, and then for the limit, with a
    `triangle` on its 10th, 50th and 90th percentiles. Or keep the whole `posterior`."""
    biology: BiologySource = "best"
    """Where sea ages and fecundities come from. `measured` is the `spawner_biology` table and
    then the logbooks. `best` falls back on Ireland's values before 2012, and `pre-2012` always
    uses those."""

    @abstractmethod
    def derived(self, case: Case) -> Limit:
        """The limit of a river that has no supplied one, or raise `CannotEstimate`."""

    @classmethod
    def listed_figures(cls) -> Mapping[str, str]:
        return {"cl_1sw": "1SW", "cl_msw": "MSW"}

    @classmethod
    def listing_note(cls, workings: Sequence[Mapping[str, Any]]) -> str:
        shift = max((row.get("triangle_shift", 0) for row in workings), default=0)
        if shift < 0.01:
            return ""
        return Message(
            "Triangles raise the median egg rate by up to {shift:.0%}, and narrow its interval. "
            'The setting distribution = "posterior" does without them.',
            shift=shift,
        )

    @property
    def has_references(self) -> bool:
        """Whether egg rates come with further reference points, which a supplied limit keeps."""
        return False

    def fish(self, eggs: Values, spawners: Spawners, component: str) -> Values:
        """The fish of a component that go with these eggs."""
        return spawners.needed(eggs, component)

    def limit(self, case: Case) -> Limit:
        if self.prefer_supplied and case.rows("conservation_limits"):
            return self._supplied(case)
        return self.derived(case)

    def _supplied(self, case: Case) -> Limit:
        limit = SuppliedLimit(uncertain_limit=self.uncertain_limit).limit(case)
        if self.has_references:
            with suppress(CannotEstimate):  # a rule that needs one says so
                derived = self.derived(case)
                kept = (each for each in derived.caveats if each.kind != "converted")
                caveats = (*limit.caveats, *kept)
                limit = replace(limit, references=derived.references, caveats=caveats)
        return replace(limit, details={WORKING: [{"basis": Message("supplied")}]})

    def from_eggs(self, case: Case, rate: EggRate) -> Limit:
        """The fish that lay these eggs: equation 2 of White et al. (2016), by Monte Carlo.

        A whole river whose records have classes needs the fish that do so in its own mix.
        """
        is_whole = case.stock.component == "all"
        if case.looks_back and is_whole:  # It judges the eggs that were laid, so needs no fish.
            return self._divided(case, rate, 1.0, "eggs")
        try:
            known = biology(case, self.biology)
        except CannotEstimate:  # The usual mix is not needed where the run's own is known.
            if not (is_whole and (own := own_mix(case))):
                raise
            return own.applied_to(self._divided(case, rate, own.eggs_per_fish, "fish"), case)
        # One stream for the river, so that its 1SW and MSW limits come from the same draws.
        stream = case.shared(f"eggs to fish/{case.stock.place}")
        per_m2, spawners = self._stand_in(rate.per_m2, stream), known.drawn(stream)
        typical = known.typical
        by_age = {age: float(typical.eggs_per_fish(age)) for age in ("1SW", "MSW")}
        if _is_classed_by_logbooks(case):  # Their weights have given the run's own mix already.
            by_age = {}
        mix = own_mix(case, by_age) if is_whole and self.biology != "pre-2012" else None
        if mix:
            spawners = spawners.in_mix(typical, mix.eggs_per_fish)
            typical = typical.in_mix(typical, mix.eggs_per_fish)

        def in_fish(eggs_per_m2: Array, component: str = case.stock.component) -> Draws:
            eggs = eggs_per_m2 * rate.area_m2
            return Draws(
                spawners.needed(eggs, component) if mix else self.fish(eggs, spawners, component)
            )

        estimate = in_fish(per_m2)
        references = {}
        for name, draws in rate.references.items():
            is_eggs = draws.unit == "eggs"
            references[name] = in_fish(self._stand_in(draws.values, stream)) if is_eggs else draws
        egg_rates = Draws(rate.per_m2).quantiles(*PERCENTILES)
        working = {
            "basis": rate.basis,
            "latitude": case.river.latitude,
            "area_m2": rate.area_m2,
            **percentiles("egg_rate_", egg_rates),
            "egg_rate_used": Draws(per_m2).quantile(self.percentile / 100),
            "triangle_shift": Draws(per_m2).median / egg_rates[1] - 1,
            **typical._asdict(),
            **percentiles("cl_", estimate.quantiles(*PERCENTILES)),
            "cl_1sw": in_fish(per_m2, "1SW").quantile(self.percentile / 100),
            "cl_msw": in_fish(per_m2, "MSW").quantile(self.percentile / 100),
        }
        limit = self.as_limit(
            case,
            estimate,
            references=references,
            caveats=(*rate.caveats, *known.caveats),
            details={WORKING: [working], **rate.details},
        )
        if mix:
            return mix.applied_to(limit, case)
        eggs = Draws(per_m2).quantile(self.percentile / 100) * rate.area_m2
        return replace(limit, eggs=eggs if is_whole else None)

    def _divided(self, case: Case, rate: EggRate, each: float, unit: str) -> Limit:
        """The river's eggs, in a unit that stands for so many eggs."""

        def whole(per_m2: Array) -> Draws:
            return Draws(per_m2 * rate.area_m2 / each, unit)

        references = {
            name: whole(draws.values) if draws.unit == "eggs" else draws
            for name, draws in rate.references.items()
        }
        return self.as_limit(
            case,
            whole(rate.per_m2),
            references=references,
            caveats=rate.caveats,
            details={WORKING: [{"basis": rate.basis}]},
        )

    def as_limit(self, case: Case, estimate: Draws, **rest: Any) -> Limit:
        """The point limit of an estimate, and the draws that the risk is to use."""
        point = estimate.quantile(self.percentile / 100)
        if not self.uncertain_limit:
            return Limit(Draws.exact(point, estimate.unit), point, **rest)
        draws = Draws(self._stand_in(estimate.values, case.stream), estimate.unit)
        return Limit(draws, point, **rest)

    def _stand_in(self, values: Array, stream: Stream) -> Array:
        if self.distribution == "posterior":
            return values
        low, median, high = Draws(values).quantiles(*PERCENTILES)
        return stream.triangular(low, median, high).values


def _is_classed_by_logbooks(case: Case) -> bool:
    """Whether a river has logbooks, and no count or estimate by class."""
    measured = (row for table in ("spawners", "returns", "counts") for row in case.rows(table))
    return bool(case.rows("rod_logbooks")) and all(row.component == "all" for row in measured)


def percentiles(prefix: str, values: list[float] | Array) -> dict[str, float]:
    """The 10th, 50th and 90th percentiles under the names that tables give them."""
    return {prefix + name: float(v) for name, v in zip(("p10", "p50", "p90"), values, strict=True)}
