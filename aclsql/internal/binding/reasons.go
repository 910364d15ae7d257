package binding

import (
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// reason is why a row is refused, by the word that the machinery has for it.
type reason struct {
	word  string
	kinds []Kind // of the entries that can give it
	text  string
}

// OtherParent is the reason for a resource with two parents. It takes what gives the other.
const OtherParent = "it contradicts %s, which gives the same resource another parent"

var reasons = []reason{
	{"name", Kinds[:], "it would give a name that is empty, is *, is over 1024 bytes, is not UTF-8 or has a control character"},
	{"time", []Kind{Parent, Rule, Forbid}, "its until is not ISO 8601, Unix seconds or a time.Time other than zero: if it is in Unix milliseconds, write until: $seconds"},
	{"never", []Kind{Parent}, "its until is before 1980, which may mean never or long ago: if it means never, write until: $never"},
	{"cycle", []Kind{Resource, Parent, Bundle}, "it would close a cycle"},
	{"orphan", []Kind{Resource}, "it would move a resource under a parent that does not exist: add the parent first"},
	{"placed", []Kind{Resource}, fmt.Sprintf(OtherParent, "what was set by hand")},
	{"contradiction", []Kind{Rule}, "it contradicts a rule set by hand for the same three names, or would cut that deny short: remove that first"},
	{"shorter", []Kind{Parent}, "it contradicts a link set by hand, which it would cut short, and that may lift a deny or forbid: remove that first"},
	{"restriction", []Kind{Role}, "its role would go, or merge with another, and a restriction set by hand would be lost: remove that first"},
}

// lostResource is the reason for which a table that gives resources has no word. It takes which resource.
const lostResource = "%s would go while its row stays, and a restriction set by hand would be lost. That happens if its name or parent becomes NULL, " +
	"its parent does not exist, or it merges with another: move or delete children before their parent, rename with ON UPDATE CASCADE, or remove the restriction"

// fits leaves out what an entry cannot give.
func (r reason) fits(e *Entry) bool {
	return slices.Contains(r.kinds, e.Kind) && (e.Until != nil || r.word != "time" && r.word != "never" && r.word != "shorter")
}

// Reason returns the text for a word.
func (e *Entry) Reason(word string) string {
	value := "COLUMN"
	if len(e.Until) == 1 && e.Until[0].Column != "" {
		if value = e.Until[0].Column; e.Until[0].expression != "" {
			value = "(" + value + ")"
		}
	}
	// A whole number is Unix seconds, and a date counts as its year. What is neither must stay refused.
	never := sqltext.Fill(`"{iif(iif($v = CAST($v AS INT), $v + 0 < 315532800, $v GLOB '????-*' AND $v + 0 < 1980), NULL, $v)}"`, "$v", value)
	return sqltext.Fill(reasons[slices.IndexFunc(reasons, func(r reason) bool { return r.word == word })].text, "$never", never, "$seconds", `"{`+value+` / 1000}"`)
}

func (t *Table) refusal(why string) string {
	return "RAISE(ABORT, " + t.cannotBeBound(why) + ")"
}

func (t *Table) cannotBeBound(why string) string {
	return sqltext.Text(fmt.Sprintf("aclsql: a row of the table %q cannot be bound: %s", t.Name, why))
}
