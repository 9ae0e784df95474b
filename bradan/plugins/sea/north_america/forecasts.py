"""The phase-shift forecast with its six nested models, and a forecast that is supplied.

ln(PFA) = alpha + beta Ph + (gamma + delta Ph) ln(LS) + error        (Chaput et al. 2005)

LS is the index of lagged spawners, and Ph is 0 up to the break year and 1 after it. Arrays have
years along the first axis and data sets along the last.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from bradan import Array, CannotEstimate, Case, Caveat, Draws, Forecast, ForecastModel, Message
from bradan.plugins.literature import CHAPUT_2005
from bradan.plugins.sea import PFA, Series, common_years, no_fish, stacked
from bradan.plugins.sea.north_america.reconstruction import is_continent

Criterion: TypeAlias = Literal["paper", "aic"]

_NOISE = 1e-20
"""A mean square below this is arithmetic noise: a perfect fit, or a term that adds nothing."""

_INDICES = ("lagged_spawners", "lagged_eggs")


class PhaseShift(ForecastModel):
    """Forecasts abundance, allowing that the sea may have become lastingly better or worse.

    With PFA in fish, LS the lagged spawners, and Ph 0 up to a break year and 1 after it, six
    nested forms of one model are tried (Chaput et al. 2005):

        ln(PFA) = alpha + beta Ph + (gamma + delta Ph) ln(LS) + Normal(0, sigma)

    Each draw of the history is a data set. In each, the model and break year with the lowest
    criterion are chosen, the forecast year is given a phase by how fast abundance has changed in
    the past, and one value is drawn from the prediction. Without lagged spawners or eggs, only
    the two models of level are tried.
    """

    name = "phase-shift"
    version = "2"
    allows_for_good_and_bad_years = True
    specialised = True
    citation = CHAPUT_2005

    series: str | None = None
    """The series of the stock's history to forecast. By default `pfa` if it has one, else
    `returns`."""
    use_index: bool = True
    """Try the models that use lagged spawners or eggs, where the stock has them."""
    criterion: Criterion = "paper"
    """`paper` is negative log-likelihood + 2 x parameters. `aic` is the usual AIC, which finds
    more shifts, false ones included."""
    first_year: int | None = None
    """The first year of the series to use. By default, all."""
    first_break: int | None = None
    """The earliest year to try as the last of the earlier phase. By default, all that leave
    enough years in each phase."""
    last_break: int | None = None
    """The latest such year."""
    phase_years: int = Field(default=5, ge=3)
    """The fewest years in a phase. A series needs twice as many."""
    horizon: int = Field(default=5, ge=2)
    """The most years ahead of its series that it forecasts. It cannot foresee a shift, so its
    spread does not grow with the years."""

    def predicts(self, case: Case) -> str:
        return self.series or (PFA if case.history().series.get(PFA) else "returns")

    def forecast(self, case: Case) -> Forecast:
        from scipy.special import stdtrit

        abundance = case.history().get(self.predicts(case))
        abundance = {y: fish for y, fish in abundance.items() if y >= (self.first_year or 0)}
        index, caveats = self._index(case, abundance)
        years = common_years([abundance, index or abundance])
        breaks = self._break_years(years)
        data = DataSets(
            np.array(years),
            _logs(abundance, years),
            _logs(index, [*years, case.year]) if index else None,
        )
        potential = data.potential(case.year)
        if case.year > years[-1] + self.horizon or not len(potential):
            raise CannotEstimate(
                Message("its series ends in {year}, too long ago to forecast from", year=years[-1])
            )
        candidates = list(data.candidates(breaks))
        chosen, fits = data.select(candidates, self.criterion)
        p_later = later_phase_probability(fits, potential)
        spread = stdtrit(fits.degrees_of_freedom, case.stream.uniform().values)
        earlier, later = fits.mean + fits.error * spread
        logs = np.where(case.stream.uniform().values < p_later, later, earlier)
        if years[-1] < case.year - 2:
            note = Message("The series that is forecast ends in {year}.", year=years[-1])
            caveats += (Caveat("stale", note),)
        selection = list(_selection(candidates, chosen, p_later, case.stream.size))
        return Forecast(
            Draws(np.exp(logs), abundance[years[-1]].unit),
            tuple(years),
            caveats=caveats,
            details={"phase_selection": selection, **self._at_midpoints(data, candidates)},
        )

    def _index(self, case: Case, abundance: Series) -> tuple[Series, tuple[Caveat, ...]]:
        """The stock's lagged spawners or eggs. If they cannot be used, no series and a warning."""
        history = case.history()
        for name in _INDICES if self.use_index else ():
            if history.series.get(name):
                index = history.get(name)
                years = common_years([abundance, index])
                # An index that lacks the newest year would hide that year's abundance.
                is_current = case.year in index and max(abundance, default=None) in years
                if is_current and len(years) >= 2 * self.phase_years:
                    return index, ()
                note = Message(
                    "The record of spawners is too short or ends too soon, so the forecast "
                    "follows past abundance alone."
                )
                return {}, (Caveat("fallback", note),)
        return {}, ()

    def _break_years(self, years: Sequence[int]) -> list[int]:
        """The years to try as the last of the earlier phase."""
        least = self.phase_years
        if len(years) < 2 * least:
            raise CannotEstimate(
                Message.plural(
                    "its series has {count} year, and looking for a shift takes {fewest}",
                    "its series has {count} years, and looking for a shift takes {fewest}",
                    count=len(years),
                    fewest=2 * least,
                )
            )
        possible = years[least - 1 : -least]
        first, last = self.first_break or possible[0], self.last_break or possible[-1]
        for year in (first, last):
            if not possible[0] <= year <= possible[-1]:
                raise CannotEstimate(
                    Message(
                        "a break in {year} leaves a phase with fewer than {fewest} years; keep "
                        "first_break and last_break within {first} to {last}",
                        year=year,
                        fewest=least,
                        first=possible[0],
                        last=possible[-1],
                    )
                )
        wanted = [year for year in possible if first <= year <= last]
        if not wanted:
            raise CannotEstimate(
                Message(
                    "no year lies from first_break, {first}, to last_break, {last}",
                    first=first,
                    last=last,
                )
            )
        return wanted

    def _at_midpoints(
        self, data: DataSets, candidates: Sequence[Candidate]
    ) -> dict[str, list[dict[str, Any]]]:
        """The criterion of every candidate on the median series, and that series."""
        abundance = np.median(data.abundance, axis=1, keepdims=True)
        index = None if data.spawners is None else np.median(data.spawners, axis=1, keepdims=True)
        middle = DataSets(data.years, abundance, index)
        return {
            "phase_criteria": [
                _label(each) | {"criterion": middle.fit(each, self.criterion).score[0]}
                for each in candidates
            ],
            "phase_series": [
                {
                    "year": year,
                    "abundance": np.exp(abundance[row, 0]),
                    "index": None if index is None else np.exp(index[row, 0]),
                }
                for row, year in enumerate(data.years)
            ],
        }


