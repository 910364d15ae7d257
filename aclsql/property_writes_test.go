package aclsql_test

import (
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
)

// writes is each way to change the policy, through the API and through plain SQL.
func (m *machine) writes() map[string]func(*rapid.T) {
	return map[string]func(*rapid.T){
		"apply": m.replaceAll,
		"add role": func(t *rapid.T) {
			name, parents := aRole.Draw(t, "role"), rapid.SliceOfN(aRole, 0, 3).Draw(t, "parents")
			m.agree(t, !m.model.hasRole(name) && m.model.putRole(name, parents), m.env.ACL.AddRole(m.ctx, name, parents...))
		},
		"set parents": func(t *rapid.T) {
			name, parents := aRole.Draw(t, "role"), rapid.SliceOfN(aRole, 0, 3).Draw(t, "parents")
			m.agree(t, m.model.setParents(name, parents), m.env.ACL.SetRoleParents(m.ctx, name, parents...))
		},
		"rename role": func(t *rapid.T) {
			name, to := aRole.Draw(t, "role"), aRole.Draw(t, "to")
			m.agree(t, m.model.renameRole(name, to), m.env.ACL.RenameRole(m.ctx, name, to))
		},
		"remove role": func(t *rapid.T) {
			name := aRole.Draw(t, "role")
			m.agree(t, m.model.renameRole(name, ""), m.env.ACL.RemoveRole(m.ctx, name))
		},
		"add resource": func(t *rapid.T) {
			name, parent := aResource.Draw(t, "resource"), aParent.Draw(t, "parent")
			m.agree(t, !m.model.hasResource(name) && m.model.putResource(name, parent), m.env.ACL.AddResource(m.ctx, name, parent))
		},
		"move resource": func(t *rapid.T) {
			name, parent := aResource.Draw(t, "resource"), aParent.Draw(t, "parent")
			m.agree(t, m.model.hasResource(name) && m.model.putResource(name, parent), m.env.ACL.MoveResource(m.ctx, name, parent))
		},
		"rename resource": func(t *rapid.T) {
			name, to := aResource.Draw(t, "resource"), aResource.Draw(t, "to")
			m.agree(t, m.model.renameResource(name, to), m.env.ACL.RenameResource(m.ctx, name, to))
		},
		"remove resource": func(t *rapid.T) {
			name := aResource.Draw(t, "resource")
			m.agree(t, m.model.renameResource(name, ""), m.env.ACL.RemoveResource(m.ctx, name))
		},
		"set rule": func(t *rapid.T) {
			r := aRule.Draw(t, "rule")
			m.agree(t, m.model.setRule(r, time.Time{}), m.env.ACL.SetRules(m.ctx, r))
		},
		"unset rule": func(t *rapid.T) {
			r, remove := aRule.Draw(t, "rule"), m.env.ACL.RemoveAllow
			if r.Effect == aclsql.EffectDeny {
				remove = m.env.ACL.RemoveDeny
			}
			m.agree(t, m.model.unset(r), remove(m.ctx, r.Role, r.Resource, r.Privilege))
		},
		"set rule until": func(t *rapid.T) {
			r, until := aRule.Draw(t, "rule"), aTime.Draw(t, "until")
			m.agree(t, m.model.setRule(r, until), m.env.ACL.SetRulesUntil(m.ctx, until, r))
		},
		"set forbid": func(t *rapid.T) {
			f := aForbid.Draw(t, "forbid")
			m.agree(t, m.model.setForbid(f), m.env.ACL.SetForbids(m.ctx, f))
		},
		"remove forbid": func(t *rapid.T) {
			f := m.someForbid(t)
			delete(m.model.forbids, aclsql.Forbid{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege, Unless: f.Unless})
			m.agree(t, m.model.knows(f.Role, f.Resource) && f.Unless != all, m.env.ACL.RemoveForbids(m.ctx, f))
		},
		"SQL replace forbid": func(t *rapid.T) {
			f := rapid.SampledFrom([]aclsql.Forbid{aForbid.Draw(t, "forbid"), m.someForbid(t)}).Draw(t, "which")
			f.Until = anEnd.Draw(t, "until")
			m.agree(t, m.model.setForbid(f), m.exec(`REPLACE INTO acl_forbids VALUES (?, ?, ?, nullif(?, ''), CASE WHEN ? THEN datetime(?, 'unixepoch') END)`,
				f.Role, f.Resource, f.Privilege, f.Unless, !f.Until.IsZero(), f.Until.Unix()))
		},
		"add parent": func(t *rapid.T) {
			name, parent := aRole.Draw(t, "role"), aRole.Draw(t, "parent")
			m.agree(t, m.model.addParent(name, parent, true, time.Time{}), m.env.ACL.AddRoleParent(m.ctx, name, parent))
		},
		"add parent until": func(t *rapid.T) {
			name, parent, until := aRole.Draw(t, "role"), aRole.Draw(t, "parent"), aTime.Draw(t, "until")
			m.agree(t, m.model.addParent(name, parent, true, until), m.env.ACL.AddRoleParentUntil(m.ctx, until, name, parent))
		},
		"remove parent": func(t *rapid.T) {
			name, parent := aRole.Draw(t, "role"), aRole.Draw(t, "parent")
			m.agree(t, m.model.hasRole(name) && m.model.hasRole(parent) && m.model.putRole(name, without(m.model.roles[name], parent)),
				m.env.ACL.RemoveRoleParent(m.ctx, name, parent))
		},
		"set bundle": func(t *rapid.T) {
			name, members := aPrivilege.Draw(t, "bundle"), rapid.SliceOfN(aPrivilege, 0, 3).Draw(t, "members")
			m.agree(t, m.model.putBundle(name, members), m.env.ACL.SetBundle(m.ctx, name, members...))
		},
		"remove bundle": func(t *rapid.T) {
			name := aPrivilege.Draw(t, "bundle")
			m.agree(t, m.model.bundles[name] != nil && m.model.putBundle(name, nil), m.env.ACL.RemoveBundle(m.ctx, name))
		},
		"SQL replace member": func(t *rapid.T) {
			name, member := aPrivilege.Draw(t, "bundle"), aPrivilege.Draw(t, "member")
			m.agree(t, m.model.putBundle(name, append(slices.Clone(m.model.bundles[name]), member)), m.exec(`REPLACE INTO acl_bundles VALUES (?, ?)`, name, member))
		},
		"SQL delete member": func(t *rapid.T) {
			name, member := aPrivilege.Draw(t, "bundle"), aPrivilege.Draw(t, "member")
			m.model.putBundle(name, without(m.model.bundles[name], member))
			m.agree(t, true, m.exec(`DELETE FROM acl_bundles WHERE bundle = ? AND privilege = ?`, name, member))
		},
		"SQL replace time of rule": func(t *rapid.T) {
			key, until := keyOf(m.someRule(t)), aTime.Draw(t, "until")
			m.agree(t, m.model.putEnd(key, until), m.exec(`REPLACE INTO acl_rule_expiry VALUES (?, ?, ?, datetime(?, 'unixepoch'))`, key[0], key[1], key[2], until.Unix()))
		},
		"SQL replace time of link": func(t *rapid.T) {
			key, until := [3]string{aRole.Draw(t, "role"), aRole.Draw(t, "parent")}, aTime.Draw(t, "until")
			m.agree(t, m.model.putEnd(key, until), m.exec(`REPLACE INTO acl_parent_expiry VALUES (?, ?, datetime(?, 'unixepoch'))`, key[0], key[1], until.Unix()))
		},
		"SQL change privilege": func(t *rapid.T) {
			r, to := m.someRule(t), aPrivilege.Draw(t, "to")
			key, until := keyOf(r), m.model.ends[keyOf(r)]
			r.Privilege = to
			accepted := !m.model.has(key) || key[2] == to || !m.model.has(keyOf(r))
			if accepted && m.model.has(key) {
				delete(m.model.rules, key)
				m.model.setRule(r, until)
				m.model.tidy()
			}
			m.agree(t, accepted, m.exec(`UPDATE acl_rules SET privilege = ? WHERE role = ? AND resource = ? AND privilege = ?`, to, key[0], key[1], key[2]))
		},
		"SQL rename role": func(t *rapid.T) {
			name, to := aRole.Draw(t, "role"), aRole.Draw(t, "to")
			m.agree(t, !m.model.hasRole(name) || m.model.renameRole(name, to), m.exec(`UPDATE acl_roles SET name = ? WHERE name = ?`, to, name))
		},
		"SQL delete role": func(t *rapid.T) {
			name := aRole.Draw(t, "role")
			m.model.renameRole(name, "")
			m.agree(t, true, m.exec(`DELETE FROM acl_roles WHERE name = ?`, name))
		},
		"SQL rename resource": func(t *rapid.T) {
			name, to := aResource.Draw(t, "resource"), aResource.Draw(t, "to")
			m.agree(t, !m.model.hasResource(name) || m.model.renameResource(name, to), m.exec(`UPDATE acl_resources SET name = ? WHERE name = ?`, to, name))
		},
		"SQL delete resource": func(t *rapid.T) {
			name := aResource.Draw(t, "resource")
			m.model.renameResource(name, "")
			m.agree(t, true, m.exec(`DELETE FROM acl_resources WHERE name = ?`, name))
		},
		"SQL replace role": func(t *rapid.T) {
			name := aRole.Draw(t, "role")
			m.agree(t, m.model.putRole(name, m.model.roles[name]), m.exec(`REPLACE INTO acl_roles (name) VALUES (?)`, name))
		},
		"SQL replace parent": func(t *rapid.T) {
			name, parent := aRole.Draw(t, "role"), aRole.Draw(t, "parent")
			m.agree(t, m.model.addParent(name, parent, false, time.Time{}), m.exec(
				`REPLACE INTO acl_role_parents SELECT ?1, ?2, coalesce(max(position), -9) + 7 FROM acl_role_parents WHERE role = ?1`, name, parent))
		},
		"SQL delete many parents": func(t *rapid.T) {
			parent := aRole.Draw(t, "parent")
			for name, parents := range m.model.roles {
				m.model.roles[name] = without(parents, parent)
			}
			m.model.tidy()
			m.agree(t, true, m.exec(`DELETE FROM acl_role_parents WHERE parent = ?`, parent))
		},
		"SQL reverse many parents": func(t *rapid.T) {
			for name, parents := range m.model.roles {
				m.model.roles[name] = slices.Clone(parents)
				slices.Reverse(m.model.roles[name])
			}
			m.agree(t, true, m.exec(`UPDATE acl_role_parents SET position = (SELECT min(position) + min(min(position), 0) - 1 FROM acl_role_parents) - position`))
		},
		"SQL put resource": func(t *rapid.T) {
			name, parent := aResource.Draw(t, "resource"), aParent.Draw(t, "parent")
			m.agree(t, m.model.putResource(name, parent), m.exec(rapid.SampledFrom([]string{
				`REPLACE INTO acl_resources VALUES (?, nullif(?, '*'))`,
				`INSERT INTO acl_resources VALUES (?, nullif(?, '*')) ON CONFLICT DO UPDATE SET parent = excluded.parent`,
			}).Draw(t, "statement"), name, parent))
		},
		"SQL replace rule": func(t *rapid.T) {
			r := aRule.Draw(t, "rule")
			m.agree(t, m.model.setRule(r, time.Time{}), m.exec(`REPLACE INTO acl_rules VALUES (?, ?, ?, ?, nullif(?, ''))`,
				r.Role, r.Resource, r.Privilege, string(r.Effect), r.Assertion))
		},
	}
}
