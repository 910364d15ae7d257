package acltest

import (
	"cmp"
	"context"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/resolver"
)

// Question is a check by name.
type Question struct{ Role, Resource, Privilege string }

// Request is the question for Check.
func (q Question) Request() aclsql.Request {
	return aclsql.Request{Role: aclsql.RoleName(q.Role), Resource: aclsql.ResourceName(q.Resource), Privilege: q.Privilege}
}

// Case is a question and its right answer.
type Case struct {
	Question
	Allowed bool
}

// Verdict is an answer, in the words of acl_access.
type Verdict string

// The verdicts. Unasked is for a question that an entry point cannot put.
const (
	Allow       Verdict = "allow"
	Deny        Verdict = "deny"
	Conditional Verdict = "conditional"
	NotAllowed  Verdict = "deny or conditional"
	Unasked     Verdict = ""
)

// Of is the verdict for a plain answer.
func Of(allowed bool) Verdict {
	if allowed {
		return Allow
	}
	return Deny
}

// Ask answers one question. It is valid until the policy changes.
type Ask func(Question) (Verdict, error)

// EntryPoint is one way of asking.
type EntryPoint struct {
	Name string
	// Static is set if it runs no assertions and says Conditional where their outcomes would give different answers.
	Static bool
	// Begin is told the questions to come.
	Begin func(context.Context, Env, []Case) (Ask, error)
}

// Verify returns an error for the first case that an entry point gets wrong.
func Verify(ctx context.Context, e Env, cases []Case, entries ...EntryPoint) error {
	if len(cases) == 0 {
		return nil
	}
	static := map[Question]Verdict{}
	for _, entry := range entries {
		ask, err := entry.Begin(ctx, e, cases)
		if err != nil {
			return fmt.Errorf("%s: %w", entry.Name, err)
		}
		for _, c := range cases {
			want := Of(c.Allowed)
			if entry.Static {
				if static[c.Question] == "" {
					if static[c.Question], err = everyOutcome(ctx, e, c); err != nil {
						return err
					}
				}
				want = static[c.Question]
			}
			got, err := ask(c.Question)
			if err != nil {
				return fmt.Errorf("%s%v: %w", entry.Name, c.Question, err)
			}
			if got != want && got != Unasked && (got != NotAllowed || want == Allow) {
				return fmt.Errorf("%s%v = %s, want %s", entry.Name, c.Question, got, want)
			}
		}
	}
	return nil
}

// everyOutcome tries each outcome of each assertion that a search can reach.
func everyOutcome(ctx context.Context, e Env, c Case) (Verdict, error) {
	// A search ends at the first assertion that holds. With forbids there are several searches, so
	// each run follows some outcomes, lets the rest fail, and leaves a run for each of those to hold.
	for todo := [][]bool{nil}; len(todo) > 0; todo = todo[1:] {
		outcomes, reached := todo[0], 0
		d, err := e.ACL.Assume(func(aclsql.Rule) (bool, error) {
			if reached++; reached > len(outcomes) {
				todo, outcomes = append(todo, append(slices.Clone(outcomes), true)), append(outcomes, false)
			}
			return outcomes[reached-1], nil
		}).Check(ctx, c.Request())
		if err != nil || d.Allowed != c.Allowed && reached > 0 { // with none reached, no assertion is to blame
			return Conditional, err
		}
	}
	return Of(c.Allowed), nil
}

// Each returns an entry point that needs no preparation.
func Each(name string, allowed func(context.Context, Env, Question) (bool, error)) EntryPoint {
	return EntryPoint{Name: name, Begin: func(ctx context.Context, e Env, _ []Case) (Ask, error) {
		return func(q Question) (Verdict, error) {
			ok, err := allowed(ctx, e, q)
			return Of(ok), err
		}, nil
	}}
}

