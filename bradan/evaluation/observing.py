"""How a simulated stock is fished and recorded in the standard tables, as the real one is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple, Self

from bradan.core.domain.futures import SimulatedYear
from bradan.core.domain.stocks import Stock
from bradan.core.methods.case import Case
from bradan.core.records.records import in_force
from bradan.core.records.tables import Row

_LAPSED = 3
"""A kind of record is kept up unless it ended this many years before the river's newest."""
_RECENT = 5
_MOST_CAUGHT = 0.95


class Rate(NamedTuple):
    """The share of the run that rods are believed to catch, as a triangle."""

    min: float
    likely: float
    max: float

    def quantile(self, share: float) -> float:
        """The rate that this share of years are under."""
        width, rise = self.max - self.min, self.likely - self.min
        if share * width < rise:
            return self.min + math.sqrt(share * width * rise)
        return self.max - math.sqrt((1 - share) * width * (width - rise))


@dataclass(frozen=True)
class Monitoring:
    """How one stock is recorded today.

    Attributes:
        ranges: For ``counts`` and ``returns``, if the stock has them, the ends of the range that
            the latest record states, as multiples of its value.
        rate_stands: A standing row of ``exploitation_rates`` has ``rate``. If not, it comes from
            the latest year's rows or from the sea ages', and is restated for each year.
        rod_share: The rods' share of the recent kill.
    """

    stock: Stock
    ranges: dict[str, tuple[float, float]]
    has_rods: bool
    rods_above_counter: bool
    rate: Rate | None
    rate_stands: bool
    rod_share: float

    @classmethod
    def of(cls, case: Case) -> Self:
        """Read it from the stock's records, with those that its sources derive."""
        rows = {name: case.rows(name) for name in ("counts", "returns", "rod_catch", "net_catch")}
        measures = (*rows["counts"], *rows["returns"], *rows["rod_catch"])
        newest = max((row.year for row in measures), default=case.year)
        ranges = {}
        for table, column in (("counts", "count"), ("returns", "returns")):
            last = max(rows[table], key=lambda row: row.year, default=None)
            if last and last.year > newest - _LAPSED:
                value = getattr(last, column)
                ends = (end / value if value and end is not None else 1 for end in _ends(last))
                ranges[table] = (next(ends), next(ends))
        rods = sum(row.killed for row in rows["rod_catch"] if row.year > newest - _RECENT)
        nets = sum(row.fish for row in rows["net_catch"] if row.year > newest - _RECENT)
        return cls(
            case.stock,
            ranges,
            bool(rows["rod_catch"]),
            any(row.rods_above_counter for row in case.rows("rivers")),
            *_rate(case.rows("exploitation_rates"), case.stock.component),
            rod_share=rods / (rods + nets) if nets else 1.0,
        )

    def rods(self, returns: float, catch: float, rate: float) -> tuple[float, float]:
        """The fish that rods kill and release, in a year with this whole catch. Nets take the rest.

        Rods catch the share u of the fish that pass the nets, and keep their usual share of the
        catch. Where their catch is what measures the run, they can keep no more than they caught:

            killed + released = u (returns - catch + killed)
        """
        rate, killed = min(rate, _MOST_CAUGHT), self.rod_share * catch
        if self.rate or not self.ranges:
            killed = min(killed, rate * (returns - catch) / (1 - rate))
        return killed, max(rate * (returns - catch + killed) - killed, 0.0)

    def records(self, year: SimulatedYear, error: float) -> Iterator[tuple[str, dict[str, Any]]]:
        """The year's rows, each with its table. ``error`` multiplies a count or an estimate."""
        key = {"river": self.stock.place, "year": year.year, "component": self.stock.component}
        # A river that keeps no rod records has its whole catch put down to the nets.
        netted = year.netted if self.has_rods else year.netted + year.killed
        counted = year.returns - netted if self.rods_above_counter else year.spawners[year.year]
        for table, (low, high) in self.ranges.items():
            column, fish = ("count", counted) if table == "counts" else ("returns", year.returns)
            fish *= error
            ends = {} if low == high else {"low": low * fish, "high": high * fish}
            yield table, {**key, column: fish, **ends}
        if netted > 0:
            yield "net_catch", {**key, "gear": "simulated", "fish": netted}
        if self.has_rods and year.is_fished:
            yield "rod_catch", {**key, "killed": year.killed, "released": year.released}
            if self.rate and not self.rate_stands:
                yield "exploitation_rates", key | self.rate._asdict()


def _ends(row: Row) -> tuple[float | None, float | None]:
    return row.low, row.high


def _rate(rows: Sequence[Row], component: str) -> tuple[Rate | None, bool]:
    for wanted in (component, "all"):
        for row in in_force(row for row in rows if row.year is None and row.component == wanted):
            return Rate(row.min, row.likely, row.max), True
    rows = [row for row in rows if component == "all" or row.component in (component, "all")]
    if not rows:
        return None, False
    newest = max(row.year or 0 for row in rows)
    rows = in_force(row for row in rows if (row.year or 0) == newest)
    return Rate(*(fmean(getattr(row, end) for row in rows) for end in Rate._fields)), False
