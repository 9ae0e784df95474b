"""Scripts find a report's CSV files, columns and charts under the names that were released."""

import csv

from bradan import Project
from bradan.reports import translating
from bradan.reports.released_names import _RELEASED


def headers(main):
    files = main.with_name(f"{main.stem}-tables").iterdir()
    return {
        file.name: next(csv.reader(file.read_text(encoding="utf-8-sig").splitlines()))
        for file in files
    }


def test_csv_files_and_columns_are_named_alike_in_every_language(dundalk):
    english, french = (headers(dundalk.report("csv", language=code)) for code in ("en", "fr"))
    assert french == english
    assert english["input-tables.csv"][0] == "Table"
    assert "Met the limit" in english["share-of-stocks-in-each-class.csv"]


def test_a_reworded_chart_and_heading_answer_to_their_released_names(tmp_path):
    project = Project.create(tmp_path, "greenland-2003")
    with (tmp_path / "bradan.toml").open("a", encoding="utf-8") as file:
        file.write('\n[report.labels]\n"Chance with no catch" = "Odds"\n')
    project.run()
    assert any(name.endswith(": PFA in 2003") for name in project.charts())
    assert ">Odds<" in project.report().read_text(encoding="utf-8")


def test_each_listed_heading_is_still_in_use():
    in_use = {source.english.casefold() for source in translating.built_in()}
    assert [key for key in _RELEASED if key.casefold() not in in_use] == []
