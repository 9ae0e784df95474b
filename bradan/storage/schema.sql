-- Made from schema.py by: python -m bradan.storage.schema

CREATE TABLE store.declarations (
    name VARCHAR NOT NULL,
    declared JSON NOT NULL,
    PRIMARY KEY (name)
);

CREATE TABLE store.evaluations (
    evaluation_id INTEGER NOT NULL,
    created TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    procedure VARCHAR NOT NULL,
    first_year INTEGER NOT NULL,
    years INTEGER NOT NULL,
    replicates INTEGER NOT NULL,
    seed BIGINT NOT NULL,
    draws INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    config JSON NOT NULL,
    fits JSON NOT NULL,
    messages JSON NOT NULL,
    PRIMARY KEY (evaluation_id)
);

CREATE TABLE store.fits (
    fit_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    created TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    revision INTEGER NOT NULL,
    about JSON NOT NULL,
    parameters JSON NOT NULL,
    arrays BYTEA NOT NULL,
    PRIMARY KEY (fit_id)
);

CREATE TABLE store.format (
    version INTEGER NOT NULL,
    made_by VARCHAR NOT NULL,
    PRIMARY KEY (version)
);

CREATE TABLE store.hindcasts (
    hindcast_id INTEGER NOT NULL,
    created TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    procedure VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    config JSON NOT NULL,
    calibration JSON NOT NULL,
    PRIMARY KEY (hindcast_id)
);

CREATE TABLE store.loaded_files (
    load_id INTEGER NOT NULL,
    table_name VARCHAR NOT NULL,
    source_file VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    row_count BIGINT NOT NULL,
    PRIMARY KEY (load_id, table_name, source_file)
);

CREATE TABLE store.loads (
    load_id INTEGER NOT NULL,
    loaded TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    added BIGINT NOT NULL,
    changed BIGINT NOT NULL,
    removed BIGINT NOT NULL,
    inputs JSON NOT NULL,
    PRIMARY KEY (load_id)
);

CREATE TABLE store.runs (
    run_id INTEGER NOT NULL,
    created TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    procedure VARCHAR NOT NULL,
    title VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    scenario VARCHAR,
    final BOOLEAN NOT NULL,
    simulated BOOLEAN NOT NULL,
    seed BIGINT NOT NULL,
    draws INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    config JSON NOT NULL,
    inputs JSON NOT NULL,
    fits JSON NOT NULL,
    packages JSON NOT NULL,
    statuses JSON NOT NULL,
    gives JSON NOT NULL,
    looks_back BOOLEAN NOT NULL,
    doubts JSON NOT NULL,
    PRIMARY KEY (run_id)
);
