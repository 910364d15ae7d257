package binding

import (
	"embed"
	"fmt"
	"regexp"
	"strings"
)

//go:embed machinery/*.sql
var machineryFiles embed.FS

// machinerySQL joins the files in the order of their names.
func machinerySQL() string {
	var text strings.Builder
	files, _ := machineryFiles.ReadDir("machinery") // what is embedded can be read
	for _, f := range files {
		content, _ := machineryFiles.ReadFile("machinery/" + f.Name())
		text.Write(content)
	}
	return text.String()
}

// Reasons says why a row is refused, by the word that the machinery has for it.
var Reasons = [...]struct{ Word, Text string }{
	{"name", "it would give a name that is empty, is *, is longer than 1024 bytes or has a control character"},
	{"time", "its until is not ISO 8601, Unix seconds or a time.Time other than zero"},
	{"cycle", "it would close a cycle"},
	{"orphan", "it would put a resource under a parent that does not exist (children must follow a renamed parent, as with ON UPDATE CASCADE)"},
	{"contradiction", "it contradicts another row, or what was set by hand"},
}

// Reason returns the text for a word.
func Reason(word string) string {
	for _, r := range Reasons {
		if r.Word == word {
			return r.Text
		}
	}
	return word
}

var statement = regexp.MustCompile(`(?ms)^CREATE (TRIGGER) (\w+).*?^END;$|^CREATE (TABLE|VIEW) (\w+).*?;$`)

func machinery(tables []*Table) (objects []Object) {
	// RAISE takes only a literal, so there is one for each table and reason.
	var refusals strings.Builder
	for _, t := range tables {
		fmt.Fprintf(&refusals, "\n        WHEN NEW.entry IN (%s) THEN CASE NEW.reason", joined(t.Entries, ", ", func(e *Entry) string { return fmt.Sprint(e.Number) }))
		for _, r := range Reasons {
			fmt.Fprintf(&refusals, "\n            WHEN '%s' THEN RAISE(ABORT, %s)", r.Word, quoteText(fmt.Sprintf("aclsql: a row of the table %q cannot be bound: %s", t.Name, r.Text)))
		}
		refusals.WriteString("\n        END")
	}
	pairs := []string{"$refusals", refusals.String(), "$direct", "RAISE(ABORT, 'aclsql: a bound row must be changed in its own table')"}
	for _, k := range Kinds {
		pairs = append(pairs, "$invalid_"+k.String(), k.Invalid("NEW"))
	}
	for _, m := range statement.FindAllStringSubmatch(machinerySQL(), -1) {
		objects = append(objects, Object{strings.ToLower(m[1] + m[3]), m[2] + m[4], "", fill(strings.TrimSuffix(m[0], ";"), pairs...)})
	}
	return objects
}
