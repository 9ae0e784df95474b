"""Inspecting and editing a project's files, and the levers of a what-if, as a script may."""

import openpyxl
import pytest

from bradan import BradanError, Project, Stock
from bradan.project import editing
from bradan.project.inspecting import coverage, inspect
from bradan.project.levers import Levers


def write(project, name, text):
    editing.put(project, {f"data/{name}": text.encode()})


def workbook(project, name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(project.folder / "data" / name)


def match_all(project, meant):
    for problem in inspect(project).problems:
        for each in problem.strangers:
            about = each.spot.source, each.spot.table, each.column
            editing.match_name(project, *about, each.name, meant or each.nearest)


def test_a_file_that_is_replaced_or_removed_is_kept_and_can_be_put_back(project):
    path = project.folder / "data/counts.csv"
    first = path.read_bytes()
    write(project, "counts.csv", "second")
    editing.put(project, {"data/counts.csv": None})
    newer, older = editing.set_aside(project)
    assert not path.exists()
    assert (project.folder / newer).read_bytes() == b"second"
    editing.put_back(project, older)
    assert path.read_bytes() == first


def test_each_file_has_its_table_rows_places_and_years(project):
    write(project, "letter.csv", "Dear Sir\n")
    files = inspect(project).files
    assert files["data/rod_catch.csv"] == [("data/rod_catch.csv", "rod_catch", 10, 2, 2020, 2024)]
    assert files["data/letter.csv"] == []


def test_a_fault_in_a_wide_table_is_marked_in_its_own_cell(project):
    write(project, "counts.csv", "river,2020,2021,2022\nOwenlarch,710,-5,802\n")
    (problem,) = inspect(project).problems
    excerpt = problem.excerpt
    assert excerpt.lines[excerpt.spot.row][excerpt.position] == "-5"


def test_a_file_and_its_column_are_matched_and_comments_stay(project):
    settings = project.folder / "bradan.toml"
    settings.write_text(f"# Our own note.\n{settings.read_text()}")
    editing.put(project, {"data/conservation_limits.csv": None})
    write(project, "targets.csv", "river,Needed\nAshbeck,600\n")
    editing.read_as(project, "data/targets.csv", "conservation_limits")
    (problem,) = inspect(project).problems
    assert (problem.excerpt.lacking, problem.excerpt.spare) == (["cl"], ["Needed"])
    editing.match_column(project, "data/targets.csv", "conservation_limits", "cl", "Needed")
    assert project.records().table("conservation_limits")[0].cl == 600
    assert len(project.config.files) == 1
    assert settings.read_text().startswith("# Our own note.")


def test_every_unknown_name_is_offered_though_one_message_covers_them(project):
    names = ["Ashbek", "Ashbec", "Ashbeckk", "Asbeck", "Ahsbeck"]
    rows = "".join(f"{name},{2020 + n},draft,{n + 3}\n" for n, name in enumerate(names))
    write(project, "net_catch.csv", f"river,year,gear,fish\n{rows}")
    assert len(inspect(project).problems) == 1
    match_all(project, None)
    assert len(project.records().rows("net_catch", "Ashbeck")) == 5


def test_a_match_in_one_sheet_leaves_the_others_read(project):
    editing.put(project, {"data/counts.csv": None})
    header = ("river", "year", "count")
    workbook(
        project,
        "counts.xlsx",
        North=[header, ("The Ash", 2024, 900)],
        South=[header, ("Owenlarch", 2024, 688)],
        net_catch=[("river", "year", "gear", "fish"), ("Ashbeck", 2024, "draft", 7)],
    )
    match_all(project, "Ashbeck")
    records = project.records()
    assert {row.river for row in records.table("counts")} == {"Ashbeck", "Owenlarch"}
    assert len(records.table("net_catch")) == 1


def test_a_match_keeps_the_mapping_that_a_plugin_gives(tmp_path):
    project = Project.create(tmp_path, "norway-simulated")
    before = project.revision().inputs
    job = next(job for job in project.data_folder().jobs if "901.Z_" in job.sheet.name)
    editing.match_name(project, job.sheet.name, job.table.name, job.table.place, "a", "901.Z")
    assert project.revision().inputs == before


def test_coverage_has_a_listed_river_with_no_records(project):
    write(project, "rivers.csv", (project.folder / "data/rivers.csv").read_text() + "Dry,South,\n")
    grid = coverage(project)
    assert grid["Dry"] == {}
    assert grid["Owenlarch"] == {year: ["counts"] for year in range(2020, 2025)}


def test_levers_give_what_the_same_change_to_the_files_gives(project):
    rates = "river,year,min,likely,max\nAshbeck,,0.07,{},0.35\nAshbeck,2022,0.1,0.3,0.4\n"
    write(project, "exploitation_rates.csv", rates.format(0.15))
    levers = Levers(project.engine().plan, project.records(), Stock("Ashbeck"))
    trial = levers.moved({"exploitation_rates: likely": "0.25"}, [2024])
    (tried,), (official,) = project.what_if("Ashbeck", **trial), project.what_if("Ashbeck")

    write(project, "exploitation_rates.csv", rates.format(0.25))
    lines = (project.folder / "data/rod_catch.csv").read_text().splitlines(keepends=True)
    write(project, "rod_catch.csv", "".join(x for x in lines[:-1] if "Beck;2024" not in x))
    assert official.surplus != tried.surplus == project.what_if("Ashbeck")[0].surplus


def test_a_lever_refuses_what_is_not_a_number(project):
    levers = Levers(project.engine().plan, project.records(), Stock("Ashbeck"))
    with pytest.raises(BradanError, match='cl: "" is not a number'):
        levers.moved({"conservation_limits: cl": ""})
