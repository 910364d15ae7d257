-- The policy that the application starts with. aclsql.Migrate has run before this.

-- +goose Up
INSERT INTO acl_roles (name) VALUES ('member'), ('moderator');
INSERT INTO acl_role_parents (role, parent, position) VALUES ('moderator', 'member', 0);
INSERT INTO acl_resources (name) VALUES ('notes');
INSERT INTO acl_rules (role, resource, privilege, effect) VALUES
    ('member', 'notes', 'create', 'allow'),
    ('moderator', 'notes', 'view', 'allow');
INSERT INTO acl_rules (role, resource, privilege, effect, assertion) VALUES
    ('member', 'notes', 'delete', 'allow', 'owner');

-- +goose Down
DELETE FROM acl_resources WHERE name = 'notes';
DELETE FROM acl_roles WHERE name IN ('member', 'moderator');
