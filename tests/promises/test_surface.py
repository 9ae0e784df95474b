"""All that a release offered to programs is still there."""

import json
from pathlib import Path

import pytest

from bradan.core.registry import first_release
from bradan.core.registry.registry import Registry
from tests.promises.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("release-*.json"))


@pytest.fixture(scope="module")
def now():
    return surface()


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def then(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def test_every_call_that_worked_still_binds(then, now):
    assert then["names"].keys() <= now["names"].keys()
    for name, old in then["names"].items():
        new = now["names"][name]
        by_position = [each for each, is_positional, _ in old if is_positional]
        assert [each for each, *_ in new][: len(by_position)] == by_position, name
        assert {each for each, *_ in old} <= {each for each, *_ in new}, name
        if old:
            needed = [{each for each, _, is_needed in given if is_needed} for given in (new, old)]
            assert needed[0] <= needed[1], name


def test_every_command_and_flag_is_kept(then, now):
    assert set(then["commands"]) <= set(now["commands"])


def test_every_view_keeps_its_columns_in_their_places(then, now):
    for view, columns in then["views"].items():
        assert now["views"][view][: len(columns)] == columns, view


def test_every_method_and_setting_is_kept():
    methods = Registry.discover().methods
    for name, settings in first_release.SETTINGS.items():
        assert set(settings) <= methods[name].model_fields.keys(), name