// Grouped returns an entry point whose one call answers all the questions that
// key maps to the same value. key returns false for a question it cannot put.
func Grouped(name string, static bool, key func(Question) (Question, bool), call func(context.Context, Env, Question) (func(Question) Verdict, error)) EntryPoint {
	return EntryPoint{Name: name, Static: static, Begin: func(ctx context.Context, e Env, _ []Case) (Ask, error) {
		answers := map[Question]func(Question) Verdict{}
		return func(q Question) (Verdict, error) {
			k, ok := key(q)
			if !ok {
				return Unasked, nil
			}
			if answers[k] == nil {
				answer, err := call(ctx, e, k)
				if err != nil {
					return Unasked, err
				}
				answers[k] = answer
			}
			return answers[k](q), nil
		}, nil
	}}
}

// IsAllowed asks through ACL.IsAllowed.
var IsAllowed = Each("IsAllowed", func(ctx context.Context, e Env, q Question) (bool, error) {
	return e.ACL.IsAllowed(ctx, q.Role, q.Resource, q.Privilege)
})

// Exported asks a snapshot that was made from the export of the policy.
var Exported = EntryPoint{Name: "NewSnapshot", Begin: func(ctx context.Context, e Env, _ []Case) (Ask, error) {
	p, err := e.ACL.Export(ctx)
	if err != nil {
		return nil, err
	}
	s, err := aclsql.NewSnapshot(p)
	return func(q Question) (Verdict, error) {
		ok, err := s.Assume(func(r aclsql.Rule) (bool, error) { return r.Assertion == "yes", nil }).IsAllowed(ctx, q.Role, q.Resource, q.Privilege)
		return Of(ok), err
	}, err
}}

// Everywhere is every entry point that answers from a database.
var Everywhere = []EntryPoint{
	IsAllowed,
	Each("RoleSet", func(ctx context.Context, e Env, q Question) (bool, error) {
		req := q.Request()
		if q.Role != aclsql.All {
			req.Role = aclsql.RoleSet{q.Role, q.Role}
		}
		d, err := e.ACL.Check(ctx, req)
		return d.Allowed, err
	}),
	Each("Only", func(ctx context.Context, e Env, q Question) (bool, error) {
		req := q.Request()
		if q.Privilege != aclsql.All {
			req.Role = aclsql.Only(req.Role, q.Privilege)
		}
		d, err := e.ACL.Check(ctx, req)
		return d.Allowed, err
	}),
	Each("Explain", func(ctx context.Context, e Env, q Question) (bool, error) {
		x, err := e.ACL.Explain(ctx, q.Request())
		return x.Allowed, err
	}),
	{Name: "CheckMany", Begin: checkMany},
	{Name: "Snapshot", Begin: snapshot},
	Grouped("AllowedResources", false, anyResource, func(ctx context.Context, e Env, k Question) (func(Question) Verdict, error) {
		names, err := Pages(3, func(p aclsql.Page) ([]string, error) { return e.ACL.AllowedResources(ctx, k.Role, k.Privilege, p) })
		return func(q Question) Verdict { return Of(slices.Contains(names, q.Resource)) }, err
	}),
	{Name: "AllowedResourcesUnder", Begin: under},
	Grouped("AllowedRoles", false, anyRole, func(ctx context.Context, e Env, k Question) (func(Question) Verdict, error) {
		names, err := Pages(4, func(p aclsql.Page) ([]string, error) { return e.ACL.AllowedRoles(ctx, k.Resource, k.Privilege, p) })
		return func(q Question) Verdict { return Of(slices.Contains(names, q.Role)) }, err
	}),
	Grouped("listings with a prefix", false, func(q Question) (Question, bool) { // a sample, since each question takes two
		return q, q.Role != aclsql.All && q.Resource != aclsql.All && crc32.ChecksumIEEE(fmt.Append(nil, q))%32 == 0
	}, withPrefix),
	Grouped("AllowedPrivileges", false, anyPrivilege, func(ctx context.Context, e Env, k Question) (func(Question) Verdict, error) {
		set, err := e.ACL.AllowedPrivileges(ctx, k.Role, k.Resource)
		return func(q Question) Verdict { return Of(set.Contains(q.Privilege)) }, err
	}),
	Grouped("Filter", true, anyResource, filter),
	Grouped("FilterKey", true, byPrefix, filterKey),
	inForm("Filter upwards", resolver.Up),
	inForm("Filter with a sieve", resolver.Sieve),
	inForm("Filter that probes", resolver.Probe),
	Grouped("acl_allowed", true, func(q Question) (Question, bool) { return Question{}, q.Role != aclsql.All && q.Resource != aclsql.All }, allowedView),
	Middleware,
	view(func(ctx context.Context, e Env, query string) ([]string, error) { return e.prepared(ctx, query) }),
}

