"""The comparison with Appendix III again, at river-mouth latitudes that are read in place."""

import csv
from statistics import median

import pytest

from bradan.validation.check import published
from bradan.validation.irish_limits import DISTRICT_LATITUDES, ratios

# How the NASCO database's name starts, where it is not the report's.
NAMES = {
    "Blackwater (Lismore)": "Blackwater (Munster)",
    "Waterville": "Currane",
    "Srahmore (Burrishoole)": "Srahmore",
    "Owenduff (Bangor)": "Owenduff",
    "Garvogue": "Garavoge",
}


@pytest.fixture(scope="module")
def latitudes(field_data):
    """Of the mouths that have a river's name, the nearest to its district."""
    (path,) = (field_data / "river-mouths").glob("*.csv")
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        mouths = [row for row in csv.DictReader(file) if row["Country"] == "Ireland"]
    found = {}
    for row in published("ireland_2012_limits"):
        if row["river"] == "Owenmore (Connemara)":
            continue  # its district is one Owenmore's, and its limit another's
        name, rough = NAMES.get(row["river"], row["river"]), DISTRICT_LATITUDES[row["district"]]
        named = [float(each["lat"]) for each in mouths if each["RiverName"].startswith(name)]
        found[row["river"]] = min(named, key=lambda latitude: abs(latitude - rough))
        assert found[row["river"]] == pytest.approx(rough, abs=0.35)
    return found


@pytest.mark.parametrize(
    ("distribution", "gap"), [("triangle", (0.77, 1.07, 3.46)), ("posterior", (0.50, 0.70, 2.27))]
)
def test_the_gap_to_the_printed_limits(latitudes, distribution, gap):
    found = ratios(latitudes, distribution).values()
    assert len(found) == 29
    assert (min(found), median(found), max(found)) == pytest.approx(gap, abs=0.01)
