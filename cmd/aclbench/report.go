package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
)

func report(out io.Writer, loads []*workload, results []result, targets []target) {
	row := func(cells ...string) { fmt.Fprintf(out, "| %s |\n", strings.Join(cells, " | ")) }
	heads, rule := []string{"One check"}, []string{"---"}
	for _, w := range loads {
		heads, rule = append(heads, w.name), append(rule, "--:")
	}
	row(heads...)
	row(rule...)
	for _, name := range contenders {
		if results[0][name] == nil {
			continue
		}
		cells := []string{name}
		for _, r := range results {
			cells = append(cells, duration(r[name].median()))
		}
		row(cells...)
	}

	fmt.Fprintln(out)
	row("Measure", "Target", "Measured", "Met")
	row("---", "---", "--:", "---")
	for _, t := range targets {
		row(t.measure, t.goal, t.got, map[bool]string{true: "yes", false: "**no**"}[t.met])
	}
}

func duration(ns float64) string {
	switch {
	case ns < 1e3:
		return fmt.Sprintf("%.0f ns", ns)
	case ns < 1e6:
		return fmt.Sprintf("%.3g µs", ns/1e3)
	}
	return fmt.Sprintf("%.3g ms", ns/1e6)
}

func commas(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", commas(n/1000), n%1000)
}
