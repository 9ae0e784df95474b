import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bradan import BradanError, InputError, Stock
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.plan import Plan
from bradan.core.engine.runs import complete
from bradan.core.records.records import Records
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import Config

REGISTRY = Registry.discover()
HEAD = 'procedure = "ireland-2012"\nyear = 2008\n'


def plan(text):
    return Plan(Config.parse(HEAD + text), REGISTRY)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sead = 3", 'sead: there is no setting "sead" here. Did you mean "seed"?'),
        ('forecast = "recent-meen"', 'Did you mean "recent-mean"?'),
        ('rule = "recent-mean"', 'There is no decision rule "recent-mean"'),
        ("[settings]\ncatch_and_relese = 0.5", 'Did you mean "catch_and_release"?'),
        ("[settings]\ncatch_and_release = 65", "settings.catch_and_release: 65 is not allowed"),
        ("[settings.irish-rule]\nwindow = 3", 'there is no setting "window" here'),
        ("[rivers.Fane.settings]\nwindow = 0", "rivers.Fane.settings.window: 0 is not allowed"),
        ("catch_and_release = 0.5", "Put a method's settings under [settings]"),
        ("draws = 1", "draws: 1 is not allowed"),
        ("seed = = 1", "not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_its_fix(text, message):
    with pytest.raises(InputError) as refusal:
        plan(text)
    assert message in str(refusal.value)


def test_every_fault_is_listed():
    with pytest.raises(InputError) as refusal:
        plan("[settings]\nprobability = 2\nfry_threshold = -1\nwindow = 0\nwindo = 1")
    assert len(refusal.value.faults) == 4


def test_the_nearest_layer_wins():
    chosen = plan(
        "[settings]\nwindow = 4\n[rivers.Moy.settings]\nwindow = 3\n"
        '[rivers."Moy MSW".settings.recent-mean]\nwindow = 2'
    )
    stocks = (Stock("Fane"), Stock("Moy", "1SW"), Stock("Moy", "MSW"))
    assert [chosen.parts(stock).forecast.window for stock in stocks] == [4, 3, 2]


def test_choices_for_an_unknown_river_are_refused():
    with pytest.raises(InputError, match=r'"Fain" is not assessed. Did you mean "Fane"'):
        plan("[rivers.Fain.settings]\nwindow = 3").check_places([Stock("Fane")])


def test_dotted_changes_reach_settings_and_rivers():
    changed = Config.parse(HEAD).changed({"window": 3, "rivers.Fane.window": 2, "seed": 7})
    assert (changed.settings, changed.seed) == ({"window": 3}, 7)
    assert changed.rivers["Fane"].settings == {"window": 2}


IRISH = Plan(Config.parse(HEAD), REGISTRY).parts()
KEYS = sorted({*Config.model_fields, *(key for part in IRISH for key in type(part).model_fields)})
words = st.sampled_from([*KEYS, *REGISTRY.methods, "A", ""])
values = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.dates() | words,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(words, inner, max_size=2),
    max_leaves=4,
)
DATA = {
    "rivers": [{"river": "A"}],
    "conservation_limits": [{"river": "A", "cl": 100}],
    "exploitation_rates": [{"river": "A", "min": 0.1, "likely": 0.2, "max": 0.3}],
    "rod_catch": [{"river": "A", "year": 2007, "killed": 50}],
}


@settings(max_examples=400)
@given(st.dictionaries(st.lists(words, min_size=1, max_size=3).map(".".join), values, max_size=2))
def test_any_settings_give_advice_or_a_message(changes):
    try:
        config = Config.parse(HEAD + "draws = 64").changed(changes)
        outcome = complete(
            Assessment(Plan(config, REGISTRY), Records.of(REGISTRY.tables, DATA))
        ).advice
    except BradanError as error:
        outcome = str(error)
        assert " failed on " not in outcome
    assert outcome


@settings(max_examples=200)
@given(st.text(max_size=40) | st.text('[]{}=."\n ar1', max_size=40))
def test_any_text_gives_a_plan_or_a_message(text):
    try:
        outcome = plan(text)
    except InputError as error:
        outcome = error.faults
    assert outcome
