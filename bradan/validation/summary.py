"""The checks as tables, for the terminal and for the manual."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from bradan.core.domain.content import Table
from bradan.validation.check import Check

_COLUMNS = ("Quantity", "Expected", "From", "Computed", "Tolerance", "Verdict")


def record(check: Check) -> dict[str, Any]:
    """A check as plain values."""
    return {
        "source": check.source,
        "quantity": check.quantity,
        "expected": check.expected,
        "printed": check.printed,
        "computed": check.computed,
        "tolerance": check.tolerance,
        "verdict": check.verdict,
        "reason": "" if check.agrees else check.known_mismatch,
    }


def tables(checks: Sequence[Check]) -> Iterator[Table]:
    """A table for each source, with the reasons for its mismatches in the note."""
    by_source = defaultdict(list)
    for check in checks:
        by_source[check.source].append(check)
    for source, its_checks in by_source.items():
        reasons = dict.fromkeys(check.known_mismatch for check in its_checks if not check.agrees)
        yield Table(source, _COLUMNS, list(map(_row, its_checks)), note=" ".join(reasons).strip())


def tally(checks: Sequence[Check]) -> str:
    """The verdicts counted, in a sentence."""
    counts = Counter(check.verdict for check in checks)
    return (
        f"Of {len(checks)} figures, {counts['agrees']} agree, {counts['known mismatch']} are known "
        f"mismatches and {counts['FAILS']} fail."
    )


def _row(check: Check) -> list[str]:
    return [
        check.quantity,
        _shown(check.expected),
        "printed" if check.printed else "recomputed",
        _shown(check.computed),
        f"± {_shown(check.tolerance)}" if check.tolerance else "exact",
        check.verdict,
    ]


def _shown(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
