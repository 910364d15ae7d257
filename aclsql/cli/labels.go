package cli

import (
	"context"
	"fmt"
	"strconv"
)

// labeller reads the labels of roles or of resources.
type labeller func(ctx context.Context, names ...string) (map[string]string, error)

// labelled returns what to print after each name: a tab and its label, if it has one. A label is users' text,
// so it is always in quotes. JSON has none.
func (a *app) labelled(ctx context.Context, read labeller, names ...string) map[string]string {
	if a.json {
		return nil
	}
	labels, _ := read(ctx, names...) // they only help the reader
	for name, label := range labels {
		labels[name] = "\t" + strconv.Quote(label)
	}
	return labels
}

// labelRows has a row of a table for each of some names that has a label. The first has the title.
func labelRows(ctx context.Context, read labeller, title string, names []string) (rows [][]string) {
	labels, _ := read(ctx, names...)
	for _, name := range names {
		if label, ok := labels[name]; ok {
			rows, title = append(rows, []string{title, fmt.Sprintf("%s is %q", show(name), label)}), ""
		}
	}
	return rows
}
