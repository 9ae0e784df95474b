import pytest

from bradan.testing import assess

_COLUMNS = {
    "conservation_limits": "cl component from_year unit eggs_per_fish kg_per_fish",
    "exploitation_rates": "min likely max component from_year year",
    "rod_catch": "year killed released component",
    "net_catch": "year gear fish component",
    "counts": "year count component low high",
    "returns": "year returns component",
    "fry_surveys": "year fry_per_5min site sites",
    "seasons": "year state source reason",
    "reading_notes": "year input_table kind text",
    "rod_logbooks": "date released fish",
    "spawner_biology": "share_msw fecundity_1sw fecundity_msw female_1sw female_msw",
}


@pytest.fixture
def river():
    """The 2020 advice on one river, with a limit of 1,000 unless told, from rows as tuples."""

    def run(*, about=None, settings=None, procedure="ireland-2012", **tables):
        data = {"rivers": [{"river": "A", **(about or {})}]}
        for name, rows in {"conservation_limits": [(1000,)], **tables}.items():
            columns = _COLUMNS[name].split()
            data[name] = [{"river": "A", **dict(zip(columns, row, strict=False))} for row in rows]
        return assess(data, procedure=procedure, year=2020, settings=settings or {})

    return run
