-- A new user wakes a waiting share.
INSERT INTO users VALUES (5, 'eve', 'staff', '2998-01-01T00:00:00Z');
INSERT INTO docs VALUES (4, 'rota', 'handbook', 'eve', 'draft');
-- Renames keep what was set by hand.
UPDATE users SET login = 'cy' WHERE id = 3;
UPDATE docs SET slug = 'holidays' WHERE id = 2;
UPDATE docs SET status = 'final' WHERE id = 3;
UPDATE users SET member_until = NULL WHERE id = 2;
REPLACE INTO shares VALUES ('dee', 'pay', 'viewer', NULL);
DELETE FROM shares WHERE doc = 'handbook';
DELETE FROM users WHERE id = 1;
