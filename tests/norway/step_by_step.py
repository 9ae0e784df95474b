"""A second calculation of one river-year, which shares no code with the plugin.

It reads VRL's files itself, takes every one of the scripts' steps for the rates, and draws plain
random numbers. It checks the rivers for which the scripts' own results are not to hand.
"""

import csv
from functools import cache
from math import isnan, nan

import numpy as np

SIZES = (("u3kg", "Small", "Sma"), ("o3u7kg", "Mellom", "Mel"), ("o7kg", "Stor", "Stor"))


@cache
def read(path):
    def number(text):
        try:
            return float(text)
        except ValueError:
            return nan if text in ("", "NA") else text

    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file, delimiter=";"))
    for row in rows:
        row["Gjen_vekt_o7kg"] = row.get("Gjen_vekto7kg", "")
    return [{header: number(text) for header, text in row.items()} for row in rows]


def rivers(data):
    return {r["VdrNr"]: r for r in read(data / "elveliste.csv") if r["GytingSim"] == "TRUE"}


def years(data, river):
    return {int(r["Aar"]): r for r in read(data / "vassdrag" / f"{river['Filnavn']}.csv")}


def zero(value):
    return 0.0 if isnan(value) else value


def catch(row, size, blank=zero):
    kg = blank(row[f"Laks_vekt_{size}"]) + blank(row[f"Gjen_vekt_{size}"])
    return np.array([kg, blank(row[f"Laks_ant_{size}"]) + blank(row[f"Gjen_ant_{size}"])])


def weight(data, river, year, size):
    own = {y: catch(row, size) for y, row in years(data, river).items()}
    kg, fish = own[year]
    if kg > 0 and not 0 < fish < 5:
        return kg / fish
    if sum(own.values())[1] >= 5:
        nearest = sorted((y for y in own if own[y][0] > 0), key=lambda y: (abs(y - year), y))
        return np.divide(*sum(own[y] for y in (nearest[:5] if len(nearest) >= 5 else own)))
    region = [years(data, r) for r in rivers(data).values() if r["RegionNr"] == river["RegionNr"]]
    annual = {y: np.divide(*sum(catch(each[y], size, float) for each in region)) for y in own}
    return np.nanmean(list(annual.values())) if isnan(annual[year]) else annual[year]


def catch_share(row, size, word):
    killed_share, caught_share = (
        np.array([row[f"{stem}{word}{end}"] for end in ("Min", "Med", "Max")])
        for stem in ("Exp", "FangstAnd")
    )
    empty = row["Laks_ant"] == 0 and zero(row["Gjen_ant"]) == 0 and isnan(row["Obs_laks_ant"])
    modes = (nan if empty else row["ExpSmallMed"], row["FangstAndSmallMed"], row["Probs_small_med"])
    if empty:
        killed_share[:] = caught_share[:] = nan
    killed, released = zero(row[f"Laks_ant_{size}"]), zero(row[f"Gjen_ant_{size}"])
    if not all(map(isnan, modes)) and not killed and any(row[f"Laks_ant_{s[0]}"] for s in SIZES):
        killed_share[:] = 0
    if isnan(killed_share[1]) and row[f"Obs_laks_ant_{size}"] == 0:
        killed_share[:] = 0
    if isnan(killed_share[1]):
        killed_share = caught_share * killed / (killed + released)
    if isnan(caught_share[1]):
        return np.where(killed_share == 0, 0, killed_share * (killed + released) / killed)
    return caught_share


@np.errstate(all="ignore")
def biomass(data, number, year, draws=20_000):
    """Draws of the kg of spawning females."""
    river, random = rivers(data)[number], np.random.default_rng(0)
    row, total = years(data, river)[year], np.zeros(draws)

    def triangle(low, mode, high):
        if not (low <= mode <= high < np.inf):
            return np.full(draws, nan)
        return np.full(draws, low) if low == high else random.triangular(low, mode, high, draws)

    for index, (size, word, short) in enumerate(SIZES):
        female = row[f"PrHu{word}"] + triangle(-0.05, 0, 0.05)
        count, brood = row[f"Obs_laks_ant_{size}"], zero(row[f"StamAnt{short}Ho"])
        if count > 0:
            seen = triangle(*(row[f"Probs_{word.lower()}_{end}"] for end in ("min", "med", "max")))
            kg = count * weight(data, river, year, size) * female / seen - brood * (2, 4, 8)[index]
        else:
            share = triangle(*catch_share(row, size, word))
            fish, fish_kg = zero(row[f"Laks_ant_{size}"]), zero(row[f"Laks_vekt_{size}"])
            farmed = random.binomial(round(fish), row["ProsOpp"] / 100, draws)
            farmed_kg = farmed * (fish_kg + (2, 5, 9)[index]) / (fish + 1)
            killed = (fish_kg - farmed_kg) * female if fish_kg else 0
            released = zero(row[f"Gjen_vekt_{size}"]) * (1 - 0.2 * share) * female
            died = triangle(0.04, 0.07, 0.15) * released
            kg = (killed + released) / share - killed - died - brood * (2, 2, 8)[index]
        total += np.where(np.isfinite(kg) & (kg > 0), kg, 0)
    return total
