import pytest

from bradan.testing import assess


@pytest.fixture
def ash():
    """Assess one river. Tables are keyword arguments, and ``toml`` has the settings."""

    def run(procedure="spawner-status", year=2024, toml=None, **tables):
        data = {
            name: [{"river": "Ash", **row} for row in rows]
            for name, rows in {"rivers": [{}], **tables}.items()
        }
        return assess(data, procedure=procedure, year=year, **(toml or {}))

    return run
