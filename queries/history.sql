-- Writing the history. Its triggers are in aclsql/internal/store/recorders.go.

-- name: IsRecording :one
SELECT CAST(EXISTS (SELECT 1 FROM acl_internal_history_periods WHERE ends IS NULL) AS BOOLEAN);

-- name: GetLastSeq :one
SELECT CAST(coalesce(max(seq), 0) AS INTEGER) FROM acl_internal_history;

-- name: SignHistory :exec
UPDATE acl_internal_history
SET actor = coalesce(nullif(actor, ''), CAST(@actor AS TEXT)), at = (SELECT l.at FROM acl_internal_history l ORDER BY l.seq DESC LIMIT 1)
WHERE acl_internal_history.seq > CAST(@after AS INTEGER);

-- name: MarkHistory :one
INSERT INTO acl_internal_history (seq, at, actor, kind, old_value, new_value) VALUES (
    CAST(@seq AS INTEGER), max(CAST(@now AS INTEGER), coalesce((SELECT l.at FROM acl_internal_history l ORDER BY l.seq DESC LIMIT 1), 0)),
    CAST(@actor AS TEXT), CAST(@kind AS TEXT), nullif(CAST(@old_value AS TEXT), ''), CAST(@new_value AS TEXT)
) RETURNING at;

-- name: BeginPeriod :exec
INSERT INTO acl_internal_history_periods (begins) VALUES (@begins);

-- name: EndPeriod :exec
UPDATE acl_internal_history_periods SET ends = CAST(@ends AS INTEGER) WHERE ends IS NULL;

-- name: DropEmptyPeriods :exec
DELETE FROM acl_internal_history_periods WHERE ends <= begins;

-- name: NoteUnseenChanges :exec
-- Only an earlier period needs them.
INSERT INTO acl_internal_history_unlisted (after_seq, kind, role, parent, resource, bundle, privilege, old_value)
SELECT (SELECT max(seq) FROM acl_internal_history), d.kind, d.role, d.parent, d.resource, d.bundle, d.privilege, (
    SELECT s.value FROM acl_internal_history_seen s
    WHERE s.kind = d.kind AND s.role = d.role AND s.parent = d.parent AND s.resource = d.resource AND s.bundle = d.bundle AND s.privilege = d.privilege
) FROM acl_internal_history_unseen d WHERE EXISTS (SELECT 1 FROM acl_internal_history_periods);

-- name: ForgetSeen :exec
DELETE FROM acl_internal_history_seen;

-- name: SeeAll :exec
INSERT INTO acl_internal_history_seen (kind, role, parent, resource, bundle, privilege, value)
SELECT kind, role, parent, resource, bundle, privilege, value FROM acl_internal_facts ORDER BY 1, 2, 3, 4, 5, 6;

-- name: ForgetSeenIfUnused :exec
DELETE FROM acl_internal_history_seen WHERE NOT EXISTS (SELECT 1 FROM acl_internal_history_periods);

-- name: TrimEntries :execrows
DELETE FROM acl_internal_history WHERE seq <= @seq;

-- name: TrimUnlisted :exec
DELETE FROM acl_internal_history_unlisted WHERE after_seq < @seq OR NOT EXISTS (SELECT 1 FROM acl_internal_history_periods);

-- name: TrimPeriods :exec
UPDATE acl_internal_history_periods
SET begins = CASE WHEN ends IS NULL THEN min(max(begins, CAST(@cut AS INTEGER)), CAST(@now AS INTEGER)) ELSE max(begins, CAST(@cut AS INTEGER)) END;

-- Reading it.

-- name: HasMissedAChange :one
SELECT CAST(count(*) <> (SELECT count(*) FROM acl_internal_history_seen) OR count(*) <> count((
    SELECT 1 FROM acl_internal_history_seen s WHERE s.kind = f.kind AND s.role = f.role AND s.parent = f.parent AND s.resource = f.resource
        AND s.bundle = f.bundle AND s.privilege = f.privilege AND s.value = f.value
)) AS BOOLEAN) FROM acl_internal_facts f;

-- name: GetTimeAfterSeq :one
SELECT at FROM acl_internal_history WHERE seq > @seq ORDER BY seq LIMIT 1;

-- name: ListPeriods :many
SELECT begins, ends FROM acl_internal_history_periods WHERE ends IS NULL OR ends > begins ORDER BY id;

-- name: ClockPassedTwice :one
SELECT CAST(EXISTS (SELECT 1 FROM acl_internal_history WHERE clock <= CAST(@at AS INTEGER) AND +at > CAST(@at AS INTEGER)) AS BOOLEAN);

