"""What may be misread is asked about, and each answer gives the right records."""

import datetime
import io

import odf.dc
import odf.office
import odf.opendocument
import odf.table
import odf.text
import openpyxl
import pytest

from bradan import Records
from bradan.reader import DataFolder
from tests.reading.conftest import WRITERS

YEARS = range(2020, 2025)
SUMMER = [datetime.date(2024, 6, 1) + datetime.timedelta(day) for day in range(60)]
DAILY = [day * 7 % 5 for day in range(60)]


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def annual(header, *figures):
    return table(
        f"river,year,{header}", (("Moy", *row) for row in zip(YEARS, figures, strict=False))
    )


def days(header, cells):
    return table(
        f"river,date,{header}", (("Moy", *row) for row in zip(SUMMER, cells, strict=False))
    )


def fish(rows):
    """The fish in some records. Those released or going down are given apart."""
    first = second = 0
    for row in (each._asdict() for each in rows):
        figure = next(row[name] for name in ("killed", "up", "count", "fish", "cl") if name in row)
        if row.get("released") is True:
            second += figure
        else:
            first, second = first + figure, second + row.get("released", row.get("down", 0))
    return (first, second) if second else first


RUNNING = [sum(DAILY[: day + 1]) for day in range(60)]
FATES = ["K", "R", "R"] * 4

ABOUT_FILES = {
    "row numbers": (
        "rod_logbooks",
        days("Number,fate", (f"{n % 6 + 1},{fate}" for n, fate in enumerate(FATES))),
        "row-numbers",
        (4, 8),
    ),
    "a running total": ("counter_days", days("count", RUNNING), "running-total", sum(DAILY)),
    "a number released": (
        "rod_logbooks",
        days("Number caught,Released", ["3,1", "4,0", "2,1"]),
        "of-which",
        (7, 2),
    ),
    "a yes to either fate": ("rod_logbooks", days("Killed/Released", "YYN"), "killed", (2, 1)),
    "kelts": ("rod_logbooks", days("fate,Kelt", ["K,no", "R,yes", "K,no"]), "only-no", 2),
    "nets among rods": (
        "rod_logbooks",
        days("fate,Method", ["K,Fly", "K,Net", "K,Worm", "K,Net"]),
        "not-net",
        2,
    ),
    "an unknown language": (
        "rod_logbooks",
        days("fate,Laji", ["K,lohi", "K,siika", "K,lohi"]),
        "only-lohi",
        2,
    ),
    "a code": ("rod_logbooks", days("fate,Species code", ["K,1", "K,2"] * 4), "only-1", 4),
    "a wild fish or not": ("rod_logbooks", days("fate,Wild", ["K,Y", "K,N"] * 2), "only-y", 2),
    "species": ("rod_catch", annual("type,killed", "Salmon,20", "Sea trout,9"), "only-salmon", 20),
    "sea ages": ("counts", annual("class,count", "grilse,20", "MSW,9"), "component", 29),
    "an odd word for released": (
        "rod_catch",
        annual("killed,Relâchés", "5,60"),
        "released",
        (5, 60),
    ),
    "caught beside kept": ("rod_catch", annual("Caught,Retained", "75,40"), "caught", (40, 35)),
    "tags for numbers": (
        "rod_logbooks",
        days("fate,Number", ["K,48213", "K,11220"]),
        "row-numbers",
        2,
    ),
    "rods among nets": ("net_catch", annual("gear,fish", "draft,50", "Rod,30"), "leave-out", 50),
    "trout beside salmon": ("rod_catch", annual("killed,Sea trout", "5,60"), "as-read", 5),
    "a constant beside a logbook": ("rod_logbooks", days("fate,Antall", ["K,2"] * 3), "fish", 6),
    "salmon beside grilse": ("counts", annual("Grilse,Salmon", "180,160"), "MSW", 340),
    "thousands in a title": ("counts", "In thousands\n\n" + annual("count", 2), "thousands", 2000),
    "eggs in a title": ("conservation_limits", "Limits (eggs)\n\nriver,cl\nMoy,9000", "eggs", 9000),
    "trout in a title": ("counts", "Sjøørret 2020\n\n" + annual("count", 2), "skip", 0),
    "unknown words in a title": ("counts", "Peal and slob\n\n" + annual("count", 2), "skip", 0),
    "an unknown title": ("counts", "Siika\n\n" + annual("count", 2), "skip", 0),
    "other fish in a name": ("counts", "Moy Smolt Trap\n\n" + annual("count", 2), "skip", 0),
    "a factor in a title": ("counts", "Counts x 2\n\n" + annual("count", 2), "skip", 0),
    "a note above": ("counts", "# doubled\n# for the gap\n" + annual("count", 2), "as-read", 2),
    "a note below": ("counts", annual("count", 2) + "# with escapees", "skip", 0),
    "a caveat in a source": ("counts", annual("count", 2) + "Source: ESB (not checked)", "skip", 0),
    "a block of other fish": (
        "rod_catch",
        annual("killed", 40) + "\nBreac geal,,\nriver,year,killed\nFane,2020,210\n",
        "leave-out",
        40,
    ),
    "a footer": ("counts", annual("count", 40) + "* Doubled for the gap,,\n", "as-read", 40),
    "a dated footer": ("counts", annual("count", 40) + "Counter off from 3/7/2020", "as-read", 40),
    "a hashed row": (
        "rod_logbooks",
        "tag,river,date,fate\n#1,Moy,2020-06-01,K\n2,Moy,2020-06-02,K",
        "records",
        2,
    ),
    "another year's name": ("rod_logbooks/2023", days("fate", "KK"), "as-read", 2),
    "another river's name": ("rod_logbooks/Fane", days("fate", "KK"), "skip", 0),
}


