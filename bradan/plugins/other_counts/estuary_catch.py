"""The net catch of an estuary, shared among its rivers (SSCS 2012, Appendix V, Table 2)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic import PositiveFloat

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Caveat,
    DataSource,
    Draws,
    History,
    Message,
    Row,
    Stock,
    Study,
    folded,
)
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.other_counts.estimators import survival_in_estuary
from bradan.plugins.other_counts.survey import RECENT_YEARS, recent, speaks_for_river, summary
from bradan.plugins.rivers.annual import incomplete_years
from bradan.plugins.rivers.catches import records_of


class Estuary(NamedTuple):
    """An estuary's rows of ``net_catch``, its rivers, and each one's stocks.

    ``main`` leaves out any tributary whose fish are in its parent's figures already.
    """

    name: str
    catches: list[Row]
    main: list[str]
    stocks: dict[str, list[Stock]]


class Share(NamedTuple):
    """A river's share of a catch, draws of it, and the number of fish that it was worked from."""

    value: float
    draws: Array
    fish: float = np.inf


class EstuaryCatch(DataSource):
    """Shares a net catch that is recorded for an estuary among the rivers that flow into it.

    In fish, by given shares as in SSCS (2012), or else by each river's returns of that year:

        river's catch = estuary's catch x river's returns / sum of the rivers' returns

    It is added to the river's own net catch.
    """

    name = "estuary-catch"
    citation = SSCS_2012
    derives = ("net_catch",)
    derives_from = ("net_catch",)
    adds_rows = True

    estuary_shares: dict[str, PositiveFloat] = {}
    """Each river's fixed share of its estuary's catch, scaled to sum to one. By default a past
    catch is shared by that year's returns."""

    def derive(self, case: Case, table: str) -> Iterator[Mapping[str, Any]]:
        if not (estuary := _estuary(case)):
            return
        for row in estuary.catches:
            try:
                fish = row.fish * self.share(case, estuary, row).value
            except CannotEstimate:
                continue  # `history` gives the reason
            gear = f"{row.gear} (estuary)"  # apart from the same gear in the river itself
            yield {"year": row.year, "component": row.component, "gear": gear, "fish": fish}

    def history(self, case: Case) -> History:
        if not (estuary := _estuary(case)):
            return History()
        doubts = incomplete_years(case.of(Stock(estuary.name)), "net_catch")
        shown = sorted({row.year for row in estuary.catches})[-RECENT_YEARS:]
        working = []
        for row in estuary.catches:
            if row.year in shown:
                try:
                    working.append(self._working(case, estuary, row))
                except CannotEstimate as outcome:
                    doubts[row.year] = _unshared(estuary, row.year, outcome.reason)
        details = {"estuary_catch_years": working} if speaks_for_river(case) else {}
        return History(caveats=recent(case, doubts), details=details)

    def _working(self, case: Case, estuary: Estuary, row: Row) -> dict[str, Any]:
        """The river's part of a catch C. Chance adds to the error of its share p.

        With N the returns behind the share, that has the variance p (1 - p)(1 / C + 1 / N).
        """
        share = self.share(case, estuary, row)
        stream = case.shared(f"{self.name}/{case.stock.place}/{row.year}")
        p = np.minimum(share.draws, 1)
        spread = np.sqrt(p * (1 - p) * (1 / max(row.fish, 1) + 1 / share.fish))
        fish = Draws(row.fish * np.clip(p + spread * stream.normal().values, 0, 1))
        return {
            "year": row.year,
            "estuary": estuary.name,
            "gear": row.gear,
            "sea_age": row.component,
            "catch": row.fish,
            "share": share.value,
            "shared_by": Message("given shares") if share.fish == np.inf else Message("returns"),
            **summary(fish),
            "estimate": row.fish * share.value,
            "lower_quartile": fish.quantile(0.25),
        }

    def share(self, case: Case, estuary: Estuary, row: Row) -> Share:
        """The river's share of one of its estuary's catches, or raise `CannotEstimate`."""
        river, given = case.stock.place, self.estuary_shares
        if estuary.main == [river]:
            return Share(1, np.ones(1))
        rivers = {river, *estuary.main}
        if rivers.isdisjoint(given):
            return _by_returns(case.without(self.name), estuary, river, row)
        if unshared := sorted(rivers - given.keys()):
            raise CannotEstimate(
                Message("estuary_shares gives no share for {rivers}", rivers=unshared)
            )
        share = given[river] / sum(given[each] for each in estuary.main)
        return Share(share, np.array([share]))


