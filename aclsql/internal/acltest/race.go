//go:build race

package acltest

// Race reports whether the race detector is on, under which SQLite is some twenty times slower.
const Race = true
