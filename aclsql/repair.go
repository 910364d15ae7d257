package aclsql

import (
	"context"
	"database/sql"

	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	sqlc "github.com/aclsql/acl/db"
)

// RepairResult is what [Repair] did, and what it left to its caller.
type RepairResult struct {
	Rebuilt  []string      `json:"rebuilt"` // the tables, indexes, triggers and views that were not as they should be
	Dangling []DanglingRow `json:"dangling"`
}

// DanglingRow is a row of the policy that names a missing role or resource, or
// closes a cycle of resources. Nothing is allowed through it. Delete or correct
// it with SQL: adding the missing name again deletes it too.
type DanglingRow struct {
	Table   string   `json:"table"`
	Key     []string `json:"key"` // role and parent; name; or role, resource and privilege
	Problem string   `json:"problem"`
}

// Repair mends a schema that [New] or a check refuses as damaged. In one
// transaction it puts back the triggers, views, indexes and internal rows of the
// database's own schema version, and the keys of a table that has lost them.
// It changes no row of the policy, and writes nothing if all is well.
//
// It fails with [ErrSchema] if a table of the policy is missing, since an empty
// one in its place could lose a deny.
func Repair(ctx context.Context, db *sql.DB) (RepairResult, error) {
	if err := checkActor(ctx); err != nil {
		return RepairResult{}, err
	}
	var dangling []tables.Dangling
	rebuilt, err := store.Repair(ctx, db, func(q *sqlc.Queries, version int) (err error) {
		dangling, err = tables.FindDangling(ctx, q, version)
		return err
	})
	if err != nil {
		return RepairResult{}, err
	}
	return RepairResult{append([]string{}, rebuilt...), mapped(dangling, func(d tables.Dangling) DanglingRow { return DanglingRow(d) })}, nil
}
