-- name: Users :many
SELECT * FROM users ORDER BY id LIMIT 20;

-- name: User :one
SELECT * FROM users WHERE id = ?;

-- name: VisibleOrgs :many
SELECT orgs.id, orgs.name, CAST(EXISTS (
    SELECT 1 FROM acl_access m
    WHERE m.role = a.role AND m.resource = a.resource AND m.privilege = 'manage' AND m.decision = 'allow'
) AS BOOLEAN) AS manages
FROM acl_allowed a CROSS JOIN orgs ON orgs.id = CAST(substr(a.resource, 5) AS INTEGER)
WHERE a.role = ? AND a.privilege = 'view' AND a.resource = 'org/' || orgs.id
ORDER BY orgs.name;

-- name: Org :one
SELECT * FROM orgs WHERE id = ?;

-- name: Members :many
SELECT members.id, members.level, users.email FROM members JOIN users ON users.id = members.user_id
WHERE members.org_id = ? ORDER BY users.email;

-- name: Teams :many
SELECT * FROM teams WHERE org_id = ? ORDER BY name;

-- name: TeamMembers :many
SELECT team_members.* FROM members JOIN team_members ON team_members.member_id = members.id
WHERE members.org_id = ?;

-- name: SetMember :execrows
-- Nobody changes their own membership, so an organisation always keeps an admin.
INSERT INTO members (org_id, user_id, level)
SELECT @org_id, users.id, @level FROM users WHERE users.email = @email AND users.id <> @actor_id
ON CONFLICT (org_id, user_id) DO UPDATE SET level = excluded.level;

-- name: RemoveMember :execrows
-- Here and below, an id from a form counts only inside the organisation that was checked.
DELETE FROM members WHERE id = @member_id AND org_id = @org_id AND user_id <> @actor_id;

-- name: JoinTeam :execrows
INSERT INTO team_members (member_id, team_id)
SELECT members.id, teams.id FROM members JOIN teams ON teams.org_id = members.org_id
WHERE members.id = @member_id AND teams.id = @team_id AND teams.org_id = @org_id
ON CONFLICT DO NOTHING;

-- name: LeaveTeam :execrows
DELETE FROM team_members
WHERE member_id = @member_id AND team_id IN (SELECT id FROM teams WHERE teams.id = @team_id AND teams.org_id = @org_id);

-- name: Doc :one
SELECT * FROM docs WHERE id = ?;

-- name: CreateDoc :one
INSERT INTO docs (org_id, author_id, title)
SELECT members.org_id, members.id, @title FROM members WHERE members.org_id = @org_id AND members.user_id = @actor_id
RETURNING id;

-- name: EditDoc :exec
UPDATE docs SET title = ?, body = ? WHERE id = ?;

-- name: PublishDoc :exec
UPDATE docs SET status = 'published' WHERE id = ?;

-- name: DeleteDoc :exec
DELETE FROM docs WHERE id = ?;

-- name: Shares :many
SELECT users.id, users.email, shares.expires_at FROM shares JOIN users ON users.id = shares.user_id
WHERE shares.doc_id = ? AND shares.expires_at > datetime('now') ORDER BY users.email;

-- name: ShareDoc :execrows
INSERT INTO shares (doc_id, user_id, shared_by, expires_at)
SELECT docs.id, users.id, members.id, datetime('now', '+7 days')
FROM docs JOIN members ON members.org_id = docs.org_id CROSS JOIN users
WHERE docs.id = @doc_id AND members.user_id = @actor_id AND users.email = @email
ON CONFLICT (doc_id, user_id) DO UPDATE SET shared_by = excluded.shared_by, expires_at = excluded.expires_at;

-- name: UnshareDoc :execrows
DELETE FROM shares WHERE doc_id = ? AND user_id = ?;
