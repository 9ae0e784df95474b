"""What the districts send in."""

from bradan import RIVER, YEAR, Column, InputTable, hookimpl

ROD_RETURNS = InputTable(
    "rod_returns",
    "The season's rod catch, and the share of the run that it is thought to be.",
    [
        RIVER,
        YEAR,
        Column("killed", "integer", "Fish kept.", minimum=0, synonyms=("retained",)),
        Column("released", "integer", "Fish put back.", minimum=0),
        Column("share", "number", "The share of the run caught.", positive=True, maximum=1),
    ],
    key=("river", "year"),
)


@hookimpl
def register_input_tables() -> list[InputTable]:
    """The tables that this plugin adds."""
    return [ROD_RETURNS]
