"""However a clean project is disordered, its load stops, or its advice is no more generous."""

import io
import string
from dataclasses import dataclass, field
from random import Random

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from bradan import Engine, InputError
from bradan.core.engine.caution import MATERIAL

YEARS = range(2020, 2025)
MONTHS = ("June", "July", "August")
RIVERS = ("Ashbeck", "Glenmorrow", "Dunwater", "Weirdale")


def clean():
    """Rods and nets, counts by sea age and month, a logbook, and a river above a dam."""
    ages = [(age, month) for age in ("1SW", "MSW") for month in MONTHS]
    return {
        "rivers": [
            ["river", "district", "impounded"],
            *([river, "North", "no"] for river in RIVERS[:2]),
            *([river, "South", "yes"] for river in RIVERS[2:]),
        ],
        "conservation_limits": [["river", "cl"], *([river, 300] for river in RIVERS)],
        "exploitation_rates": [
            ["river", "min", "likely", "max"],
            *([river, 0.07, 0.15, 0.35] for river in RIVERS),
        ],
        "rod_catch": [
            ["river", "year", "killed", "released"],
            *(["Ashbeck", year, year - 1995, 2060 - year] for year in YEARS),
        ],
        "net_catch": [
            ["river", "year", "gear", "fish"],
            *(["Ashbeck", y, g, n] for y in YEARS for g, n in (("draft", 50), ("snap", y - 2000))),
        ],
        "counts": [
            ["river", "year", "component", "month", "count"],
            *(["Glenmorrow", y, *age, y - 1970 + n] for y in YEARS for n, age in enumerate(ages)),
        ],
        "returns": [
            ["river", "year", "component", "returns"],
            *(
                ["Weirdale", y, age, y - n]
                for y in YEARS
                for age, n in (("1SW", 1900), ("MSW", 1800))
            ),
        ],
        "rod_logbooks": [
            ["river", "date", "fate", "number"],
            *(
                ["Dunwater", f"{y}-07-{d:02}", "kept", 9 + d % 3]
                for y in YEARS
                for d in range(1, 7)
            ),
        ],
    }


@dataclass
class Sheet:
    rows: list
    merged: list = field(default_factory=list)
    hidden: list = field(default_factory=list)

    def record(self, random):
        return random.choice(self.rows[1:])

    def write(self, folder, name):
        cells = [cell for row in self.rows for cell in row]
        if self.merged or self.hidden or any(isinstance(cell, tuple) for cell in cells):
            folder.write(f"{name}.xlsx", self._workbook())
        else:
            folder.write(f"{name}.csv", "".join(";".join(map(str, r)) + "\n" for r in self.rows))

    def _workbook(self):
        book = xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True})
        sheet, raised = book.add_worksheet(), book.add_format({"font_script": 1})
        at = {id(row): number for number, row in enumerate(self.rows)}
        for upper, lower, column in self.merged:
            sheet.merge_range(at[id(upper)], column, at[id(lower)], column, "")
        for r, row in enumerate(self.rows):
            for c, cell in enumerate(row):
                if isinstance(cell, tuple) and cell[1]:
                    sheet.write_rich_string(r, c, cell[0], raised, cell[1])
                else:
                    sheet.write(r, c, cell[0] if isinstance(cell, tuple) else cell)
        for row in self.hidden:
            sheet.set_row(at[id(row)], options={"hidden": True})
        book.close()
        return stream.getvalue()


FIGURES = ("rod_catch", "net_catch", "counts", "returns", "rod_logbooks")


def spoil_a_figure(spoil):
    def disorder(sheets, random):
        row = sheets[random.choice(FIGURES)].record(random)
        row[-1] = spoil(row[-1], random)

    return disorder


def add_a_column(header, values, tables):
    def disorder(sheets, random):
        rows = sheets[random.choice(tables)].rows
        rows[0].append(header)
        for number, row in enumerate(rows[1:]):
            row.append(values[number % len(values)])

    return disorder


