"""A stock's returns and spawners in past years, with their warnings."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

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


class Estimates(Mapping[int, Estimate]):
    """A history's years, each worked out when it is first read, since a forecast reads few.

    ``estimate`` is called once for a year, and always newest first. So its random draws do not
    depend on which years are read. It must not fail: list such years as gaps instead.
    """

    __slots__ = ("_estimate", "_made", "_waiting")

    def __init__(self, years: Iterable[int], estimate: Callable[[int], Estimate]) -> None:
        self._estimate, self._waiting = estimate, sorted(years)
        self._made: dict[int, Estimate | None] = dict.fromkeys(self._waiting)

    @staticmethod
    def from_yearly(
        returns: YearlyDraws,
        spawners: YearlyDraws,
        caveats: Callable[[int], tuple[Caveat, ...]] = lambda year: (),
    ) -> Estimates:
        """The estimates of years that all follow one equation, with each year's warnings."""
        if list(returns) != list(spawners):
            raise ValueError("Returns and spawners must be given for the same years.")
        return Estimates(returns, lambda y: Estimate(returns[y], spawners[y], caveats(y)))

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
