"""A stock's returns and spawners in past years, with their warnings."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping, Sequence, Set
from typing import Any, NamedTuple, cast

from bradan.core.draws.draws import Draws, YearlyDraws
from bradan.words.messages import Message


class CannotEstimate(Exception):  # noqa: N818 - a result, not an error
    """Raise this from a method when the data do not support an estimate.

    The run goes on, and the reason reaches the advice and the report. Write the reason as a
    clause without a capital or a full stop: ``"it has no conservation limit"``.
    """

    def __init__(self, reason: str, *, origin: str | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.origin = origin

    def seen_from(self, stock: str) -> str:
        """The reason, naming the stock that it arose in if that is another one."""
        if self.origin in (None, stock):
            return self.reason
        return Message(
            "{stock} cannot be estimated ({reason})", stock=self.origin, reason=self.reason
        )


class Caveat(NamedTuple):
    """A warning for the reader: a one-word kind (stale, provisional, assumed) and a sentence."""

    kind: str
    text: str


class Estimate(NamedTuple):
    """One year's returns and spawners, either of which may be unknown. Bradan sets ``source``."""

    returns: Draws | None
    spawners: Draws | None = None
    caveats: tuple[Caveat, ...] = ()
    source: str = ""


class YearGroup(NamedTuple):
    """Years whose estimates follow one equation."""

    years: Set[int]
    returns: YearlyDraws
    spawners: YearlyDraws
    caveats: Callable[[int], tuple[Caveat, ...]]
    source: str = ""


class Estimates(MutableMapping[int, Estimate]):
    """A history's years, each worked out when it is first read, since a forecast reads few.

    ``estimate`` is called once for a year, and always newest first. So its random draws do not
    depend on which years are read. It must not fail: list such years as gaps instead.

    It does all that a dictionary does, because plugins for the first release were given one.
    """

    __slots__ = ("_estimate", "_groups", "_made", "_waiting")

    def __init__(self, years: Iterable[int], estimate: Callable[[int], Estimate]) -> None:
        self._estimate, self._waiting = estimate, sorted(years)
        self._made: dict[int, Estimate | None] = dict.fromkeys(self._waiting)
        self._groups: Sequence[YearGroup] = ()

    @staticmethod
    def from_yearly(
        returns: YearlyDraws,
        spawners: YearlyDraws,
        caveats: Callable[[int], tuple[Caveat, ...]] = lambda year: (),
    ) -> Estimates:
        """Years that all follow one equation, which are much quicker to store."""
        if list(returns) != list(spawners):
            raise ValueError("Returns and spawners must be given for the same years.")
        years = Estimates(returns, lambda y: Estimate(returns[y], spawners[y], caveats(y)))
        return grouped(years, [YearGroup(set(returns), returns, spawners, caveats)])

    def __getitem__(self, year: int) -> Estimate:
        made, waiting = self._made, self._waiting
        while (found := made[year]) is None:
            made[waiting[-1]] = self._estimate(waiting[-1])
            waiting.pop()
        return found

    def __contains__(self, year: object) -> bool:
        return year in self._made

    def __iter__(self) -> Iterator[int]:
        return iter(self._made)

    def __len__(self) -> int:
        return len(self._made)

    def __reversed__(self) -> Iterator[int]:
        return reversed(self._made)

    def __setitem__(self, year: int, estimate: Estimate) -> None:
        self._all()[year], self._groups = estimate, ()

    def __delitem__(self, year: int) -> None:
        del self._all()[year]
        self._groups = ()

    def __or__(self, other: Mapping[int, Estimate]) -> dict[int, Estimate]:
        return {**self, **other}

    def __ror__(self, other: Mapping[int, Estimate]) -> dict[int, Estimate]:
        return {**other, **self}

    def keys(self) -> Any:
        """The years."""
        return self._made.keys()

    def values(self) -> Any:
        """Every year's estimate."""
        return self._all().values()

    def items(self) -> Any:
        """Every year with its estimate."""
        return self._all().items()

    def copy(self) -> dict[int, Estimate]:
        """A dictionary of every year's estimate."""
        return self._all().copy()

    def _all(self) -> dict[int, Estimate]:
        if self._waiting:
            self[self._waiting[0]]  # the oldest is made last
        return cast("dict[int, Estimate]", self._made)


def grouped(estimates: Estimates, groups: Sequence[YearGroup]) -> Estimates:
    """The same estimates, noting which of their years can be worked out together."""
    estimates._groups = groups
    return estimates


def groups_in(years: Mapping[int, Estimate]) -> Sequence[YearGroup]:
    """Those of a history's years that can be worked out together."""
    return years._groups if isinstance(years, Estimates) else ()
