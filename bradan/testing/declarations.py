"""The checks that a rule or a procedure does what it declares."""

from collections.abc import Iterator, Sequence
from typing import Any

from bradan import Advice, BradanError, Run
from bradan.core.errors import suggestion
from bradan.core.methods.kinds import gives_of
from bradan.testing.trial import Trial


def figures(trials: Sequence[Trial]) -> Iterator[str]:
    """Each figure that a rule declares is given for some stock."""
    advice: list[Advice] = [each for trial in trials for each in trial.results.values()]
    rule: Any = advice and trials[0].method
    for figure in gives_of(rule).figures if advice else ():
        # A figure may be one of the standard ones, under the rule's own label.
        given = (getattr(each, figure.name, each.figures.get(figure.name)) for each in advice)
        if all(value is None for value in given):
            yield f'It declares the figure "{figure.name}", but gave it for no stock.'


def looks_back(trials: Sequence[Trial]) -> Iterator[str]:
    """The advice of a procedure that looks back rests on the last year assessed."""
    used = []
    for trial in trials:
        run, year = trial.results.get(None), trial.setup.config.year
        if isinstance(run, Run) and any(row.year == year and row.source for row in run.history):
            try:
                without = trial.engine.advise(trial.setup.records.known_before(year))
            except BradanError:
                without = []
            used.append(without != list(run.advice))
    if used and not any(used):
        yield (
            "Its advice is the same without the records of the year assessed. When a procedure "
            "looks back, its rule's years should end with case.year."
        )


def file_mappings(trials: Sequence[Trial]) -> Iterator[str]:
    """A procedure's file mappings name tables and columns that exist."""
    for trial in trials[:1]:
        tables = trial.setup.registry.tables
        for mapping in trial.setup.registry.file_mappings[trial.method.name]:
            where, table = f'The mapping of "{mapping.file}"', mapping.table
            if table and table not in tables:
                yield f'{where} fills "{table}", which is no table. {suggestion(table, tables)}'
            elif table:
                known = tables[table].names
                for name in (
                    name for name in [*mapping.columns, *mapping.constants] if name not in known
                ):
                    yield f'{where} fills "{name}", which {table} lacks. {suggestion(name, known)}'
