package bind

import "github.com/aclsql/acl/aclsql/internal/binding"

// writeRows makes the policy what the claims say, by the statements that any
// other writer would use. So the policy's own triggers check them and carry them over.
func (j *job) writeRows() {
	r, differs := &j.result, j.differs
	r.Removed += j.exec(`DELETE FROM acl_rules AS c WHERE (role, resource, privilege) IN (SELECT role, resource, privilege FROM temp.acl_old_rules)
		AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules x WHERE ` + sameRule + `)`)
	r.Removed += j.exec(`DELETE FROM acl_role_parents AS c WHERE (role, parent) IN (SELECT role, parent FROM temp.acl_old_parents)
		AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents x WHERE ` + sameLink + `)`)
	j.releaseForbids()
	if differs[binding.Role] {
		r.Removed += j.exec(`DELETE FROM acl_roles WHERE name IN (SELECT name FROM temp.acl_old_roles EXCEPT SELECT name FROM acl_internal_bound_roles)`)
		r.Added += j.inBatches("roles", `SELECT DISTINCT name FROM acl_internal_bound_roles c WHERE NOT `+hasRole("c.name")+` ORDER BY name`,
			`INSERT INTO acl_roles (name) SELECT name FROM temp.acl_todo WHERE rowid BETWEEN ?1 AND ?2`)[0]
	}
	if differs[binding.Resource] {
		j.writeResources()
	}
	if differs[binding.Role] || differs[binding.Parent] {
		j.writeLinks()
	}
	if differs[binding.Role] || differs[binding.Resource] || differs[binding.Rule] {
		j.writeRules()
	}
	if differs[binding.Role] || differs[binding.Resource] || differs[binding.Forbid] {
		j.writeForbids()
	}
	if differs[binding.Bundle] {
		j.writeBundles()
	}
}

// batch is how many rows one statement writes, which bounds its journal and the time between two reports.
const batch = 20_000

// inBatches puts the rows of a query in temp.acl_todo, and runs statements on
// each range of them in order. It returns how many rows each statement wrote.
func (j *job) inBatches(what, query string, statements ...string) []int {
	j.progress("finding "+what, 0, 0)
	j.exec("CREATE TEMP TABLE acl_todo AS " + query)
	written, total := make([]int, len(statements)), int(j.number("SELECT count(*) FROM temp.acl_todo"))
	for done := 0; done < total && j.failed == nil; {
		for i, statement := range statements {
			written[i] += j.exec(statement, done+1, done+batch)
		}
		done = min(done+batch, total)
		j.progress("writing "+what, done, total)
	}
	j.exec("DROP TABLE temp.acl_todo")
	return written
}

// byHand is true of a stored resource s that neither is nor was bound.
const byHand = `NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources x WHERE x.name = s.name)
	AND NOT EXISTS (SELECT 1 FROM temp.acl_old_resources x WHERE x.name = s.name)`

// writeResources places the claimed resources from the top down, and then removes
// the others that were bound. So one that moves out of a removed subtree keeps its rules.
// The tree takes in those set by hand, or a move under one could close a cycle on the way.
func (j *job) writeResources() {
	j.progress("ordering resources", 0, 0)
	j.exec(`CREATE TEMP TABLE acl_tree (name TEXT PRIMARY KEY, parent TEXT, depth INTEGER) WITHOUT ROWID;
		WITH RECURSIVE down(name, parent, depth) AS (
			SELECT name, parent, 0 FROM acl_internal_bound_resources WHERE parent IS NULL
			UNION SELECT name, parent, 0 FROM acl_resources s WHERE (parent IS NULL OR NOT ` + hasResource("s.parent") + `) AND ` + byHand + `
			UNION SELECT c.name, c.parent, depth + 1 FROM down CROSS JOIN acl_internal_bound_resources c WHERE c.parent = down.name
			UNION SELECT s.name, s.parent, depth + 1 FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name AND ` + byHand + `
		) INSERT INTO temp.acl_tree SELECT * FROM down`)
	const differs = "NOT EXISTS (SELECT 1 FROM acl_resources s WHERE s.name = c.name AND s.parent IS c.parent)"
	moves := int(j.number("SELECT count(*) FROM acl_resources s CROSS JOIN temp.acl_tree c WHERE c.name = s.name AND c.parent IS NOT s.parent"))
	written := j.inBatches("resources", "SELECT name, parent FROM temp.acl_tree c WHERE "+differs+" ORDER BY depth, name",
		`INSERT INTO acl_resources (name, parent) SELECT name, parent FROM temp.acl_todo WHERE rowid BETWEEN ?1 AND ?2 ORDER BY rowid
		ON CONFLICT DO UPDATE SET parent = excluded.parent`)[0]
	j.result.Added, j.result.Updated = j.result.Added+written-moves, j.result.Updated+moves
	j.exec("CREATE TEMP TABLE acl_lost AS SELECT name FROM acl_resources s WHERE name NOT IN (SELECT name FROM temp.acl_tree) AND NOT (" + byHand + ")")
	if !j.unbinding {
		j.protectResources()
	}
	j.result.Removed += j.exec("DELETE FROM acl_resources WHERE name IN (SELECT name FROM temp.acl_lost)")
	j.exec("DROP TABLE temp.acl_tree; DROP TABLE temp.acl_lost")
}

