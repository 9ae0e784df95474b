"""Writes the ``norway-simulated`` example, in the layout of VRL's files.

Run it as ``python -m tests.norway.simulate_example``.
"""

import csv
from collections import defaultdict
from itertools import product
from pathlib import Path
from random import Random

import bradan
from bradan.plugins.norway.tables import HEADERS, POINTS, SIZES, catch_names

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

# Rivers with no status: name, number, region, type, target in kg, usual spawners.
MINOR_RIVERS = (
    ("Vetteåa", "907.Z", "Skoddefjorden", 2, 90, 60),
    ("Haugbekken", "908.Z", "Vettekysten", 2, "", 40),
    ("Dvergåa", "909.Z", "Vettekysten", 3, "", 10),
)
PARTS = {"Skoddefjorden": "Vest", "Vettekysten": "Midt"}

# By number: the county, the usual sea catch in fish, and its shares in each region's waters.
MUNICIPALITIES = {
    "9101": (91, 900, (1, 0)),
    "9102": (91, 500, (0.6, 0.4)),
    "9201": (92, 300, (0, 1)),
    "9202": (92, 60, (0, 1)),
    "9203": (92, 5, (0, 0)),
}
SUPPRESSED_FROM, UNPLACED_IN = 2021, 2015
HOMES = {"Skoddefjorden": (0.9, 0.1, 0), "Vettekysten": (0.3, 0.6, 0.1)}
SIZE_SHARES = (0.55, 0.33, 0.12)
SEA_HEADERS = [
    f"Laks {weight} ({unit})"
    for unit in ("kg", "stk")
    for weight in ("under 3 kg", "3 - 6,9 kg", "7 kg og over")
]
NOTE = "# Simulated data. The places are invented.\n"


def simulate(seed=1):
    """Each river's rows by its number, and the true kg of spawning females by number and year.

    A row's ``true_run`` is the number of fish that entered the river. No file holds it.
    """
    random, files, truth = Random(seed), {}, {}
    for _, number, _, target, usual, watch in RIVERS:
        files[number] = []
        for year in YEARS:
            biomass = target * usual * random.lognormvariate(0, 0.2)
            row, truth[number, year] = one_year(random, biomass, watch, year)
            files[number].append({"river": number, "year": year, **row})
    return files, truth


def one_year(random, biomass, watch, year):
    row = {"assess": int(watch != "lapsed" or year < 2020), "farmed_percent": 0, "true_run": 0}
    spawned = 0
    for size, (kg, female, share) in BIOLOGY.items():
        spawners = max(1, round(biomass * share / (kg * female)))
        rate = random.triangular(CAUGHT[0], CAUGHT[2], CAUGHT[1])
        kept = 0.3 if watch == "release" else 1
        killed = round(spawners * rate * kept / (1 - rate * kept))
        released = round(killed * (1 - kept) / kept)
        row["true_run"] += spawners + killed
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
                "TypeVassdrag": 1,
                "Innsigsregion": PARTS[region],
            }
        )
    for name, number, region, river_type, target, _ in MINOR_RIVERS:
        listed.append(
            dict.fromkeys(listed[0], "")
            | {"Vassdrag": name, "VdrNr": number, "RegionNavn": region, "GBM": target}
            | {"RegionNr": 1 + list(PARTS).index(region), "GytingSim": "FALSE", "Delbestand": 0}
            | {"TypeVassdrag": river_type, "Innsigsregion": PARTS[region]}
            | {"Filnavn": f"{number}_simulated" if river_type == 2 else ""}
        )
    write_csv(folder / "data" / "elveliste.csv", listed, NOTE)
    for name, rows in simulate_coast(files)[0].items():
        write_csv(folder / "data" / name, rows)


def six_figures(fish):
    """A catch of so many fish of the usual sizes: kg by size class, then fish."""
    counts = [round(fish * share) for share in SIZE_SHARES]
    return [round(n * kg) for n, (kg, *_) in zip(counts, BIOLOGY.values(), strict=True)] + counts


def simulate_coast(rivers, seed=2):
    """The rows of the further files by name, and the fish that truly returned in each year."""
    random, files, returns = Random(seed), defaultdict(list), dict.fromkeys(YEARS, 0)
    killed = [HEADERS[name] for name in catch_names("killed")]
    released = dict.fromkeys((HEADERS[name] for name in catch_names("released")), 0)
    for number, rows in rivers.items():
        for row in rows if number not in PARENTS else ():
            returns[row["year"]] += row["true_run"]
            catch = {HEADERS[name]: row[name] for name in catch_names("killed")}
            files["ssb_elv_2013-.csv"].append({"Aar": row["year"], "VdrNr": number, **catch})

    for (_, number, _, river_type, _, usual), year in product(MINOR_RIVERS, YEARS):
        spawners = round(usual * random.lognormvariate(0, 0.3))
        figures = six_figures(spawners / 3 if river_type == 2 else spawners)
        returns[year] += spawners + sum(figures[3:])
        row = {"Aar": year, "VdrNr": number, **dict(zip(killed, figures, strict=True))}
        files["ssb_elv_2013-.csv"].append(row)
        if river_type == 2:
            measures = dict.fromkeys(("Maloppnaelse", "Fangstrate", "Gytebestand", "Elvinnsig"), "")
            measures |= {"Fangstrate": 0.25} if year < 2019 else {"Gytebestand": spawners}
            files[f"vassdrag/{number}_simulated.csv"].append(
                {**row, "Andel_hunn": 0.5, **measures, **released}
            )

    for year in YEARS:
        effort = 1 - 0.06 * (year - YEARS[0])
        for number, (county, usual, shares) in MUNICIPALITIES.items():
            waters = dict(zip(PARTS, shares, strict=True))
            files[f"fordeling_kommune/kommuner-{year}.csv"].append({"Kommunenr": number, **waters})
            if not any(shares) and year != UNPLACED_IN:
                continue
            figures = six_figures(usual * effort * random.lognormvariate(0, 0.15))
            bound_for_norway = sum(waters[region] * sum(HOMES[region][:-1]) for region in PARTS)
            returns[year] += sum(figures[3:]) * bound_for_norway
            catch = dict(zip(SEA_HEADERS, figures, strict=True))
            if number == "9202" and year >= SUPPRESSED_FROM:
                files["restfangst_fylker_sjo.csv"].append({"Fylke": county, "Aar": year, **catch})
                catch = dict.fromkeys(SEA_HEADERS, ":")
            place = {"fylke": county, "komnr": number, "aar": year}
            files["ssb_sjo_2013-.csv"].append(place | catch)
        for region, shares in HOMES.items():
            homes = dict(zip([*PARTS, "Utlandet"], shares, strict=True))
            files[f"fordelingsnokkel/regioner_{year}.csv"].append({"Kystregion": region, **homes})
            share = round(random.uniform(0.8, 0.95), 2)
            ages = {"InnsigsAar": year, "Region": PARTS[region], "Andel1SW": share}
            files["Prosent1SW.csv"].append(ages)
    return files, returns


def write_csv(path, rows, note=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(note)
        writer = csv.DictWriter(file, list(rows[0]), delimiter=";", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    write(FOLDER)
