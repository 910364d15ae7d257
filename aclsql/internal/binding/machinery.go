package binding

import (
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"text/template"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
)

//go:embed machinery/*.sql
var machineryFiles embed.FS

var refuseDirectChange = "RAISE(ABORT, " + sqltext.Text("aclsql: "+store.ErrBound.Error()) + ")"

var machineryTemplates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Option("missingkey=error").Funcs(template.FuncMap{
		"list": func(items ...string) []string { return items },
		"dict": func(k1, v1, k2, v2 string) map[string]string { return map[string]string{k1: v1, k2: v2} },
		"each": func(columns, row string) string { return row + strings.ReplaceAll(columns, ", ", ", "+row) },
		"same": same, "direct": func() string { return refuseDirectChange },

		"invalidName": InvalidName, "restrictedRole": RestrictedRole, "restrictedResource": RestrictedResource,
		"claimedRule": ClaimedRule, "claimedLink": claimedLink, "lastEntry": lastEntry, "linksOf": linksOf, "rulesOf": rulesOf,
		"contradictsRule": ContradictsRule, "contradictsLink": ContradictsLink, "shortensLink": shortensLink,
		"sameForbid": sameForbid, "forbidEnd": ForbidEnd, "claimsForbid": ClaimsForbid, "lasts": func() string { return Lasts },
	}).ParseFS(machineryFiles, "machinery/*.sql"))
})

// machinery returns what every binding needs: the SQL that goes from claims to rows of the policy.
func machinery(tables []*Table) []Object {
	var script strings.Builder
	files, _ := fs.ReadDir(machineryFiles, "machinery") // what is embedded can be read
	for _, f := range files {
		if err := machineryTemplates().ExecuteTemplate(&script, f.Name(), file(tables)); err != nil {
			panic(err) // a mistake in a template, which any test would meet
		}
	}
	var objects []Object
	for _, o := range store.Define(nil, script.String()) {
		objects = append(objects, Object{o.Kind, o.Name, "", o.SQL})
	}
	return objects
}

// file is what the templates know of a bindings file.
type file []*Table

func (file) Rules() map[string]string {
	return map[string]string{"what": "rule", "table": "acl_rules", "times": "acl_rule_expiry", "key": ruleKey, "claimed": ClaimedRule("NEW.")}
}

func (file) Links() map[string]string {
	return map[string]string{"what": "link", "table": "acl_role_parents", "times": "acl_parent_expiry", "key": linkKey, "claimed": claimedLink("NEW.")}
}

func (f file) has(some func(*Entry) bool) bool {
	return slices.ContainsFunc(f, func(t *Table) bool { return slices.ContainsFunc(t.Entries, some) })
}

// Gives reports whether an entry has an effect. A file pays for no trigger that it does not need.
func (f file) Gives(effect string) bool {
	return f.has(func(e *Entry) bool { return e.Effect == effect })
}

// GivesBundles is Gives for bundles.
func (f file) GivesBundles() bool { return f.has(func(e *Entry) bool { return e.Kind == Bundle }) }

// TableOf is the number of the table of an entry that gives resources.
func (f file) TableOf(entry string) string {
	text := "CASE " + entry + " WHEN 0 THEN 0"
	for _, t := range f {
		for _, e := range t.entries(Resource) {
			text += fmt.Sprintf(" WHEN %d THEN %d", e.Number, t.number)
		}
	}
	return text + " END"
}

// Refusals has a RAISE for each table and each reason that its entries could give, since RAISE takes only a literal.
func (f file) Refusals() string {
	var text strings.Builder
	for _, t := range f {
		fmt.Fprintf(&text, "\n        WHEN NEW.entry IN (%s) THEN CASE NEW.reason", numbers(t.Entries))
		for _, r := range reasons {
			if i := slices.IndexFunc(t.Entries, r.fits); i >= 0 {
				fmt.Fprintf(&text, "\n            WHEN '%s' THEN %s", r.word, t.refusal(t.Entries[i].Reason(r.word)))
			}
		}
		for _, other := range f {
			if t.mayName(other, func(e *Entry) []Template { return e.Names }) {
				fmt.Fprintf(&text, "\n            WHEN 'row %d' THEN %s", other.number, t.refusal(fmt.Sprintf(OtherParent, fmt.Sprintf("a row of the table %q", other.Name))))
			}
			if other != t && t.mayName(other, func(e *Entry) []Template { return e.Parents }) {
				fmt.Fprintf(&text, "\n            WHEN 'resource %d' THEN %s", other.number, t.refusal(fmt.Sprintf(lostResource, fmt.Sprintf("a resource of the table %q", other.Name))))
			}
		}
		if len(t.entries(Resource)) > 0 {
			text.WriteString("\n            ELSE " + t.refusal(fmt.Sprintf(lostResource, "its resource, or one below it,")))
		}
		text.WriteString("\n        END")
	}
	return text.String()
}

// mayName reports whether some templates of another table's resources could name a resource of t.
func (t *Table) mayName(other *Table, templates func(*Entry) []Template) bool {
	return slices.ContainsFunc(t.entries(Resource), func(e *Entry) bool {
		return slices.ContainsFunc(other.entries(Resource), func(o *Entry) bool {
			return slices.ContainsFunc(templates(o), func(name Template) bool { return mayAgree(e.Names[0], name) })
		})
	})
}
