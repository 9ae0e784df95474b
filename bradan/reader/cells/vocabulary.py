"""The words by which a column or a label is seen to be about fish."""


def word_set(text: str) -> frozenset[str]:
    """The words of a list that is written as text."""
    return frozenset(text.split())


SALMON = word_set("salmon atlantic salmo salar sal saumon saumons laks lax bradan")
OTHER_SPECIES = word_set(
    "trout seatrout trutta finnock sewin whitling eel eels char charr pike lamprey shad grayling "
    "pink chinook coho steelhead truite truites anguille ørret sjøørret sjøaure røye sjørøye"
)
SEA_AGES = word_set("grilse spring springer springers 1sw 2sw 3sw 4sw msw")
FATES = word_set("killed kept retained harvested released returned")
_OTHER_FISH = word_set("kelt kelts smolt smolts parr fry farmed hatchery ranched wild")
KINDS_OF_FISH = SALMON | OTHER_SPECIES | SEA_AGES | FATES | _OTHER_FISH

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
