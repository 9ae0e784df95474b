"""What the reader found is stored, revised and withdrawn with its files."""

import pytest

from bradan import InputError, Project
from bradan.reader import DataFolder

COUNTS = "river,year,count\n"
RODS = "river,year,killed,released\n" + "".join(f"Moy,{y},10,55\n" for y in range(2020, 2024))


@pytest.fixture
def project(data):
    (data.path.parent / "bradan.toml").write_text('procedure = "ireland-2012"\nyear = 2025\n')
    return Project(data.path.parent)


def test_a_doubt_reaches_the_advice_and_goes_with_its_cause(data, project):
    data.write("rivers.csv", "river\nMoy\n").write("conservation_limits.csv", "river,cl\nMoy,300")
    data.write("exploitation_rates.csv", "river,min,likely,max\nMoy,0.07,0.15,0.35\n")
    data.write("rod_catch.csv", "Rods\n" + RODS + "Moy,2024,10,NA\n")
    first, again = project.load(), project.load()
    assert first.notes == again.repeated_notes != again.notes == ()
    assert (again.revision, again.warnings) == (first.revision, first.warnings)
    (advice,) = project.assess().advice
    said = [each.text for each in advice.caveats if each.kind == "incomplete"]
    assert any(text.endswith('no figure for "released". This concerns 2024.') for text in said)

    notes = "SELECT river, year, input_table, kind FROM reading_notes"
    assert project.sql(notes).rows == [("Moy", 2024, "rod_catch", "incomplete")]
    data.write("rod_catch.csv", RODS + "Moy,2024,10,55\n")
    project.load()
    assert not project.sql(notes).rows


def test_a_question_is_stored_and_answered_and_goes_with_its_cause(data, project):
    def write(last, header="Remarks"):
        rows = "".join(f"Moy,{2020 + n},{fish},\n" for n, fish in enumerate([400, 420, 380, 410]))
        data.write("counts.csv", f"river,year,count,{header}\n{rows}Moy,2024,{last}\n")

    data.write("rivers.csv", "river\nMoy\n").write("conservation_limits.csv", "river,cl\nMoy,600")
    write("3900,7", "Trap 2")
    (about_file,) = project.questions()
    project.answer(about_file.id, "as-read")
    assert not project.assess().advice[0].harvest
    (about_record,) = project.questions()
    assert project.sql("SELECT id, year FROM questions").rows == [(about_record.id, 2024)]
    project.answer(about_record.id, "as-read")
    assert project.assess().advice[0].harvest
    write("390,")
    project.load()
    assert not project.sql("FROM questions").rows


def test_a_fraction_widens_a_column_of_counts_and_old_rows_stay_whole(data, project):
    kind = "SELECT DISTINCT typeof(count) FROM counts"
    data.write("counts.csv", COUNTS + "Moy,2020,410\n")
    project.load()
    assert project.sql(kind).rows == [("BIGINT",)]
    data.write("counts.csv", COUNTS + "Moy,2020,410\nMoy,2021,7½\n")
    (change,) = [each for each in project.load().tables if each.table == "counts"]
    assert (change.added, change.changed) == (1, 0)
    assert [repr(row.count) for row in project.records().table("counts")] == ["410", "7.5"]
    assert not project.load().has_changes


def test_a_former_name_comes_from_the_files_and_not_from_an_earlier_load(data, project):
    data.write("rivers.csv", "river,river_id\nMoy,007\n").write("rod_catch.csv", RODS)
    project.load()
    data.write("rivers.csv", "river,river_id\nMuaidh,007\n")
    with pytest.raises(InputError, match="put it under former_names"):
        project.load()
    data.write("rivers.csv", "river,river_id,former names\nMuaidh,007,Moy\n")
    changes = {each.table: each for each in project.load().tables}
    assert [(each.added, each.removed) for each in changes.values()] == [(0, 0)] * 2
    assert changes["rod_catch"].revised == ("Moy: renamed Muaidh",)


