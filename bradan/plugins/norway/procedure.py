"""The Norwegian procedure."""

from collections.abc import Iterable

from bradan import Details, Message, Procedure, Stock, Study
from bradan.plugins.literature import FORSETH_2013
from bradan.plugins.norway.attainment import regional_sums


class NorwayVRL(Procedure):
    """Whether enough female salmon spawned in each Norwegian river to meet its target, by the
    method of the Norwegian Scientific Advisory Committee for Atlantic Salmon (VRL)."""

    name = "norway-vrl"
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
        """One stock for each river, grouped by its region, with spaces for VRL's underscores."""
        return [
            Stock(row.river, group=row.district and row.district.replace("_", " "))
            for row in study.table("rivers")
        ]

    def details(self, study: Study) -> Details:
        """The sums by region."""
        return {"vrl_regions": list(regional_sums(study))}
