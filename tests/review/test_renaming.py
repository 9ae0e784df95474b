import pytest

from bradan import Project

COUNTS = "river,2022,2023,2024,2025\nAshbeck,400,400,400,400\nGlenmorrow,290,310,290,500\n"


def season(project, year, rivers, name):
    (project / "data/rivers.csv").write_text(rivers)
    (project / "bradan.toml").write_text(
        f'procedure = "ireland-2012"\nyear = {year}\ndraws = 64\n'
        f"[rivers.{name}.settings]\nwindow = 2"
    )
    Project(project).load()
    return Project(project).assess()


@pytest.mark.parametrize(
    ("first", "second", "river_id"),
    [
        ("river\nAshbeck\nGlenmorrow", "river,aliases\nAshwater,Ashbeck\nGlenmorrow,", "Ashbeck"),
        (
            "river,river_id\nAshbeck,R1\nGlenmorrow,R2",
            "river,river_id,former_names\nAshwater,R1,Ashbeck\nGlenmorrow,R2,",
            "R1",
        ),
    ],
)
def test_a_renamed_river_keeps_its_history_and_its_comparison(tmp_path, first, second, river_id):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/conservation_limits.csv").write_text("river,cl\nAshbeck,300\nGlenmorrow,300")
    (tmp_path / "data/counts.csv").write_text(COUNTS)
    season(tmp_path, 2025, first, "Ashbeck")
    season(tmp_path, 2026, second, "Ashwater")
    project = Project(tmp_path)
    diff = project.diff()
    [change] = diff.changes
    assert (change.stock.place, diff.renamed) == ("Glenmorrow", {"Ashbeck": "Ashwater"})
    assert [(cause.kind, cause.is_tested) for cause in change.causes] == [("new year", True)]
    assert "setting" not in dict(diff.differences)
    assert [each.stock.place for each in project.diff(2, 1).changes] == ["Glenmorrow"]
    advice = project.sql("SELECT river FROM advice WHERE river_id = ? ORDER BY run_id", [river_id])
    assert advice.column("river") == ["Ashbeck", "Ashwater"]
    history = (
        "SELECT river, river_id, count(*) FROM river_history WHERE river LIKE 'Ash%' GROUP BY ALL"
    )
    assert project.sql(history).rows == [("Ashwater", river_id, 4)]
    assert project.replay().agrees
    assert project.explain("ashwater", 1).title.startswith("Ashbeck, 2025")
