"""The phase-shift forecast, and a forecast that is supplied."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from bradan import Array, CannotEstimate, Case, Caveat, Draws, Forecast, ForecastModel, Message
from bradan.plugins.literature import CHAPUT_2005
from bradan.plugins.marine import PFA, Series, common_years, stacked
from bradan.plugins.north_america.regions import is_continent
from bradan.plugins.north_america.shifts import (
    Candidate,
    Criterion,
    DataSets,
    later_phase_probability,
)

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
        if not (wanted := [year for year in possible if first <= year <= last]):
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


def _logs(series: Series, years: Sequence[int]) -> Array:
    values = stacked(series, years)
    if empty := [year for year, row in zip(years, values, strict=True) if row.min() <= 0]:
        raise CannotEstimate(
            Message("it may have had no fish or no eggs in {years:years}", years=empty)
        )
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
