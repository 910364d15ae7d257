package inplace

import (
	"context"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Label is what to show beside the roles or resources of one entry.
type Label struct {
	Kind  search.Kind `json:"kind"`
	Table string      `json:"table"`
	Name  Name        `json:"name"`
	Where Expr        `json:"where,omitempty"`
	Text  Expr        `json:"text"`
}

// LabelsOf returns those of some names that have one. Of several, it is that of the first entry.
func (d *Definitions) LabelsOf(ctx context.Context, q Querier, kind search.Kind, names []string) (map[string]string, error) {
	const longest = "200" // characters
	found := map[string]string{}
	for _, l := range d.Labels {
		keys := l.Name.Keys(names)
		if l.Kind != kind || keys == nil {
			continue
		}
		query := "SELECT " + asText(l.Name.On("r")) + ", " + asText("substr("+l.Text.On("r")+", 1, "+longest+")") + " FROM " + from(l.Table, "r") + " WHERE " + l.Where.On("r")
		args := []any{sqltext.JSONList(keys...)}
		if query += " AND " + l.Name.among("r", "?1"); l.Name.Key == "" {
			args = nil
		}
		err := texts(ctx, q, func(row []string) {
			if found[row[0]] == "" && row[1] != "" {
				found[row[0]] = row[1]
			}
		}, query, args...)
		if err != nil && !isGone(err) {
			return nil, err
		}
	}
	return found, nil
}

// among is [Name.is] for any text in a JSON array. Without an index, it reads the table once.
func (n Name) among(row, list string) string {
	if n.Key == "" {
		return "1"
	}
	return sqltext.Fill(`$k IN (SELECT value FROM json_each($l) UNION ALL SELECT CAST(value AS NUMERIC) FROM json_each($l) UNION ALL SELECT CAST(value AS BLOB) FROM json_each($l))
		AND $text IN (SELECT value FROM json_each($l))`, "$k", n.Key.On(row), "$text", n.key(row), "$l", list)
}

// Labelled returns, in order, at least the first n stored names after one whose label contains text, in any ASCII letter case.
func (d *Definitions) Labelled(ctx context.Context, q Querier, kind search.Kind, text, after string, n int64) (names []string, _ error) {
	for _, l := range d.Labels {
		if l.Kind != kind {
			continue
		}
		err := texts(ctx, q, func(row []string) { names = append(names, row[0]) }, sqltext.Fill(`SELECT DISTINCT `+asText("$name")+` FROM $from
			WHERE instr(lower($label), lower(?1)) AND $where AND $name > ?2 AND EXISTS (SELECT 1 FROM $stored s WHERE s.name = $name) ORDER BY 1 LIMIT ?3`,
			"$name", l.Name.On("r"), "$from", from(l.Table, "r"), "$label", l.Text.On("r"), "$where", l.Where.On("r"), "$stored", "acl_"+string(kind)+"s"), text, after, n)
		if err != nil && !isGone(err) {
			return nil, err
		}
	}
	slices.Sort(names)
	return names, nil
}

// isGone is for a label, which decides nothing. So one whose column a migration has dropped is only missing.
func isGone(err error) bool { return strings.Contains(err.Error(), "no such ") }
