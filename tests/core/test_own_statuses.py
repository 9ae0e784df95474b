"""A rule whose statuses come from its settings."""

import pytest

from bradan import Decision, InputError, Status, StatusRule
from bradan.testing import assess

DATA = {"rivers": [{"river": "Ash"}], "conservation_limits": [{"river": "Ash", "cl": 100}]}


class Named(StatusRule):
    name = "named"
    statuses = (Status("usual", harvest=False),)

    word: str = "usual"
    allows_harvest: bool = False

    def own_statuses(self):
        return [Status(self.word, harvest=self.allows_harvest)]

    def judge(self, case):
        return Decision(self.word, "It is so.")


def run(**settings):
    return assess(
        DATA, plugins=[Named], procedure="ireland", year=2020, rule="named", settings=settings
    )


def test_a_run_has_the_statuses_that_its_settings_give():
    found = run(word="grade 3")
    assert [status.name for status in found.statuses] == ["grade 3"]
    assert found.advice_for("Ash").status == "grade 3"
    assert [status.name for status in Named.statuses] == ["usual"]


def test_they_are_held_to_the_same_rules_as_those_of_a_class():
    with pytest.raises(InputError, match="needs a status that allows no harvest"):
        run(allows_harvest=True)
