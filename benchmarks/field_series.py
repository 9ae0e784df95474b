"""Real series, read in place from the folder that ``BRADAN_FIELD_DATA`` names.

France: Buoro, Servanty, Beaulaton and Prévost (2019). Baltic: ICES WGBAST. Québec: its
environment ministry. Norway: Vitenskapelig råd for lakseforvaltning. Bonneville: Washington
Department of Fish and Wildlife. Vichy: LOGRAMI.
"""

import csv
import datetime
import os
from collections import defaultdict
from pathlib import Path

Annual = dict[str, dict[int, float]]
Daily = dict[str, dict[datetime.date, int]]

FOLDER = Path(__file__).parent.parent / os.environ.get("BRADAN_FIELD_DATA", "../shared/field-data")
_MISSING = (None, "", "NA")


def france() -> Annual:
    """Returns to four rivers."""
    rows = _rows("france/Total_return_all.csv")
    return _by_column({int(row.pop("")): row for row in rows})


def baltic() -> Annual:
    """Counts. The file has no column of years, and starts in 1987."""
    return _by_column(dict(enumerate(_rows("baltic-counters/spawner_counts.txt", "\t"), 1987)))


def quebec() -> Annual:
    """Returns of small and large salmon together."""
    series: Annual = defaultdict(dict)
    for row in _rows("quebec/returns.csv"):
        if row["mont_mad"] not in _MISSING and row["mont_red"] not in _MISSING:
            returns = float(row["mont_mad"]) + float(row["mont_red"])
            series[row["riviere"]][int(row["annee"])] = returns
    return dict(series)


def norway() -> Annual:
    """Rod catch, killed and released, of the assessed rivers that are not sub-stocks.

    A year with no catch is taken for a closed season, and left out.
    """
    sizes = ("u3kg", "o3u7kg", "o7kg")
    columns = [f"{fate}_ant_{size}" for fate in ("Laks", "Gjen") for size in sizes]
    series: Annual = defaultdict(dict)
    for river in _rows("norway/data/elveliste.csv", ";"):
        if river["GytingSim"] == "TRUE" and river["Hovedbestand_nr"] in _MISSING:
            for row in _rows(f"norway/data/vassdrag/{river['Filnavn']}.csv", ";"):
                catch = sum(float(row[c]) for c in columns if row[c] not in _MISSING)
                if catch and int(row["Aar"]) >= 1993:  # One file has a stray row.
                    series[river["VdrNr"]][int(row["Aar"])] = catch
    return dict(series)


def bonneville() -> Daily:
    """Adult Chinook of the spring, summer and fall runs."""
    series: Daily = defaultdict(dict)
    for row in _rows("daily-counts/bonneville_daily_chinook.csv"):
        if row["AdultChinook"] not in _MISSING:
            day = datetime.date.fromisoformat(row["CountDate"])
            series[row["season"]][day] = int(row["AdultChinook"])
    return dict(series)


def vichy() -> Daily:
    """Atlantic salmon. Only days with fish have a row."""
    rows = _rows("daily-counts/vichy_daily.csv")
    return {"Vichy": {datetime.date.fromisoformat(r["date"]): int(r["count"]) for r in rows}}


def _rows(name: str, delimiter: str = ",") -> list[dict[str, str]]:
    lines = (FOLDER / name).read_text(encoding="utf-8-sig").splitlines()
    kept = [line for line in lines if not line.startswith("#")]
    return list(csv.DictReader(kept, delimiter=delimiter))


def _by_column(years: dict[int, dict[str, str]]) -> Annual:
    series: Annual = defaultdict(dict)
    for year, row in years.items():
        for river, value in row.items():
            if value not in _MISSING:
                series[river][year] = float(value)
    return dict(series)
