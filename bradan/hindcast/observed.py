"""What really happened in past years, for hindcasts to be compared with."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from bradan.core.draws.draws import Draws
from bradan.core.engine.assessment import Assessment
from bradan.core.methods.kinds import ForecastModel
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.stocks import Stock
from bradan.core.records.records import Records
from bradan.core.records.tables import InputTable, Row
from bradan.system.errors import BradanError


class Outcomes:
    """Each past year's abundance, by all of today's observations and that year's assumptions.

    A forecast sees the rows, such as exploitation rates, whose ``from_year`` had come. Its
    outcome is estimated with the same ones, or a new rate would look like a change in the run.

    Attributes:
        years: By year, the stocks that have an outcome and enough years before it.
    """

    def __init__(self, present: Assessment, models: Sequence[str], min_years: int) -> None:
        if min_years < 1:
            raise BradanError(
                f"min_years is {min_years}, and a forecast needs a year. Give 1 or more."
            )
        self._present = self._seen = present
        self._starts = {
            row.from_year or 0
            for table in present.records.tables.values()
            if "from_year" in table.names
            for row in present.table(table.name)
        }
        self._to_come: set[int] = set()
        self._series = {
            stock: _series_of(present, models, stock)
            for stock in forecasting(present)
            if not _is_derived(present, stock)
        }
        years: dict[int, list[Stock]] = {}
        for stock in self._series:
            for year in [y for y in self._history(stock) if y < present.year][min_years:]:
                years.setdefault(year, []).append(stock)
        if not years:
            raise BradanError(
                f"No stock has the {min_years + 1} years of estimates before {present.year} "
                f"that a hindcast needs: {min_years} to forecast from and one to compare with. "
                "Load more years of returns or counts, set a later year, or lower --min-years."
            )
        self.years = dict(sorted(years.items()))

    def of(self, year: int) -> dict[Stock, Draws]:
        """One year's outcomes. Ask for years in order, so that each history is made only once."""
        to_come = {start for start in self._starts if start > year}
        if to_come != self._to_come:
            self._to_come, self._seen = to_come, self._assuming(year)
        histories = {stock: self._history(stock) for stock in self.years[year]}
        return {stock: series[year] for stock, series in histories.items() if year in series}

    def _assuming(self, year: int) -> Assessment:
        present = self._present

        def in_force(table: InputTable) -> Iterable[Row]:
            rows = present.table(table.name)
            if "from_year" not in table.names:
                return rows
            return [row for row in rows if (row.from_year or 0) <= year]

        records = Records(present.records.tables, in_force)
        seen = Assessment(present.plan, records, present.year, present.fits)
        seen.stocks = present.stocks
        return seen

    def _history(self, stock: Stock) -> dict[int, Draws]:
        def series() -> dict[int, Draws]:
            history = self._seen.history(stock)
            # An assumption is no outcome, and would flatter any model.
            if history.assumed is None:
                with suppress(CannotEstimate):
                    return history.get(self._series[stock])
            return {}

        return self._seen.once(("outcomes", stock), series)


def forecasting(present: Assessment) -> list[Stock]:
    """The stocks whose rule judges a forecast. Raises `BradanError` if there are none."""
    parts = {stock: present.plan.parts(stock) for stock in present.stocks}
    stocks = [stock for stock, its in parts.items() if its.forecast and its.rule.gives.forecast]
    if not stocks:
        name = present.plan.parts().procedure.name
        raise BradanError(
            f'The procedure "{name}" gives no forecast, so there is none to test or to update.'
            if parts
            else f'The procedure "{name}" finds no stocks. Fill in rivers.csv, and load it.'
        )
    return stocks


def target(present: Assessment, kind: type[ForecastModel], stock: Stock) -> str:
    """The series of a stock that a model forecasts."""
    model = present.plan.configured(kind, stock)
    return present.call(model, stock, model.predicts)


def _series_of(present: Assessment, models: Sequence[str], stock: Stock) -> str:
    """The series that all these models forecast, or with none named, the stock's own model."""
    own = present.plan.parts(stock).forecast
    kinds: list[type[ForecastModel]] = [
        present.plan.registry.method(name, ForecastModel) for name in models
    ] or [type(model) for model in (own,) if model]
    targets = {kind.name: target(present, kind, stock) for kind in kinds}
    if len(names := set(targets.values())) > 1:
        told = ", ".join(f"{model} forecasts {name}" for model, name in targets.items())
        raise BradanError(
            f"For {stock}, {told}. Scores of different series cannot be compared: hindcast "
            "these models one at a time, or give them the same `series` setting."
        )
    return names.pop()


def _is_derived(present: Assessment, stock: Stock) -> bool:
    """Whether its forecast is a sum or a share of others', so would count their fish again."""
    procedure = present.plan.parts(stock).procedure
    try:
        return present.call(procedure, stock, procedure.derived_forecast) is not None
    except CannotEstimate:
        return True
