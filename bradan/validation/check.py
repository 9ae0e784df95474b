"""What the modules of this package share.

A `Check` sets one of Bradan's figures beside an expected one, and `checks` marks a function that
yields them. Then come the examples and printed tables that checks rest on, and the ways to show
checks in the terminal and the manual.
"""

import csv
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from bradan import Engine, Run, Table
from bradan.project.creating import example_folder
from bradan.testing import Sample

Value: TypeAlias = float | str | None

AGREES, KNOWN_MISMATCH, FAILS = "agrees", "known mismatch", "FAILS"

_COLUMNS = ("Quantity", "Expected", "From", "Computed", "Tolerance", "Verdict")


class KnownMismatch(NamedTuple):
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
    mismatch: KnownMismatch | None = None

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
class CheckGroup:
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


def checks(*methods: str) -> Callable[[Callable[[], Iterable[Check]]], CheckGroup]:
    """Mark a function of this package as a group of checks, and name the methods that it runs.

    A test breaks each named method in turn, and requires the group to fail.
    """
    return lambda compute: CheckGroup(compute, methods)


def example_run(name: str) -> Run:
    """An example assessed in memory, from its own files."""
    sample = Sample(name, example_folder(name))
    engine = Engine(sample.config())
    return engine.assess(sample.records(engine.plan.tables))


def published(name: str) -> list[dict[str, str]]:
    """The rows of a publication's table, model-transcribed into ``data/NAME.csv``."""
    path = Path(__file__).parent / "data" / f"{name}.csv"
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def exact_ranges(**values: float) -> dict[str, Any]:
    """The ``_min`` and ``_max`` columns of quantities that are known exactly."""
    return {f"{name}_{end}": value for name, value in values.items() for end in ("min", "max")}


def as_record(check: Check) -> dict[str, Any]:
    """A check as plain values."""
    return {
        "source": check.source,
        "quantity": check.quantity,
        "expected": check.expected,
        "printed": check.printed,
        "computed": check.computed,
        "tolerance": check.tolerance,
        "verdict": check.verdict,
        "reason": _reason(check),
        "pinned": check.mismatch.pinned if check.mismatch else None,
    }


def tables(checks: Sequence[Check]) -> Iterator[Table]:
    """A table for each source, with the reasons for its mismatches in the note."""
    by_source = defaultdict(list)
    for check in checks:
        by_source[check.source].append(check)
    for source, its_checks in by_source.items():
        reasons = filter(None, dict.fromkeys(map(_reason, its_checks)))
        yield Table(source, _COLUMNS, list(map(_row, its_checks)), note=" ".join(reasons))


def tally(checks: Sequence[Check]) -> str:
    """The verdicts counted, for printed and for recomputed figures apart."""
    sentences = []
    for printed, kind in ((True, "Figures printed in the sources"), (False, "Recomputed figures")):
        counts = Counter(check.verdict for check in checks if check.printed == printed)
        sentences.append(
            f"{kind}: of {counts.total()}, {counts[AGREES]} agree, {counts[KNOWN_MISMATCH]} are "
            f"known mismatches and {counts[FAILS]} fail."
        )
    return "\n".join(sentences)


def _is_close(found: Value, wanted: Value, tolerance: float) -> bool:
    if found is None or wanted is None or isinstance(found, str) or isinstance(wanted, str):
        return found == wanted
    return abs(found - wanted) <= tolerance + 1e-12


def _reason(check: Check) -> str:
    if check.mismatch is None or check.verdict == AGREES:
        return ""
    if check.verdict == FAILS:
        return f"{check.quantity} has moved from its pinned {_shown(check.mismatch.pinned)}."
    return check.mismatch.reason


def _row(check: Check) -> list[str]:
    return [
        check.quantity,
        _shown(check.expected),
        "printed" if check.printed else "recomputed",
        _shown(check.computed),
        f"± {_shown(check.tolerance)}" if check.tolerance else "exact",
        check.verdict,
    ]


def _shown(value: Value) -> str:
    if value is None or isinstance(value, str):
        return "none" if value is None else value
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