def estuary_catch_so_far(case: Case) -> list[Row]:
    """The river's part of its estuary's catch in the season under way, as rows of ``net_catch``.

    The shares are those given, or else last year's. If neither is known, each river bears it all.
    """
    if not (estuary := _estuary(case)):
        return []
    source, rows = case.configured(EstuaryCatch.model_construct()), []
    for row in case.of(Stock(estuary.name)).this_season("net_catch"):
        try:
            share = source.share(case, estuary, row._replace(year=case.year - 1)).value
        except CannotEstimate:
            share = 1
        rows.append(row._replace(fish=row.fish * share))
    return rows


def _by_returns(study: Study, estuary: Estuary, river: str, catch: Row) -> Share:
    """A river's share of the returns, of the catch's sea age if every river is assessed by it.

    Supplied returns include the estuary's catch and other sources' do not, so those are first
    reduced to the fish that passed the nets.
    """
    stocks = {name: estuary.stocks[name] for name in (river, *estuary.main)}
    alike = [row for row in estuary.catches if row.year == catch.year]
    is_by_age = all(Stock(name, catch.component) in its for name, its in stocks.items())
    if is_by_age and catch.component != "all":
        alike = [row for row in alike if row.component == catch.component]
        stocks = {name: [Stock(name, catch.component)] for name in stocks}
    runs = {stock: _run(study.of(stock), catch.year) for its in stocks.values() for stock in its}
    main = [run for stock, run in runs.items() if stock.place in estuary.main]
    before = sum(fish.median for fish, is_before in main if is_before)
    after = sum(fish.median for fish, is_before in main if not is_before)
    if not before + after:
        raise CannotEstimate(Message("none of its rivers had any returns"))
    survival = 1.0
    if before and after:
        survival = survival_in_estuary(sum(row.fish for row in alike), before, after)

    def passed(rivers: Sequence[str]) -> tuple[float, Array]:
        parts = [
            fish * (survival if is_before else 1.0)
            for stock, (fish, is_before) in runs.items()
            if stock.place in rivers
        ]
        return sum(part.median for part in parts), np.asarray(sum(part.values for part in parts))

    (own, own_draws), (total, total_draws) = passed([river]), passed(estuary.main)
    return Share(own / total, own_draws / np.maximum(total_draws, 1), total)


def _run(case: Case, year: int) -> tuple[Draws, bool]:
    """A stock's returns in a year, and whether they are from before the estuary's nets."""
    history = case.history()
    estimate = history.years.get(year)
    fish = (estimate.returns or estimate.spawners) if estimate else history.assumed
    if fish and fish.unit == "fish":
        return fish, year in records_of(case).returns.observed
    raise CannotEstimate(
        Message(
            "{stock} has no estimate of returns to share it by, so give the setting estuary_shares",
            stock=case.stock.label,
        )
    )


def _unshared(estuary: Estuary, year: int, reason: str) -> Caveat:
    text = Message(
        "The net catch of {estuary} in {year} is not shared among its rivers: {reason}.",
        estuary=estuary.name,
        year=year,
        reason=reason,
    )
    return Caveat("missing", text)


def _estuary(case: Case) -> Estuary | None:
    """The river's estuary, if it has one."""
    return case.once(Estuary, lambda: _estuaries(case)).get(case.stock.place)


def _estuaries(study: Study) -> dict[str, Estuary]:
    """Each river's estuary. One that has a river's name is left out: that catch is the river's."""
    names = {folded(row.river) for row in study.table("rivers")}
    members, stocks = defaultdict(list), defaultdict(list)
    for river in study.table("rivers"):
        if river.estuary and folded(river.estuary) not in names:
            members[folded(river.estuary)].append(river)
    for stock in study.stocks if members else ():
        stocks[stock.place].append(stock)
    catches = defaultdict(list)
    for row in study.table("net_catch") if members else ():
        catches[row.river].append(row)
    found: dict[str, Estuary] = {}
    for rivers in members.values():
        spellings = dict.fromkeys(each.estuary for each in rivers)
        its_stocks = {each.river: stocks[each.river] or [Stock(each.river)] for each in rivers}
        estuary = Estuary(
            rivers[0].estuary,
            [row for name in spellings for row in catches[name]],
            [each.river for each in rivers if each.parent not in its_stocks],
            its_stocks,
        )
        found |= dict.fromkeys(its_stocks, estuary)
    return found
