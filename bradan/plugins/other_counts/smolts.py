"""A river's smolt run, and the share of it that comes back from the sea."""

from collections.abc import Mapping

import numpy as np

from bradan import CannotEstimate, Case, Caveat, DataSource, Draws, History, Message, Stock
from bradan.plugins.other_counts.adults import CHAPMAN_1951, MarkRecapture
from bradan.plugins.other_counts.survey import (
    recent,
    rejected_years,
    speaks_for_river,
    unused,
    wild,
)
from bradan.plugins.other_counts.tables import Range

RETURN_RATES = {"1SW": "return_rate_1sw", "MSW": "return_rate_msw"}
"""The name of each sea age's series."""

_WINTERS = {"1SW": 1, "MSW": 2}


class Smolts(DataSource):
    """Gives the smolt run and its rate of return from the sea. They are shown, and decide nothing.

    Smolts are counted, or else estimated by mark-recapture. In per cent, for those that left in
    the year t, with every MSW fish taken to have spent two winters at sea:

        1SW rate = 100 x 1SW returns(t + 1) / smolts(t)
        MSW rate = 100 x MSW returns(t + 2) / smolts(t)
    """

    name = "smolts"
    citation = CHAPMAN_1951
    derives_from = ("smolt_counts", "mark_recapture")

    def history(self, case: Case) -> History:
        if not speaks_for_river(case):
            return History()
        marked, doubts = _marked(case)
        counted, count_doubts = _counted(case)
        doubts = {year: doubt for year, doubt in doubts.items() if year not in counted}
        caveats = recent(case, doubts | count_doubts)
        if not (smolts := marked | counted):
            return History(caveats=caveats)
        rates = {name: self._rates(case, smolts, age) for age, name in RETURN_RATES.items()}
        return History(series={"smolts": smolts, **rates}, caveats=caveats)

    def _rates(self, case: Case, smolts: Mapping[int, Draws], age: str) -> dict[int, Draws]:
        """By the year of leaving, wherever returns of that sea age were estimated."""
        adults = case.without(self.name).of(Stock(case.stock.place, age)).history()
        if adults.assumed is not None:
            return {}
        rates = {}
        for year, left in smolts.items():
            back = adults.years.get(year + _WINTERS[age])
            if back and back.returns and back.returns.unit == "fish" and left.median >= 1:
                rates[year] = _per_cent(back.returns, left)
        return rates


def _per_cent(adults: Draws, smolts: Draws) -> Draws:
    return Draws.lazy(lambda: 100 * adults.values / np.maximum(smolts.values, 1), "%")


def _counted(case: Case) -> tuple[dict[int, Draws], dict[int, Caveat]]:
    """The smolts of ``smolt_counts`` by year, and a warning for each year that is left out."""
    rows = case.rows("smolt_counts")
    rejected = rejected_years(case, "smolt_counts", Message("smolt count"), rows)
    smolts = {}
    for row in rows:
        if row.year not in rejected and (count := Range.of(row, "smolts")):
            stream = case.shared(f"smolts/{row.river}/{row.year}")
            smolts[row.year] = wild(row, count.draws(stream, "fish"))
    return smolts, rejected


def _marked(case: Case) -> tuple[dict[int, Draws], dict[int, Caveat]]:
    """The same from ``mark_recapture``."""
    if not (rows := [row for row in case.rows("mark_recapture") if row.stage == "smolt"]):
        return {}, {}
    method = case.configured(MarkRecapture.model_construct())
    smolts, doubts = {}, rejected_years(case, "mark_recapture", method.record, rows)
    for row in rows:
        if row.year not in doubts:
            try:
                smolts[row.year] = wild(row, method.fish(case, row))
            except CannotEstimate as outcome:
                doubts[row.year] = unused(row.year, outcome.reason)
    return smolts, doubts
