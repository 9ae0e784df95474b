"""Bringing an older database up to this release's format.

To change the format, raise ``connection.FORMAT`` and add ``format-N.sql`` beside this file, with
the statements that lead to it from the format before. Views are then made afresh.
"""

from importlib.metadata import version
from pathlib import Path

import duckdb

from bradan.storage.backup import back_up
from bradan.storage.connection import Connection, connect, format_of
from bradan.storage.declarations import create_views, declared, rename, reserved_names
from bradan.system.errors import BradanError
from bradan.system.interrupts import stop_if_interrupted

_TABLES_OF_FORMAT_1 = """adult_returns conservation_limits counter_days counter_downtime
    counter_events counter_factors counter_months counts eggs_per_smolt exploitation_rates
    faroes_characteristics fry_counts fry_surveys greenland_characteristics logbook_raising
    monthly_sea_ages nac_catches nac_forecasts nac_lagged_spawners nac_pfa nac_regions nac_returns
    neac_catches neac_distant_catches neac_indicators neac_limits neac_regions net_catch
    net_logbooks removal_passes return_rates returns river_covariates river_habitat rivers
    rod_catch rod_logbooks smolt_ages spawner_biology spawning_histories stock_recruit
    stock_recruit_curves upper_references"""
"""The input tables that were built into Bradan 0.1. No plugin could ever take their names."""

_TABLES_OF_FORMAT_2 = """electrofishing_fish electrofishing_sites neac_returns reading_notes seasons
    vrl_targets vrl_years"""
"""Those that Bradan 0.2 added. Where a plugin had such a name, it stored ``bradan_NAME``."""


def statements(target: int) -> str:
    """The SQL that leads to a format from the one before."""
    return Path(__file__).with_name(f"format-{target}.sql").read_text(encoding="utf-8")


def migrate(path: Path, target: int) -> None:
    """Back the database up, and then take every step in one transaction."""
    start = format_of(path)
    backup = back_up(path, label=f"format-{start}")
    with connect(path, write=True) as connection:
        connection.begin()
        try:
            for step in range(start + 1, target + 1):
                connection.execute(statements(step))
            if start <= 2:
                _free_built_in_names(connection)
            create_views(connection)
        except (duckdb.ProgrammingError, duckdb.DataError, duckdb.IntegrityError) as error:
            raise BradanError(
                f"{path} could not be brought from format {start} to {target}, and was left as "
                f"it is. There is also a copy in {backup}. Please report this: {error}"
            ) from error
        connection.execute("DELETE FROM store.format")
        connection.execute("INSERT INTO store.format VALUES (?, ?)", [target, version("bradan")])
        stop_if_interrupted()
        connection.commit()
        connection.execute("CHECKPOINT")


def _free_built_in_names(sql: Connection) -> None:
    """Rename each plugin's table that has a built-in table's or view's name to ``plugin_NAME``.

    The database is of format 1 or 2. A built-in table that it holds as ``bradan_NAME`` then gets
    its own name.
    """
    from bradan.core.registry.registry import Registry  # slow to import, and seldom needed

    stored = declared(sql)
    ours = set(_TABLES_OF_FORMAT_1.split())
    displaced = {name for name in _TABLES_OF_FORMAT_2.split() if f"bradan_{name}" in stored}
    if "reading_notes" in stored:  # Bradan 0.2 made a load, and so declared all of its tables.
        ours |= set(_TABLES_OF_FORMAT_2.split()) - displaced
    built_in = reserved_names() | Registry.discover(built_in_only=True).tables.keys()
    for name in sorted((built_in & stored.keys()) - ours):
        unused = f"plugin_{name}"
        while unused in stored:
            unused = f"plugin_{unused}"
        rename(sql, stored[name], unused)
        if name in displaced:
            rename(sql, stored[f"bradan_{name}"], name)