@pytest.mark.parametrize("name", ABOUT_FILES)
def test_a_question_about_a_file_stops_the_load_until_it_is_answered(data, name):
    file, text, answer, right = ABOUT_FILES[name]
    question = data.write(f"{file}.csv", text).asked()
    (message,) = data.faults()
    assert message.startswith(f"data/{file}.csv")
    assert f"bradan answer {question.id} {answer} " in message
    assert (question.river, question.answers[0].name) == (None, "as-read")
    assert fish(data.answer(answer).read()[file.partition("/")[0]]) == right


def test_a_total_catch_under_any_header_is_not_counted_twice(data):
    mapping = {"file": "rod*", "columns": {"killed": "Saalis", "released": "Vapautettu"}}
    data.write("rod_catch.csv", annual("Saalis,Vapautettu", "75,35")).answer("of-which", mapping)
    assert fish(data.read(mapping)["rod_catch"]) == (40, 35)


@pytest.mark.parametrize("name", ["rod_cacth", "2024 rod catch", "Moy Rod Catches (final)"])
def test_a_file_that_is_nearly_named_after_a_table(data, name):
    data.write(f"{name}.csv", annual("killed", 1, 1, 1, 1, 1)).answer("read")
    assert fish(data.read()["rod_catch"]) == 5


@pytest.mark.parametrize(
    "title",
    [
        "Counts supplied to the Technical Expert Group on Salmon",
        "Fish counter data (validated)",
        "DRAFT - not for circulation",
        "Monitoring results for the scientific committee",
        "Laksetelling i Moy 2020–2024",
        "Dénombrement des saumons à la passe migratoire",
        "# Do not edit this sheet",
    ],
)
def test_an_ordinary_title_asks_nothing(data, title):
    data.write("counts from Mary Quill.csv", f"{title}\n\n" + annual("count", 5))
    assert fish(data.read()["counts"]) == 5


@pytest.mark.parametrize("title", ["Peal counts for the Moy", "Salmon counts, doubled for the gap"])
def test_a_title_that_may_say_what_was_counted_is_asked_about(data, title):
    assert title in data.write("counts.csv", f'"{title}"\n\n' + annual("count", 5)).asked().text


def test_a_limit_that_looks_like_eggs_does_not_stop_the_load(data):
    data.write("conservation_limits.csv", "river,cl,eggs_per_spawner\nMoy,300000,3000")
    assert [row.unit for row in data.under("eggs", "conservation_limits")] == ["eggs"]


def test_a_files_name_may_not_name_other_fish(data):
    data.write("counts 2020 FINAL v2 (Moy).csv", annual("count", 5))
    data.write("rod_logbooks/Seamus Quill.csv", days("fate", "KK"))
    data.write("counts_pukkel.csv", "river,year,count\nFane,2020,900").answer("skip")
    assert fish(data.read()["counts"]) == 5


