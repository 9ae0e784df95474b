"""The validation page: the checks that agree, counted by source, and every other in full."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from bradan.validation import all_checks
from bradan.validation.check import AGREES, Check, tables, tally
from docs.generate.markdown import table

FILE = Path(__file__).parents[1] / "validation.md"

_NOTICE = "<!-- Written by `python -m docs.generate`. Do not edit. -->"
_INTRODUCTION = """\
`bradan validate` recomputes and lists every figure, with its tolerance. Only a *printed*
figure is evidence from outside Bradan: it stands in the source, whose tables are model-transcribed
from scanned text. A *recomputed* one comes from an independent calculation on the source's inputs,
on an exact case or on simulated truth. Tolerances allow for Monte Carlo error and rounding.

Where a printed figure does not follow from the printed inputs, Bradan keeps the method and shows a
*known mismatch*. Bradan's own figure is then pinned, and the check fails if it moves.

Every built-in procedure, data source, limit method, forecast model and rule is run by a check. The
tests break each in turn, once with an error and once with a changed result, and require that check
to fail. Checks that need other people's data files, or a Bayesian fit, are in the tests and are
described with each [method](methods/README.md). The North-East Atlantic and Canadian procedures
have not been compared with the output of a real assessment."""


def page() -> str:
    """The page, from checks that are computed now."""
    return page_of(all_checks())


def page_of(checks: Sequence[Check]) -> str:
    """One table of the checks that agree, and then a table for each source that has others."""
    blocks = [_NOTICE, "# Validation", *tally(checks).splitlines(), _INTRODUCTION]
    blocks += ["## Figures that agree", "Each cell is the number that agree / the number checked."]
    blocks += [_agreements(checks), "## Figures that differ"]
    for each in tables([check for check in checks if check.verdict != AGREES]):
        blocks += [f"### {each.title}", each.note, _differences(each.columns, each.rows)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _agreements(checks: Sequence[Check]) -> str:
    """For each source, how many of its printed and of its recomputed figures agree."""
    made = Counter((check.source, check.printed) for check in checks)
    agreed = Counter((check.source, check.printed) for check in checks if check.verdict == AGREES)

    def score(source: str, *, printed: bool) -> str:
        key = (source, printed)
        return f"{agreed[key]}/{made[key]}" if made[key] else ""

    rows = (
        [source, score(source, printed=True), score(source, printed=False)]
        for source in dict.fromkeys(source for source, _ in made)
    )
    return table(["Source or case", "Printed", "Recomputed"], rows)


def _differences(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """A table of checks. What all of its rows have in common is said once, above it."""
    columns = {heading: [str(row[i]) for row in rows] for i, heading in enumerate(headings)}
    common = []
    for heading in ("From", "Tolerance", "Verdict"):
        if len(set(columns[heading])) == 1:
            common.append(f"{heading}: {columns.pop(heading)[0]}.")
    varying = table(list(columns), zip(*columns.values(), strict=True))
    return "\n\n".join(filter(None, [" ".join(common), varying]))
