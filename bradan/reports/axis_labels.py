"""Puts the labels on Matplotlib's axes into plain numbers and the report's language."""

from collections.abc import Callable, Sequence
from functools import partial

from matplotlib import dates, ticker
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryFormatter

from bradan.reports.ticks import ROUND_STEPS, amount, percent, whole
from bradan.words.language import Language
from bradan.words.messages import Message

_DATES = (dates.AutoDateFormatter, dates.ConciseDateFormatter, dates.DateFormatter)


def word_ticks(axis: Axis, language: Language) -> None:
    """Replace powers of ten, which need mathematical text, and put the labels into a language."""
    own, (low, high) = axis.get_major_formatter(), sorted(axis.get_view_interval())
    label: Callable[[float], str]
    if isinstance(own, ticker.LogFormatterSciNotation):
        axis.set_major_formatter(_Worded(lambda values: [amount(v, v) for v in values], language))
        is_short = high < 10 * low
        axis.set_minor_formatter(axis.get_major_formatter() if is_short else ticker.NullFormatter())
        return
    if isinstance(own, ticker.FuncFormatter | ticker.FixedFormatter | StrCategoryFormatter):
        axis.set_major_formatter(_Worded(own.format_ticks, language))
        return
    if type(own) is ticker.ScalarFormatter and low > 1800 and high < 2200:
        label = whole
        if type(axis.get_major_locator()) is ticker.AutoLocator:
            axis.set_major_locator(ticker.MaxNLocator(8, steps=ROUND_STEPS, integer=True))
    elif type(own) is ticker.ScalarFormatter:
        label = partial(amount, top=max(-low, high))
    elif language.is_english:
        return
    elif isinstance(own, ticker.PercentFormatter):
        label = lambda value: percent(value / own.xmax)  # noqa: E731
    elif isinstance(own, ticker.StrMethodFormatter):
        label = lambda value: Message(own.fmt, x=value, pos=0)  # noqa: E731
    elif isinstance(own, _DATES):
        label = partial(_day, language, high - low > 366)
    else:
        return
    axis.set_major_formatter(_Worded(lambda values: [*map(label, values)], language))


def _day(language: Language, with_year: bool, value: float) -> str:
    return language.date(dates.num2date(value).date(), with_year=with_year)  # type: ignore[no-untyped-call]


class _Worded(ticker.Formatter):
    """Gives the labels that a function does, with any message among them translated."""

    def __init__(self, labels: Callable[[list[float]], Sequence[str]], language: Language) -> None:
        self._labels, self._language = labels, language

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        labels = self._labels(values)
        return [self._language.text(each) if isinstance(each, Message) else each for each in labels]
