"""The monitored rivers that go into a fit: their stock-recruit pairs and their covariates.

Pairs are read from ``stock_recruit``, or built from ``adult_returns``. Eggs laid in year y hatch in
y + 1, so a fish of smolt age a and w sea winters returns in y + 1 + a + w. MSW fish count as two
sea winters.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np

from bradan import Array, BradanError, CannotEstimate, Case, Caveat, Message, Row, Stock, Study
from bradan.plugins.stock_recruit.biology import BiologySource, Spawners, biology, wetted_area

_SEA_WINTERS = {"1SW": 1, "MSW": 2}

CENTRAL_LATITUDE = 54.0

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
class BroodSeries:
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


@dataclass(frozen=True)
class MonitoredRivers:
    """Every river with stock-recruit records: its series and covariates, or why it is left out."""

    series: dict[str, BroodSeries]
    covariates: dict[str, list[float]]
    left_out: dict[str, str]

    @classmethod
    def of(cls, study: Study, read: Callable[[Case], BroodSeries], names: Sequence[str]) -> Self:
        """Read each monitored river, in order of name. One that cannot be read is left out."""
        found = cls({}, {name: [] for name in names}, {})
        for river in sorted(row.river for row in study.table("rivers")):
            case = study.of(Stock(river))
            if not is_monitored(case):
                continue
            try:
                series, values = read(case), {name: covariate(case, name) for name in names}
            except CannotEstimate as outcome:
                found.left_out[river] = outcome.reason
                continue
            found.series[river] = series
            for name, value in values.items():
                found.covariates[name].append(value)
        return found

    @cached_property
    def digest(self) -> str:
        """A hash that changes whenever anything that is fitted does."""
        pairs = [
            (river, pair.year, f"{pair.spawners:.10g}", f"{pair.recruits:.10g}")
            for river, series in self.series.items()
            for pair in series.pairs
        ]
        values = [(name, f"{v:.10g}") for name, each in self.covariates.items() for v in each]
        return hashlib.sha256(repr((pairs, values)).encode()).hexdigest()

    @cached_property
    def scales(self) -> list[Scale]:
        """How each covariate enters the model."""
        return [Scale.of(name, np.array(values)) for name, values in self.covariates.items()]

    @property
    def x(self) -> Array:
        """The scaled covariates, a row for each river."""
        columns = [(np.array(self.covariates[s.name]) - s.centre) / s.spread for s in self.scales]
        return np.array(columns).reshape(len(columns), len(self.series)).T

    def require(self, count: int, fix: str = "") -> None:
        """Refuse to fit fewer rivers than this."""
        if len(self.series) < count:
            headline = (
                f"Too few rivers have usable stock-recruit data: this fit needs at least {count}, "
                f"and the project has {len(self.series)}."
            )
            advice = f"Add to the stock_recruit table in data/{fix}."
            raise BradanError("\n".join([f"{headline} {advice}", *self.warnings]))

    @property
    def warnings(self) -> list[str]:
        """A sentence on each river that is left out."""
        return [f"{river} is left out of the fit: {why}." for river, why in self.left_out.items()]


def is_monitored(case: Case) -> bool:
    """Whether the river has any records that a series could come from."""
    return bool(case.rows("stock_recruit") or case.rows("adult_returns"))


def stage_of(rows: Sequence[Row]) -> Stage:
    """Smolts, if these ``stock_recruit`` rows have no adult recruits; otherwise eggs."""
    has_adults = any(_column(row, _COLUMNS["eggs"]) for row in rows)
    return "smolts" if rows and not has_adults else "eggs"


def read_series(
    case: Case, stage: Stage, *, allow_fish: bool, source: BiologySource, repeats: bool
) -> BroodSeries:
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
        return BroodSeries(_built(case, source, repeats=repeats))
    if allow_fish and given and all(columns == _FISH for _, columns in given):
        return BroodSeries([Pair(row.year, row.spawners, row.recruits) for row, _ in given], True)
    return BroodSeries([Pair(row.year, per_m2(row, s), per_m2(row, r)) for row, (s, r) in given])


def require_enough(series: BroodSeries, min_points: int) -> None:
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


class Brood(NamedTuple):
    """The eggs laid in one year, and the eggs in all the adults that came of them."""

    year: int
    spawner_eggs: float
    recruit_eggs: float


def broods(
    adults: Iterable[Row], smolt_ages: Mapping[int, float], fish: Spawners, *, repeats: bool
) -> list[Brood]:
    """Every brood whose spawners and recruits are all on record.

    Recruits are raised for marine catch and cleared of hatchery fish, which still count as
    spawners. With ``repeats``, a repeat spawner is credited to the brood whose maidens
    returned a year before it.
    """
    eggs = {key: value for row in adults for key, value in _by_sea_age(row, fish)}
    sea_ages = sorted({age for _, age in eggs})
    total = sum(smolt_ages.values())
    lags = [
        (1 + smolt_age + _SEA_WINTERS[age], age, share / total)
        for smolt_age, share in smolt_ages.items()
        if share > 0
        for age in sea_ages
    ]
    has_repeats = repeats and any(each.repeat for each in eggs.values())
    complete = []
    for year in sorted({year for year, _ in eggs}):
        try:
            laid = sum(eggs[year, age].laid for age in sea_ages)
            given = sum(share * eggs[year + lag, age].maiden for lag, age, share in lags)
            if has_repeats:
                given += sum(share * eggs[year + lag + 1, age].repeat for lag, age, share in lags)
        except KeyError:
            continue  # part of the brood is unrecorded or still at sea
        complete.append(Brood(year, laid, given))
    return complete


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


def trend(series: BroodSeries, expected: Array) -> Trend | None:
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


class Scale(NamedTuple):
    """How a covariate enters the model, and the range that it was fitted over."""

    name: str
    centre: float
    spread: float
    low: float
    high: float

    @classmethod
    def of(cls, name: str, values: Array) -> Self:
        """Latitude enters as degrees from 54°N. Others are standardised, to suit the priors."""
        low, high = float(values.min()), float(values.max())
        if low == high:
            raise BradanError(
                f'Every monitored river has {low:g} for "{name}", so its effect cannot be fitted. '
                "Take it out of the setting covariates."
            )
        if name == "latitude":
            return cls(name, CENTRAL_LATITUDE, 1.0, low, high)
        return cls(name, float(values.mean()), float(values.std()), low, high)


def covariate(case: Case, name: str) -> float:
    """A river's latitude, longitude, log wetted area, or value in ``river_covariates``."""
    if name == "log_wetted_area":
        return log(wetted_area(case))
    if name in ("latitude", "longitude"):
        value = getattr(case.river, name)
        if value is None:
            raise CannotEstimate(Message("it has no {column} in the rivers table", column=name))
        return float(value)
    for row in case.rows("river_covariates"):
        if row.covariate == name:
            return float(row.value)
    raise CannotEstimate(Message('it has no "{name}" in the river_covariates table', name=name))


