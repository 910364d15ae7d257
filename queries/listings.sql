-- The steps of AllowedResources and AllowedRoles. A resource with no rules of its own has the
-- answers of its parent, so with has_rules siblings cost one search between them. While a rename
-- is unfinished, any resource may have rules that have not followed it. These only find
-- candidates for the search, so they may return too much: any bundle, and what has ended.

-- name: ScanResources :many
SELECT s.name, s.parent,
    CAST(coalesce((SELECT 1 FROM acl_rules k WHERE k.resource = s.name), (SELECT 1 FROM acl_internal_renames), 0) AS BOOLEAN) AS has_rules
FROM acl_resources s WHERE s.name > @after ORDER BY s.name LIMIT CAST(@max_rows AS INTEGER);

-- name: ResourcesUnder :many
SELECT s.name, s.parent,
    CAST(coalesce((SELECT 1 FROM acl_rules k WHERE k.resource = s.name), (SELECT 1 FROM acl_internal_renames), 0) AS BOOLEAN) AS has_rules
FROM json_each(CAST(@parents AS TEXT)) j CROSS JOIN acl_resources s
WHERE s.parent IS nullif(j.value, '*') LIMIT CAST(@max_rows AS INTEGER);

-- name: GrantedResources :many
SELECT k.resource FROM json_each(CAST(@privileges AS TEXT)) p CROSS JOIN json_each(CAST(@roles AS TEXT)) j CROSS JOIN acl_rules k
WHERE k.privilege = p.value AND k.role = j.value AND k.effect = 'allow'
UNION ALL
SELECT k.resource FROM json_each(@roles) j CROSS JOIN acl_rules k
WHERE (SELECT 1 FROM acl_bundles) AND k.role = j.value AND (SELECT 1 FROM acl_bundles b WHERE b.bundle = k.privilege) AND +k.effect = 'allow'
LIMIT CAST(@max_rows AS INTEGER);

-- name: RolesUnder :many
SELECT e.role FROM json_each(CAST(@parents AS TEXT)) j CROSS JOIN acl_role_parents e
WHERE e.parent = j.value LIMIT CAST(@max_rows AS INTEGER);

-- name: GrantedRoles :many
SELECT k.role FROM json_each(CAST(@resources AS TEXT)) j CROSS JOIN acl_rules k
WHERE k.resource = j.value AND (+k.privilege = CAST(@privilege AS TEXT) OR +k.privilege = '*' OR (SELECT 1 FROM acl_bundles b WHERE b.bundle = k.privilege))
    AND k.effect = 'allow'
LIMIT CAST(@max_rows AS INTEGER);
