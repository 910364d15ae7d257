package policyfile

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/lint"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// FindingKind says which check of [Lint] found something.
type FindingKind string

// The kinds of finding.
const (
	// FindingLooksLikeList is one privilege with a name such as "view;edit".
	FindingLooksLikeList FindingKind = "looks-like-list"
	// FindingLooksLikePattern is a name with a * in it, which covers no other name.
	FindingLooksLikePattern FindingKind = "looks-like-pattern"
	// FindingStrayPunctuation is a privilege with a name such as "edit.".
	FindingStrayPunctuation FindingKind = "stray-punctuation"
	// FindingOddAssertion is an assertion named like a privilege, or like an empty cell.
	FindingOddAssertion FindingKind = "odd-assertion"
	// FindingSimilarNames differ only by letter case, spaces or Unicode form, or for
	// privileges and assertions by punctuation or the order of two letters. A privilege
	// that only denies or forbids name is also reported if it is one letter from an allowed one.
	FindingSimilarNames FindingKind = "similar-names"
	// FindingUnlessNotGiven is the unless of a forbid that no allow names, by itself or in a bundle. Nothing lifts that forbid.
	FindingUnlessNotGiven FindingKind = "unless-not-given"
	// FindingWaitingDeny is a row of a bound table whose deny or forbid names a missing role or resource. Only [Linter.Stored] reports it.
	FindingWaitingDeny FindingKind = "waiting-deny"
	// FindingLosingDeny is an entry of a bindings file whose deny has a where or the role *, and is overridden by a bound
	// allow. A forbid would hold. Only [Linter.Stored] reports it.
	FindingLosingDeny FindingKind = "losing-deny"
	// FindingParentOrder is an answer that would differ if a role listed its parents in another order.
	FindingParentOrder FindingKind = "parent-order"
	// FindingNoEffect is a rule whose removal would change no answer for any role or set of
	// roles, now or once others have ended, and would make no check reach an assertion.
	FindingNoEffect FindingKind = "no-effect"
	// FindingIncomplete means that the policy had too many questions for Lint to ask them all.
	FindingIncomplete FindingKind = "incomplete"
)

// FindingKinds returns every kind of finding.
func FindingKinds() []FindingKind {
	return []FindingKind{
		FindingLooksLikeList, FindingLooksLikePattern, FindingStrayPunctuation, FindingOddAssertion,
		FindingSimilarNames, FindingUnlessNotGiven, FindingWaitingDeny, FindingLosingDeny, FindingParentOrder, FindingNoEffect, FindingIncomplete,
	}
}

// Finding is something in a policy that is probably a mistake.
type Finding struct {
	Kind    FindingKind   `json:"kind"`
	Message string        `json:"message"`
	Rules   []aclsql.Rule `json:"rules,omitempty"` // those involved, the one that decides first; a forbid is as in a Decision

	// MayWiden means that the mistake may allow more than was meant, as a mistyped deny does.
	MayWiden bool `json:"may_widen,omitempty"`

	// CoveredBy would decide in place of a rule with no effect. It is nil if the default deny would.
	CoveredBy *aclsql.Rule `json:"covered_by,omitempty"`

	// Where to look, from [Linter.File].
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
}

// Lint is [Linter.Policy] with every kind of finding.
func Lint(ctx context.Context, p aclsql.Policy) ([]Finding, error) { return Linter{}.Policy(ctx, p) }

// Linter looks for mistakes, and returns first those that may widen access. It runs no assertions,
// and takes the rules, links and forbids that have ended to be absent. The zero value reports every kind.
type Linter struct {
	Only   []FindingKind // if there are any, report just these and [FindingIncomplete]
	Ignore []FindingKind
}

// Policy lints a policy that is complete in itself.
func (l Linter) Policy(ctx context.Context, p aclsql.Policy) ([]Finding, error) {
	found, err := l.run(ctx, p, lint.Options{})
	return publicFindings(found), err
}

