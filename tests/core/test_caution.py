"""A record that may be wrong is assessed under each reading, and the more cautious one is used."""

import pytest

from bradan import Decision, Engine, Status, StatusRule
from bradan.core.records.questions import Answer, Edit, Question

YEARS = range(2020, 2025)


def doubt(year, instead=None, river="Ash"):
    edit = Edit("counts", {"river": river, "year": year}, instead and {"count": instead})
    answers = [Answer("as-read", "it is right"), Answer("other", "it is wrong", [edit])]
    return Question(f"{river}{year}", f"Is {year} right?", answers, river, year, "counts")


def assess(counts, *questions, plugins=(), **settings):
    usual = {"procedure": "ireland-2012", "year": 2025, "draws": 256}
    engine = Engine(usual | settings, plugins=plugins)
    records = engine.records(
        {
            "rivers": [{"river": river, "estuary": "Bay"} for river in ("Ash", "Elm")],
            "conservation_limits": [{"river": river, "cl": 600} for river in ("Ash", "Elm")],
            "counts": [
                {"river": river, "year": year, "count": count}
                for river, series in (("Ash", counts), ("Elm", [2000] * 5))
                for year, count in zip(YEARS, series, strict=True)
            ],
            "questions": [question.as_row() for question in questions],
        }
    )
    return engine.assess(records), engine.questions(records)


def test_a_doubtful_figure_opens_neither_its_river_nor_its_estuary():
    run, [asked] = assess([300, 300, 300, 300, 3000], doubt(2024, 300))
    advice = run.advice_for("Ash")
    assert (advice.status, advice.surplus, run.fisheries[0].surplus) == ("closed", -300, 0)
    assert (asked.changes_advice, asked.reading) == (True, "other")
    assert asked.otherwise.endswith("Ash would be “open”, with a surplus of 240.")
    [caveat] = [each.text for each in advice.caveats if each.kind == "question"]
    assert asked.otherwise in caveat
    assert "answer question Ash2024 with as-read or other" in caveat
    assert [row["id"] for row in run.detail("open_questions")] == ["Ash2024"]


@pytest.mark.parametrize(("answer", "surplus"), [("as-read", 240), ("other", -300)])
def test_an_answer_settles_it(answer, surplus):
    run, asked = assess([300, 300, 300, 300, 3000], doubt(2024, 300), answers={"Ash2024": answer})
    assert (run.advice_for("Ash").surplus, asked, run.detail("open_questions")) == (surplus, [], [])


def test_an_answer_that_was_never_offered_settles_nothing():
    run, asked = assess([300, 300, 300, 300, 3000], doubt(2024, 300), answers={"Ash2024": "yes"})
    assert (run.advice_for("Ash").status, len(asked)) == ("closed", 1)


def test_a_question_that_changes_nothing_stays_out_of_the_advice():
    plain, _ = assess([1500] * 5)
    run, [asked] = assess([1500] * 5, doubt(2024, 1400))
    assert (run.advice, asked.changes_advice) == (plain.advice, False)


def test_small_doubts_add_up():
    run, asked = assess([1500] * 5, *(doubt(year, 1400) for year in YEARS))
    assert run.advice_for("Ash").surplus == 800
    assert all(each.changes_advice for each in asked)


def test_a_reading_that_would_open_the_river_is_told_and_not_taken():
    run, [asked] = assess([300] * 5, doubt(2024, 3000))
    assert run.advice_for("Ash").status == "closed"
    assert (asked.changes_advice, asked.reading) == (True, "as-read")


def test_each_river_is_read_in_its_own_most_cautious_way():
    run, _ = assess([300] * 5, doubt(2024, 3000), doubt(2024, 500, "Elm"))
    assert [advice.surplus for advice in run.advice] == [-300, 1100]


def test_it_holds_under_a_plugins_rule():
    class Best(StatusRule):
        name = "best-year"
        statuses = (Status("good", harvest=None), Status("poor", harvest=None))

        def judge(self, case):
            best = max(row.count for row in case.rows("counts"))
            return Decision("good" if best > 1000 else "poor", "By its best year.")

    counts = [300, 300, 300, 300, 3000]
    run, _ = assess(counts, doubt(2024), plugins=[Best], rule="best-year")
    assert [advice.status for advice in run.advice] == ["poor", "good"]
