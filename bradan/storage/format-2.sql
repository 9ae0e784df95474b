-- From format 1 to format 2. Each table is copied whole, since DuckDB's ALTER is weak.

-- Every rule of format 1 gave a forecast and a quota.
CREATE TABLE store.runs_2 (
    run_id INTEGER PRIMARY KEY, created TIMESTAMP NOT NULL, procedure VARCHAR NOT NULL,
    title VARCHAR NOT NULL, year INTEGER NOT NULL, scenario VARCHAR, final BOOLEAN NOT NULL,
    simulated BOOLEAN NOT NULL, seed BIGINT NOT NULL, draws INTEGER NOT NULL,
    revision INTEGER NOT NULL, config JSON NOT NULL, inputs JSON NOT NULL, fits JSON NOT NULL,
    packages JSON NOT NULL, statuses JSON NOT NULL, gives JSON NOT NULL,
    looks_back BOOLEAN NOT NULL, doubts JSON NOT NULL
);
INSERT INTO store.runs_2 BY NAME
SELECT *, '{"forecast": true, "quota": true, "figures": []}' AS gives, false AS looks_back,
    '[]' AS doubts
FROM store.runs;
DROP TABLE store.runs;
ALTER TABLE store.runs_2 RENAME TO runs;

-- A place's first name becomes its id.
CREATE OR REPLACE TABLE store.advice AS
SELECT *, river AS river_id, surplus IS NOT NULL AS assessed,
    MAP {}::MAP(VARCHAR, DOUBLE) AS figures
FROM store.advice ORDER BY rowid;

CREATE OR REPLACE TABLE store.history AS
SELECT h.*, h.river AS river_id, NULL::DOUBLE AS p_meet_cl,
    CASE WHEN h.attainment IS NOT NULL THEN a.unit END AS unit
FROM store.history h LEFT JOIN store.advice a USING (run_id, river, component) ORDER BY h.rowid;

CREATE TABLE store.places AS
SELECT a.run_id, a.river AS name, a.river AS id, []::VARCHAR[] AS former_names,
    list_filter(
        list_transform(regexp_split_to_array(coalesce(r.aliases, ''), '[;|]'), lambda x: trim(x)),
        lambda x: x <> ''
    ) AS aliases,
    NULL::VARCHAR AS parent, a.district, r.latitude, r.longitude
FROM (
    SELECT run_id, river, last(district) AS district, min(rowid) AS position
    FROM store.advice GROUP BY run_id, river
) a
JOIN store.runs USING (run_id)
LEFT JOIN revisions.rivers r ON r.river = a.river AND r.load_id <= revision
    AND coalesce(r.retired_by, revision + 1) > revision
ORDER BY position;

CREATE TABLE store.messages (run_id INTEGER, field VARCHAR, text VARCHAR, message VARCHAR);

CREATE TABLE store.fit_parameters AS
SELECT fit_id, unnest(from_json(parameters, '[{
    "river": "VARCHAR", "parameter": "VARCHAR", "p10": "DOUBLE", "p50": "DOUBLE",
    "p90": "DOUBLE", "r_hat": "DOUBLE", "ess": "DOUBLE"}]'), recursive := true)
FROM store.fits;

CREATE TABLE store.evaluations (
    evaluation_id INTEGER PRIMARY KEY, created TIMESTAMP NOT NULL, procedure VARCHAR NOT NULL,
    first_year INTEGER NOT NULL, years INTEGER NOT NULL, replicates INTEGER NOT NULL,
    seed BIGINT NOT NULL, draws INTEGER NOT NULL, revision INTEGER NOT NULL, config JSON NOT NULL,
    fits JSON NOT NULL, messages JSON NOT NULL
);

CREATE TABLE store.evaluation_results (
    evaluation_id INTEGER, strategy VARCHAR, scenario VARCHAR, p_below_limit DOUBLE,
    p_below_limit_se DOUBLE, mean_catch DOUBLE, mean_catch_se DOUBLE, share_open DOUBLE,
    share_open_se DOUBLE, p_below_half DOUBLE, p_below_half_se DOUBLE, catch_cv DOUBLE,
    catch_cv_se DOUBLE, status_changes DOUBLE, status_changes_se DOUBLE, wrong_openings DOUBLE,
    wrong_openings_se DOUBLE, wrong_closures DOUBLE, wrong_closures_se DOUBLE, p_recovery DOUBLE,
    p_recovery_se DOUBLE, years_to_recover DOUBLE, years_to_recover_se DOUBLE,
    share_unassessed DOUBLE, share_unassessed_se DOUBLE, p_closed_unseen DOUBLE,
    p_closed_unseen_se DOUBLE, risk_change DOUBLE, risk_change_se DOUBLE, catch_change DOUBLE,
    catch_change_se DOUBLE
);

CREATE TABLE store.evaluation_rivers (
    evaluation_id INTEGER, strategy VARCHAR, scenario VARCHAR, river VARCHAR, component VARCHAR,
    p_below_limit DOUBLE, p_below_limit_se DOUBLE, mean_catch DOUBLE, mean_catch_se DOUBLE,
    share_open DOUBLE, share_open_se DOUBLE, p_below_half DOUBLE, p_below_half_se DOUBLE,
    catch_cv DOUBLE, catch_cv_se DOUBLE, status_changes DOUBLE, status_changes_se DOUBLE,
    wrong_openings DOUBLE, wrong_openings_se DOUBLE, wrong_closures DOUBLE,
    wrong_closures_se DOUBLE, p_recovery DOUBLE, p_recovery_se DOUBLE, years_to_recover DOUBLE,
    years_to_recover_se DOUBLE, share_unassessed DOUBLE, share_unassessed_se DOUBLE,
    p_closed_unseen DOUBLE, p_closed_unseen_se DOUBLE, risk_change DOUBLE, risk_change_se DOUBLE,
    catch_change DOUBLE, catch_change_se DOUBLE
);

CREATE TABLE store.evaluation_spawners (
    evaluation_id INTEGER, strategy VARCHAR, scenario VARCHAR, river VARCHAR, component VARCHAR,
    year INTEGER, mean DOUBLE, p05 DOUBLE, p25 DOUBLE, median DOUBLE, p75 DOUBLE, p95 DOUBLE
);

CREATE TABLE store.evaluation_stocks (
    evaluation_id INTEGER, river VARCHAR, component VARCHAR, cl DOUBLE, spawners DOUBLE,
    source VARCHAR, has_curve BOOLEAN, filled_years INTEGER[], left_out VARCHAR
);
