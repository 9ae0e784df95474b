"""Small stocks and mixed stocks (Chaput 2004).

The paper's probabilities come from 10,000 draws and are given to two decimals, so 0.02 is allowed
for them. The independent recomputations are given to three, and 0.015 is allowed.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from bradan.core.draws.small_numbers import MixedStocks
from bradan.mixtures import Mixture
from bradan.validation.check import Check, KnownMismatch, checks

_PRINTED, _RECOMPUTED = 0.02, 0.015
_EXACT = (
    "For the Oir and the Faughan the chance is an exact binomial one, and the values in the "
    "paper's text do not follow from its Table 2."
)


@checks()
def mixed_stocks() -> Iterator[Check]:
    """The invented complexes and the two case studies."""
    check = partial(Check, "Chaput (2004), Figures 4 and 5: stocks with a limit of 1,000")
    for count, printed, recomputed in ((3, 0.91, 0.905), (5, 0.84, 0.832), (10, 0.67, 0.673)):
        chance = MixedStocks([1000] * count, [0.8] * count, cv=0.1).probability(1.1)
        yield check(f"All of {count} at 110%", printed, chance, _PRINTED)
        yield check(f"All of {count} at 110%", recomputed, chance, _RECOMPUTED, printed=False)
    unequal = MixedStocks([1000] * 5, [0.8] * 5, [0.8, 1, 1, 1, 1.2], cv=0.1)
    yield check(
        "All of 5 of unequal productivity at 125%", 0.5, unequal.probability(1.25), _PRINTED
    )

    check = partial(Check, "Chaput (2004), Table 1: 17 Welsh rivers")
    wales = Mixture(Path("wales"), cv=0.1).stocks
    yield check("Escapement for an even chance of all", 1.125, wales.escapement(0.5), 0.025)
    for escapement, recomputed in ((1.10, 0.188), (1.15, 0.531)):
        chance = wales.probability(escapement)
        yield check(f"All at {escapement:.0%}", recomputed, chance, _RECOMPUTED, printed=False)

    check = partial(Check, "Chaput (2004), Table 2: 15 North-East Atlantic rivers")
    neac = Mixture(Path("neac"))
    most = neac.stocks.probability(1.6, at_least=14)
    yield check("At least 14 at 160%", 0.53, most, _RECOMPUTED, printed=False)
    # The paper gives a round figure, taken here as being to the nearest 10%.
    yield check("Escapement for an even chance of 14", 1.6, neac.stocks.escapement(0.5, 14), 0.05)
    oir = neac.stocks.each(2.0)[neac.rivers.index("Oir")]
    faughan = neac.stocks.each(0.5)[neac.rivers.index("Faughan")]
    yield check("Oir at 200%", 0.46, oir, 0.005, printed=False)
    yield check("Oir at 200%", 0.25, oir, _PRINTED, mismatch=KnownMismatch(_EXACT, 0.4591, 0.0001))
    yield check("Faughan at 50%", 0.04, faughan, 0.005, printed=False)
    verdict = "meets" if faughan >= 0.5 else "falls short"
    yield check("Faughan at 50%", "meets", verdict, mismatch=KnownMismatch(_EXACT, "falls short"))