def scaled(case: Case, scales: Sequence[Scale]) -> Array:
    """A river's covariates, each less its centre and over its spread."""
    return np.array([(covariate(case, s.name) - s.centre) / s.spread for s in scales])


def extrapolations(case: Case, scales: Sequence[Scale]) -> Iterator[Caveat]:
    """A warning for each covariate that lies outside the fitted range."""
    for name, _, _, low, high in scales:
        value = covariate(case, name)
        if not low <= value <= high:
            text = Message(
                "Its {name}, {value:g}, is outside the {low:g} to {high:g} of the rivers that its "
                "limit is transported from.",
                name=name,
                value=value,
                low=low,
                high=high,
            )
            yield Caveat("extrapolated", text)


class _Eggs(NamedTuple):
    """The eggs carried by one sea age in one year."""

    laid: float
    maiden: float
    repeat: float


def _by_sea_age(row: Row, fish: Spawners) -> Iterator[tuple[tuple[int, str], _Eggs]]:
    shares = {row.component: 1.0}
    if row.component == "all":
        shares = {age: float(fish.share(age)) for age in _SEA_WINTERS if fish.share(age) > 0}
    maidens = row.returns - row.hatchery - row.repeat_spawners
    for age, share in shares.items():
        each = share * fish.eggs_per_fish(age)
        raised = each / (1 - row.marine_exploitation)
        eggs = _Eggs(row.spawners * each, maidens * raised, row.repeat_spawners * raised)
        yield (row.year, age), eggs


def _column(row: Row, names: Sequence[str]) -> str | None:
    return next((name for name in names if getattr(row, name) is not None), None)


def _given(rows: Sequence[Row], stage: Stage) -> Iterator[tuple[Row, tuple[str, str]]]:
    """Each whole brood, with the columns that hold its spawners and its recruits."""
    for row in rows:
        spawners, recruits = _column(row, _COLUMNS["spawners"]), _column(row, _COLUMNS[stage])
        if not (spawners and recruits):
            continue
        for column in (spawners, recruits):
            value = getattr(row, column)
            if value <= 0:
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
    """A river's pairs in eggs per m², built from its adult returns and smolt ages."""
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