@pytest.mark.parametrize(("name", "title"), [("counts_grilse", ""), ("counts", "Grilse run\n\n")])
def test_a_sea_age_in_a_name_or_a_title(data, name, title):
    (row,) = data.write(f"{name}.csv", title + annual("count", 5)).answer("1SW").read()["counts"]
    assert row.component == "1SW"


def test_a_mapping_that_names_the_table_vouches_for_a_name_and_its_notes(data):
    data.write("counts_didson.csv", "# adjusted for drift\n" + annual("count", 5))
    assert fish(data.read({"file": "counts*", "table": "counts"})["counts"]) == 5


def commented(suffix, rows, comments):
    """A workbook with comments on some of its cells, which are given by row and column."""
    if suffix == "xlsx":
        book = openpyxl.load_workbook(io.BytesIO(WRITERS["xlsx"]({"Sheet1": rows})))
        for cell, text in comments.items():
            book.active.cell(*cell).comment = openpyxl.comments.Comment(f"Mary Q:\n{text}", "")
    else:
        book = odf.opendocument.load(io.BytesIO(WRITERS["ods"]({"Sheet1": rows})))
        for (row, column), text in comments.items():
            note = odf.office.Annotation()
            note.addElement(odf.dc.Creator(text="Mary Quill"))
            note.addElement(odf.text.P(text=text))
            cell = book.getElementsByType(odf.table.TableRow)[row - 1].childNodes[column - 1]
            cell.insertBefore(note, cell.firstChild)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_comment_is_a_remark_on_its_own_cell(data, suffix):
    rows = [["river", 2020, 2021, 2022], ["Moy", 400, 420, 900]]
    data.write(f"counts.{suffix}", commented(suffix, rows, {(2, 3): "checked", (2, 4): "guess"}))
    assert fish(data.under("leave-out", "counts")) == 820
    data.write(f"counts.{suffix}", commented(suffix, rows, {(1, 2): "all doubled"}))
    assert '"doubled"' in data.asked().text


def test_a_sheet_for_each_year_is_told_its_one_line(data):
    sheets = {str(year): [["river", "count"], ["Moy", 5]] for year in YEARS}
    assert 'constants.year = "{sheet}"' in data.book("counts.xlsx", sheets).faults()[0]
    assert fish(data.read({"file": "c*", "constants": {"year": "{sheet}"}})["counts"]) == 25


def test_pounds_of_fish_are_never_offered_or_taken_as_fish(data):
    data.write("rod_catch.csv", annual("Killed (lbs),Released (lbs)", "600,300"))
    assert 'lbs)" or' not in "".join(data.faults())
    (fault,) = data.faults({"file": "rod*", "columns": {"killed": "Killed (lbs)"}})
    assert "is a share or a weight" in fault


def test_a_fate_that_is_neither_can_be_dropped(data):
    data.write("rod_logbooks.csv", days("fate", ["K", "lost", "R"]))
    assert 'drop.released = ["lost"]' in data.faults()[0]
    assert fish(data.read({"file": "rod*", "drop": {"released": ["lost"]}})["rod_logbooks"]) == (
        1,
        1,
    )


def test_sheets_whose_names_say_nothing_known(data):
    head = ["river", "year", "killed"]
    sheets = {"Moy 2020": [head, ["Moy", 2020, 5]], "Siika": [head, ["Moy", 2020, 90]]}
    assert fish(data.book("rod_catch.xlsx", sheets).answer("skip").read()["rod_catch"]) == 5
    sheets["Siika"][0] = ["river", "when", "caught"]
    assert "[Siika]: it has no header" in data.book("rod_catch.xlsx", sheets).asked().text


def test_dates_that_a_spreadsheet_may_have_swapped(data):
    rows = [["river", "date", "up"], ["Moy", datetime.date(2011, 12, 4), 1], ["Moy", "13/4/11", 1]]
    assert "swaps day and month" in data.book("counter_days.xlsx", {"A": rows}).asked().text


def test_an_answer_survives_new_rows_and_lapses_with_a_new_kind(data):
    data.write("rod_logbooks.csv", days("fate,Kunto", ["K,aa", "K,bb"])).answer("as-read")
    assert (
        fish(
            data.write("rod_logbooks.csv", days("fate,Kunto", ["K,bb", "K,aa"] * 2)).read()[
                "rod_logbooks"
            ]
        )
        == 4
    )
    data.write("rod_logbooks.csv", days("fate,Kunto", ["K,aa", "K,bb", "K,cc"])).asked()


