"""Charts of abundance against its reference point, from a stored run."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from bradan import Advice, Chart, Message, Run
from bradan.plugins.marine.capacity import RESERVE
from bradan.plugins.marine.series import PFA

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE = (6.5, 2.3)


class _Point(NamedTuple):
    year: int
    median: float
    low: float
    high: float


def series_of(run: Run, advice: Advice, name: str) -> list[Any]:
    """A stock's stored rows of one series, oldest first."""
    wanted = (advice.river, advice.component, name)
    rows = [row for row in run.series if (row.river, row.component, row.name) == wanted]
    return sorted(rows, key=lambda row: row.year or 0)


def details_of(run: Run, advice: Advice, name: str) -> list[dict[str, Any]]:
    """A stock's stored rows of one table of working."""
    rows = run.only([advice.river]).detail(name)
    return [row for row in rows if row["component"] == advice.component]


def reserve_of(run: Run, advice: Advice) -> float | None:
    """A stock's median spawner escapement reserve."""
    return next((row.median for row in series_of(run, advice, RESERVE)), None)


def pfa_chart(run: Run, advice: Advice) -> Chart | None:
    """Pre-fishery abundance and the fan of its forecast, against the reserve."""
    past, reserve = series_of(run, advice, PFA), reserve_of(run, advice)
    if not past:
        return None
    ahead = [row for row in series_of(run, advice, "forecast") if row.year > past[-1].year]
    if not any(row["forecast_of"] == PFA for row in details_of(run, advice, "judged")):
        ahead = []
    sentences = _trend(past, reserve)
    if ahead:
        sentences.append(
            Message(
                "The forecast for {year} is {fish:,.0f}; its darker band is the 50% interval.",
                year=ahead[-1].year,
                fish=ahead[-1].median,
            )
        )
    draw = partial(_draw, past, ahead, Message("Fish at sea"), Message("Needed at sea"), reserve)
    title = Message("{stock}: fish at sea before fishing", stock=advice.stock.label)
    return Chart(title, Message.sentences(sentences), draw, size=_SIZE)


def spawner_chart(run: Run, advice: Advice) -> Chart | None:
    """Spawners against the conservation limit."""
    past = [
        _Point(row.year, row.spawners, row.spawners_low or 0, row.spawners_high or 0)
        for row in run.history
        if (row.river, row.component) == (advice.river, advice.component)
        and row.spawners is not None
    ]
    if not past:
        return None
    draw = partial(_draw, past, [], Message("Spawners"), Message("Limit"), advice.cl)
    title = Message("{stock}: spawners", stock=advice.stock.label)
    return Chart(title, Message.sentences(_trend(past, advice.cl)), draw, size=_SIZE)


def key_beside(axes: "Axes") -> None:
    """Put the legend where it can hide nothing."""
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))


def _trend(past: Sequence[Any], reference: float | None) -> list[Message]:
    first, last = past[0], past[-1]
    sentences = [
        Message(
            "The estimate went from {then:,.0f} in {first} to {now:,.0f} in {last}. Bands are 95% "
            "intervals.",
            then=first.median,
            first=first.year,
            now=last.median,
            last=last.year,
        )
    ]
    if reference:
        sentences.append(
            Message.plural(
                "It reached the {needed:,.0f} needed in {met} of {count} year.",
                "It reached the {needed:,.0f} needed in {met} of {count} years.",
                count=len(past),
                needed=reference,
                met=sum(row.median >= reference for row in past),
            )
        )
    return sentences


def _draw(
    past: Sequence[Any],
    ahead: Sequence[Any],
    label: str,
    reference_label: str,
    reference: float | None,
    axes: "Axes",
) -> None:
    def band(rows: Sequence[Any], low: str, high: str, colour: str) -> None:
        years = [row.year for row in rows]
        # A lone year has no width to fill.
        edges = years if rows[1:] else [years[0] - 0.4, years[0] + 0.4]
        lows, highs = ([getattr(row, end) for row in rows] for end in (low, high))
        axes.fill_between(edges, lows, highs, color=colour, alpha=0.25, linewidth=0)

    band(past, "low", "high", "C0")
    axes.plot([r.year for r in past], [r.median for r in past], color="C0", label=label)
    if ahead:
        band(ahead, "low", "high", "C1")
        band(ahead, "p25", "p75", "C1")
        years, medians = [r.year for r in ahead], [r.median for r in ahead]
        axes.plot(years, medians, color="C1", marker="D", markersize=3, label=Message("Forecast"))
    if reference:
        axes.axhline(reference, color="0.2", linestyle="--", linewidth=1, label=reference_label)
    axes.set(xlabel=Message("Year"), ylabel=Message("Fish"), ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    key_beside(axes)
