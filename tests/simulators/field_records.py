"""Makes the data of the example field-records-simulated, as untidy as an agency's own.

Run it as ``python -m tests.simulators.field_records``.
"""

import csv
import datetime
import random
from collections import Counter
from pathlib import Path
from statistics import NormalDist

FOLDER = Path(__file__).parents[2] / "bradan" / "examples" / "field-records-simulated" / "data"
YEARS = range(2019, 2025)
RUNS = {
    "Glennavar": (1900, 0.30),
    "Owenbrisk": (1300, 0.10),
    "Kilbrennock": (190, 0.08),
    "Áth Corrán": (1100, 0.12),
}
"""The mean run of each river, and its MSW share."""
OUTAGE = (datetime.date(2022, 7, 8), datetime.date(2022, 7, 16))
LAST_DOWNLOAD = datetime.date(2024, 9, 30)


class Simulation:
    """Uses only ``random()``, whose sequence Python keeps the same in every version."""

    def __init__(self):
        self.uniform = random.Random(2025).random
        self.fish = {river: [f for y in YEARS for f in self.run(river, y)] for river in RUNS}

    def normal(self, mean, sd):
        return NormalDist(mean, sd).inv_cdf(self.uniform())

    def run(self, river, year):
        """The date and weight of each salmon that enters a river."""
        mean, msw_share = RUNS[river]
        for _ in range(round(mean * self.normal(1, 0.15))):
            is_msw = self.uniform() < msw_share
            day = self.normal(105, 22) if is_msw else self.normal(215, 38)
            kg = self.normal(5.2, 0.7) if is_msw else self.normal(2.3, 0.5)
            date = datetime.date(year, 1, 1) + datetime.timedelta(min(max(round(day), 0), 364))
            yield date, max(kg, 0.8)

    def some(self, river, share):
        return sorted(fish for fish in self.fish[river] if self.uniform() < share)

    def counter_days(self):
        up = Counter(date for date, _ in self.fish["Glennavar"])
        date = datetime.date(YEARS[0], 1, 1)
        yield "Date", "Upstream", "Downstream"
        while date <= LAST_DOWNLOAD:
            kelts = int(date.month in (2, 3) and self.uniform() < 0.6)
            is_out = OUTAGE[0] <= date <= OUTAGE[1]
            yield f"{date:%d/%m/%Y}", *(("NA", "NA") if is_out else (up[date], kelts))
            date += datetime.timedelta(1)

    def counter_months(self):
        """The counter sees half of the salmon, and one sea trout for every four of them."""
        seen = Counter((date.year, date.month) for date, _ in self.some("Owenbrisk", 0.5))
        months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
        yield "River", "Year", *months.split(), "Total"
        for year in YEARS:
            counts = [round(seen[year, month] * 1.25) for month in range(1, 13)]
            yield "Owenbrisk", year, *counts, sum(counts)

    def counter_events(self):
        """The counter's weekly test pulse shows that it runs in the months without fish."""
        start = datetime.date(YEARS[0], 1, 1)
        pulses = [(start + datetime.timedelta(day), "E") for day in range(0, 2192, 7)]
        events = sorted(pulses + [(date, "U") for date, _ in self.fish["Kilbrennock"]])
        yield "date", "description"
        yield from (event for event in events if event[0].year in YEARS)

    def rod_logbook(self, rivers):
        """Rods catch 15% of the run, and four logbooks in five are returned."""
        yield "Angler", "Licence no.", "River", "Date caught", "Weight (lb)", "Fate"
        for river in rivers:
            for date, kg in self.some(river, 0.15 * 0.8):
                angler, pounds = int(self.uniform() * 200), f"{kg / 0.45359237:.1f}"
                fate = "Released" if self.uniform() < 0.55 else "Kept"
                cells = river, f"{date:%d.%m.%Y}", pounds.replace(".", ","), fate
                yield f"Simulated angler {angler}", f"SIM{angler:04}", *cells

    def net_logbook(self):
        yield "river", "date", "gear"
        yield from (
            ("Owenbrisk", d, "draft") for d, _ in self.some("Owenbrisk", 0.06) if 5 < d.month < 8
        )

    def electrofishing(self):
        """Five minutes yield half of the fry in 100 m², and one pass takes 60% of a site's."""
        timed = [("river", "site", "date", "fry")]
        passes = [("river", "site", "date", "stage", "area (m2)", "pass 1", "pass 2", "pass 3")]
        for year in YEARS[-3:]:
            for site in range(1, 9):
                visit = "Tullyvane", f"T{site}", datetime.date(year, 8, 10 + site)
                left = round(max(self.normal(42, 16), 2) * 1.5)
                timed.append((*visit, sum(self.uniform() < 1 / 3 for _ in range(left))))
                catches = []
                for _ in range(3 if site <= 3 else 0):
                    catches.append(sum(self.uniform() < 0.6 for _ in range(left - sum(catches))))
                passes += [(*visit, "fry", 150, *catches)] if catches else []
        return timed, passes


def write(folder):
    """Write the files, and return the simulation that knows the truth."""
    truth = Simulation()
    timed, passes = truth.electrofishing()
    tables = {
        "rivers.csv": [
            ("river", "district", "rods_above_counter", "aliases"),
            ("Glennavar", "North", "yes", ""),
            ("Owenbrisk", "North", "no", ""),
            ("Áth Corrán", "South", "no", "Acorran"),
            ("Kilbrennock", "South", "no", ""),
            ("Tullyvane", "South", "no", ""),
        ],
        "conservation_limits.csv": [
            ("river", "component", "cl"),
            ("Glennavar", "grilse", 900),
            ("Glennavar", "spring", 620),
            ("Owenbrisk", "all", 950),
            ("Áth Corrán", "all", 700),
            ("Kilbrennock", "all", 400),
            ("Tullyvane", "all", 350),
        ],
        "exploitation_rates.csv": [
            ("river", "min (%)", "likely (%)", "max (%)"),
            ("Acorran", 10, 15, 22),
        ],
        "glennavar-counter.csv": truth.counter_days(),
        "counter_months.csv": truth.counter_months(),
        "counter_factors.csv": [("river", "salmon_share", "raising"), ("Owenbrisk", 0.8, 2)],
        "kilbrennock-log.csv": truth.counter_events(),
        "rod_logbooks/north.csv": truth.rod_logbook(["Glennavar", "Owenbrisk"]),
        "rod_logbooks/south.csv": truth.rod_logbook(["Áth Corrán"]),
        "net_logbooks.csv": truth.net_logbook(),
        "logbook_raising.csv": [
            ("district", "fishery", *YEARS),
            ("North", "rod", *[1.25] * len(YEARS)),
            ("South", "rod", *[1.25] * len(YEARS)),
            ("North", "net", *[1] * len(YEARS)),
        ],
        "fry_counts.csv": timed,
        "removal_passes.csv": passes,
    }
    for name, rows in tables.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            file.write("# Simulated data, for invented rivers.\n")
            delimiter = ";" if name.startswith("rod_logbooks") else ","
            csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return truth


if __name__ == "__main__":
    write(FOLDER)
