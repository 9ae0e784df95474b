"""Whatever stops a command, the database opens and holds the old state or the new."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from bradan import Project

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="these faults are staged by fork")

TIMED = [f"timed_{percent}" for percent in (45, 70, 90)]
FULL = ["full_2", "full_600", "full_3000"]
TABLES = ("loads", "revisions.rod_catch", "revisions.counts", "runs", "advice", "catch_options")


def state(folder):
    if not (Path(folder) / "bradan.duckdb").exists():
        return (0,) * len(TABLES)
    counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in TABLES)
    return Project(folder).sql(f"SELECT {counts}")[0]


@pytest.mark.parametrize("stage", ["creation", "load", "assess"])
def test_a_kill_or_a_full_disk_loses_nothing(dundalk, stage):
    folder, job = dundalk.folder, "assess" if stage == "assess" else "load"
    if stage == "creation":
        (folder / "bradan.duckdb").unlink()
    for name, row in (("rod_catch", "Fane,1999,9,9\n"), ("counts", "Dee,1999,99\n")):
        with (folder / f"data/{name}.csv").open("a") as file:
            file.write(row)
    if stage == "assess":
        dundalk.load()  # Otherwise assess loads first, and that is a whole write of its own.
    fates = [*TIMED, *FULL, "inserted_3", "interrupted_3", "committed_1", "synced_1", "synced_2"]
    fates.append("synced_4")  # A job may write twice, and each write is synced twice.
    victim = [sys.executable, Path(__file__).with_name("victim.py"), folder, job, *fates]
    subprocess.run(victim, check=True, capture_output=True, timeout=300)

    old, new = state(folder), state(f"{folder}-spared")
    found = {fate: state(f"{folder}-{fate}") for fate in fates}
    said = {fate: Path(f"{folder}-{fate}.txt").read_text(encoding="utf-8") for fate in fates}
    assert set(found.values()) == {old, new}
    assert found["inserted_3"] == found["interrupted_3"] == found["full_2"] == old
    assert not any("Traceback" in text for text in said.values()), said
    assert "Aborted" in said["interrupted_3"]
    assert "room" in said["full_2"]
    for fate in FULL:
        assert (found[fate] == new) == ("exit 0" in said[fate]), said[fate]
    for fate in ("committed_1", "synced_1", "full_600"):
        survivor = Project(f"{folder}-{fate}")
        survivor.load()
        assert survivor.assess().advice_for("Fane").surplus == 196
        assert not list(survivor.folder.glob("*draft*"))
    if stage != "creation":
        for fate in ("inserted_3", "committed_1", "synced_1", *FULL):
            assert found[fate] == old
