"""The words that the reader knows.

A word that is missing from a list of harmless words costs a question, and never a wrong figure.
The lists of other fish, units and gear only keep a word from passing as part of a proper name.
"""

import re
from collections.abc import Collection

from bradan.reader.cells import Cell, words


def word_set(text: str) -> frozenset[str]:
    """The words of a list that is written as text, in the form that `words` gives."""
    return frozenset(words(text))


SALMON = word_set(
    "salmon atlantic salmo salar sal saumon saumons atlantique laks lax lachs lohi bradan"
)
OTHER_SPECIES = word_set(
    """trout seatrout trutta finnock sewin whitling eel eels char charr pike lamprey shad grayling
    pink chinook coho steelhead truite truites anguille alose omble ørret sjøørret aure sjøaure røye
    sjørøye pukkel pukkellaks ørred havørred öring havsöring taimen meritaimen urriði sjóbirtingur
    bleikja forelle meerforelle zeeforel trucha reo truta troć breac"""
)
SEA_AGES = word_set("grilse spring springer springers 1sw 2sw 3sw 4sw msw")
FATES = word_set("killed kept retained harvested released returned conservés gardés avlivet")
YOUNG = word_set(
    "smolt smolts smolten parr fry juvenile juveniles saumoneaux tacons alevins yngel ungfisk"
)
_OTHER_STAGES = YOUNG | word_set(
    """kelt kelts baggot baggots redds bécards ravalés vinterstøing støing farmed hatchery ranched
    reared stocked escapees élevage oppdrett oppdrettslaks"""
)
OTHER_FISH = OTHER_SPECIES | _OTHER_STAGES
"""Fish that are no part of the run of wild adult salmon."""
KINDS_OF_FISH = SALMON | OTHER_FISH | SEA_AGES | FATES | {"wild"}
SHARES_AND_WEIGHTS = word_set(
    """% percent percentage kg kgs kilo kilos kilograms kilogrammes lb lbs pounds tonnes tonn tons
    weight poids vekt"""
)
OTHER_UNITS = SHARES_AND_WEIGHTS | word_set(
    """thousand thousands hundreds million millions 000 000s x x2 x10 x100 x1000 milliers tusen
    tusental tausend eggs œufs oeufs egg cumulative cumulé kumulativ"""
)
"""Words that say a figure is not a number of single fish."""
QUALIFIERS = word_set(
    """including includes include incl plus combined doubled halved scaled raised adjusted
    multiplied extrapolated estimated forecast predicted target downstream compris inkludert"""
)
"""Words that say the figures are something more, or other, than what was recorded."""
FIGURES = word_set("count counts catch catches returns run numbers")
OTHER_GEAR = {
    "rod": word_set("net nets netting commercial filet filets garn kilenot"),
    "net": word_set("rod rods angling ligne stang"),
}
"""By the first word of a table's name, the gear whose catch is not part of it."""
CATCH = word_set("total catch catches caught rod fish number no of bag captures fangst")

