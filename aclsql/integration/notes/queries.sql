-- name: CreateNote :one
INSERT INTO notes (author, title) VALUES (?, ?) RETURNING id;

-- name: GetNote :one
SELECT * FROM notes WHERE id = ?;

-- name: DeleteNote :exec
DELETE FROM notes WHERE id = ?;

-- name: VisibleNotes :many
SELECT notes.title FROM acl_allowed a CROSS JOIN notes ON notes.id = CAST(substr(a.resource, 6) AS INTEGER)
WHERE a.role = ? AND a.privilege = 'view' AND a.resource = 'note/' || notes.id
ORDER BY notes.id DESC LIMIT 50;

-- name: NoteReaders :many
SELECT a.role FROM notes
JOIN acl_access a ON a.resource = 'note/' || notes.id
WHERE notes.id = ? AND a.privilege = 'view' AND a.decision = 'allow'
ORDER BY a.role;
