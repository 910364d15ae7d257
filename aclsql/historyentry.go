package aclsql

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// HistoryKind is what an entry of the history is about.
type HistoryKind string

// The kinds, each with the names that it sets and what its values are.
const (
	HistoryRole     HistoryKind = "role"     // Role; "exists"
	HistoryParent   HistoryKind = "parent"   // Role, Parent; the position, of which the highest is searched first
	HistoryResource HistoryKind = "resource" // Resource; its parent, or All
	HistoryRule     HistoryKind = "rule"     // Role, Resource, Privilege; the effect, and then " if " and any assertion
	HistoryForbid   HistoryKind = "forbid"   // Role, Resource, Privilege; "forbid", then " until " and any time, then " unless " and any privilege
	HistoryBundle   HistoryKind = "bundle"   // Bundle, Privilege; "exists"
	HistoryExpiry   HistoryKind = "expiry"   // those of a rule or a parent; the time, in RFC 3339
	HistorySetting  HistoryKind = "history"  // none; "on", "off", or "incomplete" if it may have missed a change
	HistoryTrim     HistoryKind = "trim"     // none; the time before which entries were removed
)

// HistoryEntry is one change, as in the view acl_history.
type HistoryEntry struct {
	Seq   int64       `json:"seq"`
	Time  time.Time   `json:"time"`            // never earlier than the entry before
	Actor string      `json:"actor,omitempty"` // from [WithActor]
	Kind  HistoryKind `json:"kind"`

	Role      string `json:"role,omitempty"`
	Parent    string `json:"parent,omitempty"`
	Resource  string `json:"resource,omitempty"`
	Bundle    string `json:"bundle,omitempty"`
	Privilege string `json:"privilege,omitempty"`

	// OldValue is empty if it was added, and NewValue if it was removed.
	OldValue string `json:"old_value,omitempty"`
	NewValue string `json:"new_value,omitempty"`

	// A rename removes one name and adds another. Each of the two entries has the other name here.
	Renamed string `json:"renamed,omitempty"`
}

func historyEntry(r db.AclInternalHistory) HistoryEntry {
	return HistoryEntry{r.Seq, time.UnixMilli(r.At).UTC(), r.Actor.String, HistoryKind(r.Kind), r.Role.String, r.Parent.String,
		r.Resource.String, r.Bundle.String, r.Privilege.String, r.OldValue.String, r.NewValue.String, r.Renamed.String}
}

// String says what was done, with no actor or time: `added the role "staff"`.
func (e HistoryEntry) String() string {
	switch e.Kind {
	case HistoryRole:
		return e.ofName(fmt.Sprintf("the role %q", e.Role), "")
	case HistoryResource:
		what := fmt.Sprintf("the resource %q", e.Resource)
		if e.OldValue != "" && e.NewValue != "" {
			return fmt.Sprintf("moved %s from %s to %s", what, place(e.OldValue), place(e.NewValue))
		}
		if parent := e.OldValue + e.NewValue; parent != All {
			return e.ofName(what, " "+place(parent))
		}
		return e.ofName(what, "")
	case HistoryParent:
		from, _ := strconv.ParseInt(e.OldValue, 10, 64)
		to, _ := strconv.ParseInt(e.NewValue, 10, 64)
		return e.choose(fmt.Sprintf("gave %q the parent %q", e.Role, e.Parent), fmt.Sprintf("took the parent %q from %q", e.Parent, e.Role),
			fmt.Sprintf("moved the parent %q of %q %s in the search", e.Parent, e.Role, map[bool]string{true: "earlier", false: "later"}[to > from]))
	case HistoryRule:
		return e.choose("added the rule "+e.rule(e.NewValue), "removed the rule "+e.rule(e.OldValue),
			"changed the rule "+e.rule(e.OldValue)+" to "+e.rule(e.NewValue))
	case HistoryForbid:
		from, _ := tables.SplitForbid(e.OldValue)
		to, unless := tables.SplitForbid(cmp.Or(e.NewValue, e.OldValue))
		what := fmt.Sprintf("(%v)", Forbid{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege, Unless: unless})
		return e.choose("added "+what+map[bool]string{true: " until " + to}[to != ""], "removed "+what,
			"moved the end of "+what+" from "+cmp.Or(from, "never")+" to "+cmp.Or(to, "never"))
	case HistoryBundle:
		return e.choose(fmt.Sprintf("added %q to the bundle %q", e.Privilege, e.Bundle), fmt.Sprintf("removed %q from the bundle %q", e.Privilege, e.Bundle), "")
	case HistoryExpiry:
		what := fmt.Sprintf("the rule for %q on %q, %q", e.Role, e.Resource, e.Privilege)
		if e.Parent != "" {
			what = fmt.Sprintf("the parent %q of %q", e.Parent, e.Role)
		}
		return e.choose("set "+what+" to end at "+e.NewValue, "removed the end of "+what+", which was "+e.OldValue,
			"moved the end of "+what+" from "+e.OldValue+" to "+e.NewValue)
	case HistorySetting:
		done := map[bool]string{true: "started the history", false: "stopped the history"}[e.NewValue == "on"]
		if e.OldValue == "incomplete" {
			done += ", which may have missed changes"
		}
		return done
	case HistoryTrim:
		return "trimmed the history before " + e.NewValue
	}
	return fmt.Sprintf("made a change of the kind %q", e.Kind)
}

func (e HistoryEntry) choose(added, removed, changed string) string {
	switch {
	case e.OldValue == "":
		return added
	case e.NewValue == "":
		return removed
	}
	return changed
}

func (e HistoryEntry) ofName(what, where string) string {
	if e.Renamed != "" {
		return e.choose(fmt.Sprintf("added %s%s as the new name of %q", what, where, e.Renamed), fmt.Sprintf("renamed %s to %q", what, e.Renamed), "")
	}
	return e.choose("added "+what+where, "removed "+what, "")
}

func place(parent string) string {
	if parent == All {
		return "the top level"
	}
	return "under " + strconv.Quote(parent)
}

func (e HistoryEntry) rule(value string) string {
	effect, assertion, _ := strings.Cut(value, " if ")
	return "(" + Rule{Effect(effect), e.Role, e.Resource, e.Privilege, assertion}.String() + ")"
}
