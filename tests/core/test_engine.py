import datetime
import pickle

import pytest

import bradan
from bradan import BradanError, Engine, Figure, Gives, Message, PluginError, Status

RIVERS = [
    {"river": "Ash", "river_id": "A1", "former_names": "Old Ash"},
    {"river": "Ash Beck", "parent": "A1"},
    {"river": "Birch", "aliases": "Beith"},
]
DATA = {
    "rivers": RIVERS,
    "conservation_limits": [{"river": row["river"], "cl": 1000} for row in RIVERS],
    "counts": [
        {"river": row["river"], "year": year, "count": 100 * (year - 2005)}
        for row in RIVERS[:2]
        for year in range(2010, 2021)
    ],
}
IRISH = {"procedure": "ireland-2012", "draws": 256}


class Met(bradan.StatusRule):
    """Whether the spawners of the last year met the limit."""

    name = "met"
    statuses = (
        Status(Message("met"), harvest=None, colour="#0072b2"),
        Status("missed", harvest=None),
        Status("unknown", harvest=None, ranked=False),
    )
    gives = Gives(forecast=False, quota=False, figures=(Figure("ratio", Message("Ratio"), ".2f"),))

    def judge(self, case):
        ratios = {
            y: n.median / case.limit().value for y, n in case.history().get("spawners").items()
        }
        return bradan.Decision(
            "met" if ratios[case.year] >= 1 else "missed",
            Message("Spawners were {ratio:.0%} of the limit.", ratio=ratios[case.year]),
            figures={"ratio": ratios[case.year]},
            years=(case.year,),
            series={"p_meet_cl": {year: float(ratio >= 1) for year, ratio in ratios.items()}},
        )


class LookBack(bradan.RiverProcedure):
    """Looks back on counts."""

    name = "look-back"
    sources, limit, rule, looks_back = ("counts",), "supplied-limit", "met", True


@pytest.fixture(scope="module")
def irish():
    return Engine(IRISH)


@pytest.fixture(scope="module")
def looking_back():
    return Engine({"procedure": "look-back", "draws": 256}, plugins=[Met, LookBack])


@pytest.mark.parametrize(("season", "surplus"), [(2015, -300), (2021, 300)])
def test_one_engine_answers_for_any_season_from_what_was_known_then(irish, season, surplus):
    run = irish.assess(irish.records(DATA), season)
    assert (run.year, run.config["year"], run.advice[0].surplus) == (season, season, surplus)
    assert [each.surplus for each in irish.advise(irish.records(DATA), season)] == [
        each.surplus for each in run.advice
    ]


def test_the_season_must_be_given_somewhere(irish):
    with pytest.raises(BradanError, match="give as_of"):
        irish.advise(irish.records(DATA))
    assert irish.changed({"year": 2021}).advise(irish.records(DATA))[0].surplus == 300


def test_adding_rows_leaves_the_first_records_as_they_were(irish):
    records = irish.records(DATA)
    longer = records.adding({"counts": [{"river": "Ash", "year": 2021, "count": 100}]})
    assert [irish.advise(each, 2022)[0].surplus for each in (longer, records)] == [100, 300]
    assert [row.year for row in longer.rows("counts", "Ash")] == list(range(2010, 2022))


def test_a_misspelt_column_is_named(irish):
    with pytest.raises(BradanError, match=r'no column "cuont"\. Did you mean "count"'):
        irish.records({"counts": [{"river": "Ash", "year": 2020, "cuont": 1}]})


def test_the_engine_its_records_and_its_results_survive_pickling(irish):
    engine = irish.changed({"window": 1}, forecast="recent-mean")
    records = engine.records(DATA)
    run = engine.assess(records, 2021)
    engine, records, copied = pickle.loads(pickle.dumps((engine, records, run)))
    assert engine.assess(records, 2021).advice == copied.advice == run.advice
    assert run.advice[0].surplus == 500
    assert copied.advice[0].reason.arguments == run.advice[0].reason.arguments
    assert copied.records.table("counts") == run.records.table("counts")


def test_a_day_shows_the_season_so_far_and_no_further(irish):
    days = [{"river": "Ash", "date": datetime.date(2021, 6, day), "up": day} for day in (1, 2, 3)]
    records, stock = irish.records(DATA | {"counter_days": days}), bradan.Stock("Ash")
    case = irish.study(records, datetime.date(2021, 6, 2)).of(stock)
    assert [row.up for row in case.this_season("counter_days")] == [1, 2]
    assert (case.year, case.rows("counter_days"), case.this_season("counts")) == (2021, (), ())
    assert irish.study(records, 2021).of(stock).this_season("counter_days") == ()


def test_a_status_rule_gives_what_it_declares_and_nothing_else(looking_back):
    run = looking_back.assess(looking_back.records(DATA), 2020)
    ash, _, birch = run.advice
    assert (ash.status, ash.figures, ash.years, ash.assessed) == (
        "met",
        {"ratio": 1.5},
        (2020,),
        True,
    )
    assert {ash.surplus, ash.forecast, ash.harvest, ash.probability, ash.forecast_model} == {None}
    assert (birch.status, birch.assessed, birch.figures) == ("unknown", False, {"ratio": None})
    assert (run.options, run.series, run.gives, run.looks_back) == ([], [], Met.gives, True)
    assert [row.p_meet_cl for row in run.history if row.river == "Ash"] == [0] * 5 + [1] * 6
    with pytest.raises(BradanError, match="looks back on whole seasons"):
        looking_back.advise(looking_back.records(DATA), datetime.date(2020, 6, 1))