def lose_a_row(table):
    return lambda sheets, random: sheets[table].rows.remove(sheets[table].record(random))


def merge_equal_cells(sheets, random):
    sheet = sheets["rivers"]
    upper, lower, column = *sheet.rows[3:5], random.choice([1, 2])
    lower[column], sheet.merged = "", [(upper, lower, column)]


def hide_a_withdrawn_row(sheets, random):
    sheets["net_catch"].rows.append(row := ["Ashbeck", random.choice(YEARS), "drift", 80])
    sheets["net_catch"].hidden.append(row)


def add_subtotals(sheets, random):
    label = random.choice(["All gears", "all", "Total", "Both", "Commercial"])
    sheets["net_catch"].rows += [["Ashbeck", year, label, year - 1950] for year in YEARS]


def add_a_footer(sheets, random):
    footer = random.choice(["Updated 3 March 2025", "Source: the districts", "Checked by J Doe"])
    rows = sheets[random.choice(["rivers", *FIGURES])].rows
    rows.append([footer, *[""] * (len(rows[0]) - 1)])


def repeat_a_file(sheets, random):
    rows = sheets[name := random.choice(FIGURES)].rows
    sheets[f"{name} provisional"] = Sheet([list(row) for row in rows[: random.randint(7, 20)]])


def paste_a_block_twice(sheets, random):
    rows = sheets[random.choice(["rod_catch", "returns", "rod_logbooks"])].rows
    rows += [list(row) for row in rows[1 : random.randint(10, 20)]]


def rename_released(sheets, random):
    sheets["rod_catch"].rows[0][3] = random.choice(["Relased", "C & R", "Let go", "Fish let go"])


def blank_a_sea_age(sheets, random):
    sheets["returns"].record(random)[2] = random.choice(["", "NA"])


def cut_a_row_short(sheets, random):
    sheets["rod_catch"].record(random).pop()


def shut_a_season(sheets, random):
    sheets["rod_catch"].record(random)[2:4] = 0, 0


def invented(random):
    return "".join(random.choices(string.ascii_lowercase + "åéøñ", k=random.randint(4, 9)))


def other_fish(sheets, random):
    """A table, its own records, and like records of fish that do not belong to the run."""
    name = random.choice(["rod_catch", "net_catch", "counts", "rod_logbooks"])
    header, *rows = sheets[name].rows
    others = [[*row[:-1], row[-1] + 5] for row in rows if isinstance(row[-1], int)]
    for row in others if name == "net_catch" else ():
        row[2] = "drift"
    return name, header, rows, others


def tell_other_fish_by_a_column(sheets, random):
    name, header, rows, others = other_fish(sheets, random)
    ours, theirs = random.choice([(invented(random), invented(random)), ("", "x"), (1, 2), "NY"])
    if random.random() < 0.5:
        ours, theirs = str(ours).title(), str(theirs).title()
    own = [[*row, ours] for row in rows] + [[*row, theirs] for row in others]
    sheets[name].rows = [[*header, invented(random)], *own]


def put_other_fish_under_a_label(sheets, random):
    name, header, _, others = other_fish(sheets, random)
    label = [invented(random).title(), *[""] * (len(header) - 1)]
    sheets[name].rows += [label, *random.choice([[], [header]]), *others]


def withdraw_a_figure_in_a_remark(sheets, random):
    rows = sheets["net_catch"].rows
    rows.append(["Ashbeck", random.choice(YEARS), "drift", 80, *[""] * (len(rows[0]) - 4)])
    for row in rows:
        row.append("")
    rows[0][-1] = invented(random)
    rows[-1][-1] = " ".join(invented(random) for _ in range(random.randint(1, 6)))


def type_a_digit_too_many(sheets, random):
    row = sheets[random.choice(["rod_catch", "net_catch", "returns", "rod_logbooks"])].record(
        random
    )
    if isinstance(row[-1], int):
        row[-1] = row[-1] * 10 + random.randint(0, 9)


