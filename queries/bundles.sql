-- name: InsertBundleMember :execrows
INSERT INTO acl_bundles (bundle, privilege) VALUES (?, ?);

-- name: DeleteBundleMember :execrows
DELETE FROM acl_bundles WHERE bundle = ? AND privilege = ?;

-- name: GetBundles :many
SELECT b.bundle, b.privilege FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_bundles b WHERE b.bundle = j.value
ORDER BY b.bundle, b.privilege;

-- name: ListBundles :many
SELECT b.bundle, b.privilege FROM acl_bundles b WHERE b.bundle IN (
    SELECT DISTINCT c.bundle FROM acl_bundles c WHERE c.bundle > @after ORDER BY c.bundle LIMIT CAST(@max_rows AS INTEGER)
) ORDER BY b.bundle, b.privilege;
