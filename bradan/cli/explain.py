"""``bradan explain``."""

import click

from bradan.cli.common import open_project
from bradan.cli.printing import show


@click.command()
@click.argument("river", nargs=-1, required=True)
@click.option("--run", type=int, metavar="N", help="A run other than the newest official one.")
def explain(river: tuple[str, ...], run: int | None) -> None:
    """Trace a river's advice from its input rows to the clause that decided.

    RIVER is a river or a larger unit, by its name, id or an alias. Add 1SW or MSW for one sea age.
    It may also be a mixed-stock fishery, such as an estuary, the Faroes or West Greenland.
    """
    show(open_project().explain(" ".join(river), run))
