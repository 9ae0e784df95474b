"""``bradan refpoints``."""

import math
from typing import Any

import click

from bradan.cli.common import format_option
from bradan.cli.printing import show, show_json, show_rows
from bradan.core.domain.content import Table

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
