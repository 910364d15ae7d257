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
	keys := "json_each(" + list + ") acl_key"
	return n.Key.On(row) + " IN (" + spelt("acl_key.value", keys) + ") AND " + n.key(row) + " IN (SELECT value FROM " + keys + ")"
}

// Find returns at least the first n names after one whose label contains text, in any ASCII letter case.
// It also finds the rows in place by their names.
func (d *Definitions) Find(ctx context.Context, q Querier, kind search.Kind, text, after string, n int64) (names []string, _ error) {
	labels := slices.Clip(d.Labels)
	for _, t := range d.Tables {
		labels = append(labels, Label{search.KindResource, t.Name, t.Resource, "", Expr(sqltext.Text(t.Resource.Prefix)+" || ") + t.Resource.Key})
	}
	for _, l := range labels {
		if l.Kind != kind {
			continue
		}
		exists := "EXISTS (SELECT 1 FROM acl_" + string(kind) + "s s WHERE s.name = " + l.Name.On("r") + ")"
		if t := d.TableOf(l.Name.Prefix); t != nil && kind == search.KindResource {
			exists = d.exists(t, "r")
		}
		err := texts(ctx, q, func(row []string) { names = append(names, row[0]) }, sqltext.Fill(`SELECT DISTINCT `+asText("$name")+` FROM $from
			WHERE instr(lower($label), lower(?1)) AND $where AND $name > ?2 AND $exists ORDER BY 1 LIMIT ?3`,
			"$name", l.Name.On("r"), "$from", from(l.Table, "r"), "$label", l.Text.On("r"), "$where", l.Where.On("r"), "$exists", exists), text, after, n)
		if err != nil && !isGone(err) {
			return nil, err
		}
	}
	return names, nil
}

// isGone is for a label, which decides nothing. So one whose column a migration has dropped is only missing.
func isGone(err error) bool { return strings.Contains(err.Error(), "no such ") }
