"""A language on its own: its catalogue, plurals, numbers, dates, lists and order of names."""

import datetime
import subprocess
import sys

import pytest

from bradan import BradanError, Message
from bradan.reports import translating
from bradan.reports.translating import SourceText, update
from bradan.words import catalogues
from bradan.words.language import Language

HEADER = 'msgid ""\nmsgstr ""\n"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n==2 ? 1 : 2);\\n"\n'


def language(folder, code, entries="", header=HEADER):
    (folder / f"{code}.po").write_text(f"{header}\n{entries}", encoding="utf-8")
    return Language.named(code, [folder])


@pytest.fixture(scope="module")
def built_in():
    return translating.built_in()


@pytest.mark.parametrize("code", ["fr", "nb"])
def test_every_built_in_text_is_translated(code, built_in):
    """Run `python -m bradan.reports.translating`, and fill in what it adds."""
    translations = catalogues.read(catalogues.BUILT_IN / f"{code}.po").translations
    assert [each.english for each in built_in if each.english not in translations] == []
    assert translations.keys() == {each.english for each in built_in}
    for each in built_in:
        english = [each.english, each.plural] if each.plural else [each.english]
        assert list(catalogues.errors(english, translations[each.english].forms)) == []
        assert len(translations[each.english].forms) == len(english)


@pytest.mark.parametrize(
    ("code", "numbers", "day", "items"),
    [
        ("en", "-12,345.7 75%", "15 June 2024", "a, b and c"),
        ("fr", "-12\u202f345,7 75\xa0%", "15 juin 2024", "a, b et c"),
        ("nb", "−12\xa0345,7 75\xa0%", "15. juni 2024", "a, b og c"),
        ("no", "−12\xa0345,7 75\xa0%", "15. juni 2024", "a, b og c"),
        ("fr_ca", "-12\xa0345,7 75\xa0%", "15 juin 2024", "a, b et c"),
    ],
)
def test_numbers_dates_and_lists_follow_the_locale(code, numbers, day, items):
    text = Language.named(code).text
    assert text(Message("{a:,.1f} {b:.0%}", a=-12345.67, b=0.75)) == numbers
    assert text(Message("{day}", day=datetime.date(2024, 6, 15))) == day
    assert text(Message("{items}", items=["a", "b", "c"])) == items
    assert text(Message("{year}", year=2024)) == "2024"


def test_french_writes_the_first_of_a_month_as_an_ordinal():
    days = Message("{a}, {a:day}, {b}", a=datetime.date(2011, 7, 1), b=datetime.date(2011, 7, 11))
    assert Language.named("fr").text(days) == "1er juillet 2011, 1er juillet, 11 juillet 2011"


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("nb", "alta Élva Etne Zelva Ærøy Øksna Åna Aarøy"),
        ("fr", "Aarøy Ærøy alta Åna Élva Etne Øksna Zelva"),
        ("is", "Andakílsá Álftá Ytri Þverá Ölfusá"),
    ],
)
def test_names_are_in_the_order_of_the_language(code, names):
    assert sorted(sorted(names.split()), key=Language(code).sort_key) == names.split()


def test_a_catalogue_may_give_its_own_alphabet(tmp_path):
    welsh = language(tmp_path, "cy", header=f'{HEADER}"X-Alphabet: a b c ch d l ll w y\\n"\n')
    update(tmp_path / "cy.po", [SourceText("Year")])
    for each in (welsh, Language.named("cy", [tmp_path])):
        assert sorted(["Chwil", "Cyw", "Dwy"], key=each.sort_key) == ["Cyw", "Chwil", "Dwy"]


def test_plurals_follow_the_catalogue_and_a_users_text_is_left_alone(tmp_path):
    irish = language(
        tmp_path,
        "ga",
        'msgid "{count} fish in {river}"\nmsgid_plural "{count} fishes in {river}"\n'
        'msgstr[0] "iasc in {river}"\nmsgstr[1] "péire in {river}"\n'
        'msgstr[2] "{count} iasc in {river}"\n\nmsgid "Year"\nmsgstr "Bliain"\n\n'
        'msgctxt "name"\nmsgid "Boyne"\nmsgstr "Bóinn"\n\n#, fuzzy\nmsgid "Low"\nmsgstr "?"\n',
    )
    one, many = "{count} fish in {river}", "{count} fishes in {river}"
    said = [
        irish.text(Message.plural(one, many, count=count, river=river))
        for count, river in ((1, "Year"), (2, "Boyne"), (7, "{x}"))
    ]
    assert said == ["iasc in Year", "péire in Bóinn", "7 iasc in {x}"]
    assert irish.shortfall() is None
    assert [irish.text("Year"), irish.text("Low"), irish.text("{ }")] == ["Bliain", "Low", "{ }"]
    assert irish.shortfall().startswith("1 text stayed in English, for want of a translation")


@pytest.mark.parametrize(
    ("entries", "fault"),
    [
        ('msgid "{a:.0%} of it"\nmsgstr "{a} de"', r"ga.po, line 5: .* English has \{a:.0%\}"),
        ('msgid "{a} of {b}"\nmsgstr "{a}"', "Copy them exactly"),
        ('msgid "{a} of it"\nmsgstr "{a de"', "a brace without its partner"),
        ('msgid "Year"\nBliain', "ga.po, line 6: Bliain is not sound"),
        ('msgid "Year"\nmsgstr Bliain', "ga.po, line 6: .* double quotes"),
    ],
)
def test_a_faulty_catalogue_is_refused_with_its_place(entries, fault, tmp_path):
    with pytest.raises(BradanError, match=fault):
        language(tmp_path, "ga", entries)


def test_an_unknown_language_says_how_to_add_it():
    with pytest.raises(BradanError, match=r"Choose from: en, fr, nb\. .*bradan translate"):
        Language.named("de")


def test_updating_a_catalogue_loses_no_translation(tmp_path):
    language(
        tmp_path,
        "ga",
        '# Ask about this.\nmsgid "Year"\nmsgstr "Bliain"\n\nmsgid "Old"\nmsgstr "Sean"',
    )
    tally = update(
        tmp_path / "ga.po", [SourceText("{count} day", "{count} days"), SourceText("Year")]
    )
    assert tally[1:] == (3, 1)
    text = tally.path.read_text(encoding="utf-8")
    assert all(part in text for part in ("# Ask", '"Bliain"', '"Sean"', 'msgstr[2] ""'))


def test_texts_are_found_in_code_and_templates(tmp_path):
    code = 'bradan.Message("A {x}", x=Message.plural("b", "bs", count=1)); Caveat("old", text)\n'
    (tmp_path / "a.py").write_text(f'{code}Message("{{x}}"); print("Not this")')
    (tmp_path / "b.html").write_text("""{{ _("C") }} {{ report.label('D') }}""")
    found = translating.unique(translating.from_files(sorted(tmp_path.iterdir()), tmp_path))
    assert [each.plural or each.english for each in found] == ["A {x}", "bs", "old", "C", "D"]


def test_english_needs_neither_babel_nor_a_catalogue():
    code = "from bradan.words.language import *; import sys; Language.named('en').number(1, ',')"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'babel' not in sys.modules"], check=True)


def test_a_unit_agrees_with_its_number():
    french, fish = Language.named("fr"), Message.unit("fish")
    taken = (Message("Up to {catch:,} {unit} may be taken.", catch=n, unit=fish) for n in (1, 2))
    assert ["poissons" in french.text(each) for each in taken] == [False, True]
    assert french.text(fish) == "poissons"