def test_an_answer_that_was_not_offered_settles_nothing(data):
    data.write("counts.csv", annual("count,Trap 2", "500,60")).answer("yes").asked()


def test_files_with_the_same_questions_share_one_message(data):
    for year in YEARS:
        data.write(f"counts/{year}.csv", f"river,year,count,Trap 2,Muu\nMoy,{year},50,6,8")
    (message,) = data.faults()
    assert message.count("as-read") == 2
    assert "The same answers serve for data/counts/2021.csv" in message


def test_answers_are_part_of_the_digest(data):
    digests = {DataFolder(data.path, data.tables, answers=a).digest() for a in ({}, {"a": "b"})}
    assert len(digests) == 2


LOG = [f"Moy,2020-06-{day:02},K" for day in (3, 1, 4, 15, 9, 2, 6, 5, 30, 8, 7, 19, 23, 22, 11, 12)]
NETS = "river,year,gear,fish\nMoy,2020,draft,50\nMoy,2020,snap,20\n"

ABOUT_RECORDS = {
    "a slip": ("counts", annual("count", 400, 420, 380, 410, 3900), "leave-out", 1610),
    "a slip in three years": ("counts", annual("count", 400, 410, 4200), "leave-out", 810),
    "two slips": ("counts", annual("count", 40, 420, 38, 410, 39), "leave-out", 117),
    "a slip in the released": (
        "rod_catch",
        annual("killed,released", "10,40", "12,45", "11,4300"),
        "leave-out",
        (22, 85),
    ),
    "a code for a year": ("counts", annual("count", 410, 999, 380, 999, 420), "leave-out", 1210),
    "the year for a count": ("counts", annual("count", 710, 655, 802, 2023), "leave-out", 2167),
    "a total as December": (
        "counter_months",
        "river,year,Jun,Jul,Aug,Dec\nMoy,2020,100,300,150,552",
        "total",
        552,
    ),
    "a limit that lost a digit": (
        "conservation_limits",
        "river,cl,from_year\nMoy,400,2015\nMoy,40,2025",
        "leave-out",
        400,
    ),
    "a remark among names": (
        "rod_logbooks",
        days("fate,Angler", ["K,P. Walsh", "K,Seán de Búrca", "K,Pike Ryan", "K,Found dead"]),
        "leave-out",
        3,
    ),
    "a code for a day": (
        "counter_days",
        days("up", [*DAILY[:59], 999]),
        "leave-out",
        sum(DAILY[:59]),
    ),
    "a row's total": (
        "rod_catch",
        annual("killed,released,Total", "44,35,79", "144,35,79"),
        "mend-killed",
        (88, 70),
    ),
    "a total in other words": (
        "rod_catch",
        annual("killed,released,Kaikki", "44,35,79", "44,35,79", "44,,79"),
        "mend-released",
        (132, 105),
    ),
    "a total of sea ages": ("counts", annual("1SW,MSW,Total", "900,60,560"), "total", 560),
    "a column's total": ("counts", annual("count", 40, 140, 45) + "Total,,125", "total", 125),
    "a total of gears": ("net_catch", NETS + "Moy,2020,Total,35", "total", 35),
    "a total in disguise": ("net_catch", NETS + "Moy,2020,Commercial,70", "leave-out", 70),
    "a lost sea age": (
        "counts",
        "river,year,age,count\nMoy,2020,1SW,100\nMoy,2020,,20",
        "leave-out",
        100,
    ),
    "a block pasted twice": (
        "rod_logbooks",
        table("river,date,fate", zip(LOG * 2)),
        "leave-out",
        16,
    ),
    "and then sorted": (
        "rod_logbooks",
        table("river,date,fate", zip(sorted(LOG * 2))),
        "leave-out",
        16,
    ),
    "a remark": ("counts", annual("count,Huom", "900,", "900,", "950,ei toimi"), "leave-out", 1800),
    "a short row": ("rod_catch", annual("killed,released", "5,1", "6"), "leave-out", (5, 1)),
    "a blank catch": ("net_logbooks", days("gear,Catch", ["a,30", "a,", "a,12"]), "one-fish", 43),
    "a blank species": (
        "rod_logbooks",
        days("fate,species", ["K,salmon", "K,ST", "K,"]),
        "leave-out",
        2,
    ),
    "a late date": ("rod_logbooks 2024", days("fate", "KK") + "Moy,2025-07-01,K", "leave-out", 2),
}


