"""One backup holds a whole project, and comes back whole or not at all."""

import os
import shutil
import stat
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from bradan import BradanError, Project

not_on_windows = pytest.mark.skipif(os.name == "nt", reason="Windows does this otherwise")


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def contents(folder):
    """Every file and folder but the database and its lock."""
    paths = (each for each in folder.rglob("*") if not each.match("*.duckdb*"))
    return {
        path.relative_to(folder): path.is_dir() or path.read_bytes()
        for path in paths
        if path.suffix != ".lock"
    }


def test_a_restored_project_gives_its_final_report_in_the_agreed_words(cli, dundalk, tmp_path):
    write(dundalk.folder, {"text/summary.md": "As agreed.", "notes/Bradán.txt": "Ours."})
    (dundalk.folder / "templates").mkdir()
    run = dundalk.finalise()
    dundalk.report()
    write(dundalk.folder, {"text/summary.md": "Next season."})
    archive, restored = tmp_path / "all.zip", tmp_path / "restored"
    cli("-C", dundalk.folder, "backup", archive)
    cli("restore", archive, restored)
    assert contents(restored) == contents(dundalk.folder)
    assert Project(restored).get_run() == run
    shutil.rmtree(restored / "reports")
    with pytest.warns(UserWarning, match="keeps the published wording"):
        report = Project(restored).report(run=1).read_text(encoding="utf-8")
    assert ("As agreed." in report, "Next season." in report) == (True, False)
    assert Project(restored).assess().id == 2


def test_a_backup_leaves_out_other_backups_and_what_is_not_the_projects(dundalk):
    names = zipfile.ZipFile(dundalk.backup()).namelist()
    dundalk.backup(dundalk.folder / "monday.zip")
    litter = ["env/pyvenv.cfg", ".git/HEAD", "data/~$counts.xlsx", ".bradan.duckdb.draft"]
    write(dundalk.folder, dict.fromkeys([*litter, "data/backups/old.zip"], ""))
    later = zipfile.ZipFile(dundalk.backup()).namelist()
    assert set(later) - set(names) == {"data/backups/", "data/backups/old.zip"}


def test_a_project_with_no_database_or_faulty_settings_is_backed_up(tmp_path):
    project = Project.create(tmp_path / "new")
    write(project.folder, {"bradan.toml": "year = ["})
    restored = Project.restore(project.backup(tmp_path / "new.zip"), tmp_path / "restored")
    assert contents(restored.folder) == contents(project.folder)


def test_data_outside_the_project_are_named(dundalk):
    with (dundalk.folder / "bradan.toml").open("a") as file:
        file.write('[[files]]\nfile = "../../office/counts.csv"\ntable = "counts"\n')
    with pytest.warns(UserWarning, match=r"office/counts\.csv is outside the project"):
        dundalk.backup()


@not_on_windows
def test_links_are_followed_and_a_broken_one_stops_the_backup(dundalk, tmp_path):
    data = (dundalk.folder / "data").rename(tmp_path / "shared")
    (dundalk.folder / "data").symlink_to(data)
    (data / "circle").symlink_to(dundalk.folder)
    assert "data/counts.csv" in zipfile.ZipFile(dundalk.backup()).namelist()
    shutil.rmtree(data)
    with pytest.raises(BradanError, match="data could not be read"):
        dundalk.backup(tmp_path / "part.zip")
    assert not (tmp_path / "part.zip").exists()


def test_nothing_is_overwritten(dundalk, tmp_path):
    archive, before = dundalk.backup(tmp_path / "all.zip"), contents(dundalk.folder)
    with pytest.raises(BradanError, match="never overwrites"):
        dundalk.backup(archive)
    with pytest.raises(BradanError, match=r"end its name in \.zip"):
        dundalk.backup(tmp_path / "monday")
    with pytest.raises(BradanError, match="never overwrites"):
        Project.restore(archive, dundalk.folder)
    assert contents(dundalk.folder) == before
    (tmp_path / "empty").mkdir()
    assert len(Project.restore(archive, tmp_path / "empty").runs()) == 1


def test_a_damaged_archive_restores_nothing(dundalk, tmp_path):
    archive = dundalk.backup()
    sound = archive.read_bytes()
    middle, entry = len(sound) // 2, sound.rindex(b"PK\x01\x02", 0, sound.rindex(b"PK\x01\x02"))
    for damaged in (
        b"",
        sound[:middle],
        sound[:middle] + b"harm" + sound[middle + 4 :],
        sound[: entry + 32] + b"\xff" + sound[entry + 33 :],  # The last entry is then passed over.
    ):
        archive.write_bytes(damaged)
        with pytest.raises(BradanError, match="is damaged"):
            Project.restore(archive, tmp_path / "restored")
        assert not (tmp_path / "restored").exists()


@pytest.mark.parametrize("name", ["../out", "data/../../out", "/out", r"..\out", "C:/out", "link"])
def test_an_archive_with_an_unsafe_name_is_refused_whole(tmp_path, name):
    entry = zipfile.ZipInfo(name)
    entry.external_attr = (stat.S_IFLNK if name == "link" else stat.S_IFREG) << 16
    with zipfile.ZipFile(tmp_path / "odd.zip", "w") as archive:
        archive.writestr("bradan.toml", "")
        archive.writestr(entry, "..")
    with pytest.raises(BradanError, match="not a plain file within the project"):
        Project.restore(tmp_path / "odd.zip", tmp_path / "restored")
    assert list(tmp_path.iterdir()) == [tmp_path / "odd.zip"]


def test_a_backup_of_the_database_alone_from_a_release_is_restored(cli, tmp_path):
    folder, old = tmp_path / "project", tmp_path / "bradan-20260101-120000.duckdb"
    shutil.unpack_archive(Path(__file__).parents[1] / "formats/format-2.zip", folder)
    before = Path(shutil.copy(folder / "bradan.duckdb", old)).read_bytes()
    assert "never overwrites" in cli("restore", old, folder, ok=False).stderr
    (folder / "bradan.duckdb").unlink()
    assert "database alone" in cli("restore", old, folder).stderr
    assert [run.final for run in Project(folder).runs()] == [True, False]
    assert old.read_bytes() == before
    assert "database alone" in cli("-C", folder, "backup", tmp_path / "copy.duckdb").stderr


FULL_DISK = """
import resource, sys
from bradan.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
main(sys.argv[1:])
"""


@not_on_windows
@pytest.mark.parametrize("job", ["backup", "restore"])
def test_a_full_disk_is_named_and_left_clean(dundalk, tmp_path, job):
    (stick := tmp_path / "stick").mkdir()
    target = stick / "all.zip"
    files = [target] if job == "backup" else [dundalk.backup(), target]
    command = [sys.executable, "-c", FULL_DISK, "-C", dundalk.folder, job, *files]
    said = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert (str(target) in said, "room" in said, "bradan.duckdb" in said) == (True, True, False)
    assert not list(stick.iterdir())