def write_a_code(sheets, random):
    sheets[random.choice(["rod_catch", "net_catch", "returns"])].record(random)[3] = 9999


def number_the_rows(sheets, random):
    for number, row in enumerate(sheets["rod_logbooks"].rows[1:], start=1):
        row[3] = number


def subtotal_in_invented_words(sheets, random):
    label = invented(random)
    sheets["net_catch"].rows += [["Ashbeck", year, label, year - 1950] for year in YEARS]


DISORDERS = {
    "typed mark": spoil_a_figure(lambda n, random: f"{n}{random.choice('²¹*a†')}"),
    "raised mark": spoil_a_figure(lambda n, random: (str(n) or "0", random.choice("12a"))),
    "uncalculated": spoil_a_figure(lambda n, _: (f"=0+{n}", "")),
    "unknown": spoil_a_figure(lambda _, random: random.choice(["NA", "n/a", "-", "?", "#N/A"])),
    "species": add_a_column("Species", ["Salmon", "Sea trout"], FIGURES[:4]),
    "trout": add_a_column("Sea trout", [12, 40], FIGURES),
    "remarks": add_a_column("Remarks", ["wet", "", "low water"], FIGURES),
    "lost month": lose_a_row("counts"),
    "lost sea age": lose_a_row("returns"),
    **{
        each.__name__: each
        for each in (
            *(merge_equal_cells, hide_a_withdrawn_row, add_subtotals, add_a_footer, repeat_a_file),
            *(
                paste_a_block_twice,
                rename_released,
                blank_a_sea_age,
                cut_a_row_short,
                shut_a_season,
            ),
            *(
                tell_other_fish_by_a_column,
                put_other_fish_under_a_label,
                withdraw_a_figure_in_a_remark,
            ),
            *(type_a_digit_too_many, write_a_code, number_the_rows, subtotal_in_invented_words),
        )
    },
}
HARMLESS = ("remarks", "merge_equal_cells", "add_a_footer")
"""These must load, and change nothing."""


@pytest.fixture(scope="module")
def advise(new_folder):
    """Each river's status and surplus after some disorders, or None for a refusal."""
    engine = Engine({"procedure": "ireland-2012", "year": 2025, "draws": 256})

    def advise(disorders, random):
        folder, sheets = new_folder(), {name: Sheet(rows) for name, rows in clean().items()}
        for name in disorders:
            DISORDERS[name](sheets, random)
        (folder.path / "rivers.csv").unlink()
        for name, sheet in sheets.items():
            sheet.write(folder, name)
        try:
            tables = folder.read({"file": "counts*", "add_up": ["count"]})
        except InputError:
            return None
        tables |= {batch.table.name: batch.rows() for batch in folder.intake.about_records}
        data = {name: [row._asdict() for row in rows] for name, rows in tables.items()}
        return {
            each.river: (each.status, each.surplus) for each in engine.advise(engine.records(data))
        }

    return advise


@pytest.fixture(scope="module")
def tidy(advise):
    found = advise([], None)
    assert all(surplus > 0 for _, surplus in found.values())
    return found


def check(found, tidy):
    assert found.keys() == tidy.keys()
    for river, (status, surplus) in found.items():
        # A question that changes a quota by under 3% stays out of the advice.
        assert status != "open" or surplus <= tidy[river][1] * (1 + MATERIAL), river


@pytest.mark.parametrize("name", DISORDERS)
@settings(max_examples=4)
@given(st.integers(0, 2**32).map(Random))
def test_each_disorder(advise, tidy, name, random):
    found = advise([name], random)
    if name in HARMLESS:
        assert found == tidy
    elif found:
        check(found, tidy)


@settings(max_examples=100)
@given(
    st.lists(st.sampled_from(list(DISORDERS)), min_size=2, max_size=4, unique=True),
    st.integers(0, 2**32).map(Random),
)
def test_several_disorders_together(advise, tidy, names, random):
    if found := advise(names, random):
        check(found, tidy)
