"""Lists all that the installed release offers to programs, as JSON.

Run ``python tests/promises/surface.py > tests/promises/release-N.json`` with a new release.
"""

import dataclasses
import inspect
import json
import tempfile

import click

import bradan
import bradan.testing
from bradan.cli import main


def parameters(function):
    """Each parameter's name, whether it can be given by position, and whether it must be given."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [each.name, each.kind <= each.POSITIONAL_OR_KEYWORD, each.default is each.empty]
        for each in found
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("bradan")


def names():
    for package in (bradan, bradan.testing):
        for name in package.__all__:
            thing, label = getattr(package, name), f"{package.__name__}.{name}"
            is_given = name in ("Case", "Study", "Stream")  # only Bradan makes these
            yield label, parameters(thing) if is_ours(thing) and not is_given else []
            if is_ours(thing) and inspect.isclass(thing):
                fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
                yield from ((f"{label}.{field.name}", []) for field in fields)
                for member in (each for each in dir(thing) if not each.startswith(("_", "model_"))):
                    value = getattr(thing, member, None)
                    yield f"{label}.{member}", parameters(value) if is_ours(value) else []


def options(command, path):
    yield path
    yield from (f"{path} {flag}" for p in command.params for flag in p.opts if flag[0] == "-")
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from options(command.get_command(context, name), f"{path} {name}")


def views():
    with tempfile.TemporaryDirectory() as folder:
        project = bradan.Project.create(folder, "dundalk-2008")
        project.load()
        query = """SELECT table_name, list(column_name || ' ' || data_type ORDER BY column_index)
            FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal
            GROUP BY ALL ORDER BY 1"""
        return dict(project.sql(query).rows)


def surface():
    return {"names": dict(names()), "commands": list(options(main, "bradan")), "views": views()}


if __name__ == "__main__":
    print(json.dumps(surface(), separators=(",", ":")).replace('],"', '],\n"'))
