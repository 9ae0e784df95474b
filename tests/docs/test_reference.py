"""The reference pages match the code, and the code documents all that they show."""

import click
import pytest

import bradan
import bradan.testing
from bradan.core.registry import hooks
from bradan.core.registry.catalogue import settings_of
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import Config, Look
from bradan.core.settings.mapping import FileMapping
from bradan.storage.views import views
from docs.generate import FOLDER, api, commands, pages


@pytest.fixture(scope="module")
def registry():
    return Registry.discover(built_in_only=True)


def test_no_page_is_stale():
    written = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.glob("*.md")}
    fresh = pages()
    stale = [name for name in {*written, *fresh} if written.get(name) != fresh.get(name)]
    assert not stale, "Run: python -m docs.generate"


@pytest.mark.parametrize("hook", hooks.HOOKS)
def test_every_hook_is_documented(hook):
    assert getattr(hooks, hook).__doc__
    assert f"## {hook}\n" in (FOLDER / "hooks.md").read_text(encoding="utf-8")
    assert f"`{hook}`" in (FOLDER.parent / "plugins.md").read_text(encoding="utf-8")


def test_every_method_and_setting_is_documented(registry):
    models = [Config, Look, FileMapping, *registry.methods.values()]
    assert [model for model in models if not model.__doc__] == []
    assert [(model, s.name) for model in models for s in settings_of(model) if not s.doc] == []


def test_every_table_view_and_column_is_documented(registry):
    tables = registry.tables.values()
    docs = {(table.name, column.name): column.doc for table in tables for column in table.columns}
    docs |= {(view.name, name): doc for view in views() for name, doc in view.columns.items()}
    docs |= {each.name: each.doc for each in (*tables, *views())}
    assert [name for name, doc in docs.items() if not doc] == []


def test_every_command_and_option_is_documented():
    for context in commands.contexts():
        options = [each for each in context.command.params if isinstance(each, click.Option)]
        assert context.command.help, context.command_path
        assert [option.name for option in options if not option.help] == [], context.command_path


@pytest.mark.parametrize("package", [bradan, bradan.testing])
def test_every_public_name_is_documented(package):
    assert [name for name in package.__all__ if not any(api.described(package, name))] == []
