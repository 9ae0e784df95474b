import math

import duckdb
import pytest

from bradan.storage import bulk

TYPES = {"fish": "DOUBLE", "river": "VARCHAR", "year": "BIGINT"}


@pytest.mark.parametrize("count", [5, 40_000])
def test_rows_keep_their_values_and_order_and_the_unknown_is_null(count):
    fish = [0.1 + 0.2, None, math.nan, -math.inf, 7] * (count // 5)
    columns = {"fish": fish, "river": ["Áth 'a'"] * count, "year": list(range(count))}
    with duckdb.connect() as sql:
        sql.execute(f"CREATE TABLE rows ({bulk.definition(TYPES)})")
        bulk.insert(sql, "rows", columns, TYPES)
        found = sql.execute("FROM rows ORDER BY rowid").fetchall()
    expected = [0.1 + 0.2, None, None, None, 7] * (count // 5)
    assert found == [(each, "Áth 'a'", year) for year, each in enumerate(expected)]
