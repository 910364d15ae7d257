package aclsql

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// DBTX is the interface of that name in the code that sqlc generates. A [sql.DB], [sql.Tx] or [sql.Conn] has it.
type DBTX interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// DB returns db with each acl_may('privilege', 'table') in a query replaced by that condition of [Asker.Where]:
//
//	-- name: ProjectIssues :many
//	SELECT i.id, CAST(acl_may('edit', 'issues i') AS BOOLEAN) AS editable FROM issues i
//	WHERE i.project_id = ? AND acl_may('view', 'issues i');
//
//	issues, err := store.New(acl.As(user).DB(db)).ProjectIssues(ctx, project)
//
// Given a [sql.Tx] or [sql.Conn], it reads the policy through that. It passes other queries on untouched.
// Both arguments must be literals. It refuses to prepare a query with acl_may, which would miss later changes.
func (s Asker) DB(db DBTX) DBTX {
	switch db := db.(type) {
	case *sql.Tx:
		s.acl = s.acl.WithTx(db)
	case *sql.Conn:
		s.acl = s.acl.in(s.acl.session.ReadingOn(db))
	}
	return askingDB{s, db}
}

type askingDB struct {
	asker Asker
	db    DBTX
}

func (a askingDB) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	query, err := a.rewrite(ctx, query)
	if err != nil {
		return nil, err
	}
	return a.db.ExecContext(ctx, query, args...)
}

func (a askingDB) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	query, err := a.rewrite(ctx, query)
	if err != nil {
		return nil, err
	}
	return a.db.QueryContext(ctx, query, args...)
}

func (a askingDB) QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row {
	query, err := a.rewrite(ctx, query)
	if err != nil {
		failing := sql.OpenDB(noConnection{err})
		defer failing.Close()
		return failing.QueryRowContext(context.WithoutCancel(ctx), "")
	}
	return a.db.QueryRowContext(ctx, query, args...)
}

// noConnection is how an error gets into a [sql.Row], which only database/sql can make.
type noConnection struct{ err error }

func (n noConnection) Connect(context.Context) (driver.Conn, error) { return nil, n.err }

func (noConnection) Driver() driver.Driver { return nil }

var errPrepared = errors.New("a query with acl_may cannot be prepared, since it would keep today's answers: run it directly, as sqlc's New does and its Prepare does not")

func (a askingDB) PrepareContext(ctx context.Context, query string) (*sql.Stmt, error) {
	if _, err := replaceCalls(query, func(_, _ string) (string, error) { return "", errPrepared }); err != nil {
		return nil, err
	}
	return a.db.PrepareContext(ctx, query)
}

func (a askingDB) rewrite(ctx context.Context, query string) (string, error) {
	return replaceCalls(query, func(privilege, table string) (string, error) { return a.asker.Where(ctx, privilege, table) })
}

// replaceCalls reads the query once, so that what it puts in is never searched.
func replaceCalls(query string, condition func(privilege, table string) (string, error)) (string, error) {
	var out strings.Builder
	words, done := sqltext.Tokens(query), 0
	for i := range words {
		call := words[i:min(i+6, len(words))]
		if len(call) < 2 || !call[0].Is("acl_may") || !call[1].Is("(") {
			continue
		}
		if len(call) < 6 || !call[2].IsText() || !call[3].Is(",") || !call[4].IsText() || !call[5].Is(")") {
			return "", fmt.Errorf("acl_may takes two literals, as in acl_may('view', 'issues i'), and the query has %.60q", query[call[0].Start:])
		}
		if err := checkAlias(words, call[4].Value()); err != nil {
			return "", err
		}
		cond, err := condition(call[2].Value(), call[4].Value())
		if err != nil {
			return "", err
		}
		out.WriteString(query[done:call[0].Start])
		out.WriteString(cond)
		done = call[5].End
	}
	if done == 0 {
		return query, nil
	}
	out.WriteString(query[done:])
	return out.String(), nil
}

// checkAlias refuses an alias that the query gives only to other tables, whose keys would be taken for this one's.
func checkAlias(words []sqltext.Token, text string) error {
	table, alias, err := splitTable(text)
	if err != nil {
		return err
	}
	var other string
	for i := 1; i < len(words); i++ {
		name, rest := words[i].Name(), words[i+1:]
		if !words[i].IsName() || !words[i-1].Is("FROM", "JOIN", "UPDATE", ",", ".") {
			continue
		}
		if len(rest) > 0 && rest[0].Is("AS") {
			rest = rest[1:]
		}
		aliased := len(rest) > 0 && rest[0].IsName() && sqltext.SameName(rest[0].Name(), alias)
		if sqltext.SameName(name, table) && (aliased || sqltext.SameName(alias, table)) {
			return nil
		} else if aliased && !definesWith(words, name) && !words[i].Is("FROM", "JOIN") {
			other = name
		}
	}
	if other != "" {
		return fmt.Errorf("acl_may is asked about %q, but in this query %q stands for %q", text, alias, other)
	}
	return nil
}

// definesWith reports whether a query has "name AS (", as a WITH does.
func definesWith(words []sqltext.Token, name string) bool {
	for i := range len(words) - 2 {
		if sqltext.SameName(words[i].Name(), name) && (words[i+1].Is("(") || words[i+1].Is("AS") && words[i+2].Is("(", "NOT", "MATERIALIZED")) {
			return true
		}
	}
	return false
}
