"""One expected figure beside Bradan's, and the groups that such checks come in."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple, TypeAlias

Value: TypeAlias = float | str | None

AGREES, KNOWN_MISMATCH, FAILS = "agrees", "known mismatch", "FAILS"


class Mismatch(NamedTuple):
    """Why Bradan's figure differs from the expected one, and the figure that Bradan gives.

    Attributes:
        tolerance: How far Bradan's figure may lie from ``pinned``, for its rounding.
    """

    reason: str
    pinned: Value
    tolerance: float = 0.0


@dataclass(frozen=True)
class Check:
    """A figure that Bradan should reproduce.

    Attributes:
        source: The publication and its table or figure, or the case that was worked out.
        tolerance: The difference allowed, for Monte Carlo error and the source's rounding.
        printed: False for a figure that was recomputed independently, and not taken from print.
        mismatch: Set where the two are known to differ. The check then fails if Bradan's
            figure leaves its pinned value, in either direction.
    """

    source: str
    quantity: str
    expected: Value
    computed: Value
    tolerance: float = 0.0
    _: KW_ONLY
    printed: bool = True
    mismatch: Mismatch | None = None

    @property
    def verdict(self) -> str:
        """``agrees``, ``known mismatch`` or ``FAILS``."""
        known = self.mismatch
        if known and not _is_close(self.computed, known.pinned, known.tolerance):
            return FAILS
        if _is_close(self.computed, self.expected, self.tolerance):
            return AGREES
        return KNOWN_MISMATCH if known else FAILS


@dataclass(frozen=True)
class Group:
    """Checks that are computed together, and the methods whose results they rest on."""

    compute: Callable[[], Iterable[Check]]
    methods: tuple[str, ...]

    @property
    def name(self) -> str:
        """Its module and function, such as ``sscs_2012.dundalk``."""
        return f"{self.compute.__module__.rpartition('.')[2]}.{self.compute.__name__}"

    def __iter__(self) -> Iterator[Check]:
        """Compute the checks. An error is a failed check, so that the other groups still run."""
        try:
            yield from self.compute()
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            yield Check("Checks that stopped", self.name, "a result", cause, printed=False)


def checks(*methods: str) -> Callable[[Callable[[], Iterable[Check]]], Group]:
    """Mark a function of this package as a group of checks, and name the methods that it runs.

    A test breaks each named method in turn, and requires the group to fail.
    """
    return lambda compute: Group(compute, methods)


def _is_close(found: Value, wanted: Value, tolerance: float) -> bool:
    if found is None or wanted is None or isinstance(found, str) or isinstance(wanted, str):
        return found == wanted
    return abs(found - wanted) <= tolerance + 1e-12
