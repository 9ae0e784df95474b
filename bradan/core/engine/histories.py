"""Merging what several data sources know of a stock."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bradan.core.domain.estimates import Caveat, Estimate, Estimates, YearGroup, grouped, groups_in
from bradan.core.domain.stocks import History
from bradan.core.errors import CannotEstimate
from bradan.core.methods import contract
from bradan.core.methods.kinds import DataSource
from bradan.core.uncertainty.draws import Draws


def merge(
    found_by: Iterable[tuple[DataSource, History]],
    blame: Callable[[DataSource, Exception], Exception],
) -> History:
    """For each year and series, keep the first source that has data.

    That holds even where its data give no estimate: a weaker source must not open a river in
    place of a count that could not be used. A source that assumes the stock's returns, or that
    fails outright, settles the matter: no later source adds a year. A year is read from its
    source when it is first needed, and ``blame`` puts a fault in it down to that source.
    """
    givers: dict[int, tuple[DataSource, str, Mapping[int, Estimate]]] = {}
    groups: list[YearGroup] = []
    gaps: dict[int, str] = {}
    left_out: dict[int, str] = {}
    series: dict[str, dict[int, Draws | float]] = {}
    settled: set[int] = set()
    details: dict[str, list[Any]] = {}
    caveats: list[Caveat] = []
    assumed: Draws | None = None
    assumed_by: str | None = None
    failure: CannotEstimate | None = None
    for source, found in found_by:
        if assumed is None and failure is None:
            if found.years:
                new = set(found.years) - settled
                givers |= dict.fromkeys(new, (source, source.name, found.years))
                for group in groups_in(found.years):
                    groups.append(group._replace(years=group.years & new, source=source.name))
                settled.update(givers)
            if found.gaps or found.left_out:
                for kept, reasons in ((gaps, found.gaps), (left_out, found.left_out)):
                    kept |= {year: why for year, why in reasons.items() if year not in settled}
                    settled.update(reasons)
            assumed, failure = found.assumed, found.failure
            assumed_by = None if assumed is None else source.name
        for name, values in found.series.items():
            series[name] = {**values, **series[name]} if name in series else dict(values)
        for name, rows in found.details.items():
            details.setdefault(name, []).extend(rows)
        caveats += found.caveats

    def estimate(year: int) -> Estimate:
        source, name, years = givers[year]
        try:
            return contract.estimate(year, years[year], name)
        except Exception as error:  # even CannotEstimate: the year should have been a gap
            raise blame(source, error) from error

    return History(
        grouped(Estimates(givers, estimate), groups),
        series=series,
        gaps=gaps,
        left_out=left_out,
        assumed=assumed,
        caveats=tuple(caveats),
        details=details,
        assumed_by=assumed_by,
        failure=failure,
    )
