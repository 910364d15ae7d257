package bind_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func (w *world) bindInFull() error {
	w.log = append(w.log, "Apply in full")
	// Binding would put its triggers before the application's newer ones, and that order is to be tested too.
	newer := len(w.bound.lines(`SELECT name FROM sqlite_schema WHERE type = 'trigger' AND name NOT GLOB 'acl_*'
		AND rowid > (SELECT min(rowid) FROM sqlite_schema WHERE type = 'trigger' AND name GLOB 'acl_bind_[0-9]*')`)) > 0
	r, err := bind.Apply(w.bound.t.Context(), w.bound.db, file(yamlOf(w.file)), bind.Options{Full: true, DryRun: newer})
	if err == nil && (r.Changed && !newer || r.Added+r.Updated+r.Removed > 0) {
		return fmt.Errorf("binding afresh added %d, updated %d and removed %d, or found other claims", r.Added, r.Updated, r.Removed)
	}
	return err
}

// bind binds a file with Apply or ApplyTx.
func (w *world) bind(entries []entry) error {
	ctx := w.bound.t.Context()
	if w.oneIn(2) {
		return errOf(bind.Apply(ctx, w.bound.db, file(yamlOf(entries)), bind.Options{}))
	}
	tx, err := w.bound.db.BeginTx(ctx, nil)
	must(w.bound.t, err)
	_, err = bind.ApplyTx(ctx, tx, file(yamlOf(entries)), bind.Options{})
	must(w.bound.t, tx.Commit()) // a failure must leave nothing
	return err
}

// rebind binds another file.
func (w *world) rebind() error {
	entries := w.entries()
	w.log = append(w.log, "Apply\n"+yamlOf(entries))
	next := state{rows: w.rows, claims: claimsOf(entries, w.rows)}
	var wrong reasons
	next.policy, next.hand, wrong = derive(next.claims, w.hand)
	may := reasons{contradiction: clash(next.claims, w.hand)}
	for k, f := range w.hand {
		if w.policy.restricts(k, f) {
			wrong.add(restriction, !next.policy.has(k))
			wrong.add(contradiction, k.kind == "parents" && next.policy.has(k) && endsBefore(next.policy[k].until, f.until))
		}
	}
	switch err := w.bind(entries); {
	case err != nil && (wrong.explain(err) || may.explain(err)):
		next, entries = w.state, w.file
	case err != nil || len(wrong) > 0:
		return errors.Join(fmt.Errorf("the reasons to refuse are %v", wrong), err)
	}
	w.file = entries
	return w.expect(next, w.bound.policy())
}

// rebuild makes a table anew, with some rows dropped and some changed, puts its triggers back, and binds again.
func (w *world) rebuild() error {
	table, list := pick(w.dice, tableNames...), strings.Join(columns[:7], ", ")
	values := strings.Replace(list, "id, ref,", pick(w.dice, "id, ref,", "iif(uid % 3, id, id || 0), ref,", "id, iif(uid % 3, ref, who),", "iif(id IN (1, 2), 3 - id, id), ref,"), 1)
	values = strings.Replace(values, "tag", pick(w.dice, "tag", "iif(uid % 4, tag, tag || 0)"), 1)
	w.log = append(w.log, "rebuild "+table+" from "+values)
	rebuild := func(s side) {
		objects := acltest.Strings(s.t, s.db, "SELECT sql FROM sqlite_schema WHERE tbl_name = ? AND sql IS NOT NULL ORDER BY type = 'trigger', type <> 'table', rowid", table)
		triggers := slices.IndexFunc(append(objects, "CREATE TRIGGER"), func(sql string) bool { return strings.HasPrefix(sql, "CREATE TRIGGER") })
		acltest.Exec(s.t, s.db, fmt.Sprintf(`PRAGMA foreign_keys = OFF; CREATE TEMP TABLE copy AS SELECT * FROM %s ORDER BY uid; DROP TABLE %[1]s; %s;
			INSERT OR IGNORE INTO %[1]s (%[3]s) SELECT %s FROM copy WHERE uid %% 5; DROP TABLE copy; %s; PRAGMA foreign_keys = %s`,
			table, strings.Join(objects[:triggers], ";"), list, values, strings.Join(append(objects[triggers:], "SELECT 1"), ";"), s.lines("SELECT * FROM pragma_foreign_keys")[0]))
	}
	rebuild(w.twin)
	rebuild(w.bound)
	next := state{rows: w.twin.lines(allRows)}
	next.claims = claimsOf(w.file, next.rows)
	w.log = append(w.log, "to\n  "+strings.Join(next.rows, "\n  "))

	// Now a row is known only by its key.
	c := change{state: w.state, after: w.byKey(next.claims, next.rows), gone: map[string]bool{}, busy: true}
	c.claims = w.byKey(w.claims, w.rows)
	for _, h := range c.claims {
		c.gone[h.uid] = !slices.ContainsFunc(next.rows, func(row string) bool { return w.keyOf(row) == h.uid })
	}
	c.written = slices.DeleteFunc(slices.Clone(c.after), func(x claim) bool { return slices.Contains(c.claims, x) })
	err, stored := w.bind(w.file), w.bound.policy()
	if err != nil {
		w.tally["refused after a rebuild"]++
		if _, _, may := derive(next.claims, w.hand); !may.explain(err) && !c.excuses().explain(err) {
			return fmt.Errorf("needlessly refused: %w", err)
		}
		if d := difference(stored.lines(), w.policy.lines()); d != "" {
			return errors.New("a bind that failed has changed the policy:" + d)
		}
		return errStuck
	}
	// Whatever else is stored was set by hand, on the same name or on the one that its row has now.
	hand, places := facts{}, func(k key) []string {
		names := []string{k.a}
		for _, h := range giving(c.claims, k) {
			if now, ok := from(c.after, h.source); ok {
				names = append(names, now.a)
			}
		}
		return names
	}
	for k, f := range w.hand {
		firsts, seconds := places(role(k.a)), places(map[bool]key{true: role(k.b), false: resource(k.b)}[k.kind == "parents"])
		if k.kind == "resources" {
			firsts, seconds = []string{k.a}, places(resource(f.value))
		}
		for _, a := range firsts {
			for _, b := range seconds {
				to, g := key{k.kind, a, b, k.c}, f
				if k.kind == "resources" {
					to, g.value = k, b
				}
				if stored.has(to) && stored[to] == g && len(giving(c.after, to)) == 0 || to == k && g == f && len(giving(c.after, to)) == 0 && !slices.ContainsFunc(k.needs(f), c.touches) {
					hand[to] = g
				}
			}
		}
	}
	var wrong reasons
	if next.policy, next.hand, wrong = derive(next.claims, hand); len(wrong) > 0 {
		return fmt.Errorf("not refused: %v", wrong)
	}
	w.tally["rebuilt"]++
	return errors.Join(c.lost(stored), w.expect(next, stored))
}

// errStuck ends a run whose tables can no longer be bound.
var errStuck = errors.New("rightly refused")

// keyOf is a row's primary key or, with none, all of it.
func (w *world) keyOf(row string) string {
	fields, key := strings.Split(row, "|"), ""
	for _, column := range w.primary[fields[0]] {
		key += fields[0] + "|" + fields[1+slices.Index(columns, column)]
	}
	if key == "" || strings.Contains(key, null) {
		return row
	}
	return key
}

func (w *world) byKey(claims []claim, rows []string) []claim {
	claims = slices.Clone(claims)
	for i, c := range claims {
		claims[i].uid = w.keyOf(rows[slices.IndexFunc(rows, func(row string) bool { return uidOf(row) == c.uid })])
	}
	return claims
}
