package policyfile

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// timed is the rule or link that an expiry is for.
type timed struct{ role, parent, resource, privilege string }

func timedOf(e aclsql.Expiry) timed       { return timed{e.Role, e.Parent, e.Resource, e.Privilege} }
func timedRule(r aclsql.Rule) timed       { return timed{r.Role, "", r.Resource, r.Privilege} }
func timedLink(role, parent string) timed { return timed{role: role, parent: parent} }

func (k timed) expiry(until time.Time) aclsql.Expiry {
	return aclsql.Expiry{Role: k.role, Parent: k.parent, Resource: k.resource, Privilege: k.privilege, Until: until}
}

func (k timed) String() string {
	if k.parent != "" {
		return fmt.Sprintf("the link from %q to %q", k.role, k.parent)
	}
	return fmt.Sprintf("the rule for %q, %q and %q", k.role, k.resource, k.privilege)
}

var (
	// The spaces, the short offset and the short hour are how SQL clients and spreadsheets write it.
	isoTime      = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)(?:[T ](\d\d?:\d\d)(?:(:\d\d)(?:[.,]\d+)?)? ?(Z|UTC|([+-](?:[01]\d|2[0-3]))(?::?([0-5]\d))?)?)?$`)
	localDate    = regexp.MustCompile(`^\d\d?[/.-] ?\d\d?[/.-] ?\d\d`)
	serialNumber = regexp.MustCompile(`^\d+([.,]\d+)?$`)
)

// plainDate starts with the year, or names its month. So it can be read in only one way.
var plainDate = regexp.MustCompile(`^(?:(\d{4})[/.](\d\d?)[/.](\d\d?)|(\d\d?)[ -]([A-Z]{3,9})[ -](\d{4})|([A-Z]{3,9}) (\d\d?),? (\d{4}))( .*)?$`)

// withISODate rewrites such a date at the start of a time in upper case.
func withISODate(text string) string {
	m := plainDate.FindStringSubmatch(text)
	if m == nil {
		return text
	}
	month := m[2]
	for i := time.January; i <= time.December; i++ {
		if name := m[5] + m[7]; name != "" && strings.HasPrefix(strings.ToUpper(i.String()), name) {
			month = fmt.Sprint(int(i))
		}
	}
	if month == "" {
		return text
	}
	return fmt.Sprintf("%s-%02s-%02s%s", m[1]+m[6]+m[9], month, m[3]+m[4]+m[8], m[10])
}

const timeForms = "write it as YYYY-MM-DD, or as in 2027-01-04T09:00:00Z"

// until reads a time, to the second. It returns the zero time after an error.
// noEnd tells how the format says that there is no end.
func (b *builder) until(at Position, text, noEnd string) time.Time {
	m := isoTime.FindStringSubmatch(withISODate(strings.ToUpper(strings.TrimSpace(text))))
	if m == nil {
		switch {
		case localDate.MatchString(text):
			b.fail(at, "until %.60q could have the day or the month first: %s", text, timeForms)
		case serialNumber.MatchString(text):
			b.fail(at, "until %.60q is a number, which could count days or seconds: %s", text, timeForms)
		default:
			b.fail(at, "until %.60q is not a time: %s; for no end, %s", text, timeForms, noEnd)
		}
		return time.Time{}
	}
	t, err := time.Parse(time.RFC3339, m[1]+"T"+cmp.Or(m[2], "00:00")+cmp.Or(m[3], ":00")+cmp.Or(m[5], "+00")+":"+cmp.Or(m[6], "00"))
	if t = t.UTC(); err != nil || !storable(t) {
		b.fail(at, "until %.60q: there is no such date or time", text)
		return time.Time{}
	}
	if m[4] == "" && !b.zoneless[text] {
		b.zoneless[text] = true
		b.note(at, "until %.60q has no time zone, and is read as %s", text, stamp(t))
	}
	return t
}

// storable reports whether [aclsql.ACL.Apply] takes t as the end of something.
func storable(t time.Time) bool {
	return !t.Truncate(time.Second).IsZero() && t.UTC().Year() >= 1 && t.UTC().Year() <= 9999
}

func stamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// lasting words an end for a message. The zero time is none.
func lasting(until time.Time) string {
	if until.IsZero() {
		return "with no end"
	}
	return "until " + stamp(until)
}

// withTime is the number of rows that an entry and its time come to.
func withTime(until time.Time) int {
	if until.IsZero() {
		return 1
	}
	return 2
}
