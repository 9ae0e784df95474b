"""The pages of input tables and of views, from their declarations."""

from collections.abc import Iterator

from bradan.core.records.tables import Column
from bradan.core.registry.catalogue import as_toml
from bradan.core.registry.registry import Registry
from bradan.storage.views import views
from docs.generate.markdown import Tables, code, prose


def inputs_page(registry: Registry) -> Iterator[str]:
    """Every input table."""
    yield "# Input tables"
    yield (
        "Each is found in `data/` by its name, as a file or as a sheet. Once loaded, it is a view\n"
        "of that name in SQL, with the further columns `source_file`, `source_row` and `load_id`."
    )
    tables = Tables("Column", "Required", "Values", "Meaning")
    for each in registry.tables.values():
        yield f"## {each.name}"
        yield prose(each.doc)
        owner = registry.owner(each)
        facts = [f"From the plugin {code(owner)}."] if owner != "bradan" else []
        facts += [f"One row for each {code(*each.key)}."] if each.key else []
        facts += [f"In each row, {code(' <= '.join(group))}." for group in each.ordered]
        yield " ".join(facts)
        rows = ([code(c.name), _needed(c), _allowed(c), _meaning(c)] for c in each.columns)
        yield tables.of(each.name, rows)


def views_page() -> Iterator[str]:
    """Every view of results."""
    yield "# Views"
    yield (
        "These can be read with `bradan sql`, or from any DuckDB client without Bradan. The\n"
        "[input tables](tables.md) are views too."
    )
    tables = Tables("Column", "Meaning")
    for view in views():
        yield from (f"## {view.name}", view.doc)
        yield tables.of(view.name, ((code(n), doc) for n, doc in view.columns.items()))


def _needed(column: Column) -> str:
    if column.required:
        return "yes"
    return "no" if column.default is None else f"no; {code(as_toml(column.default))} if blank"


def _allowed(column: Column) -> str:
    if column.choices:
        return code(*column.choices)
    if column.references:
        return f"a name in {code(column.references)}"
    bounds = ["> 0"] if column.positive else []
    limits = (("≥", column.minimum), ("≤", column.maximum))
    bounds += [f"{sign} {value:.12g}" for sign, value in limits if value is not None]
    unit = f", in {column.unit}" if column.unit else ""
    return f"{column.kind} {', '.join(bounds)}".strip() + unit


def _meaning(column: Column) -> str:
    also = f" Also headed {code(*column.synonyms)}." if column.synonyms else ""
    return prose(column.doc) + also