@pytest.mark.parametrize("name", ABOUT_RECORDS)
def test_a_question_about_a_record_has_an_answer_that_mends_it(data, name):
    file, text, answer, right = ABOUT_RECORDS[name]
    assert fish(data.write(f"{file}.csv", text).under(answer, file.split()[0])) == right
    assert 1 <= len(data.questions) <= 2
    for question in data.questions:
        assert (question.river, question.answers[0][::2]) == ("Moy", ("as-read", []))
        assert ".csv" not in question.text + question.as_row()["answers"]
    assert not data.warnings


def test_a_blank_catch_is_loaded_as_none(data):
    data.write("net_logbooks.csv", ABOUT_RECORDS["a blank catch"][1])
    assert fish(data.read()["net_logbooks"]) == 42


def test_a_dash_may_be_no_fish(data):
    data.write("fry_counts.csv", days("site,fry", ["A,25", "B,-"]))
    assert [row.fry for row in data.read()["fry_counts"]] == [25]
    assert [row.fry for row in data.under("zero", "fry_counts")] == [25, 0]


def test_a_rate_out_of_its_range(data):
    data.write("exploitation_rates.csv", "river,min,likely,max\nMoy,0.007,0.015,0.035")
    assert not data.under("leave-out", "exploitation_rates")


def test_a_new_rate_may_hold_only_from_then_on(data):
    data.write("rod_catch.csv", annual("killed", 20, 20, 20, 20, 6))
    rates = "river,min,likely,max,from_year\nMoy,0.1,0.2,0.3,\nMoy,0.04,0.06,0.08,2024"
    rows = data.write("exploitation_rates.csv", rates).under("from-then-on", "exploitation_rates")
    assert {row.year: row.likely for row in rows if row.year} == dict.fromkeys(YEARS[:4], 0.2)


@pytest.mark.parametrize(
    ("said", "killed", "is_asked"), [("", 200, 1), ("no", 200, 0), ("", 950, 0)]
)
def test_rods_may_fish_above_the_counter(data, said, killed, is_asked):
    data.write("rivers.csv", f"river,rods_above_counter\nMoy,{said}\nFane,\n")
    data.write("counts.csv", annual("count", 900)).write("rod_catch.csv", annual("killed", killed))
    data.read()
    assert len(data.questions) == is_asked
    if is_asked:
        assert [row.river for row in data.under("above", "rivers") if row.rods_above_counter] == [
            "Moy"
        ]


def test_a_blank_beside_other_years_releases_is_noted(data):
    data.write("rod_catch.csv", annual("killed,released", "40,150", "40,")).read()
    assert [row[:4] for row in data.assumed] == [("Moy", 2021, "rod_catch", "assumed")]


def test_a_question_keeps_its_id_until_its_figure_changes(data):
    def asked(*counts):
        data.write("counts.csv", annual("count", *counts)).read()
        return data.questions[0].id

    assert asked(400, 410, 4200) == asked(400, 410, 4200, 380) != asked(400, 410, 4300)


def test_two_answers_about_one_record_leave_it_whole(data):
    data.write("rod_catch.csv", annual("killed,released,Total", *["44,35,79"] * 3, "44,3500,79"))
    rows = data.read()["rod_catch"]
    edits = {each.answers[1].name: each.answers[1].edits for each in data.questions}
    records = Records(data.tables, lambda _: rows)
    mended = records.edited([*edits["leave-out"], *edits["mend-released"]])
    assert fish(mended.table("rod_catch")) == (176, 140)


def test_a_change_to_a_part_reaches_its_sum(data):
    text = "river,year,beat,killed,released,Total\nMoy,2020,a,144,35,79\nMoy,2020,b,10,5,15"
    data.write("rod_catch.csv", text)
    assert fish(data.under("mend-killed", "rod_catch", {"file": "rod*", "add_up": ["killed"]})) == (
        54,
        40,
    )


