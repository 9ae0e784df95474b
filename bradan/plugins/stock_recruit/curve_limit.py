"""One river's curve, and what the limits that rest on a curve have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, get_args

import numpy as np
from pydantic import Field

from bradan import Array, CannotEstimate, Case, Caveat, Details, Draws, Limit, Message
from bradan.plugins.rivers import UPPER_REFERENCE
from bradan.plugins.stock_recruit.biology import biology, wetted_area
from bradan.plugins.stock_recruit.curves import Curve, Values
from bradan.plugins.stock_recruit.derived import (
    PERCENTILES,
    WORKING,
    DerivedLimit,
    EggRate,
    percentiles,
)
from bradan.plugins.stock_recruit.reference import (
    LimitPoint,
    ReferencePoints,
    RemovalPoint,
    UpperPoint,
    absence,
)
from bradan.plugins.stock_recruit.series import (
    Series,
    Stage,
    Trend,
    is_monitored,
    read_series,
    require_enough,
    trend,
)

TRANSPORTED = Message("transported")

_GRID = 41
_DRAWS_SHOWN = 2048


@dataclass(frozen=True)
class RiverCurve:
    """A curve, the scatter about it, and where it comes from. It is per m² unless ``in_fish``."""

    curve: Curve
    sigma: Values | None
    stage: Stage
    basis: str
    caveats: tuple[Caveat, ...] = ()
    in_fish: bool = False

    def band(self, spawners: Array) -> Array:
        """The 10th, 50th and 90th percentiles of the curve at these spawners."""
        alpha, beta = (np.atleast_1d(v)[:_DRAWS_SHOWN] for v in (self.curve.alpha, self.curve.beta))
        recruits = type(self.curve)(alpha, beta).recruits(spawners[:, np.newaxis])
        return np.quantile(recruits, PERCENTILES, axis=1)

    def trend(self, series: Series) -> Trend | None:
        """The trend in the residuals about the median curve."""
        return trend(series, self.band(series.spawners)[1])

    def working(self, points: ReferencePoints, series: Series | None) -> Details:
        """The reference points and, for a river with data, the curve through them."""
        stage = {"stage": "fish" if self.in_fish else self.stage}
        details = {"reference_points": [row | stage for row in _rows(points)]}
        if series:
            grid = np.linspace(0, 1.1 * series.spawners.max(), _GRID)
            details["sr_broods"] = [pair._asdict() | stage for pair in series.pairs]
            details["sr_curve"] = [
                {"spawners": spawners, **percentiles("", band)}
                for spawners, band in zip(grid, self.band(grid).T, strict=True)
            ]
        return details


def _rows(points: ReferencePoints) -> Iterator[dict[str, Any]]:
    for name, point in points.items():
        row = {"name": name, "meaning": point.meaning, "missing": point.missing}
        values: dict[str, Any] = dict.fromkeys(("p10", "p50", "p90"))
        if point.missing < 1:
            values = percentiles("", np.nanquantile(point.draws, PERCENTILES))
        yield row | values | {"reason": point.reason if point.missing else None}


REMOVAL_RATE = "removal rate"
MSY_RATE = "msy rate"
"""The names under which a limit carries these reference points."""


class _ChosenPoints(NamedTuple):
    """The reference points that the settings choose, in the unit of the river's curve."""

    limit: Array
    references: dict[str, Draws]
    caveats: tuple[Caveat, ...]
    details: Details


