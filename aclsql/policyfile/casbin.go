package policyfile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// ReadCasbin reads the policy files of Casbin's basic and RBAC models as one policy:
//
//	p, SUBJECT, OBJECT, ACTION   allows the role SUBJECT the privilege ACTION on the resource OBJECT
//	g, MEMBER, GROUP             gives the role MEMBER the parent GROUP
//
// Any other form is an error, and so is the name "*". Applying the file makes the
// roles and resources that are missing. Those that are stored keep their parents,
// which [File.Policy] does not have.
func ReadCasbin(ctx context.Context, srcs ...Source) (*File, error) {
	c := casbin{newTables(), map[timed]bool{}}
	if err := c.readAll(ctx, srcs, c.read); err != nil {
		return nil, err
	}
	return c.finish()
}

type casbin struct {
	*tables
	links map[timed]bool
}

// casbinStart is a Casbin line of any form, after any comments.
var casbinStart = regexp.MustCompile(`^(\s*#.*\n)*\s*"?[pg]\d*"? *,`)

const casbinForms = `only "p, sub, obj, act" and "g, member, group" can be read`

func (c casbin) read(ctx context.Context, file string, data []byte) {
	if bytes.Count(data, []byte("\n")) > MaxRows {
		c.reserve(Position{File: file}, MaxRows+1)
		return
	}
	at, empty := Position{File: file}, true
	buffer := bufio.NewReader(nil) // or each line would get its own
	for line := range bytes.Lines(data) {
		if at.Line++; c.full() || ctx.Err() != nil {
			return
		}
		// Line by line and with comments, as Casbin reads it.
		if line = bytes.TrimSpace(line); len(line) == 0 || line[0] == '#' {
			continue
		}
		empty = false
		buffer.Reset(bytes.NewReader(line))
		r := newCSV(buffer, ',')
		cells, err := r.Read()
		var bad *csv.ParseError
		if errors.As(err, &bad) {
			c.fail(at, `%w: put a name that has a " in quotes, and write that " twice`, bad.Err)
		} else if cells, ok := c.trim(at, r, line, cells); ok && len(cells) > 0 {
			c.line(at, cells[0], cells[1:])
		}
	}
	if empty {
		c.fail(Position{File: file}, "no p or g lines found")
	}
}

// trim also drops the empty cells at the end, which a spreadsheet or Casbin's own table leaves there.
func (c casbin) trim(at Position, r *csv.Reader, line []byte, cells []string) ([]string, bool) {
	n := 0
	for i, cell := range cells {
		if cells[i] = strings.TrimSpace(cell); cells[i] == "" {
			continue
		}
		if n = i + 1; cells[i] != cell && quoted(r, line, i) {
			c.fail(at, "%.60q starts or ends with a space inside its quotes: remove it", cell)
			return nil, false
		}
	}
	return cells[:n], true
}

func (c casbin) line(at Position, kind string, names []string) {
	isEffect := func(name string) bool { return strings.EqualFold(name, "allow") || strings.EqualFold(name, "deny") }
	switch {
	case kind != "p" && kind != "g":
		c.fail(at, "a line that starts with %.60q: %s", kind, casbinForms)
	case kind == "p" && len(names) > 0 && isEffect(names[len(names)-1]):
		c.fail(at, "a p line with an effect, which the model may combine in its own way: %s", casbinForms)
	case kind == "p" && len(names) > 3, kind == "g" && len(names) > 2:
		c.fail(at, "a %s line with %d values, as with a domain or a condition: %s", kind, len(names), casbinForms)
	case kind == "p" && len(names) < 3, len(names) < 2:
		c.fail(at, "a %s line with too few values: %s", kind, casbinForms)
	case !c.plain(at, names):
	case kind == "g":
		member := c.mentionRole(at, names[0])
		c.mentionRole(at, names[1])
		if link := timedLink(names[0], names[1]); !c.links[link] && c.reserve(at, 1) {
			c.links[link] = true
			c.addParent(at, member, names[1], time.Time{})
		}
	default:
		c.mentionRole(at, names[0])
		if !c.partial.resources[names[1]] && c.reserve(at, 1) {
			c.partial.resources[names[1]] = true
			c.addResource(at, names[1], aclsql.All)
		}
		if c.reserve(at, 1) {
			c.addRule(at, aclsql.Rule{Effect: aclsql.EffectAllow, Role: names[0], Resource: names[1], Privilege: names[2]}, time.Time{})
		}
	}
}

// plain reports whether the names mean here what they mean to Casbin.
func (c casbin) plain(at Position, names []string) bool {
	for _, name := range names {
		if name == aclsql.All {
			c.fail(at, `"*" would mean all here, but is a plain name in Casbin unless the model says otherwise: `+
				"remove this line and, if it does mean all, set the rule with `aclsql allow`")
			return false
		}
		if !c.name(at, "value", name, false) {
			return false
		}
	}
	return true
}
