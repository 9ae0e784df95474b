"""A monitored river's stock-recruit pairs, in one unit and fit to be fitted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from bradan import Array, CannotEstimate, Case, Caveat, Message, Row
from bradan.plugins.stock_recruit.biology import BiologySource, biology, wetted_area
from bradan.plugins.stock_recruit.broods import broods

Stage: TypeAlias = Literal["eggs", "smolts"]

TREND_LEVEL = 0.05
"""The p-value under which a trend in the residuals is reported."""

_COLUMNS = {
    "spawners": ("spawner_eggs_per_m2", "spawner_eggs", "spawners"),
    "eggs": ("recruit_eggs_per_m2", "recruit_eggs", "recruits"),
    "smolts": ("smolts_per_100_m2", "smolts"),
}
"""The columns of ``stock_recruit`` that can give each quantity. The first with a value is used."""
_DENSITIES = {"spawner_eggs_per_m2": 1, "recruit_eggs_per_m2": 1, "smolts_per_100_m2": 100}
_FISH = ("spawners", "recruits")


class Pair(NamedTuple):
    """One brood: eggs per m² and the eggs or smolts per m² that they gave, or fish and fish."""

    year: int | None
    spawners: float
    recruits: float


@dataclass(frozen=True)
class Series:
    """The broods of one river."""

    pairs: Sequence[Pair]
    in_fish: bool = False

    @property
    def spawners(self) -> Array:
        """The spawners of each brood."""
        return np.array([pair.spawners for pair in self.pairs])

    @property
    def recruits(self) -> Array:
        """The recruits from each brood."""
        return np.array([pair.recruits for pair in self.pairs])


class Trend(NamedTuple):
    """The yearly change in log residuals, and its two-sided p-value."""

    slope: float
    p_value: float

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        """A warning if the trend is significant at 5%."""
        if self.p_value >= TREND_LEVEL:
            return ()
        text = Message(
            "Recruitment has drifted from its curve by {change:+.1%} a year (p = {p:.2g}), so "
            "productivity may have changed.",
            change=np.expm1(self.slope),
            p=self.p_value,
        )
        return (Caveat("trend", text),)


def is_monitored(case: Case) -> bool:
    """Whether the river has any records that a series could come from."""
    return bool(case.rows("stock_recruit") or case.rows("adult_returns"))


def stage_of(rows: Sequence[Row]) -> Stage:
    """Smolts, if these ``stock_recruit`` rows have no adult recruits; otherwise eggs."""
    has_adults = any(_column(row, _COLUMNS["eggs"]) for row in rows)
    return "smolts" if rows and not has_adults else "eggs"


def read_series(
    case: Case, stage: Stage, *, allow_fish: bool, source: BiologySource, repeats: bool
) -> Series:
    """The river's rows of ``stock_recruit``, or else broods built from ``adult_returns``.

    With ``allow_fish``, broods that are all in fish stay so, and need no area or biology.
    """

    def per_m2(row: Row, column: str) -> float:
        value: float = getattr(row, column)
        if column in _DENSITIES:
            return value / _DENSITIES[column]
        eggs = biology(case, source).typical.eggs_per_fish() if column in _FISH else 1
        return float(value * eggs / wetted_area(case))

    given = list(_given(case.rows("stock_recruit"), stage))
    if not given and stage == "eggs" and case.rows("adult_returns"):
        return Series(_built(case, source, repeats=repeats))
    if allow_fish and given and all(columns == _FISH for _, columns in given):
        return Series([Pair(row.year, row.spawners, row.recruits) for row, _ in given], True)
    return Series([Pair(row.year, per_m2(row, s), per_m2(row, r)) for row, (s, r) in given])


def require_enough(series: Series, min_points: int) -> None:
    """Raise `CannotEstimate` unless the broods can show a curve."""
    if len(series.pairs) < min_points:
        raise CannotEstimate(
            Message.plural(
                "it has {count} complete brood, and a fit needs {needed} (min_points)",
                "it has {count} complete broods, and a fit needs {needed} (min_points)",
                count=len(series.pairs),
                needed=min_points,
            )
        )
    if np.ptp(series.spawners) == 0:
        raise CannotEstimate(
            Message("its spawners are the same in every brood, which shows no curve")
        )


def trend(series: Series, expected: Array) -> Trend | None:
    """Regress log residuals on brood year (Chaput 2015, Figure 11). It needs five dated broods."""
    years = [pair.year for pair in series.pairs]
    if None in years or len(years) < 5:
        return None
    residuals = np.log(series.recruits / expected)
    if np.ptp(residuals) < 1e-9:
        return Trend(0.0, 1.0)
    from scipy.stats import linregress

    line = linregress(years, residuals)
    return Trend(float(line.slope), float(line.pvalue))


def _column(row: Row, names: Sequence[str]) -> str | None:
    return next((name for name in names if getattr(row, name) is not None), None)


def _given(rows: Sequence[Row], stage: Stage) -> Iterator[tuple[Row, tuple[str, str]]]:
    """Each whole brood, with the columns that hold its spawners and its recruits."""
    for row in rows:
        spawners, recruits = _column(row, _COLUMNS["spawners"]), _column(row, _COLUMNS[stage])
        if not (spawners and recruits):
            continue
        for column in (spawners, recruits):
            if (value := getattr(row, column)) <= 0:
                raise CannotEstimate(
                    Message(
                        "{column} is {value:g} in a row of stock_recruit, and a fit needs values "
                        "above zero; correct or remove that row",
                        column=column,
                        value=value,
                    )
                )
        yield row, (spawners, recruits)


def _built(case: Case, source: BiologySource, *, repeats: bool) -> list[Pair]:
    ages = {row.smolt_age: row.share for row in case.rows("smolt_ages")}
    if not ages:
        raise CannotEstimate(
            Message("it has adult_returns but no smolt_ages to assign them to broods")
        )
    fish, area = biology(case, source).typical, wetted_area(case)
    pairs = []
    for year, laid, given in broods(case.rows("adult_returns"), ages, fish, repeats=repeats):
        if min(laid, given) <= 0:
            raise CannotEstimate(
                Message(
                    "its {year} brood has no spawners or no recruits in adult_returns, and a fit "
                    "needs values above zero; correct or remove that year",
                    year=year,
                )
            )
        pairs.append(Pair(year, laid / area, given / area))
    return pairs
