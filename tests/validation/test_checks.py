import json
from functools import cache

import pytest

import bradan.validation
from bradan.validation import groups
from bradan.validation.check import Check, KnownMismatch, checks
from docs.generate.validation import FILE, page_of


@cache
def results(group):
    return list(group)


@pytest.mark.parametrize("group", groups(), ids=lambda group: group.name)
def test_figures_agree_or_keep_their_pinned_value(group):
    computed = results(group)
    assert computed
    assert [check for check in computed if check.verdict == "FAILS"] == []


def without_computed_values(page):
    """Each line's cells, less those whose last digit may differ between platforms."""
    headings = []
    for line in page.splitlines():
        cells = line.split("|")
        if "Computed" in line or not line:
            headings = cells
        yield [cell for i, cell in enumerate(cells) if headings[i : i + 1] != [" Computed "]]


def test_the_manual_is_up_to_date():
    fresh = page_of([check for group in groups() for check in results(group)])
    written, due = (list(without_computed_values(p)) for p in (FILE.read_text("utf-8"), fresh))
    assert written == due, "run: python -m docs.generate"


def test_the_manual_counts_agreements_and_gives_the_rest_in_full():
    page = page_of(
        [
            Check("Smith", "Eggs", 10, 10),
            Check("Smith", "Fry", 20, 27, 2, mismatch=KnownMismatch("A misprint.", 27)),
            Check("Smith", "Parr", 30, 39, 2, printed=False),
        ]
    )
    assert "| Smith | 1/2 | 0/1 |" in page
    assert "Eggs" not in page
    assert "A misprint.\n\nTolerance: ± 2." in page
    assert "| Fry | 20 | printed | 27 | known mismatch |" in page
    assert "| Parr | 30 | recomputed | 39 | FAILS |" in page


@pytest.mark.parametrize(
    ("found", "mismatch", "verdict"),
    [
        (10.5, None, "agrees"),
        (10.6, None, "FAILS"),
        (float("nan"), None, "FAILS"),
        (None, None, "FAILS"),
        (17.1, KnownMismatch("Why.", 17, 0.1), "known mismatch"),
        (66, KnownMismatch("Why.", 17, 0.1), "FAILS"),
        (10, KnownMismatch("Why.", 17, 0.1), "FAILS"),
    ],
)
def test_verdicts(found, mismatch, verdict):
    assert Check("A", "x", 10, found, 0.5, mismatch=mismatch).verdict == verdict


@pytest.mark.parametrize(
    ("pinned", "verdict", "reason"),
    [(196, "known mismatch", "Why."), (190, "FAILS", "fish has moved from its pinned 190.")],
)
def test_the_command_fails_when_a_mismatch_moves(cli, monkeypatch, pinned, verdict, reason):
    found = [
        Check("A (2000)", "fish", 214, 196, 2, mismatch=KnownMismatch("Why.", pinned)),
        Check("A (2000)", "eggs", 5, 5, printed=False),
    ]
    monkeypatch.setattr(bradan.validation, "groups", lambda: [checks()(lambda: found)])
    lines = cli("validate", ok=pinned == 196).stdout.splitlines()
    assert lines[3].split() == ["fish", "214", "printed", "196", "±", "2", *verdict.split()]
    assert lines[-2].startswith("Figures printed in the sources: of 1, 0 agree")
    assert lines[-1].startswith("Recomputed figures: of 1, 1 agree")
    record, _ = json.loads(cli("validate", "--format", "json", ok=pinned == 196).stdout)
    assert (record["verdict"], record["reason"], record["pinned"]) == (verdict, reason, pinned)


def test_a_group_that_stops_is_a_failure_that_says_why():
    def broken():
        yield Check("A", "x", 1, 1)
        raise ValueError("no fish")

    first, second = checks()(broken)
    assert (first.verdict, second.verdict) == ("agrees", "FAILS")
    assert (second.quantity, second.computed) == ("test_checks.broken", "ValueError: no fish")
