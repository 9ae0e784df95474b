"""Writes the ``norway-simulated`` example, in the layout of VRL's files.

Run it as ``python -m tests.norway.simulate_example``.
"""

import csv
from pathlib import Path
from random import Random

import bradan
from bradan.plugins.norway.tables import HEADERS, POINTS, SIZES

FOLDER = Path(bradan.__file__).parent / "examples" / "norway-simulated"

# Name, number, region, target in kg, usual biomass over the target, the way that it is watched.
RIVERS = (
    ("Trollvikelva", "901.Z", "Skoddefjorden", 2400, 1.6, "catch"),
    ("Huldreåa", "901.ZA", "Skoddefjorden", 500, 1.1, "catch"),
    ("Tussebekken", "902.Z", "Skoddefjorden", 150, 0.5, "count"),
    ("Draugelva", "903.Z", "Skoddefjorden", 900, 1.15, "release"),
    ("Nøkkeelva", "904.Z", "Vettekysten", 1200, 0.6, "catch"),
    ("Fossegrimåa", "905.Z", "Vettekysten", 700, 1.5, "count"),
    ("Alvedalselva", "906.Z", "Vettekysten", 300, 1.0, "lapsed"),
)
MOUTHS = [
    (61.2, 5.2),
    (61.75, 5.32),
    (62.3, 5.68),
    (62.72, 7.05),
    (63.2, 8.6),
    (63.85, 9.85),
    (64.45, 10.7),
]
PARENTS = {"901.ZA": "901.Z"}
YEARS = range(2013, 2025)

# By size class: the mean weight in kg, the female share, and the share of the females' weight.
BIOLOGY = dict(zip(SIZES, [(1.9, 0.3, 0.2), (4.6, 0.7, 0.55), (8.8, 0.55, 0.25)], strict=True))
CAUGHT, SEEN = (0.25, 0.35, 0.45), (0.7, 0.8, 0.9)


def simulate(seed=1):
    """Each river's rows by its number, and the true kg of spawning females by number and year."""
    random, files, truth = Random(seed), {}, {}
    for _, number, _, target, usual, watch in RIVERS:
        files[number] = []
        for year in YEARS:
            biomass = target * usual * random.lognormvariate(0, 0.2)
            row, truth[number, year] = one_year(random, biomass, watch, year)
            files[number].append({"river": number, "year": year, **row})
    return files, truth


def one_year(random, biomass, watch, year):
    row = {"assess": int(watch != "lapsed" or year < 2020), "farmed_percent": 0}
    spawned = 0
    for size, (kg, female, share) in BIOLOGY.items():
        spawners = max(1, round(biomass * share / (kg * female)))
        rate = random.triangular(CAUGHT[0], CAUGHT[2], CAUGHT[1])
        kept = 0.3 if watch == "release" else 1
        killed = round(spawners * rate * kept / (1 - rate * kept))
        released = round(killed * (1 - kept) / kept)
        spawned += spawners * kg * female
        row[f"female_share_{size}"] = female
        for name, fish in (("killed", killed), ("released", released)):
            row[f"{name}_{size}"], row[f"{name}_kg_{size}"] = fish, round(fish * kg)
            row[f"{name}_total"] = row.get(f"{name}_total", 0) + fish
        if watch == "count":
            row[f"counted_{size}"] = round(spawners * random.triangular(SEEN[0], SEEN[2], SEEN[1]))
            row["counted_total"] = row.get("counted_total", 0) + row[f"counted_{size}"]
        name = {"count": "seen", "release": "catch_share"}.get(watch, "exploitation")
        for point, value in zip(POINTS, SEEN if watch == "count" else CAUGHT, strict=True):
            row[f"{name}_{size}_{point}"] = value
    return row, spawned


def write(folder):
    """Write the data, with one triangle out of order, as a slip of the hand would leave it."""
    files, _ = simulate()
    files["904.Z"][-2]["exploitation_medium_mode"] = 0.53
    listed = []
    for index, (name, number, region, target, *_) in enumerate(RIVERS):
        stem = f"{number}_simulated"
        rows = [
            {h: row.get(column, "NA") for column, h in HEADERS.items()} for row in files[number]
        ]
        write_csv(folder / "data" / "vassdrag" / f"{stem}.csv", rows)
        listed.append(
            {
                "Vassdrag": name,
                "VdrNr": number,
                "RegionNr": 1 if region == RIVERS[0][2] else 2,
                "RegionNavn": region,
                "Filnavn": stem,
                "GBM": target,
                "GBM_lav": round(0.75 * target),
                "GBM_hoy": round(1.5 * target),
                "GytingSim": "TRUE",
                "Latitude": MOUTHS[index][0],
                "Longitude": MOUTHS[index][1],
                "Delbestand": int(number in PARENTS),
                "Hovedbestand_nr": PARENTS.get(number, ""),
            }
        )
    write_csv(
        folder / "data" / "elveliste.csv", listed, "# Simulated data. The places are invented.\n"
    )


def write_csv(path, rows, note=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(note)
        writer = csv.DictWriter(file, list(rows[0]), delimiter=";", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    write(FOLDER)
