"""The checks as tables, for the terminal and for the manual."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from bradan import Table
from bradan.validation.check import AGREES, FAILS, KNOWN_MISMATCH, Check, Value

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