// Stored lints the policy in a database. It does not report a bound rule for having no effect,
// since nobody could remove it.
func (l Linter) Stored(ctx context.Context, acl *aclsql.ACL) ([]Finding, error) {
	p, err := acl.ExportWithInPlace(ctx)
	if err != nil {
		return nil, err
	}
	var (
		unbound aclsql.Policy
		states  []aclsql.StateDenies
	)
	if l.wants(FindingLosingDeny) {
		if states, err = acl.StateDenies(ctx); err != nil {
			return nil, err
		}
	}
	if l.wants(FindingNoEffect) || states != nil { // nothing else needs the second export
		if unbound, err = acl.ExportWithoutBound(ctx); err != nil {
			return nil, err
		}
	}
	byHand := make(map[aclsql.Rule]bool, len(unbound.Rules))
	for _, r := range unbound.Rules {
		byHand[r] = true
	}
	found, err := l.run(ctx, p, lint.Options{States: states, Skip: func(r aclsql.Rule) bool { return !byHand[r] }})
	if err != nil || !l.wants(FindingWaitingDeny) {
		return publicFindings(found), err
	}
	waiting, err := waitingDenies(ctx, acl)
	return append(waiting, publicFindings(found)...), err
}

func waitingDenies(ctx context.Context, acl *aclsql.ACL) ([]Finding, error) {
	const most = 100 // one mistyped entry makes every row of its table wait
	denies, err := acl.WaitingDenies(ctx, most+1)
	findings := make([]Finding, len(denies))
	for i, d := range denies {
		findings[i] = Finding{Kind: FindingWaitingDeny, MayWiden: true, Message: fmt.Sprintf("more denies wait than these %d", most)}
		if i < most {
			findings[i].Rules = []aclsql.Rule{d.Rule}
			findings[i].Message = fmt.Sprintf("the row (%s) of the table %q waits for %q, so (%v) stops nobody", d.Key, d.Table, d.Missing, d.Rule)
		}
	}
	return findings, err
}

// File lints a file, and gives each finding its line. With a nil acl the file must be complete
// in itself. Otherwise it is judged as if applied there, and only what concerns it is reported.
func (l Linter) File(ctx context.Context, f *File, acl *aclsql.ACL) ([]Finding, error) {
	p := f.policy
	if acl != nil {
		var err error
		if _, _, p, err = f.asIfApplied(ctx, acl, ApplyOptions{}); err != nil {
			return nil, err
		}
	}
	lines := &lineIndex{File: f}
	found, err := l.run(ctx, p, lint.Options{
		Skip:       func(r aclsql.Rule) bool { return acl != nil && lines.ofRule(r).Line == 0 },
		SkipForbid: func(f aclsql.Forbid) bool { return lines.ofForbid(f).Line == 0 },
		Where: func(r aclsql.Rule) string {
			if at := lines.ofRule(r); at.Line > 0 {
				return fmt.Sprintf(" at %v", at)
			}
			return ""
		},
	})
	if err != nil {
		return nil, f.locate(err)
	}
	findings := publicFindings(found)
	for i := range findings {
		at := lines.ofFinding(found[i])
		findings[i].File, findings[i].Line = at.File, at.Line
	}
	return slices.DeleteFunc(findings, func(f Finding) bool { return f.Line == 0 && f.Kind != FindingIncomplete }), nil
}

func (l Linter) wants(kind FindingKind) bool {
	return !slices.Contains(l.Ignore, kind) && (len(l.Only) == 0 || kind == FindingIncomplete || slices.Contains(l.Only, kind))
}

func (l Linter) run(ctx context.Context, p aclsql.Policy, opts lint.Options) ([]lint.Finding, error) {
	for _, kind := range slices.Concat(l.Only, l.Ignore) {
		if !slices.Contains(FindingKinds(), kind) {
			return nil, fmt.Errorf("unknown kind of finding %q: the kinds are %v", kind, FindingKinds())
		}
	}
	opts.Wanted = func(kind string) bool { return l.wants(FindingKind(kind)) }
	g, err := policyindex.New(p, time.Now())
	if err != nil {
		return nil, err
	}
	return lint.Run(ctx, g, opts)
}

func publicFindings(found []lint.Finding) []Finding {
	findings := make([]Finding, len(found))
	for i, f := range found {
		findings[i] = Finding{Kind: FindingKind(f.Kind), Message: f.Message, Rules: f.Rules, MayWiden: f.MayWiden, CoveredBy: f.CoveredBy}
	}
	return findings
}

// Warnings returns the names in the file that are valid but probably meant something else, such
// as a deny on the one privilege "view;edit". [Lint] reports them too, but this is quick enough
// to run before every [File.Apply]. stored is the privileges that the database names, if any.
func (f *File) Warnings(stored []string) []Note {
	var notes []Note
	lines := &lineIndex{File: f}
	for _, found := range lint.Warnings(f.policy, stored) {
		notes = append(notes, Note{lines.ofFinding(found), found.Message})
	}
	slices.SortStableFunc(notes, func(x, y Note) int { return byLine(x.Position, y.Position) })
	return notes
}
