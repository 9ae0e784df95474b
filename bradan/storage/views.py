"""The views that analysts query. Their names and columns are kept from release to release."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bradan.core.results.evaluation import MEASURES, QUANTILES
from bradan.storage.connection import Connection, literal, quoted
from bradan.storage.plain_tables import EVALUATION_TABLES, result_columns


class View(NamedTuple):
    """A view, with a description of it and of each column."""

    name: str
    doc: str
    columns: Mapping[str, str]
    source: str

    def create(self, connection: Connection) -> None:
        """Make the view, or replace it, with its comments."""
        name, columns = f"main.{quoted(self.name)}", ", ".join(map(quoted, self.columns))
        statements = [
            f"CREATE OR REPLACE VIEW {name} AS SELECT {columns} FROM {self.source}",
            f"COMMENT ON VIEW {name} IS {literal(self.doc)}",
            *(
                f"COMMENT ON COLUMN {name}.{quoted(column)} IS {literal(doc)}"
                for column, doc in self.columns.items()
            ),
        ]
        connection.execute(";\n".join(statements))


_RUN = {
    "run_id": "The run.",
    "procedure": "The procedure that the run followed.",
    "scenario": "The label of a what-if; null for official advice.",
    "simulated": "Whether the data are simulated.",
}
_SEASON = {"year": "The season that the advice is for.", "final": "Whether the run is final."}
_LOAD = {"load_id": "The load."}

_NEWEST_RUNS = "SELECT max(run_id) FROM store.runs WHERE scenario IS NULL GROUP BY procedure"

# Subqueries and no WITH: DuckDB 1.4 cannot read a WITH clause in a view that 1.5 stored.
_OFFICIAL_PLACES = """(
    SELECT run_id, simulated, name, id, former_names
    FROM store.places JOIN store.runs USING (run_id) WHERE scenario IS NULL
)"""

# A place's history is its newest run's: no later run has its id, its name, or that as a former one.
_ASSESSED = f"""(
    SELECT * REPLACE (coalesce(river_id, id) AS river_id) FROM store.history
    FULL JOIN (
        SELECT run_id, river, component, year, median AS smolts FROM store.series
        WHERE name = 'smolts'
    ) USING (run_id, river, component, year)
    JOIN (
        SELECT name AS river, id, run_id, simulated FROM {_OFFICIAL_PLACES}
        JOIN (SELECT id, max(run_id) AS run_id FROM {_OFFICIAL_PLACES} GROUP BY id)
            USING (id, run_id)
        JOIN (
            SELECT name, max(run_id) AS run_id FROM (
                SELECT run_id, unnest([name] || former_names) AS name FROM {_OFFICIAL_PLACES}
            ) GROUP BY name
        ) USING (name, run_id)
    ) USING (run_id, river)
)"""

_RECORDED = """(
    SELECT river, year, component, killed, released FROM main.rod_catch
    UNION ALL BY NAME SELECT river, year, component, fish AS nets FROM main.net_catch
        SEMI JOIN main.rivers USING (river)
    UNION ALL BY NAME SELECT river, year, component, count FROM main.counts
    UNION ALL BY NAME SELECT river, year, component, returns FROM main.returns
)"""

_RIVER_HISTORY = f"""(
    SELECT * FROM {_ASSESSED} LEFT JOIN (
        SELECT run_id, river, component, year, median AS eggs FROM store.series WHERE name = 'eggs'
    ) USING (run_id, river, component, year)
    UNION ALL BY NAME
    SELECT river, year, component, sum(killed)::DOUBLE AS killed,
        sum(released)::DOUBLE AS released, sum(nets)::DOUBLE AS nets,
        sum(count)::DOUBLE AS count, sum(returns) AS returns, 'Not yet assessed.' AS note,
        coalesce(any_value(id), any_value(river_id), river) AS river_id
    FROM (SELECT * FROM {_RECORDED} ANTI JOIN {_ASSESSED} USING (river, year))
    LEFT JOIN (SELECT river, river_id FROM main.rivers) USING (river)
    LEFT JOIN (SELECT name AS river, arg_max(id, run_id) AS id FROM store.places GROUP BY name)
        USING (river)
    GROUP BY river, year, component
)"""

_SR_PARAMETERS = """store.fit_parameters
    JOIN (SELECT name AS fit, max(fit_id) AS fit_id FROM store.fits GROUP BY name) USING (fit_id)"""

_FIGURES = """(
    SELECT run_id, river, river_id, component, unnest(map_keys(figures)) AS figure,
        unnest(map_values(figures)) AS value
    FROM store.advice
)"""


_NORWAY_FIGURES = {
    "sea_catch": "Its part of the wild sea catch",
    "river_catch": "Wild salmon killed in the river",
    "spawners": "Spawners of both sexes",
    "pfa": "Pre-fishery abundance: sea catch, river catch and spawners",
    "pfa_small": "Pre-fishery abundance of salmon under 3 kg",
    "pfa_medium": "Pre-fishery abundance of salmon of 3 to 7 kg",
    "pfa_large": "Pre-fishery abundance of salmon over 7 kg",
}
_NORWAY = {
    "river_id": ("VARCHAR", "The watercourse number."),
    "river": ("VARCHAR", "The river."),
    "region": ("VARCHAR", "Its region."),
    "part": ("VARCHAR", "Its part of the country."),
    "river_type": ("BIGINT", "1 if simulated, 2 if roughly estimated, 3 if from its catch alone."),
    "sub_stock": ("BOOLEAN", "Another river's figures include it, so leave it out of sums."),
    "year": ("BIGINT", "The year."),
    "filled": ("BOOLEAN", "Its catch or spawners were filled in from other years."),
    **{
        f"{name}_{ending}": ("DOUBLE", f"{doc}, in {unit}.")
        for name, doc in _NORWAY_FIGURES.items()
        for ending, unit in (("kg", "kg"), ("n", "fish"))
    },
    "pfa_1sw_n": ("DOUBLE", "Pre-fishery abundance of fish with one winter at sea."),
    "pfa_2sw_n": ("DOUBLE", "The same, with two."),
    "pfa_3sw_n": ("DOUBLE", "The same, with three or more."),
    "pfa_female_kg": ("DOUBLE", "Pre-fishery abundance, in kg of females."),
    "spawners_female_kg": ("DOUBLE", "Spawners, in kg of females."),
    "target_kg": ("DOUBLE", "The spawning target, in kg of females."),
    "exploitation": ("DOUBLE", "The share of pfa_kg that was killed, at sea and in the river."),
    "surplus_kg": ("DOUBLE", "The harvestable surplus that there was, in kg of females."),
    "max_rate": ("DOUBLE", "The greatest sustainable exploitation."),
    "max_river_rate": ("DOUBLE", "The same, as a share of the run that entered the river."),
    "overexploitation": ("DOUBLE", "The shortfall that fishing caused, as a share of the target."),
    "status_class": ("VARCHAR", "The yearly class, A to D; null if unknown or filled in."),
}
# The cast goes through text because R's DuckDB has no JSON functions.
_NORWAY_RETURNS = f"""(
    SELECT run_id, unnest(data::VARCHAR::STRUCT(
        {", ".join(f"{quoted(name)} {kind}" for name, (kind, _) in _NORWAY.items())}
    )) FROM store.details WHERE name = 'vrl_returns' AND run_id IN ({_NEWEST_RUNS})
)"""


def _docs(table: str) -> dict[str, str]:
    """A table's columns, but for a rule's figures: not every client can read a map."""
    return {each.name: each.doc for each in result_columns(table) if each.name != "figures"}


def _results(name: str, table: str, doc: str, run_columns: Mapping[str, str] = _RUN) -> View:
    header = f"(SELECT {', '.join(map(quoted, run_columns))} FROM store.runs)"
    source = f"store.{table} JOIN {header} USING (run_id)"
    return View(name, doc, {**run_columns, **_docs(table)}, source)


_EVALUATION_COLUMNS = {
    "evaluation_id": "The evaluation.",
    "strategy": "The strategy or yardstick. The project's own is 'current rule'.",
    "scenario": "The simulated world: 'base case', or a scenario's name.",
    "river": "The river; in evaluation_spawners, null for all the stocks together.",
    "component": "all, a sea age (1SW or MSW) or another class of fish.",
    "year": "The simulated year.",
    **MEASURES,
    **{f"{name}_se": f"The Monte Carlo standard error of {name}." for name in MEASURES},
    "mean": "The mean over the futures of the spawners, as a multiple of the true limit.",
    **{name: f"The value that {q:.0%} of the futures are under." for name, q in QUANTILES.items()},
    "cl": "The conservation limit, in fish.",
    "spawners": "The mean of its latest five estimates of spawners.",
    "source": "The data source that estimates its simulated years.",
    "has_curve": "Whether a fitted or supplied curve lies behind its limit.",
    "filled_years": "The parent years that have no estimate, and so take that mean.",
    "left_out": "Why it could not be simulated; null if it was.",
}
_EVALUATION_VIEWS = {
    "evaluation_results": "Simulated, not advice: a row per evaluation, scenario and strategy.",
    "evaluation_rivers": "Simulated, not advice: the same for each stock.",
    "evaluation_spawners": "Simulated, not advice: the spread of spawners in each year.",
    "evaluation_stocks": "Where each stock started from in each evaluation.",
}


def _evaluations() -> Iterator[View]:
    yield View(
        "evaluations",
        "A row per closed-loop evaluation.",
        {
            "evaluation_id": _EVALUATION_COLUMNS["evaluation_id"],
            "created": "When it was made, in UTC.",
            "procedure": "The project's procedure.",
            "first_year": "The first simulated season.",
            "years": "The years in each future.",
            "replicates": "The number of futures.",
            "seed": "The seed of its futures and its assessments.",
            "draws": "The number of Monte Carlo draws in each assessment.",
            "revision": "The load that it started from.",
            "config": "Its settings, with all that was assumed, as JSON.",
            "fits": "The number of each fit that it used, as JSON.",
        },
        "store.evaluations",
    )
    for name, doc in _EVALUATION_VIEWS.items():
        columns = {column: _EVALUATION_COLUMNS[column] for column in EVALUATION_TABLES[name]}
        yield View(name, doc, columns, f"store.{name}")


def views() -> Iterator[View]:
    """Every view but those of the input tables, each after the views that it reads."""
    advice = _results("advice", "advice", "A row per run and stock.", _RUN | _SEASON)
    yield advice
    yield View(
        "latest_advice",
        "The advice of each procedure's newest run, what-ifs left out.",
        advice.columns,
        f"main.advice WHERE run_id IN ({_NEWEST_RUNS})",
    )
    history = _docs("history")
    later = {name: history.pop(name) for name in ("river_id", "p_meet_cl", "unit")}
    yield View(
        "river_history",
        "A row per stock and year on record, as the river's newest official run saw it.",
        {
            **history,
            "run_id": "The run; null for a year that it did not cover.",
            "simulated": "Whether that run's data are simulated.",
            **later,  # after the columns of the first release, which keep their positions
            "smolts": "The smolts that left that year. A split river has them in its 1SW row.",
            "eggs": "The median estimate of the eggs that were laid.",
        },
        _RIVER_HISTORY,
    )
    yield View(
        "advice_figures",
        "A row per run, stock and figure, for rules that give figures of their own.",
        {
            **_RUN,
            **{name: advice.columns[name] for name in ("river", "river_id", "component")},
            "figure": "The name that the rule gave the figure.",
            "value": "Its value; null where it is unknown.",
        },
        f"{_FIGURES} JOIN (SELECT {', '.join(map(quoted, _RUN))} FROM store.runs) USING (run_id)",
    )
    yield _results("run_places", "places", "A row per run and place, with its id and parent.")
    yield _results("catch_options", "options", "A row per run, fishery, catch option and stock.")
    yield _results("fishery_advice", "fisheries", "A row per run, mixed-stock fishery and season.")
    yield _results("quotas", "quotas", "A row per run, stock and gear: its part of the surplus.")
    yield _results("run_history", "history", "A row per run, stock and past year.")
    yield _results("run_series", "series", "Forecasts, reference points and further series.")
    yield _results("run_details", "details", "The working that methods kept, a JSON row each.")
    yield _results("run_methods", "methods", "The methods and settings that each run used.")
    yield View(
        "runs",
        "A row per stored assessment.",
        {
            **_RUN,
            **_SEASON,
            "created": "When it was made, in UTC.",
            "seed": "The seed of its random streams.",
            "draws": "The number of Monte Carlo draws.",
            "revision": "The newest load that it could see.",
            "config": "Its settings, as JSON.",
            "inputs": "A hash of each input table as it saw them, as JSON.",
            "packages": "The versions of Bradan, its plugins and its libraries, as JSON.",
        },
        "store.runs",
    )
    yield View(
        "loads",
        "A row per load that found something new.",
        {
            **_LOAD,
            "loaded": "When it was made, in UTC.",
            "added": "New rows.",
            "changed": "Rows whose values were revised.",
            "removed": "Rows that were withdrawn.",
        },
        "store.loads",
    )
    yield View(
        "loaded_files",
        "A row per load and file or sheet that it read.",
        {
            **_LOAD,
            "table_name": "The input table.",
            "source_file": "The file, and the sheet if it has several.",
            "sha256": "The hash of the file.",
            "row_count": "The rows that it gave.",
        },
        "store.loaded_files",
    )
    yield View(
        "sr_parameters",
        "Stock-recruitment parameters and reference points, from the newest fit of each name.",
        {
            "river": "The river; null for a parameter that rivers share.",
            "parameter": "The parameter, such as h_opt, r_opt or s_opt.",
            "p10": "Its 10th percentile.",
            "p50": "Its median.",
            "p90": "Its 90th percentile.",
            "r_hat": "The split R-hat of its chains, which is near 1 when they agree.",
            "ess": "Its effective sample size.",
            "fit": "The name of the fit.",
            "fit_id": "The number of the fit.",
        },
        _SR_PARAMETERS,
    )
    yield View(
        "norway_returns",
        "A row per Norwegian river and year, from the newest official run, if it had a sea catch.",
        {name: doc for name, (_, doc) in _NORWAY.items()} | {"run_id": _RUN["run_id"]},
        _NORWAY_RETURNS,
    )
    yield from _evaluations()