-- name: ListSeen :many
SELECT * FROM acl_internal_history_seen;

-- name: ListUndo :many
-- The oldest comes last. Only an entry has a new value of its own.
SELECT u.kind, u.role, u.parent, u.resource, u.bundle, u.privilege, u.old_value, u.after_seq, u.id, u.old_value AS new_value
FROM acl_internal_history_unlisted u WHERE u.after_seq >= CAST(@seq AS INTEGER)
UNION ALL
SELECT h.kind, coalesce(h.role, ''), coalesce(h.parent, ''), coalesce(h.resource, ''), coalesce(h.bundle, ''), coalesce(h.privilege, ''), h.old_value, h.seq, 0, h.new_value
FROM acl_internal_history h WHERE h.seq > CAST(@seq AS INTEGER)
ORDER BY 8 DESC, 9 DESC;

-- A page of entries. They differ in the first condition, which is the one that an index answers.

-- name: ListHistory :many
SELECT * FROM acl_internal_history
WHERE seq > CAST(@after AS INTEGER) AND seq < CAST(@before AS INTEGER)
    AND (CAST(@role AS TEXT) = '' OR +role = CAST(@role AS TEXT) OR +parent = CAST(@role AS TEXT))
    AND (CAST(@resource AS TEXT) = '' OR +resource = CAST(@resource AS TEXT))
    AND (CAST(@actor AS TEXT) = '' OR +actor = CAST(@actor AS TEXT))
ORDER BY seq DESC LIMIT CAST(@max_rows AS INTEGER);

-- name: ListHistoryByRole :many
SELECT * FROM acl_internal_history
WHERE role = CAST(@role AS TEXT) AND seq > CAST(@after AS INTEGER) AND seq < CAST(@before AS INTEGER)
    AND (CAST(@role AS TEXT) = '' OR +role = CAST(@role AS TEXT) OR +parent = CAST(@role AS TEXT))
    AND (CAST(@resource AS TEXT) = '' OR +resource = CAST(@resource AS TEXT))
    AND (CAST(@actor AS TEXT) = '' OR +actor = CAST(@actor AS TEXT))
ORDER BY seq DESC LIMIT CAST(@max_rows AS INTEGER);

-- name: ListHistoryByParent :many
SELECT * FROM acl_internal_history
WHERE parent = CAST(@role AS TEXT) AND seq > CAST(@after AS INTEGER) AND seq < CAST(@before AS INTEGER)
    AND (CAST(@role AS TEXT) = '' OR +role = CAST(@role AS TEXT) OR +parent = CAST(@role AS TEXT))
    AND (CAST(@resource AS TEXT) = '' OR +resource = CAST(@resource AS TEXT))
    AND (CAST(@actor AS TEXT) = '' OR +actor = CAST(@actor AS TEXT))
ORDER BY seq DESC LIMIT CAST(@max_rows AS INTEGER);

-- name: ListHistoryByResource :many
SELECT * FROM acl_internal_history
WHERE resource = CAST(@resource AS TEXT) AND seq > CAST(@after AS INTEGER) AND seq < CAST(@before AS INTEGER)
    AND (CAST(@role AS TEXT) = '' OR +role = CAST(@role AS TEXT) OR +parent = CAST(@role AS TEXT))
    AND (CAST(@resource AS TEXT) = '' OR +resource = CAST(@resource AS TEXT))
    AND (CAST(@actor AS TEXT) = '' OR +actor = CAST(@actor AS TEXT))
ORDER BY seq DESC LIMIT CAST(@max_rows AS INTEGER);

-- name: ListHistoryByActor :many
SELECT * FROM acl_internal_history
WHERE actor = CAST(@actor AS TEXT) AND actor <> '' AND seq > CAST(@after AS INTEGER) AND seq < CAST(@before AS INTEGER)
    AND (CAST(@role AS TEXT) = '' OR +role = CAST(@role AS TEXT) OR +parent = CAST(@role AS TEXT))
    AND (CAST(@resource AS TEXT) = '' OR +resource = CAST(@resource AS TEXT))
    AND (CAST(@actor AS TEXT) = '' OR +actor = CAST(@actor AS TEXT))
ORDER BY seq DESC LIMIT CAST(@max_rows AS INTEGER);

-- name: IsKnownComplete :one
SELECT CAST(EXISTS (SELECT 1 FROM acl_internal_history_checked c CROSS JOIN pragma_schema_version v WHERE c.schema_version = v.schema_version) AS BOOLEAN);

-- name: ForgetComplete :exec
DELETE FROM acl_internal_history_checked;
