"""The commands for conservation limits: ``limits`` and ``refpoints``."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bradan.cli.common import format_option, open_project, set_option
from bradan.cli.printing import note, show, show_json, show_rows, warn
from bradan.cli.summaries import show_load, warn_of_plugins
from bradan.core.model.content import Table

if TYPE_CHECKING:
    from bradan import LimitMethod, Project
    from bradan.core.engine.engine import StockLimit

_method_option = click.option(
    "--method", metavar="NAME", help="A limit method in place of the project's."
)
_NAMED = 3
"""A warning that more stocks than this share gives their number, not their names."""


@click.group(invoke_without_command=True, subcommand_metavar="[fit | compare]")
@_method_option
@set_option
@format_option
@click.pass_context
def limits(
    ctx: click.Context, method: str | None, changes: dict[str, Any], output_format: str
) -> None:
    """List, fit and compare conservation limits.

    Alone, it lists each stock's limit with its 10th and 90th percentiles and its method. Each of
    these commands loads data/ first.
    """
    if ctx.invoked_subcommand:
        if method or changes or output_format != "table":
            raise click.UsageError(f'Put the options after "{ctx.invoked_subcommand}".')
        return
    from bradan.core.results.frames import Rows
    from bradan.project.assessing import DEFAULT_FIT

    project = _loaded()
    found = project.limits(changes, method=method)
    if not method and all(row.cl is None and row.method == "supplied-limit" for row in found):
        derived = project.limits(changes, method=DEFAULT_FIT)
        if any(row.cl for row in derived):
            found = derived
            note(f"No limits are supplied, so this list is derived. {_how_to_use(DEFAULT_FIT)}")
    if output_format == "table":
        show(_limits_table(project, found))
    else:
        show_rows(Rows.of(map(_record, found)), output_format)
    _warn_of(found)


@limits.command()
@_method_option
@set_option
@click.option(
    "--export",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Also write a pooled fit's hyperparameter draws to this file, as JSON.",
)
def fit(method: str | None, changes: dict[str, Any], export: Path | None) -> None:
    """Fit the stock_recruit table, and store the posterior.

    This needs the extra "bayes"; later runs reuse the fit without it. The view sr_parameters
    has the results.
    """
    from bradan.project.assessing import DEFAULT_FIT
    from bradan.system.outputs import require_replaceable, write_outputs

    if export:
        require_replaceable(export.parent, [export.name])
    project = _loaded()
    made = project.fit_limits(changes, method=method)
    unnamed = DEFAULT_FIT if made.name == DEFAULT_FIT else project.limit_method
    name = method or changes.get("limit") or unnamed
    table = _method(project, name).fit_table(made)
    show(replace(table, title=_title(f"Fit {made.id}: {made.name}", project)))
    for text in made.about.get("warnings", ()):
        warn(text)
    if name != project.limit_method:
        note(_how_to_use(name))
    if export:
        from bradan.plugins.stock_recruit import hyperparameters_as_json

        write_outputs(export.parent, {export.name: hyperparameters_as_json(made).encode()})


@limits.command()
@click.argument("before", default="current")
@click.argument("after", default="current")
@set_option
@format_option
def compare(before: str, after: str, changes: dict[str, Any], output_format: str) -> None:
    """Split the change between two sets of limits among its causes.

    BEFORE and AFTER are each a run's number, a limit method's name, or "current", which is the
    default. --set applies to AFTER. The causes are area, age share, fecundity and egg rate.
    """
    if before == after and not changes:
        raise click.UsageError("Name a run or a method to compare with, or give --set.")
    if after.isdecimal() and changes:
        raise click.UsageError(f"--set cannot change run {after}, which is stored.")
    from bradan.core.results.frames import Rows
    from bradan.plugins.stock_recruit import LimitChange, compare_limits

    project = _loaded()

    def named(name: str, changes: dict[str, Any]) -> list[StockLimit]:
        if name.isdecimal():
            return project.limits_used(int(name))
        return project.limits(changes, method=None if name == "current" else name)

    rows = compare_limits(named(before, {}), named(after, changes))
    if output_format != "table":
        show_rows(Rows(LimitChange._fields, rows), output_format)
        return
    columns = [name.replace("_", " ").capitalize() for name in LimitChange._fields]
    formats = dict.fromkeys(columns[2:4], ",.0f") | dict.fromkeys(columns[4:-1], "+z,.0f")
    show(Table(_title("Changes in limits, in fish", project), columns, rows, formats=formats))


def _loaded() -> Project:
    project = open_project()
    warn_of_plugins(project)
    if (report := project.load()).has_changes:
        show_load(report, note)
    return project


def _title(text: str, project: Project) -> str:
    return f"{text} (SIMULATED DATA)" if project.config.simulated else text


def _how_to_use(method: str) -> str:
    return f'To use this in advice, put limit = "{method}" at the top of bradan.toml.'


def _record(row: StockLimit) -> dict[str, Any]:
    record = row._asdict() | {"caveats": [caveat.text for caveat in row.caveats]}
    del record["working"]
    return record | {name: value for name, value in row.working.items() if name not in record}


def _method(project: Project, name: str) -> type[LimitMethod]:
    from bradan import LimitMethod

    return project.registry.method(name, LimitMethod)


def _limits_table(project: Project, found: Sequence[StockLimit]) -> Table:
    """Each stock's limit, and beside a whole river's the further figures that its method shows."""
    methods = [_method(project, name) for name in dict.fromkeys(row.method for row in found)]
    shown = {key: heading for method in methods for key, heading in method.listed_figures().items()}
    figures = ("Limit", "10th", "90th", *shown.values())
    rows = [
        [
            *(row.river, row.component, row.cl, row.cl_low, row.cl_high),
            *(row.working.get(key) if row.component == "all" else None for key in shown),
            row.method,
            row.working.get("basis") if row.cl else "cannot be estimated",
            ", ".join(dict.fromkeys(caveat.kind for caveat in row.caveats)),
        ]
        for row in found
    ]
    remarks = (
        method.listing_note([row.working for row in found if row.method == method.name])
        for method in methods
    )
    return Table(
        _title("Conservation limits", project),
        ("River", "Component", *figures, "Method", "Basis", "Warnings"),
        rows,
        formats=dict.fromkeys(figures, ",.0f"),
        note=" ".join(filter(None, remarks)),
    )


def _warn_of(found: Sequence[StockLimit]) -> None:
    rivers: dict[str, dict[str, None]] = defaultdict(dict)
    for row in found:
        for text in [f"No limit: {row.reason}."] if row.reason else [c.text for c in row.caveats]:
            rivers[text][row.river] = None
    for text, names in rivers.items():
        warn(f"{', '.join(names) if len(names) <= _NAMED else f'{len(names):,} rivers'}: {text}")


_UPPER_POINTS = ("r_msy_80", "r_msy", "r_max", "r_msy_x", "r_max_x", "r_rep")


class _Finite(click.FloatRange):
    """A range that also refuses NaN and infinity, which pass every comparison with one end."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


