"""A whole meeting on thirty simulated rivers, through to the next season."""

import pytest

from bradan import Project
from tests.reports import readers

# With exact counts, the method's surplus is the count less the limit of 1,000.
COUNTS = {f"Simulated {number:02d}": 520 + 40 * number for number in range(30)}
METHOD = {river: count - 1000 for river, count in COUNTS.items() if count > 1000}
DECIDED = METHOD | {"Simulated 29": 0, "Simulated 20": 101, "Simulated 11": 25}
TOTAL = sum(DECIDED.values())


def write(project, name, header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (project / "data" / f"{name}.csv").write_text("\n".join(lines))


def settings(folder, year):
    text = f'procedure = "ireland-2012"\nyear = {year}\ndraws = 4096\nsimulated = true\n'
    (folder / "bradan.toml").write_text(text + '[report]\nomit = ["stock-detail", "pictures"]\n')


def causes(project):
    return {str(c.stock): [cause.kind for cause in c.causes] for c in project.diff().changes}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_total_agrees_from_the_first_run_to_the_next_season(cli, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    monkeypatch.chdir(tmp_path)
    settings(tmp_path, 2025)
    estuary = {"Simulated 27": "Bay", "Simulated 28": "Bay"}
    rivers = [(r, "North" if n % 2 else "South", estuary.get(r, "")) for n, r in enumerate(COUNTS)]
    write(tmp_path, "rivers", "river,district,estuary", rivers)
    write(tmp_path, "conservation_limits", "river,cl", [(river, 1000) for river in COUNTS])
    counts = [(r, year, n) for r, n in COUNTS.items() for year in range(2020, 2025)]
    write(tmp_path, "counts", "river,year,count", counts)
    cli("assess")

    write(tmp_path, "../conservation_limits-trial", "river,cl", [("Simulated 29", 2000)])
    shown = cli("assess", "--with", "conservation_limits-trial.csv").stdout
    assert shown.split()[-6:] == ["Simulated", "29", "open", "catch-and-release", "680", "-320"]

    project, by = Project(), {"reason": "After debate.", "decided_by": "the Board"}
    project.decide("Simulated 29", status="closed", **by)
    project.decide("Simulated 20", surplus=101, **by)
    project.decide("Simulated 11", status="open", surplus=25, **by)
    shares = [
        ("all", "rod", 1),
        ("North", "rod", 0.7),
        ("North", "draft", 0.3),
        ("Bay", "net", 0.5),
    ]
    write(tmp_path, "allocations", "river,gear,share", shares)
    assert f"Quotas: {TOTAL:,} in all" in cli("run").stdout
    assert causes(project) == {f"Simulated {number}": ["decision"] for number in (29, 11, 20)}
    cli("finalise")

    by_river = "SELECT river, sum(fish) FROM quotas WHERE run_id = 3 GROUP BY river"
    assert dict(project.sql(by_river).rows) == {river: n for river, n in DECIDED.items() if n}
    assert not project.sql("FROM quotas WHERE gear = 'unallocated'").rows
    totals = "SELECT sum(surplus) FILTER (harvest), sum(greatest(method_surplus, 0)) FROM advice"
    assert project.sql(f"{totals} WHERE final").rows == [(TOTAL, sum(METHOD.values()))]
    for format in ("html", "pdf", "docx", "xlsx"):
        text = readers.tidy(readers.all_text(project.report(format)))
        assert f"the total surplus is {TOTAL:,} fish" in text
        assert "DRAFT" not in text
    advice = readers.csv_rows(project.report("csv"))
    assert sum(int(row["surplus"]) for row in advice if row["harvest"] == "True") == TOTAL
    brief = readers.tidy(readers.all_text(project.report("pdf", brief=True)))
    assert f"the total surplus is {TOTAL:,} fish" in brief

    settings(tmp_path, 2026)
    write(tmp_path, "counts_2025", "river,year,count", [(r, 2025, n) for r, n in COUNTS.items()])
    write(tmp_path, "net_catch", "river,year,gear,fish", [("Simulated 11", 2025, "draft", 30)])
    cli("run")
    assert not any(advice.departure for advice in project.get_run().advice)
    assert causes(project)["Simulated 29"] == ["decision"]
    page = readers.tidy(readers.all_text(tmp_path / "reports/advice-2026.html"))
    assert "over the quota for Simulated 11 (by 5)" in page
