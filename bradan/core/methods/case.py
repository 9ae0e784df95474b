"""What a method is given: a window on the records and on the other steps of the assessment."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from bradan.core.errors import CannotEstimate
from bradan.core.uncertainty.sampling import Stream

if TYPE_CHECKING:
    from bradan.core.domain.risk import Objective
    from bradan.core.domain.stocks import Fit, Forecast, History, Limit, Stock
    from bradan.core.engine.assessment import Assessment
    from bradan.core.methods.kinds import Method
    from bradan.core.records.tables import Row
    from bradan.core.results.run import Advice

T = TypeVar("T")
M = TypeVar("M", bound="Method")


class Study:
    """All the stocks of one assessment. Nothing here shows the advice year or later."""

    def __init__(self, assessment: Assessment, purpose: str) -> None:
        self._assessment = assessment
        self._purpose = purpose

    @property
    def year(self) -> int:
        """The season that the advice is for."""
        return self._assessment.config.year

    @property
    def stocks(self) -> tuple[Stock, ...]:
        """Every stock that the procedure advises on."""
        return self._assessment.stocks

    def table(self, name: str) -> tuple[Row, ...]:
        """Every loaded row of an input table."""
        return self._assessment.table(name)

    def of(self, stock: Stock) -> Case:
        """The case of one stock, for methods that sum, pool or compare stocks."""
        return Case(self._assessment, self._purpose, stock)

    def shared(self, name: str) -> Stream:
        """A stream for what stocks have in common. The same name gives the same draws."""
        return Stream(self._assessment.sampler, f"shared/{name}")

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Work that serves many stocks, done once.

        Put in the key all that the result depends on, the method itself included, and draw
        from `shared` streams so that it cannot matter which stock asks first.
        """
        return self._assessment.once(key, compute)

    def fit(self, name: str) -> Fit | None:
        """The newest stored fit of this name, if there is one."""
        return self._assessment.fit(name)

    def under(self, procedure: str) -> Study:
        """The same records as another procedure sees them, such as rivers within a country."""
        return Study(self._assessment.under(procedure), self._purpose)


class Case(Study):
    """One stock. Each step is worked out when it is first asked for.

    A step that cannot be estimated raises `CannotEstimate`. Let it pass, and the stock is
    reported as not assessable with that reason.
    """

    def __init__(self, assessment: Assessment, purpose: str, stock: Stock) -> None:
        super().__init__(assessment, purpose)
        self.stock = stock

    @cached_property
    def stream(self) -> Stream:
        """Random draws that belong to this stock and this method alone."""
        name = f"{self.stock.place}/{self.stock.component}/{self._purpose}"
        return Stream(self._assessment.sampler, name)

    @property
    def river(self) -> Row:
        """This place's row of the ``rivers`` table."""
        for row in self.rows("rivers"):
            return row
        raise CannotEstimate("it is not in the rivers table", origin=str(self.stock))

    def rows(self, table: str) -> tuple[Row, ...]:
        """This place's rows of a table, of every component, with those that sources derive."""
        return self._assessment.rows(table, self.stock.place)

    def configured(self, method: M) -> M:
        """A method with the settings that apply to this stock."""
        return self._assessment.plan.configured(type(method), self.stock)

    def history(self) -> History:
        """The stock's past, from all its data sources."""
        return self._assessment.history(self.stock)

    def limit(self) -> Limit:
        """The stock's conservation limit."""
        return self._assessment.limit(self.stock)

    def forecast(self) -> Forecast:
        """The stock's abundance in the advice year."""
        return self._assessment.forecast(self.stock)

    def objective(self) -> Objective:
        """What the stock's rule requires of it."""
        return self._assessment.objective(self.stock)

    def advice(self) -> Advice:
        """The advice on the stock."""
        return self._assessment.advice(self.stock)
