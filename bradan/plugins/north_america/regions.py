"""North America and its regions. Only their 2SW fish, filed as MSW, are assessed."""

from bradan import CannotEstimate, Case, Message, Row, Stock, Study


def continent(study: Study) -> Case:
    """The whole complex."""
    for row in study.table("nac_regions"):
        return study.of(Stock(row.complex, "MSW", kind="complex"))
    raise CannotEstimate(Message("the nac_regions table is empty"))


def regions(study: Study) -> list[Case]:
    """Every region."""
    rows = study.table("nac_regions")
    return [study.of(Stock(row.region, "MSW", kind="region", group=row.complex)) for row in rows]


def is_continent(case: Case) -> bool:
    """Whether the stock is the whole complex."""
    return case.stock == continent(case).stock


def region_row(region: Case) -> Row:
    """A region's row of the ``nac_regions`` table."""
    for row in region.rows("nac_regions"):
        return row
    raise CannotEstimate(Message("it is not in the {table} table", table="nac_regions"))
