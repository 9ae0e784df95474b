import copy
import datetime

import numpy as np
import pytest

from bradan import Message, round_down
from bradan.words.messages import Wording

DAY = datetime.date(2024, 6, 5)


@pytest.mark.parametrize(
    ("message", "text"),
    [
        (Message("{n:,.0f} or {p:.0%}", n=np.float32(1250), p=0.5), "1,250 or 50%"),
        (Message("{names}; {names:or}", names=iter("abc")), "a, b and c; a, b or c"),
        (
            Message("{y:years}", y=np.array([2010, 2003, 2004, 2005, 2011])),
            "2003 to 2005, 2010 and 2011",
        ),
        (Message("{day}; {day:day}", day=DAY), "5 June 2024; 5 June"),
        (Message("{name} shut.", name="{Moy} 100%"), "{Moy} 100% shut."),
        (Message.plural("{count} year", "{count} years", count=1), "1 year"),
        (Message.plural("{count} year", "{count} years", count=0), "0 years"),
        (Message.sentences([Message("One."), "", "Two."]), "One. Two."),
        (Message.unit("{odd}"), "{odd}"),
    ],
)
def test_a_message_is_its_english_and_survives_storage(message, text):
    for same in (message, Message.from_json(message.to_json()), copy.deepcopy(message)):
        assert (same, same.key, same.arguments) == (text, message.key, message.arguments)


def test_another_language_translates_inner_messages_but_never_a_name():
    class Shouting(Wording):
        def template(self, key, plural_key, count):
            return {"fish": "FISH", "{river}: {unit}": "{unit} IN {river}"}[key]

    message = Message("{river}: {unit}", river="fish", unit=Message.unit("fish"))
    assert Shouting().render(Message.from_json(message.to_json())) == "FISH IN fish"


def test_stored_english_is_kept_as_it_was_written():
    message = Message.from_json(Message("{n} fish", n=2).to_json(), english="two fish")
    assert (message, message.key) == ("two fish", "{n} fish")


def test_rounding_down_forgives_only_noise():
    assert [round_down(x) for x in (2.9999999999, 2.999, -0.2)] == [3, 2, -1]
    assert [round_down(x, 2) for x in (0.749, 0.29)] == [0.74, 0.29]