_POSITIVE = _Finite(min=1e-15, max=1e15)


@click.command()
@click.option(
    "--model",
    type=click.Choice(["ricker", "beverton-holt", "hockey-stick"]),
    required=True,
    help="The form of the curve.",
)
@click.option("--alpha", type=_POSITIVE, required=True, help="The slope at the origin, a.")
@click.option("--beta", type=_POSITIVE, help="The second parameter, b.")
@click.option("--r-max", type=_POSITIVE, help="The greatest recruitment, in place of --beta.")
@click.option(
    "--sigma", type=_Finite(min=0, max=10), help="The standard deviation of log recruits."
)
@click.option("--smolts", is_flag=True, help="The curve runs from eggs to smolts.")
@click.option("--eggs-per-smolt", type=_POSITIVE, help="Complete an egg-to-smolt curve with this.")
@click.option(
    "--upper",
    type=click.Choice(_UPPER_POINTS),
    default="r_msy_80",
    show_default=True,
    help="The upper stock reference that h_usr is for.",
)
@click.option(
    "--share",
    type=_Finite(0, 1, min_open=True),
    default=0.9,
    show_default=True,
    help="The share that r_msy_x and r_max_x take.",
)
@format_option
def refpoints(
    model: str,
    alpha: float,
    beta: float | None,
    r_max: float | None,
    output_format: str,
    **given: Any,
) -> None:
    """Give the reference points of a known stock-recruitment curve.

    It needs no project. A point that does not exist is null, with a reason.

    \b
    ricker          R = a S exp(-b S)
    beverton-holt   R = a S / (1 + a S / b)
    hockey-stick    R = min(a S, b)
    """
    from bradan.core.results.frames import Rows
    from bradan.plugins.stock_recruit import CURVES, ReferencePoints

    if (beta is None) == (r_max is None):
        raise click.UsageError("Give one of --beta and --r-max.")
    form = CURVES[model]
    curve = form(alpha, beta) if r_max is None else form.with_maximum(alpha, r_max)
    points = dict(ReferencePoints(curve, **given))
    reasons = {name: point.reason for name, point in points.items() if point.value is None}
    if output_format == "json":
        show_json({**{name: point.value for name, point in points.items()}, "reasons": reasons})
    elif output_format == "csv":
        rows = [(name, p.value, p.meaning, reasons.get(name)) for name, p in points.items()]
        show_rows(Rows(("point", "value", "meaning", "reason"), rows), "csv")
    else:
        cells = [
            (name, point.value, f"None: {reasons[name]}" if name in reasons else point.meaning)
            for name, point in points.items()
        ]
        show(Table("", ("Point", "Value", "Meaning"), cells, formats={"Value": ",.7g"}))
