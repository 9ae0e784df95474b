"""What is known of every river, monitored or not, and so can carry a curve to it."""

from collections.abc import Iterator, Sequence
from math import log
from typing import NamedTuple, Self

import numpy as np

from bradan import Array, BradanError, CannotEstimate, Case, Caveat, Message
from bradan.plugins.stock_recruit.biology import wetted_area

CENTRAL_LATITUDE = 54.0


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
        if (value := getattr(case.river, name)) is None:
            raise CannotEstimate(Message("it has no {column} in the rivers table", column=name))
        return float(value)
    for row in case.rows("river_covariates"):
        if row.covariate == name:
            return float(row.value)
    raise CannotEstimate(Message('it has no "{name}" in the river_covariates table', name=name))


def scaled(case: Case, scales: Sequence[Scale]) -> Array:
    """A river's covariates as the model takes them."""
    return np.array([(covariate(case, s.name) - s.centre) / s.spread for s in scales])


def extrapolations(case: Case, scales: Sequence[Scale]) -> Iterator[Caveat]:
    """A warning for each covariate that lies outside the fitted range."""
    for name, _, _, low, high in scales:
        if not low <= (value := covariate(case, name)) <= high:
            text = Message(
                "Its {name}, {value:g}, is outside the {low:g} to {high:g} of the rivers that its "
                "limit is transported from.",
                name=name,
                value=value,
                low=low,
                high=high,
            )
            yield Caveat("extrapolated", text)
