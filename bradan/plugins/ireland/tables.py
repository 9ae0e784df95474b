"""The input table that only the Irish rule needs."""

from bradan import RIVER, YEAR, Column, InputTable

FRY_SURVEYS = InputTable(
    "fry_surveys",
    "Timed electrofishing: a row for each site, or one catchment mean for the year.",
    [
        RIVER,
        YEAR,
        Column("site", "text", "The site, if the row is one site.", required=False),
        Column(
            "sites",
            "integer",
            "The number of sites, if the row is a mean.",
            required=False,
            positive=True,
        ),
        Column(
            "fry_per_5min",
            "number",
            "Salmon fry caught in five minutes.",
            minimum=0,
            synonyms=("fry index", "fry/5min", "fry per 5 minutes"),
        ),
    ],
    key=("river", "year", "site"),
    value="fry_per_5min",
    strict=True,
)
