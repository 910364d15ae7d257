package main

import (
	"context"
	"fmt"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

type graph struct {
	Nodes []string `json:"nodes"`
	Edges []edge   `json:"edges"`
}

type edge struct {
	Child  string `json:"child"`
	Parent string `json:"parent"`
	Order  int    `json:"order,omitempty"` // among a role's parents; 1 is searched first
}

func (a *app) graphCmd() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "graph [roles|resources]",
		Short: "Print the role or resource hierarchy as Mermaid or DOT",
		Long: `Print the role hierarchy, or the resource tree, as Mermaid or DOT. An arrow
points to a parent; for roles its label is the order in which they are searched.`,
		Example:   "  aclsql graph roles\n  aclsql graph resources --format dot | dot -Tsvg > resources.svg",
		ValidArgs: []string{"roles", "resources"},
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
	}
	format := cmd.Flags().String("format", "mermaid", "mermaid or dot")
	return a.reader(cmd, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		n, ok := notations[*format]
		if !ok {
			return usageError{fmt.Errorf("unknown format %q: it must be mermaid or dot", *format)}
		}
		a.progress.start("reading")
		p, err := acl.Export(ctx)
		if err != nil {
			return err
		}
		g := graph{[]string{}, []edge{}}
		if arg(args, 0) == "resources" {
			for _, e := range p.Resources {
				if g.Nodes = append(g.Nodes, e.Name); e.Parent != aclsql.All {
					g.Edges = append(g.Edges, edge{Child: e.Name, Parent: e.Parent})
				}
			}
		} else {
			for _, e := range p.Roles {
				g.Nodes = append(g.Nodes, e.Name)
				for i := range e.Parents {
					g.Edges = append(g.Edges, edge{e.Name, e.Parents[len(e.Parents)-1-i], i + 1})
				}
			}
		}
		return a.print(g, func() { a.printGraph(g, n) })
	})
}

// notation is a graph language. Nodes are numbered, so a name is only ever a label.
type notation struct {
	start, node, edge, orderedEdge, end string
	escape                              func(string) string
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
	for i, name := range g.Nodes {
		ids[name] = i
		a.printf(n.node, i, n.escape(show(name)))
	}
	for _, e := range g.Edges {
		if e.Order == 0 {
			a.printf(n.edge, ids[e.Child], ids[e.Parent])
		} else {
			a.printf(n.orderedEdge, ids[e.Child], ordinal(e.Order), ids[e.Parent])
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
