package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

type graph struct {
	Nodes []string `json:"nodes"`
	Edges []edge   `json:"edges"`
}

type edge struct {
	Child  string `json:"child"`
	Parent string `json:"parent"`
	Order  int    `json:"order,omitempty"` // among a role's parents; 1 is searched first

	Until time.Time `json:"until,omitzero"`
}

func (a *app) graphCmd() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "graph [roles|resources|bundles]",
		Short: "Print the roles, resources or bundles as Mermaid or DOT",
		Long: `Print the role hierarchy, the resource tree or the bundles as Mermaid or DOT. An
arrow points to a parent, or to the bundle that includes a privilege. For roles
its label is the order in which the parents are searched, and when the link ends.`,
		Example:   "  aclsql graph roles\n  aclsql graph resources --format dot | dot -Tsvg > resources.svg",
		ValidArgs: []string{"roles", "resources", "bundles"},
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
	}
	format := cmd.Flags().String("format", "mermaid", "mermaid or dot")
	draw := func(read func() (graph, error)) error {
		n, ok := notations[*format]
		if !ok {
			return usageError{fmt.Errorf("unknown format %q: it must be mermaid or dot", *format)}
		}
		a.progress.start("reading")
		g, err := read()
		if err != nil {
			return err
		}
		return a.print(g, func() { a.printGraph(g, n) })
	}
	return a.readerWithPast(cmd, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		return draw(func() (graph, error) { return readGraph(ctx, acl, arg(args, 0)) })
	}, func(_ context.Context, p *past, args []string) error {
		return draw(func() (graph, error) { return graphOf(p.exact, arg(args, 0)), nil })
	})
}

func readGraph(ctx context.Context, acl *aclsql.ACL, kind string) (graph, error) {
	if kind == "bundles" {
		bundles, err := acl.Bundles(ctx, aclsql.Page{})
		return graphOf(aclsql.Policy{Bundles: bundles}, kind), err
	}
	p, err := acl.Export(ctx)
	return graphOf(p, kind), err
}

func graphOf(p aclsql.Policy, kind string) graph {
	g := graph{[]string{}, []edge{}}
	if kind == "bundles" {
		for _, b := range p.Bundles {
			g.Nodes = append(append(g.Nodes, b.Name), b.Privileges...)
			for _, member := range b.Privileges {
				g.Edges = append(g.Edges, edge{Child: member, Parent: b.Name})
			}
		}
		g.Nodes = append([]string{}, access.Distinct(g.Nodes)...)
		return g
	}
	if kind == "resources" {
		for _, e := range p.Resources {
			if g.Nodes = append(g.Nodes, e.Name); e.Parent != aclsql.All {
				g.Edges = append(g.Edges, edge{Child: e.Name, Parent: e.Parent})
			}
		}
		return g
	}
	ends := access.TimesOf(p.Expiries)
	for _, e := range p.Roles {
		g.Nodes = append(g.Nodes, e.Name)
		order := 0
		for _, parent := range slices.Backward(e.Parents) {
			if until := ends.OfLink(e.Name, parent); !ended(until) {
				order++
				g.Edges = append(g.Edges, edge{e.Name, parent, order, until})
			}
		}
	}
	return g
}

// notation is a graph language. Nodes are numbered, so a name is only ever a label.
type notation struct {
	start, node, edge, labelledEdge, end string
	escape                               func(string) string
}

var notations = map[string]notation{
	"mermaid": {"flowchart BT\n", "  n%d[\"%s\"]\n", "  n%d --> n%d\n", "  n%d -->|%s| n%d\n", "", mermaidLabel},
	"dot": {
		"digraph {\n  rankdir=BT;\n  node [shape=box];\n", "  n%d [label=\"%s\"];\n", "  n%d -> n%d;\n", "  n%[1]d -> n%[3]d [label=\" %[2]s\"];\n", "}\n",
		strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace,
	},
}

// mermaidLabel writes all punctuation as entities: a label may hold HTML, Markdown and icons.
func mermaidLabel(name string) string {
	var b strings.Builder
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == ' ' {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	return b.String()
}

func (a *app) printGraph(g graph, n notation) {
	ids := map[string]int{}
	a.printf("%s", n.start)
	// An edge can lead to a name that is missing, and must not then point to node 0.
	id := func(name string) int {
		if _, drawn := ids[name]; !drawn {
			a.printf(n.node, len(ids), n.escape(show(name)))
			ids[name] = len(ids)
		}
		return ids[name]
	}
	for _, name := range g.Nodes {
		id(name)
	}
	for _, e := range g.Edges {
		if e.Order == 0 {
			a.printf(n.edge, id(e.Child), id(e.Parent))
		} else {
			a.printf(n.labelledEdge, id(e.Child), n.escape(ordinal(e.Order)+untilText(e.Until)), id(e.Parent))
		}
	}
	a.printf("%s", n.end)
}

func ordinal(n int) string {
	if last := n % 10; last >= 1 && last <= 3 && n%100/10 != 1 {
		return fmt.Sprint(n, []string{"st", "nd", "rd"}[last-1])
	}
	return fmt.Sprint(n, "th")
}
