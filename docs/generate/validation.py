"""The validation page: what ``bradan validate`` prints."""

from pathlib import Path

from bradan.validation import all_checks
from bradan.validation.check import tables, tally
from docs.generate.markdown import table

FILE = Path(__file__).parents[1] / "validation.md"

_NOTICE = "<!-- Written by `python -m docs.generate`. Do not edit. -->"
_INTRODUCTION = """\
`bradan validate` recomputes these figures, and the tests use the same cases. Only a *printed*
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
    """A table for each source."""
    checks = all_checks()
    blocks = [_NOTICE, "# Validation", *tally(checks).splitlines(), _INTRODUCTION]
    for each in tables(checks):
        rows = ([str(cell) for cell in row] for row in each.rows)
        blocks += [f"## {each.title}", table(each.columns, rows), each.note]
    return "\n\n".join(filter(None, blocks)) + "\n"
