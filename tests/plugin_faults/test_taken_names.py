"""A plugin whose name clashes with a built-in one is told what to rename."""

import pytest

import bradan
from bradan import RIVER, InputTable, PluginError

SETTINGS = {"procedure": "ireland"}


def test_a_table_cannot_have_a_built_in_name():
    with pytest.raises(PluginError, match=r'table name "seasons" is already taken .* Rename it'):
        bradan.Engine(SETTINGS, plugins=[InputTable("seasons", "Mine.", [RIVER])])


def test_a_method_cannot_have_a_built_in_name():
    class Mine(bradan.DataSource):
        name = "run-timing"

    with pytest.raises(PluginError, match=r'method name "run-timing" is already taken .* Rename'):
        bradan.Engine(SETTINGS, plugins=[Mine])


@pytest.mark.filterwarnings("ignore:Field name")
def test_a_setting_cannot_have_the_name_of_a_declaration():
    class Mine(bradan.DataSource):
        name = "mine"
        derives_from: int = 1

    with pytest.raises(PluginError, match=r"Mine\.derives_from .* rename it"):
        bradan.Engine(SETTINGS, plugins=[Mine])
