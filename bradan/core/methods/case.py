"""What a method is given: a window on the records and on the other steps of the assessment."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, Protocol, TypeVar

from pydantic import BaseModel

from bradan.core.draws.sampling import Sampler, Stream
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.risk import Objective
from bradan.core.model.stocks import Fit, Forecast, History, Limit, Stock
from bradan.core.records.tables import Row
from bradan.core.results.rows import Advice
from bradan.words.messages import Message

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)


class Steps(Protocol):
    """What the engine works out on demand. `Study` and `Case` describe each step."""

    year: int
    looks_back: bool
    day: datetime.date | None
    sampler: Sampler

    @property
    def stocks(self) -> tuple[Stock, ...]: ...
    @property
    def before_season(self) -> Steps: ...
    def table(self, name: str) -> tuple[Row, ...]: ...
    def rows(self, table: str, place: str) -> tuple[Row, ...]: ...
    def this_season(self, table: str, place: str) -> tuple[Row, ...]: ...
    def once(self, key: Hashable, compute: Callable[[], T]) -> T: ...
    def fit(self, name: str) -> Fit | None: ...
    def under(self, procedure: str) -> Steps: ...
    def without(self, source: str) -> Steps: ...
    def configured(self, method: Any, stock: Stock) -> Any: ...
    def history(self, stock: Stock) -> History: ...
    def limit(self, stock: Stock) -> Limit: ...
    def forecast(self, stock: Stock) -> Forecast: ...
    def objective(self, stock: Stock) -> Objective: ...
    def advice(self, stock: Stock) -> Advice: ...


class Study:
    """All the stocks of one assessment, as they could be known when it is made.

    ``asker`` is the name of the method that it is given to, which names that method's draws.
    """

    def __init__(self, steps: Steps, asker: str) -> None:
        self._steps, self._asker = steps, asker

    @property
    def year(self) -> int:
        """The season that the advice is for, or the last one that a look back assesses."""
        return self._steps.year

    @property
    def looks_back(self) -> bool:
        """Whether `year` is past, so that its records are seen and nothing is forecast."""
        return self._steps.looks_back

    @property
    def as_of(self) -> datetime.date | None:
        """The day of an in-season update, or None before the season."""
        return self._steps.day

    @property
    def stocks(self) -> tuple[Stock, ...]:
        """Every stock that the procedure advises on."""
        return self._steps.stocks

    def table(self, name: str) -> tuple[Row, ...]:
        """Every loaded row of an input table."""
        return self._steps.table(name)

    def of(self, stock: Stock) -> Case:
        """The case of one stock, for methods that sum, pool or compare stocks."""
        return Case(self._steps, self._asker, stock)

    def shared(self, name: str) -> Stream:
        """A stream for what stocks have in common. The same name gives the same draws."""
        return Stream(self._steps.sampler, f"shared/{name}")

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Work that serves many stocks, done once.

        Put in the key all that the result depends on, the method itself included, and draw
        from `shared` streams so that it cannot matter which stock asks first.
        """
        return self._steps.once(key, compute)

    def fit(self, name: str) -> Fit | None:
        """The newest stored fit of this name, if there is one."""
        return self._steps.fit(name)

    def under(self, procedure: str) -> Study:
        """The same records as another procedure sees them, such as rivers within a country."""
        return Study(self._steps.under(procedure), self._asker)

    def without(self, source: str) -> Study:
        """The same study less one data source, which can then ask what the others found."""
        return Study(self._steps.without(source), self._asker)


class Case(Study):
    """One stock. Each step is worked out when it is first asked for.

    A step that cannot be estimated raises `CannotEstimate`. Let it pass, and the stock is
    reported as not assessable with that reason.
    """

    def __init__(self, steps: Steps, asker: str, stock: Stock) -> None:
        self._steps, self._asker, self.stock = steps, asker, stock

    @cached_property
    def stream(self) -> Stream:
        """Random draws that belong to this stock and this method alone."""
        name = f"{self.stock.place}/{self.stock.component}/{self._asker}"
        return Stream(self._steps.sampler, name)

    @property
    def river(self) -> Row:
        """This place's row of the ``rivers`` table."""
        for row in self.rows("rivers"):
            return row
        raise CannotEstimate(Message("it is not in the rivers table"), origin=self.stock.label)

    def rows(self, table: str) -> tuple[Row, ...]:
        """This place's rows of a table, of every component, with those that sources derive."""
        return self._steps.rows(table, self.stock.place)

    def this_season(self, table: str) -> tuple[Row, ...]:
        """This place's rows dated from 1 January to `as_of`. Before the season there are none."""
        return self._steps.this_season(table, self.stock.place)

    @property
    def before_season(self) -> Case:
        """The same stock before the season opened. What it does `once` serves each day."""
        return Case(self._steps.before_season, self._asker, self.stock)

    def configured(self, method: M) -> M:
        """A method with the settings that apply to this stock."""
        configured: M = self._steps.configured(type(method), self.stock)
        return configured

    def history(self) -> History:
        """The stock's past, from all its data sources."""
        return self._steps.history(self.stock)

    def limit(self) -> Limit:
        """The stock's conservation limit."""
        return self._steps.limit(self.stock)

    def forecast(self) -> Forecast:
        """The stock's abundance in the advice year."""
        return self._steps.forecast(self.stock)

    def objective(self) -> Objective:
        """What the stock's rule requires of it."""
        return self._steps.objective(self.stock)

    def advice(self) -> Advice:
        """The advice on the stock."""
        return self._steps.advice(self.stock)
