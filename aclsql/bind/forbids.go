package bind

import "github.com/aclsql/acl/aclsql/internal/binding"

// A forbid that was set by hand is covered while a row gives it too, and comes back when none does.

const (
	forbidKey  = ruleKey + ", unless"
	sameForbid = sameRule + " AND coalesce(x.unless, '') = c.unless" // of x in acl_forbids
	hasClaim   = "EXISTS (SELECT 1 FROM acl_internal_bound_forbids x WHERE " + sameRule + " AND x.unless = c.unless)"
)

// coverForbids is for before storeClaims, when what has no claim was set by hand.
func (j *job) coverForbids() {
	j.exec(`INSERT INTO acl_internal_covered_forbids SELECT c.role, c.resource, c.privilege, c.unless, strftime('%Y-%m-%dT%H:%M:%SZ', x.until)
		FROM temp.acl_new_forbids c CROSS JOIN acl_forbids x WHERE ` + sameForbid + ` AND NOT ` + hasClaim + ` ON CONFLICT DO NOTHING`)
}

// keepForbids notes that nothing was set by hand beneath those that unbinding keeps.
// Otherwise binding again would cover them, and no row could ever lift one.
func (j *job) keepForbids() {
	j.exec(`INSERT INTO acl_internal_covered_forbids SELECT ` + forbidKey + `, '1970-01-01T00:00:00Z' FROM temp.acl_old_forbids WHERE 1
		ON CONFLICT DO NOTHING`)
}

// releaseForbids removes those that have lost their last claim, or gives them back the time that they had by hand.
func (j *job) releaseForbids() {
	j.result.Removed += j.exec(`DELETE FROM acl_forbids WHERE rowid IN (
		SELECT x.rowid FROM temp.acl_old_forbids c CROSS JOIN acl_forbids x WHERE ` + sameForbid + ` AND ` + binding.ForbidEnd("c.") + ` IS NULL)`)
	j.retimeForbids("acl_internal_covered_forbids")
	j.exec("DELETE FROM acl_internal_covered_forbids AS c WHERE NOT " + hasClaim)
}

func (j *job) retimeForbids(keys string) {
	j.result.Updated += j.exec(`UPDATE acl_forbids AS x SET until = nullif(c.ends, '~') FROM (SELECT DISTINCT ` + forbidKey + `, ` + binding.ForbidEnd("k.") + ` AS ends
		FROM ` + keys + ` k) c WHERE ` + sameForbid + ` AND coalesce(x.until, '~') <> c.ends`)
}

func (j *job) writeForbids() {
	j.exec("DELETE FROM acl_internal_covered_forbids AS c WHERE NOT EXISTS (SELECT 1 FROM acl_forbids x WHERE " + sameForbid + ")") // gone with a name
	j.retimeForbids(binding.Forbid.Claims())
	j.result.Added += j.inBatches("forbids", `SELECT DISTINCT `+forbidKey+`, `+binding.ForbidEnd("c.")+` AS ends FROM acl_internal_bound_forbids c
		WHERE `+missing[binding.Forbid]+` IS NULL AND NOT EXISTS (SELECT 1 FROM acl_forbids x WHERE `+sameForbid+`)`,
		`INSERT INTO acl_forbids (`+forbidKey+`, until) SELECT `+ruleKey+`, nullif(unless, ''), nullif(ends, '~') FROM temp.acl_todo WHERE rowid BETWEEN ?1 AND ?2`)[0]
}

// renameForbids is for just before the names in temp.acl_renames change. Only what was set by hand follows.
func (j *job) renameForbids(column string) {
	old := column + " IN (SELECT name FROM temp.acl_renames)"
	covered := "FROM acl_internal_covered_forbids c WHERE " + sameForbid + " AND " + binding.Lasts
	j.exec(`DELETE FROM acl_forbids AS x WHERE ` + old + ` AND ` + binding.ClaimsForbid("x.") + ` AND NOT EXISTS (SELECT 1 ` + covered + `);
		UPDATE acl_forbids AS x SET until = (SELECT until ` + covered + `) WHERE ` + old + ` AND EXISTS (SELECT 1 ` + covered + `);
		DELETE FROM acl_internal_covered_forbids WHERE ` + old)
}
