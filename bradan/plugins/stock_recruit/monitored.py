"""The rivers that go into a fit."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from bradan import Array, BradanError, CannotEstimate, Case, Stock, Study
from bradan.plugins.stock_recruit.covariates import Scale, covariate
from bradan.plugins.stock_recruit.series import Series, is_monitored


@dataclass(frozen=True)
class Monitored:
    """Every river with stock-recruit records: its series and covariates, or why it is left out."""

    series: dict[str, Series]
    covariates: dict[str, list[float]]
    left_out: dict[str, str]

    @classmethod
    def of(cls, study: Study, read: Callable[[Case], Series], names: Sequence[str]) -> Self:
        """Gather them in order of name. One river's fault leaves the others as they are."""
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
