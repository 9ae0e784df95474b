import pytest

from bradan import Engine
from bradan.core.registry.registry import Registry
from bradan.evaluation.simulation import evaluate

EXACT = {"sigma": 0, "count_cv": 0, "survey_cv": 0, "release_mortality": 0}


@pytest.fixture(scope="session")
def river():
    """One river with a limit of 1,000 and ten years of the same records, such as counts={...}."""

    def data(name="Ash", *, cl=1000, **tables):
        past = [{"river": name, "year": year} for year in range(2010, 2020)]
        return {
            "rivers": [{"river": name}],
            "conservation_limits": [{"river": name, "cl": cl}],
            **{
                table: [{"river": name, **row} for row in rows]
                if isinstance(rows, list)
                else [key | rows for key in past]
                for table, rows in tables.items()
            },
        }

    return data


@pytest.fixture(scope="session")
def counted(river):
    """At maximum sustainable yield: 2,000 returns and 1,000 spawners."""
    return river(counts={"count": 1000}, net_catch={"gear": "draft", "fish": 1000})


@pytest.fixture(scope="session")
def simulate():
    """Evaluate some data in memory. By default there is one future, with no chance in it."""
    built_in = Registry.discover(built_in_only=True)

    def run(data, *, project=None, plugins=(), cores=1, **world):
        world = {**EXACT, "years": 12, "replicates": 1, "yardsticks": [], **world}
        settings = {"procedure": "ireland-2012", "year": 2020, "draws": 64, **(project or {})}
        engine = Engine({**settings, "evaluate": world}, plugins=plugins or built_in)
        return evaluate(engine, engine.records(data), cores=cores)

    return run
