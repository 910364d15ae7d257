CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL, suspended BOOLEAN NOT NULL DEFAULT FALSE);
CREATE TABLE orgs (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
CREATE TABLE members (org_id INTEGER NOT NULL, user_id INTEGER NOT NULL, level TEXT NOT NULL, PRIMARY KEY (org_id, user_id));
CREATE TABLE docs (id INTEGER PRIMARY KEY, org_id INTEGER NOT NULL, title TEXT NOT NULL);
CREATE INDEX docs_by_org ON docs (org_id);

INSERT INTO users VALUES (1, 'north-editor', FALSE), (2, 'north-viewer', FALSE), (3, 'south-editor', FALSE), (4, 'suspended', TRUE);
INSERT INTO orgs VALUES (1, 'North'), (2, 'South');
INSERT INTO members VALUES (1, 1, 'editor'), (1, 2, 'viewer'), (2, 3, 'editor'), (1, 4, 'editor');
INSERT INTO docs VALUES (1, 1, 'Handbook'), (2, 1, 'Minutes'), (3, 2, 'Roadmap');
