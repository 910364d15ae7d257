package search

import "slices"

// Limit is what an asker may ask for at all. A nil Limit admits everything.
type Limit struct {
	Lists   [][]string // a privilege must be in each, or in a bundle of each; none has All
	Bundles Bundles
}

// Limit returns the limit of ask, given the bundles that it names.
func (ask Ask) Limit(bundles Bundles) *Limit {
	if ask.Only == nil {
		return nil
	}
	return &Limit{ask.Only, bundles}
}

// Admits reports whether a privilege is within the limit.
func (l *Limit) Admits(privilege string) bool {
	return l == nil || !slices.ContainsFunc(l.Lists, func(names []string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return name == privilege || l.Bundles[name].Includes(privilege) })
	})
}
