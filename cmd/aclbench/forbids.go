package main

import (
	"context"
	"fmt"
)

// forbid stores forbids with plain SQL, and does nothing with a version of the library that has none.
func (w *workload) forbid(ctx context.Context, statements string) error {
	var has bool
	err := w.db.QueryRowContext(ctx, "SELECT count(*) FROM sqlite_schema WHERE name = 'acl_forbids'").Scan(&has)
	if err == nil && has {
		_, err = w.db.ExecContext(ctx, statements) //nolint:gosec // constants and a number
	}
	return err
}

// elsewhere adds some resources that no request is about, and forbidElsewhere forbids each to everyone.
const (
	elsewhere = `INSERT INTO acl_resources VALUES ('archive', NULL);
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d) INSERT INTO acl_resources SELECT 'archived' || i, 'archive' FROM n`
	forbidElsewhere = `INSERT INTO acl_forbids SELECT '*', name, '*', NULL, NULL FROM acl_resources WHERE parent = 'archive'`
)

// forbidInReach puts three forbids in reach of each request to a flat workload, and changes no answer.
// Two cover the privilege, and are lifted by a bundle that each group has in place of it.
const forbidInReach = `INSERT INTO acl_bundles VALUES ('member', 'read'), ('member', 'enter'), ('member', 'see');
	UPDATE acl_rules SET privilege = 'member';
	INSERT INTO acl_forbids VALUES ('*', '*', '*', 'enter', NULL), ('*', '*', 'read', 'see', NULL);
	INSERT INTO acl_forbids SELECT '*', name, 'write', NULL, NULL FROM acl_resources`

// documents has 100 organisations of 200 documents. A member sees one, and support sees all.
const documents = `CREATE TABLE docs (id INTEGER PRIMARY KEY, created INTEGER, title TEXT);
	CREATE INDEX docs_by_created ON docs (created);
	WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 19999) INSERT INTO docs SELECT i, i, 'Document ' || i FROM n;
	INSERT INTO acl_resources SELECT 'org/' || id, NULL FROM docs WHERE id < 100;
	INSERT INTO acl_resources SELECT 'project/' || id, 'org/' || (id / 10) FROM docs WHERE id < 1000;
	INSERT INTO acl_resources SELECT 'doc/' || id, 'project/' || (id * 7919 % 1000) FROM docs;
	INSERT INTO acl_bundles VALUES ('viewer', 'view');
	INSERT INTO acl_roles VALUES ('member'), ('support');
	INSERT INTO acl_rules VALUES ('member', 'org/7', 'viewer', 'allow', NULL), ('support', '*', 'view', 'allow', NULL)`

// page is the newest 50 documents that a role may view, with no statement kept prepared.
func (w *workload) page(ctx context.Context, role string) turn {
	return checker(func(request) (bool, error) {
		cond, args, err := w.acl.FilterKey(ctx, role, "view", "doc/", "docs.id")
		if err != nil {
			return false, err
		}
		var rows int
		err = w.db.QueryRowContext(ctx, "SELECT count(title) FROM (SELECT title FROM docs WHERE "+cond+" ORDER BY created DESC LIMIT 50)", args...).Scan(&rows)
		return rows == 50, err
	}).over([]request{{role, "docs", true}})
}

var forbidComparisons = []string{
	"cached check, three forbids in reach", "cached check, many forbids elsewhere",
	"a member's page", "the page of a role that sees all", "a member's page, many forbids elsewhere", "the page of a role that sees all, likewise",
}

// forbidTurns returns the turns of forbidComparisons. The caller closes the workloads.
func forbidTurns(ctx context.Context, scratch string, others int) (turns []turn, all []*workload, err error) {
	elsewhere := fmt.Sprintf(elsewhere, others)
	for i, setup := range [][2]string{{"SELECT 1", forbidInReach}, {elsewhere, forbidElsewhere}, {documents, "SELECT 1"}, {documents + ";" + elsewhere, forbidElsewhere}} {
		w := flat(1000)
		w.name = fmt.Sprint("forbids ", i)
		if err := w.store(ctx, scratch); err != nil {
			return nil, all, err
		}
		all = append(all, w)
		if _, err := w.db.ExecContext(ctx, setup[0]); err != nil { //nolint:gosec // constants and a number
			return nil, all, err
		}
		if err := w.forbid(ctx, setup[1]+"; PRAGMA wal_checkpoint(TRUNCATE)"); err != nil {
			return nil, all, err
		}
		if i < 2 {
			turns = append(turns, isAllowed(ctx, w.acl).over(w.requests))
		} else {
			turns = append(turns, w.page(ctx, "member"), w.page(ctx, "support"))
		}
	}
	return turns, all, nil
}
