import math

import duckdb
import pytest

from bradan.storage import bulk

FRACTIONS = ([0.1 + 0.2, None, math.nan, -math.inf, 7], [0.1 + 0.2, None, None, None, 7])
COLUMNS = [
    ("DOUBLE", *FRACTIONS),
    ("DOUBLE", [math.inf] * 5, [None] * 5),
    *(
        (kind, values, values)
        for kind, values in [
            ("DOUBLE", [0.1 + 0.2] * 5),
            ("DOUBLE", [None] * 5),
            ("VARCHAR", ["Áth 'a' $c0 ?"] * 5),
            ("VARCHAR", ["a", None, "", "null", "a"]),
            ("BIGINT", [2**53 + 1, 0, -3, 4, 5]),
            ("BIGINT", [2**53 + 1, None, -3, 4, 5]),
            ("BOOLEAN", [True, False, None, True, True]),
            ("BIGINT[]", [[1], [], [2, 3], None, [1]]),
        ]
    ),
]


@pytest.mark.parametrize("repeats", [1, 1001])
def test_rows_keep_their_values_and_order_and_the_unknown_is_null(repeats, monkeypatch):
    monkeypatch.setattr(bulk, "_CHUNK", 2048)
    types = {f"n{number}": kind for number, (kind, *_) in enumerate(COLUMNS)}
    columns = dict(zip(types, (given * repeats for _, given, _ in COLUMNS), strict=True))
    definition = ", ".join(f"{name} {kind}" for name, kind in types.items())
    with duckdb.connect() as sql:
        sql.execute(f"CREATE TABLE rows ({definition})")
        bulk.insert(sql, "rows", columns)
        found = sql.execute("FROM rows ORDER BY rowid").fetchall()
    assert found == list(zip(*(stored * repeats for *_, stored in COLUMNS), strict=True))
