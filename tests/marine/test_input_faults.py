import pytest

from bradan import InputError
from bradan.plugins.sea.neac import tables as neac
from bradan.plugins.sea.north_america import tables as america
from bradan.reader import DataFolder

TABLES = {table.name: table for table in (*neac.TABLES, *america.TABLES)}
REGIONS = "region,country,complex,eggs_1sw,eggs_msw,smolt_age_2,smolt_age_3,greenland_share\n"
CATCHES = "region,year,component,catch,exploitation_min,exploitation_max,unreported_max\n"
RETURNS = "region,year,returns_min,returns_max,spawners_min,spawners_max\n"
SUPPLIED = "region,year,component,returns,returns_low,returns_high,spawners\nAlder,2000,1SW,"
SOUND = {
    "neac_regions": REGIONS + "Alder,Aland,North,2000,6000,0.5,0.5,1\n",
    "nac_regions": "region,cl,smolt_age_2\nAlder,100,1\n",
}
RIVERS = "region,country,complex,eggs_1sw,eggs_msw,smolt_age_2,river_procedure,districts\n"


@pytest.mark.parametrize(
    ("table", "text", "place", "message"),
    [
        ("neac_regions", REGIONS + "A,B,C,1,1,0.5,0.4,1", "row 2, smolt_age_2", "sum to 0.9"),
        ("neac_regions", REGIONS + "A,B,C,1,1,1,0,0.8", "row 2, greenland_share", "sum to 0.8"),
        (
            "neac_regions",
            REGIONS + "B,B,C,1,1,1,0,0\nA,B,C,1,1,1,0,0",
            "row 2, region",
            "a country",
        ),
        ("neac_regions", REGIONS + "A,B,B,1,1,1,0,0", "row 2, complex", "Rename it"),
        (
            "neac_regions",
            RIVERS + "A,C,D,1,1,1,ireland-2012,East\nB,C,D,1,1,1,ireland-2012,East;West",
            "row 3, districts",
            "another region counts too",
        ),
        (
            "neac_catches",
            CATCHES + "Alder,2000,1SW,9,0.2,0.3,0\nAlder,2003,1SW,9,0.2,0.3,0",
            "row 3, year",
            "add 2001 and 2002",
        ),
        ("neac_catches", CATCHES + "Alder,2000,1SW,9,0.4,0.3,0", "row 2", "exploitation_m"),
        ("neac_catches", CATCHES + "Alder,2000,1SW,9,0,0.3,0", "row 2, exploitation_min", "0"),
        (
            "neac_catches",
            CATCHES + "Alder,2000,1SW,9,0.2,0.3,1",
            "row 2, unreported_max",
            "below 1",
        ),
        (
            "neac_catches",
            CATCHES + "Alder,2000,all,9,0.2,0.3,0",
            "row 2, component",
            "not a sea age",
        ),
        ("neac_catches", CATCHES + "Aldor,2000,1SW,9,0.2,0.3,0", "row 2, region", 'mean "Alder"'),
        (
            "neac_distant_catches",
            "year,greenland_max\n1992,5\n1995,5",
            "row 3, year",
            "1993 and 1994",
        ),
        (
            "neac_distant_catches",
            "year,greenland_min,greenland_max\n1992,5,6\n1993,NA,NA\n1994,,\n1995,5,6",
            "row 3, greenland_min",
            "blank in 1993 and 1994",
        ),
        ("neac_returns", SUPPLIED + "18,15,16,", "row 2", "returns_high"),
        ("neac_returns", SUPPLIED + "18,15,,", "row 2, returns_high", "both its ends"),
        ("neac_returns", SUPPLIED + "18,15,20,19", "row 2, spawners", "more than the 18 returns"),
        ("nac_catches", "year,home_2sw_min,home_2sw_max\n1992,,6", "home_2sw_min", "both ends"),
        ("nac_returns", RETURNS + "Alder,2000,1,2,1,", "row 2, spawners_max", "both ends"),
        ("nac_returns", RETURNS + "Alder,2000,3,2,,", "row 2", "returns_m"),
        (
            "nac_returns",
            RETURNS + "Alder,2000,1,2,1,2\nAlder,2001,1,2,,\nAlder,2002,1,2,1,2",
            "row 4, spawners_min",
            "add 2001",
        ),
        (
            "nac_regions",
            "region,cl,smolt_age_2,complex\nA,1,1,X\nB,1,1,Y",
            "complex",
            "one complex",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, table, text, place, message):
    folder = tmp_path / "data"
    folder.mkdir()
    for name, content in (SOUND | {table: text}).items():
        (folder / f"{name}.csv").write_text(content, encoding="utf-8")
    with pytest.raises(InputError) as refusal:
        DataFolder(folder, TABLES).read()
    faults = refusal.value.faults
    assert any(table in fault and place in fault and message in fault for fault in faults), faults
