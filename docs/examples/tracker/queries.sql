-- name: Workspaces :many
SELECT w.id, w.name, CAST(acl_may('workspace.manage', 'workspaces w') AS BOOLEAN) AS manages
FROM workspaces w WHERE acl_may('enter', 'workspaces w') ORDER BY w.id LIMIT 20;

-- name: Projects :many
SELECT p.id, p.name, p.workspace_id, (SELECT count(*) FROM issues i WHERE i.project_id = p.id AND acl_may('issue.view', 'issues i')) AS issues
FROM projects p WHERE acl_may('issue.view', 'projects p') ORDER BY p.id LIMIT 200;

-- name: NewestIssues :many
SELECT i.id, i.title FROM issues i WHERE acl_may('issue.view', 'issues i') ORDER BY i.created_at DESC LIMIT 10;

-- name: CountIssues :one
SELECT count(*) FROM issues WHERE acl_may('issue.view', 'issues');

-- name: Project :one
SELECT p.id, p.name, p.archived_at, CAST(acl_may('workspace.manage', 'projects p') AS BOOLEAN) AS manages
FROM projects p WHERE p.id = ? AND acl_may('issue.view', 'projects p');

-- name: ProjectIssues :many
SELECT i.id, i.title, i.confidential,
    CAST(acl_may('issue.edit', 'issues i') AS BOOLEAN) AS editable,
    CAST(acl_may('issue.delete', 'issues i') AS BOOLEAN) AS deletable
FROM issues i
WHERE i.project_id = ? AND acl_may('issue.view', 'issues i')
ORDER BY i.created_at DESC LIMIT 50;

-- name: Issue :one
SELECT i.id, i.title, i.confidential, CAST(acl_may('issue.edit', 'issues i') AS BOOLEAN) AS editable
FROM issues i WHERE i.id = ? AND acl_may('issue.view', 'issues i');

-- name: RenameIssue :one
UPDATE issues SET title = ? WHERE id = ? AND acl_may('issue.edit', 'issues') RETURNING id;

-- name: DeleteIssue :one
UPDATE issues SET deleted_at = datetime() WHERE id = ? AND acl_may('issue.delete', 'issues') RETURNING project_id;

-- name: Members :many
SELECT u.id, u.email, m.level FROM workspace_members m JOIN users u ON u.id = m.user_id WHERE m.workspace_id = ? ORDER BY u.id;

-- name: Membership :one
SELECT u.id, CAST(coalesce(m.level, '') AS TEXT) AS level
FROM users u LEFT JOIN workspace_members m ON m.user_id = u.id AND m.workspace_id = ? WHERE u.email = ?;

-- name: SetMember :exec
INSERT INTO workspace_members (workspace_id, user_id, level) VALUES (?, ?, ?) ON CONFLICT (workspace_id, user_id) DO UPDATE SET level = excluded.level;

-- name: RemoveMember :exec
DELETE FROM workspace_members WHERE workspace_id = ? AND user_id = ?;

-- name: Links :many
SELECT token, expires_at FROM share_links WHERE project_id = ? AND (expires_at IS NULL OR expires_at > datetime()) ORDER BY id;

-- name: Link :one
SELECT id, project_id FROM share_links WHERE token = ?;

-- name: AddLink :exec
INSERT INTO share_links (token, project_id, expires_at) VALUES (?, ?, datetime('now', '+7 days'));

-- name: RemoveLinks :exec
DELETE FROM share_links WHERE project_id = ?;

-- name: Token :one
SELECT user_id, scope FROM api_tokens WHERE hash = ?;

-- name: SetToken :exec
REPLACE INTO api_tokens (hash, user_id, scope) VALUES (?, ?, ?);

-- name: Users :many
SELECT id, email FROM users ORDER BY id LIMIT 30;

-- name: User :one
SELECT id, email FROM users WHERE id = ?;
