CREATE TABLE judgings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    contest TEXT NOT NULL,
    edition TEXT NOT NULL,
    source TEXT NOT NULL,
    state TEXT NOT NULL,
    at TEXT NOT NULL,
    who TEXT NOT NULL,
    basis TEXT NOT NULL,
    preliminary INTEGER NOT NULL,
    protests_until TEXT,
    digest TEXT NOT NULL,
    remarks TEXT NOT NULL,
    doubts TEXT NOT NULL,
    lost TEXT NOT NULL,
    exported_to TEXT NOT NULL,
    published_at TEXT,
    mailed_at TEXT,
    is_public INTEGER NOT NULL,
    is_last_mailed INTEGER NOT NULL
);
CREATE INDEX judgings_by_edition ON judgings (contest, edition);

CREATE TABLE station_results (
    id INTEGER PRIMARY KEY,
    judging_id INTEGER NOT NULL REFERENCES judgings ON DELETE CASCADE,
    callsign TEXT NOT NULL,
    entered_as TEXT NOT NULL,
    category TEXT,
    place INTEGER,
    qsos INTEGER NOT NULL,
    confirmed INTEGER NOT NULL,
    claimed INTEGER,
    score INTEGER NOT NULL,
    disqualified INTEGER NOT NULL,
    awards TEXT NOT NULL
);
CREATE INDEX station_results_by_judging ON station_results (judging_id);
CREATE INDEX station_results_by_callsign ON station_results (callsign);

CREATE TABLE result_files (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    judging_id INTEGER NOT NULL REFERENCES judgings ON DELETE CASCADE,
    name TEXT NOT NULL,
    zipped BLOB NOT NULL
);
CREATE INDEX result_files_by_name ON result_files (judging_id, name);

CREATE TABLE reports_shown (
    letter_id INTEGER PRIMARY KEY REFERENCES letters, at TEXT NOT NULL
);
INSERT INTO reports_shown
    SELECT letter_id, min(queued_at) FROM outbox
    WHERE kind = 'results' AND letter_id IS NOT NULL GROUP BY letter_id;

-- service/results/of_earlier_releases.py takes these from here, with what was kept in files.
INSERT INTO state SELECT 'published ' || contest || ' ' || year, CAST(data AS TEXT) FROM published;
INSERT INTO state VALUES ('upgrade-results', 'due');
DROP TABLE published
