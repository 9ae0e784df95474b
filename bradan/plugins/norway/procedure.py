"""The Norwegian procedure."""

from collections.abc import Iterable

from bradan import Details, Message, Procedure, Stock, Study
from bradan.plugins.literature import FORSETH_2013
from bradan.plugins.norway.attainment import regional_sums
from bradan.plugins.norway.returns import returns_to_the_coast
from bradan.plugins.norway.tables import region_name


class NorwayVRL(Procedure):
    """Whether enough female salmon spawned in each Norwegian river to meet its target, by the
    method of the Norwegian Scientific Advisory Committee for Atlantic Salmon (VRL)."""

    name = "norway-vrl"
    version = "2"
    citation = FORSETH_2013
    title = Message("Attainment of salmon spawning targets")
    looks_back = True
    sources = ("vrl-biomass",)
    limit = "vrl-target"
    rule = "vrl-attainment"
    report_terms = {
        "District": Message("Region"),
        "Status by district": Message("Status by region"),
        "Name or district": Message("Name or region"),
        "Limit": Message("Target"),
        "Share of limit": Message("Share of target"),
        "Past estimates against the limit": Message("Past estimates against the target"),
    }

    def stocks(self, study: Study) -> Iterable[Stock]:
        """One stock for each river, grouped by its region."""
        return [Stock(row.river, group=region_name(row.district)) for row in study.table("rivers")]

    def details(self, study: Study) -> Details:
        """The spawners summed by region and, given a sea catch, the returns to the coast."""
        return {"vrl_regions": list(regional_sums(study)), **returns_to_the_coast(study)}
