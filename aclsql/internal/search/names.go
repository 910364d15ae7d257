package search

// All stands for every role, resource or privilege.
const All = "*"

// Kind is what a name is the name of.
type Kind string

// The kinds.
const (
	KindRole     Kind = "role"
	KindResource Kind = "resource"
)
