"""Pictures of all the stocks together: bars of their statuses, and their ranks."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from bradan.core.model.content import Chart
from bradan.core.results.rows import Advice
from bradan.reports.badges import Badge, contrast, mixed
from bradan.reports.charts import INK, PAGE_WIDTH
from bradan.reports.content.figures import attained
from bradan.reports.content.subject import Subject
from bradan.reports.ticks import ROUND_STEPS
from bradan.reports.wording import clipped
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MOST_NAMED = 40
_MOST_DISTRICTS = 30
_HIGHEST_ATTAINMENT = 5
"""Where the scale of ranks ends, so that one small, full river does not flatten the rest."""
_LETTERS_ACROSS = 100

Tallies = Mapping[str, Mapping[str, int]]
"""For each bar of a chart, the number of stocks in each class."""


def status_by_district(subject: Subject) -> Chart | None:
    """Bars of the number of stocks with each status."""
    districts = subject.by_district(each for each in subject.run.advice if each.kind == "river")
    tallies = {
        shown_name(subject, district): subject.tally(stocks) for district, stocks in districts
    }
    if not 1 < len(tallies) <= _MOST_DISTRICTS:
        return None
    best = next(iter(subject.badges))
    description = Message(
        "Each bar counts the stocks of one area. Areas with a stock that is rated “{status}”: "
        "{having} of {districts}.",
        districts=len(tallies),
        status=subject.badges[best].label,
        having=sum(tally[best] > 0 for tally in tallies.values()),
    )
    draw = partial(draw_tallies, tallies, subject.badges)
    return Chart(Message("Status by district"), description, draw, size=(PAGE_WIDTH, 2.6))


def attainment_ranked(subject: Subject) -> Chart | None:
    """Every assessed stock, from the strongest to the weakest."""
    assessed = [each for each in subject.smallest if each.attainment is not None]
    ranked = sorted(subject.in_order(assessed), key=lambda each: -(each.attainment or 0))
    if len(ranked) < 2:
        return None
    sentences = [
        Message(
            "At 100%, the dashed line, a stock has all the fish that it needs. Stocks that reach "
            "it: {reached} of {assessed}. The strongest is {strongest}, at {most:.0%}, and the "
            "weakest is {weakest}, at {least:.0%}.",
            reached=sum((attained(each) or 0) >= 1 for each in ranked),
            assessed=len(ranked),
            most=attained(ranked[0]),
            strongest=ranked[0].stock.label,
            least=attained(ranked[-1]),
            weakest=ranked[-1].stock.label,
        )
    ]
    if (ranked[0].attainment or 0) > _HIGHEST_ATTAINMENT:
        sentences.append(
            Message("Any above {most:.0%} are drawn at that level.", most=_HIGHEST_ATTAINMENT)
        )
    names = [clipped(shown_name(subject, each.stock.label)) for each in ranked]
    return Chart(
        Message("Attainment, ranked"),
        Message.sentences(sentences),
        partial(_draw_ranks, ranked, names, subject.badges),
        size=(PAGE_WIDTH, 2.9 if len(ranked) > _MOST_NAMED else 1.1 + 0.17 * len(ranked)),
    )


def draw_tallies(tallies: Tallies, badges: Mapping[str, Badge], axes: Axes) -> None:
    """Stacked bars, hatched so that the classes differ in more than colour."""
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    places, base = range(len(tallies)), [0] * len(tallies)
    keys = []
    for status, badge in badges.items():
        counts = [tally.get(status, 0) for tally in tallies.values()]
        tops = [below + count for below, count in zip(base, counts, strict=True)]
        bars = [
            [(x - 0.36, low), (x + 0.36, low), (x + 0.36, high), (x - 0.36, high)]
            for x, low, high in zip(places, base, tops, strict=True)
            if high > low
        ]
        # The hatching has the colour of the edge, and must show on a dark fill too.
        edge = mixed(badge.fill, "#ffffff" if contrast(badge.fill, "#ffffff") > 4 else INK, 0.45)
        style: dict[str, Any] = {"facecolor": badge.fill, "hatch": badge.hatch, "edgecolor": edge}
        axes.add_collection(PolyCollection(bars, linewidth=0.5, **style), autolim=False)
        keys.append(Patch(linewidth=0.5, **style))
        base = tops
    names = [clipped(name, 22) for name in tallies]
    step = math.ceil(len(names) / 14) if all(map(str.isdigit, names)) else 1
    if max(map(len, names)) * len(names) / step > 0.85 * _LETTERS_ACROSS:
        axes.set_xticks(places, names, rotation=35, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(places[::step], names[::step])
    spare = max(0, 6 - len(names)) / 2
    axes.set(xlim=(-0.6 - spare, len(names) - 0.4 + spare), ylim=(0, 1.03 * max(*base, 1)))
    axes.set_ylabel(Message("Stocks"))
    axes.tick_params(length=0)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=ROUND_STEPS, integer=True))
    key(axes, keys, [badge.label for badge in badges.values()])


def _draw_ranks(
    ranked: Sequence[Advice], names: Sequence[str], badges: Mapping[str, Badge], axes: Axes
) -> None:
    from matplotlib.ticker import PercentFormatter

    is_named = len(ranked) <= _MOST_NAMED
    statuses = [each.status for each in ranked]
    for status, badge in badges.items():
        ranks = [rank for rank, own in enumerate(statuses, 1) if own == status]
        values = [min(ranked[rank - 1].attainment or 0, _HIGHEST_ATTAINMENT) for rank in ranks]
        stems = (
            [each for rank in ranks for each in (rank, rank, math.nan)],
            [each for value in values for each in (0, value, math.nan)],
        )
        axes.plot(*(stems[::-1] if is_named else stems), color=badge.fill, linewidth=1, alpha=0.4)
        points = (values, ranks) if is_named else (ranks, values)
        axes.plot(*points, **mark_style(badge, 5 if is_named else 2.8))
    (axes.axvline if is_named else axes.axhline)(1, color=INK, linewidth=0.8, linestyle="--")
    scale, order = (axes.xaxis, axes.yaxis) if is_named else (axes.yaxis, axes.xaxis)
    if is_named:
        order.set_ticks(range(1, len(ranked) + 1), names)
        axes.set(xlim=(0, None), ylim=(len(ranked) + 0.7, 0.3))
        order.grid(visible=False)
        scale.grid(visible=True)
    else:
        axes.set(xlabel=Message("Rank"), ylim=(0, None), xmargin=0.01)
    scale.set_label_text(Message("Attainment"))
    scale.set_major_formatter(PercentFormatter(1, decimals=0))
    key_of_marks(axes, badges, statuses)


def shown_name(subject: Subject, name: str) -> str:
    """The name of a place or a stock in the report's language."""
    language = subject.language
    return language.text(name) if isinstance(name, Message) else language.name(name)


