"""Advice is a function of today's files, whatever was loaded before. All figures are invented."""

import random
import shutil

import pytest

from bradan import BradanError, InputError, Project
from bradan.reader import DataFolder

SETTINGS = 'procedure = "ireland-2012"\nyear = 2025\ndraws = 256\n'
RIVERS = ("Aldwater", "Brenna", "Corrow")
YEARS = range(2020, 2025)


def annual(column, figures):
    rows = (f"{river},{year},{fish}\n" for river, fish in figures.items() for year in YEARS)
    return f"river,year,{column}\n" + "".join(rows)


def skip(folder, name):
    with (folder / "bradan.toml").open("a") as settings:
        settings.write(f'[[files]]\nfile = "{name}"\nskip = true\n')


@pytest.fixture
def project(data):
    (data.path.parent / "bradan.toml").write_text(SETTINGS)
    data.write("rivers.csv", "\n".join(["river", *RIVERS]))
    data.write("conservation_limits.csv", "river,cl\n" + "".join(f"{r},1000\n" for r in RIVERS))
    data.write("counts.csv", annual("count", {"Aldwater": 600, "Corrow": 600}))
    return Project(data.path.parent)


def test_a_deleted_a_renamed_and_a_skipped_file_stop_counting(data, project, cli):
    brenna = annual("count", {"Brenna": 900})
    data.write("counts_draft.csv", brenna.replace("2024,900", "2024,1900"))
    data.write("returns_aldwater.csv", annual("returns", {"Aldwater": 1800}))
    data.write("returns_corrow.csv", annual("returns", {"Corrow": 1800}))
    assert [each.surplus for each in project.assess().advice] == [800, 100, 800]

    (data.path / "returns_aldwater.csv").unlink()
    (data.path / "counts_draft.csv").unlink()
    data.write("counts_checked.csv", brenna.replace("Brenna,2024,900\n", ""))
    skip(project.folder, "returns_corrow.csv")
    said = cli("-C", project.folder, "assess").stderr
    assert "data/counts_draft.csv is no longer read" in said
    assert "data/returns_aldwater.csv and data/returns_corrow.csv are no longer read" in said
    statuses = [each.status for each in project.get_run().advice]
    assert statuses == ["closed", "catch-and-release", "closed"]
    assert project.replay(1).agrees
    assert "Nothing changed" in cli("-C", project.folder, "load", "--prune").stdout


JOBS = {
    "assess": Project.assess,
    "records": Project.records,
    "limits": Project.limits,
    "fit_limits": Project.fit_limits,
    "hindcast": Project.hindcast,
    "evaluate": Project.evaluate,
    "in_season": lambda project: project.in_season("2025-06-15"),
    "hindcast_by_date": Project.hindcast_by_date,
}


@pytest.mark.parametrize("job", JOBS)
def test_no_job_works_from_an_old_load_while_the_files_have_faults(data, project, job):
    project.load()
    data.write("counts_new.csv", "river,year,count\nBrenna,2024,-5\n")
    with pytest.raises(InputError, match=r"data/counts_new\.csv, row 2, count"):
        JOBS[job](project)


def test_a_changed_mapping_is_noticed_and_a_program_is_warned_of_a_withdrawal(project):
    project.load()
    mapping = '[[files]]\nfile = "conservation_limits.csv"\nvalues.cl = { 1000 = 500 }\n'
    (project.folder / "bradan.toml").write_text(SETTINGS + mapping)
    assert project.assess().advice[0].cl == 500
    skip(project.folder, "counts.csv")
    with pytest.warns(UserWarning, match="withdraws 10 rows from counts"):
        assert not project.records().table("counts")


def test_unchanged_files_are_neither_read_nor_stored_again(project, monkeypatch):
    project.load()
    before = (project.folder / "bradan.duckdb").read_bytes()
    monkeypatch.delattr(DataFolder, "read")
    assert len(project.limits()) == 3
    assert (project.folder / "bradan.duckdb").read_bytes() == before


def test_a_file_is_skipped_by_its_full_path_from_inside_the_project(data, project, monkeypatch):
    skip(project.folder, (data.path / "counts.csv").as_posix())
    monkeypatch.chdir(project.folder)
    assert not Project().records().table("counts")


def invented(table, river, chance):
    """A file for one river, in which some figures are missing and some far too high."""
    years = chance.sample(range(2017, 2025), chance.randint(3, 7))
    if table == "rod_logbooks":
        days = (f"{river},{year}-07-{chance.randint(1, 28):02},killed" for year in years * 2)
        return "\n".join(["river,date,fate", *days])
    column = {"counts": "count", "returns": "returns", "net_catch": "fish"}[table]
    figures = [*range(700, 1500, 100), "", 30_000]
    rows = (f"{river},{year},{chance.choice(figures)}" for year in years)
    return "\n".join([f"river,year,{column}", *rows])


def change_a_file(data, chance, step, action):
    files = sorted(data.path.glob("*_[0-9]*.csv"))
    file = chance.choice(files)
    if action == "add":
        table = chance.choice(["counts", "returns", "net_catch", "rod_logbooks"])
        data.write(f"{table}_{step}.csv", invented(table, chance.choice(RIVERS), chance))
    elif action == "edit":
        header, *rows = file.read_text().splitlines()
        file.write_text("\n".join([header, *chance.sample(rows, max(len(rows) - 1, 1))]))
    elif action == "rename":
        file.rename(file.with_stem(f"{file.stem}_{step}"))
    elif action == "skip":
        skip(data.path.parent, file.name)
    else:
        file.unlink()


def outcome(project):
    """Every field of the advice, warnings included, or else the faults."""
    try:
        run = project.assess()
    except BradanError as error:
        return str(error)
    return list(run.advice), list(run.history)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [1, 2])
def test_after_any_changes_the_advice_is_that_of_a_fresh_project(data, project, tmp_path, seed):
    chance, fresh = random.Random(seed), tmp_path / "fresh"
    (data.path / "counts.csv").unlink()
    for river in RIVERS:
        for table in ("counts", "rod_logbooks"):
            data.write(f"{table}_0{river}.csv", invented(table, river, chance))
    project.load()
    actions = chance.sample(["add", "edit", "rename", "skip", "remove"] * 2, 10)
    advised = set()
    for step, action in enumerate(actions, start=1):
        change_a_file(data, chance, step, action)
        shutil.rmtree(fresh, ignore_errors=True)
        shutil.copytree(data.path, fresh / "data")
        shutil.copy(project.folder / "bradan.toml", fresh)
        found = outcome(project)
        assert found == outcome(Project(fresh)), actions[:step]
        if not isinstance(found, str):
            advised.add(repr(found))
    assert len(advised) >= 3