PERSONAL = word_set(
    """angler name surname observer recorder operator by gillie ghillie officer netsman fisher
    licence license permit tag phone email address pêcheur nom permis fisker navn"""
)
"""The headers of columns that say who. Their cells are never quoted or stored."""
USUAL_LABELS = word_set(
    """beat pool reach section zone location place district region county country area site station
    lure fly bait weather wind sky tide moon sex scale scales sample file channel weekday week month
    secteur lieu leurre météo sexe vald sone sted agn vær kjønn fylke kommune"""
)
"""The headers of columns of text that divide the fish up, and do not say what they are."""
USUAL_MEASURES = PERSONAL | word_set(
    """serial row entry rate passes efpasscount site beat zone channel signal x y temp temperature
    flow discharge level height gauge depth rain rainfall turbidity conductivity ph weight wt length
    size girth kg lb lbs oz g cm mm m m2 area latitude longitude lat lon licences licenses permits
    anglers rods nets boats effort days hours time sd se cv température débit niveau poids longueur
    taille vannføring vannstand temperatur vekt lengde"""
)
"""The headers of columns of numbers that do not count fish."""
_IDLE = word_set(
    "no nr number of id code s first last full caught name conditions gill water taken"
)
IDS = word_set("id ref record")
CALENDAR = word_set("day week month year season")
COUNTING_GEAR = word_set("counter counters count counts trap traps video weir ladder")
TIME_SPENT = word_set("time min mins minutes secs seconds hours hrs duration effort running")
REMARKS = word_set(
    """remark remarks note notes comment comments observations remarque remarques commentaire
    commentaires merknad merknader kommentar"""
)
HARMLESS = (
    SALMON
    | CATCH
    | word_set(
        """a an the and in on at to for from with very all data table log logbook book list records
        results returns report export annual yearly daily weekly monthly year season summary final
        provisional river rivers district region fishery north south east west northern southern
        eastern western upper middle lower main wild adult adults fresh run clean bright silver
        coloured sea lice liced male female cock hen ok good fine nice normal checked verified
        complete fly spinner spinning spin spoon lure worm bait shrimp prawn toby minnow line
        angling wet dry hot warm cold mild cool sunny sun cloudy overcast rain rainy showers windy
        calm clear low high rising falling water flood spate drought summer autumn winter morning
        evening mouche cuiller ver flue sluk mark données feuille feuil sheet ark blad tabelle hoja
        taul monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat"""
    )
)
"""Words of a label, a sheet's name or a remark that cast no doubt on the figures beside it."""
NAMING = word_set(
    """fisheries fishery board agency association club trust institute department ministry office
    service centre authority council society marine ltd anglers district region county river lough
    loch estuary weir dam falls station counter trap ladder by at from source sources contact signed
    site rivière ministère fédération société zec barrage par elv elva elveeierlag forening kommune
    fylke kilde av källa quelle fuente report rapport"""
)
"""Words that show the capitalised words beside them to be the name of a body, place or person."""
FILING = NAMING | word_set(
    """is are was were this these its our as per or only see please us five ten date time period
    since until between figure number statistics stats series history historic historical survey
    monitoring programme recorded reported submitted sent received entered declared official
    national local internal use draft confidential copyright version rev revised updated update
    corrected correction amended modified printed exported downloaded generated created compiled
    prepared supplied provided correct last latest new old early late recent past previous current
    more extra part first second original file spreadsheet workbook database system software logger
    end title note comment header example sample test simulated invented place assessment advice
    stock catchment basin area officer inspector secretary manager staff hon upstream ireland irish
    scotland scottish england wales norway france québec canada le la les de des du et en au pour
    sur jour mis mise bilan relevé suivi tableau statistique annuel annuelle mensuel saison
    quotidien année pêche sportive prise montaison comptage décompte dénombrement janvier février
    mars avril mai juin juillet août septembre octobre novembre décembre og på til fra år sesong
    årlig oversikt statistikk fangststatistikk fangstrapport oppgang telling antall sist oppdatert
    dato side januar februar juni juli oktober desember uppdaterad stand detail value info my copy
    working"""
)
"""Further words that a title, a note or a file's name may have: they say who, where and when."""

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)

_TOTAL = re.compile(
    r"(?:sub|grand)?totals?|tot|totale?|totalt|totaux|sum|summa|summe|gesamt|iomlan|yhteensa"
    r"|samtals|ialt|totaal|insgesamt|razem|suma"
)
_AVERAGE = re.compile(r"means?|averages?|avg|median|moyenne")
_WHOLES = {("all", "rivers"), ("all", "years"), ("overall",)}
_FILLER = re.compile(
    r"\d+(?:yrs?|y)?|yrs?|years?|grand|sub|all|rivers?|national|district|overall|annual|of|for"
    r"|five|ten|last|previous|long|term|catch|fish"
)
_EVERYTHING = frozenset(["all", "both", "combined", "overall", "whole", "tous", "alle", "samlet"])
_PARTS = re.compile(
    r"(?:gear|net|engine|method|type|site|station|beat|reach|counter|ladder|channel|trap|month"
    r"|year|season|river|district|area|catchment)(?:e?s)?|fisheries|the|of|together|\d+"
)


def mentions_summary(cell: Cell) -> bool:
    """Whether a label has a word such as "total" in it, as ``Dundalk total`` has."""
    parts = words(cell) if isinstance(cell, str) else ()
    return parts in _WHOLES or parts[:2] == ("of", "which") or any(map(_is_word, parts))


def is_summary(cell: Cell) -> bool:
    """Whether a label can be nothing but a total or an average, as ``10yr avg`` is."""
    return mentions_summary(cell) and all(
        _is_word(word) or _FILLER.fullmatch(word) for word in words(cell)
    )


def is_average(cell: Cell) -> bool:
    """Whether a label has a word such as "mean" in it."""
    return any(map(_AVERAGE.fullmatch, words(cell)))


def is_everything(cell: Cell) -> bool:
    """Whether a label stands for all the others of its column, as ``All gears`` does."""
    rest = [word for word in words(cell) if word not in _EVERYTHING]
    return len(rest) < len(words(cell)) and all(map(_PARTS.fullmatch, rest))


def is_total(cell: object) -> bool:
    """Whether the label of a gear, a site or the like may stand for several of them."""
    return isinstance(cell, str) and (mentions_summary(cell) or is_everything(cell))


def _is_word(word: str) -> bool:
    return bool(_TOTAL.fullmatch(word) or _AVERAGE.fullmatch(word))


def is_one_of(said: Collection[str], kinds: frozenset[str]) -> bool:
    """Whether the words of a header name one of some kinds of column, and say nothing else."""
    return not kinds.isdisjoint(said) and kinds.union(_IDLE).issuperset(said)