class SuppliedForecast(ForecastModel):
    """Takes the number of North American fish at sea as it is supplied.

    PFA ~ Triangular(low, most likely, high), in non-maturing fish on 1 August of the advice year,
    from the ``nac_forecasts`` table.
    """

    name = "supplied-pfa"
    allows_for_good_and_bad_years = True
    specialised = True

    def predicts(self, case: Case) -> str:
        return PFA

    def forecast(self, case: Case) -> Forecast:
        rows = [row for row in case.table("nac_forecasts") if row.year == case.year]
        if not rows or not is_continent(case):
            raise CannotEstimate(
                Message("the nac_forecasts table gives it no PFA for {year}", year=case.year)
            )
        (row,) = rows
        note = Message(
            "The abundance at sea in {year} is supplied, not forecast: most likely {fish:,.0f} "
            "fish, within {low:,.0f} to {high:,.0f}.",
            year=case.year,
            fish=row.pfa,
            low=row.low,
            high=row.high,
        )
        triangle = case.stream.triangular(row.low, row.pfa, row.high, "fish")
        return Forecast(
            triangle, caveats=(Caveat("assumed", Message.sentences([note, row.basis or ""])),)
        )


class Model(NamedTuple):
    """One of the paper's models, with the terms that it adds to the intercept."""

    number: int
    name: str
    terms: tuple[str, ...]

    @property
    def parameters(self) -> int:
        """The coefficients and the variance."""
        return len(self.terms) + 2

    @property
    def shifts(self) -> bool:
        """Whether it has two phases."""
        return any("Ph" in term for term in self.terms)

    @property
    def needs_index(self) -> bool:
        """Whether it uses lagged spawners."""
        return any("LS" in term for term in self.terms)


MODELS = (
    Model(0, Message("null"), ()),
    Model(1, Message("no phase shift"), ("LS",)),
    Model(2, Message("only phase shift"), ("Ph",)),
    Model(3, Message("shifted intercept"), ("Ph", "LS")),
    Model(4, Message("shifted slope"), ("LS", "Ph LS")),
    Model(5, Message("full"), ("Ph", "LS", "Ph LS")),
)


class Candidate(NamedTuple):
    """A model and the last year of its earlier phase, which is None if it has one phase."""

    model: Model
    break_year: int | None


class Fits(NamedTuple):
    """A fit to each data set, and its prediction of ln(PFA) in the forecast year.

    ``mean`` and ``error``, the standard error of one new observation, have a row for the earlier
    phase and a row for the later.
    """

    score: Array
    mean: Array
    error: Array
    degrees_of_freedom: Array


