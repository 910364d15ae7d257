package policyfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// builder collects the entries of any format, and the problems with them.
type builder struct {
	File
	roles, resources, bundles map[string]int // the index of each entry
	rules                     map[[3]string]int
	forbids                   map[forbidKey]int
	ends                      map[timed]time.Time
	zoneless                  map[string]bool // the times that have a note
	rows                      int
	errs                      []*Error
	dropped                   int
}

const maxErrors = 1000

func newBuilder() *builder {
	return &builder{
		roles: map[string]int{}, resources: map[string]int{}, bundles: map[string]int{}, rules: map[[3]string]int{},
		forbids: map[forbidKey]int{}, ends: map[timed]time.Time{}, zoneless: map[string]bool{},
	}
}

func (b *builder) fail(at Position, format string, args ...any) {
	if len(b.errs) == maxErrors {
		b.dropped++
		return
	}
	b.errs = append(b.errs, &Error{at, fmt.Errorf(format, args...)})
}

func (b *builder) note(at Position, format string, args ...any) {
	b.notes = append(b.notes, Note{at, fmt.Sprintf(format, args...)})
}

// reserve counts rows before they are made, and reports whether there is room.
func (b *builder) reserve(at Position, rows int) bool {
	if b.rows <= MaxRows && rows > MaxRows-b.rows {
		b.errs = append(b.errs, &Error{at, errTooManyRows})
	}
	b.rows += min(rows, MaxRows+1)
	return !b.full()
}

// roomFor doubles a long list that is full, but not beyond what the limit allows.
// append would grow it by a quarter, and leave four times its size as garbage.
func roomFor[E any](list []E) []E {
	if len(list) < cap(list) || len(list) < 1024 {
		return list
	}
	return append(make([]E, 0, min(2*len(list), MaxRows)), list...)
}

func (b *builder) full() bool { return b.rows > MaxRows }

// name checks a name that stands in a field.
func (b *builder) name(at Position, field, name string, mayBeAll bool) bool {
	if err := aclsql.ValidateName(name); err != nil {
		b.fail(at, "%s: %w", field, err)
		return false
	}
	if name == aclsql.All && !mayBeAll {
		b.fail(at, "%s: %w %q: it means all", field, aclsql.ErrInvalidName, name)
		return false
	}
	return true
}

func (b *builder) addRole(at Position, name string) int {
	b.roles[name] = len(b.policy.Roles)
	b.policy.Roles = append(roomFor(b.policy.Roles), aclsql.RoleEntry{Name: name})
	b.roleAt, b.parentAt = append(b.roleAt, at), append(b.parentAt, nil)
	return b.roles[name]
}

func (b *builder) addParent(at Position, role int, parent string, until time.Time) {
	b.policy.Roles[role].Parents = append(b.policy.Roles[role].Parents, parent)
	b.parentAt[role] = append(b.parentAt[role], at)
	b.addEnd(timedLink(b.policy.Roles[role].Name, parent), until)
}

// addEnd takes the zero time for no end.
func (b *builder) addEnd(k timed, until time.Time) {
	if !until.IsZero() {
		b.ends[k] = until
		b.policy.Expiries = append(b.policy.Expiries, k.expiry(until))
	}
}

func (b *builder) addBundle(at Position, name string) int {
	b.bundles[name] = len(b.policy.Bundles)
	b.policy.Bundles = append(b.policy.Bundles, aclsql.BundleEntry{Name: name})
	b.bundleAt, b.memberAt = append(b.bundleAt, at), append(b.memberAt, nil)
	return b.bundles[name]
}

func (b *builder) addMember(at Position, bundle int, privilege string) {
	b.policy.Bundles[bundle].Privileges = append(b.policy.Bundles[bundle].Privileges, privilege)
	b.memberAt[bundle] = append(b.memberAt[bundle], at)
}

func (b *builder) addResource(at Position, name, parent string) {
	if i, again := b.resources[name]; again {
		if b.policy.Resources[i].Parent != parent {
			b.fail(at, "resource %q has another parent at %v", name, b.resourceAt[i])
		}
		return
	}
	b.resources[name] = len(b.policy.Resources)
	b.policy.Resources = append(roomFor(b.policy.Resources), aclsql.ResourceEntry{Name: name, Parent: parent})
	b.resourceAt = append(b.resourceAt, at)
}

func (b *builder) addRule(at Position, r aclsql.Rule, until time.Time) {
	key := [3]string{r.Role, r.Resource, r.Privilege}
	if i, again := b.rules[key]; again {
		if b.policy.Rules[i] != r {
			b.fail(at, "the rule (%v) disagrees with (%v) at %v", r, b.policy.Rules[i], b.ruleAt[i])
		} else if other := b.ends[timedRule(r)]; !other.Equal(until) {
			b.fail(at, "the rule (%v) holds %s here, but %s at %v", r, lasting(until), lasting(other), b.ruleAt[i])
		}
		return
	}
	b.rules[key] = len(b.policy.Rules)
	b.policy.Rules = append(roomFor(b.policy.Rules), r)
	b.ruleAt = append(b.ruleAt, at)
	b.addEnd(timedRule(r), until)
}

func (b *builder) finish() (*File, error) {
	for i, e := range b.policy.Roles {
		if len(e.Parents) < 2 {
			continue
		}
		seen := make(map[string]bool, len(e.Parents))
		for j, parent := range e.Parents {
			if seen[parent] {
				b.fail(b.parentAt[i][j], "role %q has the parent %q twice", e.Name, parent)
			}
			seen[parent] = true
		}
	}
	if len(b.errs) == 0 {
		slices.SortStableFunc(b.notes, func(x, y Note) int { return byLine(x.Position, y.Position) })
		f := b.File // a copy, which leaves the indexes behind
		return &f, nil
	}
	errs := sorted(b.errs)
	if b.dropped > 0 {
		errs = append(errs, &Error{Position{File: b.errs[0].File}, fmt.Errorf("and %d more errors", b.dropped)})
	}
	return nil, errors.Join(errs...)
}

func byLine(x, y Position) int {
	return cmp.Or(cmp.Compare(x.File, y.File), cmp.Compare(x.Line, y.Line))
}

func sorted(found []*Error) []error {
	slices.SortStableFunc(found, func(x, y *Error) int { return byLine(x.Position, y.Position) })
	errs := make([]error, len(found))
	for i, e := range found {
		errs[i] = e
	}
	return errs
}
