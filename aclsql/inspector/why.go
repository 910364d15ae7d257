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
	StoppedBy              []aclsql.Forbid
	Missing                string
	Depends                aclsql.Rule // whose assertion may lift the last of those, if the verdict is conditional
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
	Part   string // decides, stopped, conditional or overridden
}

func (s step) endsTheSearch() bool { return s.Part == "decides" || s.Part == "stopped" }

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
	v.Privileges, errs[2] = p.acl.PrivilegesWithoutBound(p.ctx, aclsql.Page{Limit: maxSuggestions})
	if err := cmp.Or(errs[:]...); err != nil {
		return "", nil, err
	}
	if v.Role+v.Resource+v.Privilege == "" {
		return "why", v, nil
	}
	req := access.Request(v.Role, v.Resource, v.Privilege)
	why, err := p.acl.Why(p.ctx, req)
	if err != nil {
		if v.Problem = visible(err.Error()); p.Past {
			v.Problem = visible(access.NotInThePast(p.inPlace, err).Error())
		}
		if access.IsDamage(err) { // which is the reason that was asked for
			err = nil
		}
		return "why", v, err
	}

	x := why.Explanation
	v.Verdict, v.ByDefault, v.EitherWay = why.Verdict, x.Rule == nil, len(x.PassedOver) > 0 && why.Verdict != access.Conditional
	v.StoppedBy, v.Missing, v.Depends = x.StoppedBy, x.Missing, why.Depends
	add := func(part string, rules ...aclsql.Rule) {
		for _, r := range rules {
			v.Steps = append(v.Steps, step{r, len(v.Steps) + 1, part})
		}
	}
	rest := x.Overridden
	if add("conditional", x.PassedOver...); x.StoppedBy != nil {
		add("stopped", rest[0])
		rest = rest[1:]
	} else if x.Rule != nil {
		add("decides", *x.Rule)
	}
	add("overridden", rest...)
	if why.Verdict == access.Conditional && x.StoppedBy == nil { // the paths are then those to the first rule that matches
		if x, err = p.acl.Explain(p.ctx, req); err != nil {
			return "", nil, err
		}
		if x.StoppedBy != nil { // they would lead to a forbid that the page does not name
			x = aclsql.Explanation{Roles: x.Roles, Resources: x.Resources}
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
	if i := slices.IndexFunc(steps, step.endsTheSearch); i >= 0 {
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
			reached = reached && !slices.ContainsFunc(c.Steps, step.endsTheSearch)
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