const latest = "CASE WHEN count(c.until) = count(*) THEN max(c.until) END"

// writeLinks puts all bound links of a role below its others again, in their
// order, if any of them is missing or out of place.
func (j *job) writeLinks() {
	j.exec(`CREATE TEMP TABLE acl_links AS SELECT c.role, c.parent, max(c.entry) AS entry, ` + latest + ` AS until,
			(SELECT x.position FROM acl_role_parents x WHERE ` + sameLink + `) AS position
		FROM acl_internal_bound_parents c WHERE ` + missing[binding.Parent] + ` IS NULL GROUP BY c.role, c.parent`)
	j.refuseCycles(binding.Parent, "SELECT role, parent FROM temp.acl_links UNION ALL SELECT role, parent FROM acl_role_parents")
	if len(j.problems) > 0 {
		return
	}
	added := int(j.number("SELECT count(*) FROM temp.acl_links WHERE position IS NULL"))
	written := j.inBatches("parents", `SELECT role, parent, coalesce((SELECT min(min(x.position), 0) FROM acl_role_parents x WHERE x.role = c.role), 0)
			- row_number() OVER (PARTITION BY role ORDER BY entry DESC, parent DESC) AS position
		FROM temp.acl_links c WHERE role IN (
			SELECT role FROM (SELECT role, position, lag(position) OVER (PARTITION BY role ORDER BY entry, parent) AS below FROM temp.acl_links)
			WHERE position IS NULL OR position >= 0 OR position < below
		)`,
		`INSERT INTO acl_role_parents (role, parent, position) SELECT role, parent, position FROM temp.acl_todo WHERE rowid BETWEEN ?1 AND ?2
		ON CONFLICT (parent, role) DO UPDATE SET position = excluded.position`)[0]
	j.result.Added, j.result.Updated = j.result.Added+added, j.result.Updated+written-added
	j.result.Updated += int(j.number(`SELECT count(*) FROM temp.acl_links c WHERE position < 0
		AND until IS NOT (SELECT x.until FROM acl_parent_expiry x WHERE ` + sameLink + `)`))
	j.exec(`DELETE FROM acl_parent_expiry WHERE (role, parent) IN (SELECT role, parent FROM temp.acl_links WHERE until IS NULL);
		INSERT INTO acl_parent_expiry (role, parent, until) SELECT role, parent, until FROM temp.acl_links c
		WHERE until IS NOT (SELECT x.until FROM acl_parent_expiry x WHERE ` + sameLink + `) AND until IS NOT NULL
		ON CONFLICT DO UPDATE SET until = excluded.until;
		DROP TABLE temp.acl_links`)
}

func (j *job) writeRules() {
	const inBatch = " FROM temp.acl_todo WHERE rowid BETWEEN ?1 AND ?2"
	written := j.inBatches("rules", `SELECT * FROM (
			SELECT c.role, c.resource, c.privilege, iif(min(c.effect) = max(c.effect), c.effect, (SELECT effect FROM `+binding.ClaimedRule("c.")+`)) AS effect,
				iif(min(c.effect) = max(c.effect), `+latest+`, (SELECT until FROM `+binding.ClaimedRule("c.")+`)) AS until
			FROM acl_internal_bound_rules c WHERE `+missing[binding.Rule]+` IS NULL GROUP BY c.resource, c.role, c.privilege
		) c WHERE NOT EXISTS (SELECT 1 FROM acl_rules x WHERE `+sameRule+` AND x.effect = c.effect AND x.assertion IS NULL)
			OR until IS NOT (SELECT x.until FROM acl_rule_expiry x WHERE `+sameRule+`)`,
		`UPDATE acl_rules AS x SET effect = c.effect, assertion = NULL FROM (SELECT *`+inBatch+`) c WHERE `+sameRule,
		`INSERT INTO acl_rules (role, resource, privilege, effect) SELECT role, resource, privilege, effect FROM (SELECT *`+inBatch+`) c
		WHERE NOT EXISTS (SELECT 1 FROM acl_rules x WHERE `+sameRule+`)`,
		`DELETE FROM acl_rule_expiry WHERE (role, resource, privilege) IN (SELECT role, resource, privilege`+inBatch+` AND until IS NULL)`,
		`INSERT INTO acl_rule_expiry (role, resource, privilege, until) SELECT role, resource, privilege, until`+inBatch+` AND until IS NOT NULL
		ON CONFLICT DO UPDATE SET until = excluded.until`)
	j.result.Updated, j.result.Added = j.result.Updated+written[0], j.result.Added+written[1]
}

func (j *job) writeBundles() {
	j.result.Removed += j.exec(`DELETE FROM acl_bundles WHERE (bundle, privilege) IN (
		SELECT bundle, privilege FROM temp.acl_old_bundles EXCEPT SELECT bundle, privilege FROM acl_internal_bound_bundles)`)
	const claimed, stored = "SELECT bundle, privilege FROM acl_internal_bound_bundles", "SELECT bundle, privilege FROM acl_bundles"
	if j.refuseCycles(binding.Bundle, claimed+" UNION ALL "+stored); len(j.problems) == 0 {
		j.result.Added += j.inBatches("bundles", claimed+" EXCEPT "+stored,
			"INSERT INTO acl_bundles (bundle, privilege) SELECT bundle, privilege FROM temp.acl_todo WHERE rowid BETWEEN ?1 AND ?2")[0]
	}
}
