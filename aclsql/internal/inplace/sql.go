package inplace

import (
	"context"
	"database/sql"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Querier runs a query on the application's tables.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	// QueryPrepared is for one that will come again.
	QueryPrepared(ctx context.Context, query string, args ...any) (*sql.Rows, error)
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
	name := "(" + sqltext.Text(n.Prefix) + " || " + n.key(row) + ")"
	if n.Prefix == "" || n.Prefix == search.All { // a column must not mean all, so that becomes a name that is not valid
		return "CASE " + name + " WHEN '*' THEN '*' || char(1) ELSE " + name + " END"
	}
	return name
}

// Keys returns what the key must be to give each of those names that it can.
func (n Name) Keys(names []string) (keys []string) {
	for _, name := range names {
		if key, ok := n.keyFor(name); ok {
			keys = append(keys, key)
		}
	}
	return keys
}

func (n Name) keyFor(name string) (key string, ok bool) {
	key, ok = strings.CutPrefix(name, n.Prefix)
	return key, ok && (n.Key == "" && key == "" || n.Key != "" && name != search.All)
}

// is finds the rows whose key is some text. For an index it is offered as text, as a number and as
// bytes, since a key need not have an affinity. That takes '07' for 7 and may ignore case, so the text is compared too.
func (n Name) is(row, text string) string {
	if n.Key == "" {
		return "1"
	}
	return sqltext.Fill("$k IN ($t, CAST($t AS NUMERIC), CAST($t AS BLOB)) AND $text = $t", "$k", n.Key.On(row), "$text", n.key(row), "$t", text)
}

// spelt is a query for each text of another in those three ways. A WHERE may follow.
func spelt(text, from string) string {
	return sqltext.Fill("SELECT CASE acl_way.value WHEN 0 THEN $t WHEN 1 THEN CAST($t AS NUMERIC) ELSE CAST($t AS BLOB) END FROM ", "$t", text) +
		"json_each('[0, 1, 2]') acl_way CROSS JOIN " + from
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
	return scan(rows, each)
}

func scan(rows *sql.Rows, each func([]string)) error {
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