@pytest.mark.parametrize(
    ("extra", "fault"), [({"surplus": 5}, "no quota"), ({"figures": {"size": 1}}, 'figure "size"')]
)
def test_a_rule_may_not_give_what_it_did_not_declare(extra, fault):
    class Loose(Met):
        def judge(self, case):
            return bradan.Decision("met", "Because.", **extra)

    engine = Engine({"procedure": "look-back"}, plugins=[Loose, LookBack])
    with pytest.raises(PluginError, match=fault):
        engine.advise(engine.records(DATA), 2020)


def test_a_rule_that_needs_a_forecast_is_refused_without_one(looking_back):
    with pytest.raises(bradan.InputError, match="names no forecast model"):
        looking_back.changed({"rule": "irish-rule"})


def test_places_are_found_by_any_name_and_never_summed_twice(irish):
    run = irish.assess(irish.records(DATA), 2021)
    found = [run.place(word) for word in ("a1", "old ash", "BEITH", "Cedar")]
    assert [place and place.name for place in found] == ["Ash", "Ash", "Birch", None]
    assert run.place("Ash Beck").parent == "Ash"
    assert [each.river for each in run.summable()] == ["Ash", "Birch"]
    no_parent = DATA | {
        "counts": DATA["counts"][11:],
        "conservation_limits": DATA["conservation_limits"][1:],
    }
    assert len(irish.assess(irish.records(no_parent), 2021).summable()) == 3


def test_a_procedure_may_split_stocks_its_own_way():
    class BySize(LookBack):
        components = {"small": (), "large": ()}

    engine = Engine({"procedure": "look-back"}, plugins=[Met, BySize])
    sizes = {"small": 50, "large": 200}
    data = {
        "rivers": [{"river": "Ash"}],
        "conservation_limits": [{"river": "Ash", "component": c, "cl": 100} for c in sizes],
        "counts": [
            {"river": "Ash", "year": 2020, "component": c, "count": sizes[c]} for c in sizes
        ],
    }
    advice = engine.advise(engine.records(data), 2020)
    assert [(each.component, each.status) for each in advice] == [
        ("small", "missed"),
        ("large", "met"),
    ]


def test_what_the_reader_assumed_reaches_the_advice_under_any_rule(irish, looking_back):
    text = Message("The count for {year} lacks a month.", year=2020)
    common = {"river": "Ash", "input_table": "rod_catch", "kind": "partial"}
    notes = [
        {**common, "year": 2020, "text": text, "message": text.to_json()},
        {**common, "year": 2001, "text": "Too old to matter."},
    ]
    for engine, year in ((irish, 2021), (looking_back, 2020)):
        [caveat] = engine.advise(engine.records(DATA | {"reading_notes": notes}), year)[0].caveats
        assert (caveat, caveat.text.key) == (("partial", text), text.key)


def test_a_stored_run_keeps_its_figures_messages_and_places(tmp_path):
    (tmp_path / "bradan.toml").write_text('procedure = "look-back"\nyear = 2020\ndraws = 64')
    (tmp_path / "data").mkdir()
    files = {
        "rivers": "river,river_id\nAsh,007",
        "conservation_limits": "river,cl\n007,100",
        "counts": "river,year,count\nAsh,2020,150",
    }
    for name, text in files.items():
        (tmp_path / f"data/{name}.csv").write_text(text)
    project = bradan.Project(tmp_path, plugins=[Met, LookBack])
    project.load()
    made, stored = project.assess(), bradan.Project(tmp_path).get_run()
    assert stored == made
    assert stored.advice[0].reason.arguments == {"ratio": 1.5}
    assert isinstance(stored.gives.figures[0].label, Message)
    assert len(stored.records.table("counts")) == 1
    assert project.sql("SELECT river_id, figure, value FROM advice_figures").rows == [
        ("007", "ratio", 1.5)
    ]
    assert project.sql("SELECT river_id, p_meet_cl, unit FROM river_history").rows == [
        ("007", 1, "fish")
    ]
    told = repr(project.explain("007"))
    assert "Ratio: 1.50" in told
    assert not any(word in told for word in ("urplus", "title='3. Forecast", "Risk"))


class FromReturns(bradan.DataSource):
    """Gives a count whatever the records, to show whether it was asked."""

    name = "from-returns"
    derives, derives_from = ("counts",), ("returns",)

    def derive(self, case, table):
        return [{"year": 2020, "count": 700}]


class Heir(FromReturns):
    name = "heir"


class GivesReturns(bradan.DataSource):
    name = "gives-returns"
    derives = ("returns",)


@pytest.mark.parametrize(
    ("sources", "returns", "forecast"),
    [
        ([FromReturns], [], None),
        ([FromReturns], [{"river": "Ash", "year": 2020, "returns": 1}], 700),
        ([FromReturns, GivesReturns], [], 700),
        ([Heir], [], 700),
    ],
)
def test_a_source_is_not_asked_while_its_raw_records_are_empty(sources, returns, forecast):
    engine = Engine(IRISH | {"sources": ["counts", *(s.name for s in sources)]}, plugins=sources)
    advice = engine.advise(engine.records(DATA | {"returns": returns}), 2021)
    assert next(each.forecast for each in advice if each.river == "Birch") == forecast
