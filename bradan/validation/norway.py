"""Norway's spawning targets and returns to the coast, on cases that can be worked by hand."""

from collections.abc import Iterator
from typing import Any

from bradan.core.records.records import Data
from bradan.testing import assess
from bradan.validation.check import Check, checks

_SOURCE = "The equations of VRL's scripts, worked by hand"


def _fixed(name: str, share: float) -> dict[str, float]:
    return {f"{name}_medium_{point}": share for point in ("min", "mode", "max")}


_KILLED = {"killed_medium": 100, "killed_kg_medium": 400, **_fixed("exploitation", 0.25)}
_YEARS: dict[int, tuple[str, dict[str, Any], float]] = {
    2021: ("400 kg killed, a quarter of the run", {}, 600),
    2022: ("the same, less 10 medium broodstock", {"broodstock_medium": 10}, 580),
    2023: ("80 fish of 4 kg counted, 80% seen", {"counted_medium": 80, **_fixed("seen", 0.8)}, 200),
    2024: (
        "400 kg killed and 400 kg released, half the run",
        {"released_medium": 100, "released_kg_medium": 400},
        (200 + 180) / 0.5 - 200 - 0.0867 * 180,
    ),
}


@checks("norway-vrl", "vrl-biomass", "vrl-target", "vrl-attainment")
def four_years() -> Iterator[Check]:
    """A river of medium salmon, half of them female, with a target of 250 to 350 kg."""
    usual = {"river": "A", "assess": True, "killed_total": 100, "farmed_percent": 0, **_KILLED}
    data: Data = {
        "rivers": [{"river": "A"}],
        "vrl_targets": [{"river": "A", "target_min": 250, "target": 300, "target_max": 350}],
        "vrl_years": [
            {"year": year, "female_share_medium": 0.5, **usual, **changes}
            for year, (_, changes, _) in _YEARS.items()
        ],
    }
    run = assess(data, procedure="norway-vrl", year=2024, draws=4096)
    for row, (case, _, kg) in zip(run.history, _YEARS.values(), strict=True):
        yield Check(_SOURCE, f"Kg of females: {case}", kg, row.spawners or 0, 1, printed=False)
    advice = run.advice_for("A")
    attained = (3 + 200 * 0.003349) / 4  # The mean of 1/G is 0.003349.
    for quantity, expected, computed in (
        ("Their target, kg", 300, advice.cl),
        ("Their four-year mean chance of meeting it", 0.75, advice.p_meet_cl),
        ("Their four-year mean attainment", attained, advice.figures["attainment_capped_4y"]),
        ("Their status", "target in doubt", advice.status),
    ):
        yield Check(_SOURCE, quantity, expected, computed or 0, 0.001, printed=False)


@checks("norway-vrl")
def sea_catch() -> Iterator[Check]:
    """A river that left 600 kg of females against a target of 900 kg, and a sea catch of 800 kg.

    A quarter of the sea catch is bound for abroad. So 1,200 kg spawned, 400 kg were killed in the
    river and 600 kg at sea, and half of the 2,200 kg were female.
    """
    nothing = {f"killed{unit}_{size}": 0 for unit in ("", "_kg") for size in ("small", "large")}
    river = {"river": "A", "assess": True, "killed_total": 100, "farmed_percent": 0, **_KILLED}
    landed = {"municipality": "1", "county": 1, "killed_medium": 200, "killed_kg_medium": 800}
    data: Data = {
        "rivers": [{"river": "A"}],
        "vrl_rivers": [{"river_id": "A", "region": "Fjord"}],
        "vrl_targets": [{"river": "A", "target_min": 900, "target": 900, "target_max": 900}],
        "vrl_years": [{"year": 2024, "female_share_medium": 0.5, **river, **nothing}],
        "vrl_sea_catch": [{"year": 2024, **landed, **nothing}],
        "vrl_waters_key": [{"year": 2024, "municipality": "1", "waters": "Fjord", "share": 1}],
        "vrl_home_key": [
            {"year": 2024, "waters": "Fjord", "home": "Fjord", "share": 0.75},
            {"year": 2024, "waters": "Fjord", "home": "Utlandet", "share": 0.25},
        ],
    }
    (row,) = assess(data, procedure="norway-vrl", year=2024, draws=4096).detail("vrl_returns")
    for quantity, expected, name, within in (
        ("Pre-fishery abundance, fish", 550, "pfa_n", 0.5),
        ("Pre-fishery abundance, kg of females", 1100, "pfa_female_kg", 1),
        ("Harvestable surplus, kg of females", 200, "surplus_kg", 1),
        ("Greatest sustainable exploitation", 200 / 1100, "max_rate", 0.001),
        ("Overexploitation", 300 / 900, "overexploitation", 0.001),
        ("Yearly class", "B", "status_class", 0),
    ):
        yield Check(_SOURCE, quantity, expected, row[name], within, printed=False)
