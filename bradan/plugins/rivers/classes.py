"""What river procedures share: the order of sources, and classes of fish by sea age or size."""

from collections.abc import Iterable

from bradan import Case, RiverProcedure, Stock, Study

BEST_SOURCE_FIRST = (
    "supplied-spawners",
    "supplied-returns",
    "counts",
    "mark-recapture",
    "spawner-counts",
    "redds",
    "rod-catch",
)
"""The sources that estimate a river's run. In each year, the first that has data is used."""

SEA_AGES = ("1SW", "MSW")
SIZES = ("small", "large")
_TABLES = (
    *("conservation_limits", "spawners", "returns", "counts", "rod_catch"),
    *("mark_recapture", "spawner_counts"),
)


def classes_of(case: Case) -> tuple[str, ...]:
    """The classes that make up the river's run, or none if no record or limit has a class."""
    found = {row.component for table in _TABLES for row in case.rows(table)} - {"all"}
    for pair in (SEA_AGES, SIZES):
        if found.intersection(pair):
            return pair
    return tuple(sorted(found))


class AgeOrSizeProcedure(RiverProcedure):
    """A procedure whose rivers are each recorded by sea age, or as small and large salmon."""

    components = {
        "1SW": (),
        "MSW": (),
        "small": ("small salmon", "petit", "petits", "petit saumon", "petits saumons"),
        "large": ("large salmon", "grand", "grands", "grand saumon", "grands saumons"),
    }

    def stocks(self, study: Study) -> Iterable[Stock]:
        """Each river whole, or split into the classes that its own records have."""
        for stock in super().stocks(study):
            if stock.component in ("all", *(classes_of(study.of(stock)) or SEA_AGES)):
                yield stock
