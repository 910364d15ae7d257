// Package inplace reads the application's own rows where they are, by definitions that package bind has stored.
//
// It assumes nothing of the tables, which a migration may have changed since. It only reads.
package inplace

import (
	"context"
	"database/sql"
	"encoding/json"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Definitions is stored as JSON, so a released field keeps its name and meaning.
type Definitions struct {
	Labels []Label `json:"labels,omitempty"`
}

// Parse reads what was stored, which is "" if there is nothing.
func Parse(stored string) (*Definitions, error) {
	d := &Definitions{}
	if stored == "" {
		return d, nil
	}
	return d, json.Unmarshal([]byte(stored), d)
}

// Querier runs a query on the application's tables.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Expr is SQL over one row, with Mark before each column. A column that is not qualified
// could be found in another table, or be taken for text once it is gone.
type Expr string

// Mark is in no name, and ends any SQL.
const Mark = "\x00"

// On returns the SQL for the row that has an alias. An empty Expr is a condition that holds.
func (e Expr) On(row string) string {
	if e == "" {
		return "1"
	}
	return strings.ReplaceAll(string(e), Mark, row+".")
}

// Name is a prefix, and then the text of a key. With no key it is a constant. A row whose key is NULL gives no name.
type Name struct {
	Prefix string `json:"prefix,omitempty"`
	Key    Expr   `json:"key,omitempty"`
}

// key is the SQL of the key as text, which compares byte by byte.
func (n Name) key(row string) string { return "CAST(" + n.Key.On(row) + " AS TEXT) COLLATE BINARY" }

// On is the SQL of the name.
func (n Name) On(row string) string {
	if n.Key == "" {
		return sqltext.Text(n.Prefix)
	}
	return "(" + sqltext.Text(n.Prefix) + " || " + n.key(row) + ")"
}

// Keys returns what the key must be to give each of those names that it can.
func (n Name) Keys(names []string) (keys []string) {
	for _, name := range names {
		if key, ok := strings.CutPrefix(name, n.Prefix); ok && (n.Key != "" || key == "") {
			keys = append(keys, key)
		}
	}
	return keys
}

// is finds the rows whose key is some text. For an index it is offered as text, as a number and as
// bytes, since a key need not have an affinity. That takes '07' for 7 and may ignore case, so the text is compared too.
func (n Name) is(row, text string) string {
	if n.Key == "" {
		return "1"
	}
	return sqltext.Fill("$k IN ($t, CAST($t AS NUMERIC), CAST($t AS BLOB)) AND $text = $t", "$k", n.Key.On(row), "$text", n.key(row), "$t", text)
}

// from names a table so that no WITH of the application's can stand in for it.
func from(table, row string) string { return "main." + sqltext.Name(table) + " " + row }

// asText keeps a driver from taking text for a time. [texts] takes the sign off again.
func asText(value string) string { return "'=' || " + value }

// texts calls each with the columns of every row, which are all [asText], and "" for NULL. each must not keep the slice.
func texts(ctx context.Context, q Querier, each func([]string), query string, args ...any) error {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	scanned, values, into := make([]sql.NullString, len(columns)), make([]string, len(columns)), make([]any, len(columns))
	for i := range into {
		into[i] = &scanned[i]
	}
	for rows.Next() {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		for i, s := range scanned {
			values[i] = strings.TrimPrefix(s.String, "=")
		}
		each(values)
	}
	return rows.Err()
}
