package tables

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// afterEveryName is greater than any name, even one that plain SQL has stored.
var afterEveryName = strings.Repeat("\xff", 1025)

type forbidRow interface {
	db.GetForbidsRow | db.GetForbidsOfRolesRow | db.GetForbidsOnResourcesRow | db.ListForbidsRow | db.ListResourceForbidsRow | db.ListForbidExpiriesRow
}

func forbidEntries[Row forbidRow](rows []Row, err error) (entries []change.Forbid, _ error) {
	for _, r := range rows {
		row := db.GetForbidsRow(r)
		key := change.ForbidKey{Role: row.Role, Resource: row.Resource, Privilege: row.Privilege, Unless: row.Unless.String}
		entries = append(entries, change.Forbid{ForbidKey: key, Until: Until(row.Until)})
	}
	return entries, err
}

// AllForbids reads every forbid, in order, those that have ended too.
func AllForbids(ctx context.Context, q *db.Queries) ([]change.Forbid, error) {
	return forbidEntries(q.ListForbids(ctx, db.ListForbidsParams{LastRole: afterEveryName, Now: math.MinInt64, MaxRows: NoLimit}))
}

// Forbids reads at most n of those after one that hold now. A role or resource other than "" keeps only its own.
func Forbids(ctx context.Context, q *db.Queries, role, resource string, after change.ForbidKey, now search.Moment, n int64) ([]change.Forbid, error) {
	last := afterEveryName
	if role != "" {
		if last = role; after.Role < role {
			after = change.ForbidKey{Role: role}
		}
	}
	if resource == "" {
		return forbidEntries(q.ListForbids(ctx, db.ListForbidsParams{
			Role: after.Role, Resource: after.Resource, Privilege: after.Privilege, Unless: after.Unless, LastRole: last, Now: now.Unix(), MaxRows: n,
		}))
	}
	return forbidEntries(q.ListResourceForbids(ctx, db.ListResourceForbidsParams{
		Only: resource, Role: after.Role, Resource: after.Resource, Privilege: after.Privilege, Unless: after.Unless, LastRole: last, Now: now.Unix(), MaxRows: n,
	}))
}

// storedForbids reads those of some forbids that are stored.
func storedForbids(ctx context.Context, q *db.Queries, forbids []change.Forbid) (stored []change.Forbid, _ error) {
	for some := range slices.Chunk(forbids, Batch) {
		found, err := forbidEntries(q.GetForbids(ctx, forbidKeys(some)))
		if err != nil {
			return nil, err
		}
		stored = append(stored, found...)
	}
	return stored, nil
}

func forbidKeys(forbids []change.Forbid) string {
	keys := make([]string, len(forbids))
	for i, f := range forbids {
		keys[i] = sqltext.JSONList(f.Role, f.Resource, f.Privilege, f.Unless)
	}
	return "[" + strings.Join(keys, ",") + "]"
}

func setForbid(ctx context.Context, q *db.Queries, f change.Forbid) error {
	arg := db.SetForbidParams{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege, Unless: f.Unless}
	if f.Until != search.Never {
		arg.Until = storedTime(f.Until)
	}
	return written(q.SetForbid(ctx, arg))
}

// RemoveForbids removes those of some forbids that are stored.
func RemoveForbids(ctx context.Context, q *db.Queries, forbids ...change.Forbid) error {
	for _, f := range forbids {
		if err := q.DeleteForbid(ctx, db.DeleteForbidParams(f.ForbidKey)); err != nil {
			return err
		}
	}
	left, err := storedForbids(ctx, q, forbids)
	return gone(len(left) > 0, err)
}
