INSERT INTO users (id, email, operator) VALUES
    (1, 'admin@example.com', 0),
    (2, 'editor@example.com', 0),
    (3, 'team-editor@example.com', 0),
    (4, 'viewer@example.com', 0),
    (5, 'guest@example.com', 0),
    (6, 'south-admin@example.com', 0),
    (7, 'operator@example.com', 1);
INSERT INTO orgs (id, name) VALUES (1, 'North'), (2, 'South');
INSERT INTO members (id, org_id, user_id, level) VALUES
    (1, 1, 1, 'admin'), (2, 1, 2, 'editor'), (3, 1, 3, 'viewer'), (4, 1, 4, 'viewer'),
    (5, 2, 6, 'admin'), (6, 2, 1, 'viewer');
INSERT INTO teams (id, org_id, name, level) VALUES (1, 1, 'Writers', 'editor'), (2, 2, 'Writers', 'editor');
INSERT INTO team_members (member_id, team_id) VALUES (3, 1);

-- Enough for a second page.
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 22)
INSERT INTO docs (id, org_id, author_id, status, title) SELECT i, 1, 1, 'published', 'Minutes, week ' || i FROM n;
INSERT INTO docs (id, org_id, author_id, status, title, body) VALUES
    (23, 2, 5, 'published', 'South roadmap', 'The admin of North only views this.'),
    (24, 1, 1, 'published', 'North handbook', 'The guest views this for seven days.'),
    (25, 1, 2, 'draft', 'North launch plan', 'Only its author edits this until it is published.');
INSERT INTO shares (doc_id, user_id, shared_by, expires_at) VALUES (24, 5, 1, datetime('now', '+7 days'));

-- For -orgs: each further organisation has an admin and 200 documents, a tenth of them drafts.
WITH RECURSIVE n(i) AS (SELECT 3 UNION ALL SELECT i + 1 FROM n WHERE i < :orgs)
INSERT INTO orgs (id, name) SELECT i, 'Organisation ' || i FROM n WHERE i <= :orgs;
INSERT INTO users (id, email) SELECT id + 5, 'admin-' || id || '@example.com' FROM orgs WHERE id > 2;
INSERT INTO members (org_id, user_id, level) SELECT id, id + 5, 'admin' FROM orgs WHERE id > 2;
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
INSERT INTO docs (org_id, author_id, status, title)
SELECT org_id, id, iif(i % 10, 'published', 'draft'), 'Report ' || i FROM n CROSS JOIN members WHERE org_id > 2;