def test_a_logbook_that_replaces_a_removed_one_does_not_count_twice(data, project):
    rows = [f"Moy,2024-07-0{day},killed" for day in range(1, 9)]
    data.write("rod_logbooks_draft.csv", "\n".join(["river,date,fate", *rows]))
    project.load()
    (data.path / "rod_logbooks_draft.csv").unlink()
    data.write("rod_logbooks.csv", "\n".join(["river,date,fate,kg", *(f"{r},3" for r in rows)]))
    project.load()
    assert project.sql("SELECT count(*) FROM rod_logbooks").rows == [(8,)]


def test_unchanged_files_are_not_read_again_until_anything_changes(data, project, monkeypatch):
    data.write("counts.csv", "Title\n" + COUNTS + "Moy,2020,4\nMoy,2120,4\n")
    project.load()
    in_full = project.load(check=True)
    with monkeypatch.context() as patch:
        patch.delattr(DataFolder, "read")
        assert project.load() == in_full
    data.write("staff.csv", "name\n")
    assert len(project.load().notes) == 1
    with (project.folder / "bradan.toml").open("a") as settings:
        settings.write('[[files]]\nfile = "counts.csv"\nunits.count = "thousands"\n')
    (change,) = [each for each in Project(project.folder).load().tables if each.table == "counts"]
    assert change.revised[0] == "Moy 2020: count 4 to 4000"


def test_a_renaming_removes_no_rows_and_hides_no_correction(data, project, cli):
    def write(last_count, fish):
        counts = "".join(f"Moy,{year},400\n" for year in range(2000, 2020))
        data.write("counts.csv", f"{COUNTS}{counts}Moy,2020,{last_count}\n")
        data.write("rod_logbooks.csv", "river,date,fate\n" + "Moy,2024-07-01,killed\n" * fish)

    data.write("rivers.csv", "river\nMoy\n")
    write(410, 3)
    project.load()
    data.write("rivers.csv", "river\nMuaidh\n")
    assert "put it under former_names" in cli("-C", project.folder, "load", ok=False).stderr
    data.write("rivers.csv", "river,former_names\nMuaidh,Moy\n")
    said = cli("-C", project.folder, "load", "--check").stdout
    assert "rod_logbooks: 3 rows, 3 changed\n  Moy: renamed Muaidh\n" in said
    assert "removed" not in said
    assert "more" not in said

    write(420, 2)
    said = cli("-C", project.folder, "load").stdout
    assert "Moy 2020: river Moy to Muaidh, count 410 to 420" in said
    assert "rod_logbooks: 2 rows, 2 changed, 1 removed" in said


def test_changes_beyond_the_first_ten_are_counted(data, project, cli):
    for count in (400, 410):
        data.write("counts.csv", COUNTS + "".join(f"Moy,{y},{count}\n" for y in range(2000, 2013)))
        said = cli("-C", project.folder, "load").stdout
    assert "  and 3 more; see revisions.counts" in said


def test_a_sheet_that_its_name_gives_to_the_wrong_table_is_told_so(data):
    data.book("South.xlsx", {"Returns": [["Fishery", "Yr", "Bag"], ["Moy", 2023, "12*"]]})
    assert 'makes it the table returns. If it holds another, set table = "..."' in data.faults()[0]
    columns = {"river": "Fishery", "killed": "Bag"}
    (fault,) = data.faults({"file": "South.xlsx", "table": "rod_catch", "columns": columns})
    assert 'set values.killed = { "12*" = 12 }' in fault


def test_hatchery_fish_of_an_annual_table_are_kept_and_are_no_part_of_the_run(project, data):
    data.write("conservation_limits.csv", "river,cl\nMoy,500\n")
    rows = "Moy,2023,wild,300\nMoy,2023,hatchery,900\nMoy,2024,wild,320\nMoy,2024,ranched,800\n"
    data.write("counts.csv", "river,year,origin,count\n" + rows)
    assert [row.returns for row in project.assess().history if row.river == "Moy"] == [300, 320]
    kept = "SELECT year, known->>'$[0].origin', known->>'$[0].count' FROM reading_notes"
    assert project.sql(kept).rows == [(2023, "hatchery", "900"), (2024, "ranched", "800")]
