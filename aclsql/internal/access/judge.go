// Package access works out what the command and the inspector say about access:
// answers, listings, what would lift a denial, and what an edit has or has not changed.
//
// They cannot run the application's assertions, so an answer here has three values.
// A [Judge] gets it by asking package aclsql with the assertions going each way, and
// never searches the rules itself. Code that reads rules to guess which questions are
// worth asking is here too, so that its callers need only show the results.
//
// It only reads, and only through the public API.
package access

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// Source is a policy to ask: an [aclsql.ACL], or what one was at a past time.
type Source interface {
	FindRoles(ctx context.Context, text string, p aclsql.Page) ([]string, error)
	RoleParents(ctx context.Context, name string) ([]string, error)
	RoleAncestors(ctx context.Context, name string) ([]string, error)
	RoleChildren(ctx context.Context, name string, p aclsql.Page) ([]string, error)
	RoleRules(ctx context.Context, role string, p aclsql.RulePage) ([]aclsql.Rule, error)
	RoleLabels(ctx context.Context, names ...string) (map[string]string, error)

	ResourceLabels(ctx context.Context, names ...string) (map[string]string, error)
	HasResource(ctx context.Context, name string) (bool, error)
	FindResources(ctx context.Context, text string, p aclsql.Page) ([]string, error)
	ResourceAncestors(ctx context.Context, name string) ([]string, error)
	ResourceChildren(ctx context.Context, name string, p aclsql.Page) ([]string, error)
	ResourceRules(ctx context.Context, resource string, p aclsql.RulePage) ([]aclsql.Rule, error)

	Privileges(ctx context.Context, p aclsql.Page) ([]string, error)
	PrivilegesWithoutBound(ctx context.Context, p aclsql.Page) ([]string, error)
	Bundles(ctx context.Context, p aclsql.Page) ([]aclsql.BundleEntry, error)
	BundleMembers(ctx context.Context, name string) ([]string, error)
	Forbids(ctx context.Context, p aclsql.ForbidPage) ([]aclsql.Forbid, error)
	Expiries(ctx context.Context, p aclsql.ExpiryPage) ([]aclsql.Expiry, error)
	BoundTable(ctx context.Context, k aclsql.EntryKey) (string, error)
	TablesInPlace(ctx context.Context) (map[string]string, error)

	Check(ctx context.Context, req aclsql.Request) (aclsql.Decision, error)
	CheckMany(ctx context.Context, reqs ...aclsql.Request) ([]aclsql.Decision, error)
	Explain(ctx context.Context, req aclsql.Request) (aclsql.Explanation, error)
	AllowedRolesWithPrefix(ctx context.Context, prefix, resource, privilege string, p aclsql.Page) ([]string, error)
	allowedResources(ctx context.Context, role aclsql.Role, prefix, root, privilege string, p aclsql.Page) ([]string, error)
	allowedPrivileges(ctx context.Context, role aclsql.Role, resource string) (aclsql.PrivilegeSet, error)
}

type stored struct{ *aclsql.ACL }

func (s stored) allowedResources(ctx context.Context, role aclsql.Role, prefix, root, privilege string, p aclsql.Page) ([]string, error) {
	return s.As(role).AllowedResourcesWithPrefix(ctx, prefix, root, privilege, p)
}

func (s stored) allowedPrivileges(ctx context.Context, role aclsql.Role, resource string) (aclsql.PrivilegeSet, error) {
	return s.As(role).AllowedPrivileges(ctx, resource)
}

// Verdict is an answer that is given without running an assertion.
type Verdict string

// The verdicts. Conditional is for an answer that an open assertion could change.
const (
	Allowed     Verdict = "allowed"
	Denied      Verdict = "denied"
	Conditional Verdict = "conditional"
)

func verdict(surely, possibly bool) Verdict {
	switch {
	case surely:
		return Allowed
	case possibly:
		return Conditional
	}
	return Denied
}

// VerdictOf is the word for a decision.
func VerdictOf(d aclsql.Decision) Verdict { return verdict(d.Allowed, d.Allowed) }

// Judge asks a policy without the application's assertions.
type Judge struct {
	Source // in which every assertion holds, so that the first matching rule decides

	// Assumed fixes assertions by name, and under All any other. The rest are open.
	Assumed map[string]bool

	assume func(holds) Source
}

type holds = func(aclsql.Rule) (bool, error)

// New returns the judge of a database.
func New(acl *aclsql.ACL) Judge {
	return newJudge(func(h holds) Source { return stored{acl.Assume(h)} })
}

func newJudge(assume func(holds) Source) Judge {
	return Judge{Source: assume(func(aclsql.Rule) (bool, error) { return true, nil }), assume: assume}
}

// with returns the policy in which open says whether each open assertion holds.
func (j Judge) with(open func(aclsql.Rule) bool) Source {
	return j.assume(assuming(j.Assumed, open))
}

func assuming(assumed map[string]bool, open func(aclsql.Rule) bool) holds {
	return func(r aclsql.Rule) (bool, error) {
		for _, name := range []string{r.Assertion, aclsql.All} {
			if result, ok := assumed[name]; ok {
				return result, nil
			}
		}
		return open(r), nil
	}
}

// favouring has every open assertion go the way of an effect. It sets met when it reaches one.
func (j Judge) favouring(effect aclsql.Effect, met *bool) Source {
	return j.with(func(r aclsql.Rule) bool {
		*met = true
		return r.Effect == effect
	})
}

