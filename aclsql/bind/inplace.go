package bind

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/binding"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// planInPlace records what the library needs to read the tables where they are.
func (j *job) planInPlace() (err error) {
	if j.definitions, err = binding.Definitions(j.ctx, j.Binder, j.all); err != nil {
		return err
	}
	text, err := json.Marshal(j.definitions)
	j.record = append(j.record, store.Binding{Kind: store.KindInPlace, Definition: string(text)})
	for _, pattern := range binding.RestrictedRoles(j.definitions) {
		j.record = append(j.record, store.Binding{Kind: store.KindRestricted, Name: pattern})
	}
	return err
}

// checkReserved finds what was set by hand on the names of rows in place. It is for before storeClaims.
func (j *job) checkReserved() {
	for _, e := range binding.RowsInPlace(j.all) {
		on := e.Reserves
		const unclaimed = "NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources x WHERE x.name = c.name)"
		j.report(`SELECT 'the resource ' || name FROM acl_resources c WHERE (`+on("c.name")+` OR `+on("c.parent")+`) AND `+unclaimed+`
			UNION ALL SELECT effect || ' ' || role || ' ' || resource || ' ' || privilege FROM acl_rules c
				WHERE `+on("c.resource")+` AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules x WHERE `+sameRule+`)
			UNION ALL SELECT 'forbid ' || role || ' ' || resource || ' ' || privilege FROM acl_forbids c WHERE `+on("c.resource")+` AND NOT `+binding.ClaimsForbid("c.")+`
			UNION ALL SELECT 'forbid ' || role || ' ' || resource || ' ' || privilege FROM acl_internal_covered_forbids c WHERE `+on("c.resource")+` AND `+binding.Lasts,
			func(rows *sql.Rows) (*Error, error) {
				var what string
				err := rows.Scan(&what)
				return &Error{File: j.file, Line: e.Line, Message: fmt.Sprintf(
					"the table %q cannot be read in place while %.200q is set by hand, since its names are then reserved: remove that, or move it to a table of yours", e.Table.Name, what)}, err
			})
	}
}

// findWaitingInPlace reads those tables through, so only a full bind does.
func (j *job) findWaitingInPlace() {
	if j.failed != nil || !j.opts.Full || j.unbinding {
		return
	}
	found, err := j.definitions.WaitingDenies(j.ctx, unprepared{j.DBTX}, -1)
	j.failed, j.result.WaitingDenies, j.result.WaitingTotal = err, len(found), len(found)
	for _, w := range found[:min(len(found), maxListed)] {
		t := j.all[slices.IndexFunc(j.all, func(t *binding.Table) bool { return t.InPlace && t.Name == w.Table })]
		j.result.Waiting = append(j.result.Waiting, Waiting{Line: t.Line, Table: w.Table, Key: w.Key, Missing: w.Missing, Deny: true})
	}
}

type unprepared struct{ db.DBTX }

func (u unprepared) QueryPrepared(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	return u.QueryContext(ctx, query, args...)
}
