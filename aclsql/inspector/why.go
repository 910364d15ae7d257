package inspector

import (
	"cmp"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

type whyView struct {
	Role, Resource, Privilege    string
	Roles, Resources, Privileges []string // for the form to complete
	Problem                      string

	Verdict                access.Verdict // "" until a question is asked
	EitherWay              bool           // the search reaches an assertion, which cannot change the verdict
	Steps                  []step
	ByDefault              bool // no rule without an assertion matches
	RolePath, ResourcePath []string
	PrivilegePath          []string
	Until                  time.Time
	Table                  string // the application's, if the rule that these describe is bound
	Grid                   grid
	HiddenSteps            int
	Remedies               *remedies
}

type remedies struct {
	*access.Remedies
	History string // a link to the role's, if there is one
}

// step is a matching rule, and its part in the answer.
type step struct {
	aclsql.Rule
	Number int
	Part   string // decides, conditional or overridden
}

// grid is the search: resources down, roles across, read like a page of text.
type grid struct {
	Roles                        []string
	Rows                         []gridRow
	HiddenRoles, HiddenResources int
}

type gridRow struct {
	Resource placed
	Cells    []gridCell
}

type gridCell struct {
	Steps   []step
	Reached bool
}

const maxSteps, maxGridRoles, maxGridRows = 50, 10, 12

func (p *page) why() (string, any, error) {
	p.Title = "Why"
	v := &whyView{Role: p.query.Get("role"), Resource: p.query.Get("resource"), Privilege: p.query.Get("privilege")}
	var errs [3]error
	v.Roles, errs[0] = p.completions(p.acl.FindRoles)
	v.Resources, errs[1] = p.completions(p.acl.FindResources)
	v.Privileges, errs[2] = p.acl.Privileges(p.ctx, aclsql.Page{Limit: maxSuggestions})
	if err := cmp.Or(errs[:]...); err != nil {
		return "", nil, err
	}
	if v.Role+v.Resource+v.Privilege == "" {
		return "why", v, nil
	}
	req := access.Request(v.Role, v.Resource, v.Privilege)
	why, err := p.acl.Why(p.ctx, req)
	if err != nil {
		v.Problem = visible(err.Error())
		if access.IsDamage(err) { // which is the reason that was asked for
			err = nil
		}
		return "why", v, err
	}

	x := why.Explanation
	v.Verdict, v.ByDefault, v.EitherWay = why.Verdict, x.Rule == nil, len(why.Open) > 0 && why.Verdict != access.Conditional
	add := func(part string, rules ...aclsql.Rule) {
		for _, r := range rules {
			v.Steps = append(v.Steps, step{r, len(v.Steps) + 1, part})
		}
	}
	if add("conditional", x.PassedOver...); x.Rule != nil {
		add("decides", *x.Rule)
	}
	add("overridden", x.Overridden...)
	if why.Verdict == access.Conditional { // the paths are then those to the first rule that matches
		if x, err = p.acl.Explain(p.ctx, req); err != nil {
			return "", nil, err
		}
	}
	v.RolePath, v.ResourcePath, v.PrivilegePath, v.Until = x.RolePath, x.ResourcePath, x.PrivilegePath, x.Until
	v.Table, v.Grid = x.Table, newGrid(x, v.Steps)
	if v.Verdict == access.Denied && !p.Past {
		found, err := p.acl.Remedies(p.ctx, v.Role, v.Resource, v.Privilege, p.now)
		if p.despiteDamage(err) != nil {
			return "", nil, err
		}
		if found != nil {
			v.Remedies = &remedies{Remedies: found}
			if len(p.Periods) > 0 {
				v.Remedies.History = p.to("view", "history", "role", v.Role)
			}
		}
	}
	if len(v.Steps) > maxSteps {
		v.Steps, v.HiddenSteps = v.Steps[:maxSteps], len(v.Steps)-maxSteps
	}
	return "why", v, nil
}

func newGrid(x aclsql.Explanation, steps []step) grid {
	at := map[[2]string][]step{}
	var roles, resources []string
	for _, s := range steps {
		key := [2]string{s.Role, s.Resource}
		at[key], roles, resources = append(at[key], s), append(roles, s.Role), append(resources, s.Resource)
	}
	// If the grid has to leave some out, it must still have the place where the search ends.
	if i := slices.IndexFunc(steps, func(s step) bool { return s.Part == "decides" }); i >= 0 {
		roles, resources = slices.Insert(roles, 0, steps[i].Role), slices.Insert(resources, 0, steps[i].Resource)
	}
	g := grid{Roles: shorten(x.Roles, roles, maxGridRoles)}
	resources = shorten(x.Resources, resources, maxGridRows)
	g.HiddenRoles, g.HiddenResources = len(x.Roles)-len(g.Roles), len(x.Resources)-len(resources)

	reached := true
	for _, resource := range upwards(resources) {
		row := gridRow{Resource: resource}
		for _, role := range g.Roles {
			c := gridCell{at[[2]string{role, resource.Name}], reached}
			reached = reached && !slices.ContainsFunc(c.Steps, func(s step) bool { return s.Part == "decides" })
			row.Cells = append(row.Cells, c)
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// shorten keeps at most n of all, in order: the first, then the wanted, then the earliest.
func shorten(all, wanted []string, n int) []string {
	keep := map[string]bool{}
	for _, name := range slices.Concat(all[:1], wanted, all) {
		if len(keep) < n {
			keep[name] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !keep[name] })
}