// Best has every open assertion go the asker's way. So it lists all that may be allowed.
func (j Judge) Best() Source { return j.favouring(aclsql.EffectAllow, new(bool)) }

func (j Judge) worst() Source { return j.favouring(aclsql.EffectDeny, new(bool)) }

// Request is a question by name.
func Request(role, resource, privilege string) aclsql.Request {
	return aclsql.Request{Role: aclsql.RoleName(role), Resource: aclsql.ResourceName(resource), Privilege: privilege}
}

// IsDamage reports whether a question got no answer because of a dangling row.
func IsDamage(err error) bool { return errors.Is(err, search.ErrDamaged) }

// Answer is a verdict with the rule or forbid that gives it. If it is conditional, that is
// the first rule that matches, which has an assertion, or a forbid that one may lift.
type Answer struct {
	Verdict Verdict
	Rule    *aclsql.Rule
}

// Answers answers the requests in order.
func (j Judge) Answers(ctx context.Context, reqs ...aclsql.Request) ([]Answer, error) {
	var met bool
	first, err := j.assume(func(aclsql.Rule) (bool, error) {
		met = true
		return true, nil
	}).CheckMany(ctx, reqs...)
	if err != nil {
		return nil, err
	}
	var (
		answers = make([]Answer, len(reqs))
		open    []*Answer
		again   []aclsql.Request
	)
	for i, req := range reqs {
		d := first[i]
		// The search for an unless may have met it, after any rule but a plain deny.
		if answers[i] = (Answer{VerdictOf(d), d.Rule}); met && d.Rule != nil && (d.Rule.Assertion != "" || d.Rule.Effect != aclsql.EffectDeny) {
			open, again = append(open, &answers[i]), append(again, req)
		}
	}
	if len(open) == 0 {
		return answers, nil
	}
	best, err1 := j.Best().CheckMany(ctx, again...)
	worst, err2 := j.worst().CheckMany(ctx, again...)
	if err := cmp.Or(err1, err2); err != nil {
		return nil, err
	}
	for i, a := range open {
		switch a.Verdict = verdict(worst[i].Allowed, best[i].Allowed); {
		case a.Verdict == Denied:
			a.Rule = best[i].Rule
		case a.Verdict == Allowed || worst[i].Rule != nil && worst[i].Rule.Effect == aclsql.EffectForbid:
			a.Rule = worst[i].Rule
		}
	}
	return answers, nil
}

// Reasons is a verdict, with the search in which no open assertion holds. If a
// forbid makes the verdict what it is, it is a search which that forbid stops.
type Reasons struct {
	aclsql.Explanation
	Verdict Verdict
	Open    []aclsql.Rule // whose open assertions were reached, also in the search for an unless
	Depends aclsql.Rule   // the one of those to name, if the verdict is conditional
}

// Why answers one request with its reasons.
func (j Judge) Why(ctx context.Context, req aclsql.Request) (Reasons, error) {
	favouring := func(effect aclsql.Effect) (x Reasons, err error) {
		x.Explanation, err = j.with(func(r aclsql.Rule) bool {
			x.Open = append(x.Open, r)
			return r.Effect == effect
		}).Explain(ctx, req)
		x.Verdict = VerdictOf(x.Decision)
		return x, err
	}
	x, err := favouring("")
	if err != nil || len(x.Open) == 0 {
		return x, err
	}
	best, err1 := favouring(aclsql.EffectAllow)
	worst, err2 := favouring(aclsql.EffectDeny)
	if err := cmp.Or(err1, err2); err != nil {
		return Reasons{}, err
	}
	// x counts too, since the policy may have changed between the three.
	v := verdict(x.Allowed && worst.Allowed, x.Allowed || best.Allowed)
	switch {
	case v == Denied && best.StoppedBy != nil:
		x = best
	case v == Conditional && worst.StoppedBy != nil && len(worst.Open) > 0:
		x = worst
		x.Depends = x.Open[len(x.Open)-1] // the last search is the one that failed
	case v == Conditional:
		x.Depends = x.Open[0]
	}
	x.Verdict = v
	return x, nil
}

// Abilities is what a role may do on a resource: surely, and if assertions go its way.
type Abilities struct{ Sure, possible aclsql.PrivilegeSet }

// Abilities answers for every privilege at once.
func (j Judge) Abilities(ctx context.Context, role aclsql.Role, resource string) (a Abilities, err error) {
	var met bool
	a.possible, err = j.favouring(aclsql.EffectAllow, &met).allowedPrivileges(ctx, role, resource)
	if a.Sure = a.possible; err == nil && met {
		a.Sure, err = j.worst().allowedPrivileges(ctx, role, resource)
	}
	return a, err
}

// Names returns, in order, the privileges for which [Abilities.Rest] does not speak.
func (a Abilities) Names() []string { return Distinct(slices.Concat(a.Sure.Names, a.possible.Names)) }

// Of is the verdict for one privilege.
func (a Abilities) Of(privilege string) Verdict {
	return verdict(a.Sure.Contains(privilege), a.possible.Contains(privilege))
}

// Rest is the verdict for the privileges that no rule names.
func (a Abilities) Rest() Verdict { return verdict(a.Sure.AllBut, a.possible.AllBut) }

// Conditional returns the privileges that have that verdict.
func (a Abilities) Conditional() aclsql.PrivilegeSet {
	set := aclsql.PrivilegeSet{AllBut: a.Rest() == Conditional, Names: []string{}}
	for _, name := range a.Names() {
		if (a.Of(name) == Conditional) != set.AllBut {
			set.Names = append(set.Names, name)
		}
	}
	return set
}
