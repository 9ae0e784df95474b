-- From format 2 to format 3.

-- Only these models allowed for good and bad years. Other runs never had the season's figures.
CREATE OR REPLACE TABLE store.advice AS
SELECT * EXCLUDE (is_season),
    CASE WHEN is_season THEN p_meet_cl END AS season_p_meet_cl,
    CASE WHEN is_season THEN surplus END AS season_surplus,
    CASE WHEN is_season THEN forecast_model END AS season_model,
    status AS method_status,
    surplus AS method_surplus,
    NULL::VARCHAR AS departure
FROM (
    SELECT *, forecast_model IN (
        'predictive', 'sibling', 'productivity-walk', 'phase-shift', 'supplied-pfa'
    ) AS is_season
    FROM store.advice ORDER BY rowid
);

CREATE TABLE store.quotas (
    run_id INTEGER, river VARCHAR, component VARCHAR, gear VARCHAR, fish BIGINT
);

-- The next load reads the files afresh.
CREATE OR REPLACE TABLE store.last_load (digest VARCHAR PRIMARY KEY, report VARCHAR NOT NULL);
