import json

import pytest

import bradan.validation
from bradan.validation import groups
from bradan.validation.check import Check, KnownMismatch, checks, tables
from docs.generate.validation import FILE


@pytest.fixture(scope="module", params=groups(), ids=lambda group: group.name)
def computed(request):
    return list(request.param)


def test_figures_agree_or_keep_their_pinned_value(computed):
    assert computed
    assert [check for check in computed if check.verdict == "FAILS"] == []


def test_the_manual_lists_them(computed):
    # The computed value is left out, since its last digit may differ between platforms.
    lines = (line.strip("| ").split(" | ") for line in FILE.read_text("utf-8").splitlines())
    listed = [cells[:3] + cells[4:] for cells in lines]
    for row in (row for table in tables(computed) for row in table.rows):
        assert row[:3] + row[4:] in listed, "run: python -m docs.generate"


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
