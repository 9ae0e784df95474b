"""Giving each place the id that it had in earlier runs."""

from bradan.core.results.run import Run, amended
from bradan.storage.connection import Connection
from bradan.words.names import folded


def with_lasting_ids(sql: Connection, run: Run) -> Run:
    """The run with the ids of earlier runs, for places whose records give them none.

    Such a place's id is the name under which it was first assessed. Its former names and its
    aliases lead back to that, unless another place now goes by them.
    """
    query = "SELECT name, arg_max(id, run_id) FROM store.places GROUP BY name ORDER BY max(run_id)"
    earlier = {folded(name): known for name, known in sql.execute(query).fetchall()}
    unnamed = [place for place in run.places if place.id == place.name]
    ids = {place.name: place.id for place in run.places if place.id != place.name}
    taken, present = set(ids.values()), {folded(place.name) for place in run.places}
    # Those that keep their name choose first.
    for place in sorted(unnamed, key=lambda place: folded(place.name) not in earlier):
        others = map(folded, (*place.former_names, *place.aliases))
        keys = [folded(place.name), *(key for key in others if key not in present)]
        choices = [earlier[key] for key in keys if key in earlier]
        choices += [place.name, f"{place.name} ({run.year})", f"{place.name} (run {run.id})"]
        ids[place.name] = next(choice for choice in choices if choice not in taken)
        taken.add(ids[place.name])
    if all(ids[place.name] == place.id for place in run.places):
        return run
    return amended(
        run,
        places=[place._replace(id=ids[place.name]) for place in run.places],
        advice=[row._replace(river_id=ids[row.river]) for row in run.advice],
        history=[row._replace(river_id=ids[row.river]) for row in run.history],
    )
