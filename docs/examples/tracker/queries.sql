-- name: ProjectIssues :many
SELECT i.id, i.title, CAST(acl_may('issue.edit', 'issues i') AS BOOLEAN) AS editable
FROM issues i
WHERE i.project_id = ? AND acl_may('issue.view', 'issues i')
ORDER BY i.created_at DESC LIMIT 50;

-- name: CountIssues :one
SELECT count(*) FROM issues WHERE acl_may('issue.view', 'issues');

-- name: RenameIssue :execrows
UPDATE issues SET title = ? WHERE id = ? AND acl_may('issue.edit', 'issues');