def test_a_part_that_is_given_twice_need_not_be_added_twice(data):
    data.write(
        "counts.csv", "river,year,month,count\nMoy,2020,Jun,50\nMoy,2020,Jul,9\nMoy,2020,Jun,50"
    )
    assert fish(data.under("once", "counts", {"file": "c*", "add_up": ["count"]})) == 59


def test_a_river_has_few_questions_however_many_rows_raise_them(data):
    rows = (("Moy", year, 500, f"mittari rikki koko kesän {year}") for year in range(1980, 2025))
    data.write("counts.csv", table("river,year,count,Huom", rows)).read()
    assert [question.year for question in data.questions] == [None, *YEARS]


def test_records_in_the_future_and_years_of_blanks_are_noted(data):
    data.write("counts.csv", "river,year,count\nMoy,2102,100")
    data.write("counter_months.csv", "river,year,Jun,Jul\nMoy,2020,5,NA\nMoy,2021,NA,NA").read()
    assert {row[1:3] for row in data.assumed} == {(None, "counts"), (2021, "counter_months")}
    assert "2102 is in the future" in data.warnings[0]


HOURS = [(f"{day} {hour:02}:00", hour % 3) for day in SUMMER[:2] for hour in range(24)]

ORDINARY = {
    "ups and downs": ("rod_catch", annual("killed", 90, 100, 110, 300, 0), 600),
    "short rows under a template": ("counts", annual("count,low,high", 5, "6,4,9"), 11),
    "a slump": ("counts", annual("count", 3000, 2900, 30, 3100), 9030),
    "a title and a source": (
        "counts",
        "Ballyglass Angling Club\n\n" + annual("count", 5) + "Source: us",
        5,
    ),
    "a letterhead": (
        "counts",
        "Inland Fisheries Ireland\nWexford report\nRivière Blanche - bilan des montaisons\n\n"
        + annual("count", 5)
        + "Prepared by: J. Moran (Hon. Secretary)",
        5,
    ),
    "fish that are excluded": ("counts", "Counts excluding trout\n\n" + annual("count", 5), 5),
    "a row put out of use": ("counts", annual("count,by", "5,me") + "#Moy,2021,7,someone", 5),
    "French": ("rod_catch", "Rivière;Année;Conservés;Remis à l'eau\nMoy;2020;9;4", (9, 4)),
    "Norwegian": ("rod_catch", "Elv;År;Avlivet;Gjenutsatt\nMoy;2020;9;4", (9, 4)),
    "their months": ("counter_months", "river,year,Juin,Juil.,Août,Okt\nMoy,2020,9,4,1,2", 16),
    "a total that agrees": ("counts", annual("count", 5, 6) + "Yhteensä,,11", 11),
    "a total in any language": ("counts", annual("count", 5, 6) + "Celkem,,11", 11),
    "licences": ("rod_catch", annual("killed,Licences sold,Rod days", "5,60,700"), 5),
    "weather": ("counts", annual("count,Remarks", "5,wet summer", "6,", "7,low water"), 18),
    "names": ("rod_logbooks", days("fate,Kalastaja", ["K,A Aho", "K,B Berg", "K,C Cox"] * 3), 9),
    "lures and beats": (
        "rod_logbooks",
        days("fate,Method,Beat", ["K,Fly,Trout Pool", "K,Worm,2"]),
        2,
    ),
    "a measure": ("counter_days", days("up,Lämpö", ["3,12.5", "1,13.1"]), 4),
    "net and cumulative": (
        "counter_days",
        days("up,down,Netto,Kertymä", ["5,1,4,4", "3,0,3,7", "2,2,0,7", "9,1,8,15"]),
        (19, 4),
    ),
    "directions": (
        "counter_days",
        table("river,date,Way,count", [("Moy", SUMMER[0], "Up", 9), ("Moy", SUMMER[0], "Down", 2)]),
        (9, 2),
    ),
    "of which released": ("rod_catch", annual("Total catch,Of which released", "75,35"), (40, 35)),
    "origin": ("counts", "river,year,Kind,count\nMoy,2020,wild,80\nMoy,2020,reared,200", 80),
    "weekly subtotals": (
        "net_logbooks",
        days("gear,catch", ["a,4", "a,6"])
        + "Moy,Vecka 28,a,10\nMoy,2024-07-15,a,11\nMoy,Wk 29,a,11",
        21,
    ),
    "a repeated header under a title": (
        "rod_catch",
        "Salmon,,\n" + annual("killed", 40) + "river,year,killed\nFane,2020,52",
        92,
    ),
    "blocks of years": ("counts", "river,year,count\n2020,,\nMoy,2020,5\nNorth,,\nFane,2020,6", 11),
    "hours": ("counter_days", table("river,date,up", (("Moy", *row) for row in HOURS)), 48),
    "even hours": ("counter_days", table("river,date,up", (("Moy", at, 2) for at, _ in HOURS)), 96),
    "ticks": ("rod_logbooks", days("Killed,Released", ["x,", ",x", ",x"]), (1, 2)),
    "a pattern": ("rod_logbooks", table("river,date,fate", zip(LOG * 3)), 48),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_asks_nothing(data, name):
    file, text, right = ORDINARY[name]
    assert fish(data.write(f"{file}.csv", text).read()[file]) == right
    assert not data.questions
    assert not data.warnings


@pytest.mark.parametrize(
    ("header", "cells", "mapping"),
    [
        ("Year,Month,Day", "2024,7,14", {}),
        ("Day,Month,Year", "14,July,2024", {}),
        ("day,year,day of year", "14-Jul,2024,196", {}),
        ("date,year", "14/7,2024", {}),
        ("date", "Sun 14/07/2024", {}),
        ("date", "søndag 14.07.2024", {}),
        ("Vuosi,Kk,Pv", "2024,7,14", {"columns": {"date": ["Vuosi", "Kk", "Pv"]}}),
        ("year,doy", "2024,196", {"columns": {"date": "doy"}}),
        ("date", "14 Jul", {"constants": {"year": 2024}}),
    ],
)
def test_a_date_in_parts(data, header, cells, mapping):
    data.write("rod_logbooks.csv", f"river,{header},fate\nMoy,{cells},K")
    (row,) = data.read({"file": "rod*", **mapping})["rod_logbooks"]
    assert row.date == datetime.date(2024, 7, 14)


@pytest.mark.parametrize(
    ("header", "cells", "first", "length"),
    [
        ("Date", SUMMER[:28:7], "2024-05-26", 28),
        ("Week beginning", SUMMER[:14:7], "2024-06-01", 14),
        ("Year,Week", ["2024,23", "2024,24"], "2024-06-03", 14),
        ("Date", ["2024-06-01", "2024-07-01", "2024-08-01"], "2024-06-01", 92),
    ],
)
def test_weeks_and_months_are_spread_over_their_days(data, header, cells, first, length):
    text = table(f"river,{header},up", (("Moy", c, 100 - n % 2) for n, c in enumerate(cells)))
    rows = data.write("counter_days.csv", text).read()["counter_days"]
    assert (str(rows[0].date), len({row.date for row in rows})) == (first, length)
    assert fish(rows) == 100 * len(cells) - len(cells) // 2


def test_a_day_that_lacks_an_hour_keeps_its_fish(data):
    rows = (("Moy", SUMMER[0], hour, "NA" if hour < 6 else 2) for hour in range(24))
    (row,) = data.write("counter_days.csv", table("river,date,hour,up", rows)).read()[
        "counter_days"
    ]
    assert (row.up, row.operating) == (36, 0.75)


def test_an_hour_that_comes_twice_is_not_added_up(data):
    data.write("counter_days.csv", table("river,date,up", (("Moy", *row) for row in HOURS * 2)))
    assert "duplicate" in data.faults()[0]


def test_origin_is_stored_with_a_logbooks_fish(data):
    data.write("rod_logbooks.csv", days("fate,origin", ["K,Wild", "K,fin-clipped", "K,ranched"]))
    assert [row.origin for row in data.read()["rod_logbooks"]] == ["wild", "hatchery", "ranched"]


def test_a_river_and_a_year_from_parts_of_a_files_name(data):
    for name in ("Moy_2023", "Áth Mór_2024"):
        data.write(f"traps/trap {name} final.csv", "date,up\n14-Jul,5")
    mapping = {"file": "traps/trap {river}_{year}*.csv", "table": "counter_days"}
    rows = data.read(mapping)["counter_days"]
    assert [(row.river, row.date.year) for row in rows] == [("Moy", 2023), ("Áth Mór", 2024)]
