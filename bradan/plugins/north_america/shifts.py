"""Six nested models of a shift in productivity, fitted to many data sets as one batch.

    ln(PFA) = alpha + beta Ph + (gamma + delta Ph) ln(LS) + error        (Chaput et al. 2005)

LS is the index of lagged spawners, and Ph is 0 up to the break year and 1 after it. Arrays have
years along the first axis and data sets along the last.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bradan import Array, Message

Criterion: TypeAlias = Literal["paper", "aic"]

_NOISE = 1e-20
"""A mean square below this is arithmetic noise: a perfect fit, or a term that adds nothing."""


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
        weight, freedom = 2 if criterion == "aic" else 1, n - len(columns)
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
        """What a later year could hold: the last value, times each past change over as long."""
        later = self.years + (year - self.years[-1])
        before, after = np.isin(later, self.years), np.isin(self.years, later)
        return np.asarray(self.abundance[-1] + self.abundance[after] - self.abundance[before])


def later_phase_probability(fits: Fits, potential: Array) -> Array:
    """The later phase's share of the density that the two phases give the potential values."""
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