class CurveLimit(DerivedLimit):
    """A limit that is a reference point of the river's stock-recruitment curve."""

    limit_point: LimitPoint = "s_msy"
    """The reference point that is the limit."""
    upper_point: UpperPoint | None = None
    """The reference point that is the upper stock reference, for rules that use one."""
    upper_share: float = Field(default=0.9, gt=0, le=1)
    """The share of `r_msy` or `r_max` that `r_msy_x` and `r_max_x` are."""
    removal_point: RemovalPoint = "h_msy"
    """The greatest removal rate, which goes with the upper stock reference."""
    max_missing: float = Field(default=0.1, ge=0, lt=1)
    """The share of draws that may lack a reference point before it cannot be estimated."""
    min_points: int = Field(default=3, ge=3)
    """The fewest broods that bring a river into a fit."""
    count_repeat_spawners: bool = True
    """Count repeat spawners among the recruits of broods built from `adult_returns`."""

    @abstractmethod
    def river_curve(self, case: Case) -> RiverCurve:
        """The river's curve, or raise `CannotEstimate`."""

    @property
    def has_references(self) -> bool:
        return self.upper_point is not None

    def limit(self, case: Case) -> Limit:
        """The limit, with the curve's MSY rate. That needs no biology, and bounds any other."""
        limit = super().limit(case)
        if not self.has_references:
            return limit
        try:
            points = self.points(case, self.river_curve(case))
        except CannotEstimate as outcome:  # so the limit is a supplied one
            caveats = (_not_derived(outcome),) if is_monitored(case) else ()
            return replace(limit, caveats=limit.caveats + caveats)
        if points.is_freshwater:
            return limit
        rate = Draws(np.nan_to_num(points["h_msy"].draws), "")
        return replace(limit, references={**limit.references, MSY_RATE: rate})

    def derived(self, case: Case) -> Limit:
        found = self.river_curve(case)
        chosen = self._chosen(case, found)
        if found.in_fish:
            return self._from_fish(case, found, chosen)
        rate = EggRate(
            chosen.limit,
            wetted_area(case),
            found.basis,
            references=chosen.references,
            caveats=chosen.caveats,
            details=chosen.details,
        )
        return self.from_eggs(case, rate)

    def curve_for_simulation(self, case: Case) -> Callable[[float, int], float] | None:
        """The river's curve in fish, at its typical sea ages and fecundities.

        A sea age has the same curve, scaled to its share. A curve to smolts serves only where
        ``eggs_per_smolt`` is given.
        """
        try:
            found = self.river_curve(case)
            curve, fish = found.curve, self._fish_per_unit(case, found)
        except CannotEstimate:
            return None
        if found.stage == "smolts":
            if not (rows := case.rows("eggs_per_smolt")):
                return None
            curve = curve.scaled(rows[0].eggs_per_smolt)
        alphas, betas = np.broadcast_arrays(np.atleast_1d(curve.alpha), curve.beta)

        def returns(spawners: float, draw: int) -> float:
            drawn = type(curve)(alphas[draw % alphas.size], betas[draw % alphas.size])
            return fish * float(drawn.recruits(spawners / fish))

        return returns

    def _fish_per_unit(self, case: Case, found: RiverCurve) -> float:
        """The stock's fish for each unit of the curve's spawners."""
        component = case.stock.component
        if found.in_fish and component == "all":
            return 1.0
        typical = biology(case, self.biology).typical
        if found.in_fish:
            return float(typical.share(component))
        return float(self.fish(wetted_area(case), typical, component))

    def _from_fish(self, case: Case, found: RiverCurve, chosen: _ChosenPoints) -> Limit:
        """A curve in fish gives the river's limit as it is. A sea age takes its share of that."""
        share, caveats = 1.0, chosen.caveats
        if case.stock.component != "all":
            known = biology(case, self.biology)
            share, caveats = (
                float(known.typical.share(case.stock.component)),
                caveats + known.caveats,
            )
        estimate = Draws(chosen.limit * share)
        working = {
            "basis": found.basis,
            **percentiles("cl_", estimate.quantiles(*PERCENTILES)),
            "river_cl": Draws(chosen.limit).quantile(self.percentile / 100),
        }
        return self.as_limit(
            case,
            estimate,
            references={
                name: draws * share if name == UPPER_REFERENCE else draws
                for name, draws in chosen.references.items()
            },
            caveats=caveats,
            details={WORKING: [working], **chosen.details},
        )

    def _chosen(self, case: Case, found: RiverCurve) -> _ChosenPoints:
        points, caveats = self.points(case, found), list(found.caveats)
        limit = self._draws(points, self.limit_point, caveats)
        references = {}
        if self.upper_point:
            for name, point, unit in (
                (UPPER_REFERENCE, self.upper_point, "fish" if found.in_fish else "eggs"),
                (REMOVAL_RATE, self.removal_point, ""),
            ):
                try:
                    references[name] = Draws(self._draws(points, point, caveats), unit)
                except CannotEstimate as outcome:
                    caveats.append(_not_derived(outcome))
        details = {}
        if found.basis != TRANSPORTED:
            series = None
            with suppress(CannotEstimate):
                series = self.series(case, found.stage, allow_fish=found.in_fish)
            if series and series.in_fish != found.in_fish:
                series = None  # the broods have changed their unit since the fit
            details = dict(found.working(points, series))
            if series and (drift := found.trend(series)):
                caveats += drift.caveats
                details["sr_trend"] = [drift._asdict()]
        return _ChosenPoints(limit, references, tuple(caveats), details)

    def points(self, case: Case, found: RiverCurve) -> ReferencePoints:
        """The reference points of a river's curve, in the unit of its spawners."""
        rows = case.rows("eggs_per_smolt") if found.stage == "smolts" else ()
        return ReferencePoints(
            found.curve,
            sigma=found.sigma,
            posterior=True,
            smolts=found.stage == "smolts",
            eggs_per_smolt=rows[0].eggs_per_smolt if rows else None,
            upper=self.upper_point or "r_msy_80",
            share=self.upper_share,
        )

    def series(self, case: Case, stage: Stage, *, allow_fish: bool) -> Series:
        """A river's broods, if they are enough to fit."""
        own = case.configured(self)
        repeats = own.count_repeat_spawners
        found = read_series(case, stage, allow_fish=allow_fish, source=own.biology, repeats=repeats)
        require_enough(found, own.min_points)
        return found

    def _draws(self, points: ReferencePoints, name: str, caveats: list[Caveat]) -> Array:
        """A reference point in every draw. Draws that lack it borrow from those that have it.

        A removal rate is lacking where the stock can bear none, so there it is nil.
        """
        point = points[name]
        draws, lacking = point.draws.copy(), np.isnan(point.draws)
        if not point.missing:
            return draws
        clause = absence([name], point.missing, point.reason)
        if point.missing > self.max_missing:
            raise CannotEstimate(clause)
        if name in get_args(RemovalPoint):
            return np.nan_to_num(draws)
        text = Message("Some draws are set aside: {clause}.", clause=clause)
        caveats.append(Caveat("reference", text))
        draws[lacking] = np.resize(draws[~lacking], lacking.sum())
        return draws


def _not_derived(outcome: CannotEstimate) -> Caveat:
    text = Message("A reference point is not derived: {why}.", why=outcome.reason)
    return Caveat("reference", text)
