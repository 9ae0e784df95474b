"""``bradan mixed-stock``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bradan.cli.common import format_option
from bradan.cli.printing import note, say, show, show_json, show_rows, warn
from bradan.core.model.content import Table
from bradan.core.results.frames import Rows

if TYPE_CHECKING:
    from bradan.mixtures import Mixture

_LIKE_A_PERCENTAGE = 20


@click.command("mixed-stock")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--escapement", type=float, help="Survivors over the summed limits, such as 1.1.")
@click.option("--cv", default=0.0, show_default=True, help="Variation in the female share.")
@click.option("--at-least", type=int, metavar="K", help="Also give the chance of K stocks or more.")
@click.option(
    "--probability", default=0.75, show_default=True, help="Find the escapement for this chance."
)
@click.option(
    "--chart",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw the profile in this .png, .svg or .pdf file.",
)
@click.option(
    "--draws",
    type=click.IntRange(100, 1_000_000),
    default=65_536,
    show_default=True,
    help="The number of Monte Carlo draws.",
)
@click.option("--seed", default=1, show_default=True, help="The seed of the draws.")
@format_option
def mixed_stock(
    file: Path, escapement: float | None, chart: Path | None, output_format: str, **options: Any
) -> None:
    """Find the chance that stocks fished together all get enough females.

    FILE has the columns river, cl and proportion_female, and may have productivity, abundance
    or cl_females. In its place, "wales" and "neac" name the tables of Chaput (2004). Without
    --escapement, the whole profile is given. No project is needed.
    """
    from bradan.mixtures import Mixture

    mixture = Mixture(file, **options)
    for text in mixture.intake.notes:
        note(f"Note: {text}")
    for text in mixture.intake.warnings:
        warn(text)
    levels = [mixture.at(escapement)] if escapement is not None else mixture.profile()
    if escapement and escapement >= _LIKE_A_PERCENTAGE:
        warn(f"--escapement {escapement:g} is that many times the limits. For 110%, give 1.1.")
    if chart:
        mixture.draw(chart)
        note(f"Chart: {chart}")
    if output_format == "json":
        result = {"profile": levels} if escapement is None else levels[0]
        show_json({**result, **mixture.requirement()})
    elif output_format == "csv":
        rows = (_flat(level, river) for level in levels for river in level["rivers"])
        show_rows(Rows.of(rows), "csv")
    else:
        _print(mixture, levels)


def _flat(level: dict[str, Any], river: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in level.items() if key != "rivers"} | river


def _print(mixture: Mixture, levels: list[dict[str, Any]]) -> None:
    def weakest(level: dict[str, Any]) -> list[Any]:
        return list(min(level["rivers"], key=lambda river: river["probability"]).values())

    shown = {"Escapement": "escapement", "Survivors": "survivors", "All at once": "p_all"}
    if mixture.at_least:
        shown[f"At least {mixture.at_least}"] = "p_at_least"
    columns = (*shown, "Weakest", "Its chance")
    formats = dict.fromkeys(columns, ".3f") | {"Escapement": ".1%", "Survivors": ",d"}
    rows = [[*map(level.get, shown.values()), *weakest(level)] for level in levels]
    show(Table("The chance of enough females", columns, rows, formats=formats))
    if len(levels) == 1:
        each = [list(river.values()) for river in levels[0]["rivers"]]
        show(Table("Each stock alone", ("River", "Chance"), each, formats={"Chance": ".3f"}))
    needed = mixture.requirement()
    who = f"at least {mixture.at_least} stocks" if mixture.at_least else "all the stocks at once"
    say(
        f"A {needed['required_probability']:.0%} chance for {who} needs an escapement of "
        f"{needed['escapement_needed']:.1%}, or {needed['survivors_needed']:,} fish."
    )
