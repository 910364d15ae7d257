CREATE TABLE users (id INTEGER PRIMARY KEY, login TEXT NOT NULL UNIQUE, team TEXT, member_until TEXT);
CREATE TABLE docs (id INTEGER PRIMARY KEY, slug TEXT NOT NULL, parent TEXT, author TEXT, status TEXT);
CREATE TABLE shares (login TEXT, doc TEXT, level TEXT, expires_at, PRIMARY KEY (login, doc));

INSERT INTO users VALUES
	(1, 'ann', 'staff', NULL), (2, 'bob', 'staff', '2001-02-03T04:05:06Z'), (3, 'cé', 'staff', '2999-01-04T09:00:00Z'), (4, 'dee', NULL, NULL);
INSERT INTO docs VALUES
	(1, 'handbook', NULL, 'ann', 'final'), (2, 'leave', 'handbook', 'bob', 'draft'), (3, 'pay', NULL, 'ann', 'draft');
-- The last row waits for its user.
INSERT INTO shares VALUES
	('dee', 'handbook', 'viewer', '2999-01-04 09:00:00'), ('dee', 'pay', 'editor', 1000000000), ('eve', 'pay', 'viewer', NULL);