func anyResource(q Question) (Question, bool) {
	return Question{Role: q.Role, Privilege: q.Privilege}, q.Resource != aclsql.All
}

func anyRole(q Question) (Question, bool) {
	return Question{Resource: q.Resource, Privilege: q.Privilege}, q.Role != aclsql.All
}

func anyPrivilege(q Question) (Question, bool) {
	return Question{Role: q.Role, Resource: q.Resource}, q.Privilege != aclsql.All
}

// Pages reads a whole listing in pages of a size, and checks its order.
func Pages(size int, list func(aclsql.Page) ([]string, error)) ([]string, error) {
	var all []string
	for p := (aclsql.Page{Limit: size}); ; {
		names, err := list(p)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			if name <= p.After || len(names) > size {
				return nil, fmt.Errorf("page after %q is out of order or too long: %q", p.After, names)
			}
			p.After = name
		}
		if all = append(all, names...); len(names) < size {
			return all, nil
		}
	}
}

// under lists the subtree of the resource's topmost ancestor.
func under(ctx context.Context, e Env, _ []Case) (Ask, error) {
	roots, listed := map[string]string{}, map[Question][]string{}
	return func(q Question) (_ Verdict, err error) {
		if q.Resource == aclsql.All {
			return Unasked, nil
		}
		if roots[q.Resource] == "" {
			above, err := e.ACL.ResourceAncestors(ctx, q.Resource)
			if err != nil {
				return Unasked, err
			}
			roots[q.Resource] = append([]string{q.Resource}, above...)[len(above)]
		}
		k := Question{q.Role, roots[q.Resource], q.Privilege}
		if listed[k] == nil {
			listed[k], err = e.ACL.As(aclsql.RoleName(k.Role)).AllowedResourcesUnder(ctx, k.Resource, k.Privilege, aclsql.Page{})
		}
		return Of(slices.Contains(listed[k], q.Resource)), err
	}, nil
}

// withPrefix takes each name of the question for a prefix, which no other name before it has.
func withPrefix(ctx context.Context, e Env, q Question) (func(Question) Verdict, error) {
	roles, err1 := e.ACL.AllowedRolesWithPrefix(ctx, q.Role, q.Resource, q.Privilege, aclsql.Page{})
	resources, err2 := e.ACL.As(aclsql.RoleName(q.Role)).AllowedResourcesWithPrefix(ctx, q.Resource, aclsql.All, q.Privilege, aclsql.Page{})
	for prefix, names := range map[*string][]string{&q.Role: roles, &q.Resource: resources} {
		if slices.ContainsFunc(names, func(name string) bool { return !strings.HasPrefix(name, *prefix) }) || slices.Contains(names, *prefix) != slices.Contains(roles, q.Role) {
			return nil, fmt.Errorf("the listings are %q and %q", roles, resources)
		}
	}
	return func(Question) Verdict { return Of(slices.Contains(roles, q.Role)) }, cmp.Or(err1, err2)
}

func checkMany(ctx context.Context, e Env, cases []Case) (Ask, error) {
	reqs := make([]aclsql.Request, len(cases))
	for i, c := range cases {
		reqs[i] = c.Request()
	}
	decisions, err := e.ACL.CheckMany(ctx, reqs...)
	next := -1
	return func(Question) (Verdict, error) {
		next++
		return Of(decisions[next].Allowed), nil
	}, err
}

func snapshot(ctx context.Context, e Env, _ []Case) (Ask, error) {
	s, err := e.ACL.Snapshot(ctx)
	return func(q Question) (Verdict, error) {
		ok, err := s.IsAllowed(ctx, q.Role, q.Resource, q.Privilege)
		if err != nil {
			return Deny, err
		}
		d, err := s.Check(ctx, q.Request())
		if err == nil && d.Allowed != ok {
			err = fmt.Errorf("IsAllowed is %v and Check is not", ok)
		}
		return Of(ok), err
	}, err
}