def mark_style(badge: Badge, size: float) -> dict[str, Any]:
    """How to plot a status's mark, so that every shape looks about ``size`` points across."""
    outline = {"mec": mixed(badge.fill, INK, 0.55), "mew": size / 14}
    size *= {"s": 0.86, "D": 0.8, "*": 1.3}.get(badge.marker, 1)
    return {"linestyle": "", "marker": badge.marker, "ms": size, "mfc": badge.fill, **outline}


def key_of_marks(axes: Axes, badges: Mapping[str, Badge], statuses: Collection[str]) -> None:
    """A key to the marks of some statuses."""
    from matplotlib.lines import Line2D

    shown = [badge for status, badge in badges.items() if status in statuses]
    marks = [Line2D([], [], **mark_style(badge, 6)) for badge in shown]
    key(axes, marks, [badge.label for badge in shown])


def key(axes: Axes, samples: Sequence[Artist], labels: Sequence[str]) -> None:
    """A key over the chart, in as many rows as its words need."""
    across = len(labels)
    if sum(len(label) + 7 for label in labels) > _LETTERS_ACROSS:
        across = max(1, _LETTERS_ACROSS // (max(map(len, labels)) + 7))
    axes.legend(
        samples,
        labels,
        ncols=across,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        borderaxespad=0.2,
        handlelength=1.4,
        handletextpad=0.4,
        columnspacing=1.4,
    )
