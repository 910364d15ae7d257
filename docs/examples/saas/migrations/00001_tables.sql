-- AUTOINCREMENT never gives an id out twice, so neither a stale form nor a row
-- left behind with foreign_keys off can come to mean something else.

-- +goose Up
CREATE TABLE users (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    email    TEXT NOT NULL UNIQUE,
    operator BOOLEAN NOT NULL DEFAULT 0
);

CREATE TABLE orgs (
    id   INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL
);

-- Teams, drafts and shares hang on the membership, so that they end with it.
CREATE TABLE members (
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    org_id  INTEGER NOT NULL REFERENCES orgs ON DELETE CASCADE,
    user_id INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    level   TEXT NOT NULL CHECK (level IN ('viewer', 'editor', 'admin')),
    UNIQUE (org_id, user_id)
);

CREATE TABLE teams (
    id     INTEGER PRIMARY KEY AUTOINCREMENT,
    org_id INTEGER NOT NULL REFERENCES orgs ON DELETE CASCADE,
    name   TEXT NOT NULL,
    level  TEXT NOT NULL CHECK (level IN ('viewer', 'editor')),
    UNIQUE (org_id, name)
);

CREATE TABLE team_members (
    member_id INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    team_id   INTEGER NOT NULL REFERENCES teams ON DELETE CASCADE,
    PRIMARY KEY (member_id, team_id)
);

CREATE TABLE docs (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    org_id    INTEGER NOT NULL REFERENCES orgs ON DELETE CASCADE,
    author_id INTEGER REFERENCES members ON DELETE SET NULL,
    status    TEXT NOT NULL DEFAULT 'draft' CHECK (status IN ('draft', 'published')),
    title     TEXT NOT NULL,
    body      TEXT NOT NULL DEFAULT ''
);
CREATE INDEX docs_by_author ON docs (author_id);

CREATE TABLE shares (
    doc_id     INTEGER NOT NULL REFERENCES docs ON DELETE CASCADE,
    user_id    INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    shared_by  INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    expires_at TEXT NOT NULL,
    PRIMARY KEY (doc_id, user_id)
);
CREATE INDEX shares_by_sharer ON shares (shared_by);

-- +goose Down
DROP TABLE shares;
DROP TABLE docs;
DROP TABLE team_members;
DROP TABLE teams;
DROP TABLE members;
DROP TABLE orgs;
DROP TABLE users;