class DataSets(NamedTuple):
    """Logs of abundance by year, and of the index in those years and then the forecast year."""

    years: NDArray[np.int64]
    abundance: Array
    spawners: Array | None = None

    def candidates(self, break_years: Sequence[int]) -> Iterator[Candidate]:
        """The models that these data allow, simplest first, over the break years."""
        for model in MODELS:
            if self.spawners is not None or not model.needs_index:
                for year in break_years if model.shifts else [None]:
                    yield Candidate(model, year)

    def fit(self, candidate: Candidate, criterion: Criterion = "paper") -> Fits:
        """Fit one candidate by least squares.

        With L the negative log-likelihood at its maximum and p the parameters, the paper's
        criterion is L + 2p. The usual AIC, 2L + 2p, asks half as much of an added parameter.
        """
        n, model = self.years.size, candidate.model
        later = self.years > (candidate.break_year or 0)
        # Two more rows stand for the forecast year, once in each phase.
        terms = {"Ph": np.append(later, [0.0, 1.0])[:, None]}
        if self.spawners is not None and model.needs_index:
            terms["LS"] = np.vstack([self.spawners, self.spawners[-1:]])
            terms["Ph LS"] = terms["Ph"] * terms["LS"]
        columns = [np.ones((n + 2, 1)), *(terms[name] for name in model.terms)]
        squares, mean, leverage = _least_squares(columns, self.abundance)
        variance = np.maximum(squares / n, _NOISE)
        negative_log_likelihood = n / 2 * (np.log(2 * np.pi * variance) + 1)
        weight = 2 if criterion == "aic" else 1
        freedom = n - len(columns)
        return Fits(
            weight * negative_log_likelihood + 2 * model.parameters,
            mean,
            np.sqrt(variance * n / freedom * (1 + leverage)),
            np.array([float(freedom)]),
        )

    def select(
        self, candidates: Sequence[Candidate], criterion: Criterion = "paper"
    ) -> tuple[NDArray[np.int64], Fits]:
        """The position of each data set's best candidate, and that candidate's fit."""
        best = self.fit(candidates[0], criterion)
        chosen = np.zeros(best.score.shape, dtype=np.int64)
        for position, candidate in enumerate(candidates[1:], 1):
            fits = self.fit(candidate, criterion)
            better = fits.score < best.score
            chosen = np.where(better, position, chosen)
            best = Fits._make(np.where(better, *pair) for pair in zip(fits, best, strict=True))
        return chosen, best

    def potential(self, year: int) -> Array:
        """The values that ln(PFA) could take in a later year, a row for each.

        Each is the last value plus one past change over the same number of years.
        """
        later = self.years + (year - self.years[-1])
        before, after = np.isin(later, self.years), np.isin(self.years, later)
        return np.asarray(self.abundance[-1] + self.abundance[after] - self.abundance[before])


def later_phase_probability(fits: Fits, potential: Array) -> Array:
    """The chance, in each data set, that the forecast year is in the later phase.

    It is that phase's share of the density which the two phases give to the potential values.
    """
    from scipy.special import expit, logsumexp

    earlier, later = (
        logsumexp(-(((potential - mean) / error) ** 2) / 2, axis=0) - np.log(error)
        for mean, error in zip(fits.mean, fits.error, strict=True)
    )
    return np.asarray(expit(later - earlier))


def _least_squares(columns: Sequence[Array], observed: Array) -> tuple[Array, Array, Array]:
    """The residual sum of squares, and the fit and leverage of rows beyond the observed ones.

    Gram-Schmidt works on all data sets at once, where a library solver would take them one by
    one. A column that the others already explain drops out.
    """
    n = len(observed)

    def dot(one: Array, other: Array) -> Array:
        return np.asarray(np.einsum("y...,y...->...", one[:n], other[:n]))

    basis: list[Array] = []
    residual, mean, leverage = observed, np.zeros((2, 1)), np.zeros((2, 1))
    for column in columns:
        for unit in basis:
            column = column - dot(unit, column) * unit
        length = dot(column, column)
        unit = column / np.sqrt(np.where(length > n * _NOISE, length, np.inf))
        coefficient = dot(unit, residual)
        residual = residual - coefficient * unit[:n]
        mean, leverage = mean + coefficient * unit[n:], leverage + unit[n:] ** 2
        basis.append(unit)
    return dot(residual, residual), mean, leverage


def _logs(series: Series, years: Sequence[int]) -> Array:
    values = stacked(series, years)
    empty = [year for year, row in zip(years, values, strict=True) if row.min() <= 0]
    if empty:
        raise CannotEstimate(no_fish(empty))
    return np.log(values)


def _label(candidate: Candidate) -> dict[str, Any]:
    return {"model": candidate.model.number, "break_year": candidate.break_year}


def _selection(
    candidates: Sequence[Candidate], chosen: NDArray[np.int64], p_later: Array, size: int
) -> Iterator[dict[str, Any]]:
    """How often each candidate was the best. An exact series is the same in every data set."""
    for position in np.unique(chosen):
        candidate, among = candidates[position], chosen == position
        yield _label(candidate) | {
            "data_sets": round(among.mean() * size),
            "p_later_phase": p_later[among].mean() if candidate.model.shifts else None,
        }
